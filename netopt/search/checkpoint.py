"""The file that holds a run between generations."""

from __future__ import annotations

import base64
import errno
import hashlib
import json
import math
import os
import time
import zlib
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netopt._version import __version__
from netopt.errors import InputError, warn
from netopt.files import FilePath, as_path, check_writable, read_bytes, write_atomically
from netopt.model.checks import Levels
from netopt.model.compiled import CompiledProblem, compiled
from netopt.model.problem import Problem, fingerprint
from netopt.model.results import Generation, ReliabilityResult
from netopt.search.incumbent import Incumbent
from netopt.search.members import CLEARANCE, SCORES, Members
from netopt.search.strategy import Stage

_KINDS = {"u1": 1, "f8": 8}
FORMAT = "netopt-checkpoint/1"
_SECONDS_BETWEEN_WRITES = 1.0
# The counters that a proof's heuristic needs in order to go on.
_OF_BREEDING = ("stalled", "agreed", "bred", "bred_gain", "seen_gain")


def may_be_false_proof(version: str, has_budget: bool) -> bool:
    """0.1.0 could cut off the optimum, and 0.2.0 could measure against a design over the budget."""
    return version == "0.1.0" or (version == "0.2.0" and has_budget)


def _digest(body: object) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


def _as_text(array: NDArray[Any]) -> str:
    return base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()


def _as_array(text: str, shape: Sequence[int], kind: str) -> NDArray[Any]:
    size = math.prod(shape) * _KINDS[kind]
    data = zlib.decompressobj().decompress(base64.b64decode(text), size + 1)
    return np.frombuffer(data, kind).reshape(shape)


def _packed(members: Members) -> dict[str, Any]:
    return {"levels": _as_text(members.levels), "scores": members.scores.tolist()}


def _unpacked(packed: dict[str, Any], problem: CompiledProblem) -> Members:
    # A checkpoint of 0.1.0 lacks the last score, the breach.
    rows = [[*row, 0][: len(SCORES.descr)] for row in packed["scores"]]
    scores = np.array(rows, float).reshape(-1, len(SCORES.descr))
    levels = _as_array(packed["levels"], (len(scores), len(problem.existing)), "u1")
    if not (np.isfinite(scores) & (scores >= 0)).all():
        raise ValueError("a score is out of range")
    return Members(problem.checked_designs(levels, "a design"), scores.view(SCORES)[:, 0])


def _packed_incumbent(best: Incumbent) -> list[object]:
    cost, up, down, margin, breach = best.standing
    found = best.found
    scores = np.array([(cost, up, down, found.exact, margin / CLEARANCE, 0, breach)], SCORES)
    intervals = found.unreliability_low, found.unreliability_high, found.low, found.high
    return [_packed(Members(best.levels.reshape(1, -1), scores)), *intervals, found.guaranteed]


def _unpacked_incumbent(packed: list[Any], problem: CompiledProblem) -> Incumbent:
    design = _unpacked(packed[0], problem)
    least, most, *of_value = map(float, packed[1:5])
    cost, up, down, _, breach = design.standing()
    found = ReliabilityResult(
        up,
        down,
        "checkpoint",
        interval=None if design.scores["exact"][0] else (least, most),
        value_interval=(of_value[0], of_value[1]) if of_value else None,
        guaranteed=packed[5:] == [True],
    )
    return Incumbent(design.levels[0], cost, found, breach)


class Checkpoint:
    """One search's file, and what it held when it was opened.

    `search` names the method and the settings that shape its course. `latest` has the design and
    the bound of a generation that was cut short, of which `stage` knows nothing. A file that does
    not fit is refused and left alone. Where the problem meant something else to the release that
    wrote the file, its scores are void, and only its designs are kept, as `salvaged`.
    """

    def __init__(
        self, path: FilePath, problem: Problem, search: dict[str, Any], seed: int | None
    ) -> None:
        self._path = as_path(path)
        self._problem = compiled(problem)
        self._fingerprint = fingerprint(problem)
        self._former_fingerprint = partial(fingerprint, problem, as_in_0_2_0=True)
        self._search = search
        self._next_write = -math.inf
        self._is_failing = False
        self.seed = seed
        self.stage: Stage | None = None
        self.latest: Stage | None = None
        self.history: list[Generation] = []
        self.salvaged: Levels = np.empty((0, len(problem.existing)), np.uint8)
        if os.path.exists(self._path):  # noqa: PTH110, since Path.exists can raise
            self._read()
        try:
            check_writable(self._path)
        except InputError as error:
            # A full disk may clear; a wrong path will not.
            if getattr(error.__cause__, "errno", None) not in (errno.ENOSPC, errno.EDQUOT):
                raise

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_write

    def write(self, seed: int, stage: Stage, history: list[Generation], latest: Stage) -> None:
        """A failure gives one warning. The search is worth more than its checkpoint."""
        began = time.monotonic()
        fields = stage._asdict()
        fields["state"] = [_packed(fields.pop("members")), dict(fields.pop("counters"))]
        fields["arrays"] = {
            name: [_as_text(array), array.shape, array.dtype.str[1:]]
            for name, array in stage.arrays.items()
        }
        body = {
            "problem": self._fingerprint,
            "search": self._search,
            "seed": seed,
            "stage": fields | {"best": _packed_incumbent(stage.best)},
            "history": history,
            "spare": _packed_incumbent(latest.best),
            "spare_bound": latest.lower_bound,
        }
        document = {"format": FORMAT, "version": __version__, "sha256": _digest(body), "body": body}
        try:
            write_atomically(self._path, json.dumps(document).encode(), is_precious=False)
            self._is_failing = False
        except InputError as error:
            if not self._is_failing:
                warn(f"{error}; the search goes on, but its checkpoint is not up to date")
            self._is_failing = True
        now = time.monotonic()
        self._next_write = now + max(_SECONDS_BETWEEN_WRITES, 20 * (now - began))

    def _read(self) -> None:
        data = read_bytes(self._path)
        try:
            document = json.loads(data)
            if document["format"] != FORMAT:
                raise self._refusal(f"its format is {document['format']!r:.40}, not {FORMAT!r}")
            body = document["body"]
            if _digest(body) != document["sha256"] or not isinstance(document["version"], str):
                raise self._refusal("it is damaged: its checksum is wrong")
            self._check_origin(body)
            self._parse(body, document["version"])
        except (
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            RecursionError,
            OverflowError,
            zlib.error,
        ) as error:
            if isinstance(error, _RefusedError):
                raise
            raise self._refusal("it is damaged, or not a checkpoint") from error

    def _refusal(self, reason: str) -> InputError:
        return _RefusedError(
            f"cannot resume from {self._path}: {reason}. The file is left as it is; "
            "move it or name another to start afresh"
        )

    def _check_origin(self, body: dict[str, Any]) -> None:
        if body["problem"] != self._fingerprint and body["problem"] != self._former_fingerprint():
            raise self._refusal("it is from another problem")
        theirs = body["search"] | {"seed": body["seed"]}
        ours = self._search | ({} if self.seed is None else {"seed": self.seed})
        for key, value in ours.items():
            if theirs[key] != value:
                raise self._refusal(f"it was made with another {key}, {theirs[key]}")

    def _parse(self, body: dict[str, Any], version: str) -> None:
        fields = body["stage"]
        members, counters = fields.pop("state")
        fields.update(
            best=_unpacked_incumbent(fields["best"], self._problem),
            members=_unpacked(members, self._problem),
            counters=counters,
            arrays={name: _as_array(*packed) for name, packed in fields.get("arrays", {}).items()},
            admitted=tuple(fields.get("admitted", ())),
        )
        spare_bound = float(body.get("spare_bound", 0))
        if "bound" in counters and may_be_false_proof(version, self._problem.goal.has_budget):
            own = {key: counters[key] for key in _OF_BREEDING if key in counters}
            fields.update(counters=own, arrays={}, lower_bound=0.0, ends_with=None)
            spare_bound = 0.0
        self.seed = int(body["seed"])
        if body["problem"] != self._fingerprint:
            best = _unpacked_incumbent(body["spare"], self._problem).levels
            self.salvaged = np.vstack((best, fields["members"].levels))
            return
        self.stage = Stage(**fields)
        self.history = [Generation(*row) for row in body["history"]]
        self.latest = self.stage._replace(
            best=_unpacked_incumbent(body["spare"], self._problem),
            lower_bound=spare_bound,
        )


class _RefusedError(InputError):
    pass

"""Where a run stands after a generation, and the file that holds it."""

from __future__ import annotations

import base64
import hashlib
import json
import zlib
from typing import Any, NamedTuple

import numpy as np

from netopt._version import __version__
from netopt.errors import InputError
from netopt.files import FilePath, as_path, read_bytes, write_atomically
from netopt.model.problem import Problem
from netopt.model.results import Generation
from netopt.search.incumbent import Incumbent
from netopt.search.members import SCORES, Members
from netopt.search.strategy import State

FORMAT = "netopt-checkpoint/1"


class Stage(NamedTuple):
    """A run after a generation; before the first, `generation` is -1 and `state` is None."""

    best: Incumbent
    generation: int = -1
    state: State | None = None
    improved_at: int = 0
    evaluations: int = 0
    lower_bound: float = 0.0
    ends_with: str | None = None
    # Of the last sampled design that was checked, so that none is checked until it passes.
    last_checked: int = 0


class Saved(NamedTuple):
    """`spare` is the best design if a generation was cut short, which `stage` knows nothing of."""

    seed: int
    stage: Stage
    history: list[Generation]
    spare: Incumbent


def _digest(body: object) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


def _packed(members: Members) -> dict[str, Any]:
    levels = base64.b64encode(zlib.compress(members.levels.tobytes(), 1)).decode()
    return {"levels": levels, "scores": members.scores.tolist()}


def _unpacked(packed: dict[str, Any], problem: Problem) -> Members:
    scores = np.array(packed["scores"], float).reshape(-1, len(SCORES))
    size = len(scores) * len(problem.lengths)
    data = zlib.decompressobj().decompress(base64.b64decode(packed["levels"]), size + 1)
    levels = np.frombuffer(data, np.uint8).reshape(len(scores), len(problem.lengths))
    if not (np.isfinite(scores) & (scores >= 0)).all():
        raise ValueError("a score is out of range")
    return Members(problem._checked_designs(levels, "a design"), scores)


def _packed_incumbent(best: Incumbent) -> list[object]:
    return [_packed(best.design), best.low, best.high]


def _unpacked_incumbent(packed: list[Any], problem: Problem) -> Incumbent:
    return Incumbent(_unpacked(packed[0], problem).take([0]), float(packed[1]), float(packed[2]))


class Checkpoint:
    """One search's file. `search` names the method and the settings that shape its course."""

    def __init__(self, path: FilePath, problem: Problem, search: dict[str, Any]) -> None:
        self._path = as_path(path)
        self._problem = problem
        self._search = search

    def write(self, saved: Saved) -> None:
        stage, state = saved.stage, saved.stage.state
        body = {
            "problem": self._problem._fingerprint,
            "search": self._search,
            "seed": saved.seed,
            "stage": stage._asdict()
            | {
                "best": _packed_incumbent(stage.best),
                "state": state and [_packed(state.members), state.counters],
            },
            "history": saved.history,
            "spare": _packed_incumbent(saved.spare),
        }
        document = {"format": FORMAT, "version": __version__, "sha256": _digest(body), "body": body}
        write_atomically(self._path, json.dumps(document).encode())

    def read(self, seed: int | None) -> Saved | None:
        """None where there is no file yet. A file that does not fit is refused and left alone."""
        if not self._path.exists():
            return None
        data = read_bytes(self._path)
        try:
            document = json.loads(data)
            if document["format"] != FORMAT:
                raise self._refusal(f"its format is {document['format']!r:.40}, not {FORMAT!r}")
            body = document["body"]
            if _digest(body) != document["sha256"] or not isinstance(document["version"], str):
                raise self._refusal("it is damaged: its checksum is wrong")
            self._check_origin(body, seed)
            return self._parse(body)
        except (
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            RecursionError,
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

    def _check_origin(self, body: dict[str, Any], seed: int | None) -> None:
        if body["problem"] != self._problem._fingerprint:
            raise self._refusal("it is from another problem")
        theirs = body["search"] | {"seed": body["seed"]}
        ours = self._search | ({} if seed is None else {"seed": seed})
        for key, value in ours.items():
            if theirs[key] != value:
                raise self._refusal(f"it was made with another {key}, {theirs[key]}")

    def _parse(self, body: dict[str, Any]) -> Saved:
        stage = Stage(**body["stage"])
        packed_state: Any = stage.state
        state = packed_state and State(_unpacked(packed_state[0], self._problem), packed_state[1])
        return Saved(
            int(body["seed"]),
            stage._replace(best=_unpacked_incumbent(list(stage.best), self._problem), state=state),
            [Generation(*row) for row in body["history"]],
            _unpacked_incumbent(body["spare"], self._problem),
        )


class _RefusedError(InputError):
    pass

"""The format netopt-batch/1: a JSON Lines file to which each run is appended as it ends."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import sys
import time
from typing import Any, NamedTuple, Self

from netopt.errors import InputError
from netopt.files import FilePath, as_path, check_writable, writing
from netopt.io.documents.result import outcome_document
from netopt.model.results import DesignResult
from netopt.search.checkpoint import may_be_false_proof

FORMAT = "netopt-batch/1"
_LINE_START = json.dumps({"format": FORMAT}).encode()[:-1]
_SECONDS_BETWEEN_SYNCS = 1.0
# Windows keeps readers out of what is locked, so the lock lies far past the end of any journal.
_LOCKED_BYTE = 2**40


class Entry(NamedTuple):
    """What the final table needs of a run."""

    feasible: bool
    cost: float
    unreliability: float
    seconds: float


def run_key(name: str, fingerprint: str, seed: int, settings: dict[str, Any]) -> str:
    """Changes with the file's name, the problem's content, the seed, and every setting."""
    plain = json.dumps([name, fingerprint, seed, settings], sort_keys=True)
    return hashlib.sha256(plain.encode()).hexdigest()[:32]


def _may_be_false_verdict(record: dict[str, Any]) -> bool:
    has_budget = record.get("budget") is not None
    is_proved = (record["status"], record.get("method")) == ("infeasible", "branch-and-bound")
    return is_proved and may_be_false_proof(record.get("version", ""), has_budget)


def _entry(record: dict[str, Any]) -> Entry:
    by_mean = record.get("maximize") == "mean"
    # Earlier releases called a design within the budget feasible even if it connected nothing.
    is_apart = record.get("budget") is not None and record.get("reliability") == 0 and not by_mean
    feasible = record["status"] in ("optimal", "feasible") and not is_apart
    unreliability = (record["mean"] if by_mean else record)["unreliability"]
    return Entry(feasible, float(record["cost"]), float(unreliability), float(record["seconds"]))


class Journal:
    """For one process at a time. `finished` holds runs by key, but none that failed."""

    def __init__(self, path: FilePath) -> None:
        self._path = as_path(path)
        self.finished: dict[str, Entry] = {}
        self.damaged_lines = 0
        self._errors: set[tuple[str, str]] = set()
        self._next_sync = 0.0

    def __enter__(self) -> Self:
        check_writable(self._path)
        # Without a buffer, a line that could not be written is not tried again at closing.
        with writing(self._path), contextlib.ExitStack() as on_failure:
            self._file = on_failure.enter_context(self._path.open("a+b", buffering=0))
            self._lock()
            self._read()
            on_failure.pop_all()
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with writing(self._path), self._file:
            if failure is None:
                os.fsync(self._file.fileno())

    def add_result(self, key: str, source: str, result: DesignResult) -> None:
        keys = (
            "min_reliability",
            "budget",
            *("maximize", "min_mean_reliability") * bool(result.mean),
        )
        goal = {key: getattr(result.problem, key) for key in keys}
        record = outcome_document(result) | {"format": FORMAT, "key": key, "problem": source} | goal
        self._append(record)
        self.finished[key] = _entry(record)

    def add_error(self, key: str, source: str, seed: int | None, message: str) -> None:
        if (key, message) not in self._errors:
            self._errors.add((key, message))
            self._append(
                {
                    "format": FORMAT,
                    "status": "error",
                    "error": message,
                    "seed": seed,
                    "key": key,
                    "problem": source,
                }
            )

    def _append(self, record: dict[str, Any]) -> None:
        """A line that a failure tears is removed at the next start."""
        unwritten = memoryview(json.dumps(record, allow_nan=False).encode() + b"\n")
        with writing(self._path):
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
            if time.monotonic() >= self._next_sync:
                os.fsync(self._file.fileno())
                self._next_sync = time.monotonic() + _SECONDS_BETWEEN_SYNCS

    def _lock(self) -> None:
        try:
            if sys.platform == "win32":
                import msvcrt

                self._file.seek(_LOCKED_BYTE)
                msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                # Unlike flock, this lock does not pass to forked workers, so it ends with us.
                fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"another batch is writing to {self._path}") from None

    def _read(self) -> None:
        self._file.seek(0)
        start = self._file.read(len(_LINE_START)).rstrip(b"\0\n")
        if not _LINE_START.startswith(start):
            raise InputError(
                f"{self._path} is not a file of the format {FORMAT!r}, and is left as it is"
            )
        self._file.seek(0)
        line, is_whole = b"\n", True
        # Closing any other descriptor of the file would give up the lock.
        with open(self._file.fileno(), "rb", closefd=False) as lines:
            for line in lines:
                is_whole = not line.strip() or self._take_in(line)
                self.damaged_lines += not is_whole and line.endswith(b"\n")
        if line.endswith(b"\n"):
            return
        if is_whole:
            self._file.write(b"\n")
        else:
            self._file.truncate(self._file.tell() - len(line))

    def _take_in(self, line: bytes) -> bool:
        try:
            record = json.loads(line)
            if record["status"] == "error":
                self._errors.add((record["key"], record["error"]))
            elif not _may_be_false_verdict(record):
                self.finished[record["key"]] = _entry(record)
        except (ValueError, LookupError, TypeError, RecursionError, OverflowError):
            return False
        return True

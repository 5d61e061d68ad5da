"""Runs jobs on a caller's executor, such as a Dask cluster, a bounded number at a time."""

from __future__ import annotations

import concurrent.futures as futures
import contextlib
import pickle
import time
from collections.abc import Generator, Iterator
from typing import NamedTuple

from netopt.batch.jobs import Answer, Job, Outcome, WorkerDiedError, answer
from netopt.errors import NetoptError, warn
from netopt.model.problem import Problem

# For an executor whose size is not known.
_USUAL_WINDOW = 512
_MOST_BYTES_IN_FLIGHT = 128_000_000
_SECONDS_BETWEEN_LOOKS = 1.0
# By name, since Dask may not be installed. It never raises BrokenExecutor.
_LOSSES = {"BrokenExecutor", "CancelledError", "ClosedClientError", "CommClosedError"}


class ExecutorLostError(NetoptError, futures.BrokenExecutor):
    def __init__(self, cause: object) -> None:
        super().__init__(f"the executor or its scheduler was lost ({cause!r:.120})")


class _Sent(NamedTuple):
    job: Job
    size: int


def _is_a(error: BaseException, names: set[str]) -> bool:
    return any(kind.__name__ in names for kind in type(error).__mro__)


def _dask_threads(executor: futures.Executor) -> int | None:
    """None for another kind of executor. Dask's has no public way to its client."""
    try:
        return sum(executor._client.nthreads().values())  # type: ignore[attr-defined]
    except Exception:
        return None


class _Window:
    """The jobs that the executor has in hand: `workers` at most, if that is given."""

    def __init__(self, executor: futures.Executor, workers: int | None) -> None:
        self._executor = executor
        self._workers = workers
        self._threads: int | None = None
        self._next_look = 0.0
        self._measured: tuple[Problem | None, int] = None, 0
        self.running: dict[futures.Future[Answer], _Sent] = {}

    def look_at_cluster(self) -> None:
        if time.monotonic() >= self._next_look:
            before, self._threads = self._threads, _dask_threads(self._executor)
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            if self._threads == 0 != before:
                warn("the cluster has no workers; waiting for one to join")

    def has_room(self) -> bool:
        count = len(self.running)
        if self._workers:
            return count < self._workers
        if count < max(self._threads or 0, 1):
            return True
        most = _USUAL_WINDOW if self._threads is None else 4 * self._threads
        return count < most and sum(s.size for s in self.running.values()) < _MOST_BYTES_IN_FLIGHT

    def submit(self, job: Job) -> None:
        if self._measured[0] is not job.problem:
            self._measured = job.problem, len(pickle.dumps(job.problem))
        try:
            future = self._executor.submit(answer, job, self._workers or _USUAL_WINDOW, True)
        except Exception as error:
            # An executor that has been shut down raises a plain RuntimeError.
            if _is_a(error, _LOSSES) or type(error) is RuntimeError:
                raise ExecutorLostError(error) from error
            raise
        self.running[future] = _Sent(job, self._measured[1])

    def finished(self) -> Iterator[Outcome]:
        """Those that have ended. A loss is raised last, so that no result goes with it."""
        lost = None
        for future in [future for future in self.running if future.done()]:
            job = self.running.pop(future).job
            error = futures.CancelledError() if future.cancelled() else future.exception()
            if error is None:
                yield job, job.result_from(future.result())
            elif _is_a(error, _LOSSES):
                lost = error
            elif not isinstance(error, Exception):
                raise error
            else:
                yield job, WorkerDiedError() if _is_a(error, {"KilledWorker"}) else error
        if lost:
            raise ExecutorLostError(lost) from lost


def on_executor(
    jobs: Iterator[Job], executor: futures.Executor, workers: int | None
) -> Generator[Outcome, None, None]:
    """Raises ExecutorLostError once the executor can do no more."""
    window = _Window(executor, workers)
    try:
        while True:
            window.look_at_cluster()
            while window.has_room() and (job := next(jobs, None)):
                window.submit(job)
            if not window.running:
                return
            futures.wait(window.running, _SECONDS_BETWEEN_LOOKS, futures.FIRST_COMPLETED)
            yield from window.finished()
    except ExecutorLostError:
        with contextlib.suppress(ExecutorLostError):
            yield from window.finished()
        raise
    finally:
        for future in window.running:
            future.cancel()

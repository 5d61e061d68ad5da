"""Feeds jobs to an executor, a bounded number at a time, and yields them as they end."""

from __future__ import annotations

import concurrent.futures as futures
import itertools
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from netopt.analysis.resources import thread_count
from netopt.errors import InputError, LimitError
from netopt.model import checks
from netopt.model.problem import Problem
from netopt.model.results import DesignResult
from netopt.search.optimize import optimize

# For an executor whose size is not known.
_USUAL_WINDOW = 512


@dataclass(frozen=True)
class Job:
    """`tag` is the caller's own, and tells the jobs apart."""

    tag: Any
    problem: Problem
    seed: int
    keywords: dict[str, Any]


Outcome = tuple[Job, DesignResult | Exception]


def _run(problem: Problem, seed: int, keywords: dict[str, Any]) -> dict[str, Any]:
    """The problem is left out of the answer: the caller has it."""
    return optimize(problem, seed=seed, **keywords)._fields() | {"problem": None}


def _prepare_worker(parent: int) -> None:
    """The parent handles Ctrl-C. If it is killed, its workers must not be left waiting for ever."""

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


class _LocalPool(futures.ProcessPoolExecutor):
    def __init__(self, workers: int) -> None:
        # Forking lets a script do without the `__main__` guard. The core is safe under it.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        super().__init__(workers, context, _prepare_worker, (os.getpid(),))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*use of fork", DeprecationWarning)
            self.submit(int)

    def stop_now(self) -> None:
        # Before Python 3.14, a pool has no public way to end tasks that are running.
        for process in list(self._processes.values()):
            process.kill()
        self.shutdown(cancel_futures=True)


def _submit(executor: futures.Executor, job: Job) -> futures.Future[dict[str, Any]]:
    try:
        return executor.submit(_run, job.problem, job.seed, job.keywords)
    except futures.BrokenExecutor as error:
        failed: futures.Future[dict[str, Any]] = futures.Future()
        failed.set_exception(error)
        return failed


def _on_executor(
    jobs: Iterator[Job], executor: futures.Executor, window: int
) -> Generator[Outcome, None, None]:
    """Takes no more jobs once the executor is broken."""
    running: dict[futures.Future[dict[str, Any]], Job] = {}
    try:
        while True:
            for job in itertools.islice(jobs, max(window - len(running), 0)):
                running[_submit(executor, job)] = job
            if not running:
                return
            done, _ = futures.wait(running, return_when=futures.FIRST_COMPLETED)
            for future in done:
                job = running.pop(future)
                outcome: DesignResult | Exception
                try:
                    outcome = DesignResult(**future.result() | {"problem": job.problem})
                except Exception as error:
                    outcome = error
                    window = 0 if isinstance(error, futures.BrokenExecutor) else window
                yield job, outcome
    finally:
        for future in running:
            future.cancel()


def _on_local_pool(jobs: Iterator[Job], workers: int) -> Generator[Outcome, None, None]:
    """A worker that dies breaks the pool. Its jobs are then tried alone, to find the cause."""
    for first in jobs:
        suspects = []
        pool = _LocalPool(workers)
        try:
            for job, outcome in _on_executor(itertools.chain([first], jobs), pool, 4 * workers):
                if isinstance(outcome, futures.BrokenExecutor):
                    suspects.append(job)
                else:
                    yield job, outcome
        finally:
            pool.stop_now()
        for job in suspects:
            if workers > 1:
                yield from _on_local_pool(iter([job]), 1)
            else:
                yield job, LimitError("the worker process died, perhaps for want of memory")


def _in_this_process(jobs: Iterator[Job]) -> Generator[Outcome, None, None]:
    for job in jobs:
        outcome: DesignResult | Exception
        try:
            outcome = optimize(job.problem, seed=job.seed, **job.keywords)
        except Exception as error:
            outcome = error
        yield job, outcome


def share_cores(
    jobs: int, executor: futures.Executor | None, workers: int | None, threads: int | None
) -> tuple[int, int]:
    """(searches at a time, threads for each). Locally, together they use each core once."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {checks.shown(executor)}"
        )
    if workers is not None:
        workers = checks.whole_number(workers, "workers", 1, 10**6)
    each = 1 if threads is None else thread_count(threads)
    if executor is not None:
        return workers or _USUAL_WINDOW // 4, each
    cores = thread_count(None)
    count = max(1, min(workers or cores // each, jobs))
    if multiprocessing.current_process().daemon:
        count = 1  # such a process may not have children
    return count, max(1, cores // count) if threads is None and workers is None else each


def run_jobs(
    jobs: Iterable[Job], executor: futures.Executor | None, workers: int
) -> Generator[Outcome, None, None]:
    """A job's error is yielded in place of its result. Closing the generator ends the rest."""
    if executor is not None:
        remaining = iter(jobs)
        yield from _on_executor(remaining, executor, 4 * workers)
        yield from ((job, futures.BrokenExecutor("the executor is broken")) for job in remaining)
    elif workers == 1:
        yield from _in_this_process(iter(jobs))
    else:
        yield from _on_local_pool(iter(jobs), workers)

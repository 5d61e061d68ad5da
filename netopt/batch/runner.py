"""Chooses where a batch's jobs run, and yields them as they end."""

from __future__ import annotations

import contextlib
import multiprocessing
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor

from netopt.analysis.resources import thread_count
from netopt.batch.jobs import Job, Outcome, WorkerDiedError
from netopt.batch.local import on_local_processes
from netopt.batch.remote import on_executor
from netopt.errors import InputError
from netopt.model import checks
from netopt.model.results import DesignResult
from netopt.search.optimize import optimize


def _in_this_process(jobs: Iterable[Job]) -> Generator[Outcome, None, None]:
    for job in jobs:
        outcome: DesignResult | Exception
        try:
            outcome = optimize(job.problem, seed=job.seed, **job.keywords)
        except Exception as error:
            outcome = error
        yield job, outcome


def share_cores(
    jobs: int, executor: Executor | None, workers: int | None, threads: int | None
) -> tuple[int | None, int]:
    """(searches at a time, threads for each). Locally, together they use each core once."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {checks.shown(executor)}"
        )
    if workers is not None:
        workers = checks.whole_number(workers, "workers", 1, 10**6)
    each = 1 if threads is None else thread_count(threads)
    if executor is not None:
        return workers, each
    cores = thread_count(None)
    count = max(1, min(workers or cores // each, jobs))
    if multiprocessing.current_process().daemon:
        count = 1  # such a process may not have children
    return count, max(1, cores // count) if threads is None and workers is None else each


def run_jobs(
    jobs: Iterable[Job], executor: Executor | None, workers: int | None
) -> Generator[Outcome, None, None]:
    """A job's error is yielded in place of its result. Closing the generator ends the rest.

    A worker may die for another job's sake, so its job is tried again at the end, alone.
    """
    if executor is None and workers == 1:
        yield from _in_this_process(jobs)
        return

    def run(some: Iterator[Job], at_once: int | None) -> Generator[Outcome, None, None]:
        if executor is None:
            return on_local_processes(some, at_once or 1)
        return on_executor(some, executor, at_once)

    suspects = []
    with contextlib.closing(run(iter(jobs), workers)) as outcomes:
        for job, outcome in outcomes:
            if isinstance(outcome, WorkerDiedError):
                suspects.append(job)
            else:
                yield job, outcome
    if suspects:
        yield from run(iter(suspects), 1)

"""Problems x floors x seeds, from Python."""

from __future__ import annotations

import contextlib
import inspect
import itertools
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from netopt.analysis.resources import checked_seed
from netopt.analysis.signals import interruptible
from netopt.batch.jobs import Job
from netopt.batch.runner import run_jobs, share_cores
from netopt.errors import InputError, did_you_mean
from netopt.model import checks
from netopt.model.problem import Problem, checked_problem, with_floor
from netopt.model.results import DesignResult
from netopt.search.optimize import checked_settings, optimize
from netopt.search.progress import progress_bar


@interruptible
def optimize_many(
    problems: Problem | Iterable[Problem],
    seeds: Iterable[int] = range(10),
    *,
    floors: Iterable[float] | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    threads: int | None = None,
    progress: bool = False,
    **keywords: Any,
) -> list[DesignResult]:
    """Runs `optimize` for every problem, target and seed. The results come in that order.

    floors:    the targets: minimum reliabilities, each in place of a problem's own target or
               budget. Where a problem's goal is the mean, they are for the mean.
    executor:  any concurrent.futures.Executor, such as Dask's `client.get_executor()`. By default
               the searches run in one local process for each core.
    workers:   how many searches run at a time. With an executor, by default as many as keep a
               Dask cluster busy, or 512.

    The other keywords go to `optimize`. A search that fails does not stop the rest: its error is
    raised at the end. That error, a KeyboardInterrupt, or the BrokenExecutor that a lost executor
    raises at once, has the attribute `results`, a list with None for each search that did not
    finish.

    >>> import netopt
    >>> runs = optimize_many([netopt.load_example("five-node")], seeds=[1, 2], workers=1)
    >>> [(result.seed, result.cost) for result in runs]
    [(1, 3754.0), (2, 3754.0)]
    """
    _check_keywords(keywords)
    listed = [checked_problem(item) for item in (problems if np.iterable(problems) else [problems])]
    if floors is not None:
        floors = checks.listed(floors, "floors")
        listed = [with_floor(problem, floor) for problem in listed for floor in floors]
    seeds = checks.listed(seeds, "seeds", "a list or a range")
    runs = list(itertools.product(listed, map(checked_seed, seeds)))
    workers, keywords["threads"] = share_cores(len(runs), executor, workers, threads)
    jobs = (Job(index, problem, seed, keywords) for index, (problem, seed) in enumerate(runs))

    results: list[Any] = [None] * len(runs)
    errors: dict[int, Exception] = {}
    try:
        with (
            contextlib.closing(run_jobs(jobs, executor, workers)) as outcomes,
            progress_bar("batch", progress) as update,
        ):
            for done, (job, outcome) in enumerate(outcomes, 1):
                update(done / len(runs), f"{done} of {len(runs)}")
                if isinstance(outcome, Exception):
                    errors[job.tag] = outcome
                else:
                    results[job.tag] = outcome
        for index, error in sorted(errors.items())[:1]:
            problem, seed = runs[index]
            error.add_note(
                f"in search {index}, of {problem!r} with seed {seed}; {len(errors)} failed"
            )
            raise error
    except (Exception, KeyboardInterrupt) as error:
        vars(error)["results"] = results
        raise
    return results


def _check_keywords(keywords: dict[str, Any]) -> None:
    """A mistake is reported once and at once, and not by every worker."""
    if "checkpoint" in keywords:
        raise InputError("a checkpoint holds one search; `netopt batch` resumes many")
    known = inspect.signature(optimize).parameters.keys() - {"problem", "seed"} | {"seeds"}
    for key in keywords.keys() - known:
        raise InputError(f"optimize_many has no argument {key!r}{did_you_mean(key, known)}")
    limits = (keywords.get(key) for key in ("params", "generations", "time_limit", "gap"))
    checked_settings(keywords.get("method", "memetic"), *limits)

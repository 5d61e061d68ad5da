"""The search for the cheapest design, or the most reliable one within a budget."""

from __future__ import annotations

import dataclasses
import math
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netopt._version import __version__
from netopt.analysis.resources import checked_seed, control_for_designs
from netopt.analysis.signals import interruptible
from netopt.errors import InputError, OutOfTimeError
from netopt.files import FilePath
from netopt.model import checks
from netopt.model.checks import Levels
from netopt.model.compiled import compiled
from netopt.model.problem import Problem, checked_problem
from netopt.model.results import DesignResult, Generation, Interrupted
from netopt.search.branch_and_bound import BranchAndBound
from netopt.search.ceiling import is_quick_to_solve
from netopt.search.checkpoint import Checkpoint
from netopt.search.ga import ChapterGA
from netopt.search.incumbent import both_figures
from netopt.search.memetic import Greedy, Memetic
from netopt.search.obstacles import obstacle
from netopt.search.params import GAParams
from netopt.search.progress import generation_reporter, progress_bar
from netopt.search.run import Run
from netopt.search.strategy import Setting, Strategy

METHODS = ("memetic", "ga", "greedy", "branch-and-bound")


@interruptible
def optimize(
    problem: Problem,
    *,
    method: str = "memetic",
    params: GAParams | None = None,
    generations: int | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    initial: DesignResult | Iterable[DesignResult] | ArrayLike | None = None,
    callback: Callable[[Generation], object] | None = None,
    progress: bool = False,
    checkpoint: FilePath | None = None,
    gap: float | None = None,
) -> DesignResult:
    """Finds the cheapest design that meets the targets, or the most reliable within the budget.

    method:       "memetic", the best search; "ga", the chapter's, with `params`; "greedy"; or
                  "branch-and-bound", which proves its answer and suits small problems.
    generations, time_limit:  the search runs to whichever comes first. With neither it stops by
                  itself, and the result depends on the seed alone.
    initial:      designs to start from: levels, rows of levels, or results. None of them is better
                  than the result.
    callback:     gets each Generation, and stops the search by returning true.
    checkpoint:   a file in which the search is kept, and from which it goes on if the file exists.
                  `generations` counts from the first start.
    gap:          "branch-and-bound" stops once its design is proved to be at most this share above
                  the best possible, such as 0.01. The status is then "feasible".

    Ctrl-C raises `netopt.Interrupted`, which holds the best design so far.

    >>> import netopt
    >>> result = optimize(netopt.load_example("five-node"), method="branch-and-bound")
    >>> result.status, result.cost
    ('optimal', 3754.0)
    """
    began = time.monotonic()
    control = control_for_designs(time_limit, threads)
    settings = checked_settings(method, params, generations, time_limit, gap)
    designs = _initial_designs(checked_problem(problem), initial)
    settings["initial"] = designs.tolist()
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {checks.shown(callback)}")
    given_seed = None if seed is None else checked_seed(seed)

    store = None
    if checkpoint is not None:
        search = {"method": method, "params": settings["params"]}
        store = Checkpoint(checkpoint, problem, search, given_seed)
        designs = np.concatenate((designs, store.salvaged))
    setting = Setting(compiled(problem), control, checked_seed(store.seed if store else given_seed))
    run = Run(setting, store)

    try:
        with progress_bar(method, progress) as update:
            report = generation_reporter(update, generations, time_limit)

            def on_generation(latest: Generation) -> object:
                if progress:
                    report(latest, run.gap)
                return callback and callback(latest)

            strategy = partial(_strategy, method, params, setting)
            stopped_by = run.search(
                strategy, designs, settings["generations"], settings.get("gap"), on_generation
            )
    except OutOfTimeError:
        if control.seconds_left > 0:
            raise
        stopped_by = "time_limit"
    except KeyboardInterrupt:
        stopped_by = "interrupt"
    finally:
        run.save()
    result = DesignResult(
        problem=problem,
        method=method,
        seed=setting.seed,
        seconds=time.monotonic() - began,
        settings=settings,
        version=__version__,
        **_outcome(run, setting, stopped_by),
    )
    if stopped_by == "interrupt":
        raise Interrupted(result)
    return result


def checked_settings(
    method: str,
    params: GAParams | None,
    generations: int | None,
    time_limit: float | None,
    gap: float | None,
) -> dict[str, Any]:
    """The settings that shape a result, as JSON can hold them."""
    checks.one_of(method, "method", METHODS)
    if params is not None and not isinstance(params, GAParams):
        raise InputError(f"params must be a netopt.GAParams, not {checks.shown(params)}")
    if params is not None and method != "ga":
        raise InputError(f"params is for method 'ga'; method {method!r} needs no tuning")
    seconds = math.inf if time_limit is None else checks.positive(time_limit, "time_limit")
    if gap is not None and method != "branch-and-bound":
        raise InputError(f"gap is for method 'branch-and-bound'; method {method!r} proves no bound")
    if gap is not None and checks.amount(gap, "gap") >= 1:
        raise InputError(f"gap must be below 1, not {gap:g}; 1% is 0.01")
    # A batch's keys depend on these, so one that is new stays out unless it is used.
    return ({} if gap is None else {"gap": float(gap)}) | {
        "params": dataclasses.asdict(params or GAParams()) if method == "ga" else None,
        "generations": None
        if generations is None
        else checks.whole_number(generations, "generations"),
        "time_limit": seconds if seconds < math.inf else None,
    }


def _initial_designs(problem: Problem, initial: Any) -> Levels:
    if initial is None or isinstance(initial, DesignResult):
        initial = [] if initial is None else [initial]
    if np.iterable(initial) and not isinstance(initial, np.ndarray):
        initial = list(initial)
        for row, item in enumerate(initial):
            if isinstance(item, DesignResult):
                if not np.array_equal(item.problem.network.ends, problem.network.ends):
                    raise InputError("initial: the result is for other candidate links")
                initial[row] = item.levels
    return compiled(problem).checked_designs(initial, "initial")


def _strategy(method: str, params: GAParams | None, setting: Setting) -> Strategy:
    if method == "ga":
        params = params or GAParams()
        is_exact = params.evaluation == "exact" or (
            params.evaluation == "auto" and is_quick_to_solve(setting.problem, setting.control)
        )
        return ChapterGA(setting, params, sampled=not is_exact)
    if method == "branch-and-bound":
        return BranchAndBound(setting)
    return Greedy(setting) if method == "greedy" else Memetic(setting)


def _outcome(run: Run, setting: Setting, stopped_by: str) -> dict[str, Any]:
    """The fields of a result that tell what was found."""
    problem, best, last = setting.problem, run.latest.best, run.summary(run.latest)
    whole, mean = both_figures(problem, best, setting.seed)
    objective = problem.goal.objective(best.standing) if last.feasible else math.inf
    if stopped_by == "proof":
        status, lower_bound = "optimal" if last.feasible else "infeasible", objective
    else:
        status = "feasible" if last.feasible else "not-found"
        lower_bound = min(run.latest.lower_bound, objective)
    is_explained = not last.feasible and stopped_by != "interrupt"
    shared = (
        "unreliability",
        "exact",
        "guaranteed",
        "low",
        "high",
        "unreliability_low",
        "unreliability_high",
    )
    return {name: getattr(whole, name) for name in shared} | {
        "mean": mean,
        "levels": best.levels.copy(),
        "status": status,
        "obstacle": obstacle(problem, best.levels, best.standing, stopped_by == "time_limit")
        if is_explained
        else "",
        "cost": best.cost,
        "reliability": whole.value,
        "lower_bound": lower_bound,
        "stopped_by": stopped_by,
        "history": (*run.history[: last.generation], last) if last.generation >= 0 else (),
    }

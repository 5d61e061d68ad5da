"""The trade between cost and reliability."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from netopt.analysis.resources import checked_seed
from netopt.analysis.signals import interruptible
from netopt.errors import InputError, warn
from netopt.model import checks
from netopt.model.compiled import compiled
from netopt.model.goal import Goal, Standing
from netopt.model.problem import Problem, checked_problem
from netopt.model.results import DesignResult, Interrupted
from netopt.search.optimize import optimize
from netopt.search.progress import progress_bar
from netopt.wording import amount

# Nearly any design that joins the terminals at all meets this, even a tree of 1,000 sites.
_LOWEST_FLOOR = 1e-300
# A large tree is hardly ever connected, and designs that are little better are of no interest.
_LOWEST_STEP = 0.05
# Stands in for the floor of a problem that has none.
USUAL_FLOOR = 0.99


@interruptible
def pareto(
    problem: Problem,
    *,
    points: int = 12,
    floors: Iterable[float] | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    progress: bool = False,
    **keywords: Any,
) -> list[DesignResult]:
    """Designs along the cost/reliability front, cheapest first. None dominates another.

    It searches at each of `floors`. By default those are up to `points` floors, from that of the
    cheapest connected design to two nines past the problem's own, or as far as can be had.
    What the problem asks of its sites holds for every design, and so does its budget: by default
    the front then ends with the most reliable design that the budget buys.
    `time_limit` is for the whole front. The other keywords go to `optimize`.

    >>> import netopt
    >>> front = pareto(netopt.load_example("five-node"), floors=[0.9, 0.99], seed=1)
    >>> [result.cost for result in front]
    [2184.0, 3754.0]
    """
    checked_problem(problem)
    if "checkpoint" in keywords:
        raise InputError("a checkpoint holds one search, and a front is many")
    points = checks.whole_number(points, "points", 2, 10**6)
    seconds = math.inf if time_limit is None else checks.positive(time_limit, "time_limit")
    deadline, seed = time.monotonic() + seconds, checked_seed(seed)
    found: list[DesignResult] = []

    most_cost = compiled(problem).goal.most_cost

    def search(floor: float | None, searches_left: int, starts: list[DesignResult]) -> DesignResult:
        """Within the budget where there is no floor.

        A share of the time that is too short for a first design is doubled until it is not.
        """
        goal = {"budget": problem.budget} if floor is None else {"min_reliability": floor}
        at_floor = problem.replace(**goal)
        share = (deadline - time.monotonic()) / searches_left
        while True:
            left = max(deadline - time.monotonic(), 1e-6)
            start: dict[str, Any] = {"initial": starts} | keywords
            result = optimize(at_floor, time_limit=max(min(share, left), 1e-6), seed=seed, **start)
            found.append(result)
            has_design = result.feasible and len(result.history) > 1
            if has_design or result.stopped_by != "time_limit" or share >= left:
                return result
            share *= 2

    try:
        with progress_bar("pareto", progress) as update:
            if floors is None:
                below = [search(_LOWEST_FLOOR, points, [])]
                dearest = None if problem.budget is None else search(None, points - 1, below)
                ladder = _ladder(problem, below[0], dearest, points - 1)
            else:
                below, ladder = [], sorted(checks.probability(floor, "a floor") for floor in floors)
            # If time runs short, the problem's own floor is the one not to be without.
            own = problem.min_reliability
            early = (
                {own: search(own, len(ladder), below)}
                if time_limit and own and own in ladder
                else {}
            )
            for done, floor in enumerate(ladder):
                update(done / len(ladder), f"reliability {floor:.6g}")
                if time.monotonic() >= deadline:
                    break
                if below and below[0].feasible and below[0].low >= floor:
                    continue
                result = early.get(floor) or search(floor, len(ladder) - done, below)
                below = [result]
                if floors is not None and result.feasible and result.cost > most_cost:
                    warn(
                        f"the design for the floor {floor!r} costs {amount(result.cost)}, which is "
                        "over the problem's budget, so the front ends below it"
                    )
                    break
                if result.status == "infeasible" or result.stopped_by == "unreachable":
                    if floors is None and result.exact and result.reliability > 0:
                        search(result.reliability, 1, below)
                    break
    except Interrupted as interrupt:
        front = _undominated([*found, interrupt.result], most_cost)
        raise Interrupted(interrupt.result, tuple(front)) from None
    return _undominated(found, most_cost)


def _ladder(
    problem: Problem, cheapest: DesignResult, dearest: DesignResult | None, count: int
) -> list[float]:
    """Floors evenly spaced in log(-log R), in which the front is nearly a straight line.

    They lie between the two designs, or without the dearest end two nines past the problem's own.
    """
    own = problem.min_reliability
    allowed = min(1 - USUAL_FLOOR, cheapest.unreliability) if own is None else 1 - own
    top = max(allowed / 100 if dearest is None else dearest.unreliability, 1e-14)
    if not cheapest.feasible or cheapest.unreliability <= top:
        return []
    first = -math.log(max(cheapest.reliability, min(_LOWEST_STEP, (1 - top) ** 2)))
    floors = np.exp(-np.geomspace(first, -math.log1p(-top), count + 1)[1:])
    if own is not None and count > 1 and own > cheapest.reliability:
        floors[np.argmin(np.abs(floors[:-1] - own))] = own
    return sorted(floors.tolist())[: None if dearest is None else -1]


def _undominated(results: list[DesignResult], most_cost: float) -> list[DesignResult]:
    results = [result for result in results if result.cost <= most_cost]

    def standing(result: DesignResult) -> Standing:
        return Standing(result.cost, result.reliability, result.unreliability)

    # With all designs affordable, the better is the more reliable, and of equals the cheaper.
    goal = Goal.of(None, max((result.cost for result in results), default=0))
    front: list[DesignResult] = []
    for result in sorted(results, key=lambda r: (r.cost, r.unreliability, -r.reliability)):
        if result.feasible and (not front or goal.is_better(standing(result), standing(front[-1]))):
            front.append(result)
    return front

"""The trade between cost and reliability."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from netopt._core.elementary import exp, log, log1p, power
from netopt.analysis.resources import checked_seed
from netopt.analysis.signals import interruptible
from netopt.errors import InputError, warn
from netopt.model import checks
from netopt.model.compiled import compiled
from netopt.model.downtime import checked_floor
from netopt.model.goal import Goal, Standing
from netopt.model.network import site_weights
from netopt.model.problem import Problem, aims_at_mean, checked_problem, with_floor
from netopt.model.results import DesignResult, Interrupted, aimed_figure
from netopt.search.optimize import optimize
from netopt.search.progress import Update, progress_bar
from netopt.wording import amount

# Nearly any design that joins the terminals at all meets this, even a tree of 1,000 sites.
LOWEST_FLOOR = 1e-300
# A large tree is hardly ever connected, and designs that are little better are of no interest.
_LOWEST_STEP = 0.05
# Stands in for the floor of a problem that has none.
USUAL_FLOOR = 0.99
# Without a budget, a front for the mean ends at so many times the cost of connecting everyone.
_MEAN_REACH = 1.5
# Of its points, where it has both parts: those that choose whom to connect, not whom to protect.
_CONNECTING_SHARE = 0.4
_SHORTFALL = 0.1


@interruptible
def pareto(
    problem: Problem,
    *,
    points: int = 12,
    floors: Iterable[float | str] | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    progress: bool = False,
    **keywords: Any,
) -> list[DesignResult]:
    """Designs along the cost/reliability front, cheapest first. None dominates another.

    It searches at each minimum reliability in `floors`. By default it tries up to `points` of them,
    from that of the cheapest connected design to a hundredth of the downtime that the problem
    allows, or as far as can be had.
    What the problem asks of its sites holds for every design, and so does its budget: by default
    the front then ends with the most reliable design that the budget buys.

    Where the problem's goal is the mean, the front is one of cost against the mean, and by default
    it searches at rising budgets. `time_limit` is for the whole front. The other keywords go to
    `optimize`.

    >>> import netopt
    >>> front = pareto(netopt.load_example("five-node"), floors=[0.9, 0.99], seed=1)
    >>> [result.cost for result in front]
    [2184.0, 3754.0]
    """
    checked_problem(problem)
    if "checkpoint" in keywords:
        raise InputError("a checkpoint holds one search, and a front is many")
    points = checks.whole_number(points, "points", 2, 10**6)
    sweep = _Sweep(problem, time_limit, {"seed": checked_seed(seed)} | keywords)
    try:
        with progress_bar("pareto", progress) as update:
            if floors is not None:
                given = checks.listed(floors, "floors")
                ladder = sorted(checked_floor(floor, "a target in floors") for floor in given)
                sweep.climb(ladder, [], update, is_given=True)
            elif aims_at_mean(problem):
                sweep.raise_budgets(points, update)
            else:
                sweep.raise_floors(points, update)
    except Interrupted as interrupt:
        sweep.found.append(interrupt.result)
        raise Interrupted(interrupt.result, tuple(sweep.front())) from None
    return sweep.front()


class _Sweep:
    """Searches that share a time limit, each starting from the design before."""

    def __init__(
        self, problem: Problem, time_limit: float | None, keywords: dict[str, Any]
    ) -> None:
        seconds = math.inf if time_limit is None else checks.positive(time_limit, "time_limit")
        self._problem, self._keywords = problem, keywords
        self._deadline = time.monotonic() + seconds
        self._most_cost = compiled(problem).goal.most_cost
        self.found: list[DesignResult] = []

    def _search(
        self, problem: Problem, searches_left: int, starts: list[DesignResult]
    ) -> DesignResult:
        """A share of the time that is too short for a first design is doubled until it is not."""
        share = (self._deadline - time.monotonic()) / searches_left
        while True:
            left = max(self._deadline - time.monotonic(), 1e-6)
            keywords: dict[str, Any] = {"initial": starts} | self._keywords
            result = optimize(problem, time_limit=max(min(share, left), 1e-6), **keywords)
            self.found.append(result)
            has_design = result.feasible and len(result.history) > 1
            if has_design or result.stopped_by != "time_limit" or share >= left:
                return result
            share *= 2

    def _at_floor(self, floor: float) -> Problem:
        return with_floor(self._problem, floor)

    def raise_floors(self, points: int, update: Update) -> None:
        problem = self._problem
        below, dearest = [self._search(self._at_floor(LOWEST_FLOOR), points, [])], None
        if problem.budget is not None:
            dearest = self._search(problem.replace(budget=problem.budget), points - 1, below)
        self.climb(_ladder(problem, below[0], dearest, points - 1), below, update, is_given=False)

    def climb(
        self, ladder: list[float], below: list[DesignResult], update: Update, is_given: bool
    ) -> None:
        # If time runs short, the problem's own floor is the one not to be without.
        by_mean, early = aims_at_mean(self._problem), {}
        own = self._problem.min_mean_reliability if by_mean else self._problem.min_reliability
        if own and own in ladder and self._deadline < math.inf:
            early[own] = self._search(self._at_floor(own), len(ladder), below)
        for done, floor in enumerate(ladder):
            update(done / len(ladder), f"reliability {floor:.6g}")
            if time.monotonic() >= self._deadline:
                break
            if any(
                r.feasible and (r.mean if by_mean and r.mean else r).low >= floor for r in below
            ):
                continue
            result = early.get(floor) or self._search(
                self._at_floor(floor), len(ladder) - done, below
            )
            below = [result]
            if is_given and result.feasible and result.cost > self._most_cost:
                warn(
                    f"the design for the target {floor!r} costs {amount(result.cost)}, which is "
                    "over the problem's budget, so the front ends below it"
                )
                break
            if result.status == "infeasible" or result.stopped_by == "unreachable":
                if not is_given and result.exact and result.reliability > 0:
                    self._search(self._at_floor(result.reliability), 1, below)
                break

    def raise_budgets(self, points: int, update: Update) -> None:
        """The mean falls by orders of magnitude as the last customer is connected, so no one scale
        of floors would suit both sides of that point."""
        problem, weights = self._problem, site_weights(self._problem.network)
        # No design that leaves a customer out meets this.
        everyone = 1 - 0.999 * weights[weights > 0].min() / weights.sum()
        own = problem if problem.budget is not None or problem.min_mean_reliability else None
        goals = filter(None, (self._at_floor(everyone), own))
        marks = [self._search(goal, points - done, []) for done, goal in enumerate(goals)]
        costs = [result.cost for result in marks if result.feasible]
        knee = costs[0] if marks[0].feasible else self._cost_of_most(marks[0], points)
        top = _MEAN_REACH * max(knee, *costs, 0) if problem.budget is None else problem.budget
        budgets = _budgets(min(knee, top), top, points - len(marks), problem.budget is None)
        for done, budget in enumerate(budgets):
            update(done / len(budgets), f"budget {amount(budget)}")
            if time.monotonic() >= self._deadline:
                break
            within = problem.replace(
                budget=budget, maximize="mean", min_reliability=problem.min_reliability
            )
            starts = [result for result in self.front() if result.cost <= budget][-1:]
            self._search(within, len(budgets) - done, starts)

    def _cost_of_most(self, fullest: DesignResult, searches_left: int) -> float:
        """Where not everyone can be had: that of a mean just short of this design's."""
        value, down, *_ = aimed_figure(fullest)
        result = self._search(
            self._at_floor(value - _SHORTFALL * min(value, down)), searches_left, []
        )
        return result.cost if result.feasible else fullest.cost

    def front(self) -> list[DesignResult]:
        def standing(result: DesignResult) -> Standing:
            return Standing(result.cost, *aimed_figure(result)[:2])

        results = [r for r in self.found if r.feasible and r.cost <= self._most_cost]
        results.sort(key=lambda r: (r.cost, standing(r).unreliability, -standing(r).reliability))
        # With all designs affordable, the better is the more reliable, and of equals the cheaper.
        goal = Goal.of(None, max((result.cost for result in results), default=0))
        front: list[DesignResult] = []
        for result in results:
            if not front or goal.is_better(standing(result), standing(front[-1])):
                front.append(result)
        return front


def _budgets(knee: float, top: float, count: int, with_top: bool) -> list[float]:
    """Evenly spaced up to the cost of connecting everyone, and again beyond it."""
    below = count if knee >= top else int(_CONNECTING_SHARE * count)
    lower = np.linspace(0, knee, below + 2)[1:-1]
    upper = np.linspace(knee, top, count - below + 2 - with_top)[1 : None if with_top else -1]
    return [*lower.tolist(), *upper.tolist()]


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
    first = -log(max(cheapest.reliability, min(_LOWEST_STEP, (1 - top) * (1 - top))))
    span = -log1p(-top) / first
    floors = np.array([exp(-first * power(span, (step + 1) / count)) for step in range(count)])
    if own is not None and count > 1 and own > cheapest.reliability:
        floors[np.argmin(np.abs(floors[:-1] - own))] = own
    return sorted(floors.tolist())[: None if dearest is None else -1]

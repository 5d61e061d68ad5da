"""What the two provers share. Their objective is the cost or, with a budget, -log R."""

from __future__ import annotations

import sys

from netopt._core.elementary import expm1, log, log1p
from netopt.model.checks import Levels
from netopt.model.goal import Goal, Standing
from netopt.search.incumbent import Incumbent, checked
from netopt.search.strategy import Setting, Stage

# A design's cost, reliability and unreliability.
Figures = tuple[float, float, float]


def known_design(goal: Goal, best: Incumbent) -> Figures | None:
    """What a proof has to beat. A sampled design cannot be the end of one.

    With a budget, the provers look for the most reliable design that keeps to it and to the
    promises, and the floor is tested afterwards. So such a design counts even below the floor.
    """
    standing = best.standing
    keeps_limit = standing.cost <= goal.most_cost if goal.has_budget else goal.is_met(standing)
    return standing[:3] if best.found.exact and not best.breach and keeps_limit else None


def objective_of(goal: Goal, design: Standing) -> float:
    if not goal.has_budget:
        return float(design.cost)
    if design.unreliability < 0.5:
        return -log1p(-design.unreliability)
    return -log(max(design.reliability, sys.float_info.min))


def with_bound(goal: Goal, stage: Stage, bound: float) -> Stage:
    shown = -expm1(-bound) if goal.has_budget else bound
    return stage._replace(lower_bound=max(stage.lower_bound, shown))


def with_design(goal: Goal, stage: Stage, levels: Levels, figures: Figures | None) -> Stage:
    """A design that a prover has found replaces a sampled one, which may only seem to be better."""
    if figures is None:
        return stage
    found = Incumbent.exactly(levels, Standing(*figures))
    return stage._replace(
        best=stage.best.or_better(goal, found) if known_design(goal, stage.best) else found
    )


def proved(setting: Setting, stage: Stage) -> Stage:
    problem, best = setting.problem, stage.best
    if not best.found.exact and problem.goal.is_met(best.standing):
        # No design meets the goal, so the samples that passed this one were wrong.
        best = checked(problem, problem.existing, setting.control, 0)
    return stage._replace(best=best, ends_with="proof", arrays={})

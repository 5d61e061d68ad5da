"""The best design of a run. Nothing becomes that without an exact value or fresh samples."""

from __future__ import annotations

from typing import NamedTuple

from netopt._core.control import Control
from netopt.analysis.estimate import Goal
from netopt.analysis.evaluate import score
from netopt.analysis.reliability import solve
from netopt.model.checks import Levels
from netopt.model.compiled import compile_design
from netopt.model.problem import Problem
from netopt.model.results import ReliabilityResult
from netopt.search.members import (
    CLEARANCE,
    COST,
    ERROR,
    EXACT,
    RELIABILITY,
    UNRELIABILITY,
    Members,
    beats,
    misses_floor,
)

# (work for an exact answer, sampling goal). A design far from the floor needs only the first.
_CHECKS = ((3_000_000, Goal(effort=0.002)), (300_000_000, Goal(effort=0.1)))
# The floor must lie this many half-widths of the 95% interval beyond the estimate. One would do for
# a single check, but a run makes many, and keeps those that pass.
_HALF_WIDTHS = 1.5


class Incumbent(NamedTuple):
    """One design, with the 95% interval of its unreliability."""

    design: Members
    low: float
    high: float

    @classmethod
    def exactly(cls, design: Members) -> Incumbent:
        unreliability = float(design.scores[0, UNRELIABILITY])
        return cls(design, unreliability, unreliability)

    @classmethod
    def of(cls, problem: Problem, levels: Levels, found: ReliabilityResult) -> Incumbent:
        design = Members.unscored(levels.reshape(1, -1).copy())
        design.scores[0, [COST, RELIABILITY, UNRELIABILITY, EXACT, ERROR]] = (
            problem._catalog.cost_of(design.levels[0]),
            found.value,
            found.unreliability,
            found.exact,
            _HALF_WIDTHS * (found.unreliability_high - found.unreliability) / CLEARANCE,
        )
        return cls(design, found.unreliability_low, found.unreliability_high)

    def meets_goal(self, problem: Problem) -> bool:
        """With both a budget and a floor, it must keep to both."""
        scores = self.design.scores
        return bool(scores[0, COST] <= problem._most_cost and not misses_floor(problem, scores)[0])

    def or_better(self, problem: Problem, other: Incumbent) -> Incumbent:
        return other if beats(problem, other.design, self.design) else self


def checked(problem: Problem, levels: Levels, control: Control, seed: int) -> Incumbent:
    """Solves a design exactly or, failing that, on samples that played no part in its choice."""
    graph = compile_design(problem.network, problem._catalog.link_values(levels)[1])
    for stage, (exact_work, goal) in enumerate(_CHECKS):
        found = solve(graph, control, "auto", goal, seed + stage, control.threads, exact_work)
        if found.exact and stage == 0:
            # Engines round differently, and a result should have the digits that `evaluate` gives.
            designs = levels.reshape(1, -1).copy()
            scores, _ = score(problem, designs, control, "exact", 0, 0)
            return Incumbent.exactly(Members.scored(designs, scores))
        width = found.unreliability_high - found.unreliability_low
        is_clear = abs(found.unreliability - problem._most_unreliability) > 2 * width
        if found.exact or (is_clear and problem.budget is None):
            break
    return Incumbent.of(problem, levels, found)

"""The best design of a run. Nothing becomes that without exact figures, bounds or fresh samples."""

from __future__ import annotations

from typing import NamedTuple

from netopt._core.control import Control
from netopt._core.population import breach_of
from netopt.analysis.estimate import Precision
from netopt.analysis.evaluate import score
from netopt.analysis.reliability import solve
from netopt.model.checks import Levels
from netopt.model.compiled import CompiledProblem
from netopt.model.goal import Goal, Standing
from netopt.model.results import ReliabilityResult

# (work for an exact answer or bounds, else how long to sample). A design far from the floor needs
# only the first.
_CHECKS = ((3_000_000, Precision(effort=0.002)), (300_000_000, Precision(effort=0.1)))
# The floor must lie this many half-widths of the 95% interval beyond the estimate. One would do for
# a single check, but a run makes many, and keeps those that pass.
_HALF_WIDTHS = 1.5


class Incumbent(NamedTuple):
    levels: Levels
    cost: float
    found: ReliabilityResult
    # Where it is not exact, the most that it can be.
    breach: float = 0.0

    @classmethod
    def exactly(cls, levels: Levels, standing: Standing) -> Incumbent:
        found = ReliabilityResult(standing.reliability, standing.unreliability, "exact")
        return cls(levels, standing.cost, found, standing.breach)

    @property
    def standing(self) -> Standing:
        found = self.found
        below = (
            found.unreliability_high - found.unreliability
            if found.unreliability < 0.5
            else found.value - found.low
        )
        margin = below if found.guaranteed else _HALF_WIDTHS * below
        return Standing(self.cost, found.value, found.unreliability, margin, self.breach)

    def or_better(self, goal: Goal, other: Incumbent) -> Incumbent:
        return other if goal.is_better(other.standing, self.standing) else self


def width_of(found: ReliabilityResult) -> float:
    return max(found.unreliability_high - found.unreliability_low, found.high - found.low)


def checked(
    problem: CompiledProblem, levels: Levels, control: Control, seed: int, quickly: bool = False
) -> Incumbent:
    """Solves a design exactly, or bounds it, or draws samples that played no part in its choice.

    With `quickly`, a design near the floor may be left undecided.
    """
    graph = problem.graph_with(problem.reliabilities_of(levels))
    cost = problem.catalog.cost_of(levels)
    for stage, (exact_work, precision) in enumerate(_CHECKS):
        found = solve(graph, control, "auto", precision, seed + stage, control.threads, exact_work)
        if found.exact and stage == 0:
            # Engines round differently, and a result should have the digits that `evaluate` gives.
            again, breaches, _ = score(problem, levels[None].copy(), control, "auto", 1, 0)
            if again.exact[0]:
                figures = again.reliability.item(), again.unreliability.item()
                return Incumbent.exactly(levels, Standing(cost, *figures, breach=breaches.item()))
        spare = problem.goal.spare(Standing(cost, found.value, found.unreliability))
        is_clear = abs(spare) > 2 * width_of(found) and not problem.goal.has_budget
        if found.exact or is_clear or quickly:
            break
    if not problem.has_promises:
        return Incumbent(levels, cost, found)
    _, of_promises, of_ports = breach_of(problem.catalog, levels, control, _CHECKS[not quickly][0])
    return Incumbent(levels, cost, found, of_promises + of_ports)

"""The best design of a run. Nothing becomes that without exact figures, bounds or fresh samples."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from netopt._core.control import Control
from netopt._core.population import breach_of
from netopt.analysis.estimate import Precision
from netopt.analysis.evaluate import Scored, score
from netopt.analysis.reliability import solve
from netopt.analysis.resources import make_control
from netopt.model.checks import Levels
from netopt.model.compiled import CompiledProblem
from netopt.model.goal import Goal, Standing
from netopt.model.results import ReliabilityResult, mean_between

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
        return (
            other if other is not self and goal.is_better(other.standing, self.standing) else self
        )


def width_of(found: ReliabilityResult) -> float:
    return max(found.unreliability_high - found.unreliability_low, found.high - found.low)


def _solved(problem: CompiledProblem, levels: Levels, control: Control) -> Scored | None:
    """Engines round differently, and a result should have the digits that `evaluate` gives."""
    scored = score(problem, levels[None].copy(), control, "auto", 1, 0)
    return scored if scored.found.exact[0] else None


def _wholes(
    problem: CompiledProblem, levels: Levels, control: Control, seed: int, quickly: bool
) -> Iterator[ReliabilityResult]:
    """The reliability of all terminals at once, ever more precisely, until that is enough."""
    graph, goal = problem.graph_with(problem.reliabilities_of(levels)), problem.whole_goal
    for stage, (exact_work, precision) in enumerate(_CHECKS):
        found = solve(graph, control, "auto", precision, seed + stage, control.threads, exact_work)
        yield found
        spare = goal.spare(Standing(0, found.value, found.unreliability))
        if found.exact or quickly or (abs(spare) > 2 * width_of(found) and not goal.has_budget):
            return


def _by_site(
    problem: CompiledProblem, levels: Levels, control: Control, quickly: bool
) -> tuple[float, ReliabilityResult]:
    """The most that the breach can be, but for a floor for the whole; and the mean."""
    _, of_promises, of_ports, best, worst = breach_of(
        problem.catalog, levels, control, _CHECKS[not quickly][0]
    )
    middle = (best[0] + worst[0]) / 2, (best[1] + worst[1]) / 2
    return of_promises + of_ports, mean_between(*middle, (worst[0], best[0]), (best[1], worst[1]))


def checked(
    problem: CompiledProblem, levels: Levels, control: Control, seed: int, quickly: bool = False
) -> Incumbent:
    """Solves a design exactly, or bounds it, or draws samples that played no part in its choice.

    With `quickly`, a design near the floor may be left undecided.
    """
    cost, wholes = problem.catalog.cost_of(levels), _wholes(problem, levels, control, seed, quickly)
    whole = next(wholes)
    if whole.exact and (solved := _solved(problem, levels, control)):
        figures = solved.found.reliability.item(), solved.found.unreliability.item()
        return Incumbent.exactly(levels, Standing(cost, *figures, breach=solved.breaches.item()))
    design = Incumbent(levels, cost, [whole, *wholes][-1])
    if not (problem.has_promises or problem.goal.by_mean):
        return design
    breach, mean = _by_site(problem, levels, control, quickly)
    if not problem.goal.by_mean:
        return design._replace(breach=breach)
    misses = problem.whole_goal.least_reliability and problem.whole_goal.spare(design.standing) < 0
    return Incumbent(levels, cost, mean, breach + misses)


def both_figures(
    problem: CompiledProblem, design: Incumbent, seed: int
) -> tuple[ReliabilityResult, ReliabilityResult | None]:
    """Of all terminals at once, and the mean if the goal has one. The search's time may be up."""
    if not problem.has_mean:
        return design.found, None
    if problem.goal.by_mean:
        # A checkpoint does not keep the method.
        own = design.found
        ends = (own.low, own.high), (own.unreliability_low, own.unreliability_high)
        design = design._replace(found=mean_between(own.value, own.unreliability, *ends))
    control = make_control(None, 1, None)
    if solved := _solved(problem, design.levels, control):
        other = ReliabilityResult(solved.other[0].item(), solved.other[1].item(), "exact")
    elif problem.goal.by_mean:
        quickly = not problem.whole_goal.least_reliability
        *_, other = _wholes(problem, design.levels, control, seed, quickly)
    else:
        other = _by_site(problem, design.levels, control, False)[1]
    return (other, design.found) if problem.goal.by_mean else (design.found, other)

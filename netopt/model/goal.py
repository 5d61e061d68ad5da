"""What a problem asks for: whether a design meets it, and which of two designs is better."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

# Sums of prices round differently in different orders, and that must not break a budget.
_BUDGET_TOLERANCE = 1e-12
_FLOOR_TOLERANCE = 1e-12
# One design can come back with other last digits, from another engine or another order of summing.
_ALIKE = 1e-12


class Standing(NamedTuple):
    """What a goal needs to know of a design: numbers for one design, or arrays for many.

    The reliability is the goal's measure: that of all terminals at once, or the sites' mean.
    `margin` is how far inside the floor an estimate must be to count as meeting it. `breach` is 0
    where the design keeps to the sites' own floors, to their ports, to any ban on single failures
    and to any floor for the other figure, and otherwise tells how far it is from that.
    """

    cost: Any
    reliability: Any
    unreliability: Any
    margin: Any = 0.0
    breach: Any = 0.0


@dataclass(frozen=True)
class Goal:
    """The floor is held from both sides, and tested on whichever has the digits."""

    least_reliability: float
    most_unreliability: float
    most_cost: float
    by_mean: bool = False

    @classmethod
    def of(cls, min_reliability: float | None, budget: float | None, by_mean: bool = False) -> Goal:
        floor = min_reliability or 0.0
        gap = 1 - floor
        # Half a unit in the last place of the floor, whose decimal form a float cannot hold.
        rounding = math.ulp(floor) / 2 if floor and gap else 0
        tolerance = min(_FLOOR_TOLERANCE, 1e-6 * min(gap, floor) + rounding)
        most_cost = math.inf if budget is None else budget * (1 + _BUDGET_TOLERANCE)
        return cls(floor - tolerance, gap + tolerance, most_cost, by_mean)

    @property
    def floor(self) -> tuple[float, float]:
        return self.least_reliability, self.most_unreliability

    @property
    def has_budget(self) -> bool:
        return self.most_cost < math.inf

    def spare(self, design: Standing) -> Any:
        """How much reliability the design could lose and still meet the floor."""
        if self.most_unreliability < 0.5:
            return self.most_unreliability - design.unreliability - design.margin
        margin = design.margin if self.least_reliability else 0
        return design.reliability - margin - self.least_reliability

    def is_met(self, design: Standing) -> Any:
        """A design must keep to all that is asked, even to both a budget and a floor.

        Money that connects nothing buys no design, so a budget asks for a reliability above 0.
        """
        is_kept = (self.spare(design) >= 0) & (design.cost <= self.most_cost) & (design.breach == 0)
        return is_kept & (design.reliability > 0) if self.has_budget else is_kept

    def objective(self, design: Standing) -> Any:
        return design.unreliability if self.has_budget else design.cost

    def gap(self, design: Standing, lower_bound: float) -> float:
        """How far a design's objective may be above the best possible, as a share of that."""
        objective = float(self.objective(design))
        if not self.is_met(design) or (objective > 0 and lower_bound <= 0):
            return math.inf
        return objective / lower_bound - 1 if objective > lower_bound else 0.0

    def sort_keys(self, design: Standing) -> tuple[Any, ...]:
        """Lowest first: the breach, whether it misses, then the objective or how it misses."""
        misses = design.cost > self.most_cost if self.has_budget else self.spare(design) < 0
        by_cost = misses == self.has_budget
        # An unreliability that has rounded to 1 leaves the order to the reliability.
        ties = design.unreliability, -design.reliability, design.cost
        return design.breach, misses, design.cost * by_cost, *ties

    def is_better(self, design: Standing, rival: Standing) -> bool:
        is_alike = equally_reliable(design, rival) and design.breach == rival.breach
        if is_alike and self.is_met(design) == self.is_met(rival):
            return bool(design.cost < rival.cost)
        return self.sort_keys(design) < self.sort_keys(rival)

    def is_progress(self, better: Standing, former: Standing) -> bool:
        """Whether a better design gains in what decides its rank, and does not just win a tie."""
        (_, misses, cost, *_), (_, missed, former_cost, *_) = map(self.sort_keys, (better, former))
        if misses != missed or not math.isclose(better.breach, former.breach, rel_tol=1e-6):
            return True
        if misses == self.has_budget:
            return not math.isclose(cost, former_cost, rel_tol=_ALIKE)
        return not equally_reliable(better, former)


def equally_reliable(a: Standing, b: Standing) -> bool:
    return math.isclose(a.unreliability, b.unreliability, rel_tol=_ALIKE) and math.isclose(
        a.reliability, b.reliability, rel_tol=_ALIKE
    )

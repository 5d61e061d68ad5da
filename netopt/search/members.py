"""Designs with the scores that a search has given them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.model.checks import Levels
from netopt.model.goal import Goal, Standing

# `error` is the standard error of a sampled unreliability. `weight` is the price that the local
# search has learnt for reliability, and 0 for a design that it has not seen yet. Checkpoints and
# the compiled search depend on this order.
SCORES = np.dtype(
    [
        (name, float)
        for name in ("cost", "reliability", "unreliability", "exact", "error", "weight", "breach")
    ]
)
# A sampled design counts as meeting the floor only if it is this many standard errors inside.
CLEARANCE = 2


class Members(NamedTuple):
    """A row of levels and a record of SCORES for each design."""

    levels: Levels
    scores: NDArray[np.void]

    @classmethod
    def unscored(cls, levels: Levels) -> Members:
        return cls(levels, np.zeros(len(levels), SCORES))

    @property
    def size(self) -> int:
        return len(self.levels)

    def take(self, rows: list[int] | slice | NDArray[Any]) -> Members:
        return Members(self.levels[rows], self.scores[rows])

    def standings(self) -> Standing:
        scores = self.scores
        figures = scores["cost"], scores["reliability"], scores["unreliability"]
        return Standing(*figures, CLEARANCE * scores["error"], scores["breach"])

    def standing(self, row: int = 0) -> Standing:
        cost, up, down, _, error, _, breach = self.scores.item(row)
        return Standing(cost, up, down, CLEARANCE * error, breach)

    def best_first(self, goal: Goal) -> NDArray[np.intp]:
        return np.lexsort(goal.sort_keys(self.standings())[::-1])

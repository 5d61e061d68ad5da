"""Designs with their scores, and the order in which they rank."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.model.checks import Floats, Levels
from netopt.model.problem import Problem
from netopt.model.results import Evaluation

# `error` is the standard error of a sampled unreliability. `weight` is the price that the local
# search has learnt for reliability, and 0 for a design that it has not seen yet.
SCORES = ("cost", "reliability", "unreliability", "exact", "error", "weight")
COST, RELIABILITY, UNRELIABILITY, EXACT, ERROR, WEIGHT = range(len(SCORES))
# A sampled design counts as meeting the floor only if it is this many standard errors inside.
CLEARANCE = 2


class Members(NamedTuple):
    """A row of levels and a row of SCORES for each design."""

    levels: Levels
    scores: Floats

    @classmethod
    def unscored(cls, levels: Levels) -> Members:
        return cls(levels, np.zeros((len(levels), len(SCORES))))

    @classmethod
    def scored(cls, levels: Levels, found: Evaluation) -> Members:
        members = cls.unscored(levels)
        members.scores.T[: EXACT + 1] = (
            found.cost,
            found.reliability,
            found.unreliability,
            found.exact,
        )
        return members

    @property
    def size(self) -> int:
        return len(self.levels)

    def take(self, rows: list[int] | slice | NDArray[Any]) -> Members:
        return Members(self.levels[rows], self.scores[rows])

    def followed_by(self, others: Members) -> Members:
        return Members(
            np.concatenate((self.levels, others.levels)),
            np.concatenate((self.scores, others.scores)),
        )


def misses_floor(problem: Problem, scores: Floats) -> NDArray[np.bool_]:
    most = scores[:, UNRELIABILITY] + CLEARANCE * scores[:, ERROR]
    return np.minimum(most, 1) > problem._most_unreliability


def rank_keys(problem: Problem, members: Members) -> tuple[NDArray[Any], ...]:
    """Columns to sort by, lowest first. The first tells which designs miss the floor or the budget.

    Then comes cost or unreliability: the objective, or for a miss the way in which it misses.
    """
    scores = members.scores
    cost, unreliability = scores[:, COST], scores[:, UNRELIABILITY]
    if problem.budget is None:
        by_reliability = misses = misses_floor(problem, scores)
    else:
        misses = cost > problem._most_cost
        by_reliability = ~misses
    # An unreliability that has rounded to 1 leaves the order to the reliability.
    return misses, cost * ~by_reliability, unreliability, -scores[:, RELIABILITY], cost


def best_first(problem: Problem, members: Members) -> NDArray[np.intp]:
    return np.lexsort(rank_keys(problem, members)[::-1])


def _ranks(problem: Problem, members: Members) -> list[tuple[float, ...]]:
    return list(zip(*(key.tolist() for key in rank_keys(problem, members)), strict=True))


def misses_goal(problem: Problem, design: Members) -> bool:
    return bool(rank_keys(problem, design)[0][0])


def beats(problem: Problem, design: Members, rival: Members) -> bool:
    return _ranks(problem, design) < _ranks(problem, rival)

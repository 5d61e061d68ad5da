"""The operators of the chapter's genetic algorithm, each on a whole population."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from netopt.model.checks import Floats, Levels
from netopt.model.compiled import CompiledProblem


class Alleles:
    """The levels that each gene can take. Only links that exist already lack some."""

    def __init__(self, problem: CompiledProblem) -> None:
        self._tops = problem.top_levels.copy()
        self._restricted = {
            link: np.array(problem.catalog.allowed_levels(link), np.uint8)
            for link in np.flatnonzero(problem.existing).tolist()
        }
        for link, levels in self._restricted.items():
            self._tops[link] = len(levels) - 1
        # NumPy draws far faster below one bound than below an array of them.
        tops = self._tops[:1].item() if np.ptp(self._tops) == 0 else self._tops
        self._bounds = tops, np.maximum(tops, 1) - 1

    def _draw(self, rng: np.random.Generator, rows: int, fewer: int) -> Levels:
        """Uniform positions among each gene's levels, less the last `fewer`."""
        shape = rows, len(self._tops)
        return rng.integers(self._bounds[fewer], size=shape, dtype=np.uint8, endpoint=True)

    def random_designs(self, rng: np.random.Generator, rows: int) -> Levels:
        designs = self._draw(rng, rows, 0)
        for link, levels in self._restricted.items():
            designs[:, link] = levels[designs[:, link]]
        return designs

    def other_levels(self, rng: np.random.Generator, designs: Levels) -> Levels:
        """For every gene, one of the levels that it does not have, evenly."""
        drawn = self._draw(rng, len(designs), 1)
        others: Levels = drawn + (drawn >= designs)
        for link, levels in self._restricted.items():
            positions = drawn[:, link] + (levels[drawn[:, link]] >= designs[:, link])
            others[:, link] = levels[np.minimum(positions, len(levels) - 1)]
        return others


def draw_ranks(rng: np.random.Generator, size: int, count: int) -> NDArray[np.intp]:
    """Tate and Smith's selection. It reaches the root of size + 1, for the worst rank's sake."""
    squares = rng.uniform(1, math.sqrt(size + 1), count) ** 2
    return np.minimum(squares.astype(np.intp), size) - 1


def select_parents(
    rng: np.random.Generator, size: int, count: int
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The ranks, from 0 for the best, of `count` pairs of distinct parents."""
    first, second = draw_ranks(rng, size, 2 * count).reshape(2, count)
    while (same := np.flatnonzero(first == second)).size:
        second[same] = draw_ranks(rng, size, same.size)
    return first, second


def uniform_crossover(
    rng: np.random.Generator, first: Levels, second: Levels, rate: float
) -> Levels:
    from_second = rng.integers(2, size=first.shape, dtype=bool)
    if rate < 1:
        from_second[rng.random(len(first)) >= rate] = False
    return first ^ (first ^ second) * from_second


def mutate(
    rng: np.random.Generator, children: Levels, count: int, rate: float, alleles: Alleles
) -> None:
    """Changes each gene of exactly `count` children with the chance `rate`, in place."""
    rows = rng.permutation(len(children))[:count]
    chosen = children[rows]
    changes = rng.random(chosen.shape, np.float32) < rate
    children[rows] = chosen ^ (chosen ^ alleles.other_levels(rng, chosen)) * changes


def log_penalised_cost(
    cost: Floats, shortfall: Floats, feasible: NDArray[np.bool_], best_cost: float, exponent: float
) -> Floats:
    """log(C + C* (1 + shortfall) ** exponent), or log C if feasible. The power would overflow."""
    with np.errstate(divide="ignore"):
        penalty = np.log(best_cost) + exponent * np.log1p(np.maximum(shortfall, 0))
        return np.where(feasible, np.log(cost), np.logaddexp(np.log(cost), penalty))

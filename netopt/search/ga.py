"""The genetic algorithm of Smith and Dengiz's section 2.6."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from netopt.analysis.evaluate import score
from netopt.model import checks
from netopt.model.checks import Levels
from netopt.search.members import COST, UNRELIABILITY, Members, beats, best_first, misses_goal
from netopt.search.operators import (
    Alleles,
    log_penalised_cost,
    mutate,
    select_parents,
    uniform_crossover,
)
from netopt.search.params import GAParams
from netopt.search.strategy import Setting, State, Step, Strategy

_GENERATIONS = 1200
_BEST_CHECK_SAMPLES = 25_000
_MOST_GENES = 500_000_000


def samples_at(generation: int) -> int:
    return 1000 * (1 + generation // 100)


class ChapterGA(Strategy):
    """The state's first member is the best design so far; the others are the population."""

    def __init__(self, setting: Setting, params: GAParams, sampled: bool) -> None:
        genes = params.population_size * len(setting.problem.lengths)
        checks.within_limit(genes, _MOST_GENES, "genes in a population")
        self._setting = setting
        self._problem = setting.problem
        self._params = params
        self._sampled = sampled
        self._alleles = Alleles(setting.problem)
        self._dearest_cost = setting.problem._catalog.dearest_cost()

    def step(self, generation: int, state: State | None, best: Members) -> Step:
        rng = self._setting.random(generation)
        size = self._params.population_size
        if state is None:
            elite = best.take([])
            designs = self._alleles.random_designs(rng, size)
            designs[: len(self._setting.initial)] = self._setting.initial[:size]
        else:
            elite, parents = state.members.take(slice(1)), state.members.take(slice(1, None))
            ranked = parents.levels[self._rank(parents, elite, generation)]
            first, second = select_parents(rng, size, size - 1)
            children = uniform_crossover(
                rng, ranked[first], ranked[second], self._params.crossover_rate
            )
            self._setting.control.check_stop()
            mutants = int(self._params.mutation_share * size + 0.5)
            mutate(rng, children, mutants, self._params.mutation_rate, self._alleles)
            designs = np.concatenate([elite.levels, children])

        population, evaluations = self._evaluate(designs, samples_at(generation), rng)
        elite = self._new_best(population, elite, rng)
        return Step(State(elite.followed_by(population), {}), elite, evaluations)

    def is_done(self, generation: int, improved_at: int, state: State) -> bool:
        return generation >= _GENERATIONS

    def _evaluate(
        self, designs: Levels, samples: int, rng: np.random.Generator
    ) -> tuple[Members, int]:
        method, seed = ("monte-carlo", int(rng.integers(2**63))) if self._sampled else ("exact", 0)
        found, distinct = score(
            self._problem, designs, self._setting.control, method, samples, seed
        )
        return Members.scored(designs, found), distinct

    def _rank(self, population: Members, elite: Members, generation: int) -> NDArray[np.intp]:
        """Best first, by penalised cost. The chapter has no budgets, and no penalty for them."""
        problem, params = self._problem, self._params
        if problem.budget is not None:
            return best_first(problem, population)
        cost = population.scores[:, COST]
        shortfall = population.scores[:, UNRELIABILITY] - problem._most_unreliability
        none_feasible = elite.scores[0, UNRELIABILITY] > problem._most_unreliability
        best_cost = self._dearest_cost if none_feasible else elite.scores[0, COST]
        exponent = params.penalty_rate + params.population_size * generation / 50
        fitness = log_penalised_cost(cost, shortfall, shortfall <= 0, best_cost, exponent)
        return np.argsort(fitness, kind="stable")

    def _new_best(self, population: Members, elite: Members, rng: np.random.Generator) -> Members:
        """A sampled design that would be the new best feasible one must pass the best check."""
        problem = self._problem
        if not self._sampled:
            # The population begins with the last best design, which keeps its place in a tie.
            return population.take(best_first(problem, population)[:1])
        for row in best_first(problem, population):
            contender = population.take([row])
            if elite.size and np.array_equal(contender.levels, elite.levels):
                continue
            if elite.size and not beats(problem, contender, elite):
                break
            if not misses_goal(problem, contender):
                contender, _ = self._evaluate(contender.levels, _BEST_CHECK_SAMPLES, rng)
                population.scores[row] = contender.scores[0]
            if not elite.size or beats(problem, contender, elite):
                elite = contender
        return elite

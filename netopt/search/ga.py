"""The genetic algorithm of Smith and Dengiz's section 2.6."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from netopt.analysis.evaluate import score
from netopt.model import checks
from netopt.model.checks import Levels
from netopt.search.members import Members
from netopt.search.operators import (
    Alleles,
    log_penalised_cost,
    mutate,
    select_parents,
    uniform_crossover,
)
from netopt.search.params import GAParams
from netopt.search.strategy import Setting, Stage, Strategy

_GENERATIONS = 1200
_BEST_CHECK_SAMPLES = 25_000
_MOST_GENES = 500_000_000


def samples_at(generation: int) -> int:
    return 1000 * (1 + generation // 100)


class ChapterGA(Strategy):
    """The stage's first member is the best design so far; the others are the population."""

    def __init__(self, setting: Setting, params: GAParams, sampled: bool) -> None:
        genes = params.population_size * len(setting.problem.existing)
        checks.within_limit(genes, _MOST_GENES, "genes in a population")
        self._setting = setting
        self._goal = setting.problem.goal
        self._params = params
        self._sampled = sampled
        self._alleles = Alleles(setting.problem)
        self._dearest_cost = setting.problem.catalog.dearest_cost()

    def step(self, stage: Stage, initial: Levels) -> tuple[Stage, Members]:
        generation, members = stage.generation, stage.members
        rng = self._setting.random(generation)
        size = self._params.population_size
        if members is None:
            elite = Members.unscored(initial[:0])
            designs = self._alleles.random_designs(rng, size)
            designs[: len(initial)] = initial[:size]
        else:
            elite, parents = members.take(slice(1)), members.take(slice(1, None))
            ranked = parents.levels[self._rank(parents, elite, generation)]
            first, second = select_parents(rng, size, size - 1)
            children = uniform_crossover(
                rng, ranked[first], ranked[second], self._params.crossover_rate
            )
            self._setting.control.check_stop()
            mutants = int(self._params.mutation_share * size + 0.5)
            mutate(rng, children, mutants, self._params.mutation_rate, self._alleles)
            children[: len(initial)] = initial[: size - 1]
            designs = np.concatenate([elite.levels, children])

        population, evaluations = self._evaluate(designs, samples_at(generation), rng)
        elite = self._new_best(population, elite, rng)
        return stage.after(elite.followed_by(population), evaluations), elite

    def is_done(self, stage: Stage) -> bool:
        return stage.generation >= _GENERATIONS

    def _evaluate(
        self, designs: Levels, samples: int, rng: np.random.Generator
    ) -> tuple[Members, int]:
        method, seed = ("monte-carlo", int(rng.integers(2**63))) if self._sampled else ("exact", 0)
        found, breaches, distinct, _ = score(
            self._setting.problem, designs, self._setting.control, method, samples, seed
        )
        return Members.scored(designs, found, breaches), distinct

    def _rank(self, population: Members, elite: Members, generation: int) -> NDArray[np.intp]:
        """Best first, by penalised cost. The chapter has no budgets, and no penalty for them."""
        goal, params = self._goal, self._params
        if goal.has_budget:
            return population.best_first(goal)
        standings, best = population.standings(), elite.standing()
        # The chapter has no breaches. Here a breach of 1 counts as a tenth of the reliability.
        shortfall = np.maximum(-goal.spare(standings), 0) + standings.breach / 10
        best_cost = best.cost if goal.is_met(best) else self._dearest_cost
        exponent = params.penalty_rate + params.population_size * generation / 50
        fitness = log_penalised_cost(standings.cost, shortfall, shortfall <= 0, best_cost, exponent)
        return np.argsort(fitness, kind="stable")

    def _new_best(self, population: Members, elite: Members, rng: np.random.Generator) -> Members:
        """A sampled design that would be the new best feasible one must pass the best check."""
        goal = self._goal
        if not self._sampled:
            # The population begins with the last best design, which keeps its place in a tie.
            return population.take(population.best_first(goal)[:1])

        def beats_elite(design: Members) -> bool:
            return not elite.size or goal.is_better(design.standing(), elite.standing())

        for row in population.best_first(goal):
            contender = population.take([row])
            if np.array_equal(contender.levels, elite.levels):
                continue
            if not beats_elite(contender):
                break
            if goal.is_met(contender.standing()):
                contender, _ = self._evaluate(contender.levels, _BEST_CHECK_SAMPLES, rng)
                population.scores[row] = contender.scores[0]
            if beats_elite(contender):
                elite = contender
        return elite

"""The genetic algorithm of Smith and Dengiz's section 2.6."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from netopt._core.genetics import Operators, log_penalised_costs
from netopt._core.population import score_population
from netopt.model import checks
from netopt.model.checks import Levels
from netopt.model.goal import Standing
from netopt.search.members import Members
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
        self._operators = Operators(setting.problem.catalog)
        self._dearest_cost = setting.problem.catalog.dearest_cost()

    def step(self, stage: Stage, initial: Levels) -> tuple[Stage, Members]:
        generation, members = stage.generation, stage.members
        params, operators = self._params, self._operators
        size = params.population_size
        operators.begin(self._setting.seed, generation)
        levels = np.empty((1 + size, initial.shape[1]), np.uint8)
        if members is None:
            elite = Members.unscored(initial[:0])
            levels[1:] = operators.random_designs(size)
            levels[1 : 1 + len(initial)] = initial[:size]
        else:
            elite, parents, children = (
                members.take(slice(1)),
                members.take(slice(1, None)),
                levels[2:],
            )
            pairs = operators.select_parents(self._rank(parents, elite, generation), size - 1)
            levels[1] = elite.levels[0]
            operators.cross(parents.levels, pairs, params.crossover_rate, children)
            self._setting.control.check_stop()
            operators.mutate(
                children, int(params.mutation_share * size + 0.5), params.mutation_rate
            )
            children[: len(initial)] = initial[: size - 1]

        members = Members.unscored(levels)
        population = members.take(slice(1, None))
        evaluations = self._evaluate(population, samples_at(generation))
        elite = self._new_best(population, elite)
        levels[0], members.scores[0] = elite.levels[0], elite.scores[0]
        is_known = levels[0].tobytes() == stage.best.levels.tobytes() and not self._sampled
        return stage.after(members, evaluations), elite.take(slice(0)) if is_known else elite

    def is_done(self, stage: Stage) -> bool:
        return stage.generation >= _GENERATIONS

    def _evaluate(self, designs: Members, samples: int) -> int:
        """Fills their scores in, and returns how many designs differ."""
        method, seed = "monte-carlo" if self._sampled else "exact", self._operators.draw_seed()
        catalog, control = self._setting.problem.catalog, self._setting.control
        table, distinct = score_population(
            catalog, designs.levels, control, method, -1, samples, seed
        )
        for row, name in enumerate(("cost", "reliability", "unreliability", "exact", "breach")):
            designs.scores[name] = table[row]
        return distinct

    def _rank(self, population: Members, elite: Members, generation: int) -> NDArray[np.intp]:
        """Best first, by penalised cost. The chapter has no budgets, and no penalty for them."""
        goal, params = self._goal, self._params
        if goal.has_budget:
            return population.best_first(goal)
        standings, best = population.standings(), elite.standing()
        # The chapter has no breaches. Here a breach of 1 counts as a tenth of the reliability.
        shortfall = -goal.spare(standings)
        if self._setting.problem.has_promises:
            shortfall = np.maximum(shortfall, 0) + standings.breach / 10
        best_cost = best.cost if goal.is_met(best) else self._dearest_cost
        exponent = params.penalty_rate + params.population_size * generation / 50
        fitness = log_penalised_costs(standings.cost, shortfall, best_cost, exponent)
        return fitness.argsort(kind="stable")

    def _may_beat(self, population: Members, best: Standing) -> bool:
        """A quick test, which saves most generations a sorting."""
        if self._goal.has_budget or not self._goal.is_met(best):
            return True
        rivals = population.standings()
        return bool(((rivals.cost <= best.cost) & (self._goal.spare(rivals) >= 0))[1:].any())

    def _new_best(self, population: Members, elite: Members) -> Members:
        """A sampled design that would be the new best feasible one must pass the best check."""
        goal = self._goal
        if not self._sampled:
            # The population begins with the last best design, which keeps its place in a tie.
            if elite.size and not self._may_beat(population, elite.standing()):
                return elite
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
                self._evaluate(contender, _BEST_CHECK_SAMPLES)
                population.scores[row] = contender.scores[0]
            if beats_elite(contender):
                elite = contender
        return elite

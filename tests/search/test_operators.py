import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapes import scattered

import netopt
from netopt._core.genetics import Operators, log_penalised_costs
from netopt.model.compiled import compiled
from netopt.search import ga
from netopt.testing import problems

DRAWS = 200_000


def assert_frequencies(counts, expected):
    expected = np.asarray(expected)
    deviation = np.sqrt(expected * (1 - expected) * np.sum(counts))
    assert (np.abs(counts - expected * np.sum(counts)) <= 5 * deviation).all()


def operators_for(problem=None, seed=1):
    operators = Operators(compiled(problem or scattered(5)).catalog)
    operators.begin(seed, 0)
    return operators


@given(st.integers(2, 100))
def test_ranks_follow_the_squared_uniform_and_all_occur(size):
    pairs = operators_for(seed=size).select_parents(np.arange(size)[::-1].copy(), 50_000)
    counts = np.bincount(pairs[:, 0], minlength=size)[::-1]
    assert_frequencies(counts, np.diff(np.sqrt(np.arange(1, size + 2))) / (math.sqrt(size + 1) - 1))
    assert counts.min() > 0


@pytest.mark.parametrize("size", [2, 30])
def test_parents_are_distinct(size):
    first, second = operators_for().select_parents(np.arange(size), DRAWS).T
    assert (first != second).all()


@pytest.mark.parametrize("rate", [0, 0.3, 1])
def test_crossover_takes_each_gene_evenly_and_independently(rate):
    parents, children = np.uint8([[1] * 70, [2] * 70]), np.empty((DRAWS, 70), np.uint8)
    operators_for().cross(parents, np.tile([0, 1], (DRAWS, 1)), rate, children)
    patterns = (children[:, [0, 63, 64]] - 1) @ [1, 2, 4]
    assert_frequencies(np.bincount(patterns, minlength=8), [1 - rate + rate / 8] + [rate / 8] * 7)


@pytest.mark.parametrize("level", range(4))
def test_mutation_has_its_rate_and_goes_evenly_to_another_level(level):
    children = np.full((20_000, 10), level, np.uint8)
    operators_for().mutate(children, len(children), 0.3)
    assert_frequencies(
        np.bincount(children.ravel()), [0.7 if k == level else 0.1 for k in range(4)]
    )


def test_the_first_population_is_uniform():
    assert_frequencies(np.bincount(operators_for().random_designs(20_000).ravel()), [0.25] * 4)


@given(problems(max_types=3))
def test_operators_give_only_allowed_levels(problem):
    operators = operators_for(problem)
    designs = operators.random_designs(200)
    others = designs.copy()
    operators.mutate(others, len(others), 1)
    for link in range(len(problem.links)):
        allowed = set(compiled(problem).catalog.allowed_levels(link))
        assert set(designs[:, link]) == set(others[:, link]) == allowed
        assert len(allowed) == 1 or (designs[:, link] != others[:, link]).all()


def test_an_exact_count_is_mutated_and_the_best_is_copied(monkeypatch):
    changed = []

    class Counting(Operators):
        def mutate(self, children, *arguments):
            before = children.copy()
            super().mutate(children, *arguments)
            changed.append((len(children), (before != children).any(axis=1).sum()))

    monkeypatch.setattr(ga, "Operators", Counting)
    params = netopt.GAParams(population_size=30, mutation_share=0.2, mutation_rate=1)
    netopt.optimize(scattered(5), method="ga", params=params, generations=5, seed=1)
    assert changed == [(29, 6)] * 5


def test_the_penalty_follows_its_formula_and_keeps_its_order_past_overflow():
    cost, shortfall = np.array([100.0, 50, 50, 0]), np.array([-0.01, 0.6, 0.7, 0.9])
    mild = np.exp(log_penalised_costs(cost, shortfall, 200, 6))
    assert mild == pytest.approx([100, 50 + 200 * 1.6**6, 50 + 200 * 1.7**6, 200 * 1.9**6])
    harsh = log_penalised_costs(cost, shortfall, 200, 2200)
    assert harsh[0] < harsh[1] < harsh[2] < harsh[3] < math.inf


def test_the_sample_schedule_and_the_best_check(monkeypatch):
    calls = []

    def recording(catalog, designs, control, method, work, samples, seed):
        calls.append((len(designs), method, samples))
        return score(catalog, designs, control, method, work, samples, seed)

    score = ga.score_population
    monkeypatch.setattr(ga, "score_population", recording)
    params = netopt.GAParams(population_size=10, evaluation="monte-carlo")
    result = netopt.optimize(scattered(6), method="ga", params=params, generations=200, seed=1)
    assert [samples for size, _, samples in calls if size == 10] == [1000] * 100 + [2000] * 100 + [
        3000
    ]
    assert {call for call in calls if call[0] == 1} == {(1, "monte-carlo", 25_000)}
    assert result.exact
    assert result.reliability >= 0.95


def test_the_chapters_chromosome():
    problem = netopt.load_example("five-node").replace(min_reliability=0.1)
    levels = [int(gene) for gene in "0100203102"]
    built = {link: level for link, level in zip(problem.links, levels, strict=True) if level}
    assert built == {("1", "3"): 1, ("2", "3"): 2, ("2", "5"): 3, ("3", "4"): 1, ("4", "5"): 2}

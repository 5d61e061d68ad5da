import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapes import scattered

import netopt
from netopt.model.compiled import compiled
from netopt.search import ga, operators
from netopt.testing import problems

DRAWS = 200_000


def assert_frequencies(counts, expected):
    expected = np.asarray(expected)
    deviation = np.sqrt(expected * (1 - expected) * np.sum(counts))
    assert (np.abs(counts - expected * np.sum(counts)) <= 5 * deviation).all()


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@given(st.integers(2, 100))
def test_ranks_follow_the_squared_uniform_and_all_occur(size):
    counts = np.bincount(
        operators.draw_ranks(np.random.default_rng(size), size, 50_000), minlength=size
    )
    assert_frequencies(counts, np.diff(np.sqrt(np.arange(1, size + 2))) / (math.sqrt(size + 1) - 1))
    assert counts.min() > 0


@pytest.mark.parametrize("size", [2, 30])
def test_parents_are_distinct(rng, size):
    first, second = operators.select_parents(rng, size, DRAWS)
    assert (first != second).all()


@pytest.mark.parametrize("rate", [0, 0.3, 1])
def test_crossover_takes_each_gene_evenly_and_independently(rng, rate):
    first, second = np.full((DRAWS, 3), 1, np.uint8), np.full((DRAWS, 3), 2, np.uint8)
    patterns = (operators.uniform_crossover(rng, first, second, rate) - 1) @ [1, 2, 4]
    assert_frequencies(np.bincount(patterns, minlength=8), [1 - rate + rate / 8] + [rate / 8] * 7)


@pytest.mark.parametrize("level", range(4))
def test_mutation_has_its_rate_and_goes_evenly_to_another_level(rng, level):
    children = np.full((20_000, 10), level, np.uint8)
    operators.mutate(rng, children, len(children), 0.3, operators.Alleles(compiled(scattered(5))))
    assert_frequencies(
        np.bincount(children.ravel()), [0.7 if k == level else 0.1 for k in range(4)]
    )


def test_the_first_population_is_uniform(rng):
    designs = operators.Alleles(compiled(scattered(5))).random_designs(rng, 20_000)
    assert_frequencies(np.bincount(designs.ravel()), [0.25] * 4)


@given(problems(max_types=3))
def test_operators_give_only_allowed_levels(problem):
    rng, alleles = np.random.default_rng(0), operators.Alleles(compiled(problem))
    designs = alleles.random_designs(rng, 200)
    others = alleles.other_levels(rng, designs)
    for link in range(len(problem.links)):
        allowed = set(compiled(problem).catalog.allowed_levels(link))
        assert set(designs[:, link]) == set(others[:, link]) == allowed
        assert len(allowed) == 1 or (designs[:, link] != others[:, link]).all()


def test_an_exact_count_is_mutated_and_the_best_is_copied(monkeypatch):
    changed = []

    def counting(rng, children, *arguments):
        before = children.copy()
        operators.mutate(rng, children, *arguments)
        changed.append((len(children), (before != children).any(axis=1).sum()))

    monkeypatch.setattr(ga, "mutate", counting)
    params = netopt.GAParams(population_size=30, mutation_share=0.2, mutation_rate=1)
    netopt.optimize(scattered(5), method="ga", params=params, generations=5, seed=1)
    assert changed == [(29, 6)] * 5


def test_the_penalty_follows_its_formula_and_keeps_its_order_past_overflow():
    cost, shortfall = np.array([100.0, 50, 50]), np.array([-0.01, 0.6, 0.7])
    mild = operators.log_penalised_cost(cost, shortfall, shortfall <= 0, 200, 6)
    assert np.exp(mild) == pytest.approx([100, 50 + 200 * 1.6**6, 50 + 200 * 1.7**6])
    harsh = operators.log_penalised_cost(cost, shortfall, shortfall <= 0, 200, 2200)
    assert harsh[0] < harsh[1] < harsh[2] < math.inf


def test_the_sample_schedule_and_the_best_check(monkeypatch):
    calls = []

    def recording(problem, designs, control, method, samples, seed):
        calls.append((len(designs), method, samples))
        return score(problem, designs, control, method, samples, seed)

    score = ga.score
    monkeypatch.setattr(ga, "score", recording)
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

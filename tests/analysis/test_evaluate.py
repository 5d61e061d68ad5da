import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapes import close, scattered

import netopt
from netopt.analysis.evaluate import score
from netopt.analysis.resources import control_for_designs
from netopt.model.compiled import compiled
from netopt.testing import brute_force_design, designs, problems

PROBLEM = scattered(8)
POPULATION = np.random.default_rng(1).integers(4, size=(200, 28))


def reliabilities(_=None):
    return netopt.evaluate(PROBLEM, POPULATION, threads=2).reliability.tolist()


@given(problems(), st.data())
def test_equals_enumeration(problem, data):
    population = data.draw(st.lists(designs(problem), min_size=1, max_size=3))
    found = netopt.evaluate(problem, population)
    assert found.exact.all()
    for row, levels in enumerate(population):
        truth = brute_force_design(problem, levels)
        assert (found.cost[row], found.reliability[row], found.unreliability[row]) == close(truth)


@pytest.mark.parametrize("method", ["frontier", "subsets", "backtracking"])
def test_every_engine_is_available(method):
    found = netopt.evaluate(PROBLEM, POPULATION[:5], method=method)
    assert found.reliability == close(reliabilities()[:5])


@pytest.mark.parametrize("method", ["monte-carlo", "rare-event"])
def test_estimates_depend_on_neither_threads_nor_place(method):
    keywords = {"method": method, "samples": 2000, "seed": 1}
    forwards = netopt.evaluate(PROBLEM, POPULATION[:20], threads=1, **keywords)
    backwards = netopt.evaluate(PROBLEM, POPULATION[:20][::-1], threads=3, **keywords)
    assert forwards.reliability.tolist() == backwards.reliability[::-1].tolist()
    assert forwards.reliability == pytest.approx(reliabilities()[:20], abs=0.02)
    assert not forwards.exact.any()


def test_auto_samples_only_the_designs_that_are_too_hard():
    problem = scattered(30)
    found = netopt.evaluate(problem, [np.ones(435, int), np.arange(435) < 29], seed=1)
    assert found.exact.tolist() == [False, True]
    assert found.unreliability[0] == close(30 * 0.3**29, 0.5)
    assert found.reliability[1] == close(0.7**29)


@pytest.mark.parametrize("sites", range(2, 14))
def test_the_short_cut_for_small_designs_at_every_density(sites):
    problem = scattered(sites, [(0, 1), (0.3, 1), (1 - 1e-6, 1), (1, 1)])
    rng = np.random.default_rng(sites)
    shape = 300, len(problem.links)
    population = rng.choice(4, shape, p=[0.05, 0.45, 0.45, 0.05]) + 1
    population *= rng.random(shape) < rng.random((300, 1))
    found, expected = (netopt.evaluate(problem, population, method=m) for m in ("auto", "subsets"))
    assert found.reliability == close(expected.reliability)
    assert found.unreliability == close(expected.unreliability)


def test_duplicates_are_evaluated_once():
    repeated = np.tile(POPULATION[:7], (9, 1)).astype(np.uint8)
    found, _, distinct, _ = score(
        compiled(PROBLEM), repeated, control_for_designs(None, 2), "exact", 0, 0
    )
    assert distinct == 7
    assert found.reliability.tolist() == reliabilities()[:7] * 9


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_in_a_child_after_fork():
    expected = reliabilities()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(reliabilities).get(timeout=60) == expected


def test_from_several_python_threads():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(reliabilities, range(12))) == [reliabilities()] * 12


@pytest.mark.parametrize(
    ("p", "links", "floor", "feasible"),
    [
        (0.9, 1, 0.9, True),
        (0.9, 1, 0.9 + 1e-11, False),
        (0.999999, 2, 0.999999999999, True),
        (0.999999, 2, 0.9999999999995, False),
        (0.999999, 3, 1.0, False),
        (0.0, 1, 1e-13, False),
    ],
)
def test_the_floor_has_a_tolerance_that_shrinks_near_one(p, links, floor, feasible):
    problem = netopt.Problem([(0, 1)] * links, [(p, 1)], floor, lengths=1)
    assert netopt.evaluate(problem, [[1] * links]).feasible.tolist() == [feasible]


def test_forms_of_population():
    expected = reliabilities()
    for form in (np.asfortranarray(POPULATION), POPULATION.astype(float), POPULATION.tolist()):
        assert netopt.evaluate(PROBLEM, form).reliability.tolist() == expected
    assert netopt.evaluate(PROBLEM, POPULATION[0]).reliability.tolist() == expected[:1]
    assert netopt.evaluate(PROBLEM, POPULATION[:0]).cost.shape == (0,)


@pytest.mark.parametrize(
    ("population", "message"),
    [
        (np.full((2, 28), 4), "design 0 has level 4"),
        (np.full((2, 28), 256), "level 256"),
        (np.full((2, 28), -1), "level -1"),
        (np.full((2, 28), 0.5), "level 0.5"),
        (np.full((2, 28), np.nan), "level nan"),
        (np.zeros((2, 27), int), "28 levels"),
        ([[0] * 28, [0]], "28 levels"),
        ([["1"] * 28], "whole numbers"),
    ],
)
def test_bad_population(population, message):
    with pytest.raises(netopt.InputError, match=message):
        netopt.evaluate(PROBLEM, population)


def test_an_existing_link_cannot_be_dropped():
    with pytest.raises(netopt.InputError, match="exists at level 2"):
        netopt.evaluate(PROBLEM.replace(existing={0: 2}), np.zeros(28, int))

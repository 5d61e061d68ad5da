"""Kinds of problem on which a search could give a poor answer without a word."""

from pathlib import Path

import numpy as np
import pytest
from shapes import FIBRE_TYPES, close, complete, every_design, heuristic_alone, scattered

import netopt
from netopt.model.goal import Goal, Standing

BASE = scattered(16, FIBRE_TYPES, 0.999)
HUGE = 1e9


def design(problem):
    return netopt.optimize(problem, generations=4, seed=1)


def extended(links=(), types=FIBRE_TYPES, **keywords):
    lengths = [*BASE.lengths, *[HUGE] * len(links)]
    keywords = {"min_reliability": 0.999, "lengths": lengths} | keywords
    return netopt.Problem([*BASE.links, *links], types, **keywords)


@pytest.fixture(scope="module")
def usual():
    return design(BASE)


@pytest.mark.parametrize(
    "problem",
    [
        extended([(0, 1)]),
        extended([(0, 16)], terminals=range(16)),
        extended([(0, 16), (5, 16)], terminals=range(16)),
        extended(types=[*FIBRE_TYPES, (0.9999, HUGE)]),
    ],
    ids=["parallel", "blind alley", "relay", "type"],
)
@pytest.mark.unsanitized
def test_a_forbidding_price_changes_nothing(problem, usual):
    assert design(problem).cost == close(usual.cost, 0.005)


@pytest.mark.parametrize(
    ("types", "price"), [([(1, 1)], HUGE), ([(0.99, 1), (1 - 1e-8, 2), (1, 3)], 2 * HUGE)]
)
def test_a_remote_site_does_not_spoil_the_rest(types, price, usual):
    result = design(extended([(0, 16)], own_types={(0, 16): types}))
    assert result.cost - price == close(usual.cost, 0.01)


@pytest.mark.unsanitized
def test_nor_with_a_budget(usual):
    goal = {"min_reliability": None, "budget": HUGE + usual.cost}
    result = design(extended([(0, 16)], own_types={(0, 16): [(1, 1)]}, **goal))
    assert result.unreliability < 1.2 * usual.unreliability


@pytest.mark.parametrize("method", ["memetic", "greedy", "ga"])
@pytest.mark.parametrize("built", [0, 3], ids=["new", "the nearest links are free"])
def test_the_unit_of_cost_changes_nothing(method, built):
    problem = scattered(9, floor=0.9999)
    near = problem.lengths < np.median(problem.lengths)
    designs = [
        netopt.optimize(
            problem.replace(lengths=problem.lengths * unit, existing=built * near),
            method=method,
            generations=1,
            seed=1,
        ).levels.tolist()
        for unit in (1, 2.0**-60, 2.0**60)
    ]
    assert designs[0] == designs[1] == designs[2]


@pytest.mark.parametrize("method", ["memetic", "ga", "greedy", "branch-and-bound"])
def test_a_floor_that_only_the_full_network_meets(method):
    problem = netopt.Problem(complete(4), [(0.3, 1)], 0.2, lengths=1)
    result = netopt.optimize(problem, method=method, generations=0, seed=1)
    assert (result.feasible, result.cost) == (True, 6)


def test_a_dead_relay_joins_nothing():
    problem = netopt.load_problem(Path(__file__).with_name("faults") / "dead-relay.json")
    assert netopt.optimize(problem, seed=1).reliability == close(0.2145447)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.unsanitized
def test_weak_links_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    links = rng.permutation(complete(6))[:13]
    problem = netopt.Problem(links, [(0.1, 1)], 0, lengths=rng.integers(1, 100, 13))
    problem = problem.replace(budget=0.75 * problem.lengths.sum())
    found = netopt.evaluate(problem, every_design(problem))
    best = found.reliability[found.feasible].max()
    assert netopt.optimize(problem, seed=1).reliability == close(best)
    with heuristic_alone():
        assert netopt.optimize(problem, seed=1).reliability == close(best)


@pytest.mark.parametrize("method", ["memetic", "ga", "greedy", "branch-and-bound"])
def test_a_tiny_floor_is_not_met_by_building_nothing(method):
    problem = netopt.Problem(complete(3), [(1e-10, 1)], 2e-20, lengths=1)
    assert netopt.optimize(problem, method=method, generations=2, seed=1).cost == 3


def test_with_a_budget_reliability_is_progress_and_cost_is_not():
    goal, former = Goal.of(None, 10), Standing(8, 0.9, 0.1)
    assert goal.is_progress(Standing(8, 0.91, 0.09), former)
    assert goal.is_better(Standing(7, 0.9, 0.1), former)
    assert not goal.is_progress(Standing(7, 0.9, 0.1), former)


@pytest.mark.unsanitized
def test_a_search_goes_on_while_reliability_rises_at_one_cost():
    problem = netopt.Problem(complete(14), [(0.8, 1)], budget=24, lengths=1)
    history = netopt.optimize(problem, seed=1).history
    gained_at = min(
        g.generation for g in history if g.reliability == close(history[-1].reliability)
    )
    assert gained_at > 0
    assert {g.cost for g in history} == {24}
    assert len(history) - 1 - gained_at == 2 * 14 - 11


@pytest.mark.unsanitized
def test_a_perfect_type_does_not_make_ga_think_a_problem_easy():
    problem = scattered(40, [*[(0.5, 1)] * 200, (1, 9)])
    params = netopt.GAParams(population_size=4)
    assert netopt.optimize(problem, method="ga", params=params, generations=0, seed=1).feasible

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from proving import assert_sound, best_by_enumeration, prove
from shapes import CHAPTER_TYPES, close, complete, every_design, few_examples, scattered

import netopt
from netopt.testing import brute_force_design, problems


@given(problems(max_links=8))
def test_cheapest_equals_enumeration(problem):
    assert_sound(problem)


@given(problems(max_links=8, budget=True))
def test_most_reliable_equals_enumeration(problem):
    assert_sound(problem)


def tight_problem(seed):
    """Its goal is just that of one of its designs, so a bound has no slack to hide in."""
    rng = np.random.default_rng(seed)
    types = [[(0.9, 1)], [(0.95, 1)], [(0.6, 2), (0.9, 3)], CHAPTER_TYPES][seed % 4]
    sites = int(rng.integers(4, 8))
    pairs = rng.permutation(complete(sites))[: {1: 13, 2: 8, 3: 7}[len(types)]]
    lengths = [
        rng.integers(0, 4, len(pairs)),
        rng.integers(1, 100, len(pairs)),
        rng.random(len(pairs)),
    ]
    problem = netopt.Problem(
        netopt.Network(pairs, range(sites)),
        types,
        0.5,
        lengths=lengths[seed % 3],
        terminals=range(rng.integers(2, sites)) if seed % 5 == 0 else None,
        node_p=rng.choice([1, 0.98], sites) if seed % 7 == 0 else None,
    )
    design = netopt.evaluate(
        problem, rng.integers(1, len(types) + 1, len(pairs)) * (rng.random(len(pairs)) < 0.8)
    )
    if seed % 11 < 3:
        return problem.replace(budget=design.cost[0])
    return problem.replace(min_reliability=design.reliability[0])


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
def test_goals_that_are_met_with_nothing_to_spare(first_seed):
    for seed in range(first_seed, first_seed + 100):
        assert_sound(tight_problem(seed))


def extreme_problem(seed):
    """With p of 0 and 1, floors of 1 and near 0, dominated types, and prices of any size."""
    rng = np.random.default_rng(seed)
    sites, kinds = int(rng.integers(3, 7)), int(rng.integers(1, 4))
    pairs = rng.permutation(complete(sites))[: {1: 12, 2: 7, 3: 6}[kinds]]
    chances = rng.choice([0, 1e-6, 0.3, 0.9, 0.99, 1 - 1e-9, 1, 1], kinds)
    prices = rng.choice([[0, 1, 5], [1000, 1001, 1003], [1e-9, 1, 1e9]][seed % 3], kinds)
    problem = netopt.Problem(
        netopt.Network(pairs, range(sites)),
        list(zip(chances, prices, strict=True)),
        1,
        lengths=rng.integers(1, [2, 30][seed % 2], len(pairs)),
        terminals=range(rng.integers(2, sites)) if seed % 5 < 2 else None,
        node_p=rng.choice([1, 1, 1, 0.9, 0], sites) if seed % 7 < 2 else None,
        existing={0: 1} if seed % 13 < 3 else None,
    )
    design = netopt.evaluate(problem, rng.choice(every_design(problem), 5))
    pick = design.reliability.argmax()
    goals = [{}, {"budget": design.cost[pick]}, {"min_reliability": design.reliability[pick]}]
    return problem.replace(**goals[rng.integers(3)])


@pytest.mark.parametrize("first_seed", range(0, 300, 100))
def test_extreme_chances_prices_and_floors(first_seed):
    for seed in range(first_seed, first_seed + 100):
        assert_sound(extreme_problem(seed))


def test_a_design_with_dominated_types_is_not_taken_for_optimal():
    types = [(0.9999, 1000), (0.9998, 1001), (0.9997, 1003)]
    problem = netopt.Problem([(n, n + 1) for n in range(999)], types, 0.5, lengths=1)
    assert prove(problem, [3] * 100 + [2] * 7 + [1] * 892) == (True, 999_000, 999_000)


def test_a_floor_of_one():
    problem = netopt.load_problem(Path(__file__).with_name("faults") / "floor-one.json")
    assert prove(problem) == (True, 405, 405)
    assert netopt.optimize(problem, method="branch-and-bound", seed=1).cost == 405


@given(problems())
@few_examples
def test_status_and_bound_from_optimize(problem):
    optimum = best_by_enumeration(problem)
    result = netopt.optimize(problem, method="branch-and-bound", seed=1)
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    assert result.lower_bound == close(optimum, 1e-9)
    assert (result.cost, result.reliability) == close(
        brute_force_design(problem, result.levels)[:2]
    )


def test_a_spur_can_be_optimal():
    links = [*complete(4), (0, 4), (1, 4)]
    problem = netopt.Problem(links, [(0.95, 1)], 0.9, lengths=[1] * 6 + [50, 60])
    result = netopt.optimize(problem, method="branch-and-bound", seed=1)
    assert (result.status, result.cost) == ("optimal", 54)


@pytest.mark.parametrize(
    ("floor", "cost"),
    [(0.999, 5522), (0.995, 4352), (0.99, 3754), (0.95, 2634), (0.9, 2184), (0.85, 1904)],
)
@pytest.mark.unsanitized
def test_five_node_at_every_floor(floor, cost):
    problem = netopt.load_example("five-node").replace(min_reliability=floor)
    assert prove(problem)[2] == cost
    assert netopt.optimize(problem, seed=1).cost == cost


@pytest.mark.unsanitized
def test_a_stopped_search_has_a_rising_bound_and_claims_nothing():
    problem = scattered(9, terminals=range(8))
    proof_starts = len(netopt.optimize(problem, seed=1).history)
    early, late = (
        netopt.optimize(
            problem, method="branch-and-bound", seed=1, generations=proof_starts + passes
        )
        for passes in (0, 2)
    )
    assert (early.status, late.status) == ("feasible", "feasible")
    assert 0 < early.lower_bound < late.lower_bound < late.cost


def test_the_link_count_bound_against_every_graph_on_six_nodes():
    for p in (0.7, 0.9, 0.99):
        problem = netopt.Problem(complete(6), [(p, 1)], 0.5, lengths=1)
        found = netopt.evaluate(problem, list(itertools.product((0, 1), repeat=15)))
        for links in range(5, 11):
            best = found.reliability[found.cost == links].max()
            assert prove(problem.replace(min_reliability=best))[2] == links

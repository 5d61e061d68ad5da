"""Floors that some sites cannot reach, against the oracle and enumeration."""

import numpy as np
import pytest
from proving import assert_searches_agree_with_enumeration, assert_sound
from shapes import close, complete, every_design

import netopt
from netopt.testing import brute_force_feasible


def lane(**goal):
    """A ring through the hub, with a lane to a farm."""
    links = [("hub", "a"), ("a", "b"), ("b", "hub"), ("b", "farm")]
    return netopt.Problem(links, [(0.99, 1)], lengths=[1, 1, 1, 1], sources=["hub"], **goal)


def test_a_site_out_of_reach_is_allowed_what_it_cannot_avoid():
    result = netopt.optimize(lane(min_site_reliability=0.999, where_possible=True), seed=1)
    assert (result.status, result.cost) == ("feasible", 4)
    assert result.relaxed == close({"farm": 1 - 0.99 * (1 - 0.01 * (1 - 0.99**2))})


def test_otherwise_the_obstacle_names_it_and_its_best():
    result = netopt.optimize(lane(min_site_reliability=0.999), seed=1)
    assert (result.status, result.relaxed) == ("infeasible", {})
    assert "'farm'" in result.obstacle
    assert "0.9898" in result.obstacle


def test_a_link_that_no_design_avoids_is_no_single_failure():
    problem = lane(no_single_failure=True)
    assert netopt.optimize(problem, seed=1).status == "infeasible"
    assert netopt.optimize(problem.replace(where_possible=True), seed=1).cost == 4


def test_it_needs_something_to_relax():
    with pytest.raises(netopt.InputError, match="where_possible is for"):
        lane(min_reliability=0.9, where_possible=True)


def sparse_problem(seed):
    rng = np.random.default_rng(seed)
    sites = int(rng.integers(4, 7))
    types = [[(0.99, 1)], [(0.9, 1), (0.99, 2)]][rng.integers(2)]
    tree = [(int(rng.integers(site)), site) for site in range(1, sites)]
    pairs = [*tree, *rng.permutation(complete(sites))[: rng.integers(1, 3)].tolist()]
    bans = rng.random() < 0.3
    return netopt.Problem(
        netopt.Network(pairs, range(sites)),
        types,
        lengths=rng.integers(1, 10, len(pairs)),
        cost_factors=rng.choice([1, 0.5, 3], len(pairs)),
        sources=range(rng.integers(1, 3)),
        terminals=[sites - 2, sites - 1] if rng.random() < 0.4 else None,
        node_p=rng.choice([1, 0.995], sites) if rng.random() < 0.25 else None,
        risks=[netopt.Risk(0.004, [0, len(pairs) - 1])] * (rng.random() < 0.3),
        min_site_reliability=None if bans and seed % 2 else rng.choice([0.985, 0.9993, 0.99997]),
        no_single_failure=bans,
        where_possible=True,
    )


@pytest.mark.parametrize("first_seed", [0, 25])
def test_sparse_problems_are_solved_as_by_enumeration(first_seed):
    for seed in range(first_seed, first_seed + 25):
        problem = sparse_problem(seed)
        every = every_design(problem)
        feasible = netopt.evaluate(problem, every).feasible
        for row in {len(every) - 1, seed * 37 % len(every), int(feasible.argmax())}:
            assert brute_force_feasible(problem, every[row]) == feasible[row]
        assert_sound(problem)
        assert_searches_agree_with_enumeration(problem, ["memetic", "branch-and-bound"])

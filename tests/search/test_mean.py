"""Designs for the mean of the sites, against the oracle and enumeration."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from proving import (
    assert_any_start_gives_the_truth,
    assert_searches_agree_with_enumeration,
    assert_sound,
)
from shapes import close, complete, every_design, few_examples

import netopt
from netopt.model.problem import fingerprint
from netopt.testing import (
    brute_force_design,
    brute_force_feasible,
    brute_force_mean,
    designs,
    problems,
)

BURIED = netopt.LinkType(unit_cost=2, unit_failure_rate=2, repair_hours=20)
AERIAL = netopt.LinkType(unit_cost=1, unit_failure_rate=12, repair_hours=12)
TOWNS = {"hub": (0, 0), "city": (10, 0), "town": (10, 8), "hamlet": (-30, 0)}


def towns(**goal):
    weights = {"city": 900, "town": 99, "hamlet": 1}
    return netopt.Problem.from_coordinates(
        TOWNS, [AERIAL], sources=["hub"], weights=weights, **goal
    )


def tight_problem(seed):
    """Its floors and its budget are just those of one of its designs, in every mix."""
    rng = np.random.default_rng(seed)
    types = [[BURIED], [AERIAL, BURIED], [(0.99999, 1)], [(0.8, 2), (1, 5)]][rng.integers(4)]
    sites = int(rng.integers(3, 7))
    pairs = rng.permutation(complete(sites) * 2)[: 9 if len(types) == 1 else 6]
    duct = netopt.Risk(0.02, [0, 1], [sites - 1] * (rng.random() < 0.3))
    problem = netopt.Problem(
        netopt.Network(pairs, range(sites)),
        types,
        lengths=rng.integers(1, 10, len(pairs)),
        terminals=[sites - 2, sites - 1] if rng.random() < 0.25 else None,
        node_p=rng.choice([1, 0.99], sites) if rng.random() < 0.25 else None,
        existing={0: 1} if rng.random() < 0.25 else None,
        sources=range(rng.integers(1, 3)),
        risks=[duct] * (rng.random() < 0.4),
        weights=[*rng.choice([0, 1, 30, 1000], sites - 1), 5] if rng.random() < 0.7 else None,
        min_mean_reliability=0,
    )
    density = rng.choice([0.3, 0.75])
    levels = rng.integers(1, len(types) + 1, len(pairs)) * (rng.random(len(pairs)) < density)
    levels[0] = max(levels[0], 1)
    design = netopt.evaluate(problem, levels)
    mean, whole = (side[0] * (1 - 1e-12) for side in (design.mean_reliability, design.reliability))
    goal = {
        "max_degree": [None, None, 3, {sites - 1: 1}][rng.integers(4)],
        "no_single_failure": bool(rng.random() < 0.1),
        "min_site_reliability": {sites - 1: 0.7} if rng.random() < 0.25 else None,
        "min_reliability": whole if rng.random() < 0.3 else None,
        "min_mean_reliability": mean,
    }
    kind = rng.integers(5)
    if kind < 2:
        goal |= {"maximize": "mean", "min_mean_reliability": mean if rng.random() < 0.2 else None}
    if kind < 3:
        goal["budget"] = design.cost[0]
    return problem.replace(**goal)


def assert_judged_as_by_the_oracle(problem, levels):
    found = netopt.evaluate(problem, levels)
    assert [column[0] for column in found[:3]] == close(list(brute_force_design(problem, levels)))
    mean = found.mean_reliability[0], found.mean_unreliability[0]
    assert mean == close(brute_force_mean(problem, levels))
    tolerance = 1e-9 if found.feasible[0] else -1e-9
    assert brute_force_feasible(problem, levels, tolerance) == found.feasible[0]


odd_problems = st.booleans().flatmap(lambda b: problems(planning=True, mean=True, budget=b))


@given(odd_problems, st.data())
def test_evaluate_gives_both_figures_and_checks_both_floors(problem, data):
    for _ in range(3):
        assert_judged_as_by_the_oracle(problem, data.draw(designs(problem)))


@few_examples
@given(odd_problems)
def test_odd_problems_are_solved_as_by_enumeration(problem):
    assert_sound(problem)
    assert_searches_agree_with_enumeration(problem, ["memetic", "branch-and-bound", "ga", "greedy"])


@pytest.mark.parametrize("first_seed", [0, 40])
def test_tight_problems_are_solved_as_by_enumeration(first_seed):
    for seed in range(first_seed, first_seed + 40):
        problem = tight_problem(seed)
        every = every_design(problem)
        assert_judged_as_by_the_oracle(problem, every[seed * 37 % len(every)])
        assert_sound(problem)
        others = ["branch-and-bound", "ga", "greedy"]
        assert_searches_agree_with_enumeration(problem, ["memetic", others[seed % 3]])


@pytest.mark.parametrize("seed", [193, 338])
def test_a_relay_with_a_weight_is_no_terminal_to_the_bound_for_the_whole(seed):
    assert_sound(tight_problem(seed))


def test_proofs_hold_from_any_start():
    assert sum(assert_any_start_gives_the_truth(tight_problem(s)) for s in range(100, 130)) > 60


@pytest.mark.parametrize(
    ("budget", "left_out", "links"),
    [(10, ("town", "hamlet"), 1), (18, ("hamlet",), 2), (31, ("hamlet",), 3), (61, (), 4)],
)
def test_a_budget_connects_the_many_and_protects_them_before_it_reaches_the_few(
    budget, left_out, links
):
    result = netopt.optimize(towns(budget=budget, maximize="mean"), seed=1)
    assert (result.status, result.unconnected, len(result.links)) == ("feasible", left_out, links)
    assert (result.reliability == 0) == bool(left_out)
    sites = netopt.site_reliability(result.to_network())
    assert (result.mean.unreliability, result.mean.exact) == (close(sites.mean_unreliability), True)


def test_a_budget_that_connects_nobody_says_what_the_first_customer_costs():
    result = netopt.optimize(towns(budget=9, maximize="mean"))
    assert result.status == "infeasible"
    assert result.obstacle.endswith("connects any customer; the cheapest connection costs 10")


def test_a_mean_out_of_reach_is_proved_so():
    result = netopt.optimize(towns(min_mean_reliability="1 s/year"))
    assert result.status == "infeasible"
    assert "the mean comes to 0.9" in result.obstacle


def test_a_sampled_or_bounded_mean_is_not_called_exact():
    problem = netopt.Problem(
        complete(22), [(0.2, 1)], lengths=1, sources=[0], min_mean_reliability=0.9
    )
    found = netopt.evaluate(problem, np.ones(len(problem.lengths)), seed=1)
    sites = netopt.site_reliability(problem.network, 0.2, method="monte-carlo", seed=2)
    assert (found.exact[0], found.feasible[0]) == (False, True)
    assert found.mean_unreliability[0] == pytest.approx(sites.mean_unreliability, rel=0.1)


def test_the_goal_survives_files_pickles_and_checkpoints(tmp_path):
    problem = towns(budget=31, maximize="mean", min_mean_reliability=0.5)
    keywords = {"seed": 1, "checkpoint": tmp_path / "search.json"}
    netopt.optimize(problem, generations=1, **keywords)
    result = netopt.optimize(problem, generations=3, **keywords)
    assert result == netopt.optimize(problem, generations=3, seed=1)
    netopt.save(result, tmp_path / "result.json")
    assert (
        netopt.load_result(tmp_path / "result.json") == result == pickle.loads(pickle.dumps(result))
    )
    changes = {"weights": {"city": 1}}, {"maximize": "all"}, {"min_mean_reliability": None}
    assert len({fingerprint(problem.replace(**c)) for c in ({}, *changes)}) == 4


def test_a_budget_and_a_floor_for_the_mean_take_each_others_place():
    least_cost = towns(budget=31, maximize="mean").replace(min_mean_reliability=0.9)
    assert least_cost == towns(min_mean_reliability=0.9)
    assert least_cost.replace(budget=31, maximize="mean") == towns(budget=31, maximize="mean")
    assert towns(budget=31, maximize="mean").replace(min_reliability=0.9) == towns(
        min_reliability=0.9
    )
    runs = netopt.optimize_many(least_cost, [0], floors=[0.5, 0.95], workers=1)
    assert [len(run.unconnected) for run in runs] == [2, 1]


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ({"maximize": "mean", "min_reliability": 0.9}, "needs a budget"),
        ({"maximize": "means", "budget": 1}, "did you mean 'mean'"),
        ({"maximize": "mean", "budget": 1, "sources": None}, "the mean needs sources"),
        ({"min_mean_reliability": "5 min"}, "such as '5 min/year'"),
        ({"min_reliability": "5 km/year"}, "such as '5 min/year'"),
        ({"min_site_reliability": "1,000 min/year"}, "mark for the thousands"),
        ({"min_site_reliability": "400 days/year"}, "between none and all"),
    ],
)
def test_a_goal_that_cannot_be_honoured_is_refused(goal, message):
    with pytest.raises(netopt.InputError, match=message):
        netopt.Problem.from_coordinates(TOWNS, [AERIAL], **{"sources": ["hub"]} | goal)


@pytest.mark.parametrize(
    "text", ["30 min/year", "0,5 h a year", "2.5 Minutes per month", "1800s/yr"]
)
def test_every_floor_may_be_a_downtime(text):
    problem = towns(
        min_reliability=text, min_mean_reliability=text, min_site_reliability={"city": text}
    )
    floors = (
        problem.min_reliability,
        problem.min_mean_reliability,
        problem.min_site_reliability["city"],
    )
    assert [(1 - floor) * 525_960 for floor in floors] == close([30] * 3, 1e-9)


@pytest.mark.parametrize(
    "goal", [{"budget": 90, "maximize": "mean"}, {"min_mean_reliability": 0.5}]
)
def test_the_front_is_that_of_cost_against_the_mean(goal):
    problem = towns(**goal)
    front = netopt.pareto(problem, seed=1)
    every = netopt.evaluate(problem, every_design(problem))
    for result in front:
        best = every.mean_unreliability[every.cost <= result.cost * (1 + 1e-12)].min()
        assert result.mean.unreliability == close(best)
    assert all(a.mean.value < b.mean.value for a, b in itertools.pairwise(front))
    assert [len(result.unconnected) for result in front[:2] + front[-1:]] == [2, 1, 0]


def ring_problem(sites, hubs, seed):
    """Its floor is that of a ring of about a quarter of the sites."""
    points = np.random.default_rng(seed).uniform(0, 100, (sites, 2))
    fibre = netopt.LinkType(unit_cost=1, unit_failure_rate=0.003, repair_hours=14)
    return netopt.Problem.from_coordinates(
        points,
        [fibre],
        sources=range(hubs),
        min_site_reliability=1 - (135 * 0.003 * 14 / 8766) ** 2,
        max_degree={site: 12 // hubs if site < hubs else 2 for site in range(sites)},
    )


@pytest.mark.parametrize(("hubs", "seed"), [(1, 0), (2, 1), (3, 2)])
def test_rings_through_hubs_are_split_until_they_are_short_enough(hubs, seed):
    result = netopt.optimize(ring_problem(24, hubs, seed), generations=2, seed=1)
    assert result.feasible
    degrees = np.bincount(result.to_network().ends.ravel())
    assert degrees[hubs:].tolist() == [2] * (24 - hubs)
    assert degrees[:hubs].sum() >= 4

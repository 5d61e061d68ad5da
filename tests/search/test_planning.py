"""Designs with rates, risks, sources and promises to sites, against the oracle and enumeration."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from proving import (
    assert_any_start_gives_the_truth,
    assert_searches_agree_with_enumeration,
    assert_sound,
)
from shapes import (
    FIBRE_TYPES,
    close,
    complete,
    every_design,
    few_examples,
    grid,
    heuristic_alone,
    scattered,
)

import netopt
from netopt.errors import OutOfTimeError
from netopt.model.compiled import compiled
from netopt.search.optimize import METHODS
from netopt.testing import brute_force_design, brute_force_feasible, designs, problems

BURIED = netopt.LinkType(unit_cost=2, unit_failure_rate=2, repair_hours=20, name="buried")
AERIAL = netopt.LinkType(unit_cost=1, unit_failure_rate=12, repair_hours=12, name="aerial")


def tight_plan(seed):
    """Its floors are just those of one of its designs, so most requirements bind."""
    rng = np.random.default_rng(seed)
    types = [[BURIED], [AERIAL, BURIED], [(0.999, 1)], [(0.9, 2), (1, 5)]][rng.integers(4)]
    sites = int(rng.integers(3, 6))
    pairs = rng.permutation(complete(sites) * 2)[: 9 if len(types) == 1 else 6]
    risks = [
        netopt.Risk(
            rng.choice([0.001, 0.02]),
            rng.choice(len(pairs), 2, replace=False).tolist(),
            [int(rng.integers(sites))] * (rng.random() < 0.2),
        )
        for _ in range(rng.integers(3))
    ]
    sources = list(range(rng.integers(3)))
    problem = netopt.Problem(
        netopt.Network(pairs, range(sites)),
        types,
        0.5,
        lengths=rng.integers(1, 10, len(pairs)),
        terminals=[sites - 2, sites - 1] if rng.random() < 0.25 else None,
        node_p=rng.choice([1, 0.99], sites) if rng.random() < 0.25 else None,
        existing={0: 1} if rng.random() < 0.25 else None,
        sources=sources or None,
        risks=risks,
    )
    levels = rng.integers(1, len(types) + 1, len(pairs)) * (rng.random(len(pairs)) < 0.75)
    levels[0] = max(levels[0], 1)
    design = netopt.evaluate(problem, levels)
    goal = {
        "max_degree": [None, None, 3, {sites - 1: 2}][rng.integers(4)],
        "no_single_failure": bool(rng.random() < 0.3),
    }
    if sources and rng.random() < 0.7:
        p = compiled(problem).reliabilities_of(levels.astype(np.uint8))
        floors = netopt.site_reliability(problem.network, p).value * (1 - 1e-9)
        promised = {site: floors[site] for site in problem.network.terminals}
        goal["min_site_reliability"] = promised if rng.random() < 0.5 else min(promised.values())
    kind = rng.integers(3)
    if kind == 0:
        return problem.replace(budget=design.cost[0], **goal)
    is_enough = kind == 1 and (goal["no_single_failure"] or "min_site_reliability" in goal)
    return problem.replace(
        min_reliability=None if is_enough else design.reliability[0] * (1 - 1e-9), **goal
    )


def assert_judged_as_by_the_oracle(problem, levels):
    found = netopt.evaluate(problem, levels)
    assert [column[0] for column in found[:3]] == close(list(brute_force_design(problem, levels)))
    tolerance = 1e-9 if found.feasible[0] else -1e-9
    assert brute_force_feasible(problem, levels, tolerance) == found.feasible[0]


@given(st.data(), st.booleans())
def test_evaluate_checks_every_requirement(data, budget):
    problem = data.draw(problems(planning=True, budget=budget))
    for _ in range(3):
        assert_judged_as_by_the_oracle(problem, data.draw(designs(problem)))


def test_evaluate_agrees_with_the_oracle_where_requirements_bind():
    verdicts = []
    for seed in range(60):
        problem = tight_plan(seed)
        every = every_design(problem)
        feasible = netopt.evaluate(problem, every).feasible
        for some in (every[feasible], every[~feasible]):
            for levels in some[len(some) // 2 :: 1 + len(some) // 4]:
                assert_judged_as_by_the_oracle(problem, levels)
        verdicts.append(feasible.any())
    assert 30 < sum(verdicts) < 60


@few_examples
@given(st.booleans().flatmap(lambda budget: problems(planning=True, budget=budget)))
def test_odd_problems_are_solved_as_by_enumeration(problem):
    assert_sound(problem)
    assert_searches_agree_with_enumeration(problem, ["memetic", "branch-and-bound", "ga", "greedy"])


@pytest.mark.parametrize("first_seed", [0, 30])
def test_tight_problems_are_solved_as_by_enumeration(first_seed):
    for seed in range(first_seed, first_seed + 30):
        problem = tight_plan(seed)
        assert_sound(problem)
        assert_searches_agree_with_enumeration(
            problem, ["memetic", ["branch-and-bound", "ga", "greedy"][seed % 3]]
        )


@pytest.mark.parametrize("first_seed", [0, 60])
def test_proofs_hold_from_poor_dear_and_infeasible_starts(first_seed):
    kinds = 0
    for seed in range(first_seed, first_seed + 60):
        problem = tight_plan(seed)
        if seed % 2 and problem.min_reliability is not None:
            dearest = compiled(problem).catalog.dearest_cost()
            budget = dearest * (0.3 + seed % 7 / 10)
            problem = problem.replace(budget=budget, min_reliability=problem.min_reliability)
        kinds += assert_any_start_gives_the_truth(problem)
    assert kinds > 180


@given(st.booleans().flatmap(lambda planning: problems(planning=planning, budget=True)))
def test_odd_proofs_hold_from_any_start(problem):
    assert_any_start_gives_the_truth(problem)


def test_a_design_over_the_budget_is_not_the_one_to_beat(tmp_path):
    faults = Path(__file__).with_name("faults")
    problem = netopt.load_problem(faults / "budget-and-floors.json")
    false_proof = shutil.copy(faults / "budget-and-floors-checkpoint.json", tmp_path)
    for checkpoint in (None, false_proof):
        result = netopt.optimize(problem, method="branch-and-bound", seed=1, checkpoint=checkpoint)
        assert (result.status, round(result.cost, 2)) == ("optimal", 296.84)
        assert brute_force_feasible(problem, result.levels)


def hubs_and_ducts(sites=9, **goal):
    points = np.random.default_rng(3).uniform(0, 0.3, (sites, 2))
    rate = {"failure_rate": 0.05, "repair_hours": 20}
    ducts = [
        netopt.Risk(links=[(0, 2), (0, 3), (0, 4)], name="north", **rate),
        netopt.Risk(links=[(1, 5), (1, 6)], **rate),
    ]
    problem = netopt.Problem.from_coordinates(points, [AERIAL, BURIED], 0.5)
    goal = {"min_reliability": None, "min_site_reliability": 0.999999, "max_degree": 3} | goal
    return problem.replace(sources=[0, 1], terminals=range(2, sites), risks=ducts, **goal)


def test_a_design_for_ducts_does_not_lean_on_one():
    twins = [("a", "b")] * 3
    duct = netopt.Risk(0.01, [0, 1])
    problem = netopt.Problem(twins, [(0.99, 1)], 0.999, lengths=[1, 2, 5])
    for method in METHODS:
        assert netopt.optimize(problem, method=method, seed=1, generations=20).cost == 3
        ducted = netopt.optimize(
            problem.replace(risks=[duct]), method=method, seed=1, generations=20
        )
        assert ducted.levels.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ({"no_single_failure": True}, "risk 'gorge' alone cuts 'c' off"),
        ({"min_site_reliability": 0.9999}, "site 'c' comes to 0.9989.* risk gorge"),
        ({"min_reliability": 0.9999}, "misses the target; its likeliest cut is risk gorge"),
        ({"no_single_failure": True, "max_degree": {"b": 1}}, "'b' cannot have a second link"),
        ({"min_reliability": 0.5, "max_degree": 1, "existing": [1, 1, 0, 0]}, "'a' has 2 existing"),
    ],
)
def test_an_impossible_goal_names_what_is_in_the_way(goal, words, tmp_path):
    links = [("a", "b"), ("a", "b"), ("a", "c"), ("b", "c")]
    gorge = netopt.Risk(1e-3, [2, 3], name="gorge")
    problem = netopt.Problem(links, [(0.999, 1)], lengths=1, sources=["a"], risks=[gorge], **goal)
    result = netopt.optimize(problem, seed=1)
    assert result.status == "infeasible"
    assert re.search(words, result.obstacle)
    netopt.save(result, tmp_path / "result.json")
    assert netopt.load_result(tmp_path / "result.json").obstacle == result.obstacle


def test_the_full_network_is_no_design_where_ports_are_limited():
    problem = netopt.Problem(complete(5), [(0.9, 1)], 0.99, lengths=1, max_degree=3)
    assert netopt.evaluate(problem.replace(max_degree=None), [1] * 10).feasible[0]
    assert netopt.optimize(problem, seed=1, generations=2).status == "not-found"
    assert netopt.optimize(problem, method="branch-and-bound", seed=1).status == "infeasible"


def test_trading_ports_for_reliability_comes_to_an_end():
    result = netopt.optimize(tight_plan(334), method="greedy", generations=0, seed=1)
    assert not result.feasible
    assert result.history[-1].evaluations < 20_000


def test_a_checkpoint_keeps_the_course_and_knows_its_promises(tmp_path):
    problem, path = hubs_and_ducts(), tmp_path / "search.json"
    netopt.optimize(problem, seed=2, generations=1, checkpoint=path)
    resumed = netopt.optimize(problem, generations=3, checkpoint=path)
    assert resumed.history == netopt.optimize(problem, seed=2, generations=3, threads=1).history
    for change in ({"max_degree": 4}, {"no_single_failure": True}, {"risks": []}):
        with pytest.raises(netopt.InputError, match="problem"):
            netopt.optimize(problem.replace(**change), checkpoint=path)


def test_every_design_of_a_front_keeps_the_promises():
    problem = hubs_and_ducts(min_site_reliability=0.9995)
    front = netopt.pareto(problem, points=4, seed=1, generations=1)
    assert len(front) >= 3
    assert front[0].cost == close(netopt.optimize(problem, seed=1).cost, 0.05)
    for result in front:
        assert netopt.evaluate(problem, result.levels).feasible[0]


def test_a_saved_design_has_the_figures_that_were_promised(tmp_path):
    result = netopt.optimize(hubs_and_ducts(), seed=1, generations=1)
    netopt.save(result, tmp_path / "design.json")
    sites = netopt.site_reliability(netopt.load_network(tmp_path / "design.json"))
    assert 0.5e-6 < sites.unreliability.max() <= 1e-6
    assert sites.mean_outages_a_year > 0
    assert netopt.load_result(tmp_path / "design.json").problem == result.problem


def test_a_steiner_tree_finds_its_junctions():
    """On a grid, the cheapest tree for the ends of a cross is the cross."""
    ends = [4, 36, 44, 76, 22, 58]
    problem = netopt.Problem(grid(9), [(0.9999, 1)], 0.9, lengths=1, terminals=ends)
    assert netopt.optimize(problem, seed=1, generations=1).cost == 16


def test_a_ring_of_sites_on_a_circle_goes_round_it():
    angles = np.random.default_rng(0).permutation(60) * 2 * np.pi / 60
    points = np.column_stack((np.cos(angles), np.sin(angles)))
    problem = netopt.Problem.from_coordinates(points, [(0.999, 1)], 0.99).replace(max_degree=2)
    assert netopt.optimize(problem, seed=1, generations=1).cost == close(120 * np.sin(np.pi / 60))


def test_a_small_search_stops_once_its_newcomers_agree():
    problem = netopt.load_example("five-node")
    with heuristic_alone():
        result = netopt.optimize(problem, seed=1)
    assert (result.cost, result.stopped_by) == (3754, "converged")
    assert len(result.history) < 8


def test_a_large_mesh_is_improved_through_windows():
    problem = scattered(150, FIBRE_TYPES, 0.97)
    result = netopt.optimize(problem, seed=1, generations=1)
    assert netopt.evaluate(problem, result.levels).feasible[0]
    assert result.cost < 0.85 * result.history[0].cost


def test_a_run_without_time_to_check_anything_claims_nothing(monkeypatch):
    def too_late(*_):
        raise OutOfTimeError("the time limit")

    monkeypatch.setattr("netopt.search.run.checked", too_late)
    result = netopt.optimize(hubs_and_ducts(), time_limit=1e-9, seed=1)
    assert (result.status, result.cost) == ("not-found", 0)
    assert "time ran out" in result.obstacle

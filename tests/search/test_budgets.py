"""Budgets that connect nothing, and fronts that have a budget."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapes import close, every_design, grid

import netopt
from netopt.model.compiled import compiled
from netopt.search.connection import cheapest_connection
from netopt.search.optimize import METHODS
from netopt.testing import brute_force_feasible, problems

STAR = [("hub", "a"), ("hub", "b"), ("hub", "c"), ("a", "b"), ("b", "c")]


@given(
    st.booleans().flatmap(lambda planning: problems(max_sites=6, planning=planning, budget=True))
)
def test_the_cheapest_connection_is_bracketed(problem):
    found = netopt.evaluate(problem, every_design(problem))
    truth = found.cost[found.reliability > 0].min(initial=math.inf)
    least, cost, levels = cheapest_connection(compiled(problem))
    assert least <= truth * (1 + 1e-12)
    assert truth <= cost <= 2 * least
    assert (netopt.evaluate(problem, levels).reliability[0] > 0) == (truth < math.inf)
    if len({*problem.terminals, *problem.sources}) == len(problem.nodes):
        assert least == close(truth)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [0, 7, 11.9])
def test_a_budget_that_connects_too_little_buys_no_design(method, budget):
    problem = netopt.Problem(STAR, [(0.99, 2), (0.9, 1)], budget=budget, lengths=[3, 4, 5, 9, 9])
    result = netopt.optimize(problem, method=method, seed=1)
    assert (result.status, result.feasible, result.gap) == ("infeasible", False, math.inf)
    assert result.obstacle.endswith("the cheapest connection costs 12")
    assert not netopt.evaluate(problem, result.levels).feasible[0]
    assert not brute_force_feasible(problem, result.levels)
    assert netopt.optimize(problem.replace(budget=12), seed=1).feasible


def test_among_relays_the_cost_of_a_connection_is_a_range():
    problem = netopt.Problem(grid(3), [(0.9, 1)], budget=3.5, lengths=1, terminals=[1, 3, 5, 7])
    guess, proof = (netopt.optimize(problem, method=m, seed=1) for m in METHODS[::3])
    assert "costs between 4 and" in guess.obstacle
    assert (guess.feasible, proof.status) == (False, "infeasible")


def test_no_budget_joins_what_no_candidate_does():
    problem = netopt.Problem([("a", "b"), ("b", "c"), ("d", "e")], [(0.9, 1)], budget=99, lengths=1)
    result = netopt.optimize(problem, seed=1)
    assert result.status == "infeasible"
    assert "2 pieces, and nothing joins 'd'" in result.obstacle


def test_a_front_ends_at_the_budget():
    problem = netopt.load_example("five-node").replace(budget=3000)
    front = netopt.pareto(problem, points=4, seed=1)
    found = netopt.evaluate(problem, [result.levels for result in front])
    assert (len(front), found.feasible.all()) == (4, True)
    best = netopt.optimize(problem, method="branch-and-bound", seed=1)
    assert front[-1].reliability == close(best.reliability)
    with pytest.warns(RuntimeWarning, match=r"0\.99 costs 3,754, which is over the problem's"):
        assert [r.cost for r in netopt.pareto(problem, floors=[0.9, 0.99], seed=1)] == [2184]
    assert netopt.pareto(problem.replace(budget=1), seed=1) == []

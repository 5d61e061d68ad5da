"""Problems like road maps, large enough to be searched in windows."""

import functools

import networkx as nx
import numpy as np
import pytest
from shapes import close, grid

import netopt
from netopt.analysis.stretches import Stretches

BURIED = netopt.LinkType(unit_cost=1, unit_failure_rate=0.003, repair_hours=14)
AERIAL = netopt.LinkType(unit_cost=0.6, unit_failure_rate=0.02, repair_hours=8)
SIDE, SITES = 30, 40


@functools.cache
def town():
    """A grid of streets, in which each site hangs on a drop."""
    rng = np.random.default_rng(1)
    streets = nx.convert_node_labels_to_integers(nx.Graph(grid(SIDE)), SITES)
    feet = rng.choice(list(streets), SITES, replace=False).tolist()
    links = [*enumerate(feet), *streets.edges]
    return netopt.Problem(
        links,
        [BURIED],
        lengths=[*rng.uniform(0.01, 0.1, SITES), *rng.uniform(0.1, 0.5, len(links) - SITES)],
        sources=[0, 1],
        terminals=range(2, SITES),
        weights=dict(zip(range(2, SITES), rng.integers(1, 200, SITES), strict=False)),
        min_site_reliability=0.99,
    )


GOALS = {
    "floors": {"min_site_reliability": 0.999997},
    "out of reach": {"min_site_reliability": 0.9999997, "where_possible": True},
    "two types": {"min_site_reliability": 0.999995, "link_types": [AERIAL, BURIED]},
    "all at once": {"min_site_reliability": None, "min_reliability": 0.99995},
    "mean floor": {"min_site_reliability": None, "min_mean_reliability": 0.999998},
    "budget": {"min_site_reliability": None, "budget": 45},
    "budget for the mean": {"min_site_reliability": None, "budget": 45, "maximize": "mean"},
    "no single failure": {"no_single_failure": True, "where_possible": True},
    "ports": {"min_site_reliability": 0.999997, "max_degree": 3},
    "ducts that exist": {
        "min_site_reliability": 0.999997,
        "existing": dict.fromkeys(range(300, 400), 1),
    },
    "hazards": {
        "min_site_reliability": 0.99999,
        "risks": [netopt.Risk(2e-5, range(first, first + 40, 2)) for first in (500, 900, 1300)],
        "where_possible": True,
    },
}


@pytest.mark.parametrize("goal", GOALS)
def test_every_goal_is_met_and_improved_on(goal):
    problem = town().replace(**GOALS[goal])
    result = netopt.optimize(problem, seed=1, generations=1)
    assert result.feasible
    assert len(result.links) > 150
    first, last = ((g.unreliability if problem.budget else g.cost) for g in result.history)
    assert last < first or not result.history[0].feasible

    network = result.to_network()
    sites = netopt.site_reliability(network, method="exact")
    allowed = 1 - (problem.min_site_reliability or 0)
    for site in problem.terminals:
        assert sites.unreliability[site] <= (allowed + result.relaxed.get(site, 0)) * (1 + 1e-6)
    assert sites.mean_unreliability <= (1 - (problem.min_mean_reliability or 0)) * (1 + 1e-6)
    assert netopt.reliability(network).value >= (problem.min_reliability or 0) - 1e-12
    assert result.cost <= (problem.budget or np.inf) * (1 + 1e-12)
    assert bool(result.relaxed) == (goal == "out of reach") or goal == "hazards"
    if problem.no_single_failure:
        assert max(link for stretch in Stretches(network).found for link in stretch.links) < SITES


def test_a_tree_is_cheaper_than_the_usual_approximation():
    problem = town().replace(sources=[0], terminals=range(1, SITES))
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (*ends, length) for ends, length in zip(problem.network.links, problem.lengths, strict=True)
    )
    usual = nx.approximation.steiner_tree(graph, range(SITES)).size("weight")
    assert netopt.optimize(problem, seed=1, generations=1).cost < 0.97 * usual


def test_threads_and_checkpoints_do_not_change_the_result(tmp_path):
    problem, path = town().replace(**GOALS["floors"]), tmp_path / "search.json"
    whole = netopt.optimize(problem, seed=1, generations=2, threads=1)
    netopt.optimize(problem, seed=1, generations=1, threads=2, checkpoint=path)
    resumed = netopt.optimize(problem, generations=2, threads=2, checkpoint=path)
    assert resumed.levels.tolist() == whole.levels.tolist()


def test_without_where_possible_the_sites_out_of_reach_are_named():
    problem = town().replace(min_site_reliability=0.9999997)
    result = netopt.optimize(problem, seed=1)
    relaxed = netopt.optimize(problem.replace(where_possible=True), generations=0).relaxed
    assert result.status == "infeasible"
    assert f"{len(relaxed)} sites cannot reach the target: {next(iter(relaxed))} comes to" in (
        result.obstacle
    )


def test_hubs_are_found_among_many_that_are_nearly_alike():
    """Shortest paths would take a relay for each pair of terminals."""
    rng = np.random.default_rng(2)
    graph = nx.gnp_random_graph(150, 0.2, seed=2)
    lengths = [100 * (1 + (a < 12) + (b < 12)) + rng.normal(0, 5) for a, b in graph.edges]
    problem = netopt.Problem(graph, [(1 - 1e-7, 1)], 0.5, lengths=lengths, terminals=range(12))
    nx.set_edge_attributes(graph, dict(zip(graph.edges, lengths, strict=True)), "weight")
    usual = nx.approximation.steiner_tree(graph, range(12)).size("weight")
    assert netopt.optimize(problem, seed=1).cost < 0.87 * usual


def test_a_plain_problem_may_have_thousands_of_sites():
    lengths = np.random.default_rng(1).uniform(1, 2, len(grid(40)))
    problem = netopt.Problem(grid(40), [(1 - 1e-7, 1)], 0.5, lengths=lengths)
    graph = nx.Graph()
    graph.add_weighted_edges_from((*ends, w) for ends, w in zip(grid(40), lengths, strict=True))
    least = nx.minimum_spanning_tree(graph).size("weight")
    assert netopt.optimize(problem, seed=1, generations=1).cost == close(least, 2e-3)

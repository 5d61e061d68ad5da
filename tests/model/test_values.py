import math
import pickle

import networkx as nx
import numpy as np
import pytest
from shapes import CHAPTER_TYPES, TRIANGLE, close, scattered

import netopt
from netopt import LinkType, Network, Problem


def test_all_pairs_come_in_order_with_unrounded_lengths():
    problem = Problem.from_coordinates({"a": (0, 0), "b": (1, 1), "c": (0, 3)}, CHAPTER_TYPES, 0.9)
    assert problem.links == (("a", "b"), ("a", "c"), ("b", "c"))
    assert problem.lengths.tolist() == [math.sqrt(2), 3, math.sqrt(5)]


def test_great_circles():
    points = [(0, 0), (90, 0), (0, 90), (180, 0)]
    quarters = (
        Problem.from_coordinates(points, CHAPTER_TYPES, 0.9, geographic=True).lengths / 6371.0088
    )
    assert quarters * 2 / math.pi == close([1, 1, 2, 1, 1, 1])


def test_an_infinite_distance_is_no_candidate():
    problem = Problem.from_distances(
        [[0, 1, math.inf], [1, 0, 2], [math.inf, 2, 0]], CHAPTER_TYPES, 0.5
    )
    assert (problem.links, problem.lengths.tolist()) == (((0, 1), (1, 2)), [1, 2])


def test_from_networkx_takes_lengths_or_positions_and_drops_loops():
    graph = nx.MultiGraph([(1, 2, {"km": 7}), (1, 2, {"km": 8}), (2, 2)])
    assert Problem.from_networkx(graph, CHAPTER_TYPES, 0.5, length="km").lengths.tolist() == [7, 8]
    nx.set_node_attributes(graph, {1: (0, 0), 2: (3, 4)}, "pos")
    assert Problem.from_networkx(graph, CHAPTER_TYPES, 0.5).lengths.tolist() == [5, 5]


def test_a_stated_distance_comes_before_positions_whose_unit_is_unknown():
    graph = nx.Graph([(1, 2, {"dist": 420})])
    nx.set_node_attributes(graph, {1: (0, 0), 2: (3, 4)}, "pos")
    assert Problem.from_networkx(graph, CHAPTER_TYPES, 0.5).lengths.tolist() == [420]


def test_replace_changes_what_it_is_told_to_and_switches_goals():
    problem = scattered(5, terminals=[0, 1], node_p=0.99, existing={(0, 1): 1})
    budgeted = problem.replace(budget=100)
    assert (budgeted.min_reliability, budgeted.terminals) == (None, (0, 1))
    assert budgeted.replace(min_reliability=0.95) == problem
    assert problem.replace(terminals=None, node_p=None, existing=None) == scattered(5)
    assert problem.replace(node_p=1).network.node_p is None


def test_a_design_as_a_networkx_graph():
    result = netopt.optimize(scattered(6), generations=0, seed=1)
    graph = result.to_networkx()
    assert graph.size("cost") == close(result.cost)
    assert netopt.reliability(graph, "reliability").value == close(result.reliability)


def test_values_are_frozen_and_share_nothing_with_their_arguments():
    lengths = np.ones(3)
    problem = Problem(TRIANGLE, CHAPTER_TYPES, 0.9, lengths=lengths)
    lengths[0] = 5
    for value in (problem, pickle.loads(pickle.dumps(problem))):
        assert value.lengths[0] == 1
        with pytest.raises(AttributeError):
            value.min_reliability = 0.5
        with pytest.raises(ValueError, match="read-only"):
            value.network.ends[0, 0] = 99


def test_everything_public_pickles():
    problem = scattered(4, floor=0.9)
    result = netopt.optimize(problem, generations=0, seed=1)
    values = [problem, problem.network, LinkType(0.9, 1), netopt.GAParams(), result, result.links]
    for value in [*values, netopt.reliability(TRIANGLE, 0.9), netopt.optimize, netopt.InputError]:
        copy = pickle.loads(pickle.dumps(value))
        assert (copy, hash(copy)) == (value, hash(value))
    assert pickle.loads(pickle.dumps(netopt.evaluate(problem, result.levels))).cost == result.cost


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LinkType(99.9, 1), "percentage"),
        (lambda: LinkType(0.9, -1), "negative"),
        (lambda: LinkType(0.9, math.inf), "finite"),
        (lambda: netopt.GAParams(population_size=1), "at least 2"),
        (lambda: Network(TRIANGLE, ["a", "b"]), "link 1 names the unknown node 'c'"),
        (lambda: Network(TRIANGLE, [*"abca"]), "duplicate node 'a'"),
        (lambda: Network(TRIANGLE, notes=3), "notes must be a list"),
        (lambda: Network(TRIANGLE, link_attributes=3), "link_attributes must be a mapping"),
        (lambda: Network(nx.path_graph(2), node_attributes={"a": 3}), "'a' must be a list"),
        (lambda: scattered(4, nodes=4), "nodes must be a list"),
        (lambda: scattered(4, no_single_failure=np.ones(2)), "true or false"),
        (lambda: netopt.pareto(scattered(4), floors=0.9), "floors must be a list"),
        (lambda: netopt.optimize_many(scattered(4), floors="0.9"), "floors must be a list"),
        (lambda: scattered(4, floor=None), "needs a goal"),
        (lambda: scattered(4, []), "no link type"),
        (lambda: scattered(4, min_reliabilty=0.9), "did you mean 'min_reliability'"),
        (lambda: scattered(4, existing={(0, 1): 4}), "level 4"),
        (lambda: scattered(4, links=[(0, 1)], existing={(0, 2): 1}), "not a candidate"),
        (lambda: scattered(4, links=[(0, 1), (1, 0)], existing={(0, 1): 1}), "parallel"),
        (lambda: scattered(4, links=[(0, 0)]), "to itself"),
        (lambda: scattered(1), "no candidate links"),
        (lambda: scattered(4, geographic=True), "not degrees"),
        (lambda: Problem(TRIANGLE, CHAPTER_TYPES, 0.9), "no length"),
        (
            lambda: Problem.from_coordinates([(0, 0), (1, math.nan)], CHAPTER_TYPES, 0.9),
            "have none: 1",
        ),
        (lambda: Problem.from_distances([[0, 1], [2, 0]], CHAPTER_TYPES, 0.9), "not symmetric"),
        (lambda: Problem.from_distances([[0, -1], [-1, 0]], CHAPTER_TYPES, 0.9), "negative"),
        (lambda: Problem.from_networkx(nx.DiGraph(TRIANGLE), CHAPTER_TYPES, 0.9), "to_undirected"),
    ],
)
def test_bad_values(make, message):
    with pytest.raises(netopt.InputError, match=message):
        make()


@pytest.mark.parametrize("make", [lambda: scattered(1001), lambda: scattered(3, [(0.9, 1)] * 256)])
def test_limits(make):
    with pytest.raises(netopt.LimitError):
        make()


def test_the_most_link_types_work_in_every_method():
    problem = scattered(3, [(level / 256, level) for level in range(1, 256)])
    for method in ("ga", "memetic", "branch-and-bound"):
        assert netopt.optimize(problem, method=method, generations=3, seed=1).feasible

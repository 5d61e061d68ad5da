import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from shapes import TRIANGLE, close, complete, grid, random_network, ring

import netopt
from netopt.testing import brute_force, check_reliability, networks

ENGINES = ["auto", "exact", "backtracking", "frontier", "subsets"]


def assert_equals_truth(result, truth):
    assert result.exact
    assert result.value == close(truth.value)
    assert result.unreliability == close(truth.unreliability)
    assert result.low == result.high == result.value


@given(networks(max_nodes=7, max_links=11))
def test_every_engine_equals_enumeration(network):
    truth = brute_force(network)
    for method in ENGINES:
        assert_equals_truth(netopt.reliability(network, method=method), truth)


@given(networks(max_links=9, failing_nodes=True))
def test_failing_nodes_equal_enumeration(network):
    truth = brute_force(network)
    for method in ("exact", "frontier", "subsets"):
        assert_equals_truth(netopt.reliability(network, method=method), truth)


@pytest.mark.parametrize("method", ["backtracking", "frontier", "subsets"])
def test_laws(method):
    check_reliability(
        lambda network: netopt.reliability(network, method=method),
        failing_nodes=method != "backtracking",
        tolerance=1e-13,
        examples=60,
    )


@pytest.mark.parametrize("failing_nodes", [False, True])
def test_engines_agree_beyond_the_reach_of_enumeration(failing_nodes):
    for seed in range(150):
        network = random_network(seed, 7 + seed % 7, 16 + seed % 13, failing_nodes)
        expected = netopt.reliability(network, method="subsets").unreliability
        assert netopt.reliability(network, method="frontier").unreliability == close(expected)
        if not failing_nodes and seed % 13 < 5:
            assert netopt.reliability(network, method="backtracking").unreliability == close(
                expected
            )


def complete_graph_reliability(nodes, p):
    """Gilbert's recurrence, in exact arithmetic."""
    q = 1 - Fraction(p)
    joined = [None, Fraction(1)]
    for n in range(2, nodes + 1):
        cut = sum(math.comb(n - 1, k - 1) * joined[k] * q ** (k * (n - k)) for k in range(1, n))
        joined.append(1 - cut)
    return joined[nodes]


@pytest.mark.parametrize("p", [1e-6, 0.05, 0.9, 1 - 1e-9])
@pytest.mark.parametrize(
    ("method", "nodes"), [("subsets", 14), ("frontier", 9), ("backtracking", 6)]
)
def test_both_tails_keep_their_digits(method, nodes, p):
    truth = complete_graph_reliability(nodes, p)
    result = netopt.reliability(complete(nodes), p, method=method)
    assert result.value == close(float(truth))
    assert result.unreliability == close(float(1 - truth))


@pytest.mark.parametrize("method", ENGINES)
def test_unreliability_of_1e_minus_15(method):
    truth = float(1 - complete_graph_reliability(4, 1 - 1e-5))
    assert 1e-15 < truth < 1e-14
    assert netopt.reliability(complete(4), 1 - 1e-5, method=method).unreliability == close(truth)


@pytest.mark.parametrize(
    ("links", "value"),
    [(grid(10), 0.914321046795), (grid(12), 0.903002735137), (complete(12), 0.999999999880)],
)
def test_values_that_graphillion_gives(links, value):
    links = random.Random(1).sample(links, len(links))
    assert netopt.reliability(links, 0.9, method="exact").value == pytest.approx(value, abs=1e-11)


def test_a_long_ring_has_its_closed_form():
    nodes, p = 100_000, 1 - 1e-6
    expected = p**nodes + nodes * p ** (nodes - 1) * (1 - p)
    assert netopt.reliability(np.array(ring(nodes)), p).value == close(expected, 1e-9)


def test_a_long_ladder_between_two_corners():
    rungs, p = 20_000, 0.999
    q = 1 - p
    # The chances that the source reaches both nodes of a rung, or just a given one of them.
    both, top, bottom = p, q, 0
    for _ in range(rungs - 1):
        both, top, bottom = (
            both * (p * p + 2 * p * q * p) + (top + bottom) * p * p,
            (both * q + top) * p * q,
            (both * q + bottom) * p * q,
        )
    result = netopt.reliability(grid(rungs, 2), p, terminals=[0, 2 * rungs - 2], method="exact")
    assert result.value == close(both + top, 1e-9)


def test_hubs_and_chains_of_blocks_take_no_recursion():
    two_hubs = [(hub, leaf) for leaf in range(2, 30_000) for hub in (0, 1)]
    assert netopt.reliability(two_hubs, 0.999).value == close((1 - 1e-6) ** 29_998, 1e-9)
    beads = [(3 * n + a, 3 * n + b) for n in range(10_000) for a, b in complete(4)]
    bead = float(complete_graph_reliability(4, 0.99))
    assert netopt.reliability(beads, 0.99).value == close(bead**10_000, 1e-9)


def test_a_vanishing_reliability_is_zero_and_not_the_least_float():
    assert netopt.reliability([(n, n + 1) for n in range(20_000)], 0.9).value == 0


@pytest.mark.parametrize(
    "network",
    [
        TRIANGLE,
        iter(TRIANGLE),
        [[1, 2], [2, 3], [1, 3]],
        [(np.int64(1), 2), (2, 3), (1, 3)],
        np.array([[5, 0, 7], [7, 0, 9], [9, 0, 5]])[:, ::2],
        np.array(TRIANGLE),
        np.array([[0.0, 1], [1, 2], [2, 0]]),
        netopt.Network(TRIANGLE),
        nx.Graph(TRIANGLE),
        nx.MultiGraph([*TRIANGLE, ("a", "a")]),
    ],
)
def test_forms_of_network(network):
    assert float(netopt.reliability(network, 0.9)) == close(0.972)


@pytest.mark.parametrize(
    ("p", "value"),
    [
        (1, 1),
        (0, 0),
        ([1, 0, 1], 1),
        (np.array([1, 0, 0]), 0),
        (np.float32(0.5), 0.5),
        (np.full(3, 0.5, np.float32), 0.5),
        (np.array([0.5, 9, 0.5, 9, 0.5])[::2], 0.5),
        (np.full(3, 0.5, ">f8"), 0.5),
        (Fraction(1, 2), 0.5),
    ],
)
def test_forms_of_p(p, value):
    assert netopt.reliability(TRIANGLE, p).value == close(value)


def test_attributes_and_isolated_nodes_of_a_networkx_graph():
    graph = nx.MultiGraph([(1, 2, {"up": 0.9}), (1, 2, {"up": 0.8})])
    graph.nodes[1]["up"] = 0.5
    assert netopt.reliability(graph, "up", node_p="up").value == close(0.49)
    graph.add_node(3)
    assert netopt.reliability(graph, 0.9).value == 0
    assert netopt.reliability(graph, "up", terminals=[1, 2]).value == close(0.98)


def test_node_p_follows_whole_number_labels_and_not_the_order_of_links():
    assert netopt.reliability([(2, 1), (1, 0)], 1, terminals=[0, 1], node_p=[1, 1, 0.5]).value == 1


@pytest.mark.parametrize(
    ("links", "keywords", "message"),
    [
        (complete(40), {}, "too hard"),
        (grid(30), {}, "too hard"),
        (grid(13), {"max_memory": 4e6}, "memory limit of 4 MB"),
        (complete(22), {"max_memory": 4e6}, "memory limit"),
        (grid(15), {"time_limit": 0.05}, "time limit"),
    ],
)
def test_exact_refuses_what_is_past_a_limit(links, keywords, message):
    with pytest.raises(netopt.LimitError, match=message):
        netopt.reliability(links, 0.9, method="exact", **keywords)


def test_backtracking_says_that_it_cannot_fail_relays():
    with pytest.raises(netopt.InputError, match="cannot take failing nodes"):
        netopt.reliability(TRIANGLE, 0.9, terminals=["a", "b"], node_p=0.9, method="backtracking")
    all_terminal = netopt.reliability(TRIANGLE, 0.9, node_p=0.5, method="backtracking")
    assert all_terminal.value == close(0.972 / 8)


@pytest.mark.parametrize(
    ("network", "keywords", "message"),
    [
        (TRIANGLE, {"p": 99.9}, "99.9%"),
        (TRIANGLE, {"p": math.nan}, "between 0 and 1"),
        (TRIANGLE, {"p": [0.9, -0.1, 0.9]}, r"link 1 \('b' - 'c'\)"),
        (TRIANGLE, {"p": [0.9, None, 0.9]}, "link 1"),
        (TRIANGLE, {"p": [0.9, 0.9]}, "2 values where 3"),
        (TRIANGLE, {"p": np.full((3, 2), 0.5)}, "must be a number"),
        (TRIANGLE, {"p": None}, "p is missing"),
        (TRIANGLE, {"p": "weight"}, "no link has the attribute"),
        ([("Paris", "Rome")], {"terminals": ["Pariss"]}, "did you mean 'Paris'"),
        (TRIANGLE, {"terminals": "ab"}, "list of nodes"),
        (TRIANGLE, {"terminals": []}, "empty"),
        (TRIANGLE, {"node_p": {"z": 0.5}}, "unknown node"),
        (TRIANGLE, {"method": "montecarlo"}, "did you mean 'monte-carlo'"),
        (TRIANGLE, {"samples": 0}, "at least 1"),
        (TRIANGLE, {"rel_error": 5}, "below 1"),
        (TRIANGLE, {"seed": -1}, "at least 0"),
        (TRIANGLE, {"threads": 0}, "at least 1"),
        (TRIANGLE, {"time_limit": math.nan}, "greater than 0"),
        ([], {}, "no nodes"),
        ([(1, 2, 3)], {}, "link 0 must be a pair"),
        (["ab"], {}, "link 0 must be a pair"),
        ([(1, [2])], {}, "not hashable"),
        ([(1, (2, []))], {}, "not hashable"),
        ([(1, None)], {}, "cannot name a node"),
        (np.array([[1, math.nan]]), {}, "cannot name a node"),
        (np.ones((3, 3)), {}, "shape"),
        ("links.csv", {}, "load_network"),
        (nx.DiGraph(TRIANGLE), {}, "to_undirected"),
    ],
)
def test_bad_input(network, keywords, message):
    with pytest.raises(netopt.InputError, match=message):
        netopt.reliability(network, **({"p": 0.9} | keywords))


@pytest.mark.parametrize("links", [ring(500_001), np.zeros((1_000_001, 2), int)])
def test_size_limits(links):
    with pytest.raises(netopt.LimitError, match="more than the limit of"):
        netopt.reliability(links, 0.9)


@pytest.mark.parametrize("p", [0.5, [0.5, 0.25, 0.75, 1.0], (0.5, 0.25, 0.75, 0.0)])
def test_plain_lists_number_equal_labels_alike(p):
    # -1 and -2 have one hash, and the long labels are equal without being one object.
    long, same = ("a", 10**30), ("a", int("1" + "0" * 30))
    links = [(-1, -2), [-2, long], (same, -1), (-1, "-1")]
    found, truth = netopt.reliability(links, p), brute_force(netopt.Network(links, p=p))
    assert (found.value, found.unreliability) == close((truth.value, truth.unreliability))

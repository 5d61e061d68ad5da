"""The likeliest cuts, against trying every set of parts."""

import itertools
import math
import random

import networkx as nx
import pytest
from hypothesis import given
from shapes import close

import netopt
from netopt import Network, Risk
from netopt.analysis.cuts import CutFinder
from netopt.analysis.resources import make_control
from netopt.testing import networks


def parts_of(network):
    """Each part that can fail, with the chance that it does."""
    node_p = [1] * len(network.nodes) if network.node_p is None else network.node_p
    chances = {("link", at): 1 - p for at, p in enumerate(network.p)}
    chances |= {("node", node): 1 - p for node, p in zip(network.nodes, node_p, strict=True)}
    chances |= {("risk", id(risk)): risk.probability for risk in network.risks}
    return {part: chance for part, chance in chances.items() if chance}


def is_cut(network, parts):
    struck = [risk for risk in network.risks if ("risk", id(risk)) in parts]
    names = {name for risk in struck for name in risk.links}
    graph = nx.Graph()
    graph.add_nodes_from(network.nodes)
    for at, (a, b) in enumerate(network.links):
        if ("link", at) not in parts and names.isdisjoint((at, (a, b), (b, a))):
            graph.add_edge(a, b)
    graph.remove_nodes_from([node for kind, node in parts if kind == "node"])
    graph.remove_nodes_from([node for risk in struck for node in risk.nodes])
    starts = [node for node in network.sources or network.terminals[:1] if node in graph]
    reached = set().union(*(nx.node_connected_component(graph, node) for node in starts))
    return not reached.issuperset(network.terminals)


def all_cuts(network):
    parts, found = parts_of(network), {}
    for size in range(len(parts) + 1):
        for chosen in map(frozenset, itertools.combinations(parts, size)):
            if not any(cut <= chosen for cut in found) and is_cut(network, chosen):
                found[chosen] = math.prod(parts[part] for part in chosen)
    return found


def as_set(cut):
    groups = {"link": cut.links, "node": cut.nodes, "risk": map(id, cut.risks)}
    return frozenset((kind, part) for kind, group in groups.items() for part in group)


def check(network):
    truth = all_cuts(network)
    found = netopt.cuts(network, top=10_000)
    assert len(found) == len(truth)
    assert {as_set(cut): cut.probability for cut in found} == close(truth)
    first = [cut.probability for cut in netopt.cuts(network, top=4)]
    assert first == close(sorted(truth.values(), reverse=True)[:4])
    singles = CutFinder(network, make_control(None, 1, None)).single_points()
    assert {as_set(cut) for cut in singles} == {cut for cut in truth if len(cut) == 1}


@given(networks(max_links=7, failing_nodes=True, max_risks=2))
def test_cuts_are_all_minimal_sets_in_order(network):
    check(network)


@pytest.mark.parametrize("seed", range(30))
def test_cuts_of_meshes_with_sources_and_overlapping_risks(seed):
    rng = random.Random(seed)
    links = [(n, (n + 1) % 6) for n in range(6)] + [rng.sample(range(6), 2) for _ in range(2)]
    risks = [
        Risk(rng.random() ** 4, rng.sample(range(8), 2), rng.sample(range(6), seed % 2))
        for _ in range(2)
    ]
    network = Network(
        links,
        p=[1 - rng.random() ** 3 for _ in links],
        node_p={rng.randrange(6): 0.9},
        risks=risks,
        sources=rng.sample(range(6), seed % 3) or None,
        terminals=rng.sample(range(6), rng.randint(2, 4)),
    )
    check(network)


def test_a_grid_loses_its_corners_first_and_then_its_edges():
    found = netopt.cuts(nx.grid_2d_graph(12, 12), 0.99, top=60)
    # Three links cut off a node on the edge, or a corner with one of its two neighbours.
    assert [cut.size for cut in found] == [2] * 4 + [3] * (40 + 8) + [4] * 8


def test_the_first_cut_is_the_minimum_cut_of_a_dense_graph():
    rng, graph = random.Random(1), nx.gnm_random_graph(25, 150, seed=1)
    for _, _, data in graph.edges(data=True):
        data["p"] = rng.uniform(0.3, 0.99)
        data["capacity"] = -math.log(1 - data["p"])
    (among_all,), (between_two,) = (
        netopt.cuts(graph, "p", top=1, terminals=terminals) for terminals in (None, [3, 17])
    )
    assert -math.log(among_all.probability) == close(nx.stoer_wagner(graph, "capacity")[0])
    assert -math.log(between_two.probability) == close(nx.minimum_cut_value(graph, 3, 17))


def test_a_network_that_is_apart_has_the_empty_cut():
    assert netopt.cuts([(0, 1), (2, 3)], 0.9, node_p=0.9) == [netopt.Cut((), (), (), 1.0)]


def test_limits_are_kept_and_bad_arguments_named():
    grid = nx.grid_2d_graph(20, 20)
    with pytest.raises(netopt.LimitError, match="time limit"):
        netopt.cuts(grid, 0.9, top=10**9, time_limit=0.05)
    with pytest.raises(netopt.LimitError, match="memory"):
        netopt.cuts(grid, 0.9, top=10**9, max_memory=400_000)
    with pytest.raises(netopt.InputError, match="top must be at least 1"):
        netopt.cuts(grid, 0.9, top=0)

"""Unprotected links, against cutting each link in turn."""

import networkx as nx
import numpy as np
import pytest

import netopt
from netopt.analysis.stretches import Stretches


@pytest.mark.parametrize("seed", range(40))
def test_each_stretch_loses_just_what_a_cut_of_any_of_its_links_does(seed):
    rng = np.random.default_rng(seed)
    links = [(int(rng.integers(max(node - 3, 0), node)), node) for node in range(1, 14)]
    links += [tuple(rng.choice(14, 2, replace=False).tolist()) for _ in range(2)]
    sources, terminals = [None, [0], [0, 7]][seed % 3], [3, 8, 11, 13]
    weights = dict(zip(terminals, (1, 10, 100, 1000), strict=True))
    network = netopt.Network(links, p=0.9, sources=sources, terminals=terminals, weights=weights)
    stretches = Stretches(network)
    ours = {link: stretch for stretch in stretches.found for link in stretch.links}
    assert np.flatnonzero(stretches.is_unprotected).tolist() == sorted(ours)
    for link in range(len(links)):
        graph = nx.Graph(links[:link] + links[link + 1 :])
        graph.add_nodes_from(range(14))
        # The heaviest site outweighs all others.
        fed = set().union(*(nx.node_connected_component(graph, root) for root in sources or [13]))
        lost = {*terminals} - fed
        assert ({*stretches.lost_to(ours[link])} if link in ours else set()) == lost
        assert not lost or ours[link].weight == sum(map(weights.get, lost))
    assert [s.weight for s in stretches.found] == sorted(s.weight for s in stretches.found)[::-1]


def test_a_stretch_runs_on_through_junctions():
    network = netopt.Network(
        [(0, 1), (1, 2), (1, 5), (2, 3), (3, 4)], sources=[0], terminals=[3, 4]
    )
    assert [stretch.links for stretch in Stretches(network).found] == [[0, 1, 3], [4]]

import itertools

import numpy as np
import pytest
from hypothesis import given
from shapes import close, complete, grid, random_network

import netopt
from netopt.model.network import changed
from netopt.testing import brute_force, networks


def by_difference(network, solve):
    """R is linear in each p, so the derivative is Q(link down) - Q(link up)."""
    slopes = []
    for link in range(len(network.links)):
        p = network.p.copy()
        p[link] = 0
        down = solve(network, p).unreliability
        p[link] = 1
        slopes.append(down - solve(network, p).unreliability)
    return np.array(slopes)


@given(networks(max_links=8, failing_nodes=True))
def test_equals_enumeration(network):
    expected = by_difference(network, brute_force)
    for method in ("exact", "frontier", "subsets"):
        assert netopt.importance(network, method=method) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("method", ["frontier", "subsets"])
def test_on_graphs_that_survive_the_reductions(method):
    for seed in range(80):
        network = random_network(seed, 6 + seed % 6, 15 + seed % 9, failing_nodes=seed % 3 == 0)
        network = changed(network, p=np.where(network.p > 0.95, seed % 4 > 0, network.p))
        expected = by_difference(network, netopt.reliability)
        assert netopt.importance(network, method=method) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("links", [grid(5), complete(9)])
def test_tiny_derivatives_keep_their_digits(links):
    network = netopt.Network(links, p=1 - 1e-6)
    expected = by_difference(network, netopt.reliability)
    large = expected > 1e-7 * expected.max()
    assert netopt.importance(network)[large] == close(expected[large], 1e-6)


def test_too_hard_a_network_is_refused():
    with pytest.raises(netopt.LimitError):
        netopt.importance(grid(30), 0.9)


@pytest.mark.parametrize("node_p", [None, {4: 0.9}])
def test_sure_links_leave_no_trace_of_failure(node_p):
    links = list(itertools.combinations(range(5), 2))
    p = [1.0 if 4 not in link else 0.9 for link in links]
    keywords = {"terminals": [0, 1, 2, 3], "node_p": node_p, "method": "subsets"}
    assert netopt.importance(links, p, **keywords).tolist() == [0] * 10
    star = [1.0 if link[0] == 0 else 0.5 for link in links]
    assert netopt.importance(links, star, method="subsets").tolist() == [0.125] * 4 + [0] * 6

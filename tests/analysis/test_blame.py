import numpy as np
import pytest
from hypothesis import given

import netopt
from netopt.analysis.blame import shares_of
from netopt.model.frozen import replaced
from netopt.model.network import changed, site_weights
from netopt.testing import brute_force, brute_force_sites, networks


def without_each_failure(network):
    """The network with each link, node and risk made perfect in turn."""
    for link in range(len(network.ends)):
        yield changed(network, p=np.where(np.arange(len(network.p)) == link, 1, network.p))
    node_p = np.ones(len(network.nodes)) if network.node_p is None else network.node_p
    for node in range(len(node_p)):
        yield changed(network, node_p=np.where(np.arange(len(node_p)) == node, 1, node_p))
    for spared in network.risks:
        yield changed(network, risks=[risk for risk in network.risks if risk is not spared])


def assert_shares(shares, network, downtime):
    whole, found = downtime(network), np.concatenate(shares[:3])
    expected = np.array([1 - downtime(own) / whole for own in without_each_failure(network)])
    known = ~np.isnan(found)
    assert found[known] == pytest.approx(expected[known], abs=1e-7)
    return known


@given(networks(max_nodes=5, max_links=6, failing_nodes=True, sources=True, max_risks=2))
def test_shares_of_the_mean_are_what_a_perfect_part_would_save(network):
    network = changed(
        network,
        sources=network.sources or network.nodes[:1],
        weights=range(1, len(network.nodes) + 1),
    )
    sites = netopt.site_reliability(network)
    weights = site_weights(network) * (sites.value > 0)
    shares = shares_of(network, netopt.reliability(network), sites, 1e6)
    if not weights @ sites.unreliability:
        assert shares is None
    elif min(sites.value[weights > 0]) > 1e-100:
        assert shares.of_mean
        assert_shares(shares, network, lambda own: weights @ brute_force_sites(own).unreliability)


@given(networks(max_nodes=5, max_links=6, failing_nodes=True, max_risks=2))
def test_without_sites_they_are_of_the_whole_even_if_risks_share_a_name(network):
    network = changed(network, risks=[replaced(risk, name="duct") for risk in network.risks])
    whole = netopt.reliability(network)
    shares = shares_of(network, whole, None, 1e6)
    if not (whole.value and whole.unreliability):
        assert shares is None
    else:
        assert (shares.of_mean, shares.exact) == (False, True)
        assert assert_shares(shares, network, lambda own: brute_force(own).unreliability).all()


def test_only_a_part_that_is_never_up_has_no_share():
    network = netopt.Network([(0, 1)] * 2, p=[0.9, 0], sources=[0])
    shares = shares_of(network, netopt.reliability(network), netopt.site_reliability(network), 1e6)
    assert shares.links == pytest.approx([1, np.nan], nan_ok=True)

"""Every site at once."""

import numpy as np
import pytest
from hypothesis import given
from shapes import TRIANGLE, close, complete, grid

import netopt
from netopt import Risk
from netopt.testing import brute_force_sites, networks

served = networks(max_links=7, terminals=False, failing_nodes=True, sources=True, max_risks=3)
MESH = netopt.Network(
    grid(6),
    p=0.97,
    sources=[0, 22],
    node_p={0: 0.99, 7: 0.9},
    risks=[Risk(0.01, [1, 31, 40], [20])],
)


def one_by_one(network):
    return np.array(
        [netopt.reliability(network, terminals=[n]).unreliability for n in network.nodes]
    )


@given(served)
def test_sites_equal_enumeration(network):
    truth, found = brute_force_sites(network), netopt.site_reliability(network)
    assert (found.exact, found.guaranteed, found.nodes) == (True, True, network.nodes)
    assert found.value.tolist() == close(truth.value.tolist())
    assert found.unreliability.tolist() == close(truth.unreliability.tolist())


@given(served)
def test_bounds_hold_for_every_site(network):
    truth = brute_force_sites(network).unreliability
    found = netopt.site_reliability(network, method="bounds", rel_error=0.5)
    assert (found.unreliability_low <= truth * (1 + 1e-12)).all()
    assert (found.unreliability_high >= truth * (1 - 1e-12)).all()


@pytest.mark.parametrize("rel_error", [0.3, 1e-4])
def test_bounds_reach_the_error_asked_for(rel_error):
    truth = one_by_one(MESH)
    found = netopt.site_reliability(MESH, method="bounds", rel_error=rel_error)
    assert (found.exact, found.guaranteed) == (False, True)
    assert ((found.unreliability_low <= truth) & (truth <= found.unreliability_high)).all()
    widths = found.unreliability_high - found.unreliability_low
    assert (widths <= rel_error * np.maximum(truth, 1e-6)).all()


def test_samples_cover_and_do_not_depend_on_threads():
    network = netopt.Network(MESH.links, p=0.7, sources=MESH.sources, risks=MESH.risks)
    truth, covered = one_by_one(network), []
    for seed in range(20):
        found = netopt.site_reliability(network, method="monte-carlo", samples=3000, seed=seed)
        covered += [*(found.unreliability_low <= truth) & (truth <= found.unreliability_high)]
    assert (found.guaranteed, found.samples, found.seed) == (False, 3000, 19)
    assert np.mean(covered) > 0.92
    one, two = (
        netopt.site_reliability(network, method="monte-carlo", samples=300_001, seed=1, threads=n)
        for n in (1, 2)
    )
    assert one == two


def test_too_wide_is_sampled_or_refused():
    found = netopt.site_reliability(complete(130), 0.02, sources=[0], rel_error=0.5, time_limit=0.5)
    assert found.method == "monte-carlo"
    assert found.value[1:] == pytest.approx(0.81, abs=0.08)  # the square of the giant's share
    with pytest.raises(netopt.LimitError, match="too wide"):
        netopt.site_reliability(complete(130), 0.02, sources=[0], method="exact")


def test_a_far_site_keeps_its_digits():
    found = netopt.site_reliability([(n, n + 1) for n in range(200)], 0.5, sources=[0])
    assert found.value.tolist() == close([0.5**n for n in range(201)])


def test_the_mean_is_weighted():
    path = netopt.Network([("hub", "a"), ("a", "b")], node_attributes={"load": [None, 3, 1]})

    def mean(weights):
        return netopt.site_reliability(
            path, 0.5, sources=["hub"], weights=weights
        ).mean_unreliability

    assert mean(None) == close(0.625)
    assert [mean([0, 3, 1]), mean({"a": 3, "b": 1}), mean("load")] == close([0.5625] * 3)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sources": None}, "needs sources"),
        ({"weights": [1, -1, 1]}, "node 'b'"),
        ({"weights": {"z": 1}}, "unknown node in weights"),
        ({"weights": [0, 0, 0]}, "all 0"),
        ({"method": "rare-event"}, "method"),
        ({"method": "bounds", "samples": 5}, "draws no samples"),
    ],
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises(netopt.InputError, match=message):
        netopt.site_reliability(TRIANGLE, 0.9, **({"sources": ["a"]} | keywords))


@given(networks(max_links=8, terminals=False, failing_nodes=True, sources=True))
def test_the_frontier_equals_enumeration(network):
    truth, found = brute_force_sites(network), netopt.site_reliability(network, method="frontier")
    assert (found.exact, found.method) == (True, "frontier")
    assert found.value.tolist() == close(truth.value.tolist())
    assert found.unreliability.tolist() == close(truth.unreliability.tolist())


@pytest.mark.parametrize("seed", range(6))
def test_the_engines_agree_on_meshes_and_their_outages(seed):
    rng, links = np.random.default_rng(seed), [*grid(5, 6), (3, 4), (7, 22), (30, 31)]
    network = netopt.Network(
        links,
        failure_rate=rng.uniform(1, 10, len(links)) * [1e-3, 10, 1000][seed % 3],
        repair_hours=10,
        sources=[0, 17][: 1 + seed % 2],
    )
    one, other = (netopt.site_reliability(network, method=m) for m in ("frontier", "elimination"))
    for figure in ("value", "unreliability", "outages_a_year"):
        assert getattr(one, figure).tolist() == close(getattr(other, figure).tolist(), rel=1e-9)


def test_a_wide_mesh_goes_to_the_frontier_which_refuses_risks():
    found = netopt.site_reliability(grid(8), 0.8, sources=[0])
    alone = netopt.reliability(grid(8), 0.8, terminals=[0, 45]).unreliability
    assert (found.method, found.unreliability[found.nodes.index(45)]) == ("frontier", close(alone))
    with pytest.raises(netopt.InputError, match="cannot take shared risks"):
        netopt.site_reliability(MESH, method="frontier")

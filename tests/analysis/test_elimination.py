"""The elimination engine, sources and risks."""

import math
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from shapes import TRIANGLE, close, complete, grid, random_network, ring

import netopt
from netopt import Risk
from netopt._core.sampling import MonteCarlo, simd_paths
from netopt.analysis.inputs import graph_of
from netopt.analysis.resources import make_control
from netopt.model.network import changed
from netopt.testing import brute_force, networks

at_risk = networks(max_links=7, failing_nodes=True, max_risks=3)
served = networks(max_links=7, failing_nodes=True, sources=True, max_risks=3)


@given(at_risk | served)
def test_sources_and_overlapping_risks_equal_enumeration(network):
    truth = brute_force(network)
    for method in ("auto", "exact", "elimination", "bounds"):
        result = netopt.reliability(network, method=method)
        assert (result.value, result.unreliability) == close(tuple(truth))
        assert result.exact
        assert result.guaranteed


@given(networks(max_links=8, failing_nodes=True, sources=True))
def test_the_other_engines_take_sources(network):
    for method in ("frontier", "subsets"):
        assert netopt.reliability(network, method=method).value == close(brute_force(network).value)


@given(at_risk | served)
def test_slopes_are_differences(network):
    def with_p(link, p):
        chances = np.where(np.arange(len(network.p)) == link, p, network.p)
        return netopt.reliability(network, chances).value

    truth = [with_p(link, 1) - with_p(link, 0) for link in range(len(network.p))]
    for method in ("exact", "elimination"):
        assert netopt.importance(network, method=method).tolist() == pytest.approx(truth, abs=1e-13)


@pytest.mark.parametrize("seed", range(8))
def test_large_tables_agree_with_the_frontier(seed):
    """Only such tables are joined by closure."""
    network = random_network(seed, 34, 66, failing_nodes=seed > 5)
    network = changed(network, p=1 - (1 - network.p) * (1e-5 if seed % 4 > 1 else 1))
    ours, theirs = (netopt.reliability(network, method=m) for m in ("elimination", "frontier"))
    assert (ours.value, ours.unreliability) == close((theirs.value, theirs.unreliability))


def test_a_dual_homed_hierarchy_is_exact():
    """Each pair hangs on both sites of the pair above it."""
    links = [(0, 1)]
    for pair in range(1, 1500):
        a, above = 2 * pair, 2 * ((pair - 1) // 4)
        links += [(a, a + 1), *((site, hub) for site in (a, a + 1) for hub in (above, above + 1))]
    result, q = netopt.reliability(links, 1 - 1e-4), 1e-4
    assert result.exact
    # Nearly all of it is a site at the bottom that loses its three links.
    assert result.unreliability == close(2 * (1500 - 375) * q**3, rel=1e-3)


def test_hundreds_of_overlapping_risks_against_closed_forms():
    """Risk i holds links i and i + 1 of a path, so the path works where none strikes."""
    risks = [Risk(0.001, [link, link + 1]) for link in range(599)]
    path = [(n, n + 1) for n in range(600)]
    for method in ("exact", "elimination"):
        result = netopt.reliability(path, 0.999, risks=risks, method=method)
        assert result.value == close(0.999**1199)
    # A ring also survives any one link.
    around = [Risk(0.001, [link, (link + 1) % 600]) for link in range(600)]
    truth = 0.999**600 * (0.999**600 + 600 * 0.001 * 0.999**599)
    assert netopt.reliability(ring(600), 0.999, risks=around).value == close(truth)


def test_a_link_in_many_risks():
    risks = [Risk(0.01, [("a", "b")]) for _ in range(40)]
    folded = netopt.reliability(TRIANGLE, [0.9 * 0.99**40, 0.9, 0.9])
    for method in ("exact", "elimination"):
        result = netopt.reliability(TRIANGLE, 0.9, risks=risks, method=method)
        assert result.value == close(folded.value)


def test_few_risks_on_a_mesh_go_case_by_case():
    links, risks = grid(7), [Risk(0.1, [0, 20, 50]), Risk(0.2, [20, 70], [24])]
    keywords = {"risks": risks, "terminals": [0, 48]}
    by_case = netopt.reliability(links, 0.8, **keywords)
    assert by_case.method == "frontier"
    assert by_case.value == close(
        netopt.reliability(links, 0.8, method="elimination", **keywords).value
    )
    slopes = [netopt.importance(links, 0.8, method=m, **keywords) for m in ("exact", "elimination")]
    assert np.allclose(*slopes, rtol=0, atol=1e-13)


@pytest.mark.parametrize(
    "keywords",
    [
        {"node_p": {"hub": 0.5}, "risks": [Risk(0.1, [0, 1])]},
        {"risks": [Risk(0.5, [0, 1]), Risk(0.1, [0, 1])]},
    ],
)
def test_a_duct_does_not_bypass_its_site_or_another_duct(keywords):
    path = [("a", "hub"), ("hub", "b")]
    assert netopt.reliability(path, 1.0, terminals=["a", "b"], **keywords).value == close(0.45)


def test_a_rare_risk_keeps_its_digits():
    for risk in (Risk(1e-20, nodes=["a"]), Risk(1e-20, [0, 1])):
        assert netopt.reliability(TRIANGLE, 1.0, risks=[risk]).unreliability == close(1e-20)


def test_a_pair_names_all_parallel_links_and_a_position_one():
    twins = [("a", "b"), ("b", "a")]
    assert netopt.reliability(twins, 1.0, risks=[Risk(0.25, [("a", "b")])]).value == 0.75
    assert netopt.reliability(twins, 1.0, risks=[Risk(0.25, [1])]).value == 1


def test_terminals_follow_the_sources_unless_they_were_chosen():
    network = netopt.Network(TRIANGLE, sources=["a"])
    assert network.terminals == ("b", "c")
    assert changed(network, sources=["b"]).terminals == ("a", "c")
    assert changed(changed(network, terminals=["c"]), sources=["b"]).terminals == ("c",)
    assert netopt.reliability(TRIANGLE, 0.5, sources=["a", "b", "c"]).value == 1


def test_networks_with_risks_pickle():
    network = netopt.Network(TRIANGLE, p=0.9, sources=["a"], risks=[Risk(0.1, [0], ["b"], "duct")])
    assert pickle.loads(pickle.dumps(network)) == network


@given(at_risk | served)
def test_every_vector_path_draws_the_same_risks(network):
    counts = set()
    for path in simd_paths():
        sampler = MonteCarlo(
            graph_of(network, None, None, None), make_control(None, 1, None), 7, path
        )
        sampler.draw(1500)
        counts.add(sampler.failures)
    assert len(counts) == 1
    assert counts.pop() / 1500 == pytest.approx(brute_force(network).unreliability, abs=0.06)


@pytest.mark.parametrize(("method", "q"), [("monte-carlo", 0.05), ("rare-event", 1e-4)])
def test_intervals_cover_with_sources_and_risks(method, q):
    risks = [Risk(q / 2, [link, link + 3, link + 12]) for link in range(0, 12, 2)]
    risks.append(Risk(q, [5], [0]))
    network = netopt.Network(grid(4), p=1 - q, sources=[0, 15], node_p={15: 1 - q}, risks=risks)
    truth = netopt.reliability(network).unreliability
    results = [netopt.reliability(network, method=method, samples=600, seed=s) for s in range(60)]
    assert sum(r.unreliability_low <= truth <= r.unreliability_high for r in results) >= 53
    assert math.fsum(r.unreliability for r in results) / 60 == close(truth, rel=0.06)


@pytest.mark.parametrize("method", ["frontier", "subsets", "backtracking"])
def test_an_engine_that_cannot_take_risks_says_so(method):
    with pytest.raises(netopt.InputError, match=f"'{method}' cannot take shared risks"):
        netopt.reliability(TRIANGLE, 0.9, risks=[Risk(0.1, [0, 1])], method=method)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sources": ["z"]}, "unknown source: 'z'"),
        ({"sources": "a"}, "sources must be a list"),
        ({"sources": []}, "sources is empty"),
        ({"risks": [(0.1, [0])]}, "risk 0 must be a netopt.Risk"),
        ({"risks": Risk(0.1, [0])}, "risks must be a list"),
        ({"risks": [Risk(0.1, [3], name="duct")]}, "risk 'duct': there is no link 3"),
        ({"risks": [Risk(0.1, [0]), Risk(0.1, [("a", "a")])]}, "risk 1: there is no link between"),
        ({"risks": [Risk(0.1, nodes=["z"])]}, "risk 0: unknown node 'z'"),
    ],
)
def test_bad_sources_and_risks_are_named(keywords, message):
    with pytest.raises(netopt.InputError, match=message):
        netopt.reliability(TRIANGLE, 0.9, **keywords)


@pytest.mark.parametrize(
    "arguments", [(2, [0]), (0.1,), (0.1, "ab"), (0.1, ("a", "b")), (0.1, [-1])]
)
def test_a_bad_risk_is_refused(arguments):
    with pytest.raises(netopt.InputError, match="risk"):
        Risk(*arguments)


def test_limits_of_width_memory_and_time():
    with pytest.raises(netopt.LimitError, match="too hard"):
        netopt.reliability(complete(50), 0.5, method="elimination")
    mesh = nx.random_regular_graph(4, 70, seed=1)
    with pytest.raises(netopt.LimitError, match="memory limit"):
        netopt.reliability(mesh, 0.5, method="elimination", max_memory=1e6)
    with pytest.raises(netopt.LimitError, match="time limit"):
        netopt.reliability(mesh, 0.5, method="elimination", time_limit=0.05)


def test_too_wide_with_risks_is_sampled():
    result = netopt.reliability(
        complete(60), 0.08, risks=[Risk(0.5, [0, 99])], samples=2000, seed=1
    )
    assert not result.guaranteed
    assert 0.5 < result.value < 0.8

"""Intervals that are certain."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from shapes import TRIANGLE, close, complete, grid, random_network, torus

import netopt
from netopt._core.elimination import WAYS, Eliminator
from netopt.analysis.inputs import graph_of
from netopt.analysis.resources import make_control
from netopt.model.network import changed
from netopt.report.phrases import reliability_facts
from netopt.testing import brute_force, networks


def assert_bounds_hold(network, value, unreliability, thresholds):
    graph = graph_of(network, None, None, None)
    eliminator = Eliminator(graph, make_control(None, 1, None), "outcome")
    for way in range(WAYS):
        eliminator.plan(way)
        for threshold in thresholds:
            up, down, lost, *_ = eliminator.run(way, threshold, 1e18)
            for found, truth in ((up, value), (down, unreliability)):
                assert found * (1 - 1e-12) <= truth <= (found + lost) * (1 + 1e-12)


@given(networks(max_links=7, failing_nodes=True, max_risks=2) | networks(max_links=7, sources=True))
def test_bounds_hold_at_every_threshold(network):
    assert_bounds_hold(network, *brute_force(network), [2, 0.3, 0.02, 1e-3, 1e-6, 1e-12])


@pytest.mark.parametrize("seed", range(6))
def test_bounds_hold_on_wider_networks(seed):
    network = random_network(seed, 30, 55, failing_nodes=seed > 2)
    network = changed(network, p=1 - (1 - network.p) / 20)
    truth = netopt.reliability(network, method="frontier")
    assert_bounds_hold(network, truth.value, truth.unreliability, [1e-3, 1e-6, 1e-9])


@pytest.mark.parametrize(("p", "rel_error"), [(0.99, 1e-3), (0.99, 1e-6), (1 - 1e-7, 1e-4)])
def test_bounds_reach_the_error_asked_for(p, rel_error):
    truth = netopt.reliability(grid(13), p, method="frontier")
    result = netopt.reliability(grid(13), p, method="bounds", rel_error=rel_error)
    assert (result.method, result.guaranteed, result.exact, result.samples) == (
        "bounds",
        True,
        False,
        0,
    )
    assert result.unreliability_low <= truth.unreliability <= result.unreliability_high
    assert result.low <= truth.value <= result.high
    assert result.unreliability_low <= result.unreliability <= result.unreliability_high
    assert result.unreliability_high - result.unreliability_low <= rel_error * truth.unreliability


def test_auto_takes_bounds_where_they_beat_sampling():
    result = netopt.reliability(torus(20), 0.9999, rel_error=1e-3)
    assert result.method == "bounds"
    assert result.unreliability == close(400 * 1e-16, rel=1e-3)
    assert "guaranteed: " in dict(reliability_facts(result))["Reliability"]
    assert not netopt.reliability(torus(20), 0.9, samples=1000).guaranteed


def test_a_wide_scope_is_labelled_rightly():
    """Each of 900 nodes is cut off by its four links, and each of 1,800 pairs by its six."""
    q = 1 - (1 - 1e-4)
    result = netopt.reliability(torus(30), 1 - q, method="bounds", rel_error=1e-3)
    assert result.unreliability_low <= 900 * q**4 + 1800 * q**6 <= result.unreliability_high


def test_bounds_say_what_they_cannot_do():
    with pytest.raises(netopt.InputError, match="draws no samples"):
        netopt.reliability(TRIANGLE, 0.9, method="bounds", samples=10)
    with pytest.raises(netopt.LimitError, match="too wide"):
        netopt.reliability(complete(130), 0.5, method="bounds")
    with pytest.raises(netopt.LimitError, match="out of reach of bounds"):
        netopt.reliability(torus(12), 0.8, method="bounds", rel_error=1e-6, max_memory=1e6)


def test_a_time_limit_gives_what_there_is():
    result = netopt.reliability(torus(12), 0.99, method="bounds", time_limit=1)
    assert result.guaranteed
    assert result.unreliability_low <= 144 * 0.01**4 * 1.01
    assert result.unreliability_high >= 144 * 0.01**4 * 0.99


def test_bounded_importances_are_within_their_errors():
    links = grid(9)
    p = np.random.default_rng(1).uniform(0.97, 0.999, len(links))
    p[[3, 40]] = 1, 0
    truth = netopt.importance(links, p, sources=[0, 44])
    found = netopt.importance(links, p, sources=[0, 44], method="bounds")
    assert (truth.exact, found.exact) == (True, False)
    assert (abs(found - truth) <= found.error).all()
    assert np.delete(found.error, [3, 40]).max() <= 1e-3 * truth.max()


def test_importance_past_exact_reach_warns():
    with pytest.warns(RuntimeWarning, match="not exact, but each is within"):
        found = netopt.importance(torus(16), 0.9999, method="auto")
    assert found.tolist() == close([2e-12] * 512, rel=2e-3)


def test_importances_act_as_an_array():
    found = netopt.importance(grid(9), 0.99, method="bounds")
    assert type(found * 2) is type(found[1:]) is np.ndarray
    assert type(found.sum()) is np.float64
    for twin in (pickle.loads(pickle.dumps(found)), copy.copy(found)):
        assert np.array_equal(twin, found)
        assert (twin.error >= found.error).all()
        assert not twin.exact


@pytest.mark.unsanitized
def test_a_large_design_is_confirmed_by_bounds(tmp_path):
    """Its floor is nearer than samples could ever tell."""
    links = torus(16)
    floor = 1 - 1.001 * 256 * 0.001**4
    problem = netopt.Problem(links, [(0.999, 1)], floor, lengths=[1] * 512, existing=[1] * 512)
    result = netopt.optimize(problem, method="greedy", generations=1, seed=1)
    assert (result.status, result.exact, result.guaranteed) == ("feasible", False, True)
    netopt.save(result, tmp_path / "result.json")
    assert netopt.load_result(tmp_path / "result.json") == result
    hopeless = netopt.optimize(problem.replace(min_reliability=1 - 2e-10), generations=1, seed=1)
    assert hopeless.status == "infeasible"

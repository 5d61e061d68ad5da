import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from shapes import TRIANGLE, close, complete, grid, random_network, ring

import netopt
from netopt._core.sampling import MonteCarlo, simd_paths
from netopt.analysis.estimate import Precision
from netopt.analysis.inputs import graph_of
from netopt.analysis.intervals import binomial_interval
from netopt.analysis.reliability import solve
from netopt.analysis.resources import make_control
from netopt.testing import networks

SAMPLERS = ["monte-carlo", "rare-event"]


def covers(result, truth):
    return result.unreliability_low <= truth <= result.unreliability_high


def failures(network, path, *draws, threads=1):
    sampler = MonteCarlo(
        graph_of(network, None, None, None), make_control(None, threads, None), 7, path
    )
    for samples in draws:
        sampler.draw(samples)
    assert sampler.samples == sum(draws)
    return sampler.failures


@given(networks(max_nodes=8, max_links=16, failing_nodes=True))
def test_every_path_draws_the_same_bits(network):
    for samples in (1, 65, 1500):
        assert len({failures(network, path, samples) for path in simd_paths()}) == 1


@pytest.mark.parametrize("path", simd_paths())
def test_known_answer_whatever_the_threads_and_batches(path):
    network = netopt.Network(grid(6), p=0.9)
    assert failures(network, path, 300_000) == 19_468
    assert failures(network, path, 512 * 300, 300_000 - 512 * 300, threads=3) == 19_468


@pytest.mark.parametrize("method", SAMPLERS)
def test_threads_do_not_change_the_result(method):
    one, three = (
        netopt.reliability(grid(7), 0.97, method=method, rel_error=0.05, seed=5, threads=threads)
        for threads in (1, 3)
    )
    assert one == three
    assert one.method == method
    assert not one.exact


@pytest.mark.parametrize("method", SAMPLERS)
def test_a_drawn_seed_repeats_the_result(method):
    first = netopt.reliability(grid(4), 0.8, method=method, samples=1000)
    assert first.samples == 1000
    assert first == netopt.reliability(grid(4), 0.8, method=method, samples=1000, seed=first.seed)


@pytest.mark.parametrize("q", [0.5, 0.3, 1 / 3, 2**-12 * 1.7, 1 - 2**-12 * 1.7])
def test_p_is_not_rounded(q):
    samples = 20_000_000
    result = netopt.reliability([(0, 1)], 1 - q, method="monte-carlo", samples=samples, seed=1)
    assert abs(result.unreliability - q) < 4 * math.sqrt(q * (1 - q) / samples)


@pytest.mark.parametrize(("method", "samples"), [("monte-carlo", 2000), ("rare-event", 300)])
@pytest.mark.unsanitized
def test_intervals_cover_at_their_rate(method, samples):
    hits = 0
    for seed in range(600):
        network = random_network(seed, 9, 20, failing_nodes=seed % 3 == 0)
        result = netopt.reliability(network, method=method, samples=samples, seed=seed)
        hits += covers(result, netopt.reliability(network).unreliability)
    assert hits >= 0.93 * 600
    if method == "monte-carlo":
        assert hits <= 0.98 * 600


@given(networks(max_nodes=7, max_links=14, failing_nodes=True))
def test_estimates_are_near_the_truth_on_odd_networks(network):
    truth = netopt.reliability(network).unreliability
    for method in SAMPLERS:
        result = netopt.reliability(network, method=method, samples=2000, seed=3)
        width = result.unreliability_high - result.unreliability_low
        assert abs(result.unreliability - truth) <= 2 * width + 1e-15
        assert 0 <= result.low <= result.value <= result.high <= 1


@pytest.mark.parametrize("samples", [1, 10, 300])
def test_binomial_interval_covers_every_chance(samples):
    intervals = [binomial_interval(count, samples) for count in range(samples + 1)]
    for q in np.linspace(0.0005, 0.9995, 200):
        coverage = sum(
            math.comb(samples, count) * q**count * (1 - q) ** (samples - count)
            for count, (low, high) in enumerate(intervals)
            if low <= q <= high
        )
        assert coverage >= 0.949


def test_no_failure_seen_is_not_certainty():
    result = netopt.reliability(complete(9), 0.99, method="monte-carlo", samples=1000, seed=1)
    assert (result.value, result.exact) == (1, False)
    assert result.low == close(0.025 ** (1 / 1000), 1e-9)


def hidden_weak_cut():
    """Two tubes in which every node has four links, joined by only three."""
    tube = [(4 * n + a, 4 * n + b) for n in range(12) for a, b in ring(4)]
    tube += [(n, n + 4) for n in range(44)] + [(0, 2), (1, 3), (44, 46), (45, 47)]
    other = [(a + 48, b + 48) for a, b in tube]
    return netopt.Network([*tube, *other, (20, 70), (25, 75), (30, 80)], p=1 - 1e-4)


def unequal_grid(**keywords):
    q = 10 ** np.random.default_rng(0).uniform(-5, -2, len(grid(6)))
    return netopt.Network(grid(6), p=1 - q, **keywords)


@pytest.mark.parametrize(
    "network",
    [
        hidden_weak_cut(),
        unequal_grid(),
        unequal_grid(terminals=[7, 15, 28]),
        unequal_grid(terminals=[7, 28], node_p={n: 0.999 for n in range(36) if n not in (7, 28)}),
    ],
    ids=["hidden cut", "unequal p", "three terminals", "failing relays"],
)
@pytest.mark.unsanitized
def test_rare_event_coverage_under_the_stopping_rule(network):
    truth = netopt.reliability(network, method="exact").unreliability
    results = [
        netopt.reliability(network, method="rare-event", rel_error=0.25, seed=seed)
        for seed in range(40)
    ]
    assert sum(covers(result, truth) for result in results) >= 35
    assert all(r.unreliability_high <= 1.25 * r.unreliability for r in results)
    assert np.mean([result.unreliability for result in results]) == close(truth, 0.06)


def test_too_few_rare_event_samples_still_give_an_honest_interval():
    network = hidden_weak_cut()
    truth = netopt.reliability(network).unreliability
    results = (
        netopt.reliability(network, method="rare-event", samples=30, seed=s) for s in range(60)
    )
    assert sum(covers(result, truth) for result in results) >= 57


def test_equal_samples_do_not_give_an_interval_without_width():
    for seed in range(30):
        result = netopt.reliability([(0, 1)], 0.001, method="rare-event", samples=2000, seed=seed)
        assert result.high - result.low > 0.001


@pytest.mark.parametrize(("p", "method"), [(0.8, "monte-carlo"), (0.9999, "rare-event")])
def test_auto_samples_what_is_too_hard_and_says_so(p, method):
    # The spur is solved exactly and the grid is sampled, so the two parts have to be combined.
    links, chances = [*grid(8), (0, 64)], [p] * 112 + [1 - (1 - p) ** 3]
    result = netopt.reliability(links, chances, max_memory=6e4, rel_error=0.02, seed=1)
    assert (result.method, result.exact) == (method, False)
    assert result.unreliability == close(netopt.reliability(links, chances).unreliability, 0.03)


def test_a_time_limit_ends_sampling_with_what_it_has():
    result = netopt.reliability(grid(30), 0.9, samples=10**15, time_limit=0.5)
    assert 0 < result.samples < 10**15


@pytest.mark.unsanitized
def test_an_unreachable_rel_error_does_not_run_for_ever():
    assert netopt.reliability(TRIANGLE, 1, method="monte-carlo", rel_error=0.01).value == 1
    with pytest.raises(netopt.LimitError, match="out of reach"):
        netopt.reliability(grid(5), 0.9, method="monte-carlo", rel_error=1e-9)


@pytest.mark.parametrize("method", ["auto", "rare-event"])
@pytest.mark.unsanitized
def test_an_interval_near_zero_keeps_its_digits(method):
    core, tail = list(itertools.combinations(range(30), 2)), [(n, n + 1) for n in range(29, 679)]
    graph = graph_of(core + tail, [0.15] * len(core) + [0.9] * len(tail), None, None)
    # The chance that K_n is connected, by the size of the first node's component.
    joined = {}
    for n in range(1, 31):
        apart = (math.comb(n - 1, k - 1) * joined[k] * 0.85 ** (k * (n - k)) for k in range(1, n))
        joined[n] = 1 - sum(apart)
    truth, covered = joined[30] * 0.9**650, 0
    for seed in range(60):
        found = solve(graph, make_control(None, 1, None), method, Precision(512), seed, 1, 0)
        assert 0.8 * truth < found.low < found.value < found.high < 1.2 * truth
        covered += found.low <= truth <= found.high
    assert covered >= 53

"""Outages a year, against closed forms, enumeration, and a simulation of failures and repairs."""

import functools
import heapq
import itertools
import random

import networkx as nx
import numpy as np
import pytest
from shapes import close

import netopt
from netopt import Network, Risk
from netopt.analysis import outages
from netopt.analysis.ranking import ranked_parts
from netopt.testing import brute_force

HOURS = 8766


def rated_network(seed, hours=2000):
    """Small, with every kind of part, and down often enough for samples to see."""
    rng = random.Random(seed)
    links = [(n, (n + 1) % 5) for n in range(5)] + [rng.sample(range(5), 2)]
    failing = rng.sample(range(5), 2)

    def draw(count, scale):
        return [scale * rng.uniform(0.2, 1) for _ in range(count)]

    risks = [
        Risk(None, rng.sample(range(6), 2), nodes, failure_rate=0.3, repair_hours=hours / 2)
        for nodes in ([], rng.sample(range(5), seed % 2))
    ]
    return Network(
        links,
        failure_rate=draw(6, 1),
        repair_hours=draw(6, hours),
        node_failure_rate=dict(zip(failing, draw(2, 0.4), strict=True)),
        node_repair_hours=hours,
        risks=risks,
        sources=rng.sample(range(5), 1 + seed % 2),
        terminals=rng.sample(range(5), 3),
    )


def rates_of(network):
    """The failures and the repairs a year of each part that can fail."""
    rows = [
        *zip(
            itertools.repeat("link"), itertools.count(), network.failure_rate, network.repair_hours
        ),
        *zip(
            itertools.repeat("node"),
            network.nodes,
            network.node_failure_rate,
            network.node_repair_hours,
        ),
        *(("risk", at, r.failure_rate, r.repair_hours) for at, r in enumerate(network.risks)),
    ]
    return {(kind, at): (rate, HOURS / hours) for kind, at, rate, hours in rows if rate}


def served_with(network, down):
    """For each site, and last for all terminals at once."""
    struck = [network.risks[at] for kind, at in down if kind == "risk"]
    dead = {at for kind, at in down if kind == "link"}.union(*(risk.links for risk in struck))
    up = {node for node in network.nodes if ("node", node) not in down}
    up.difference_update(*(risk.nodes for risk in struck))
    links = [{*ends} for at, ends in enumerate(network.links) if at not in dead and up >= {*ends}]
    reached = up.intersection(network.sources)
    for _ in network.nodes:
        reached.update(*(ends for ends in links if ends & reached))
    return np.array([*(node in reached for node in network.nodes), reached >= {*network.terminals}])


def by_enumeration(network):
    """Counts every change of state that begins an outage."""
    rates = rates_of(network)
    sets = (itertools.combinations(rates, size) for size in range(len(rates) + 1))
    served = {down: served_with(network, down) for down in map(frozenset, itertools.chain(*sets))}
    total = 0
    for down, before in served.items():
        chance = np.prod([(f if part in down else r) / (f + r) for part, (f, r) in rates.items()])
        for part in rates.keys() - down:
            total = total + chance * rates[part][0] * (before & ~served[down | {part}])
    return total


def test_closed_forms():
    rate, hours = 3, 200
    p = 1 / (1 + rate * hours / HOURS)
    pair = netopt.reliability(Network([(0, 1)] * 2, failure_rate=rate, repair_hours=hours))
    assert (pair.unreliability, pair.outages_exact) == (close((1 - p) ** 2), True)
    assert pair.outages_a_year == close(2 * rate * p * (1 - p))
    assert pair.mean_outage_hours == close(hours / 2)
    chain = Network([(0, 1), (1, 2)], failure_rate=rate, repair_hours=hours, sources=[0])
    assert netopt.reliability(chain).outages_a_year == close(2 * rate * p**2)
    sites = netopt.site_reliability(chain, weights={1: 1, 2: 3})
    assert sites.outages_a_year.tolist() == close([0, rate * p, 2 * rate * p**2])
    assert sites.mean_outages_a_year == close((rate * p + 6 * rate * p**2) / 4)


@pytest.mark.parametrize(
    ("seed", "hours"), [*enumerate([2000, 2000, 0.01, 0.01, 1e6, 1e6, 20, 20])]
)
def test_outages_equal_enumeration(seed, hours):
    network = rated_network(seed, hours)
    *of_sites, of_all = by_enumeration(network)
    result = netopt.reliability(network)
    assert (result.outages_a_year, result.outages_exact) == (pytest.approx(of_all, 1e-8), True)
    assert netopt.site_reliability(network).outages_a_year == pytest.approx(of_sites, 1e-8, 1e-15)
    bounded = netopt.site_reliability(network, method="bounds", rel_error=1e-4)
    assert bounded.outages_a_year == pytest.approx(of_sites, 0.01, 1e-9)


def test_outages_and_downtime_match_a_simulation():
    network, rng, years = rated_network(1), random.Random(0), 20_000
    rates, down = rates_of(network), set()
    events = sorted((rng.expovariate(failures), part) for part, (failures, _) in rates.items())
    served = functools.cache(functools.partial(served_with, network))
    now, before, begun, lost = 0, served_with(network, down), 0, 0
    while now < years:
        time, part = heapq.heappop(events)
        down ^= {part}
        heapq.heappush(events, (time + rng.expovariate(rates[part][part in down]), part))
        after = served(frozenset(down))
        begun, lost = begun + (before & ~after), lost + (time - now) * ~before
        now, before = time, after
    sites, whole = netopt.site_reliability(network), netopt.reliability(network)
    assert begun / now == pytest.approx([*sites.outages_a_year, whole.outages_a_year], 0.06)
    assert lost / now == pytest.approx([*sites.unreliability, whole.unreliability], 0.1)


@pytest.mark.parametrize("seed", range(3))
def test_sampled_sites_have_outages_too(seed):
    network = rated_network(seed)
    sites = netopt.site_reliability(network, method="monte-carlo", samples=200_000, seed=1)
    assert sites.outages_a_year == pytest.approx(by_enumeration(network)[:-1], 0.04)


@pytest.mark.parametrize("hours", [2000, 0.1])
@pytest.mark.parametrize("beyond", [["exact_slopes"], ["exact_slopes", "narrow"]])
def test_outages_past_exact_reach_are_called_estimates(monkeypatch, beyond, hours):
    def too_hard(*_):
        raise netopt.LimitError("too wide")

    for name in beyond:
        monkeypatch.setattr(outages, name, too_hard)
    network = rated_network(2, hours)
    result = netopt.reliability(network)
    assert (result.exact, result.outages_exact) == (True, False)
    assert result.outages_a_year == pytest.approx(by_enumeration(network)[-1], 0.03)


@pytest.mark.unsanitized
def test_a_wide_network_is_down_as_its_sites_are_cut_off():
    """In a good mesh, nearly every outage is the loss of one site's four links."""
    torus = Network(nx.grid_2d_graph(15, 15, periodic=True), failure_rate=1, repair_hours=8)
    result = netopt.reliability(torus, method="rare-event", samples=4000, seed=1)
    down = 8 / (HOURS + 8)
    assert not result.outages_exact
    assert result.outages_a_year == pytest.approx(225 * down**4 * 4 * HOURS / 8, 0.1)


def test_there_are_no_outages_without_a_rate_for_every_part_that_can_fail():
    rated = Network([(0, 1), (1, 2)], failure_rate=3, repair_hours=20, sources=[0])
    both = Network([(0, 1)], p=0.5, failure_rate=3, repair_hours=20)
    assert both.p.tolist() == close([0.5 / (1 + 60 / HOURS)])
    for result in (
        netopt.reliability(both),
        netopt.reliability(rated, 0.9),
        netopt.reliability(rated, node_p={1: 0.99}),
        netopt.site_reliability(rated, risks=[Risk(0.1, [0])]),
    ):
        assert result.outages_a_year is None
    flood = Risk(nodes=[1], failure_rate=0.5, repair_hours=HOURS)
    assert netopt.reliability([(0, 1)], 1.0, risks=[flood]).outages_a_year == close(0.5 / 1.5)


@pytest.mark.parametrize("seed", range(6))
def test_the_ranking_has_what_each_site_and_risk_costs(seed):
    rated = rated_network(seed)
    node_p = dict(zip(rated.nodes, rated.node_p, strict=True)) | ({4: 0} if seed > 3 else {})
    risks = [Risk(r.probability, r.links, r.nodes, f"r{at}") for at, r in enumerate(rated.risks)]
    roles = {"sources": rated.sources, "terminals": rated.terminals}
    network = Network(rated.links, p=rated.p, node_p=node_p, risks=risks, **roles)
    down = brute_force(network).unreliability
    gains = {
        ("site", node): down - brute_force(network, node_p=node_p | {node: 1}).unreliability
        for node in node_p
        if node_p[node] < 1
    } | {
        ("risk", risk.name): down - brute_force(network, risks=set(risks) - {risk}).unreliability
        for risk in risks
    }
    ranking = ranked_parts(network)
    assert [part.gain for part in ranking] == sorted((part.gain for part in ranking), reverse=True)
    found = {(part.kind, part.name): part.gain for part in ranking if part.kind != "link"}
    assert found == pytest.approx(gains, abs=1e-12)

"""Elimination: exact answers, bounds, every site at once, and shared risks."""

import csv
import math
import statistics
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import netopt
from bench import graphs
from bench.measure import (
    Rows,
    duration,
    in_turns,
    isolated,
    print_table,
    ratio,
    ratio_and_spread,
    require_agreement,
    timed,
)

_BOUNDS_TURNS = 7
_PATIENCE = 20
_SITES_IN_LOOP = 4


def _network(data: Path, name: str) -> netopt.Network:
    return netopt.load_network(data / "networks" / f"{name}-links.csv")


def tree_like(data: Path) -> None:
    cases = [(name, _network(data, name), 0.999) for name in ("Net6", "case1354pegase")]
    cases.append(("us-grid-58", _network(data, "us-grid-58"), 0.9))
    cases.append(("8 x 8 grid", netopt.Network(graphs.grid(8, 8)), 0.9))
    netopt.reliability(graphs.grid(8, 8), 0.9)  # fills the frontier's constant tables

    def rows() -> Rows:
        for name, network, p in cases:
            runs = [
                timed(partial(netopt.reliability, network, p, method=method))
                for method in ("frontier", "elimination", "exact")
            ]
            for result, _ in runs:
                require_agreement(name, result.unreliability, runs[0][0].unreliability)
            yield name, p, *(duration(run[1]) for run in runs), ratio(runs[0][1] / runs[2][1])

    header = ("network", "p", "`frontier`", "`elimination`", "`exact`", "`frontier` over `exact`")
    print_table("Exact, on infrastructure", header, rows())


def _solve_hierarchy(nodes: int) -> float:
    network = netopt.Network(graphs.dual_homed(nodes))
    return timed(partial(netopt.reliability, network, 0.99, method="exact"))[1]


def hierarchies() -> None:
    def rows() -> Rows:
        for nodes in (1000, 10_000, 100_000):
            if run := isolated(_solve_hierarchy, nodes):
                yield (
                    f"{nodes:,}",
                    duration(run.value),
                    duration(run.value / nodes),
                    f"{run.megabytes:.0f} MB",
                )

    print_table("Exact, on dual-homed hierarchies", ("nodes", "time", "a node", "memory"), rows())


def bounds() -> None:
    gabriel = graphs.topohub("gabriel/500/0")
    cases = [
        ("gabriel/500/0", gabriel, 0.99),
        ("gabriel/500/0", gabriel, 0.9),
        ("30 x 30 grid", graphs.grid(30, 30), 0.99),
        ("20 x 20 torus", graphs.torus(20), 0.9999),
        ("20 x 20 torus", graphs.torus(20), 0.9),
        ("random cubic, 200 nodes", list(nx.random_regular_graph(3, 200, seed=1).edges), 0.99),
    ]

    def width(result: netopt.ReliabilityResult) -> float:
        return result.unreliability_high - result.unreliability_low

    def turn(links: graphs.Links, p: float) -> tuple[float, float, str]:
        """The widths of the bounds and of the better sampler's interval, and that sampler."""
        solve = partial(netopt.reliability, links, p, time_limit=1, threads=1, seed=1)
        certain = solve(method="bounds")
        sampled = min(
            (solve(method=m, samples=10**15) for m in ("monte-carlo", "rare-event")), key=width
        )
        down = sampled.unreliability
        allowed = width(certain) + 2 * width(sampled)
        require_agreement("the unreliability", certain.unreliability, down, allowed)
        return width(certain) / down, width(sampled) / down, sampled.method

    def rows() -> Rows:
        for name, links, p in cases:
            turns = [turn(links, p) for _ in range(_BOUNDS_TURNS)]
            certain, sampled, samplers = zip(*turns, strict=True)
            medians = statistics.median(certain), statistics.median(sampled)
            yield (
                name,
                p,
                *(f"{median:.1e}" for median in medians),
                f"`{statistics.mode(samplers)}`",
                *ratio_and_spread(sampled, certain),
            )

    header = ("network", "p", "`bounds`", "sampled, 95%", "better sampler", "narrower by", "spread")
    print_table("Width of the interval over the unreliability, after 1 s", header, rows())


def every_site(data: Path) -> None:
    def rows() -> Rows:
        for name in ("ky4", "Net6", "case1354pegase", "case2869pegase", "case9241pegase"):
            network = _network(data, name)
            with (data / "networks" / f"{name}-sites.csv").open(newline="") as file:
                sources = [row["name"] for row in csv.DictReader(file) if row["is_source"] == "yes"]
            found, seconds = timed(
                partial(netopt.site_reliability, network, 0.999, sources=sources)
            )
            allowed = np.maximum(1e-3 * found.unreliability, 1e-9)
            if (found.unreliability_high - found.unreliability_low > allowed).any():
                raise AssertionError(f"{name}: a site is not within 0.1% or 1e-9")
            spent = 0.0
            for site in np.random.default_rng(1).choice(len(found.nodes), _SITES_IN_LOOP).tolist():
                error = min(0.5, allowed[site] / max(found.unreliability[site], 1e-300))
                one, took = timed(
                    partial(
                        netopt.reliability,
                        network,
                        0.999,
                        sources=sources,
                        terminals=[found.nodes[site]],
                        rel_error=error,
                        threads=1,
                        time_limit=_PATIENCE,
                    )
                )
                if not math.isclose(
                    one.unreliability, found.unreliability[site], abs_tol=3 * allowed[site]
                ):
                    raise AssertionError(f"{name}: site {found.nodes[site]} disagrees")
                spent += took
            loop = spent / _SITES_IN_LOOP * len(found.nodes)
            yield (
                name,
                f"{len(found.nodes):,}",
                found.method,
                duration(seconds),
                duration(loop),
                ratio(loop / seconds),
            )

    header = ("network", "sites", "by", "`site_reliability`", "a loop of `reliability`", "ratio")
    print_table("Every site to 0.1% or 1e-9, p = 0.999", header, rows())


def ducts() -> None:
    """Every other site has two or three of its links in one duct."""
    links = graphs.topohub("sndlib/germany50")
    risks = [
        netopt.Risk(1e-4, [link for link in links if site in link][:3]) for site in range(0, 50, 2)
    ]
    solve = partial(netopt.reliability, method="exact")
    networks = [netopt.Network(links, p=0.99, risks=own) for own in ((), risks)]
    cases = {
        "a `Network`, built beforehand": [partial(solve, network) for network in networks],
        "lists, with every call": [partial(solve, links, 0.99, risks=own) for own in (None, risks)],
    }

    def rows() -> Rows:
        for name, works in cases.items():
            plain, shared = in_turns(works, 200)
            times = (duration(statistics.median(own)) for own in (plain, shared))
            yield name, *times, *ratio_and_spread(shared, plain)

    header = ("given as", "without risks", "with 25 ducts", "ratio", "spread")
    print_table("germany50, exact", header, rows())

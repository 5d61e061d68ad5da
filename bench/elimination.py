"""Elimination: exact answers, bounds, every site at once, and shared risks."""

import csv
import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

import networkx as nx
import numpy as np

import netopt
from bench import graphs
from bench.measure import best_in_turns, duration, isolated, print_table, ratio, require_agreement

Rows = Iterator[Sequence[object]]
Answer = TypeVar("Answer")
_PATIENCE = 20
_SITES_IN_LOOP = 4


def _timed(work: Callable[[], Answer]) -> tuple[Answer, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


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
                _timed(partial(netopt.reliability, network, p, method=method))
                for method in ("frontier", "elimination", "exact")
            ]
            for result, _ in runs:
                require_agreement(name, result.unreliability, runs[0][0].unreliability)
            yield name, p, *(duration(run[1]) for run in runs), ratio(runs[0][1] / runs[2][1])

    header = ("network", "p", "`frontier`", "`elimination`", "`exact`", "`frontier` over `exact`")
    print_table("Exact, on infrastructure", header, rows())


def _solve_hierarchy(nodes: int) -> float:
    network = netopt.Network(graphs.dual_homed(nodes))
    return _timed(partial(netopt.reliability, network, 0.99, method="exact"))[1]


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

    def rows() -> Rows:
        for name, links, p in cases:
            solve = partial(netopt.reliability, links, p, time_limit=1, threads=1, seed=1)
            certain = solve(method="bounds")
            sampled = min(
                (solve(method=m, samples=10**15) for m in ("monte-carlo", "rare-event")), key=width
            )
            if abs(certain.unreliability - sampled.unreliability) > width(certain) + 2 * width(
                sampled
            ):
                raise AssertionError(f"{name}: {certain} and {sampled} disagree")
            shares = (f"{width(r) / sampled.unreliability:.1e}" for r in (certain, sampled))
            yield (
                name,
                p,
                *shares,
                f"`{sampled.method}`",
                ratio(width(sampled) / width(certain)),
            )

    header = ("network", "p", "`bounds`", "sampled, 95%", "better sampler", "narrower by")
    print_table("Width of the interval over the unreliability, after 1 s", header, rows())


def every_site(data: Path) -> None:
    def rows() -> Rows:
        for name in ("ky4", "Net6", "case1354pegase", "case2869pegase", "case9241pegase"):
            network = _network(data, name)
            with (data / "networks" / f"{name}-sites.csv").open(newline="") as file:
                sources = [row["name"] for row in csv.DictReader(file) if row["is_source"] == "yes"]
            found, seconds = _timed(
                partial(netopt.site_reliability, network, 0.999, sources=sources)
            )
            allowed = np.maximum(1e-3 * found.unreliability, 1e-9)
            if (found.unreliability_high - found.unreliability_low > allowed).any():
                raise AssertionError(f"{name}: a site is not within 0.1% or 1e-9")
            spent = 0.0
            for site in np.random.default_rng(1).choice(len(found.nodes), _SITES_IN_LOOP).tolist():
                error = min(0.5, allowed[site] / max(found.unreliability[site], 1e-300))
                one, took = _timed(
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
    networks = netopt.Network(links, p=0.99), netopt.Network(links, p=0.99, risks=risks)
    works = [partial(netopt.reliability, network, method="exact") for network in networks]
    plain, shared = best_in_turns(works, 200)
    row = duration(plain), duration(shared), ratio(shared / plain)
    print_table("germany50, exact", ("without risks", "with 25 ducts", "ratio"), [row])

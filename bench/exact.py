"""Exact reliability against Graphillion, and against itself as networks grow."""

import itertools
import random
import statistics
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import netopt
from bench import graphs
from bench.measure import (
    Isolated,
    Rows,
    best_seconds,
    duration,
    isolated,
    print_table,
    ratio,
    require_agreement,
)
from bench.peers import graphillion_reliability

Row = Sequence[object]


def _ours(links: graphs.Links, p: object, terminals: list[int] | None = None) -> float:
    return netopt.reliability(links, p, terminals=terminals, method="exact").value


def _graphillion(links: graphs.Links, p: list[float], orders: Sequence[str]) -> Isolated:
    """The quickest of its link orders. A later order is dropped once it is far behind."""
    runs: list[Isolated] = []
    for order in orders:
        patience = min((3 + 4 * run.seconds for run in runs), default=60)
        if run := isolated(graphillion_reliability, links, p, order, patience=patience):
            runs.append(run)
    return min(runs, key=lambda run: run.seconds)


def sndlib() -> None:
    def rows() -> Rows:
        ratios = []
        for name, links in graphs.sndlib_networks(25).items():
            theirs = _graphillion(links, [0.9] * len(links), ("greedy", "bfs"))
            require_agreement(name, _ours(links, 0.9), theirs.value)
            ours = best_seconds(partial(netopt.reliability, links, 0.9))
            ratios.append(theirs.seconds / ours)
            size = f"{graphs.node_count(links)}, {len(links)}"
            yield name, size, duration(ours), duration(theirs.seconds), ratio(ratios[-1])
        yield "geometric mean", "", "", "", ratio(statistics.geometric_mean(ratios))

    header = ("network", "nodes, links", "netopt", "Graphillion", "ratio")
    print_table("SNDlib networks, p = 0.9", header, rows())


def _compared(name: str, links: graphs.Links, p: list[float], with_peer: bool) -> Row:
    order = random.Random(1).sample(range(len(links)), len(links))
    ours = isolated(_ours, [links[i] for i in order], [p[i] for i in order])
    assert ours is not None
    row = [name, f"{ours.value:.12f}", duration(ours.seconds), f"{ours.megabytes:.0f} MB"]
    if not with_peer:
        return [*row, "not run", "", ""]
    theirs = _graphillion(links, p, ("bfs", "greedy", "as-is"))
    require_agreement(name, ours.value, theirs.value)
    speed = ratio(theirs.seconds / ours.seconds)
    return [*row, duration(theirs.seconds), f"{theirs.megabytes:.0f} MB", speed]


def hard() -> None:
    def rows() -> Rows:
        for side in (10, 11, 12, 14):
            links = graphs.grid(side, side)
            yield _compared(f"{side} x {side} grid", links, [0.9] * len(links), side <= 12)
        for nodes in (12, 18):
            links = list(itertools.combinations(range(nodes), 2))
            p = np.random.default_rng(1).uniform(0.1, 0.9, len(links)).tolist()
            yield _compared(f"complete, {nodes} nodes", links, p, nodes <= 12)

    header = ("network", "reliability", "netopt", "memory", "Graphillion", "memory", "ratio")
    print_table("Grids (p = 0.9) and complete graphs (p from 0.1 to 0.9)", header, rows())


def scaling() -> None:
    def cells(nodes: int) -> Iterator[str]:
        ladder = graphs.grid(nodes // 2, 2)
        for links, terminals in (
            (graphs.ring(nodes), None),
            (ladder, None),
            (ladder, [0, nodes - 1]),
        ):
            run = isolated(_ours, links, 0.99999, terminals)
            assert run is not None
            yield f"{duration(run.seconds)}, {run.megabytes:.1f} MB"

    rows = ([f"{nodes:,}", *cells(nodes)] for nodes in (10_000, 30_000, 100_000))
    print_table("Long networks", ("nodes", "ring", "ladder", "ladder, two terminals"), rows)


def backbones(data: Path) -> None:
    def rows() -> Rows:
        for name in ("Cogentco", "Kdl"):
            network = netopt.load_network(data / "topologies" / f"{name}.gml")
            result = netopt.reliability(network, 0.99)
            yield (
                name,
                f"{len(network.nodes)}, {len(network.links)}",
                f"{result.value:.12f} ({'exact' if result.exact else 'estimate'})",
                duration(best_seconds(partial(netopt.reliability, network, 0.99))),
                duration(best_seconds(partial(netopt.importance, network, 0.99))),
            )

    header = ("network", "nodes, links", "reliability", "`auto`", "`importance`")
    print_table("Topology Zoo backbones, p = 0.99", header, rows())

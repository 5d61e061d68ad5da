"""The two samplers."""

import math
from collections.abc import Sequence
from functools import partial
from statistics import median

import netopt
from bench import graphs
from bench.measure import (
    Rows,
    duration,
    in_turns,
    print_table,
    ratio_and_spread,
    require_agreement,
    timed,
)
from bench.peers import union_find_sampler
from netopt._core.sampling import MonteCarlo, simd_paths
from netopt.analysis.inputs import graph_of
from netopt.analysis.resources import make_control


def monte_carlo() -> None:
    network = netopt.Network(graphs.topohub("sndlib/germany50"))
    truth = netopt.reliability(network, 0.9).unreliability
    union_find = union_find_sampler()

    def ours(path: str, threads: int, samples: int) -> int:
        control = make_control(None, threads, None)
        sampler = MonteCarlo(graph_of(network, 0.9, None, None), control, 1, path)
        sampler.draw(samples)
        return sampler.failures

    def rows() -> Rows:
        runs = {"union-find in C, -O3": (partial(union_find, network, 0.9), 200_000)}
        runs |= {path: (partial(ours, path, 1), 10_000_000) for path in simd_paths()}
        runs[f"{simd_paths()[-1]}, 2 threads"] = partial(ours, simd_paths()[-1], 2), 10_000_000
        for name, (count, samples) in runs.items():
            require_agreement(name, count(samples) / samples, truth, 5 * math.sqrt(truth / samples))
        turns = in_turns([partial(*run) for run in runs.values()], 15)
        rates = [
            [samples / taken for taken in times]
            for (_, samples), times in zip(runs.values(), turns, strict=True)
        ]
        yield next(iter(runs)), f"{median(rates[0]) / 1e6:.3g}", "", ""
        for name, own in list(zip(runs, rates, strict=True))[1:]:
            yield name, f"{median(own) / 1e6:.3g}", *ratio_and_spread(own, rates[0])
        one, two = rates[-2:]
        yield "2 threads over 1", "", *ratio_and_spread(two, one)

    header = ("path", "million samples/s", "ratio", "spread")
    print_table("Monte Carlo, germany50, p = 0.9", header, rows())


def rare_events() -> None:
    def row(name: str, links: graphs.Links) -> Sequence[object]:
        keywords = {"method": "rare-event", "rel_error": 0.01, "seed": 1, "threads": 1}
        found, seconds = timed(partial(netopt.reliability, links, 0.9999, **keywords))
        interval = f"{found.unreliability_low:.5e} to {found.unreliability_high:.5e}"
        return name, interval, f"{found.samples:,}", duration(seconds)

    # Reductions solve a grid's corners, which hold nearly all of its unreliability. A torus has no
    # such help.
    networks = {"20 x 20 grid": graphs.grid(20, 20), "20 x 20 torus": graphs.torus(20)}
    rows = (row(*named) for named in networks.items())
    header = ("network", "unreliability, 95%", "samples", "time")
    print_table("Rare events, p = 0.9999, to 1%", header, rows)

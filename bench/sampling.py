"""The two samplers."""

import math
import time
from collections.abc import Iterator, Sequence
from functools import partial

import netopt
from bench import graphs
from bench.measure import best_in_turns, duration, print_table, ratio, require_agreement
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

    def rows() -> Iterator[Sequence[object]]:
        runs = {"union-find in C, -O3": (partial(union_find, network, 0.9), 200_000)}
        runs |= {path: (partial(ours, path, 1), 10_000_000) for path in simd_paths()}
        runs[f"{simd_paths()[-1]}, 2 threads"] = partial(ours, simd_paths()[-1], 2), 10_000_000
        for name, (count, samples) in runs.items():
            require_agreement(name, count(samples) / samples, truth, 5 * math.sqrt(truth / samples))
        seconds = best_in_turns([partial(*run) for run in runs.values()], 15)
        rates = [
            samples / taken for (_, samples), taken in zip(runs.values(), seconds, strict=True)
        ]
        for name, rate in zip(runs, rates, strict=True):
            yield name, f"{rate / 1e6:.3g}", ratio(rate / rates[0])
        yield "2 threads over 1", "", ratio(rates[-1] / rates[-2])

    print_table("Monte Carlo, germany50, p = 0.9", ("path", "million samples/s", "ratio"), rows())


def rare_events() -> None:
    def row(name: str, links: graphs.Links) -> Sequence[object]:
        start = time.perf_counter()
        found = netopt.reliability(
            links, 0.9999, method="rare-event", rel_error=0.01, seed=1, threads=1
        )
        interval = f"{found.unreliability_low:.5e} to {found.unreliability_high:.5e}"
        return name, interval, f"{found.samples:,}", duration(time.perf_counter() - start)

    grid = graphs.grid(20, 20)
    # Reductions solve a grid's corners, which hold nearly all of its unreliability. A torus has no
    # such help.
    torus = [*grid, *((n, n + 380) for n in range(20)), *((n, n + 19) for n in range(0, 400, 20))]
    rows = (row(*named) for named in (("20 x 20 grid", grid), ("20 x 20 torus", torus)))
    header = ("network", "unreliability, 95%", "samples", "time")
    print_table("Rare events, p = 0.9999, to 1%", header, rows)

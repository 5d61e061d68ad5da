"""The work that `bench.release` times. It runs under the last release too, so it uses only that.

Each workload is prepared once, and gives a function that does the work and returns its answers.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

import netopt
from bench import graphs

Work = Callable[[], list[float]]
_SMALL_PROBLEMS = 20


def _scattered(sites: int, draw: int) -> netopt.Problem:
    points = np.random.default_rng([sites, draw]).uniform(0, 100, (sites, 2))
    return netopt.Problem.from_coordinates(points, netopt.load_example("ten-node").link_types, 0.95)


def _shuffled_grid(side: int) -> graphs.Links:
    links = graphs.grid(side, side)
    return random.Random(1).sample(links, len(links))


def small_designs(sites: int) -> Work:
    problems = [_scattered(sites, draw) for draw in range(_SMALL_PROBLEMS)]
    return lambda: [netopt.optimize(problem, seed=1, threads=1).cost for problem in problems]


def optima(sites: int) -> Work:
    problems = [_scattered(sites, draw) for draw in range(_SMALL_PROBLEMS)]
    return lambda: [netopt.optimize(p, method="branch-and-bound", seed=1).cost for p in problems]


def batch(workers: int) -> Work:
    folder = tempfile.TemporaryDirectory()
    for draw in range(1000):
        netopt.save(_scattered(6, draw), Path(folder.name, f"{draw}.json"))

    def work() -> list[float]:
        runs = Path(folder.name, "runs.jsonl")
        runs.unlink(missing_ok=True)
        command = [sys.executable, "-Pm", "netopt", "batch", folder.name, "--output", runs]
        flags = ["--seeds", "1", "--workers", str(workers), "--json"]
        printed = subprocess.check_output([*command, *flags])
        return [row["best"] for row in json.loads(printed)["problems"]]

    return work


def chapter_ga() -> Work:
    problem = netopt.load_example("ten-node")
    return lambda: [netopt.optimize(problem, method="ga", seed=s, threads=1).cost for s in range(5)]


def backbone(name: str) -> Work:
    links = graphs.topohub(f"sndlib/{name}")
    return lambda: [netopt.reliability(links, 0.9).value for _ in range(200)]


def grid(side: int, threads: int) -> Work:
    links = _shuffled_grid(side)
    return lambda: [netopt.reliability(links, 0.9, method="exact", threads=threads).value]


def every_site(side: int) -> Work:
    network = netopt.Network(_shuffled_grid(side), p=0.9, sources=[0])
    return lambda: netopt.site_reliability(network, method="exact", threads=1).value.tolist()


def population() -> Work:
    problem, rng = netopt.load_example("ten-node"), np.random.default_rng(1)
    shape = 20_000, len(problem.links)
    designs = rng.integers(1, 4, shape) * (rng.random(shape) < 0.35)
    return lambda: [netopt.evaluate(problem, designs, threads=1).reliability.sum()]


def sampling(method: str, p: float, samples: int) -> Work:
    keywords = {"method": method, "samples": samples, "seed": 1, "threads": 1}
    return lambda: [netopt.reliability(graphs.torus(10), p, **keywords).value]


def bounds() -> Work:
    links = _shuffled_grid(20)
    return lambda: [netopt.reliability(links, 0.99, method="bounds", rel_error=1e-4).value]


def reading() -> Work:
    folder, rng = tempfile.TemporaryDirectory(), np.random.default_rng(1)
    rows = (f"s{a},s{b},{1 + a % 97},0.99\n" for a, b in rng.integers(20_000, size=(200_000, 2)))
    Path(folder.name, "links.csv").write_text("from,to,km,reliability\n" + "".join(rows))
    return lambda: [len(netopt.load_network(Path(folder.name, "links.csv"), parallel=True).ends)]


def start_up() -> Work:
    return lambda: [subprocess.check_call([sys.executable, "-Pc", "import netopt"])]


@cache
def _prepared(name: str, *arguments: object) -> Work:
    return globals()[name](*arguments)


def serve() -> None:
    """Reads a workload's name and arguments from each line, and prints its time and answers."""
    cores = os.sched_getaffinity(0)
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        work = _prepared(name, *arguments)
        # The cores of a shared machine differ in speed, so both releases get the same one.
        is_parallel = name in ("batch", "grid") and arguments[-1] > 1
        os.sched_setaffinity(0, cores if is_parallel else {min(cores)})
        began = time.perf_counter()
        answers = work()
        print(json.dumps([time.perf_counter() - began, answers]), flush=True)

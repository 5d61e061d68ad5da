"""Populations, batches and start-up."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import netopt
from bench.measure import (
    Rows,
    duration,
    in_turns,
    print_table,
    ratio,
    ratio_and_spread,
    require_agreement,
)
from bench.peers import graphillion_design


def _near_optimal(problem: netopt.Problem, count: int) -> np.ndarray:
    """Distinct designs, each the best one with four genes redrawn."""
    rng = np.random.default_rng(1)
    designs = np.tile(netopt.optimize(problem, seed=1).levels, (2 * count, 1))
    for _ in range(4):
        genes = rng.integers(designs.shape[1], size=len(designs))
        designs[np.arange(len(designs)), genes] = rng.integers(4, size=len(designs))
    return rng.permutation(np.unique(designs, axis=0))[:count]


def evaluate() -> None:
    problem = netopt.load_example("ten-node")
    designs = _near_optimal(problem, 50_000)
    sample = designs[:300].tolist()
    for ours, levels in zip(netopt.evaluate(problem, sample).reliability, sample, strict=True):
        require_agreement("evaluate", ours, graphillion_design(problem, levels))
    works = [
        lambda: [graphillion_design(problem, levels) for levels in sample],
        *(partial(netopt.evaluate, problem, designs, threads=threads) for threads in (1, 2)),
    ]
    theirs, one, two = np.divide(in_turns(works, 12), [[len(sample)], *[[len(designs)]] * 2])

    rows = [
        ("Graphillion, a design a call", duration(np.median(theirs)), "", ""),
        ("`evaluate`, 1 thread", duration(np.median(one)), *ratio_and_spread(theirs, one)),
        ("`evaluate`, 2 threads", duration(np.median(two)), *ratio_and_spread(theirs, two)),
        ("2 threads over 1", "", *ratio_and_spread(one, two)),
    ]
    header = ("", "time a design", "ratio", "spread")
    print_table("Distinct near-optimal ten-node designs", header, rows)


def _resident_megabytes(statement: str, field: str) -> float:
    script = f"""{statement}
import json, pathlib
lines = pathlib.Path("/proc/self/status").read_text().splitlines()
print("\\n" + json.dumps(dict(line.split(":", 1) for line in lines)))"""
    done = subprocess.run(
        [sys.executable, "-c", script], check=True, capture_output=True, text=True
    )
    return int(json.loads(done.stdout.splitlines()[-1])[field].split()[0]) / 1024


def memory() -> None:
    def calls(count: int) -> float:
        return _resident_megabytes(
            "import itertools, netopt\n"
            "links = list(itertools.combinations(range(5), 2))\n"
            f"for _ in range({count}): netopt.reliability(links, 0.9)",
            "VmRSS",
        )

    def runs(count: int) -> float:
        with tempfile.TemporaryDirectory() as folder:
            flags = ["batch", "--example", "five-node", "--generations", "0", "--seeds", str(count)]
            flags += ["--output", str(Path(folder, "runs.jsonl"))]
            return _resident_megabytes(f"from netopt.cli import main; main({flags!r})", "VmHWM")

    def rows() -> Rows:
        for name, measure, many in (
            ("`reliability` calls", calls, 10**6),
            ("batch runs", runs, 10**4),
        ):
            few, grown = measure(1000), measure(many)
            yield name, f"{few:.1f} MB", f"{grown:.1f} MB at {many:,}", ratio(grown / few)

    print_table("Size of the process", ("", "after 1,000", "after many", "ratio"), rows())


def start_up() -> None:
    script = (
        "import time; start = time.perf_counter(); import numpy; middle = time.perf_counter(); "
        "import netopt; print(middle - start, time.perf_counter() - start)"
    )
    command = [sys.executable, "-c", script]
    runs = [list(map(float, subprocess.check_output(command).split())) for _ in range(15)]
    alone, both = np.min(runs, axis=0)
    row = duration(alone), duration(both), ratio(both / alone)
    print_table("Import", ("`import numpy`", "`import netopt`", "ratio"), [row])

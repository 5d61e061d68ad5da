"""Reading a large table, against the csv module alone."""

import csv
import tempfile
from pathlib import Path

import numpy as np

import netopt
from bench.measure import Rows, best_of_three, duration, print_table, ratio, require_agreement

_LINKS, _SITES = 1_000_000, 100_000


def _count_rows(path: Path) -> int:
    with path.open(newline="") as file:
        return sum(1 for _ in csv.reader(file)) - 1


def _list_rows(path: Path) -> int:
    with path.open(newline="") as file:
        return len(list(csv.reader(file))) - 1


def _load(path: Path) -> int:
    return len(netopt.load_network(path).ends)


def million_links() -> None:
    rng = np.random.default_rng(1)
    sources = rng.integers(_SITES, size=_LINKS)
    targets = (sources + rng.integers(1, _SITES, _LINKS)) % _SITES
    columns = sources, targets, rng.uniform(1, 500, _LINKS), rng.uniform(0.9, 1, _LINKS)

    def rows(path: Path) -> Rows:
        works = {
            "`csv.reader`, keeping nothing": _count_rows,
            "`list(csv.reader)`": _list_rows,
            "`load_network`": _load,
        }
        runs = best_of_three(works.values(), path)
        for name, run in zip(works, runs, strict=True):
            require_agreement(name, run.value, _LINKS)
            yield (
                name,
                duration(run.seconds),
                ratio(run.seconds / runs[0].seconds),
                f"{run.megabytes:.0f} MB",
            )

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "links.csv")
        lines = (f"s{a},s{b},{km:.2f},{p:.5f}\n" for a, b, km, p in zip(*columns, strict=True))
        path.write_text("source,target,length,reliability\n" + "".join(lines))
        print_table("A table of a million links", ("", "time", "ratio", "memory"), rows(path))

"""Prints the benchmark tables in Markdown. Every comparison first checks that the answers agree."""

import argparse
import inspect
from collections.abc import Callable
from pathlib import Path

from bench import (
    customers,
    elimination,
    exact,
    maps,
    pages,
    planner,
    reading,
    release,
    roads,
    sampling,
    search,
    targets,
    throughput,
)

GROUPS = {
    "release": (
        release.release_searches,
        release.release_exact,
        release.release_others,
        release.release_first_command,
    ),
    "speed": (
        exact.sndlib,
        exact.hard,
        exact.scaling,
        exact.backbones,
        elimination.tree_like,
        elimination.hierarchies,
        elimination.bounds,
        elimination.every_site,
        elimination.ducts,
        planner.cuts,
        planner.outages,
        sampling.monte_carlo,
        sampling.rare_events,
        throughput.evaluate,
        throughput.memory,
        throughput.start_up,
        reading.million_links,
        maps.large_maps,
        pages.pages,
    ),
    "search": (
        search.gaps,
        search.five_node,
        targets.planning,
        customers.rings,
        customers.means,
        roads.roads,
        roads.vienna,
        roads.dense_steiner,
        roads.large_districts,
        targets.large_known,
        search.large,
        search.proofs,
        search.shapes,
        search.chapter_ga,
    ),
}
TABLES = {table.__name__: (table,) for group in GROUPS.values() for table in group}


def _needs_data(table: Callable[..., None]) -> bool:
    return "data" in inspect.signature(table).parameters


def main() -> None:
    choices = GROUPS | TABLES
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument(
        "data",
        type=Path,
        nargs="?",
        help="the folder that docs/benchmarks.md describes; without it, some tables are left out",
    )
    parser.add_argument("--only", nargs="+", choices=choices, default=GROUPS, help="default: all")
    parser.add_argument("--baseline-seeds", type=int, default=1, help="in the table of gaps")
    flags = parser.parse_args()
    if flags.data and not flags.data.is_dir():
        parser.error(f"there is no folder {flags.data}")
    tables = [table for name in flags.only for table in choices[name]]
    if not flags.data and (further := [table.__name__ for table in tables if _needs_data(table)]):
        print(
            "These tables need a folder of real networks and of problems with known answers, "
            f"which docs/benchmarks.md describes, and are left out: {', '.join(further)}.",
            flush=True,
        )
    for table in tables:
        if not _needs_data(table):
            table()
        elif flags.data:
            table(flags.data, *([flags.baseline_seeds] if table is search.gaps else []))


if __name__ == "__main__":
    main()

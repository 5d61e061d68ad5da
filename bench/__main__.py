"""Prints the benchmark tables in Markdown. Every comparison first checks that the answers agree."""

import argparse
from pathlib import Path

from bench import (
    customers,
    elimination,
    exact,
    maps,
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
        throughput.batch,
        throughput.memory,
        throughput.start_up,
        reading.million_links,
        maps.large_maps,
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
        targets.no_limit,
        search.large,
        search.proofs,
        search.shapes,
        search.chapter_ga,
    ),
}
TABLES = {table.__name__: (table,) for group in GROUPS.values() for table in group}


def main() -> None:
    choices = GROUPS | TABLES
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that docs/benchmarks.md describes")
    parser.add_argument("--only", nargs="+", choices=choices, default=GROUPS, help="default: all")
    parser.add_argument(
        "--baseline-seeds", type=int, default=10, help="of 10, in the table of gaps"
    )
    flags = parser.parse_args()
    for name in flags.only:
        for table in choices[name]:
            table(flags.data, *([flags.baseline_seeds] if table is search.gaps else []))


if __name__ == "__main__":
    main()

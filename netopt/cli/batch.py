"""netopt batch"""

import argparse
import contextlib
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from netopt import examples, wording
from netopt.batch.campaign import Campaign
from netopt.batch.journal import Journal
from netopt.batch.runner import share_cores
from netopt.cli import flags as shared
from netopt.cli.terminal import Exit, print_json, print_table, tell, wants_progress
from netopt.errors import InputError, require
from netopt.model import checks
from netopt.search.progress import progress_bar

SUMMARY = "Run problems x floors x seeds. Run it again, and it does only what is missing."
_MOST_SEEDS = 10**7


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="problems, as for netopt design, or folders of .json problems",
    )
    parser.add_argument(
        "--example",
        action="append",
        default=[],
        choices=examples.NAMES,
        help="a problem that ships with netopt",
    )
    parser.add_argument(
        "--output",
        "-o",
        required=True,
        metavar="FILE",
        help="the JSON Lines file to which each run is appended",
    )
    parser.add_argument("--json", action="store_true", help="print the final table as JSON")
    runs = parser.add_argument_group("runs")
    runs.add_argument(
        "--seeds",
        nargs="+",
        default=["10"],
        metavar="N",
        help="one number is a count of seeds from 0 (default: 10); or list seeds and ranges, "
        "such as 1 2 7-9",
    )
    runs.add_argument(
        "--floors",
        "--min-reliability",
        type=shared.chance,
        nargs="+",
        action="extend",
        metavar="R",
        help="in place of each problem's own goal",
    )
    runs.add_argument("--budget", type=shared.number, metavar="COST", help="likewise")
    runs.add_argument(
        "--workers",
        type=shared.count,
        metavar="N",
        help="searches at a time (default: one for each core)",
    )
    runs.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    shared.add_problem(parser)
    shared.add_search(parser, "each search")


def _seeds(words: Sequence[str]) -> Sequence[int]:
    parts = ",".join(words).split(",")
    seeds: dict[int, None] = {}
    for part in parts:
        if not (found := re.fullmatch(r"(\d{1,19})(?:-(\d{1,19}))?", part)):
            raise InputError(
                f"--seeds: {checks.shown(part)} is neither a seed nor a range such as 1-10"
            )
        first, last = int(found[1]), int(found[2] or found[1])
        if len(parts) == 1 and not found[2]:
            first, last = 0, first - 1
        if last < first:
            raise InputError(f"--seeds {part} names no seed; for the one seed 0, write --seeds 1")
        checks.within_limit(len(seeds) + last - first + 1, _MOST_SEEDS, "seeds")
        seeds.update(dict.fromkeys(range(first, last + 1)))
    return list(seeds)


def _paths(flags: argparse.Namespace) -> list[str]:
    paths = [str(examples.example_path(name)) for name in flags.example]
    for name in flags.files:
        paths += sorted(map(str, Path(name).glob("*.json"))) if Path(name).is_dir() else [name]
    if not paths:
        raise InputError(
            "there is no problem to run: name a file, a folder of .json files, or --example"
        )
    return paths


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[tuple[Executor | None, int | None]]:
    """An executor, and how many searches to keep it supplied for."""
    if address is None:
        yield None, None
        return
    distributed = require("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 32)


def run(flags: argparse.Namespace) -> int:
    paths, keywords = _paths(flags), shared.search_keywords(flags)
    shared.refuse_overwriting([*paths, flags.links, flags.link_types], [flags.output])
    campaign = Campaign(
        paths,
        flags.floors or [None],
        _seeds(flags.seeds),
        lambda path, floor: shared.problem_from(flags, path, floor, flags.budget),
        keywords,
    )
    was_interrupted = False
    with _cluster(flags.scheduler) as (executor, size), Journal(flags.output) as journal:
        workers, threads = share_cores(
            campaign.total, executor, flags.workers or size, flags.threads
        )
        if journal.damaged_lines:
            tell(f"note: passed over {journal.damaged_lines} damaged line(s) of {flags.output}")
        try:
            with progress_bar("batch", wants_progress()) as update:

                def report() -> None:
                    update(
                        campaign.done / campaign.total, f"{campaign.done:,} of {campaign.total:,}"
                    )

                campaign.run(journal, executor, workers, threads, report)
        except KeyboardInterrupt:
            was_interrupted = True
            tell("interrupted; the same command goes on from here")

    rows = [row.figures() for row in campaign.rows]
    if flags.json:
        print_json(
            {"format": "netopt-batch-summary/1", "reused": campaign.reused, "problems": rows}
        )
    else:
        runs = sum(row["runs"] for row in rows)
        header = ("problem", "goal", "best", "mean", "CV", "hits", "feasible", "s/run")
        print_table(
            f"{runs:,} runs in {flags.output}, {campaign.reused:,} from before",
            header,
            map(_cells, rows),
            left=2,
        )
    errors = dict.fromkeys(
        f"{'' if row['problem'] in error else row['problem'] + ': '}{error}"
        for row in rows
        for error in row["errors"]
    )
    for error in errors:
        tell(f"error: {error}")
    if was_interrupted or errors:
        return Exit.INTERRUPTED if was_interrupted else Exit.BAD_INPUT
    return Exit.DONE if all(row["feasible"] for row in rows) else Exit.NO_DESIGN


def _cells(row: dict[str, Any]) -> list[str]:
    name = Path(row["problem"]).name
    if not row["runs"]:
        return [name, "error" if row["errors"] else "not run"]
    has_budget = row["budget"] is not None
    goal = f"budget {wording.amount(row['budget'])}" if has_budget else repr(row["min_reliability"])
    found = ["", "", "", ""]
    if row["feasible"]:
        found = [
            wording.chance(1 - row[key], row[key]) if has_budget else wording.amount(row[key])
            for key in ("best", "mean")
        ]
        found += [f"{row['variation']:.4f}", str(row["hits"])]
    return [name, goal, *found, f"{row['feasible']}/{row['runs']}", f"{row['seconds']:.2f}"]

"""netopt batch"""

import argparse
import contextlib
import functools
import glob
import logging
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from netopt import examples, wording
from netopt.batch.campaign import Campaign
from netopt.batch.journal import Journal
from netopt.batch.runner import share_cores
from netopt.cli import flags as shared
from netopt.cli.outputs import deliver, refuse_overwriting
from netopt.cli.terminal import Exit, print_json, print_table, tell, tell_notes, wants_progress
from netopt.errors import InputError, NetoptError, require
from netopt.io.load import NoGoalError
from netopt.model import checks
from netopt.model.problem import Problem, aims_at_mean
from netopt.search.progress import progress_bar

SUMMARY = "Run many problems, targets and seeds. Started again, it does only what is missing."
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
        type=shared.floor,
        nargs="+",
        action="extend",
        metavar="R",
        help="minimum reliabilities to try, each in place of a problem's own goal",
    )
    runs.add_argument(
        "--budget", type=shared.number, metavar="COST", help="in place of each problem's own goal"
    )
    runs.add_argument(
        "--workers",
        type=shared.count,
        metavar="N",
        help="searches at a time (default: one for each core, here or in the cluster)",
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
        if Path(name).is_dir():
            paths += sorted(map(str, Path(name).glob("*.json")))
        elif sys.platform == "win32" and {*name} & {*"*?"}:
            # Its shells pass wildcards on as they are, and no name there can hold one.
            paths += sorted(glob.glob(name.replace("[", "[[]"))) or [name]  # noqa: PTH207
        else:
            paths.append(name)
    if not paths:
        raise InputError(
            "there is no problem to run: name a file, a folder of .json files, or --example"
        )
    return paths


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    distributed = require("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    # Dask logs a traceback for each try to reach a lost scheduler, which is told here in one line.
    logging.disable(logging.ERROR)
    try:
        with client:
            yield client.get_executor(pure=False)
    finally:
        logging.disable(logging.NOTSET)


def run(flags: argparse.Namespace) -> int:
    paths, keywords = _paths(flags), shared.search_keywords(flags)
    refuse_overwriting([*paths, *shared.side_files(flags)], [flags.output])
    told: set[str] = set()

    @functools.lru_cache(1)
    def floor_of(path: str) -> str:
        """A floor is for the mean where the file itself aims at that."""
        if flags.maximize is None and flags.min_mean_reliability is None:
            with contextlib.suppress(NoGoalError):
                if aims_at_mean(shared.problem_from(flags, path)):
                    return "min_mean_reliability"
        return "min_reliability"

    def load(path: str, floor: float | None) -> Problem:
        problem = shared.problem_from(
            flags, path, **{} if floor is None else {floor_of(path): floor}
        )
        if path not in told:
            told.add(path)
            tell_notes(f"{path}: {note}" for note in problem.network.notes)
        return problem

    campaign = Campaign(
        paths,
        flags.floors or [None],
        _seeds(flags.seeds),
        load,
        keywords,
    )
    with _cluster(flags.scheduler) as executor, Journal(flags.output) as journal:
        workers, threads = share_cores(campaign.total, executor, flags.workers, flags.threads)
        if journal.damaged_lines:
            tell(f"note: passed over {journal.damaged_lines} damaged line(s) of {flags.output}")
        stop = _run_until_stopped(
            partial(campaign.run, journal, executor, workers, threads), campaign
        )

    rows = [row.figures() for row in campaign.rows]
    errors = dict.fromkeys(
        f"{'' if row['problem'] in error else row['problem'] + ': '}{error}"
        for row in rows
        for error in row["errors"]
    )
    status = Exit.DONE if all(row["feasible"] for row in rows) else Exit.NO_DESIGN
    status = deliver(
        stop or (Exit.BAD_INPUT if errors else status),
        partial(_print_summary, flags, campaign.reused, rows),
    )
    for error in errors:
        tell(f"error: {error}")
    return status


def _run_until_stopped(
    run: Callable[[Callable[[], None]], None], campaign: Campaign
) -> Exit | None:
    try:
        with progress_bar("batch", wants_progress()) as update:
            total = campaign.total
            run(lambda: update(campaign.done / total, f"{campaign.done:,} of {total:,}"))
    except KeyboardInterrupt:
        tell("interrupted; the same command goes on from here")
        return Exit.INTERRUPTED
    except NetoptError as error:
        tell(f"error: {error}; the same command goes on from here")
        return Exit.BAD_INPUT
    return None


def _print_summary(flags: argparse.Namespace, reused: int, rows: list[dict[str, Any]]) -> None:
    if flags.json:
        print_json({"format": "netopt-batch-summary/1", "reused": reused, "problems": rows})
        return
    runs = sum(row["runs"] for row in rows)
    header = ("problem", "goal", "best", "mean", "CV", "hits", "feasible", "s/run")
    title = f"{runs:,} runs in {flags.output}, {reused:,} from before"
    print_table(title, header, map(_cells, rows), left=2)


def _cells(row: dict[str, Any]) -> list[str]:
    name = Path(row["problem"]).name
    if not row["runs"]:
        return [name, "error" if row["errors"] else "not run"]
    has_budget = row["budget"] is not None
    found = ["", "", "", ""]
    if row["feasible"]:
        found = [
            wording.chance(1 - row[key], row[key]) if has_budget else wording.amount(row[key])
            for key in ("best", "mean")
        ]
        found += [f"{row['variation']:.4f}", str(row["hits"])]
    return [name, row["goal"], *found, f"{row['feasible']}/{row['runs']}", f"{row['seconds']:.2f}"]

"""netopt pareto"""

import argparse
from collections.abc import Sequence
from functools import partial

from netopt import plot, wording
from netopt.cli import flags as shared
from netopt.cli.figures import size_of
from netopt.cli.outputs import deliver, picture, refuse_overwriting
from netopt.cli.terminal import (
    Exit,
    print_json,
    print_table,
    show,
    tell,
    tell_notes,
    wants_progress,
)
from netopt.files import checked_suffix, write_atomically
from netopt.io.documents.json_values import to_json
from netopt.io.documents.result import front_document
from netopt.io.load import NoGoalError
from netopt.io.writers.csv_text import to_csv
from netopt.model.problem import Problem
from netopt.model.results import DesignResult, Interrupted
from netopt.plot.canvas import check_picture_path
from netopt.search.pareto import USUAL_FLOOR, pareto

SUMMARY = "Find designs along the front of cost against reliability."
_COLUMNS = ("cost", "reliability", "unreliability", "exact", "status")


def add_flags(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser, "as for netopt design")
    front = parser.add_argument_group("front")
    front.add_argument(
        "--points",
        type=shared.count,
        default=12,
        metavar="N",
        help="the most designs to find (default: 12)",
    )
    front.add_argument(
        "--min-reliability",
        type=shared.chance,
        metavar="R",
        help="the front passes through this, and goes two nines further",
    )
    front.add_argument(
        "--floors",
        type=shared.chance,
        nargs="+",
        metavar="R",
        help="search at just these reliabilities",
    )
    shared.add_problem(parser)
    shared.add_search(parser, "the whole front").add_argument(
        "--seed", type=shared.count, metavar="N", help="repeats an earlier run"
    )
    shared.add_output(parser, ".json or .csv", "the front")


def run(flags: argparse.Namespace) -> int:
    path = shared.file_of(flags)
    try:
        problem = shared.problem_from(flags, path, flags.min_reliability)
    except NoGoalError:
        problem = shared.problem_from(flags, path, USUAL_FLOOR)
    tell_notes(problem.network.notes)
    refuse_overwriting([path, *shared.side_files(flags)], [*flags.output, flags.plot])
    suffixes = [checked_suffix(output, (".json", ".csv")) for output in flags.output]
    if flags.plot:
        check_picture_path(flags.plot)
    try:
        front = pareto(
            problem,
            points=flags.points,
            floors=flags.floors,
            seed=flags.seed,
            progress=wants_progress(),
            **shared.search_keywords(flags),
        )
        status = Exit.DONE if front else Exit.NO_DESIGN
    except Interrupted as interrupt:
        tell("interrupted; this is the front so far")
        front, status = list(interrupt.front), Exit.INTERRUPTED

    return deliver(
        status,
        *(partial(_save, front, *output) for output in zip(flags.output, suffixes, strict=True)),
        picture(flags.plot if front else None, partial(plot.pareto, front)),
        lambda: print_json(front_document(front)) if flags.json else _print_front(problem, front),
    )


def _save(front: Sequence[DesignResult], path: str, suffix: str) -> None:
    if suffix == ".json":
        write_atomically(path, to_json(front_document(front)).encode())
    else:
        rows = (
            [*(getattr(result, key) for key in _COLUMNS), len(result.links)] for result in front
        )
        write_atomically(path, to_csv((*_COLUMNS, "links"), rows))


def _print_front(problem: Problem, front: Sequence[DesignResult]) -> None:
    budget = problem.budget
    within = "" if budget is None else f", within the budget of {wording.amount(budget)}"
    if not front:
        show(f"No design was found at any of the floors{within}.\n")
        return
    rows = (
        (
            result.status,
            wording.amount(result.cost),
            wording.chance(result.reliability, result.unreliability)
            + wording.inexact_remark(result.exact, result.guaranteed),
            wording.downtime(result.unreliability),
            len(result.links),
        )
        for result in front
    )
    size = size_of(problem.network, "candidate links")
    title = f"{problem.name or 'Front'}: {size}{within}; seed {front[0].seed}"
    print_table(title, ("status", "cost", "reliability", "downtime a year", "links"), rows, left=1)

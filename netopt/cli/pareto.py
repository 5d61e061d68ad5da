"""netopt pareto"""

import argparse
from collections.abc import Sequence

from netopt import plot, wording
from netopt.cli import flags as shared
from netopt.cli.summary import size_of
from netopt.cli.terminal import Exit, print_json, print_table, tell, tell_notes, wants_progress
from netopt.files import checked_suffix, write_atomically
from netopt.io.json_values import to_json
from netopt.io.load import NoGoalError
from netopt.io.result_json import front_document
from netopt.io.save import to_csv
from netopt.model.problem import Problem
from netopt.model.results import DesignResult, Interrupted
from netopt.plot.canvas import check_picture_path, write_picture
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
    shared.refuse_overwriting([path, flags.links, flags.link_types], [*flags.output, flags.plot])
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

    try:
        for output, suffix in zip(flags.output, suffixes, strict=True):
            rows = (
                [*(getattr(result, key) for key in _COLUMNS), len(result.links)] for result in front
            )
            write_atomically(
                output,
                to_csv((*_COLUMNS, "links"), rows)
                if suffix == ".csv"
                else to_json(front_document(front)).encode(),
            )
        if flags.plot and front:
            write_picture(flags.plot, lambda ax: plot.pareto(front, ax))
    finally:
        if flags.json:
            print_json(front_document(front))
        else:
            _print_front(problem, front)
    return status


def _print_front(problem: Problem, front: Sequence[DesignResult]) -> None:
    if not front:
        print("No design was found at any of the floors.")
        return
    rows = (
        (
            result.status,
            wording.amount(result.cost),
            wording.chance(result.reliability, result.unreliability)
            + ("" if result.exact else " (estimate)"),
            wording.downtime(result.unreliability),
            len(result.links),
        )
        for result in front
    )
    size = size_of(problem.network, "candidate links")
    title = f"{problem.name or 'Front'}: {size}; seed {front[0].seed}"
    print_table(title, ("status", "cost", "reliability", "downtime a year", "links"), rows, left=1)

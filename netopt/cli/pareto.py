"""netopt pareto"""

import argparse
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from netopt import plot, wording
from netopt.cli import flags as shared
from netopt.cli.outputs import check_outputs, deliver, origin_of, picture, save_designs
from netopt.cli.terminal import (
    Exit,
    print_json,
    print_table,
    show,
    tell,
    tell_notes,
    wants_progress,
)
from netopt.io.documents.result import front_document
from netopt.io.load import NoGoalError
from netopt.io.save import check_save_path
from netopt.model.problem import Problem, aims_at_mean
from netopt.model.results import DesignResult, Interrupted, aimed_figure, unconnected_share
from netopt.plot.canvas import check_picture_path
from netopt.report.phrases import size_of
from netopt.search.pareto import USUAL_FLOOR, pareto

SUMMARY = "Find a range of designs, from the cheapest to the most reliable."


def add_flags(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser, "as for netopt design")
    front = parser.add_argument_group("front", "The front is the range of designs that are found.")
    front.add_argument(
        "--points",
        type=shared.count,
        default=12,
        metavar="N",
        help="the most designs to find (default: 12)",
    )
    front.add_argument(
        "--min-reliability",
        type=shared.floor,
        metavar="R",
        help="the front passes through this, and goes on to a hundredth of its downtime",
    )
    front.add_argument(
        "--budget", type=shared.number, metavar="COST", help="the front ends at this cost"
    )
    front.add_argument(
        "--floors",
        type=shared.floor,
        nargs="+",
        metavar="R",
        help="search at just these minimum reliabilities",
    )
    shared.add_problem(parser)
    shared.add_search(parser, "the whole front").add_argument(
        "--seed", type=shared.count, metavar="N", help="repeats an earlier run"
    )
    shared.add_output(parser, "a page (.html), or as .json or .csv", "the front")


def run(flags: argparse.Namespace) -> int:
    path = shared.file_of(flags)
    try:
        problem = shared.problem_from(flags, path, min_reliability=flags.min_reliability)
    except NoGoalError:
        goals: dict[str, Any] = {"min_reliability": USUAL_FLOOR}
        if flags.maximize == "mean":
            mean = flags.min_mean_reliability or 0.0
            goals = {"min_reliability": flags.min_reliability, "min_mean_reliability": mean}
        problem = shared.problem_from(flags, path, maximize=None, **goals)
    tell_notes(problem.network.notes)
    check_outputs([path, *shared.side_files(flags)], [*flags.output, flags.plot])
    for output in flags.output:
        check_save_path(output, list)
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
        *(partial(save_designs, front, output, origin_of(flags)) for output in flags.output),
        picture(flags.plot if front else None, partial(plot.pareto, front)),
        lambda: print_json(front_document(front)) if flags.json else _print_front(problem, front),
    )


def _print_mean_front(title: str, front: Sequence[DesignResult]) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for before, result in zip([None, *front], front, strict=False):
            _, down, exact, guaranteed = aimed_figure(result)
            share = unconnected_share(result)
            yield (
                result.status,
                wording.amount(result.cost),
                wording.downtime(down) + wording.inexact_remark(exact, guaranteed),
                f"{len(result.unconnected):,} ({wording.percent(share)})"
                if result.unconnected
                else "none",
                wording.amount(result.cost - before.cost) if before else "",
                wording.downtime(aimed_figure(before).unreliability - down) if before else "",
            )

    header = ("status", "cost", "mean downtime a year", "unconnected", "a further", "saves a year")
    print_table(title, header, rows(), left=1)


def _print_front(problem: Problem, front: Sequence[DesignResult]) -> None:
    budget = problem.budget
    within = "" if budget is None else f", within the budget of {wording.amount(budget)}"
    if not front:
        show(f"No design was found at any of the targets{within}.\n")
        return
    size = size_of(problem.network, "candidate links")
    title = f"{problem.name or 'Front'}: {size}{within}; seed {front[0].seed}"
    if aims_at_mean(problem):
        _print_mean_front(title, front)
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
    print_table(title, ("status", "cost", "reliability", "downtime a year", "links"), rows, left=1)

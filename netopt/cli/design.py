"""netopt design"""

import argparse
from functools import partial

from netopt import plot
from netopt.cli import flags as shared
from netopt.cli.outputs import check_outputs, deliver, origin_of, picture, save_designs
from netopt.cli.summary import print_design
from netopt.cli.terminal import Exit, print_json, tell, tell_notes, wants_progress
from netopt.io.documents.result import result_document
from netopt.io.load import load_result
from netopt.io.save import check_save_path
from netopt.model.results import DesignResult, Interrupted
from netopt.plot.canvas import check_picture_path
from netopt.search.optimize import optimize

SUMMARY = "Find the cheapest design that meets a target, or the most reliable within a budget."


def add_flags(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser, "a problem file, a table of sites or links, a matrix, or a graph file")
    goal = parser.add_argument_group("goal")
    goal.add_argument(
        "--min-reliability",
        type=shared.floor,
        metavar="R",
        help="the least chance that all terminals are connected at once, such as 0.999, "
        "99.9%% or '5 min/year'",
    )
    goal.add_argument(
        "--budget",
        type=shared.number,
        metavar="COST",
        help="find the most reliable design at this cost or less",
    )
    shared.add_problem(parser)
    search = shared.add_search(parser, "the search")
    search.add_argument("--seed", type=shared.count, metavar="N", help="repeats an earlier run")
    search.add_argument(
        "--initial",
        action="append",
        default=[],
        metavar="FILE",
        help="a saved result to start from",
    )
    search.add_argument(
        "--checkpoint", metavar="FILE", help="keep the search here, and go on from it if it exists"
    )
    shared.add_output(
        parser,
        "a page (.html), as .json, .csv or .graphml, or a map as .geojson, .gpkg or .kml",
        "the design",
    )


def run(flags: argparse.Namespace) -> int:
    path = shared.file_of(flags)
    problem = shared.problem_from(flags, path, min_reliability=flags.min_reliability)
    tell_notes(problem.network.notes)
    check_outputs(
        [path, *shared.side_files(flags), *flags.initial],
        [*flags.output, flags.plot, flags.checkpoint],
    )
    for output in flags.output:
        check_save_path(output, DesignResult, problem.network)
    if flags.plot:
        check_picture_path(flags.plot)
    try:
        result = optimize(
            problem,
            seed=flags.seed,
            initial=[load_result(saved) for saved in flags.initial],
            checkpoint=flags.checkpoint,
            progress=wants_progress(),
            **shared.search_keywords(flags),
        )
        status = Exit.DONE if result.feasible else Exit.NO_DESIGN
    except Interrupted as interrupt:
        tell("interrupted; this is the best design so far")
        result, status = interrupt.result, Exit.INTERRUPTED

    return deliver(
        status,
        *(partial(save_designs, result, output, origin_of(flags)) for output in flags.output),
        picture(flags.plot, partial(plot.design, result)),
        lambda: print_json(result_document(result)) if flags.json else print_design(result),
    )

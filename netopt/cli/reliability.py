"""netopt reliability"""

import argparse
from functools import partial
from pathlib import Path

from netopt.analysis.ranking import RankedLink, ranked_links
from netopt.analysis.reliability import METHODS, reliability
from netopt.cli import flags as shared
from netopt.cli.outputs import deliver, picture, refuse_overwriting
from netopt.cli.summary import print_ranking, reliability_facts, size_of
from netopt.cli.terminal import Exit, print_facts, print_json, tell_notes
from netopt.errors import InputError, located
from netopt.files import checked_suffix, write_atomically
from netopt.io.json_values import label_to_json, to_json
from netopt.io.load import named_nodes, read_network
from netopt.io.options import Options
from netopt.io.result_json import reliability_document
from netopt.io.save import to_csv
from netopt.model.network import changed
from netopt.model.results import ReliabilityResult
from netopt.plot.canvas import check_picture_path
from netopt.plot.charts import draw_ranking

SUMMARY = "Find the chance that a network stays connected."


def add_flags(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser, "a table or list of links, a graph file, or a saved design")
    reading = shared.add_reading(parser)
    reading.add_argument(
        "--p",
        type=shared.chance_or_name,
        help="the chance that a link works, such as 0.999 or 99.9%%, or the column that holds it "
        "(default: the file's own)",
    )
    reading.add_argument(
        "--sites", metavar="FILE", help="a table of sites, with their reliabilities or roles"
    )
    engine = parser.add_argument_group("method")
    engine.add_argument("--method", choices=METHODS, default="auto", help="default: auto")
    engine.add_argument(
        "--samples", type=shared.count, metavar="N", help="stop sampling after so many"
    )
    engine.add_argument(
        "--rel-error",
        type=shared.number,
        metavar="E",
        help="stop bounds or samples at this relative error of the unreliability, such as 1%%",
    )
    engine.add_argument(
        "--seed", type=shared.count, metavar="N", help="repeats an earlier estimate"
    )
    engine.add_argument("--threads", type=shared.count, metavar="N", help="default: all cores")
    engine.add_argument("--time-limit", type=shared.number, metavar="SECONDS")
    engine.add_argument(
        "--max-memory",
        type=shared.byte_count,
        metavar="SIZE",
        help="for exact answers and bounds, such as 4GB",
    )
    output = shared.add_output(parser, ".json or .csv", "the ranking of the links")
    output.add_argument(
        "--importance", action="store_true", help="rank the links most worth improving"
    )
    output.add_argument(
        "--top",
        type=shared.count,
        default=20,
        metavar="N",
        help="links to show (default: 20); files and --json have all",
    )


def run(flags: argparse.Namespace) -> int:
    path = shared.file_of(flags)
    options = Options.of(**shared.reading_keywords(flags))
    network = read_network(path, flags.sites, options, flags.p, flags.node_p)
    tell_notes(network.notes)
    with located(path):
        if network.p is None and len(network.ends):
            raise InputError(
                "not every link has a reliability; give one with --p, such as --p 0.99, or name "
                "their column with --column reliability=HEADING"
            )
        if flags.terminals:
            network = changed(network, terminals=named_nodes(network, flags.terminals))
    refuse_overwriting([path, flags.sites], [*flags.output, flags.plot])
    suffixes = [checked_suffix(output, (".json", ".csv")) for output in flags.output]
    if flags.plot:
        check_picture_path(flags.plot)

    keys = ("method", "samples", "rel_error", "seed", "threads", "time_limit", "max_memory")
    result = reliability(network, **{key: getattr(flags, key) for key in keys})
    title = f"{network.name or Path(path).name}: {size_of(network, 'links')}"
    status = Exit.DONE if flags.json else deliver(Exit.DONE, partial(_print_result, title, result))

    document = reliability_document(result)
    table = list(document), [list(document.values())]
    ranking = []
    if flags.importance or flags.plot:
        with located("ranking the links"):
            ranking = ranked_links(network, flags.time_limit, flags.max_memory)
        table = list(RankedLink._fields), [list(link) for link in ranking]
        document["importance"] = [
            link._replace(
                source=label_to_json(link.source), target=label_to_json(link.target)
            )._asdict()
            for link in ranking
        ]

    def save(output: str, suffix: str) -> None:
        write_atomically(output, to_csv(*table) if suffix == ".csv" else to_json(document).encode())

    def finish_printing() -> None:
        if flags.json:
            print_json(document)
        elif flags.importance:
            print_ranking("Links most worth improving", ranking[: flags.top], result.unreliability)

    return deliver(
        status,
        *(partial(save, *output) for output in zip(flags.output, suffixes, strict=True)),
        picture(flags.plot, lambda ax: draw_ranking(ranking, ax, flags.top)),
        finish_printing,
    )


def _print_result(title: str, result: ReliabilityResult) -> None:
    sampling = "" if result.guaranteed else f", {result.samples:,} samples, seed {result.seed}"
    print_facts(title, [*reliability_facts(result), ("Method", result.method + sampling)])

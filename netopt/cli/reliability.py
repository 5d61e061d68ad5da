"""netopt reliability"""

import argparse
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from netopt.analysis import sites
from netopt.analysis.cuts import CutFinder
from netopt.analysis.ranking import RankedPart, ranked_parts
from netopt.analysis.reliability import METHODS, reliability
from netopt.analysis.resources import make_control
from netopt.cli import figures
from netopt.cli import flags as shared
from netopt.cli.outputs import check_outputs, deliver, origin_of, picture
from netopt.cli.terminal import Exit, print_facts, print_json, tell, tell_notes
from netopt.errors import InputError, located
from netopt.files import write_atomically
from netopt.io.documents.json_values import label_to_json, to_json
from netopt.io.documents.result import (
    cut_document,
    ranking_documents,
    reliability_document,
    sites_document,
)
from netopt.io.load import read_network
from netopt.io.save import check_save_path, save
from netopt.io.writers.csv_text import records_to_csv, to_csv
from netopt.model.cut import Cut, part_names
from netopt.model.network import Network
from netopt.model.pieces import pieces_of
from netopt.model.results import ReliabilityResult
from netopt.model.served import has_rates
from netopt.model.site_result import SiteResult
from netopt.plot.canvas import check_picture_path
from netopt.plot.charts import draw_ranking
from netopt.plot.weak_points import draw_weak_points
from netopt.report import phrases
from netopt.report.page import network_page
from netopt.report.study import SECONDS, study_network

_KEYWORDS = ("method", "samples", "rel_error", "seed", "threads", "time_limit", "max_memory")
SUMMARY = "Find the chance that a network stays connected, and its weak points."


def add_flags(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser, "a table or list of links, a graph file, a map, or a saved design")
    reading = shared.add_reading(parser)
    reading.add_argument(
        "--p",
        type=shared.chance_or_name,
        help="the chance that a link works, such as 0.999 or 99.9%%, or the column that holds it "
        "(default: the file's own)",
    )
    reading.add_argument(
        "--sites", metavar="FILE", help="a table or map of sites, with their reliabilities or roles"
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
    output = shared.add_output(
        parser,
        "a page (.html), as .json or .csv, or a map as .geojson, .gpkg or .kml",
        "the weak points (with --per-site or --cuts) or the ranking",
    )
    output.add_argument(
        "--per-site", action="store_true", help="each site's downtime and outages, the worst first"
    )
    output.add_argument(
        "--cuts", action="store_true", help="the likeliest sets of failures that cut a site off"
    )
    output.add_argument(
        "--importance",
        action="store_true",
        help="rank the links, sites and risks most worth improving",
    )
    output.add_argument(
        "--top",
        type=shared.count,
        default=20,
        metavar="N",
        help="rows to show, and cuts to find (default: 20); files and --json have all sites and "
        "the whole ranking",
    )


def _network(flags: argparse.Namespace, path: str) -> Network:
    own = {name: getattr(flags, name) for name in ("p", "node_p", "terminals")}
    needed = ("weight",) * flags.per_site
    network = read_network(path, flags.sites, shared.reading_keywords(flags), needed, **own)
    tell_notes(network.notes)
    if network.p is None and len(network.ends):
        raise InputError(
            f"{path}: not every link has a reliability; give one with --p, such as --p 0.99, or "
            "rates with --unit-failure-rate and --repair-hours, or name their column with "
            "--column reliability=HEADING"
        )
    if flags.per_site and not network.sources:
        raise InputError(
            f"{flags.sites or path}: --per-site needs sources, the sites that the others must "
            "reach; name them with --sources, or in a column is_source of the table of sites"
        )
    if flags.per_site and flags.method not in sites.METHODS:
        raise InputError(f"--per-site takes the methods {', '.join(sites.METHODS)}")
    return network


def _sites_keywords(flags: argparse.Namespace) -> dict[str, Any]:
    """For a page, which shows the sites' figures even without --per-site."""
    if flags.method not in sites.METHODS:
        tell(f"note: --method {flags.method} gives no figures by site, so the page's are by auto")
        return {}
    asked = {key: getattr(flags, key) for key in ("method", "samples", "rel_error")}
    return {key: value for key, value in asked.items() if value is not None}


@dataclass
class _Report:
    """What was not asked for stays None."""

    network: Network
    result: ReliabilityResult
    sites: SiteResult | None = None
    cuts: list[Cut] | None = None
    singles: list[Cut] = field(default_factory=list)
    ranking: list[RankedPart] | None = None

    def find_sites(self, keywords: dict[str, Any]) -> None:
        with located("the figures by site"):
            self.sites = sites.site_reliability(self.network, **keywords)

    def find_cuts(self, flags: argparse.Namespace) -> None:
        with located("the cuts"):
            finder = CutFinder(self.network, make_control(flags.time_limit, 1, flags.max_memory))
            self.cuts, self.singles = finder.likeliest(max(flags.top, 1)), finder.single_points()

    def rank(self, flags: argparse.Namespace) -> None:
        with located("ranking the links"):
            self.ranking = ranked_parts(self.network, flags.time_limit, flags.max_memory)

    def document(self) -> dict[str, Any]:
        document = reliability_document(self.result)
        if pieces := pieces_of(self.network):
            document |= {"pieces": pieces.total, "cut_off": list(map(label_to_json, pieces.strays))}
        if self.sites:
            document["per_site"] = sites_document(self.sites)
        if self.cuts is not None:
            document["cuts"] = [cut_document(cut, self.network) for cut in self.cuts]
            document["single_points"] = [cut_document(cut, self.network) for cut in self.singles]
        return document | ({} if self.ranking is None else ranking_documents(self.ranking))

    def table(self) -> bytes:
        if self.ranking is not None:
            return to_csv(RankedPart._fields, self.ranking)
        if self.cuts is not None:
            rows = (
                (cut.probability, cut.size, "; ".join(part_names(cut, self.network)))
                for cut in self.cuts
            )
            return to_csv(("probability", "size", "parts"), rows)
        return records_to_csv([reliability_document(self.result)])

    def save(self, flags: argparse.Namespace, path: str, suffix: str) -> None:
        if suffix == ".html":
            seed = self.result.seed or flags.seed or 0
            limits = flags.time_limit or SECONDS, flags.threads, flags.max_memory
            asked = _sites_keywords(flags) if self.network.sources and not self.sites else {}
            study = study_network(self.network, self.result, self.sites, seed, *limits, **asked)
            write_atomically(path, network_page(study, origin_of(flags)))
        elif suffix == ".json":
            write_atomically(path, to_json(self.document()).encode())
        elif self.sites:
            save(self.sites, path)
        elif suffix == ".csv":
            write_atomically(path, self.table())
        else:
            save(self.network, path)

    def draw(self, top: int, ax: Any) -> None:
        if self.cuts is None:
            draw_ranking(self.ranking or [], ax, top)
        else:
            draw_weak_points(self.network, self.sites, [*self.cuts, *self.singles], ax)

    def print(self, flags: argparse.Namespace) -> None:
        if flags.json:
            print_json(self.document())
            return
        if self.sites:
            figures.print_sites(self.sites, flags.top)
        if flags.cuts and self.cuts is not None:
            figures.print_cuts(self.cuts, self.singles, self.network)
        if flags.importance and self.ranking is not None:
            has_others = any(part.kind != "link" for part in self.ranking)
            title = f"{'Parts' if has_others else 'Links'} most worth improving"
            figures.print_ranking(title, self.ranking[: flags.top], self.result.unreliability)


def run(flags: argparse.Namespace) -> int:
    path = shared.file_of(flags)
    network = _network(flags, path)
    check_outputs([path, *shared.side_files(flags)], [*flags.output, flags.plot])
    suffixes = [check_save_path(output, SiteResult, network) for output in flags.output]
    if flags.plot:
        check_picture_path(flags.plot)

    keywords = {key: getattr(flags, key) for key in _KEYWORDS}
    report = _Report(network, reliability(network, **keywords))
    if report.result.outages_a_year is None and (has_rates(network) or flags.repair_hours):
        tell("note: outages are not counted, since not all that can fail has a rate")
    title = f"{network.name or Path(path).name}: {phrases.size_of(network, 'links')}"
    status = Exit.DONE if flags.json else deliver(Exit.DONE, partial(_print_result, title, report))

    is_mapped = flags.per_site or flags.cuts
    if flags.per_site:
        report.find_sites(keywords)
    if flags.cuts or (flags.plot and is_mapped):
        report.find_cuts(flags)
    if flags.importance or (flags.plot and not is_mapped):
        report.rank(flags)
    return deliver(
        status,
        *(
            partial(report.save, flags, *output)
            for output in zip(flags.output, suffixes, strict=True)
        ),
        picture(flags.plot, partial(report.draw, flags.top)),
        partial(report.print, flags),
    )


def _print_result(title: str, report: _Report) -> None:
    result = report.result
    sampling = "" if result.guaranteed else f", {result.samples:,} samples, seed {result.seed}"
    facts = [*phrases.reliability_facts(result), *phrases.piece_facts(report.network)]
    facts += phrases.outage_facts(result)
    print_facts(title, [*facts, ("Method", result.method + sampling)])

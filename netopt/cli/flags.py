"""The flags that several commands share, and what they make."""

import argparse
import dataclasses
import re
from collections.abc import Callable
from typing import Any

from netopt import examples
from netopt.cli.terminal import wants_progress
from netopt.errors import InputError
from netopt.io.cells.numbers import looks_like_number, parse_number
from netopt.io.keywords import KEYWORDS, Keyword
from netopt.io.load import load_problem
from netopt.model import checks
from netopt.model.downtime import checked_floor, looks_like_downtime
from netopt.model.problem import MEASURES, Problem
from netopt.search.optimize import METHODS
from netopt.search.params import GAParams
from netopt.search.progress import progress_bar

_BYTE_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_GOALS = (
    *("budget", "maximize", "min_mean_reliability"),
    *("min_site_reliability", "max_degree", "no_single_failure", "where_possible"),
)
# The other keywords follow in their own order.
_FIRST_IN_HELP = (
    *("sources", "risks", "encoding", "decimal", "column", "unit", "no_link", "matrix", "header"),
    *("undirected", "parallel", "part", "unit_failure_rate"),
)
# A fault in these is told beside the flag's own name.
_CHECKED_AT_ONCE = ("RATE", "HOURS", "MARK", "KIND", "DISTANCE")
_ACTIONS: dict[str, dict[str, Any]] = {
    "one": {},
    "several": {"nargs": "+"},
    "repeated": {"action": "append"},
    "none": {"action": "store_true"},
    "negative": {"action": argparse.BooleanOptionalAction},
}


def _flag_type(read: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return read(text.strip())
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


@_flag_type
def number(text: str) -> float:
    return parse_number(text, None if "," in text else ".", "the value")


@_flag_type
def chance(text: str) -> float:
    return checks.probability(
        parse_number(text, "," if "," in text else ".", "the value"), "the value"
    )


@_flag_type
def floor(text: str) -> float:
    return checked_floor(text, "the value") if looks_like_downtime(text) else float(chance(text))


def chance_or_name(text: str) -> Any:
    is_number = looks_like_number(text.strip()) or text.casefold() in ("nan", "inf")
    return chance(text) if is_number else text


@_flag_type
def count(text: str) -> int:
    return (
        int(text)
        if text.isascii() and text.isdigit()
        else checks.whole_number(number(text), "the value")
    )


@_flag_type
def byte_count(text: str) -> float:
    if not (found := re.fullmatch(r"(.+?) ?([kmgt]?)b?", text, re.I)):
        raise InputError("write a size such as 500MB or 4GB")
    return float(number(found[1]) * _BYTE_UNITS[found[2].lower()])


def _add_keyword(group: Any, name: str, keyword: Keyword) -> None:
    @_flag_type
    def checked(text: str) -> str:
        keyword.check(text, "the value")
        return text

    shape = _ACTIONS[keyword.takes] | ({"metavar": keyword.metavar} if keyword.metavar else {})
    group.add_argument(
        f"--{name.replace('_', '-')}",
        help=keyword.meaning + "; may be repeated" * (keyword.takes == "repeated"),
        **shape | ({"type": checked} if keyword.metavar in _CHECKED_AT_ONCE else {}),
    )


def add_file(parser: argparse.ArgumentParser, what: str) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", help=what)
    source.add_argument(
        "--example", choices=examples.NAMES, help="a problem that ships with netopt"
    )


def file_of(flags: argparse.Namespace) -> str:
    return str(flags.file if flags.example is None else examples.example_path(flags.example))


def add_reading(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("input")
    group.add_argument(
        "--terminals",
        nargs="+",
        metavar="SITE",
        help="the sites that must stay connected (default: all but the sources)",
    )
    group.add_argument(
        "--node-p",
        type=chance_or_name,
        metavar="P",
        help="the chance that a site is up, or an attribute that holds it",
    )
    for name in dict.fromkeys((*_FIRST_IN_HELP, *KEYWORDS)):
        _add_keyword(group, name, KEYWORDS[name])
    return group


def reading_keywords(flags: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(flags, name) for name in KEYWORDS}


def side_files(flags: argparse.Namespace) -> list[str | None]:
    return [
        getattr(flags, name, None) for name in ("sites", "links", "routes", "link_types", "risks")
    ]


def add_problem(parser: argparse.ArgumentParser) -> Any:
    group = add_reading(parser)
    group.add_argument(
        "--links",
        metavar="FILE",
        help="for a table of sites: the links that may be built, or a distance matrix",
    )
    group.add_argument(
        "--all-pairs",
        action="store_true",
        help="every pair of sites is a candidate, in place of the file's links",
    )
    group.add_argument(
        "--routes",
        metavar="FILE",
        help="a map of roads or ducts to lay the cable along, for a table or map of sites",
    )
    group.add_argument(
        "--class-cost",
        nargs="+",
        action="extend",
        metavar="CLASS=FACTOR",
        help="a factor on the price of a class of routes, such as track=0.6 or motorway=forbidden",
    )
    group.add_argument(
        "--reach",
        metavar="DISTANCE",
        help="a site joins the largest piece of the routes within this distance (default: 1km)",
    )
    types = group.add_mutually_exclusive_group()
    types.add_argument(
        "--link-type",
        action="append",
        metavar="P:COST",
        help="reliability and cost for each unit of length, such as 0.96:333; :FIXED_COST and "
        ":NAME may follow. Or unit_cost=1.3,unit_failure_rate=0.003,repair_hours=14,name=buried. "
        "Repeat it for each type",
    )
    types.add_argument("--link-types", metavar="FILE", help="a table of link types")
    further = parser.add_argument_group("further requirements")
    further.add_argument(
        "--min-site-reliability",
        type=floor,
        metavar="R",
        help="the availability target of each terminal, such as 99.99%% or '5 min/year'",
    )
    further.add_argument(
        "--min-mean-reliability",
        type=floor,
        metavar="R",
        help="the target for the sites' mean availability, weighted by their customers; a site "
        "may be left unconnected",
    )
    further.add_argument(
        "--maximize",
        choices=MEASURES,
        help="what a budget buys: all terminals being connected at once (the default), or the mean",
    )
    further.add_argument("--max-degree", type=count, metavar="N", help="the most links at a site")
    further.add_argument(
        "--no-single-failure",
        action="store_true",
        default=None,
        help="no one link, risk or other site may cut a terminal off",
    )
    further.add_argument(
        "--where-possible",
        action="store_true",
        default=None,
        help="excuse the downtime, and the single points of failure, that no design can avoid",
    )
    return group


def problem_from(flags: argparse.Namespace, path: str, **goals: Any) -> Problem:
    with progress_bar("reading the routes", bool(flags.routes) and wants_progress()):
        return _loaded_problem(flags, path, goals)


def _loaded_problem(flags: argparse.Namespace, path: str, goals: dict[str, Any]) -> Problem:
    """`goals` take the place of the flags of those names."""
    return load_problem(
        path,
        links=flags.links,
        link_types=flags.link_type or flags.link_types,
        terminals=flags.terminals,
        node_p=flags.node_p,
        all_pairs=flags.all_pairs,
        routes=flags.routes,
        class_costs=flags.class_cost,
        reach=flags.reach,
        **{name: getattr(flags, name) for name in _GOALS} | goals,
        **reading_keywords(flags),
    )


def add_search(parser: argparse.ArgumentParser, time_is_for: str) -> Any:
    group = parser.add_argument_group("search")
    group.add_argument("--method", choices=METHODS, default="memetic", help="default: memetic")
    group.add_argument(
        "--time-limit",
        type=number,
        metavar="SECONDS",
        help=f"for {time_is_for} (default: it stops by itself)",
    )
    group.add_argument(
        "--generations", type=count, metavar="N", help="stop after so many rounds of the search"
    )
    group.add_argument(
        "--gap",
        type=chance,
        metavar="SHARE",
        help="stop branch-and-bound once it proves the design this near the best, such as 1%%",
    )
    group.add_argument("--threads", type=count, metavar="N", help="the threads of one search")
    tuning = parser.add_argument_group("parameters of --method ga")
    for field in dataclasses.fields(GAParams):
        kind = {int: count, float: number, str: str}[field.type]  # type: ignore[index]
        tuning.add_argument(
            f"--{field.name.replace('_', '-')}",
            type=kind,
            metavar="VALUE",
            help=f"default: {field.default}",
        )
    return group


def search_keywords(flags: argparse.Namespace) -> dict[str, Any]:
    names = (field.name for field in dataclasses.fields(GAParams))
    given = {name: value for name in names if (value := getattr(flags, name)) is not None}
    if given and flags.method != "ga":
        raise InputError(f"--{next(iter(given)).replace('_', '-')} is for --method ga")
    keywords = {
        key: getattr(flags, key)
        for key in ("method", "time_limit", "generations", "threads", "gap")
    }
    return keywords | {"params": GAParams(**given) if given else None}


def add_output(parser: argparse.ArgumentParser, formats: str, picture: str) -> Any:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--json", action="store_true", help="print the result as JSON, and nothing else"
    )
    group.add_argument(
        "--output",
        "-o",
        action="append",
        default=[],
        metavar="FILE",
        help=f"save it as {formats}; may be repeated",
    )
    group.add_argument("--plot", metavar="FILE", help=f"draw {picture} as .png or .svg")
    return group

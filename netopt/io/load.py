"""Problems, networks and results from files."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np

from netopt.errors import InputError, located
from netopt.files import FilePath, Source, as_path, is_in_memory, source_name
from netopt.io.assembly.candidates import arguments_of
from netopt.io.assembly.length_units import note_bare_figure, with_unit
from netopt.io.assembly.link_types import Menu, parse_link_type
from netopt.io.assembly.links import Linked
from netopt.io.assembly.maps.route_prices import ClassCosts, apply_prices, checked_class_costs
from netopt.io.assembly.maps.trench_candidates import arguments_along
from netopt.io.assembly.maps.trenches import add_trenches, with_trenches
from netopt.io.assembly.supplied import Supplied
from netopt.io.contents import LINK_TYPES, LINKS, SITES, Contents
from netopt.io.documents import result as result_json
from netopt.io.documents.json_values import numeric
from netopt.io.documents.problem import problem_arguments
from netopt.io.keywords import (
    LoaderKeywords,
    checked_distance,
    checked_keywords,
    with_loader_keywords,
)
from netopt.io.options import Options
from netopt.io.readers.opening import open_source
from netopt.model.checks import Label
from netopt.model.link_type import LinkType, LinkTypes, checked_menu
from netopt.model.network import Network, NodeP, changed, link_rates
from netopt.model.pieces import pieces_of, without_sites
from netopt.model.problem import GOALS, NO_BUDGET, Problem, displaced_goals
from netopt.model.results import DesignResult, built_network


class NoGoalError(InputError):
    """Neither the file nor the caller gives a floor or a budget."""


def load_result(path: FilePath) -> DesignResult:
    """Reads a result that `save` wrote as JSON.

    >>> import netopt, tempfile
    >>> result = netopt.optimize(netopt.load_example("five-node"), seed=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     netopt.save(result, f"{folder}/design.json")
    ...     load_result(f"{folder}/design.json") == result
    True
    """
    document = open_source(path, Options()).document
    with located(path):
        if document is None:
            raise InputError(f"this is not a result in the format {result_json.FORMAT!r}")
        return result_json.result_from(document)


@with_loader_keywords()
def load_network(
    path: Source, *, sites: Source | None = None, **keywords: Unpack[LoaderKeywords]
) -> Network:
    """Reads links, a matrix, a graph file, a map, a saved design, or a problem's candidates.

    The network's `notes` tell what was decided. Where two readings are likely, the error names the
    keyword that settles it. `sites` is a table or a map that gives the nodes their coordinates,
    reliabilities and roles. `column` and `unit` may be mappings, and `risks` a list of Risk values.
    Anything with `__geo_interface__`, such as a GeoDataFrame, serves in place of a map's path.

    >>> from netopt.examples import example_path
    >>> load_network(example_path("five-node"), failure_rate=2, repair_hours="1 day")
    <Network 'five-node': 5 nodes, 10 links>
    """
    return read_network(path, sites, keywords)


def read_network(
    path: Source,
    sites: Source | None,
    keywords: Mapping[str, Any],
    needed: tuple[str, ...] = (),
    **own: Any,
) -> Network:
    """`needed` is as for Options. `own` may have `p`, `node_p` and `terminals`."""
    given = checked_keywords(keywords)
    options, supplied = Options.of(given, needed=needed), Supplied.of(given, **own)
    contents, path = open_source(path, options), source_name(path)
    is_table = contents.document is None
    if sites is not None and not is_table:
        raise InputError(f"{path}: this file lists its own sites")
    files = [contents] if sites is None else [contents, open_source(sites, options, SITES)]
    assembly, linked = supplied.assembly(files, options, LINKS), None
    if is_table and LINKS not in assembly.readings:
        raise InputError(f"{path}: this table has no links, which need a source and a target")
    if is_table:
        assembly.readings.pop(LINK_TYPES, None)
        linked = assembly.linked()
    with located(path):
        network = linked.network if linked else _documented_network(contents.document, supplied)
        network = supplied.on_sites(supplied.on_links(network, assembly, is_table), assembly)
    network = assembly.with_risks(_with_sure_ties(network, linked), linked and linked.layout)
    if linked and linked.layout.is_idle.any():
        network = without_sites(network, linked.layout.is_idle)
    if options.shared_within:
        with located(path):
            network = with_trenches(network, options.shared_within, assembly.decisions)
    supplied.refuse_idle_repairs(network)
    if pieces := pieces_of(network):
        assembly.decisions.append(str(pieces))
    return assembly.with_notes(network) if is_table else assembly.with_decisions(network)


def _with_sure_ties(network: Network, linked: Linked | None) -> Network:
    """A chance that is given for every link is not for the ties between sites at one place."""
    drawn, rated = linked and linked.layout.drawn, link_rates(network)
    if not drawn or drawn.shares.all() or rated.own_p is None:
        return network
    own_p = np.where(drawn.shares > 0, rated.own_p, 1)
    return changed(network, **rated._asdict() | {"p": own_p})


def _documented_network(document: object, supplied: Supplied) -> Network:
    if _is_result(document):
        return built_network(result_json.result_from(document))
    arguments = problem_arguments(document, None, supplied.link_rates.repair_hours)
    return changed(arguments["network"], name=arguments["name"])


@with_loader_keywords(before="min_site_reliability")
def load_problem(
    path: Source,
    *,
    links: Source | None = None,
    link_types: FilePath | LinkTypes | Iterable[str] | None = None,
    min_reliability: float | str | None = None,
    budget: float | None = None,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    all_pairs: bool = False,
    min_site_reliability: float | str | Mapping[Any, float] | None = None,
    max_degree: int | Mapping[Any, int] | None = None,
    no_single_failure: bool | None = None,
    maximize: str | None = None,
    min_mean_reliability: float | str | None = None,
    routes: Source | None = None,
    class_costs: ClassCosts | None = None,
    reach: float | str | None = None,
    where_possible: bool | None = None,
    **keywords: Unpack[LoaderKeywords],
) -> Problem:
    """Reads a problem file, a table of sites or links, a matrix, a workbook, a graph file or a map.

    The keywords supply what the file lacks, and override what it has.
    `problem.network.notes` tells what was decided.

    links:       a table of candidate links or a distance matrix, for a `path` that lists sites.
    link_types:  a table, or a list of LinkType values, tuples or texts such as "0.96:333".
    all_pairs:   every pair of sites is a candidate, in place of the file's links.
    routes:      a map of roads or ducts, for a `path` that lists sites. The candidates are then its
                 roads, and for each site a straight drop to the nearest point of those.
    class_costs: by the class of a route, such as OpenStreetMap's "highway": a factor on its price,
                 or "forbidden".
    reach:       where the routes are in pieces, a drop goes to the largest within this distance.

    The links' rates are given to every link type.

    >>> from netopt.examples import example_path
    >>> load_problem(example_path("five-node"), budget=3000)
    <Problem 'five-node': 5 sites, 10 candidates, budget=3000.0>
    """
    given = checked_keywords(keywords)
    if routes is not None and (links is not None or all_pairs):
        raise InputError("routes give the candidate links; leave --links and --all-pairs out")
    if routes is None and (class_costs is not None or reach is not None):
        raise InputError("--class-cost and --reach are for a design along --routes")
    by_class = {} if class_costs is None else checked_class_costs(class_costs)
    within = None if reach is None else checked_distance(reach, "reach")
    links = links if routes is None else routes
    options = Options.of(given, for_design=True, for_routes=routes is not None)
    supplied = Supplied.of(given, node_p=node_p, terminals=terminals)
    files = [open_source(path, options, None if links is None else SITES)]
    stem, path = "" if is_in_memory(path) else as_path(path).stem, source_name(path)
    if links is not None:
        files.append(open_source(links, options, LINKS))
    if routes is not None:
        _keep_only_sites(files[0], files[1])
    document, types, hours = files[0].document, None, supplied.link_rates.repair_hours
    if link_types is not None:
        for file in files:
            file.tables = [table for table in file.tables if table.kind != LINK_TYPES]
    if isinstance(link_types, str | os.PathLike):
        files.append(open_source(link_types, options, LINK_TYPES))
    elif link_types is not None:
        kinds = link_types if np.iterable(link_types) else [link_types]
        parsed = [parse_link_type(kind, hours) if isinstance(kind, str) else kind for kind in kinds]
        types = list(checked_menu(parsed, "link_types"))
    if document is not None and (links is not None or all_pairs):
        raise InputError(f"{path}: a problem file sets its own candidate links")

    has_menu = types or any(table.kind == LINK_TYPES for file in files for table in file.tables)
    assembly = supplied.assembly(files, options, LINK_TYPES if has_menu else LINKS)
    menu = assembly.menu()
    types = menu.types if menu else types
    if document is None:
        arguments = (
            arguments_of(assembly, types, all_pairs)
            if routes is None
            else arguments_along(assembly, types, by_class, within)
        )
        arguments["name"] = arguments["network"].name or stem
    else:
        with located(path):
            own = document.get("problem") if _is_result(document) else document
            arguments = problem_arguments(own, types, hours)
        arguments["network"] = assembly.with_risks(arguments["network"], None)
    with located(path):
        if has_menu or document is not None:
            _fit_types(arguments, menu, supplied, assembly.decisions, is_own=types is None)
        if routes is not None:
            apply_prices(arguments)
        arguments["network"] = supplied.on_sites(arguments["network"], assembly)
        if options.shared_within:
            add_trenches(arguments, options.shared_within, assembly.decisions)
        arguments["network"] = assembly.with_decisions(arguments["network"])
        goals = {
            "min_reliability": numeric(min_reliability, "min_reliability"),
            "budget": budget,
            "min_mean_reliability": numeric(min_mean_reliability, "min_mean_reliability"),
            "maximize": maximize,
            "min_site_reliability": numeric(min_site_reliability, "min_site_reliability"),
            "max_degree": max_degree,
            "no_single_failure": no_single_failure,
            "where_possible": where_possible,
        }
        if routes is not None and assembly.sites and np.isscalar(max_degree):
            # Any number of trenches may meet at a junction.
            goals["max_degree"] = dict.fromkeys(assembly.sites.nodes, max_degree)
        _give_goals(arguments, {key: value for key, value in goals.items() if value is not None})
        return _problem_of(arguments, supplied)


def _keep_only_sites(sites: Contents, routes: Contents) -> None:
    """One map may serve for both."""
    if routes.document is not None:
        raise InputError("routes must be a map, and not a problem or a result")
    if any(table.kind == LINKS for table in sites.tables):
        sites.tables = [table for table in sites.tables if table.kind != LINKS]
        sites.decisions.append("--routes takes the place of the file's own links")


def _give_goals(arguments: dict[str, Any], goals: dict[str, Any]) -> None:
    def flag(key: str) -> str:
        return f"--{key.replace('_', '-')}"

    displaced, network = displaced_goals(arguments, goals), arguments["network"]
    notes = [
        f"{flag(next(iter(goals)))} takes the place of the file's {key}"
        for key, value in displaced.items()
        if value is None and arguments.get(key) is not None
    ]
    notes += [
        f"{flag(key)} takes the place of the sites' own limits"
        for key in goals
        if isinstance(arguments.get(key), dict)
    ]
    arguments |= displaced | goals | {"network": changed(network, notes=[*notes, *network.notes])}


def _fit_types(
    arguments: dict[str, Any],
    menu: Menu | None,
    supplied: Supplied,
    decisions: list[str],
    is_own: bool,
) -> None:
    """Brings the link types to the unit of the lengths, with the rates that were given.

    A table of types has taken those rates already. A problem file's own types suit its lengths.
    """
    price_km, rate_km = (menu.price_km, menu.rate_km) if menu else (None, supplied.link_rates.km)
    arguments["network"] = network = with_unit(arguments["network"], price_km, rate_km, decisions)
    km_per_length, types = network.km_per_length, arguments["link_types"] or []
    if not (is_own or price_km) and any(kind.unit_cost for kind in types):
        note_bare_figure("the unit cost", km_per_length, decisions)
    has_rate = not is_own and any(kind.unit_failure_rate for kind in types)
    if not rate_km and (has_rate or supplied.link_rates.unit_failure_rate):
        note_bare_figure("the failure rate", km_per_length, decisions)
    if menu:
        arguments["link_types"] = menu.for_lengths_of(km_per_length)
        return

    def rated(kinds: Iterable[LinkType]) -> list[LinkType]:
        return [supplied.on_type(kind, km_per_length) for kind in kinds]

    arguments["link_types"] = rated(arguments["link_types"])
    arguments["own_types"] = {
        at: rated(kinds) for at, kinds in arguments.get("own_types", {}).items()
    }


def _problem_of(arguments: dict[str, Any], supplied: Supplied) -> Problem:
    types = [
        *(arguments["link_types"] or ()),
        *itertools.chain(*arguments.get("own_types", {}).values()),
    ]
    if not types:
        raise InputError("there are no link types; give them as link_types (--link-type 0.96:333)")
    supplied.refuse_idle_repairs(arguments["network"], types)
    if arguments.get("maximize") == "mean" and arguments.get("budget") is None:
        raise NoGoalError(NO_BUDGET)
    has_goal = any(arguments.get(goal) is not None for goal in GOALS)
    if not (has_goal or arguments.get("no_single_failure")):
        raise NoGoalError(
            "there is no goal; give min_reliability (--min-reliability 0.99), "
            "min_site_reliability, min_mean_reliability or budget"
        )
    return Problem(**arguments)


def _is_result(document: Any) -> bool:
    return str(document.get("format")).startswith("netopt-result/")

"""Problems, networks and results from files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from netopt.errors import InputError, located
from netopt.files import FilePath, as_path
from netopt.io import result_json
from netopt.io.json_values import numeric
from netopt.io.matrix import read_matrix
from netopt.io.numbers import parse_number
from netopt.io.problem_json import existing_level, problem_arguments
from netopt.io.sources import Source, open_source
from netopt.io.table_contents import SiteNames, read_link_types, read_links, read_sites
from netopt.model import checks
from netopt.model.candidates import every_pair
from netopt.model.checks import Label, shown
from netopt.model.link_type import LinkType, LinkTypes, checked_menu
from netopt.model.network import Network, NodeP, NumberedLinks
from netopt.model.problem import Problem
from netopt.model.results import DesignResult

_RELIABILITY_NAMES = ("reliability", "availability", "p")


class NoGoalError(InputError):
    """Neither the file nor the caller gives a floor or a budget."""


def load_result(path: FilePath) -> DesignResult:
    """Reads a result that `save` wrote as JSON."""
    document = open_source(path).document
    with located(path):
        if document is None:
            raise InputError(f"this is not a result in the format {result_json.FORMAT!r}")
        return result_json.result_from(document)


def load_network(
    path: FilePath,
    *,
    sites: FilePath | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Reads a table or list of links, a graph file, a saved design, or a problem's candidates.

    Parallel links are kept, and self-loops left out. `sites` is a table that gives the nodes their
    coordinates, reliabilities and roles. `encoding` and `decimal` settle what a file leaves open.
    """
    sources = [open_source(file, encoding, decimal) for file in (path, sites) if file is not None]
    document = sources[0].document
    if document is None:
        network = _network_in(sources)
        if not any(s.network or s.tables.keys() & {"links", "matrix"} for s in sources):
            raise InputError(f"{path}: this table has no links, which need a source and a target")
        with located(path):
            return _with_own_p(network)
    with located(path):
        if sites is not None:
            raise InputError("this file lists its own sites")
        if _is_result(document):
            return result_json.result_from(document).to_network()
        arguments = problem_arguments(document)
        arguments["min_reliability"] = 0
        problem = Problem(**arguments)
        attributes = {"length": problem.lengths.tolist()}
        return problem.network._with(
            link_attributes=attributes, name=problem.name, notes=sources[0].notes
        )


def load_problem(
    path: FilePath,
    *,
    links: FilePath | None = None,
    link_types: FilePath | LinkTypes | Iterable[str] | None = None,
    min_reliability: float | str | None = None,
    budget: float | None = None,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    all_pairs: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Problem:
    """Reads a problem file, a table of sites or links, a matrix, a workbook or a graph file.

    The keywords supply what the file lacks, and override what it has.

    links:       a table of candidate links or a distance matrix, for a `path` that lists sites.
    link_types:  a table, or a list of LinkType values, tuples or texts such as "0.96:333".
    all_pairs:   every pair of sites is a candidate, in place of the file's links.
    """
    sources = [open_source(file, encoding, decimal) for file in (path, links) if file is not None]
    if isinstance(link_types, str | os.PathLike):
        types = _types_in([open_source(link_types, encoding, decimal)])
        if types is None:
            raise InputError(f"{link_types}: link types need the columns reliability and unit_cost")
    elif link_types is not None:
        given = link_types if np.iterable(link_types) else [link_types]
        parsed = [parse_link_type(kind) if isinstance(kind, str) else kind for kind in given]
        types = list(checked_menu(parsed, "link_types"))
    else:
        types = _types_in(sources)

    document = sources[0].document
    network = _network_in(sources) if document is None else None
    with located(path):
        if network is not None:
            arguments = _arguments_of(network, types, all_pairs or not len(network.ends))
            arguments["name"] = network.name or as_path(path).stem
        elif links is not None or all_pairs:
            raise InputError("a problem file sets its own candidate links")
        else:
            assert document is not None
            arguments = problem_arguments(
                document.get("problem") if _is_result(document) else document, types
            )
        if min_reliability is not None or budget is not None:
            arguments.update(
                min_reliability=numeric(min_reliability, "min_reliability"), budget=budget
            )
        if terminals is not None:
            arguments["terminals"] = named_nodes(arguments["network"], terminals)
        if not (arguments["link_types"] or arguments.get("own_types")):
            raise InputError(
                "there are no link types; give them as link_types (--link-type 0.96:333)"
            )
        if arguments.get("min_reliability") is None and arguments.get("budget") is None:
            raise NoGoalError(
                "there is no goal; give min_reliability (--min-reliability 0.99) or budget"
            )
        return Problem(**arguments, node_p=node_p)


def parse_link_type(text: str) -> LinkType:
    """RELIABILITY:UNIT_COST[:FIXED_COST[:NAME]]."""
    parts = [part.strip() for part in text.split(":", 3)]
    with located(f"link type {shown(text)}"):
        if len(parts) < 2:
            raise InputError("write it as RELIABILITY:UNIT_COST, for example 0.96:333")
        names = ("the reliability", "the unit cost", "the fixed cost")
        numbers = [
            parse_number(part or "0", None if "," in part else ".", name)
            for part, name in zip(parts, names, strict=False)
        ]
        return LinkType(*numbers, *parts[3:])  # type: ignore[arg-type]


def named_nodes(network: Network, names: Any) -> Any:
    """Finds nodes by names as typed, in which a number is text."""
    if isinstance(names, str | Mapping) or not np.iterable(names):
        return names
    return [network._named(name, "terminal") for name in names]


def _is_result(document: dict[str, Any]) -> bool:
    return str(document.get("format")).startswith("netopt-result/")


def _only(sources: list[Source], *kinds: str) -> Any:
    """The one (table, place) of these kinds, or (None, "")."""
    found = [
        (table, source.place_of(table))
        for source in sources
        for table in source.tables.values()
        if table.kind in kinds
    ]
    if len(found) > 1:
        raise InputError(f"{found[0][1]} and {found[1][1]} both hold {kinds[0]}")
    return found[0] if found else (None, "")


def _types_in(sources: list[Source]) -> list[LinkType] | None:
    table, place = _only(sources, "link types")
    with located(place):
        return read_link_types(table) if table else None


def _network_in(sources: list[Source]) -> Network:
    if len(sources) > 1 and (other := next((s for s in sources if not s.tables), None)):
        raise InputError(f"{other.path}: only tables can be combined, and this is not one")
    network = sources[0].network
    if network is None:
        table, place = _only(sources, "sites")
        with located(place):
            sites = read_sites(table) if table else None
        table, place = _only(sources, "links", "matrix")
        with located(place):
            if table and table.kind == "matrix":
                network = _at_sites(read_matrix(table), sites)
            else:
                network = read_links(table, sites) if table else sites
    if network is None:
        raise InputError(f"{sources[0].path}: this holds link types, but neither sites nor links")

    notes = [*(note for source in sources for note in source.notes), *network.notes]
    kept = network.ends[:, 0] != network.ends[:, 1]
    if kept.all():
        return network._with(notes=notes) if len(notes) > len(network.notes) else network
    return network._with(
        links=NumberedLinks(network.ends[kept]),
        link_attributes={
            name: [value for value, keep in zip(values, kept, strict=True) if keep]
            for name, values in network.link_attributes.items()
        },
        notes=[*notes, f"left out {np.count_nonzero(~kept)} link(s) from a node to itself"],
    )


def _at_sites(matrix: Network, sites: Network | None) -> Network:
    if sites is None:
        return matrix
    names = SiteNames(sites)
    numbers = np.array([names.number_of(str(node)) for node in matrix.nodes], np.int32)
    return sites._with(
        links=NumberedLinks(numbers[matrix.ends]), link_attributes=matrix.link_attributes
    )


def _column(network: Network, *names: str) -> str | None:
    """The first of these link attributes, in any letter case, that the network has."""
    actual = {name.casefold(): name for name in reversed(network.link_attributes)}
    return next(
        (
            name if name in network.link_attributes else actual[name]
            for name in names
            if name in actual
        ),
        None,
    )


def _with_own_p(network: Network) -> Network:
    name = _column(network, *_RELIABILITY_NAMES)
    if name is None or None in network.link_attributes[name]:
        return network
    return network._with(p=[numeric(value, name) for value in network.link_attributes[name]])


def _arguments_of(
    network: Network, types: list[LinkType] | None, all_pairs: bool
) -> dict[str, Any]:
    """Makes a problem's candidates from a network's links and their attributes."""
    if all_pairs:
        every = network._with(links=every_pair(len(network.nodes)), link_attributes=None)
        return {"network": every, "link_types": types}
    count = len(network.ends)
    length, cost = _column(network, "length", "distance", "dist"), _column(network, "cost")
    fixed_costs = network.link_attributes.get("fixed_cost", [None] * count)
    arguments: dict[str, Any] = {
        "link_types": types or [],
        "fixed_costs": [x or 0 for x in fixed_costs],
    }
    menus = [types or []] * count
    chances = _with_own_p(network).p
    if types is None and cost and chances is not None:
        # Each row is then an offer: this link, this reliable, at this price.
        prices = checks.amounts(
            network._link_column(cost), count, "the cost", network._describe_link
        )
        menus = [
            [LinkType(chance, 0, price)] for chance, price in zip(chances, prices, strict=True)
        ]
        arguments["own_types"] = dict(enumerate(menus))
        if not length and network.coordinates is None:
            arguments["lengths"] = 0
    elif cost and not length:
        length = cost
        note = (
            "the links have costs but no lengths, so a type's unit cost multiplies the link's cost"
        )
        network = network._with(notes=[*network.notes, note])
    elif cost:
        note = "the links' own costs are not used: prices come from the link types and the lengths"
        network = network._with(notes=[*network.notes, note])
    arguments["existing"] = {}
    for link, value in enumerate(network.link_attributes.get("existing", ())):
        with located(network._describe_link(link)):
            arguments["existing"][link] = existing_level(value, menus[link])
    lengths = {"length": network.link_attributes[length]} if length else None
    return arguments | {"network": network._with(link_attributes=lengths)}

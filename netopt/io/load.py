"""Problems, networks and results from files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from netopt.errors import InputError, located
from netopt.files import FilePath, as_path
from netopt.io import result_json
from netopt.io.assembly import arguments_of, network_in, types_in, with_own_p
from netopt.io.json_values import numeric
from netopt.io.numbers import parse_number
from netopt.io.problem_json import problem_arguments
from netopt.io.sources import open_source
from netopt.model.checks import Label, shown
from netopt.model.link_type import LinkType, LinkTypes, checked_menu
from netopt.model.network import Network, NodeP, changed, node_named
from netopt.model.problem import Problem
from netopt.model.results import DesignResult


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
        network = network_in(sources)
        if not any(s.network or s.tables.keys() & {"links", "matrix"} for s in sources):
            raise InputError(f"{path}: this table has no links, which need a source and a target")
        with located(path):
            return with_own_p(network)
    with located(path):
        if sites is not None:
            raise InputError("this file lists its own sites")
        if _is_result(document):
            return result_json.result_from(document).to_network()
        arguments = problem_arguments(document)
        candidates: Network = arguments["network"]
        terminals = arguments.get("terminals")
        return changed(
            candidates, terminals=terminals, name=arguments["name"], notes=sources[0].notes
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
        types = types_in([open_source(link_types, encoding, decimal)])
        if types is None:
            raise InputError(f"{link_types}: link types need the columns reliability and unit_cost")
    elif link_types is not None:
        given = link_types if np.iterable(link_types) else [link_types]
        parsed = [parse_link_type(kind) if isinstance(kind, str) else kind for kind in given]
        types = list(checked_menu(parsed, "link_types"))
    else:
        types = types_in(sources)

    document = sources[0].document
    network = network_in(sources) if document is None else None
    with located(path):
        if network is not None:
            arguments = arguments_of(network, types, all_pairs or not len(network.ends))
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
    return [node_named(network, name, "terminal") for name in names]


def _is_result(document: dict[str, Any]) -> bool:
    return str(document.get("format")).startswith("netopt-result/")

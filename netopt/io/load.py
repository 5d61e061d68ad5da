"""Problems, networks and results from files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from netopt.errors import InputError, located
from netopt.files import FilePath, as_path
from netopt.io import result_json
from netopt.io.assembly import Assembly
from netopt.io.candidates import arguments_of
from netopt.io.contents import LINK_TYPES, LINKS, SITES, Contents
from netopt.io.json_values import numeric
from netopt.io.numbers import parse_number
from netopt.io.options import Columns, Options
from netopt.io.problem_json import problem_arguments
from netopt.io.sources import open_source
from netopt.model.checks import Label, shown
from netopt.model.link_type import LinkType, LinkTypes, checked_menu
from netopt.model.network import Network, NodeP, changed, node_named, overridden
from netopt.model.problem import Problem
from netopt.model.results import DesignResult


class NoGoalError(InputError):
    """Neither the file nor the caller gives a floor or a budget."""


def load_result(path: FilePath) -> DesignResult:
    """Reads a result that `save` wrote as JSON."""
    document = open_source(path, Options()).document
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
    column: Columns | None = None,
    no_link: float | str | None = None,
    undirected: bool = False,
    parallel: bool = False,
    header: bool | None = None,
    matrix: str | None = None,
    part: str | int | Iterable[str | int] | None = None,
) -> Network:
    """Reads links, a matrix, a graph file, a map, a saved design, or a problem's candidates.

    The network's `notes` tell what was decided. Where two readings are likely, the error names the
    keyword that settles it.

    sites:       a table that gives the nodes their coordinates, reliabilities and roles.
    encoding, decimal:  the code page and the decimal mark, where a file leaves them open.
    column:      {role: heading or position from 1}, or texts "ROLE=HEADING". None drops a role.
    no_link:     the value that stands for no link, such as 999; "none" where no number does.
    undirected:  makes a link of every arc, and one link of two that run opposite ways.
    parallel:    keeps two rows that run opposite ways as two links.
    header:      whether the first row is a header or a count, and not data.
    matrix:      the file is a matrix, of "adjacency", "reliability" or "length".
    part:        the sheets of a workbook, or the graph of a GraphML file, by name or number.
    """
    options = Options.of(
        encoding=encoding,
        decimal=decimal,
        column=column,
        no_link=no_link,
        undirected=undirected,
        parallel=parallel,
        header=header,
        matrix=matrix,
        part=part,
    )
    return read_network(path, sites, options)


def read_network(
    path: FilePath, sites: FilePath | None, options: Options, p: Any = None, node_p: Any = None
) -> Network:
    """`p` and `node_p` replace the file's own, and may name its columns."""
    contents = open_source(path, options)
    if contents.document is not None:
        with located(path):
            if sites is not None:
                raise InputError("this file lists its own sites")
            options.refuse_unheeded(())
            return overridden(_documented_network(contents), p, None, node_p)
    files = [contents] if sites is None else [contents, open_source(sites, options, SITES)]
    named = {
        role: value
        for role, value in (("link_reliability", p), ("site_reliability", node_p))
        if isinstance(value, str)
    }
    assembly = Assembly(files, replace(options, column=options.column | named))
    if LINKS not in assembly.readings:
        raise InputError(f"{path}: this table has no links, which need a source and a target")
    for kind, flag, value in ((LINKS, "--p", p), (SITES, "--node-p", node_p)):
        if value is not None and not isinstance(value, str):
            assembly.replace_reliabilities(kind, flag)
    assembly.readings.pop(LINK_TYPES, None)
    network = assembly.with_notes(assembly.linked().network)
    p, node_p = (None if isinstance(value, str) else value for value in (p, node_p))
    return network if p is None and node_p is None else overridden(network, p, None, node_p)


def _documented_network(contents: Contents) -> Network:
    if _is_result(contents.document):
        return result_json.result_from(contents.document).to_network()
    arguments = problem_arguments(contents.document)
    return changed(
        arguments["network"],
        terminals=arguments.get("terminals"),
        name=arguments["name"],
        notes=contents.decisions,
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
    column: Columns | None = None,
    no_link: float | str | None = None,
    undirected: bool = False,
    parallel: bool = False,
    header: bool | None = None,
    matrix: str | None = None,
    part: str | int | Iterable[str | int] | None = None,
) -> Problem:
    """Reads a problem file, a table of sites or links, a matrix, a workbook, a graph file or a map.

    The keywords supply what the file lacks, and override what it has. Those from `encoding` on are
    as for `load_network`, and `problem.network.notes` tells what was decided.

    links:       a table of candidate links or a distance matrix, for a `path` that lists sites.
    link_types:  a table, or a list of LinkType values, tuples or texts such as "0.96:333".
    all_pairs:   every pair of sites is a candidate, in place of the file's links.
    """
    options = Options.of(
        for_design=True,
        encoding=encoding,
        decimal=decimal,
        column=column,
        no_link=no_link,
        undirected=undirected,
        parallel=parallel,
        header=header,
        matrix=matrix,
        part=part,
    )
    files = [open_source(path, options, None if links is None else SITES)]
    if links is not None:
        files.append(open_source(links, options, LINKS))
    document, types = files[0].document, None
    if link_types is not None:
        for file in files:
            file.tables = [table for table in file.tables if table.kind != LINK_TYPES]
    if isinstance(link_types, str | os.PathLike):
        files.append(open_source(link_types, options, LINK_TYPES))
    elif link_types is not None:
        given = link_types if np.iterable(link_types) else [link_types]
        parsed = [parse_link_type(kind) if isinstance(kind, str) else kind for kind in given]
        types = list(checked_menu(parsed, "link_types"))
    if document is not None and (links is not None or all_pairs):
        raise InputError(f"{path}: a problem file sets its own candidate links")
    if document is None and isinstance(node_p, str):
        options, node_p = (
            replace(options, column=options.column | {"site_reliability": node_p}),
            None,
        )

    assembly = Assembly(files, options)
    types = assembly.link_types() or types
    if document is None:
        if node_p is not None:
            assembly.replace_reliabilities(SITES, "--node-p")
        arguments = arguments_of(assembly, types, all_pairs)
        arguments["name"] = arguments["network"].name or as_path(path).stem
    with located(path):
        if document is not None:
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


def _is_result(document: Any) -> bool:
    return str(document.get("format")).startswith("netopt-result/")

"""The format netopt-problem/1."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from netopt.errors import InputError, did_you_mean, located
from netopt.io.cells.risk_members import finished
from netopt.io.cells.units import Unit, length_unit, unit_in
from netopt.io.documents.json_values import fields, items, label_from_json, label_to_json, numeric
from netopt.io.documents.risks import risk_document, risk_drafts
from netopt.model import checks
from netopt.model.candidates import every_pair
from netopt.model.checks import shown
from netopt.model.geometry import checked_line
from netopt.model.link_type import RATE_FIELDS, LinkType, type_arguments
from netopt.model.network import (
    Network,
    changed,
    has_all_pairs,
    names_terminals,
    node_named,
    site_data,
)
from netopt.model.problem import GOALS, Problem
from netopt.model.rates import refuse_half_a_rate
from netopt.model.skeleton import measured_lengths

FORMAT = "netopt-problem/1"
_GOALS = (*GOALS, "max_degree")
_KEYS = (
    *("format", "name", *_GOALS, "no_single_failure", "where_possible", "maximize"),
    *("link_types", "terminals", "sources", "links", "risks", "length_unit"),
)
# A node's key, and the problem's that it takes the place of.
_OWN_LIMITS = {"min_reliability": "min_site_reliability", "max_degree": "max_degree"}
_NODE_AMOUNTS = ("failure_rate", "repair_hours", "weight", "customers")
_NODE_KEYS = ("x", "y", "lon", "lat", "reliability", *_NODE_AMOUNTS, *_OWN_LIMITS)
_LINK_KEYS = ("length", "fixed_cost", "cost_factor", "link_types", "existing", "line")


def check_format(found: object, expected: str) -> None:
    if str(found).strip().casefold() != expected:
        newer = str(found).startswith(expected[:-1])
        hint = "; a later release of netopt wrote it" if newer else ""
        raise InputError(f"the format is {shown(found)}, not {expected!r}{hint}")


def type_from(item: object, repair_hours: float | None = None) -> LinkType:
    """`repair_hours` serves a type that has a rate and no time of its own."""
    given = fields(item, (), ("reliability", "unit_cost", "fixed_cost", "name", *RATE_FIELDS))
    name = given.pop("name", "")
    if repair_hours is not None and given.keys() & RATE_FIELDS:
        given.setdefault("repair_hours", repair_hours)
    return LinkType(name=name, **{key: numeric(given[key], key) for key in given})


def _types(value: object, repair_hours: float | None) -> list[LinkType]:
    types = []
    for index, item in enumerate(items(value, "link_types")):
        with located(f"link_types[{index}]"):
            types.append(type_from(item, repair_hours))
    return types


def _point(node: dict[str, Any], axes: tuple[str, str]) -> list[float]:
    given = [key for key in ("x", "y", "lon", "lat") if key in node]
    if given and tuple(given) != axes:
        raise InputError(f"it has {' and '.join(given)}, but all nodes need {' and '.join(axes)}")
    point = [checks.number(numeric(node[key], key), key) for key in given]
    if not all(map(math.isfinite, point)):
        raise InputError("its coordinates are not finite")
    return point or [math.nan, math.nan]


def _nodes(value: object) -> list[dict[str, Any]]:
    nodes = []
    checks.within_limit(len(items(value, "nodes")), checks.MAX_NODES, "sites")
    for index, item in enumerate(items(value, "nodes")):
        with located(f"nodes[{index}]"):
            nodes.append(
                fields(item if isinstance(item, dict) else {"id": item}, ("id",), _NODE_KEYS)
            )
    return nodes


def _sites(nodes: list[dict[str, Any]]) -> dict[str, Any]:
    """The arguments of a Network that concern its nodes."""
    amounts: dict[str, list[float]] = {key: [] for key in _NODE_AMOUNTS}
    geographic = any("lon" in node or "lat" in node for node in nodes)
    labels, points, chances = [], [], []
    for index, node in enumerate(nodes):
        with located(f"nodes[{index}]"):
            labels.append(label_from_json(node["id"]))
            points.append(_point(node, ("lon", "lat") if geographic else ("x", "y")))
            chance = numeric(node.get("reliability", 1), "reliability")
            chances.append(checks.probability(chance, "reliability"))
            for key, column in amounts.items():
                column.append(checks.amount(numeric(node.get(key, 0), key), key))
            refuse_half_a_rate("failure_rate" in node, "repair_hours" in node)
    weighed = [key for key in ("weight", "customers") if any(amounts[key])]
    if len(weighed) > 1:
        raise InputError("the nodes have both weight and customers; give one")
    coordinates = None if np.isnan(points).all() else points
    return {
        "nodes": labels,
        "coordinates": coordinates,
        "geographic": geographic,
        "node_p": chances,
        "node_failure_rate": amounts["failure_rate"],
        "node_repair_hours": amounts["repair_hours"],
        "weights": amounts[weighed[0]] if weighed else None,
        "weight_name": "".join(weighed),
    }


def _length_unit(value: object) -> float | None:
    if value is None:
        return None
    unit = unit_in(checks.text(value, "length_unit"))
    if unit != Unit(km=unit.km or 1):
        raise InputError(f"length_unit must be such as 'km', 'm' or 'mi', not {shown(value)}")
    return unit.km


def _with_own_limits(arguments: dict[str, Any], nodes: list[dict[str, Any]]) -> None:
    sites = arguments["network"]
    for key, goal in _OWN_LIMITS.items():
        own = {
            site: numeric(node[key], key)
            for site, node in zip(sites.nodes, nodes, strict=True)
            if key in node
        }
        if own:
            usual = sites.terminals if key == "min_reliability" else sites.nodes
            common = arguments[goal]
            if not isinstance(common, dict):
                common = dict.fromkeys(() if common is None else usual, common)
            arguments[goal] = common | own


def existing_level(value: object, types: Sequence[LinkType]) -> int:
    """From a level, a type's name, or yes or no. Yes needs a menu of one type."""
    word = str(value).casefold()
    names = [kind.name.casefold() for kind in types]
    if word and word in names:
        return names.index(word) + 1
    if value is None or word in ("false", "no", "n", "-"):
        return 0
    if word in ("true", "yes", "y", "x"):
        if len(types) > 1:
            raise InputError("existing must say which link type is there, by its name or its level")
        return 1
    if isinstance(value, str) and not (value.isascii() and value.isdigit() and len(value) < 4):
        known = [kind.name for kind in types]
        raise InputError(
            f"existing: there is no link type {shown(value)}{did_you_mean(value, known)}"
        )
    return checks.whole_number(
        int(value) if isinstance(value, str) else value, "existing", 0, len(types)
    )


def _candidates(
    value: object, sites: Network, types: list[LinkType], repair_hours: float | None
) -> dict[str, Any]:
    pairs, lengths, lines, fixed_costs, own_types, existing = [], [], {}, [], {}, {}
    checks.within_limit(len(items(value, "links")), checks.MAX_LINKS, "links")
    index, factors = 0, np.ones(len(items(value, "links")))
    try:
        for index, item in enumerate(items(value, "links")):
            link = fields(item, ("source", "target"), _LINK_KEYS)
            pairs.append(
                [
                    node_named(sites, label_from_json(link[end]), "site")
                    for end in ("source", "target")
                ]
            )
            length = numeric(link.get("length"), "length")
            lengths.append(None if length is None else checks.amount(length, "length"))
            fixed_costs.append(
                checks.amount(numeric(link.get("fixed_cost", 0), "fixed_cost"), "fixed_cost")
            )
            if "cost_factor" in link:
                factor = numeric(link["cost_factor"], "cost_factor")
                factors[index] = checks.amount(factor, "cost_factor")
            if "line" in link:
                lines[index] = checked_line(link["line"])
            if "link_types" in link:
                own_types[index] = _types(link["link_types"], repair_hours)
            if "existing" in link:
                existing[index] = existing_level(link["existing"], own_types.get(index, types))
    except InputError as error:
        raise InputError(f"links[{index}]: {error}") from None
    network = changed(
        sites,
        links=pairs,
        link_attributes={"length": lengths},
        lines=[*map(lines.get, range(len(pairs)))] if lines else None,
    )
    return {
        "network": network,
        "fixed_costs": fixed_costs,
        "cost_factors": factors,
        "own_types": own_types,
        "existing": existing,
    }


def problem_arguments(
    document: object, link_types: list[LinkType] | None = None, repair_hours: float | None = None
) -> dict[str, Any]:
    """The arguments of the Problem that a document describes.

    `link_types` replaces its own, and `repair_hours` is as for `type_from`.
    """
    given = fields(document, ("nodes",), _KEYS)
    check_format(given.get("format", FORMAT), FORMAT)
    nodes = _nodes(given["nodes"])
    sites = Network([], **_sites(nodes), km_per_length=_length_unit(given.get("length_unit")))
    for key in ("sources", "terminals"):
        if key in given and (given[key] or key == "terminals"):
            named = map(label_from_json, items(given[key], key))
            sites = changed(sites, **{key: [node_named(sites, node, key[:-1]) for node in named]})
    own_menu = _types(given.get("link_types", []), repair_hours)
    types = own_menu if link_types is None else link_types
    arguments: dict[str, Any] = {"link_types": types, "name": given.get("name", "")}
    arguments |= {goal: numeric(given.get(goal), goal) for goal in _GOALS}
    arguments |= {key: given.get(key, False) for key in ("no_single_failure", "where_possible")}
    arguments["maximize"] = given.get("maximize", "all")
    for goal, by_site in arguments.items():
        if isinstance(by_site, dict):
            arguments[goal] = {
                node_named(sites, site, "site"): numeric(v, goal) for site, v in by_site.items()
            }
    if "links" in given:
        arguments |= _candidates(given["links"], sites, types, repair_hours)
    else:
        arguments["network"] = changed(sites, links=every_pair(len(sites.nodes)))
    _with_own_limits(arguments, nodes)
    if "risks" in given:
        network = arguments["network"]
        notes: list[str] = []
        network = finished(network, risk_drafts(given["risks"], network), notes)
        arguments["network"] = changed(network, notes=notes)
    return arguments


def _type_documents(types: Sequence[LinkType]) -> list[dict[str, object]]:
    return [type_arguments(kind) for kind in types]


def _has_implied_links(problem: Problem) -> bool:
    network = problem.network
    if (
        network.coordinates is None
        or network.lines
        or problem.own_types
        or problem.existing.any()
        or problem.fixed_costs.any()
        or (problem.cost_factors != 1).any()
    ):
        return False
    return has_all_pairs(network) and np.array_equal(
        problem.lengths, measured_lengths(network, network.ends)
    )


def problem_document(problem: Problem) -> dict[str, Any]:
    network = problem.network
    ids = [label_to_json(node) for node in network.nodes]
    nodes = [{"id": ids[number], **site_data(network, number)} for number in range(len(ids))]
    goals = {goal: getattr(problem, goal) for goal in _GOALS}
    for key, goal in _OWN_LIMITS.items():
        if isinstance(by_site := goals[goal], dict) and by_site:
            del goals[goal]
            for node, site in zip(nodes, network.nodes, strict=True):
                node |= {key: by_site[site]} if site in by_site else {}
    document = {
        "format": FORMAT,
        "name": problem.name or None,
        **goals,
        "no_single_failure": problem.no_single_failure or None,
        "where_possible": problem.where_possible or None,
        "maximize": None if problem.maximize == "all" else problem.maximize,
        "length_unit": length_unit(network),
        "link_types": _type_documents(problem.link_types),
        "terminals": [label_to_json(node) for node in network.terminals]
        if names_terminals(network)
        else None,
        "sources": [label_to_json(node) for node in network.sources] or None,
        "nodes": nodes,
    }
    if not _has_implied_links(problem):
        links: list[dict[str, object]] = [
            {"source": ids[a], "target": ids[b], "length": length}
            for (a, b), length in zip(network.ends.tolist(), problem.lengths.tolist(), strict=True)
        ]
        for key, values in (("fixed_cost", problem.fixed_costs), ("existing", problem.existing)):
            for link in np.flatnonzero(values).tolist():
                links[link][key] = values[link].item()
        for link in np.flatnonzero(problem.cost_factors != 1).tolist():
            links[link]["cost_factor"] = problem.cost_factors[link].item()
        for link, menu in problem.own_types.items():
            links[link]["link_types"] = _type_documents(menu)
        for own, line in zip(links, network.lines or (), strict=False):
            own |= {"line": line.tolist()} if len(line) else {}
        document["links"] = links
    document["risks"] = [risk_document(risk) for risk in network.risks] or None
    return {key: value for key, value in document.items() if value is not None}

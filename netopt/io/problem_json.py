"""The format netopt-problem/1."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from netopt.errors import InputError, did_you_mean, located
from netopt.io.json_values import fields, items, label_from_json, label_to_json, numeric
from netopt.model import checks
from netopt.model.candidates import every_pair
from netopt.model.checks import shown
from netopt.model.geometry import distances
from netopt.model.link_type import LinkType
from netopt.model.network import Network, changed, has_all_pairs, node_named, site_data
from netopt.model.problem import Problem

FORMAT = "netopt-problem/1"
_KEYS = ("format", "name", "min_reliability", "budget", "link_types", "terminals", "links")
_NODE_KEYS = ("x", "y", "lon", "lat", "reliability")
_LINK_KEYS = ("length", "fixed_cost", "link_types", "existing")


def check_format(found: object, expected: str) -> None:
    if str(found).strip().casefold() != expected:
        newer = str(found).startswith(expected[:-1])
        hint = "; a later release of netopt wrote it" if newer else ""
        raise InputError(f"the format is {shown(found)}, not {expected!r}{hint}")


def _types(value: object) -> list[LinkType]:
    types = []
    for index, item in enumerate(items(value, "link_types")):
        with located(f"link_types[{index}]"):
            given = fields(item, ("reliability", "unit_cost"), ("fixed_cost", "name"))
            name = given.pop("name", "")
            types.append(LinkType(name=name, **{key: numeric(given[key], key) for key in given}))
    return types


def _point(node: dict[str, Any], axes: tuple[str, str]) -> list[float]:
    given = [key for key in ("x", "y", "lon", "lat") if key in node]
    if given and tuple(given) != axes:
        raise InputError(f"it has {' and '.join(given)}, but all nodes need {' and '.join(axes)}")
    point = [checks.number(numeric(node[key], key), key) for key in given]
    if not all(map(math.isfinite, point)):
        raise InputError("its coordinates are not finite")
    return point or [math.nan, math.nan]


def _sites(value: object) -> dict[str, Any]:
    """The arguments of a Network that concern its nodes."""
    nodes = []
    checks.within_limit(len(items(value, "nodes")), checks.MAX_SITES, "sites")
    for index, item in enumerate(items(value, "nodes")):
        with located(f"nodes[{index}]"):
            nodes.append(
                fields(item if isinstance(item, dict) else {"id": item}, ("id",), _NODE_KEYS)
            )
    geographic = any("lon" in node or "lat" in node for node in nodes)
    labels, points, chances = [], [], []
    for index, node in enumerate(nodes):
        with located(f"nodes[{index}]"):
            labels.append(label_from_json(node["id"]))
            points.append(_point(node, ("lon", "lat") if geographic else ("x", "y")))
            chance = numeric(node.get("reliability", 1), "reliability")
            chances.append(checks.probability(chance, "reliability"))
    coordinates = None if np.isnan(points).all() else points
    return {
        "nodes": labels,
        "coordinates": coordinates,
        "geographic": geographic,
        "node_p": chances,
    }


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


def _candidates(value: object, sites: Network, types: list[LinkType]) -> dict[str, Any]:
    pairs, lengths, fixed_costs, own_types, existing = [], [], [], {}, {}
    checks.within_limit(len(items(value, "links")), checks.MAX_LINKS, "links")
    index = 0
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
            if "link_types" in link:
                own_types[index] = _types(link["link_types"])
            if "existing" in link:
                existing[index] = existing_level(link["existing"], own_types.get(index, types))
    except InputError as error:
        raise InputError(f"links[{index}]: {error}") from None
    network = changed(sites, links=pairs, link_attributes={"length": lengths})
    return {
        "network": network,
        "fixed_costs": fixed_costs,
        "own_types": own_types,
        "existing": existing,
    }


def problem_arguments(document: object, link_types: list[LinkType] | None = None) -> dict[str, Any]:
    """The arguments of the Problem that a document describes. `link_types` replaces its own."""
    given = fields(document, ("nodes",), _KEYS)
    check_format(given.get("format", FORMAT), FORMAT)
    sites = Network([], **_sites(given["nodes"]))
    own_menu = _types(given.get("link_types", []))
    types = own_menu if link_types is None else link_types
    arguments: dict[str, Any] = {"link_types": types, "name": given.get("name", "")}
    for goal in ("min_reliability", "budget"):
        arguments[goal] = numeric(given.get(goal), goal)
    if "terminals" in given:
        named = items(given["terminals"], "terminals")
        arguments["terminals"] = [
            node_named(sites, label_from_json(node), "terminal") for node in named
        ]
    if "links" in given:
        return arguments | _candidates(given["links"], sites, types)
    return arguments | {"network": changed(sites, links=every_pair(len(sites.nodes)))}


def _type_documents(types: Sequence[LinkType]) -> list[dict[str, object]]:
    return [
        {
            key: value
            for key, value in vars(kind).items()
            if value or key in ("reliability", "unit_cost")
        }
        for kind in types
    ]


def _has_implied_links(problem: Problem) -> bool:
    network = problem.network
    if (
        network.coordinates is None
        or problem.own_types
        or problem.existing.any()
        or problem.fixed_costs.any()
    ):
        return False
    # Great-circle lengths could differ in their last digit on another system, which does no harm.
    return has_all_pairs(network) and np.array_equal(
        problem.lengths, distances(network.coordinates, network.ends, network.geographic)
    )


def problem_document(problem: Problem) -> dict[str, Any]:
    network = problem.network
    ids = [label_to_json(node) for node in network.nodes]
    nodes = [{"id": ids[number], **site_data(network, number)} for number in range(len(ids))]
    document = {
        "format": FORMAT,
        "name": problem.name or None,
        "min_reliability": problem.min_reliability,
        "budget": problem.budget,
        "link_types": _type_documents(problem.link_types),
        "terminals": [label_to_json(node) for node in network.terminals]
        if len(network.terminals) < len(ids)
        else None,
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
        for link, menu in problem.own_types.items():
            links[link]["link_types"] = _type_documents(menu)
        document["links"] = links
    return {key: value for key, value in document.items() if value is not None}

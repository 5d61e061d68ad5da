"""Puts a network, and then a problem's candidates, together from what one or more files hold."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from netopt.errors import InputError, located
from netopt.io.json_values import numeric
from netopt.io.matrix import read_matrix
from netopt.io.problem_json import existing_level
from netopt.io.sources import Source
from netopt.io.table_contents import SiteNames, read_link_types, read_links, read_sites
from netopt.model import checks
from netopt.model.candidates import LENGTH_NAMES, every_pair
from netopt.model.link_type import LinkType
from netopt.model.network import Network, NumberedLinks, changed, describe_link, link_column

_RELIABILITY_NAMES = ("reliability", "availability", "p")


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


def types_in(sources: list[Source]) -> list[LinkType] | None:
    table, place = _only(sources, "link types")
    with located(place):
        return read_link_types(table) if table else None


def network_in(sources: list[Source]) -> Network:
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
        return changed(network, notes=notes) if len(notes) > len(network.notes) else network
    return changed(
        network,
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
    return changed(
        sites, links=NumberedLinks(numbers[matrix.ends]), link_attributes=matrix.link_attributes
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


def with_own_p(network: Network) -> Network:
    name = _column(network, *_RELIABILITY_NAMES)
    if name is None or None in network.link_attributes[name]:
        return network
    return changed(network, p=[numeric(value, name) for value in network.link_attributes[name]])


def arguments_of(network: Network, types: list[LinkType] | None, all_pairs: bool) -> dict[str, Any]:
    """Makes a problem's candidates from a network's links and their attributes."""
    if all_pairs:
        every = changed(network, links=every_pair(len(network.nodes)), link_attributes=None)
        return {"network": every, "link_types": types}
    count = len(network.ends)
    length, cost = _column(network, *LENGTH_NAMES), _column(network, "cost")
    fixed_costs = network.link_attributes.get("fixed_cost", [None] * count)
    arguments: dict[str, Any] = {
        "link_types": types or [],
        "fixed_costs": [x or 0 for x in fixed_costs],
    }
    menus = [types or []] * count
    chances = with_own_p(network).p
    if types is None and cost and chances is not None:
        # Each row is then an offer: this link, this reliable, at this price.
        prices = checks.amounts(
            link_column(network, cost), count, "the cost", partial(describe_link, network)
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
        network = changed(network, notes=[*network.notes, note])
    elif cost:
        note = "the links' own costs are not used: prices come from the link types and the lengths"
        network = changed(network, notes=[*network.notes, note])
    arguments["existing"] = {}
    for link, value in enumerate(network.link_attributes.get("existing", ())):
        with located(describe_link(network, link)):
            arguments["existing"][link] = existing_level(value, menus[link])
    lengths = {"length": network.link_attributes[length]} if length else None
    return arguments | {"network": changed(network, link_attributes=lengths)}

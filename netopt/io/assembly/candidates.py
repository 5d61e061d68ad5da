"""Makes a problem's candidates from the network that files describe."""

from __future__ import annotations

from typing import Any

import numpy as np

from netopt.errors import InputError, located
from netopt.io.assembly.assembler import Assembly
from netopt.io.assembly.length_units import coordinate_unit, with_gaps_measured
from netopt.io.assembly.links import Linked
from netopt.io.assembly.sites import site_limits
from netopt.io.cells.roles import CHANCES
from netopt.io.cells.status_words import Status
from netopt.io.cells.units import RATE_ROLES
from netopt.io.cells.values import with_gaps
from netopt.io.contents import LINKS, SITES
from netopt.io.documents.problem import existing_level
from netopt.model.candidates import every_pair
from netopt.model.link_type import LinkType
from netopt.model.network import changed, has_all_pairs, link_rates


def arguments_of(
    assembly: Assembly, types: list[LinkType] | None, all_pairs: bool
) -> dict[str, Any]:
    """Those of a Problem, but for its floor and its budget."""
    if types and (links := assembly.readings.get(LINKS)) and links.drop(*RATE_ROLES):
        assembly.decisions.append("the links' own rates are not used: the link types give them")
    linked = assembly.linked()
    network, limits = linked.network, {}
    if sites := assembly.readings.get(SITES):
        with located(sites.table.origin):
            limits = site_limits(sites, network.nodes)
    # Lengths for every pair, such as TSPLIB's rounded ones, are what `all_pairs` asks for.
    is_complete = "length" in linked.by_role and has_all_pairs(network)
    if not len(network.ends) or (all_pairs and not is_complete):
        if len(network.ends):
            assembly.decisions.append("--all-pairs takes the place of the file's links")
            if linked.layout.drawn and assembly.sites:
                network = assembly.sites
        assembly.readings.pop(LINKS, None)
        every = changed(
            network,
            links=every_pair(len(network.nodes)),
            p=None,
            link_attributes=None,
            km_per_length=coordinate_unit(assembly.sites or network),
        )
        return limits | {
            "network": assembly.with_notes(assembly.with_risks(every, None), " (every pair)"),
            "link_types": types,
        }
    with located(assembly.readings[LINKS].table.origin):
        arguments = _priced(assembly, linked, types)
    lengths = {"length": arguments.pop("stated_lengths")}
    network = assembly.with_risks(changed(network, link_attributes=lengths), linked.layout)
    return arguments | limits | {"network": assembly.with_notes(network)}


def _offer(chance: dict[str, Any], price: float) -> LinkType:
    return LinkType(unit_cost=0, fixed_cost=price, **chance)


def _priced(assembly: Assembly, linked: Linked, types: list[LinkType] | None) -> dict[str, Any]:
    network, by_role, rows = linked.network, linked.by_role, linked.layout.rows
    table, decisions = assembly.readings[LINKS].table, assembly.decisions
    arguments: dict[str, Any] = {
        "link_types": types or [],
        "fixed_costs": np.nan_to_num(by_role.get("fixed_cost", 0)),
    }
    menus = [types or []] * len(rows)
    lengths, costs = by_role.get("length"), by_role.get("cost")
    if types is None and costs is not None and network.p is not None:
        # Each row is then an offer: this link, this reliable, at this price.
        for link in np.flatnonzero(np.isnan(costs))[:1]:
            raise table.error(rows[link], "the link has no cost")
        rated = link_rates(network)
        menus = [[_offer(rated.data_of(at), price)] for at, price in enumerate(costs)]
        arguments["own_types"] = dict(enumerate(menus))
        if lengths is None and network.coordinates is None:
            lengths = np.zeros(len(rows))
    elif types:
        if "reliability" in by_role:
            decisions.append("the links' own reliabilities are not used: the link types give them")
            for role in CHANCES:
                table.roles.pop(role, None)
        if costs is not None and lengths is None:
            lengths = costs
            decisions.append(
                "the links have costs but no lengths, so a type's unit cost multiplies the link's "
                "cost"
            )
        elif costs is not None:
            del table.roles["cost"]
            decisions.append(
                "the links' own costs are not used: prices come from the link types and the lengths"
            )
    if lengths is None and network.coordinates is None and table.is_adjacency:
        lengths = np.ones(len(rows))
        decisions.append("there are no coordinates, so every link has the length 1")
    if lengths is None:
        lengths = np.full(len(rows), np.nan)
    if (unstated := np.flatnonzero(np.isnan(lengths))).size:
        if network.coordinates is None and types:
            raise table.error(
                rows[unstated[0]],
                "the link has no length, and the sites have no coordinates; "
                "--column length=HEADING names the lengths",
            )
        decisions.append(f"{len(unstated):,} link(s) take their lengths from the coordinates")
        lengths = with_gaps_measured(
            assembly.sites or network, network.ends, lengths, network.km_per_length
        )
    existing = network.link_attributes["existing"] if "existing" in table else ()
    arguments["existing"] = {}
    for link, value in enumerate(existing):
        # What is not in service must be paid for, whatever was there.
        if linked.status[link] > Status.IN_SERVICE:
            continue
        try:
            arguments["existing"][link] = existing_level(value, menus[link])
        except InputError as error:
            raise table.error(rows[link], error) from None
    return arguments | {"stated_lengths": with_gaps(lengths)}

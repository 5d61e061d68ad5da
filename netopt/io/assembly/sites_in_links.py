"""What the rows of a saved design say of the sites at their ends."""

from __future__ import annotations

from typing import Any

import numpy as np

from netopt.errors import InputError
from netopt.io.assembly.link_ends import Ends
from netopt.io.cells.reading import Reading
from netopt.model.checks import Floats, shown
from netopt.model.network import Network, changed, names_terminals


def _by_site(reading: Reading, sites: Network, ends: Ends, what: str) -> Floats | None:
    """NaN for a site that no row speaks of, and None if there is no such column."""
    found = np.full(len(sites.nodes), np.nan)
    for end, nodes in zip(("source", "target"), ends.T, strict=True):
        if (role := f"{end}_{what}") not in reading.table:
            continue
        if what in ("terminal", "is_source"):
            found[nodes[reading.values.flags(role)]] = 1
            continue
        is_chance = what == "reliability"
        values = (
            reading.values.chances(role, reading.decisions)
            if is_chance
            else reading.values.amounts(role)
        )
        is_new = ~np.isnan(values) & np.isnan(found[nodes])
        found[nodes[is_new][::-1]] = values[is_new][::-1]
        for row in np.flatnonzero(np.abs(found[nodes] - values) > 0)[:1].tolist():
            raise reading.table.error(
                row,
                f"site {shown(sites.nodes[nodes[row]])} has the {what.replace('_', ' ')} "
                f"{values[row]}, but {found[nodes[row]]} in another row",
            )
    return None if np.isnan(found).all() else found


def with_facts_of_ends(reading: Reading, sites: Network, ends: Ends) -> Network:
    def fact(what: str) -> Floats | None:
        return _by_site(reading, sites, ends, what)

    changes: dict[str, Any] = {}

    def offer(what: str, has_own: bool, **arguments: Any) -> None:
        if has_own:
            reading.decisions.append(
                f"the table of sites gives the {what}, in place of the links' own"
            )
        else:
            changes.update(arguments)

    for name, what, has_own in (
        ("terminals", "terminal", names_terminals(sites)),
        ("sources", "is_source", bool(sites.sources)),
    ):
        if (marks := fact(what)) is not None:
            offer(name, has_own, **{name: [sites.nodes[at] for at in np.flatnonzero(marks == 1)]})
    p, rates, hours = map(fact, ("reliability", "failure_rate", "repair_hours"))
    chances = {} if p is None else {"node_p": np.nan_to_num(p, nan=1)}
    if rates is not None:
        if hours is None:
            raise InputError("the sites at the ends have failure rates, but no repair hours")
        chances |= {
            "node_failure_rate": np.nan_to_num(rates),
            "node_repair_hours": np.nan_to_num(hours),
        }
    if chances:
        offer("sites' reliabilities", sites.node_p is not None, **chances)
    for name in ("weight", "customers"):
        if (weights := fact(name)) is not None and (weights > 0).any():
            offer(
                "weights",
                sites.weights is not None,
                weights=np.nan_to_num(weights),
                weight_name=name,
            )
    return changed(sites, **changes) if changes else sites

"""A table of links, as a network."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.io.directions import Rows, pair_keys, second_directions
from netopt.io.ends import Ends, find_ends
from netopt.io.numbers import same_value
from netopt.io.reading import Reading
from netopt.io.values import with_gaps
from netopt.model.checks import Floats, shown
from netopt.model.network import Network, NumberedLinks, changed

_AMOUNTS = ("length", "cost", "fixed_cost")


class Linked(NamedTuple):
    """`by_role` holds the links' numbers, with NaN for none. `rows` are theirs in the table."""

    network: Network
    by_role: dict[str, Floats]
    rows: Rows


def read_links(reading: Reading, sites: Network | None) -> Linked:
    table, decisions = reading.table, reading.decisions
    sites, ends = find_ends(reading, sites)
    sites = _with_facts_of_ends(reading, sites, ends)
    is_link = _are_links(reading)
    by_role = _numbers(reading, is_link)
    is_loop = is_link & (ends[:, 0] == ends[:, 1])
    if is_loop.any():
        decisions.append(f"left out {np.count_nonzero(is_loop):,} link(s) from a node to itself")
    is_link &= ~is_loop
    is_link[second_directions(reading, ends, np.flatnonzero(is_link), by_role)] = False
    rows = np.flatnonzero(is_link)
    ends = ends[rows]
    if table.in_node_order:
        order = _node_order(ends)
        rows, ends = rows[order], np.sort(ends[order], axis=1)
    keys = np.sort(pair_keys(ends))
    if not table.is_graph and (repeats := np.count_nonzero(keys[1:] == keys[:-1])):
        decisions.append(f"{repeats:,} row(s) repeat a pair of nodes, and count as parallel links")

    by_role = {role: values[rows] for role, values in by_role.items()}
    p = _whole(reading, by_role.get("reliability"), rows)
    attributes = reading.attributes()
    if "existing" in table:
        attributes["existing"] = [None if cell == "" else cell for cell in table["existing"]]
    if table.in_node_order or len(rows) < table.size:
        kept = rows.tolist()
        attributes = {name: [values[row] for row in kept] for name, values in attributes.items()}
    columns: dict[str, Any] = dict(attributes)
    for role, values in by_role.items():
        columns[role] = tuple(with_gaps(values))
        if role in table and (table.is_graph or role == "reliability"):
            columns[table.heading(role)] = columns[role]
    network = changed(sites, links=NumberedLinks(ends), p=p, link_attributes=columns)
    return Linked(network, by_role, rows)


def _node_order(ends: Ends) -> Rows:
    """NetworkX's order, on which saved designs and checkpoints of graph files depend."""
    _, first_seen, pair = np.unique(pair_keys(ends), return_index=True, return_inverse=True)
    return np.lexsort((first_seen[pair], ends.min(axis=1)))


def _are_links(reading: Reading) -> NDArray[np.bool_]:
    """A row is none where its length, or else its reliability, is the value of `no_link`."""
    table, no_link = reading.table, reading.options.no_link
    role = next((role for role in ("length", "reliability", "cost") if role in table), None)
    if no_link is None or role is None or isinstance(table[role], np.ndarray):
        return np.ones(table.size, bool)
    cells = list(table[role])
    is_link = np.array([not same_value(str(cell), no_link) for cell in cells], bool)
    table.columns[table.roles[role]] = [
        cell if keeps else None for cell, keeps in zip(cells, is_link, strict=True)
    ]
    reading.decisions.append(
        f"left out {np.count_nonzero(~is_link):,} row(s) whose {role} is {no_link}"
    )
    return is_link


def _numbers(reading: Reading, is_link: NDArray[np.bool_]) -> dict[str, Floats]:
    found = {
        role: reading.if_readable(partial(reading.values.amounts, role), role)
        for role in _AMOUNTS
        if role in reading.table
    }
    found["reliability"] = reading.values.reliabilities(reading.decisions)
    return {
        role: values
        for role, values in found.items()
        if values is not None and not np.isnan(values[is_link]).all()
    }


def _whole(reading: Reading, p: Floats | None, rows: Rows) -> Floats | None:
    """A network has a reliability for every link or for none."""
    for link in [] if p is None else np.flatnonzero(np.isnan(p))[:1].tolist():
        error = reading.table.error(rows[link], "the link has no reliability")
        if not reading.table.is_graph:
            raise error
        reading.decisions.append(f"{error}, so the others' are not used")
        return None
    return p


def _with_facts_of_ends(reading: Reading, sites: Network, ends: Ends) -> Network:
    """A saved design's rows say which of their ends are terminals, and how reliable they are."""
    table = reading.table
    changes: dict[str, Any] = {}
    is_terminal, node_p = np.zeros(len(sites.nodes), bool), np.full(len(sites.nodes), np.nan)
    for end, nodes in zip(("source", "target"), ends.T, strict=True):
        if f"{end}_terminal" in table:
            is_terminal[nodes[reading.values.flags(f"{end}_terminal")]] = True
        if f"{end}_reliability" in table:
            chances = reading.values.chances(f"{end}_reliability", reading.decisions)
            is_new = ~np.isnan(chances) & np.isnan(node_p[nodes])
            node_p[nodes[is_new][::-1]] = chances[is_new][::-1]
            for row in np.flatnonzero(np.abs(node_p[nodes] - chances) > 0)[:1].tolist():
                raise table.error(
                    row,
                    f"site {shown(sites.nodes[nodes[row]])} has the reliability {chances[row]}, "
                    f"but {node_p[nodes[row]]} in another row",
                )
    if is_terminal.any():
        changes["terminals"] = [sites.nodes[node] for node in np.flatnonzero(is_terminal)]
    if not np.isnan(node_p).all():
        changes["node_p"] = np.nan_to_num(node_p, nan=1).tolist()
    has_own = {
        "terminals": len(sites.terminals) < len(sites.nodes),
        "node_p": sites.node_p is not None,
    }
    for name in [name for name in changes if has_own[name]]:
        what = "terminals" if name == "terminals" else "sites' reliabilities"
        reading.decisions.append(f"the table of sites gives the {what}, in place of the links' own")
        del changes[name]
    return changed(sites, **changes) if changes else sites

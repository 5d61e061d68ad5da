"""A table of links, as a network."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.io.assembly.layout import Layout, note_loops, out_of_service
from netopt.io.assembly.length_units import (
    along_lines,
    assumed_unit,
    note_bare_figure,
    unit_of_lengths,
    with_gaps_measured,
)
from netopt.io.assembly.link_ends import Ends, find_ends
from netopt.io.assembly.maps.drawn import drawn_layout
from netopt.io.assembly.opposite_rows import Rows, pair_keys, second_directions
from netopt.io.assembly.sites_in_links import with_facts_of_ends
from netopt.io.cells.numbers import same_value
from netopt.io.cells.rates import Rates, own_reliabilities, read_rates
from netopt.io.cells.reading import Reading
from netopt.io.cells.status import read_status
from netopt.io.cells.values import means_no, with_gaps
from netopt.model.checks import Floats, shown
from netopt.model.network import Network, changed
from netopt.model.numbering import NumberedLinks

_AMOUNTS = ("length", "cost", "fixed_cost")


class Linked(NamedTuple):
    """`by_role` holds the links' numbers, with NaN for none."""

    network: Network
    by_role: dict[str, Floats]
    layout: Layout
    status: NDArray[np.int8]

    @classmethod
    def without_links(cls, sites: Network) -> Linked:
        none, is_idle = np.empty(0, np.intp), np.zeros(len(sites.nodes), bool)
        layout = Layout(sites, sites.ends, none, (none, none), is_idle, sites.ends)
        return cls(sites, {}, layout, none.astype(np.int8))


def _listed_layout(
    reading: Reading,
    sites: Network | None,
    is_link: NDArray[np.bool_],
    statuses: tuple[NDArray[np.int8], NDArray[np.int8] | None],
    values: dict[str, Floats],
) -> Layout:
    """As `drawn_layout`, for rows that have only the names of their ends."""
    table = reading.table
    sites, ends = find_ends(reading, sites)
    sites = with_facts_of_ends(reading, sites, ends)
    is_out, is_idle = out_of_service(reading, statuses[0], ends, len(sites.nodes), statuses[1])
    is_link, left_out = is_link & ~is_out, ends[is_out]
    is_loop = is_link & (ends[:, 0] == ends[:, 1])
    note_loops(reading, int(is_loop.sum()))
    is_link &= ~is_loop
    first, back = second_directions(reading, ends, np.flatnonzero(is_link), values)
    is_link[back] = False
    rows = np.flatnonzero(is_link)
    ends, first = ends[rows], np.searchsorted(rows, first)
    if table.in_node_order:
        order = _node_order(ends)
        rows, ends, first = rows[order], np.sort(ends[order], axis=1), np.argsort(order)[first]
    keys = np.sort(pair_keys(ends))
    if not table.is_graph and (repeats := np.count_nonzero(keys[1:] == keys[:-1])):
        reading.decisions.append(
            f"{repeats:,} row(s) repeat a pair of nodes, and count as parallel links"
        )
    return Layout(sites, ends, rows, (first, back), is_idle, left_out)


def read_links(
    reading: Reading, sites: Network | None, site_status: NDArray[np.int8] | None
) -> Linked:
    table, status = reading.table, read_status(reading)
    is_link = _are_links(reading)
    by_role, rates = _numbers(reading), read_rates(reading)
    compared = by_role | {role: getattr(rates, role) for role in Rates._fields[:3] if rates}
    lay_out = drawn_layout if table.drawing else _listed_layout
    layout = lay_out(reading, sites, is_link, (status, site_status), compared)
    sites, ends, rows, drawn = layout.sites, layout.ends, layout.rows, layout.drawn

    by_role = {role: own[rows] for role, own in by_role.items() if not np.isnan(own[rows]).all()}
    shares: Any = drawn.shares if drawn else 1
    if drawn:
        for role, values in by_role.items():
            by_role[role] = values**shares if role == "reliability" else values * shares
        by_role["length"], km = along_lines(reading, sites, drawn.lengths, by_role.get("length"))
    else:
        km = unit_of_lengths(reading, sites, ends, by_role.get("length"))
    p, rated = by_role.get("reliability"), {}
    if rates:
        by_length, km = _by_length(reading, rates, sites, ends, by_role.get("length"), rows, km)
        # A rate that is given for every link is that whatever its length.
        is_own = reading.given.failure_rate is None
        yearly = rates.failure_rate[rows] * (shares if is_own else shares > 0) + by_length
        p = own_reliabilities(reading, p, yearly, rates.repair_hours[rows], rows)
        rated = {"failure_rate": yearly, "repair_hours": rates.repair_hours[rows]}
    if (p := _whole(reading, p, rows, bool(rated))) is None:
        rated = {}
    elif rated:
        rated["failure_rate"] = np.nan_to_num(rated["failure_rate"])
    attributes = reading.attributes()
    if "existing" in table:
        attributes["existing"] = [None if cell == "" else cell for cell in table["existing"]]
        _note_unbuilt(reading, [attributes["existing"][row] for row in np.unique(rows).tolist()])
    if table.in_node_order or drawn or len(rows) < table.size:
        kept = rows.tolist()
        attributes = {name: [values[row] for row in kept] for name, values in attributes.items()}
    columns: dict[str, Any] = dict(attributes)
    for role, values in by_role.items():
        columns[role] = tuple(with_gaps(values))
        is_as_stated = role in table and not (drawn and role == "length")
        if is_as_stated and (table.is_graph or role == "reliability"):
            columns[table.heading(role)] = columns[role]
    network = changed(
        sites,
        links=NumberedLinks(ends),
        lines=drawn.lines if drawn and len(drawn.lines.points) else None,
        p=p,
        link_attributes=columns,
        km_per_length=km,
        **rated,
    )
    return Linked(network, by_role, layout, status[rows])


def _note_unbuilt(reading: Reading, existing: list[Any]) -> None:
    """An analysis takes every link as built. In a saved design, the column is about the past."""
    if reading.options.for_design or reading.table.is_own:
        return
    if count := sum(map(means_no, existing)):
        heading = shown(reading.table.heading("existing"))
        reading.decisions.append(
            f"kept {count:,} link(s) that are not built yet, by {heading}; "
            f"--column status={heading} leaves them out"
        )


def _by_length(
    reading: Reading,
    rates: Rates,
    sites: Network,
    ends: Ends,
    stated: Floats | None,
    rows: Rows,
    km: float | None,
) -> tuple[Floats, float | None]:
    """The failures a year that grow with the links' lengths, and the unit of those."""
    is_needed = rates.unit_failure_rate[rows] > 0
    if not is_needed.any():
        return np.zeros(len(rows)), km
    if rates.km is None:
        note_bare_figure("the failure rate", km, reading.decisions)
    km = km or (rates.km and assumed_unit(None, rates.km, reading.decisions))
    lengths = np.full(len(rows), np.nan) if stated is None else stated
    if (unstated := is_needed & np.isnan(lengths)).any():
        lengths = with_gaps_measured(sites, ends, lengths, km)
        for link in np.flatnonzero(is_needed & np.isnan(lengths))[:1].tolist():
            raise reading.table.error(
                rows[link],
                "the failure rate is by length, but the link has no length, and its sites no "
                "coordinates; --column length=HEADING names the lengths",
            )
        reading.decisions.append(
            f"{unstated.sum():,} link(s) take their lengths from the coordinates"
        )
    return rates.per_length(km)[rows] * np.nan_to_num(lengths), km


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


def _numbers(reading: Reading) -> dict[str, Floats]:
    found = {
        role: reading.if_readable(
            partial(reading.lengths if role == "length" else reading.values.amounts, role), role
        )
        for role in _AMOUNTS
        if role in reading.table
    }
    found["reliability"] = reading.values.reliabilities(reading.decisions)
    return {role: values for role, values in found.items() if values is not None}


def _whole(reading: Reading, p: Floats | None, rows: Rows, has_rates: bool) -> Floats | None:
    """A network has a reliability for every link or for none."""
    for link in [] if p is None else np.flatnonzero(np.isnan(p))[:1].tolist():
        error = reading.table.error(
            rows[link], "the link has no reliability" + " and no failure rate" * has_rates
        )
        if not reading.table.is_graph:
            raise error
        reading.decisions.append(f"{error}, so the others' are not used")
        return None
    return p

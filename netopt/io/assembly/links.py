"""A table of links, as a network."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.io.assembly.length_units import (
    assumed_unit,
    note_bare_figure,
    unit_of_lengths,
    with_gaps_measured,
)
from netopt.io.assembly.link_ends import Ends, find_ends
from netopt.io.assembly.opposite_rows import Rows, pair_keys, second_directions
from netopt.io.assembly.sites_in_links import with_facts_of_ends
from netopt.io.cells.numbers import same_value
from netopt.io.cells.rates import Rates, own_reliabilities, read_rates
from netopt.io.cells.reading import Reading
from netopt.io.cells.status import read_status
from netopt.io.cells.status_words import Status
from netopt.io.cells.values import with_gaps
from netopt.model.checks import Floats
from netopt.model.network import Network, changed
from netopt.model.numbering import NumberedLinks

_AMOUNTS = ("length", "cost", "fixed_cost")


class Linked(NamedTuple):
    """`by_role` holds the links' numbers, with NaN for none. `rows` are theirs in the table.

    `repeated` pairs some of those with the rows that give the same links backwards. `is_idle`
    marks the sites to leave out, and `left_out` has the ends of the links that are not in service.
    """

    network: Network
    by_role: dict[str, Floats]
    rows: Rows
    repeated: tuple[Rows, Rows]
    status: NDArray[np.int8]
    is_idle: NDArray[np.bool_]
    left_out: Ends

    @classmethod
    def without_links(cls, sites: Network) -> Linked:
        none, is_idle = np.empty(0, np.intp), np.zeros(len(sites.nodes), bool)
        return cls(sites, {}, none, (none, none), none.astype(np.int8), is_idle, sites.ends)

    def link_of_row(self, size: int) -> Rows:
        """-1 for a row that is no link."""
        links = np.full(size, -1, np.intp)
        links[self.rows] = np.arange(len(self.rows))
        links[self.repeated[1]] = links[self.repeated[0]]
        return links


def _out_of_service(
    reading: Reading,
    status: NDArray[np.int8],
    ends: Ends,
    count: int,
    site_status: NDArray[np.int8] | None,
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """By row and by site. Where only links name the sites, one that no real link names is none."""
    is_idle = np.zeros(count, bool)
    if reading.options.for_design:
        return np.zeros(len(ends), bool), is_idle
    if site_status is not None:
        is_idle[: len(site_status)] = site_status > Status.IN_SERVICE
    elif (is_absent := status == Status.ABSENT).any():
        is_idle[ends[is_absent]] = True
        is_idle[ends[~is_absent]] = False
        if is_idle.any():
            reading.decisions.append(
                f"left out {is_idle.sum():,} site(s) that only such links name"
            )
    is_out = status > Status.IN_SERVICE
    if is_idle.any():
        is_out |= is_idle[ends].any(axis=1)
    if len(ends) and is_out.all():
        raise InputError("no link is in service; --column status= keeps them all")
    return is_out, is_idle


def read_links(
    reading: Reading, sites: Network | None, site_status: NDArray[np.int8] | None
) -> Linked:
    table, decisions = reading.table, reading.decisions
    status = read_status(reading)
    sites, ends = find_ends(reading, sites)
    sites = with_facts_of_ends(reading, sites, ends)
    is_out, is_idle = _out_of_service(reading, status, ends, len(sites.nodes), site_status)
    is_link, left_out = _are_links(reading) & ~is_out, ends[is_out]
    by_role = _numbers(reading, is_link)
    is_loop = is_link & (ends[:, 0] == ends[:, 1])
    if is_loop.any():
        decisions.append(f"left out {np.count_nonzero(is_loop):,} link(s) from a node to itself")
    is_link &= ~is_loop
    rates = read_rates(reading)
    compared = by_role | {role: getattr(rates, role) for role in Rates._fields[:3] if rates}
    repeated = second_directions(reading, ends, np.flatnonzero(is_link), compared)
    is_link[repeated[1]] = False
    rows = np.flatnonzero(is_link)
    ends = ends[rows]
    if table.in_node_order:
        order = _node_order(ends)
        rows, ends = rows[order], np.sort(ends[order], axis=1)
    keys = np.sort(pair_keys(ends))
    if not table.is_graph and (repeats := np.count_nonzero(keys[1:] == keys[:-1])):
        decisions.append(f"{repeats:,} row(s) repeat a pair of nodes, and count as parallel links")

    by_role = {role: values[rows] for role, values in by_role.items()}
    p, rated = by_role.get("reliability"), {}
    km = unit_of_lengths(reading, sites, ends, by_role.get("length"))
    if rates:
        by_length, km = _by_length(reading, rates, sites, ends, by_role.get("length"), rows, km)
        yearly = rates.failure_rate[rows] + by_length
        p = own_reliabilities(reading, p, yearly, rates.repair_hours[rows], rows)
        rated = {"failure_rate": yearly, "repair_hours": rates.repair_hours[rows]}
    if (p := _whole(reading, p, rows, bool(rated))) is None:
        rated = {}
    elif rated:
        rated["failure_rate"] = np.nan_to_num(rated["failure_rate"])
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
    network = changed(
        sites, links=NumberedLinks(ends), p=p, link_attributes=columns, km_per_length=km, **rated
    )
    return Linked(network, by_role, rows, repeated, status[rows], is_idle, left_out)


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


def _numbers(reading: Reading, is_link: NDArray[np.bool_]) -> dict[str, Floats]:
    found = {
        role: reading.if_readable(
            partial(reading.lengths if role == "length" else reading.values.amounts, role), role
        )
        for role in _AMOUNTS
        if role in reading.table
    }
    found["reliability"] = reading.values.reliabilities(reading.decisions)
    return {
        role: values
        for role, values in found.items()
        if values is not None and not np.isnan(values[is_link]).all()
    }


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

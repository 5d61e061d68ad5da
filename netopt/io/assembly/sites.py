"""A table of sites, as the nodes of a network."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from netopt.errors import InputError
from netopt.io.assembly.length_units import plane_unit
from netopt.io.cells.rates import own_reliabilities, read_rates
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import AXES, SITE_LIMITS, spelling
from netopt.io.cells.values import is_missing, refuse_error_cell
from netopt.maps.ground import are_degrees
from netopt.model.checks import MAX_AMOUNT, Floats, Label, shown
from netopt.model.network import Network

# Between digits, punctuation tells 1.12 from 11.2.
_PUNCTUATION = re.compile(r"(?<!\d)[\W_]+(?!\d)|(?<=\d)[\W_]+(?!\d)|(?<=[^\W\d])[\W_]+")
_MOST_TWINS = 5


def read_sites(reading: Reading) -> Network:
    """A network without links. The ids by which links name its nodes are the attribute "id"."""
    table = reading.table
    names = _names(reading)
    placement = reading.if_readable(lambda: _placement(reading, names), *AXES[0], *AXES[1])
    terminals = None
    if "terminal" in table:
        terminals = [names[row] for row in np.flatnonzero(reading.values.flags("terminal"))]
        if not terminals and not table.is_graph:
            raise InputError("the column of terminals marks no site")
        if not terminals:
            reading.decisions.append("no node is marked as a terminal, so all were taken as such")
    facts = _chances(reading, names) | _weights(reading)
    facts["sources"] = _sources(reading, names) or None
    if not reading.options.for_design:
        reading.drop(*SITE_LIMITS)
    attributes = reading.attributes()
    if "id" in table and (table.is_graph or table.roles["id"] != table.roles.get("name")):
        attributes["id"] = list(table["id"])
    return Network(
        [],
        names,
        terminals=terminals or None,
        node_attributes=attributes,
        **facts,
        **placement or {},
    )


def site_limits(reading: Reading, names: Sequence[Label]) -> dict[str, Any]:
    """A Problem's arguments for what the rows ask of their sites. A blank cell asks nothing."""

    def by_site(values: Floats) -> dict[Label, Any]:
        return {
            names[row]: values[row].item() for row in np.flatnonzero(~np.isnan(values)).tolist()
        }

    limits = {}
    if "min_reliability" in reading.table:
        floors = reading.values.floors("min_reliability", reading.decisions)
        limits["min_site_reliability"] = by_site(floors)
    if "max_degree" in reading.table:
        degrees = reading.values.amounts("max_degree")
        for row in np.flatnonzero(degrees % 1 > 0)[:1]:
            raise reading.table.error(
                row, f"max degree must be a whole number, not {degrees[row]:g}"
            )
        limits["max_degree"] = {site: int(degree) for site, degree in by_site(degrees).items()}
    return {goal: own for goal, own in limits.items() if own}


def _chances(reading: Reading, names: Sequence[Label]) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    node_p = reading.values.reliabilities(reading.decisions)
    if rates := read_rates(reading):
        rows = np.arange(len(names))
        node_p = own_reliabilities(reading, node_p, rates.failure_rate, rates.repair_hours, rows)
        facts["node_failure_rate"] = np.nan_to_num(rates.failure_rate)
        facts["node_repair_hours"] = rates.repair_hours
    if node_p is not None and (unstated := np.flatnonzero(np.isnan(node_p))).size:
        reading.decisions.append(
            f"{len(unstated):,} site(s) have no reliability, such as {shown(names[unstated[0]])}, "
            "and were taken never to fail"
        )
        node_p[unstated] = 1
    return facts | {"node_p": node_p}


def _weights(reading: Reading) -> dict[str, Any]:
    def read() -> dict[str, Any]:
        weights, heading = reading.values.amounts("weight"), reading.table.heading("weight")
        if not (weights > 0).any():
            raise InputError(f"no site has a weight above 0 under {shown(heading)}")
        if blanks := np.count_nonzero(np.isnan(weights)):
            reading.decisions.append(f"{blanks:,} site(s) have no {heading}, and count as 0")
        return {"weights": np.nan_to_num(weights), "weight_name": heading}

    return ("weight" in reading.table and reading.if_readable(read, "weight")) or {}


def _sources(reading: Reading, names: Sequence[Label]) -> list[Label]:
    if "is_source" not in reading.table:
        return []
    try:
        marked = np.flatnonzero(reading.values.flags("is_source")).tolist()
    except InputError as error:
        # A column called "source" or "hub" may as well say where a row is from.
        is_chosen = "is_source" in reading.options.column
        if is_chosen or spelling(reading.table.heading("is_source")).startswith("is"):
            raise
        reading.decisions.append(f"left out {reading.drop('is_source')[0]}: {error}")
        return []
    if not marked:
        reading.decisions.append("no site is marked as a source, so all must reach each other")
    return [names[row] for row in marked]


def _names(reading: Reading) -> list[Label]:
    table = reading.table
    if "name" not in table and "id" not in table:
        spare = [at for at in range(len(table.columns)) if at not in table.roles.values()]
        if not spare or table.is_graph:
            return list(range(1, table.size + 1))
        table.roles["name"] = spare[0]
    has_both = "name" in table and "id" in table and table.roles["name"] != table.roles["id"]
    if not has_both:
        return _distinct(reading, "name" if "name" in table else "id")
    ids, labels = _distinct(reading, "id"), list(table["name"])
    if all(isinstance(label, str | int | tuple) and label != "" for label in labels):
        for row, label in enumerate(labels):
            _check_name(reading, row, label)
        counts = Counter(labels)
        names = [
            f"{label} ({key})" if counts[label] > 1 else label
            for key, label in zip(ids, labels, strict=True)
        ]
        if len(set(names)) == len(names):
            if shared := sum(count for count in counts.values() if count > 1):
                reading.decisions.append(
                    f"{shared} nodes share their labels with others, so their ids were added"
                )
            return names
    reading.decisions.append("not every node has a label of its own, so they go by their ids")
    del table.roles["name"]
    return ids


def _check_name(reading: Reading, row: int, name: object) -> None:
    try:
        refuse_error_cell(name, "the name")
    except InputError as error:
        raise reading.table.error(row, error) from None


def _distinct(reading: Reading, role: str) -> list[Label]:
    table = reading.table
    names = list(table[role])
    row_of: dict[object, int] = {}
    for row, name in enumerate(names):
        if name == "" or name is None:
            raise table.error(row, f"the site has no {role}")
        _check_name(reading, row, name)
        first = row_of.setdefault(name if table.is_graph else name.casefold(), row)
        if first != row:
            raise table.error(row, f"duplicate site {shown(name)}, as in {table.place(first)}")
    return names


def _placement(reading: Reading, names: Sequence[Label]) -> dict[str, Any]:
    table = reading.table
    axes = next((pair for pair in AXES if all(axis in table for axis in pair)), ())
    for axis in {*AXES[0], *AXES[1]} - set(axes):
        table.roles.pop(axis, None)
    if not axes:
        return {}
    geographic = axes == AXES[0]
    read = reading.values.degrees if geographic else reading.values.numbers
    points = np.column_stack([read(axis) for axis in axes])
    for row, axis in np.argwhere(np.isnan(points) & ~np.isnan(points[:, ::-1]))[:1].tolist():
        raise table.error(row, f"site {shown(names[row])} has no {axes[axis]}")
    for row, axis in np.argwhere(np.abs(points) > MAX_AMOUNT)[:1].tolist():
        raise table.error(row, f"{axes[axis]} is not finite")
    if np.isnan(points).all():
        return {}
    if geographic and (outside := np.flatnonzero(~are_degrees(points))).size:
        wrong = int(abs(points[outside[0], 1]) > 90)
        fact = f"{axes[wrong]} {points[outside[0], wrong]:g} is not in degrees"
        if not table.is_graph:
            raise table.error(outside[0], f"{fact}; for a plane, call the columns x and y")
        reading.decisions.append(f"{fact}, so the coordinates were taken as points on a plane")
        return {"coordinates": points}
    if not geographic and (km := plane_unit(reading)):
        return {"coordinates": points, "km_per_length": km}
    if not geographic and _look_like_degrees(points):
        x, y = (table.heading(axis) for axis in axes)
        reading.decisions.append(
            f"{x} and {y} look like degrees, but were taken as points on a plane; for lengths in "
            f"km give --column lon={x} --column lat={y}"
        )
    return {"coordinates": points, "geographic": geographic}


def _look_like_degrees(points: Floats) -> bool:
    """Either way round. Small whole numbers, and the unit square, are likelier a plane."""
    sizes = np.abs(points[~np.isnan(points[:, 0])])
    largest = sorted(sizes.max(axis=0))
    is_measured = (sizes % 1).any() or sizes.min(axis=0).max() > 20
    return bool(largest[0] <= 90 and 1 < largest[1] <= 180 and is_measured)


def near_twins(names: Iterable[Label]) -> list[str]:
    first_of: dict[str, str] = {}
    notes = []
    for name in names:
        if not isinstance(name, str) or is_missing(name):
            continue
        plain = name.casefold()
        if not (plain.isascii() and plain.isalnum()):
            plain = _PUNCTUATION.sub("", unicodedata.normalize("NFKC", plain)) or plain
        if (first := first_of.setdefault(plain, name)) != name:
            notes.append(
                f"{shown(first)} and {shown(name)} differ only in letter case, punctuation or "
                "width, and were taken as two sites"
            )
    more = len(notes) - _MOST_TWINS
    return notes[:_MOST_TWINS] + [f"so do {more:,} more pairs of names"] * (more > 0)

"""Columns that hold the units of another column, row by row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netopt.io.cells.roles import UNITS_OF, spelling, spelt_roles
from netopt.io.cells.units import RATE_ROLES, Unit, is_unit, price_unit, unit_in
from netopt.io.cells.values import is_missing
from netopt.io.contents import Table
from netopt.model.checks import Floats, shown

_LENGTHS = ("length", "radius")
_TIMES = ("mtbf", "repair_hours")
_PRICES = ("unit_cost", "cost")
_OF_ANY = ("unit", "units", "uom", "unitofmeasure")


class RowUnits(NamedTuple):
    """`factors` bring each row's value to `unit`."""

    unit: Unit
    factors: Floats


def unit_for(role: str, text: str) -> Unit:
    """A price's unit may be given as a bare length."""
    return price_unit(f"/{text}" if is_unit(text) else text) if role in _PRICES else unit_in(text)


def _size(role: str, unit: Unit) -> float | None:
    if role in _PRICES:
        return unit.km and unit.scale / unit.km
    if unit.unknown:
        return None
    if role in _LENGTHS:
        return None if unit.hours else unit.km and unit.km * unit.scale
    size = unit.hours and (unit.hours * unit.scale if role in _TIMES else unit.a_year)
    return size and size * (unit.km or 1) ** (1 if role in _TIMES else -1)


def _column_for(table: Table, role: str) -> int | None:
    """One that is only called "unit" belongs to the role whose units it holds."""
    for at, heading in enumerate(table.headings):
        if at in table.roles.values():
            continue
        measured = UNITS_OF.sub("", heading)
        if measured != heading and (
            role in spelt_roles([measured], table.kind)
            or spelling(measured) == spelling(table.heading(role))
            or (role == "repair_hours" and spelling(measured) in ("repair", "time"))
        ):
            cells = {str(cell) for cell in table.columns[at] if not is_missing(cell)}
            if role not in _PRICES or any(unit_for(role, cell).km for cell in cells):
                return at
        elif spelling(heading) in _OF_ANY:
            cells = {str(cell) for cell in table.columns[at] if not is_missing(cell)}
            if any(_size(role, unit_for(role, cell)) for cell in cells):
                return at
    return None


def take_unit_columns(table: Table, roles: tuple[str, ...]) -> dict[str, RowUnits]:
    """Each such column gets a role, named after the one that it serves. Lengths come to km."""
    found = {}
    for role in (*_LENGTHS, *_TIMES, *RATE_ROLES[:2], *_PRICES):
        if role not in roles or role not in table or (column := _column_for(table, role)) is None:
            continue
        heading = table.heading_with_unit(role)
        cells = [heading if is_missing(cell) else str(cell) for cell in table.columns[column]]
        units = {cell: unit_for(role, cell) for cell in dict.fromkeys(cells)}
        units[heading] = units.get(heading, Unit())._replace(unknown=())
        sizes = {cell: _size(role, unit) for cell, unit in units.items()}
        common = next((units[cell] for cell in cells if sizes[cell]), Unit())
        for row, (cell, value) in enumerate(zip(cells, table[role], strict=True)):
            is_alike = sizes[cell] and bool(units[cell].km) == bool(common.km)
            if not (is_alike or is_missing(value)):
                given = "missing" if cell == heading else f"{shown(cell)}, which does not fit"
                raise table.error(row, f"the unit of {shown(table.heading(role))} is {given}")
        common = Unit(km=1) if role in _LENGTHS else common
        factors = np.array([sizes[cell] or 1 for cell in cells]) / (_size(role, common) or 1)
        found[role], table.roles[f"{role}_unit"] = RowUnits(common, factors), column
    return found

"""One table on its way to becoming part of a network."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from netopt.errors import InputError, located
from netopt.io.cells.given_rates import GivenRates
from netopt.io.cells.roles import choices_for
from netopt.io.cells.unit_columns import take_unit_columns, unit_for
from netopt.io.cells.units import RATE_ROLES, Unit
from netopt.io.cells.values import Values, is_missing, with_gaps
from netopt.io.contents import LINK_TYPES, Table, TextColumn
from netopt.io.options import Options
from netopt.model.checks import Floats, shown

_Read = TypeVar("_Read")


class Reading:
    """A role stays in `table.roles` only if its column is used, which is what the user is told."""

    def __init__(self, table: Table, options: Options, decisions: list[str]) -> None:
        self.table = table
        self.options = options
        self.decisions = decisions
        # The flag that gives the reliabilities, where the table's are not wanted.
        self.replaced_by = ""
        self.given = GivenRates()
        self._given_units = choices_for(table.kind, options.unit)
        if "unit_cost" in self._given_units and table.kind == LINK_TYPES:
            self._given_units["cost"] = self._given_units["unit_cost"]
        measured = tuple(role for role in table.roles if role not in self._given_units)
        with located(table.origin):
            by_row = take_unit_columns(table, measured)
        self._units = {role: found.unit for role, found in by_row.items()}
        self.values = Values(
            table, options.decimal, {role: found.factors for role, found in by_row.items()}
        )

    def if_readable(self, read: Callable[[], _Read], *roles: str) -> _Read | None:
        """A fault in what is not needed this time is noted, and stops nothing."""
        try:
            return read()
        except InputError as error:
            if self.options.needs(roles[0]) or (roles[0] == "length" and self.fails_by_length):
                raise
            self.decisions.append(f"left out {', '.join(self.drop(*roles))}: {error}")
            return None

    def unit_of(self, role: str) -> Unit:
        """What the user says it is, or else a column of units, or else the heading."""
        if role in self._units:
            return self._units[role]
        return unit_for(role, self._given_units.get(role) or self.table.heading_with_unit(role))

    def given_unit(self, role: str) -> str | None:
        """Of a price, as in "per km"."""
        unit = self._given_units.get(role)
        return unit and f"per {unit.removeprefix('per')}"

    def assume_unit(self, role: str, unit: Unit) -> None:
        self._units[role] = unit

    def lengths(self, role: str) -> Floats:
        """In the unit of `km_per_length`, which becomes the km if only the cells have units."""
        numbers, own_km = self.values.quantities(role, "km")
        if np.isnan(own_km).all():
            return numbers
        if (km := self.km_per_length(role)) is None:
            bare = np.isnan(own_km) & (numbers > 0)
            if bare.any() and np.nanmin(own_km) == np.nanmax(own_km):
                own_km[bare] = np.nanmin(own_km)
            for row in np.flatnonzero(bare & np.isnan(own_km))[:1].tolist():
                raise self.table.error(
                    row, f"the {role} has no unit, and the other rows have several"
                )
            self._units[role] = Unit(km=(km := 1))
        return numbers * np.nan_to_num(own_km / km, nan=1)

    @property
    def fails_by_length(self) -> bool:
        has_column = "unit_failure_rate" in self.table or any(
            self.unit_of(role).km for role in RATE_ROLES if role in self.table
        )
        return has_column or self.given.unit_failure_rate is not None

    def km_per_length(self, role: str = "length") -> float | None:
        if role not in self.table:
            return None
        unit = self.unit_of(role)
        return unit.km and unit.km * unit.scale

    def drop(self, *roles: str) -> list[str]:
        """Returns the headings of those that the table had, as a note quotes them."""
        headings = [shown(self.table.heading(role)) for role in roles if role in self.table]
        for role in roles:
            self.table.roles.pop(role, None)
        return headings

    def unused(self) -> list[int]:
        """The columns without a role that hold anything."""
        table = self.table
        return [
            at
            for at, column in enumerate(table.columns)
            if at not in table.roles.values()
            and (
                bool(column) if isinstance(column, TextColumn) else not all(map(is_missing, column))
            )
        ]

    def attributes(self) -> dict[str, list[Any]]:
        """A graph's attributes, and a table's other numbers, so that `p` can name one."""
        table = self.table
        found: dict[str, list[Any]] = {}
        keys = {table.roles.get(role) for role in ("source", "target", "id")}
        # `p` and `weights` could name these before they had roles.
        named = [table.roles[role] for role in ("weight", *RATE_ROLES) if role in table]
        for at in range(len(table.columns)) if table.is_graph else sorted(self.unused() + named):
            if at in keys or not table.headings[at]:
                continue
            is_name = at == table.roles.get("name")
            numbers = None if is_name else self.values.if_numeric(table.columns[at])
            if numbers is not None:
                found[table.headings[at]] = with_gaps(numbers)
            elif table.is_graph:
                found[table.headings[at]] = list(table.columns[at])
        return found

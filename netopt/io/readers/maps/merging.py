"""One table of the rows of several layers, whose attributes may be spelt differently."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from netopt.errors import InputError
from netopt.io.cells.roles import spelt_roles
from netopt.io.cells.units import in_brackets, unit_in
from netopt.io.contents import Table
from netopt.model.checks import shown

_MEASURED = ("length", "failure_rate", "unit_failure_rate", "mtbf", "repair_hours", "radius")


def _unit(heading: str, role: str) -> object:
    return unit_in(heading)._replace(unknown=()) if role in _MEASURED else in_brackets(heading)


def stacked(tables: Sequence[Table]) -> Table:
    """Columns with one role become one, under the first of their headings."""
    if len(tables) == 1:
        return tables[0]
    starts = [0, *itertools.accumulate(table.size for table in tables)]
    columns: dict[str, list[Any]] = {}
    heading_of: dict[str, str] = {}
    for table, start in zip(tables, starts, strict=False):
        headings = list(table.headings)
        for role, at in spelt_roles(headings, table.kind).items():
            own, first = table.headings[at], heading_of.setdefault(role, table.headings[at])
            if _unit(own, role) != _unit(first, role):
                raise InputError(
                    f"the layers give {shown(first)} and {shown(own)} in different units; give "
                    "them one heading, or choose among the layers with --part"
                )
            # An id names a site that has no name, and stays its id.
            headings[at] = own if role == "name" and first in headings else first
            if role == "id" and "name" in heading_of and heading_of["name"] not in headings:
                headings.append(heading_of["name"])
                table.columns.append(table.columns[at])
        for heading, cells in zip(headings, table.columns, strict=True):
            column = columns.setdefault(heading, [None] * starts[-1])
            column[start : start + table.size] = cells

    def place(row: int) -> str:
        at = bisect.bisect_right(starts, row) - 1
        return tables[at].place(row - starts[at])

    return replace(
        tables[0], size=starts[-1], headings=[*columns], columns=[*columns.values()], place=place
    )

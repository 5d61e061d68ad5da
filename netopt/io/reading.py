"""One table on its way to becoming part of a network."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from netopt.errors import InputError
from netopt.io.contents import Table, TextColumn
from netopt.io.options import Options
from netopt.io.values import Values, is_missing, with_gaps
from netopt.model.checks import shown

_Read = TypeVar("_Read")


class Reading:
    """A role stays in `table.roles` only if its column is used, which is what the user is told."""

    def __init__(self, table: Table, options: Options, decisions: list[str]) -> None:
        self.table = table
        self.options = options
        self.decisions = decisions
        # The flag that gives the reliabilities, where the table's are not wanted.
        self.replaced_by = ""
        self.values = Values(table, options.decimal)

    def if_readable(self, read: Callable[[], _Read], *roles: str) -> _Read | None:
        """For what only a design needs: elsewhere a fault in it is noted, and stops nothing."""
        try:
            return read()
        except InputError as error:
            if self.options.for_design:
                raise
            headings = [self.table.heading(role) for role in roles if role in self.table]
            self.decisions.append(f"left out {', '.join(map(shown, headings))}: {error}")
            for role in roles:
                self.table.roles.pop(role, None)
            return None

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
        for at in range(len(table.columns)) if table.is_graph else self.unused():
            if at in keys or not table.headings[at]:
                continue
            is_name = at == table.roles.get("name")
            numbers = None if is_name else self.values.if_numeric(table.columns[at])
            if numbers is not None:
                found[table.headings[at]] = with_gaps(numbers)
            elif table.is_graph:
                found[table.headings[at]] = list(table.columns[at])
        return found

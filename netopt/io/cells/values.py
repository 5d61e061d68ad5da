"""Columns as numbers, chances and flags. What cannot be read is an error, with its place."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from netopt._core.cells import floats_in
from netopt.errors import InputError
from netopt.io.cells.numbers import decimal_mark, looks_like_number, parse_degrees, parse_number
from netopt.io.cells.units import clock_hours, in_brackets, share_in, split_quantity
from netopt.io.contents import Column, Table, TextColumn
from netopt.model import checks
from netopt.model.checks import Floats, shown
from netopt.model.downtime import checked_floor, looks_like_downtime

# What the reader of workbooks puts for a formula that has no stored value.
UNCALCULATED = "#UNCALCULATED!"
ERROR_CELL = re.compile(r"#(?:N/A|NAME\?|NV|(?:DIV/0|[A-Z_]{3,12})!)")
_MISSING = frozenset(("", "-", "\u2013", "\u2014", "n/a", "na", "null", "none"))
_YES = frozenset(("1", "1.0", "true", "yes", "y", "x"))
_NO = frozenset(("0", "0.0", "false", "no", "n"))
_PLAIN = {mark: str.maketrans("", "", f"0123456789eE+-\0{mark}") for mark in ".,"}
_TEXT_ROLES = (
    "name",
    "id",
    "source",
    "target",
    "type",
    "existing",
    "status",
    "risks",
    "links",
    "sites",
    "centre",
    "source_risks",
    "target_risks",
)


def is_missing(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip().casefold() in _MISSING
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def means_no(cell: object) -> bool:
    return str(cell).strip().casefold() in _NO


def refuse_error_cell(cell: object, what: str) -> None:
    if cell == UNCALCULATED:
        raise InputError(
            f"{what} is a formula that was never calculated; open the workbook in a spreadsheet "
            "program and save it"
        )
    if isinstance(cell, str) and ERROR_CELL.fullmatch(cell):
        raise InputError(f"{what} is the spreadsheet's error {cell}")


def plain_floats(block: str, mark: str | None) -> Floats | None:
    """The quick way, for a block of a TextColumn that holds nothing but bare numbers."""
    if mark is None or block.translate(_PLAIN[mark]):
        return None
    try:
        return floats_in(block.replace(",", ".").encode())
    except ValueError:
        return None


def _parsed(
    table: Table,
    column: Column,
    what: str,
    parse: Callable[[Any], float],
    quickly: Callable[[str], Floats | None] = lambda _: None,
) -> Floats:
    """NaN where a value is missing."""
    if isinstance(column, np.ndarray):
        return column.astype(float)

    def slowly(cells: Any, first_row: int) -> Iterator[float]:
        known: dict[str, float] = {}
        for row, cell in enumerate(cells, first_row):
            if isinstance(cell, str) and cell in known:
                yield known[cell]
                continue
            try:
                refuse_error_cell(cell, what)
                value = math.nan if is_missing(cell) else parse(cell)
            except InputError as error:
                raise table.error(row, error) from None
            if isinstance(cell, str):
                known[cell] = value
            yield value

    if not isinstance(column, TextColumn):
        return np.fromiter(slowly(column, 0), float)
    values, row = np.empty(table.size), 0
    for block in column.blocks:
        part = quickly(block)
        if part is None:
            part = np.fromiter(slowly(block.split(TextColumn.SEPARATOR), row), float)
        values[row : row + len(part)] = part
        row += len(part)
    return values


def _checked(
    table: Table, values: Floats, what: str, check: Callable[[object, str], float], most: float
) -> Floats:
    for row in np.flatnonzero((values < 0) | (values > most))[:1].tolist():
        try:
            check(values[row], what)
        except InputError as error:
            raise table.error(row, error) from None
    return values + 0.0


class Values:
    """Reads one table, whose roles are settled. `decimal` is the mark that the user gave.

    `factors` bring the rows of a role to one unit.
    """

    def __init__(
        self, table: Table, decimal: str | None, factors: Mapping[str, Floats] | None = None
    ) -> None:
        self._table = table
        self._factors = factors or {}
        self._decimal = decimal or self._mark_in_use()

    def _mark_in_use(self) -> str | None:
        table = self._table
        columns = [table[role] for role in table.roles if role not in _TEXT_ROLES]
        texts = [column.blocks for column in columns if isinstance(column, TextColumn)]
        if not table.has_doubtful_points and not any("," in b for blocks in texts for b in blocks):
            return None
        for blocks in zip(*texts, strict=True):
            cells = itertools.chain(*(block.split(TextColumn.SEPARATOR) for block in blocks))
            if mark := decimal_mark(cells):
                return mark
        return None

    def mark_for(self, text: str) -> str | None:
        """Between commas, only a quoted number can hold a comma, and a point is a decimal point."""
        is_doubtful = "," in text or ("." in text and self._table.has_doubtful_points)
        return self._decimal or (None if is_doubtful else ".")

    def number_in(self, cell: object, what: str) -> float:
        if not isinstance(cell, str):
            return checks.number(cell, what)
        if cell.endswith("%"):
            raise InputError(f"{what} cannot be a percentage, but is {shown(cell)}")
        return parse_number(cell.strip(), self.mark_for(cell), what)

    def numbers(self, role: str) -> Floats:
        what = role.replace("_", " ")
        return _parsed(
            self._table,
            self._table[role],
            what,
            lambda cell: self.number_in(cell, what),
            lambda block: plain_floats(block, self.mark_for(block)),
        )

    def amounts(self, role: str) -> Floats:
        what = role.replace("_", " ")
        numbers = self.numbers(role) * self._factors.get(role, 1)
        return _checked(self._table, numbers, what, checks.amount, checks.MAX_AMOUNT)

    def quantities(self, role: str, span: Literal["hours", "km"]) -> tuple[Floats, Floats]:
        """The numbers, and the size of each cell's own unit: NaN unless it reads like "2 days"."""
        table, what = self._table, role.replace("_", " ")
        has_units = False

        def parts(cell: object) -> tuple[object, float]:
            nonlocal has_units
            if not isinstance(cell, str):
                return cell, math.nan
            if (
                span == "hours"
                and (hours := clock_hours(cell, table.heading_with_unit(role))) is not None
            ):
                has_units = True
                return hours, 1
            digits, unit = split_quantity(cell)
            size, other = (unit.hours, unit.km) if span == "hours" else (unit.km, unit.hours)
            has_units |= bool(size and not other)
            return (digits, size * unit.scale) if size and not other else (cell, math.nan)

        def quickly(block: str) -> Floats | None:
            return plain_floats(block, self.mark_for(block))

        def no_units(block: str) -> Floats | None:
            return None if (plain := quickly(block)) is None else plain * math.nan

        numbers = _parsed(
            table, table[role], what, lambda c: self.number_in(parts(c)[0], what), quickly
        )
        sizes = np.full(table.size, math.nan)
        if has_units:
            sizes = _parsed(table, table[role], what, lambda cell: parts(cell)[1], no_units)
        if role in self._factors:
            numbers *= np.where(np.isnan(sizes), self._factors[role], 1)
        return _checked(table, numbers, what, checks.amount, checks.MAX_AMOUNT), sizes

    def degrees(self, role: str) -> Floats:
        def parse(cell: object) -> float:
            return parse_degrees(cell, role) if isinstance(cell, str) else checks.number(cell, role)

        return _parsed(self._table, self._table[role], role, parse, _either_mark)

    def chances(self, role: str, decisions: list[str]) -> Floats:
        table = self._table

        def read(percent: bool) -> Floats:
            def parse(cell: object) -> float:
                text = cell.strip() if isinstance(cell, str) else repr(checks.number(cell, role))
                # No probability has thousands, so whichever mark it has is the decimal one.
                return parse_number(text, "," if "," in text else ".", role, percent=percent)

            quickly = (lambda _: None) if percent else _either_mark
            return _parsed(table, table[role], role, parse, quickly)

        heading = table.heading_with_unit(role)
        values = read(percent=False)
        if re.search("%|per ?cent|pct", heading, re.I):
            if role == "unreliability" or (values > 1).any():
                values = read(percent=True)
            elif not all(str(cell).endswith("%") or is_missing(cell) for cell in table[role]):
                # A spreadsheet showed 0.999 as 99.9%, and saved the fraction.
                decisions.append(
                    f"no value under {shown(heading)} is above 1, so they were taken as fractions; "
                    "for per cent, write the sign in each cell"
                )
        elif share := share_in(in_brackets(heading)):
            values = self.numbers(role) * share
        return _checked(table, values, role, checks.probability, 1)

    def floors(self, role: str, decisions: list[str]) -> Floats:
        """Chances or downtimes. The unit of those may stand in the heading."""
        table = self._table
        heading = table.heading_with_unit(role)
        unit = in_brackets(heading)
        is_downtime = "downtime" in heading.casefold() or looks_like_downtime(f"1 {unit}")
        if not (is_downtime or any(looks_like_downtime(str(cell)) for cell in table[role])):
            return self.chances(role, decisions)

        def parse(cell: object) -> float:
            text = str(cell).strip()
            if looks_like_downtime(text):
                return checked_floor(text, role)
            if not is_downtime:
                return checks.probability(
                    parse_number(text, "," if "," in text else ".", role), role
                )
            if not unit:
                raise InputError(f"{shown(heading)} needs a unit, such as (min/year)")
            return checked_floor(f"{self.number_in(cell, role)!r} {unit}", role)

        return _parsed(table, table[role], role, parse, lambda _: None)

    def reliabilities(self, decisions: list[str]) -> Floats | None:
        """From either of the two roles; where there are both, they must agree."""
        table = self._table
        failing = 1 - self.chances("unreliability", decisions) if "unreliability" in table else None
        if "reliability" not in table:
            return failing
        working = self.chances("reliability", decisions)
        if failing is None:
            return working
        for row in np.flatnonzero(np.abs(working - failing) > 1e-3)[:1].tolist():
            both = " and ".join(shown(table.heading(r)) for r in ("reliability", "unreliability"))
            raise table.error(
                row, f"{both} do not add up to 1; --column reliability=HEADING chooses one"
            )
        # The one that is nearer to 0 has more digits.
        return np.where(np.isnan(failing) | (working < 0.5), working, failing)

    def flags(self, role: str) -> NDArray[np.bool_]:
        def parse(cell: object) -> float:
            word = str(cell).strip().casefold()
            if word not in _YES | _NO:
                raise InputError(f"{role} must be yes or no, not {shown(cell)}")
            return word in _YES

        marks: NDArray[np.bool_] = _parsed(self._table, self._table[role], role, parse) == 1
        return marks

    def if_numeric(self, column: Column) -> Floats | None:
        """A column of no known meaning, if it is text that holds nothing but numbers."""

        def parse(cell: object) -> float:
            # A leading zero marks a code, such as a postal one.
            if not isinstance(cell, str) or not looks_like_number(cell) or re.match(r"0\d", cell):
                raise InputError("not a number")
            return parse_number(cell, self.mark_for(cell), "")

        with contextlib.suppress(InputError):
            values = _parsed(
                self._table, column, "", parse, lambda b: plain_floats(b, self.mark_for(b))
            )
            return None if np.isnan(values).all() else values
        return None


def _either_mark(block: str) -> Floats | None:
    return plain_floats(block, "," if "," in block else ".")


def with_gaps(values: Floats) -> list[float | None]:
    """As an attribute of a network, in which a missing value is None."""
    listed: list[float | None] = values.tolist()
    for row in np.flatnonzero(np.isnan(values)).tolist():
        listed[row] = None
    return listed

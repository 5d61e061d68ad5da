"""Finds the table in a sheet: its header, and its kind."""

from __future__ import annotations

import contextlib
import math
import re

from netopt.errors import InputError
from netopt.io.cells.numbers import looks_like_number
from netopt.io.cells.roles import AXES, CHANCES, choices_for, column_called, spelt_roles
from netopt.io.cells.units import RATE_ROLES, is_unit
from netopt.io.cells.values import Values
from netopt.io.contents import LINK_TYPES, LINKS, RISKS, SITES, Contents, Table, TextColumn
from netopt.io.options import Options
from netopt.io.readers.maps.layer import MAX_FEATURES
from netopt.io.readers.maps.wkt import GEOMETRY, kind_drawn_in
from netopt.io.readers.matrix import matrix_table
from netopt.io.readers.matrix_layout import find_layout
from netopt.io.readers.plain_list import has_row_names, plain_list
from netopt.io.readers.sheets import Row, Sheet, filled
from netopt.model import checks

# A row of these under the header gives the units.
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|km|m|mi|kg|deg|degrees|°|[$€£%-]|(?:eur|usd|gbp|[$€£])(?:/ ?\w+)?|", re.I
)
_FIGURES = {*CHANCES, *RATE_ROLES[:-1]}
_TOTALS = ("total", "totals", "sum", "grand total")
_MOST_TITLE_ROWS = 30
_MOST_HEADINGS = 500
# Only netopt's own designs have all of either set. GraphML has no column for a blank type's name.
_OWN_HEADINGS = {"level", "type_name"}, {"level", "length", "cost", "reliability", "existing"}


def find_table(sheet: Sheet, options: Options, expected: str | None, found: Contents) -> Table:
    """`expected` is the kind that the caller asked for, if it did."""
    table = headed_table(sheet, options, expected, found)
    if table is None and expected == LINK_TYPES:
        raise InputError("link types need the columns reliability and unit_cost")
    if table is None and expected == RISKS:
        raise InputError(
            "risks need a header with a probability, or a failure rate and a repair time; "
            "--column risk_unreliability=HEADING names the probabilities"
        )
    return table or plain_list(sheet, options, expected, found)


def headed_table(
    sheet: Sheet, options: Options, expected: str | None, found: Contents
) -> Table | None:
    """A matrix, or a table whose header tells its kind."""
    if drawn := _with_geometry(sheet, expected, found):
        return drawn
    may_be_matrix = expected in (None, LINKS) and "source" not in options.column
    if may_be_matrix and sheet.is_whole:
        for rows in _starts(sheet, options):
            if layout := find_layout(rows, options):
                return matrix_table(layout, sheet, options, found)
    if may_be_matrix and options.matrix and not sheet.name:
        raise InputError("this is no matrix: it is neither square nor a triangle")
    if options.header is False and expected in (None, LINKS):
        return None
    return _with_header(sheet, options, expected, found)


def _with_geometry(sheet: Sheet, expected: str | None, found: Contents) -> Table | None:
    """A table with a column of WKT. Points that have columns of coordinates too go by those."""
    rows = [row for row in sheet.head[: 2 * _MOST_TITLE_ROWS] if not row.is_comment]
    drawn = (
        (index, column, kind)
        for index, row in enumerate(rows)
        for column, cell in enumerate(row.cells[:_MOST_HEADINGS])
        if len(cell) > 9 and (kind := kind_drawn_in(cell))
    )
    if expected == LINK_TYPES or not (cells := list(drawn)):
        return None
    kind = LINKS if expected in (None, LINKS) and any(c[2] == LINKS for c in cells) else SITES
    first, column, _ = next((cell for cell in cells if cell[2] == kind), cells[0])
    first = min(index for index, own, _ in cells if own == column)
    above = [row for row in rows[:first] if "".join(row.cells[column:][:1])]
    # A title has fewer cells than the header.
    header = max(above, key=lambda row: sum(map(bool, row.cells)), default=None)
    roles = spelt_roles(header.cells) if header else {}
    is_placed = any(roles.keys() >= set(axes) for axes in AXES)
    if kind == SITES and expected != RISKS and (is_placed or "target" in roles):
        return None
    body = sheet.head[sheet.head.index(header) + 1 :] if header else rows
    table = sheet.table(kind, header, body, MAX_FEATURES, found.decisions)
    table.kind, table.roles[GEOMETRY] = RISKS if expected == RISKS else kind, column
    found.heeded.add("header")
    return table


def _starts(sheet: Sheet, options: Options) -> list[list[Row]]:
    """The rows from each place where a matrix could start, after any titles or count."""
    rows = [row for row in sheet.head if not row.is_comment]
    margin = min((next(i for i, c in enumerate(row.cells) if c) for row in rows), default=0)
    rows = [Row(row.number, row.cells[margin:]) for row in rows] if margin else rows
    titles = next((i for i, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), 0)
    while titles and looks_like_number(rows[titles - 1].cells[0]):
        titles -= 1
    starts = []
    # A title may hold the delimiter, and so look like a row of cells.
    for start in range(titles, min(titles + 4, len(rows))):
        starts.append(rows[start:])
        cells = filled(rows[start].cells)
        is_count = len(cells) == 1 and cells[0] in {str(len(rows) - start - n) for n in (0, 1, 2)}
        if not is_count and (any(map(looks_like_number, cells)) or _kind(cells, options, None)):
            break
    return starts


def _roles(cells: list[str], kind: str, options: Options) -> dict[str, int]:
    chosen = {
        role: column
        for role, heading in choices_for(kind, options.column).items()
        if not heading.isdecimal() and (column := column_called(heading, cells)) is not None
    }
    return spelt_roles(cells, kind) | chosen


def _kind(cells: list[str], options: Options, expected: str | None) -> str | None:
    if len(cells) > _MOST_HEADINGS:
        return None
    of_sites, of_links = (_roles(cells, kind, options) for kind in (SITES, LINKS))
    has_numbers = any(map(looks_like_number, cells))
    if expected == RISKS:
        has_figures = _roles(cells, RISKS, options).keys() & _FIGURES
        return RISKS if has_figures and not has_numbers else None
    is_placed = any(of_sites.keys() >= set(axes) for axes in AXES)
    # Named points are sites, whatever else their table holds, such as "start" and "end" dates.
    is_named_point = is_placed and "name" in of_sites and "source" not in options.column
    if of_links.keys() >= {"source", "target"} and (expected == LINKS or not is_named_point):
        # "a b" and "u v" are as likely to be the first link of a plain list as its header.
        is_terse = max(len(cells[of_links[end]]) for end in ("source", "target")) == 1
        is_alone = len(of_links) == 2 and "source" not in options.column
        return LINKS if options.header or not (has_numbers or (is_terse and is_alone)) else None
    if is_placed:
        return None if has_numbers else SITES
    of_types = _roles(cells, LINK_TYPES, options).keys()
    if (of_types & _FIGURES or expected == LINK_TYPES) and of_types & {
        "unit_cost",
        "cost",
        "fixed_cost",
    }:
        return LINK_TYPES
    if "name" not in of_sites:
        return None
    has_label = of_sites.get("id", of_sites["name"]) != of_sites["name"]
    is_asked_for = expected == SITES or "name" in options.column
    is_sites = (
        of_sites.keys() & {"terminal", *_FIGURES}
        or ("is_source" in of_sites and cells[of_sites["is_source"]].casefold().startswith("is"))
        or (not has_numbers and (is_asked_for or (has_label and len(filled(cells)) <= 3)))
    )
    return SITES if is_sites else None


def _with_header(
    sheet: Sheet, options: Options, expected: str | None, found: Contents
) -> Table | None:
    for index, row in enumerate(sheet.head[:_MOST_TITLE_ROWS]):
        if not (kind := _kind(row.cells, options, expected)):
            if any(map(looks_like_number, row.cells)) and sum(map(bool, row.cells)) > 2:
                return None
            continue
        found.heeded.add("header")
        rows = sheet.head[index + 1 :]
        header = Row(row.number, ["", *row.cells]) if has_row_names(sheet, row, rows) else row
        if not sheet.delimiter:
            widest = max((len(filled(line.cells)) for line in rows), default=0)
            header = Row(row.number, header.cells + [""] * (widest - len(header.cells)))
        units = rows.pop(0).cells if rows and _is_second_heading(rows[0], header) else ()
        most = {SITES: checks.MAX_NODES, LINK_TYPES: checks.MAX_LINK_TYPES}.get(
            kind, checks.MAX_LINKS
        )
        table = sheet.table(kind, header, rows, most, found.decisions)
        table.units = units
        _drop_totals(table, _roles(header.cells, kind, options), options, found)
        if not table.size:
            raise InputError(f"the table of {kind} has a header but no rows")
        checks.within_limit(table.size, most, kind)
        if kind == LINKS:
            mark_directions(table)
        return table
    return None


def _is_second_heading(row: Row, header: Row) -> bool:
    """A row of units, or the lower half of a header whose cells are merged."""
    pairs = list(zip(row.cells, header.cells, strict=False))
    if sum(bool(cell) and cell == heading for cell, heading in pairs) > 1:
        return True
    are_units = all(_UNIT_CELL.fullmatch(cell) or is_unit(cell) for cell in row.cells)
    return are_units and not all(row.cells[:2])


def mark_directions(table: Table) -> None:
    """Gephi has a column that says which rows are arcs."""
    table.is_own = table.is_multigraph = any(own.issubset(table.headings) for own in _OWN_HEADINGS)
    column = spelt_roles(table.headings).get("type")
    if column is not None and str(next(iter(table.columns[column]), "")).endswith("irected"):
        table.directed = [str(cell).casefold() == "directed" for cell in table.columns[column]]


def _drop_totals(table: Table, roles: dict[str, int], options: Options, found: Contents) -> None:
    """A name is not enough to tell a row of totals, since a site may have that name."""
    columns = [column for column in table.columns if isinstance(column, TextColumn)]
    last = [column.last() for column in columns] if table.size else []
    if next(filter(None, last), "").casefold().rstrip(":") not in _TOTALS:
        return
    if table.kind == RISKS:
        return
    if table.kind == LINKS and last[roles["source"]] and last[roles["target"]]:
        return
    for role in roles.keys() & {"x", "lat", "reliability"} if table.kind != LINKS else ():
        with contextlib.suppress(InputError):
            values = Values(table, options.decimal)
            *rest, total = (values.number_in(cell, role) for cell in columns[roles[role]])
            if not math.isclose(sum(rest), total, rel_tol=1e-4):
                return
    table.size -= 1
    for column in columns:
        column.drop_last()
    found.decisions.append(f"{table.place(table.size)} was taken as a row of totals")

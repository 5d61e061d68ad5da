"""A table without a header that netopt knows: as a rule `u v`, `u v p` or `u v length`."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence

import numpy as np

from netopt.errors import InputError
from netopt.io.cells.numbers import looks_like_number
from netopt.io.cells.values import Values
from netopt.io.contents import LINKS, SITES, Contents, Table
from netopt.io.options import Options
from netopt.io.readers.sheets import Row, Sheet, filled
from netopt.model import checks
from netopt.model.checks import shown

# What R, pandas and spreadsheets call columns that have no names.
_NUMBERED_HEADING = re.compile(r"(?:V|X|Var|Column ?|col)(\d+)", re.I)


def is_running(cells: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2 ... or 1, 2, 3 ..., or V1, V2, V3 ..."""
    digits = [found[1] if (found := _NUMBERED_HEADING.fullmatch(c)) else c for c in cells]
    return any(digits == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def has_row_names(sheet: Sheet, header: Row, rows: list[Row]) -> bool:
    """R writes a header that is one cell short. So does a row with a stray decimal comma."""
    if not rows or not sheet.delimiter or {len(r.cells) for r in rows} != {len(header.cells) + 1}:
        return False
    firsts = [row.cells[0] for row in rows]
    if sheet.is_quoted and all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts):
        return True
    return is_running(firsts) and not any(looks_like_number(row.cells[1]) for row in rows)


def plain_list(sheet: Sheet, options: Options, expected: str | None, found: Contents) -> Table:
    rows = [row for row in sheet.head if not row.is_comment]
    if not rows:
        raise InputError("the file holds nothing but comments")
    found.heeded.add("header")
    start = next((i for i, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), 0)
    counts = [row.cells[0] for row in rows[:start] if row.cells[0].isdecimal()]
    first, later = rows[start], rows[start + 1 :]
    is_pair_of_counts = len(filled(first.cells)) == 2 and "".join(first.cells).isdecimal()
    header = None
    is_narrower = bool(later) and len(filled(later[0].cells)) > 2
    if (
        is_pair_of_counts
        and later
        and (is_narrower or (options.header and not is_running(filled(first.cells))))
    ):
        counts, first, is_pair_of_counts = filled(first.cells), later[0], False
    elif options.header or (options.header is None and _is_header(first, later, options)):
        header = Row(first.number, [""] * has_row_names(sheet, first, later) + first.cells)
    body = [row for row in sheet.head if row.number >= first.number + (header is not None)]
    is_sites = expected == SITES or ("source" not in options.column and "name" in options.column)
    kind, most = (SITES, checks.MAX_NODES) if is_sites else (LINKS, checks.MAX_LINKS)
    _check_shape(first, header, kind, options)
    table = sheet.table(kind, header, body, most, found.decisions)
    if not table.size:
        raise InputError(f"the table of {kind} has a header but no rows")
    if kind == LINKS and "source" not in options.column:
        _find_roles(table, _first_end(header or first), options, found)
        if is_pair_of_counts and options.header is None and not (counts or header):
            counts = _taken_as_counts(table, found)
        if counts:
            _check_counts(table, [int(count[:18]) for count in counts], found)
        if header is None and options.header is None and not counts:
            _doubt_first_row(first, later, sheet, found)
    checks.within_limit(table.size, most, kind)
    return table


def _first_end(first: Row) -> int:
    """After any margin, or the column of an index, which has no heading."""
    return next(at for at, cell in enumerate(first.cells) if cell)


def _is_header(first: Row, later: list[Row], options: Options) -> bool:
    cells = filled(first.cells)[_first_end(first) :]
    has_index = bool(later and later[0].cells[0] and not first.cells[0])
    if is_running(cells) and (has_index or not cells[0].isdecimal()):
        return True
    if any(map(looks_like_number, cells)):
        return False
    names = {cell.casefold() for row in later for cell in row.cells[:2]}
    pair = [cell.casefold() for cell in cells]
    if pair == ["u", "v"] and later:
        return names.isdisjoint(pair)
    if len(cells) == 2:
        return bool(later) and all(map(looks_like_number, filter(None, names)))
    if "source" in options.column or "name" in options.column:
        return bool(later) and any(map(looks_like_number, later[0].cells))
    return cells[2:] != ["{}"]


def _check_shape(first: Row, header: Row | None, kind: str, options: Options) -> None:
    cells = filled(first.cells)[_first_end(first) :]
    if {"source", "name", "x", "lon"} & options.column.keys():
        return
    pair = [cell.casefold() for cell in cells]
    is_known = not header or options.header or is_running(cells) or pair in (["u", "v"], ["a", "b"])
    has_own_roles = any(heading.isdecimal() for heading in options.column.values())
    if kind == LINKS and is_known and (len(cells) in (2, 3) or (len(cells) > 3 and has_own_roles)):
        return
    raise InputError(
        f"row {first.number}: no table starts with {shown(first.cells)}. Sites need the columns "
        "name and x, y or lat, lon; links need source and target; link types need reliability and "
        "unit_cost; a plain list has u v [p or length] in each row. For any other, give "
        "--column ROLE=HEADING, or a column's number"
    )


def _find_roles(table: Table, first: int, options: Options, found: Contents) -> None:
    table.roles = {"source": first, "target": first + 1}
    third = first + 2
    is_settled = options.column.keys() & {"length", "reliability", "link_reliability"}
    if is_settled or str(third + 1) in options.column.values() or third >= len(table.columns):
        return
    if next(iter(table.columns[third])) in ("{}", ""):
        return
    table.roles["length"] = third
    values = None
    with contextlib.suppress(InputError):
        values = Values(table, options.decimal).numbers("length")
    del table.roles["length"]
    flag = f"--column {{}}={third + 1} changes this"
    if values is not None and (values == 1).all() and not options.for_design:
        found.decisions.append(
            f"column {third + 1} is 1 in every row, and was taken as a mere weight; "
            + flag.format("reliability")
        )
        return
    is_length = values is not None and (np.nanmax(values, initial=0) > 1 or (values == 1).all())
    if is_length:
        _refuse_look_alikes(table, third)
    role, other = ("length", "reliability") if is_length else ("reliability", "length")
    found.decisions.append(f"column {third + 1} was taken as the {role}; {flag.format(other)}")
    table.roles[role] = third


def _refuse_look_alikes(table: Table, third: int) -> None:
    """`name x y` and `number u v` have the shape of `u v length`."""
    if table.size > checks.MAX_NODES or table.size < 3:
        return
    first, second, last = (list(table.columns[at]) for at in range(third - 2, third + 1))
    names, others = set(first), set(second)
    if len(names) < len(first) or not all(map(looks_like_number, (*others, *last))):
        return
    if 2 * len(others - names) > len(first) + 1:
        guess = f"sites, give --column name={third - 1} --column x={third} --column y={third + 1}"
    elif is_running(first) and len(set(last)) > 1 and 2 * len(others & set(last)) > len(set(last)):
        guess = f"numbered links, give --column source={third} --column target={third + 1}"
    else:
        return
    raise InputError(
        f"these rows may not be u v length. If they are, give --column length={third + 1}; if "
        f"they are {guess}"
    )


def _names_in(table: Table, skipped: int = 0) -> set[str]:
    return {name for end in ("source", "target") for name in list(table[end])[skipped:]}


def _numbered_up_to(names: set[str], count: int) -> list[str] | None:
    """All the sites, where the names are among 1 to count, or 0 to count - 1."""
    if not all(name.isdecimal() and len(name) < 8 and name == str(int(name)) for name in names):
        return None
    first = int("0" not in names)
    fits = max(map(int, names), default=0) < first + count <= checks.MAX_NODES + 1
    return [str(number) for number in range(first, first + count)] if fits else None


def _taken_as_counts(table: Table, found: Contents) -> list[str]:
    """A first row `n m` has the shape of a link. It is a count if the rest bears it out."""
    sites, links = (next(iter(table[end])) for end in ("source", "target"))
    if len(links) > 9 or len(sites) > 9 or int(links) != table.size - 1 or table.size < 3:
        return []
    names = _names_in(table, 1)
    if len(names) < int(sites) and _numbered_up_to(names, int(sites)):
        raise InputError(
            f"{table.place(0)} could be a link, or count {sites} sites and {links} links; give "
            "--no-header for a link, or --header for the counts"
        )
    if len(names) != int(sites):
        return []
    found.decisions.append(
        f"{table.place(0)} was taken as the count of sites and links; --no-header makes it a link"
    )
    table.drop_first()
    return [sites, links]


def _check_counts(table: Table, counts: list[int], found: Contents) -> None:
    """They show a file that is cut short, and sites that no link touches."""
    sites, links = counts[0], counts[-1]
    names = _names_in(table)
    agree = table.size in (links, 2 * links), len(names) == sites
    if all(agree) or (len(counts) == 1 and any(agree)):
        return
    if not agree[0] or not (everyone := _numbered_up_to(names, sites)):
        raise InputError(
            f"the file begins with the count(s) {' and '.join(map(str, counts))}, but has "
            f"{len(names):,} sites and {table.size:,} links; it may be cut short"
        )
    checks.within_limit(sites, checks.MAX_NODES, "sites")
    table.site_names = everyone
    found.decisions.append(
        f"the file counts {sites:,} sites, of which {sites - len(names):,} have no link"
    )


def _doubt_first_row(first: Row, later: list[Row], sheet: Sheet, found: Contents) -> None:
    names = {cell for row in later for cell in row.cells}
    if sheet.is_whole and len(later) > 1 and names.isdisjoint(filled(first.cells)[:2]):
        found.decisions.append(
            f"row {first.number} was read as a link, but touches no other; if it is a header, "
            "give --header"
        )

"""Tells whether rows are a matrix, and where its names and entries are."""

from __future__ import annotations

from typing import NamedTuple

from netopt.errors import InputError
from netopt.io.cells.numbers import looks_like_number
from netopt.io.cells.values import ERROR_CELL, is_missing
from netopt.io.options import Options
from netopt.io.readers.plain_list import is_running
from netopt.io.readers.sheets import Row, filled

NO_LINK_WORDS = ("inf", "+inf", "infinity", "∞", "x")


class Layout(NamedTuple):
    """Entry k of `rows[i]`, after any name, is from site `sites[i]` to site `offsets[i] + k`."""

    names: list[str] | None
    size: int
    rows: list[Row]
    sites: list[int]
    offsets: list[int]
    has_row_names: bool
    # Where the first row could have been read another way.
    decision: str = ""


def _is_entry(cell: str) -> bool:
    is_word = cell.casefold() in (*NO_LINK_WORDS, "nan") or ERROR_CELL.fullmatch(cell)
    return bool(is_word) or is_missing(cell) or looks_like_number(cell)


def _value(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return 0.0 if is_missing(cell) or cell.casefold() in NO_LINK_WORDS else -1.0


def _square(rows: list[Row], names: list[str] | None, has_row_names: bool) -> Layout:
    count = len(rows)
    return Layout(names, count, rows, list(range(count)), [0] * count, has_row_names)


def _is_symmetric(entries: list[list[str]]) -> bool:
    """With one value all along its diagonal."""
    if any(len(cells) != len(entries) for cells in entries):
        return False
    diagonal = {cells[at] for at, cells in enumerate(entries)}
    return len(diagonal) == 1 and entries == [list(cells) for cells in zip(*entries, strict=True)]


def _named_both_ways(rows: list[Row]) -> Layout | None:
    top, body = filled(rows[0].cells), rows[1:]
    down = [row.cells[0].casefold() for row in body]
    numbered = [looks_like_number(name) for name in top]
    if all(numbered) or (any(numbered) and not all(numbered[1:])):
        return None
    if down[-1].rstrip(":") in ("total", "sum") and down[-1] not in map(str.casefold, top):
        body, down = body[:-1], down[:-1]
    # Columns to the right of the square, such as remarks, are not distances.
    width = len(down) + 1
    beyond = [cell for row in body for cell in row.cells[width:] if cell]
    if [name.casefold() for name in top[1:width]] == down and not any(map(_is_entry, beyond)):
        top, body = top[:width], [Row(row.number, row.cells[:width]) for row in body]
    # The second cell of a list of links is a name, so half of its cells are not entries.
    entries = [_is_entry(cell) for row in (body[0], body[-1]) for cell in row.cells[1:]]
    if sum(entries) <= len(entries) / 2:
        return None
    for names in (top[1:], top):
        across = [name.casefold() for name in names]
        # A triangle without its diagonal lacks one site in its header, and another down its side.
        lacks_first = len(across) > 1 and down[1:] == across[:-1] and down[0] not in across
        if lacks_first:
            names = [body[0].cells[0], *names]
        elif len(across) > 1 and down[:-1] == across[1:] and down[-1] not in across:
            names = [*names, body[-1].cells[0]]
        # One misspelt name must give an error about the matrix, and not some other reading.
        elif len(set(down) & set(across)) < max(len(down) - 1, len(across) - 1, 2):
            continue
        places = {name.casefold(): place for place, name in enumerate(names)}
        sites = [places.get(name, -1) for name in down]
        return Layout(names, len(names), body, sites, [int(lacks_first)] * len(body), True)
    return None


def _numbered(rows: list[Row], options: Options) -> Layout | None:
    """Under a header of 0, 1, 2 or V1, V2, V3, as pandas and R write it."""
    top, body = filled(rows[0].cells), rows[1:]
    names = top[-len(body) :]
    if len(top) - len(body) not in (0, 1) or not is_running(names):
        return None
    firsts = [row.cells[0] for row in body]
    has_row_names = len(top) > len(body) or max(len(filled(r.cells)) for r in body) > len(body)
    if has_row_names and not (is_running(firsts) or not any(map(_is_entry, firsts))):
        return None
    entries = [row.cells[has_row_names:][: len(body)] for row in body]
    # pandas numbers the columns of a list of links in the same way.
    if len(body) <= 3 and not (options.matrix or _is_symmetric(entries)):
        return None
    layout = _square(body, firsts if has_row_names else names, has_row_names)
    is_also_a_row = len(top) > len(body) and top[0] != "" and _value(top[0]) == 0
    if options.header or not (is_also_a_row and looks_like_number(top[0]) and firsts == names):
        return layout
    return _with_zero_corner(layout, rows)


def _with_zero_corner(layout: Layout, rows: list[Row]) -> Layout:
    """0, 1, 2, 3 along the top and the side may also be the distances from a first site."""
    values = [[_value(cell) for cell in filled(row.cells)] for row in rows]
    could_be_distances = all(
        max(abs(a - b) / 2, 1e-9) <= value <= 2 * (a + b)
        for a, row in enumerate(values)
        for b, value in enumerate(row)
        if a != b
    )
    first = f"row {rows[0].number}"
    if not could_be_distances:
        return layout._replace(
            decision=f"{first} and the first column were taken as the sites' numbers; "
            "--no-header makes them distances"
        )
    if layout.size > 3:
        raise InputError(
            f"{first} could number the sites, or be distances; give --header or --no-header"
        )
    return _square(rows, None, False)._replace(
        decision=f"{first} was taken as distances; --header makes it the sites' numbers"
    )


def _in_order(
    rows: list[Row], names: list[str] | None, has_row_names: bool, is_sure: bool
) -> Layout | None:
    """Rows in the order of the sites: a square or a triangle, known by shape or diagonal."""
    count, order = len(rows), list(range(len(rows)))
    entries = [filled(row.cells)[has_row_names:] for row in rows]
    widths = [len(cells) for cells in entries]
    if count < 3 - is_sure or max(widths) > count:
        return None
    if not is_sure and not all(map(_is_entry, entries[0] + entries[-1])):
        return None
    if widths == list(range(count, 0, -1)):
        if all(_value(cells[0]) == 0 for cells in entries):
            return Layout(names, count, rows, order, order, has_row_names)
        return (
            None if names else Layout(None, count + 1, rows, order, [i + 1 for i in order], False)
        )
    diagonal = [cells[i] if i < len(cells) else "" for i, cells in enumerate(entries)]
    if max(widths) >= count - 1 and not any(map(_value, diagonal)) and (any(diagonal) or count > 3):
        # Three rows of `u v p` with these zeros would have a link from 0 to 1 and another back.
        is_list = count == 3 and not names and widths == [3] * 3 and entries[0][2] != entries[2][0]
        return None if is_list and not is_sure else _square(rows, names, has_row_names)
    if widths == list(range(1, count + 1)):
        if names:
            return _square(rows, names, has_row_names)
        return Layout(None, count + 1, rows, [i + 1 for i in order], [0] * count, False)
    is_square = widths == [count] * count
    if is_square and (is_sure or _is_symmetric(entries) or (count > 3 and len(set(diagonal)) <= 2)):
        return _square(rows, names, has_row_names)
    return None


def _with_names_first(rows: list[Row]) -> list[Row]:
    """Moves a last column of names to the front, where the rows are otherwise a square."""
    for body in (rows, rows[1:]):
        if all(len(filled(row.cells)) == len(body) + 1 for row in body):
            names = [row.cells[len(body)] for row in body]
            is_named = len(set(names)) == len(names) and not any(map(_is_entry, names))
            if is_named and all(_is_entry(row.cells[0]) for row in body):
                header = (
                    [] if body is rows else [Row(rows[0].number, ["", *rows[0].cells[: len(body)]])]
                )
                moved = (Row(r.number, [r.cells[len(body)], *r.cells[: len(body)]]) for r in body)
                return [*header, *moved]
    return rows


def find_layout(rows: list[Row], options: Options) -> Layout | None:
    is_sure = options.matrix is not None
    widest = max(len(row.cells) for row in rows[:2] + rows[-1:])
    if not 3 - is_sure <= len(rows) <= 2 + widest:
        return None
    rows = _with_names_first(rows)
    top, first_cells = filled(rows[0].cells), [row.cells[0] for row in rows]
    if options.header is not False and len(rows) > 2:
        if layout := _numbered(rows, options):
            return layout
        is_indexed_list = len(top) <= 4 and not top[0] and is_running(top[1:])
        layout = _named_both_ways(rows)
        if layout and not (is_indexed_list and top[1] == "0"):
            return layout
        if len(top) == len(rows) - 1 and (options.header or not any(map(looks_like_number, top))):
            return _in_order(rows[1:], top, False, is_sure)
        if options.header and top[1:] == first_cells[1:]:
            return _square(rows[1:], top[1:], True)
    if all(first_cells) and not any(map(looks_like_number, first_cells)):
        return _in_order(rows, first_cells, True, is_sure)
    return _in_order(rows, None, False, is_sure)

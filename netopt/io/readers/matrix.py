"""A matrix of distances: full or one triangle, with or without names."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from netopt.errors import InputError
from netopt.io.numbers import looks_like_number
from netopt.io.sheets import Row
from netopt.io.tables import Table, is_missing
from netopt.model import checks
from netopt.model.candidates import matrix_candidates
from netopt.model.checks import Label, shown
from netopt.model.network import Network, changed

_NO_LINK = ("inf", "infinity", "∞", "x")


def _filled(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _is_entry(cell: str) -> bool:
    return is_missing(cell) or cell.casefold() in _NO_LINK or looks_like_number(cell)


def _is_zero(cell: str) -> bool:
    return is_missing(cell) or not cell.strip("0.,")


class _Layout(NamedTuple):
    """Entry k of `rows[i]`, after any name, is from site `sites[i]` to site `offsets[i] + k`."""

    names: list[str] | None
    size: int
    rows: list[Row]
    sites: list[int]
    offsets: list[int]
    has_row_names: bool


def _named_both_ways(rows: list[Row]) -> _Layout | None:
    top, body = _filled(rows[0].cells), rows[1:]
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
        return _Layout(names, len(names), body, sites, [int(lacks_first)] * len(body), True)
    return None


def _in_order(rows: list[Row], names: list[str] | None, has_row_names: bool) -> _Layout | None:
    """Rows in the order of the sites: a square or a triangle, known by shape or diagonal."""
    count, order = len(rows), list(range(len(rows)))
    entries = [_filled(row.cells)[has_row_names:] for row in rows]
    widths = [len(cells) for cells in entries]
    if count < 3 or max(widths) > count or not all(map(_is_entry, entries[0] + entries[-1])):
        return None
    if widths == list(range(count, 0, -1)):
        if all(_is_zero(cells[0]) for cells in entries):
            return _Layout(names, count, rows, order, order, has_row_names)
        return (
            None if names else _Layout(None, count + 1, rows, order, [i + 1 for i in order], False)
        )
    diagonal = [cells[i] if i < len(cells) else "" for i, cells in enumerate(entries)]
    if max(widths) >= count - 1 and all(map(_is_zero, diagonal)) and any(diagonal):
        # Three rows of `u v p` with these zeros would have a link from 0 to 1 and another back.
        is_list = count == 3 and not names and widths == [3] * 3 and entries[0][2] != entries[2][0]
        return None if is_list else _Layout(names, count, rows, order, [0] * count, has_row_names)
    if widths == list(range(1, count + 1)) and not names:
        return _Layout(None, count + 1, rows, [i + 1 for i in order], [0] * count, False)
    return None


def _layout(rows: list[Row]) -> _Layout | None:
    if not 3 <= len(rows) <= 2 + max(len(row.cells) for row in rows[:2] + rows[-1:]):
        return None
    top, first_cells = _filled(rows[0].cells), [row.cells[0] for row in rows]
    if layout := _named_both_ways(rows):
        return layout
    if len(top) == len(rows) - 1 and not any(map(looks_like_number, top)):
        return _in_order(rows[1:], top, False)
    if all(first_cells) and not any(map(looks_like_number, first_cells)):
        return _in_order(rows, first_cells, True)
    return _in_order(rows, None, False)


def is_matrix(rows: list[Row]) -> bool:
    return _layout(rows) is not None


def read_matrix(table: Table) -> Network:
    """Every pair with a distance is a link, with the attribute "length"."""
    layout = _layout(table.rows)
    assert layout is not None
    size = layout.size
    checks.within_limit(size, checks.MAX_SITES, "sites")
    for name, count in Counter(name.casefold() for name in layout.names or ()).items():
        if count > 1:
            raise InputError(f"row {table.rows[0].number}: duplicate site {shown(name)}")
    matrix = np.full((size, size), math.nan)
    places = zip(layout.sites, layout.offsets, strict=True)
    row_of: dict[int, int] = {}

    def read(row: Row) -> None:
        site, offset = next(places)
        if site < 0:
            raise InputError(f"site {shown(row.cells[0])} has a row but no column")
        if row_of.setdefault(site, row.number) != row.number:
            raise InputError(f"duplicate site {shown(row.cells[0])}, as in row {row_of[site]}")
        entries = _filled(row.cells)[layout.has_row_names :]
        if offset + len(entries) > size:
            raise InputError(f"there are {len(entries)} distances for {size} sites")
        for column, cell in enumerate(entries, offset):
            if cell.casefold() in _NO_LINK:
                matrix[site, column] = math.inf
            elif not is_missing(cell):
                matrix[site, column] = checks.amount(table.parse(cell, "a distance"), "a distance")
        if 0 < matrix[site, site] < math.inf:
            raise InputError(f"the distance from a site to itself is {matrix[site, site]:g}, not 0")

    table.rows = layout.rows
    table.each(read)
    nodes: list[Label] = list(layout.names or range(1, size + 1))
    return _as_network(matrix, nodes, row_of)


def _as_network(matrix: checks.Floats, nodes: list[Label], row_of: dict[int, int]) -> Network:
    above = np.triu(np.ones(matrix.shape, bool), 1)
    given = matrix > 0
    # A triangle is mirrored, over blanks or the zeros that some programs write in their place.
    for half in (above, above.T):
        if not given[~half].any():
            matrix = np.where(half, matrix, matrix.T)
            break
    matrix = np.nan_to_num(matrix, nan=math.inf, posinf=math.inf)
    for a, b in np.argwhere(~np.isclose(matrix, matrix.T, rtol=1e-9, atol=0))[:1].tolist():
        there, back = (
            f"{x:.12g}" if x < math.inf else "blank" for x in (matrix[a, b], matrix[b, a])
        )
        raise InputError(
            f"row {row_of.get(b, row_of.get(a))}: the matrix is not symmetric: "
            f"{shown(nodes[a])} to "
            f"{shown(nodes[b])} is {there}, but {shown(nodes[b])} to {shown(nodes[a])} is {back}"
        )
    network, lengths = matrix_candidates(matrix, nodes)
    return changed(network, link_attributes={"length": lengths.tolist()})

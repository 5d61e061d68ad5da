"""What the entries of a matrix mean: which pairs are links, and what their values are."""

from __future__ import annotations

import math
import re
from collections import Counter

import numpy as np

from netopt.errors import InputError
from netopt.io.cells.numbers import parse_number, same_value
from netopt.io.cells.values import Values, is_missing, plain_floats, refuse_error_cell
from netopt.io.contents import LINKS, Column, Contents, Table, TextColumn
from netopt.io.options import Options
from netopt.io.readers.matrix_layout import NO_LINK_WORDS, Layout
from netopt.io.readers.sheets import Sheet, filled
from netopt.model import checks
from netopt.model.checks import Floats, Label, shown

_WHAT = "a distance"
_WORDS = {"adjacency": "adjacency", "reliability": "reliabilities", "length": "distances"}


def matrix_table(layout: Layout, sheet: Sheet, options: Options, found: Contents) -> Table:
    """In the matrix, NaN is a blank and infinity is no link."""
    found.heeded |= {"matrix", "no_link", "header"}
    found.decisions += [layout.decision] if layout.decision else []
    checks.within_limit(layout.size, options.most_paired_sites, "sites")
    nodes: list[Label] = list(layout.names or range(1, layout.size + 1))
    for name, count in Counter(str(name).casefold() for name in nodes).items():
        if count > 1:
            raise InputError(f"row {layout.rows[0].number}: duplicate site {shown(name)}")
    matrix, row_of = _entries(layout, sheet, options)
    diagonal = matrix.diagonal().copy()
    np.fill_diagonal(matrix, math.nan)
    matrix = _mirrored(matrix)
    marks = [] if options.no_link else _mark_missing_links(matrix, diagonal)
    if not ((matrix >= 0) & (matrix < math.inf)).any():
        raise InputError("the matrix holds no link")
    for site, _ in np.argwhere(matrix < 0)[:1].tolist():
        raise InputError(
            f"row {row_of[site]}: {_WHAT} must not be negative, but is "
            f"{np.nanmin(matrix[site]):g}; --no-link names a value that stands for no link"
        )
    has_percent = any(cell.endswith("%") for cell in layout.rows[0].cells)
    kind = options.matrix or _kind(matrix, diagonal, has_percent, options)
    if (matrix == 0).any() and not (kind == "length" and _zeros_are_distances(matrix, options)):
        matrix[matrix == 0] = math.inf
        marks.insert(0, "0")
    if kind == "length":
        for site in np.flatnonzero((diagonal != 0) & np.isfinite(diagonal))[:1].tolist():
            raise InputError(
                f"row {row_of[site]}: the distance from a site to itself is {diagonal[site]:g}, "
                "not 0; --no-link names a value that stands for no link"
            )
    none = f", with {' and '.join(marks)} as no link (--no-link changes this)" if marks else ""
    found.decisions.append(
        f"the matrix was taken as {_WORDS[kind]} (--matrix changes this){none}"
        if kind
        else f"the matrix could hold distances or reliabilities, so only its links were "
        f"taken{none}; --matrix reliability or --matrix length settles it"
    )
    return links_of_matrix(matrix, nodes, kind, row_of, options)


def _entries(layout: Layout, sheet: Sheet, options: Options) -> tuple[Floats, list[int]]:
    """The matrix, and the number of each site's row."""
    matrix = np.full((layout.size, layout.size), math.nan)
    cells = [filled(row.cells)[layout.has_row_names :] for row in layout.rows]
    text = TextColumn()
    text.blocks = [TextColumn.SEPARATOR.join(row) for row in cells]
    holder = Table(
        LINKS, 0, [""], [text], str, {"length": 0}, has_doubtful_points=sheet.delimiter == ";"
    )
    values = Values(holder, options.decimal)
    known: dict[str, float] = {}

    def entry(cell: str) -> float:
        if cell.casefold() in NO_LINK_WORDS or same_value(cell, options.no_link or "inf"):
            return math.inf
        refuse_error_cell(cell, _WHAT)
        if cell.endswith("%"):
            return parse_number(cell, None, _WHAT)
        return math.nan if is_missing(cell) else values.number_in(cell, _WHAT)

    def read(entries: list[str], block: str) -> Floats:
        quick = None if options.no_link else plain_floats(block, values.mark_for(block))
        if quick is not None:
            return quick
        known.update((cell, entry(cell)) for cell in dict.fromkeys(entries) if cell not in known)
        return np.array([known[cell] for cell in entries])

    row_of: dict[int, int] = {}
    for row, site, offset, entries, block in zip(
        layout.rows, layout.sites, layout.offsets, cells, text.blocks, strict=True
    ):
        try:
            if site < 0:
                raise InputError(f"site {shown(row.cells[0])} has a row but no column")
            if row_of.setdefault(site, row.number) != row.number:
                raise InputError(f"duplicate site {shown(row.cells[0])}, as in row {row_of[site]}")
            if offset + len(entries) > layout.size:
                raise InputError(f"there are {len(entries)} distances for {layout.size} sites")
            matrix[site, offset : offset + len(entries)] = read(entries, block)
        except InputError as error:
            raise InputError(f"row {row.number}: {error}") from None
    return matrix, [row_of.get(site, layout.rows[0].number) for site in range(layout.size)]


def _mirrored(matrix: Floats) -> Floats:
    """A triangle is mirrored, over blanks or the zeros that some programs write in their place."""
    above = np.triu(np.ones(matrix.shape, bool), 1)
    for half in (above, above.T):
        if not np.nan_to_num(matrix[half.T]).any():
            return np.where(half, matrix, matrix.T)
    return matrix


def _mark_missing_links(matrix: Floats, diagonal: Floats) -> list[str]:
    """Replaces -1, and one huge number, where they stand for no link. Returns those that did."""
    marks = [-1.0] if (matrix == -1).any() or (diagonal == -1).any() else []
    values, counts = np.unique(matrix[np.isfinite(matrix) & (matrix > 0)], return_counts=True)
    if len(values) and (diagonal == diagonal[0]).all() and diagonal[0] > max(values[-1], 1):
        diagonal[:] = 0
    if len(values) > 1 and values[-1] > 1:
        huge, ratio, is_repeated = values[-1], values[-1] / values[-2], counts[-1] > 2
        is_nines = bool(
            re.fullmatch(r"9{3,}(\.9+)?|127|255|32767|65535|2147483647", f"{huge:.15g}")
        )
        is_round = is_nines or huge == 99 or bool(re.fullmatch(r"10{2,}|1e\+\d+", f"{huge:.15g}"))
        is_sure = (
            (diagonal == huge).all()
            or (is_repeated and (ratio >= 100 or (is_nines and huge > 255)))
            or (is_round and ratio >= 10)
            or ratio >= 1e4
        )
        if is_sure:
            marks.append(huge)
        elif ratio >= (2 if is_nines else 3 if is_round else 10) and (is_repeated or is_nines):
            raise InputError(
                f"{huge:g} is far above the other entries, and may stand for no link; give "
                f"--no-link {huge:g}, or --no-link none if it is a distance"
            )
    for mark in marks:
        matrix[matrix == mark] = diagonal[diagonal == mark] = math.inf
    return [f"{mark:g}" for mark in marks]


def _kind(matrix: Floats, diagonal: Floats, has_percent: bool, options: Options) -> str:
    """Empty where it is open, and need not be settled."""
    values = matrix[np.isfinite(matrix) & (matrix > 0)]
    if not values.size or values.max() > 1:
        return "length"
    if values.min() == 1:
        return "adjacency"
    # Distances in the unit square are below 1 too, but some of them are short.
    if has_percent or values.min() >= 0.5 or (diagonal == 1).all():
        return "reliability"
    return "length" if options.for_design else ""


def _zeros_are_distances(matrix: Floats, options: Options) -> bool:
    """Two sites at one place are equally far from every other."""
    if options.no_link and options.no_link.casefold() == "none":
        return True
    finite = matrix[np.isfinite(matrix) & (matrix > 0)]
    # Opposite corners of a ring with equal links would pass the test below.
    if not finite.size or (finite.min() == finite.max() and len(matrix) > 3):
        return False
    rows = np.where(np.isnan(matrix), math.inf, matrix)
    np.fill_diagonal(rows, 0)
    is_zero = rows == 0
    agree = np.allclose(rows, rows[is_zero.argmax(axis=1)], rtol=1e-9, atol=0)
    return agree and np.array_equal(is_zero, is_zero.T)


def links_of_matrix(
    matrix: Floats, nodes: list[Label], kind: str, row_of: list[int], options: Options
) -> Table:
    """One row for each pair, or where the matrix is not symmetric, for each arc."""
    matrix = np.nan_to_num(matrix, nan=math.inf, posinf=math.inf)
    np.fill_diagonal(matrix, math.inf)
    differs = np.argwhere(~np.isclose(matrix, matrix.T, rtol=1e-9, atol=0))[:1].tolist()
    for a, b in [] if options.undirected or options.parallel else differs:
        there, back = (
            f"{x:.12g}" if x < math.inf else "no link" for x in (matrix[a, b], matrix[b, a])
        )
        raise InputError(
            f"row {row_of[b]}: the matrix is not symmetric: {shown(nodes[a])} to "
            f"{shown(nodes[b])} is {there}, but {shown(nodes[b])} to {shown(nodes[a])} is {back}; "
            "--undirected takes the worse of the two directions, or the only one"
        )
    is_link = matrix < math.inf
    sources, targets = np.nonzero(is_link if differs else np.triu(is_link))
    checks.within_limit(len(sources), checks.MAX_LINKS, "links")
    columns: list[Column] = [sources, targets]
    roles = {"source": 0, "target": 1}
    if kind in ("length", "reliability"):
        columns.append(matrix[sources, targets])
        roles[kind] = 2
    return Table(
        LINKS,
        len(sources),
        ["", "", "the matrix"][: len(columns)],
        columns,
        lambda link: f"row {row_of[sources[link]]}, towards {shown(nodes[targets[link]])}",
        roles,
        directed=bool(differs),
        is_adjacency=kind == "adjacency",
        site_names=nodes,
    )

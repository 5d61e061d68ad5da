"""Cables: the lines whose properties name their two ends."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from netopt.errors import did_you_mean
from netopt.io.assembly.link_ends import Ends, site_positions
from netopt.io.assembly.maps.nodes import Nodes, place_name
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import ENDS
from netopt.io.cells.values import refuse_error_cell
from netopt.io.contents import Drawing
from netopt.maps.cables import fit_their_lines, placed_by_cables, runs_backwards
from netopt.maps.junctions import SLACK, only_site_near
from netopt.maps.lines import Lines
from netopt.maps.simplification import end_to_end
from netopt.model.checks import shown


def _whole_lines(drawing: Drawing, is_cable: Any, geographic: bool) -> Lines:
    """By row: a cable's parts as one line, and no points for any other row."""
    parts = np.flatnonzero(is_cable[drawing.rows])
    rows, pool = drawing.rows[parts], drawing.lines
    line_of_row = np.full(len(is_cable), len(pool))
    line_of_row[rows] = parts
    joined = [np.empty((0, 2))]
    for row in np.flatnonzero(np.bincount(rows) > 1).tolist():
        own = parts[np.searchsorted(rows, row) : np.searchsorted(rows, row, "right")]
        line_of_row[row] = len(pool) + len(joined)
        joined.append(end_to_end([pool[part] for part in own.tolist()], geographic))
    return pool.followed_by(Lines.of(joined)).take(line_of_row)


def _named(reading: Reading) -> tuple[list[Any], Ends]:
    """The names in use, and each row's ends among them; -1 unless it names both."""
    table, numbers = reading.table, dict[Any, int]()
    ends = np.full((table.size, 2), -1, np.int32)
    if not all(end in table for end in ENDS):
        return [], ends
    for row, pair in enumerate(zip(*(table[end] for end in ENDS), strict=True)):
        if not any(name in (None, "") for name in pair):
            ends[row] = [numbers.setdefault(name, len(numbers)) for name in pair]
    for name in numbers:
        refuse_error_cell(name, "an end of a link")
    return list(numbers), ends


def _among_sites(reading: Reading, names: list[Any], nodes: Nodes, drawing: Drawing) -> Any:
    """By name, its site or -1."""
    if nodes.sites is None:
        return np.full(len(names), -1)
    found = site_positions(reading, names, nodes.sites)
    if None in found and drawing.site_names:
        others = [drawing.site_names.get(name, name) for name in names]
        by_name = site_positions(reading, others, nodes.sites)
        found = [
            own if own is not None else other for own, other in zip(found, by_name, strict=True)
        ]
    return np.array([-1 if site is None else site for site in found], int)


def _new_labels(names: list[Any], drawing: Drawing) -> list[Any]:
    labels = [drawing.site_names.get(name, name) for name in names]
    counts = Counter(labels)
    return [
        f"{label} ({name})" if counts[label] > 1 else label
        for name, label in zip(names, labels, strict=True)
    ]


def cable_ends(reading: Reading, nodes: Nodes, drawing: Drawing, snap: float) -> tuple[Ends, Lines]:
    """By row: its two nodes and its line from the first to the second, if it is a cable."""
    table, geographic = reading.table, nodes.geographic
    names, ends = _named(reading)
    is_cable = ends[:, 0] >= 0
    lines = _whole_lines(drawing, is_cable, geographic)
    site_of = _among_sites(reading, names, nodes, drawing)
    is_unknown = site_of < 0
    given = np.concatenate((nodes.places, [[np.nan, np.nan]]))[site_of]
    places = placed_by_cables(given, ends[is_cable], lines.end_points[is_cable], geographic)
    # A design's junctions go by their places, and have no points.
    for at in np.flatnonzero(is_unknown).tolist():
        is_unknown[at] = names[at] != place_name(*places[at].tolist())
    if nodes.sites is not None:
        are_ends = 2 * is_unknown.sum() <= len(names) or np.isnan(nodes.places).all()
    else:
        are_ends = fit_their_lines(places, ends[is_cable], lines.end_points[is_cable], geographic)
    is_certain = "source" in reading.options.column or (is_cable & (lines.counts == 0)).any()
    if not (names and (are_ends or is_certain)):
        headings = " and ".join(reading.drop(*ENDS))
        if names:
            reading.decisions.append(
                f"{headings} do not seem to name the sites at the ends, so the lines join as they "
                "are drawn; --column source=HEADING --column target=HEADING changes this"
            )
        return np.full_like(ends, -1), lines.take(np.zeros(0)).joined(np.zeros(0, int), table.size)

    if nodes.sites is not None and is_unknown.any():
        _refuse_unknown(reading, nodes, names, is_unknown & np.isnan(places[:, 0]))
        spans = np.zeros(len(names))
        np.fmax.at(spans, ends[is_cable], lines.spans(geographic)[is_cable, None])
        radii = np.maximum(snap, SLACK * spans[is_unknown])
        site_of[is_unknown] = only_site_near(nodes.places, places[is_unknown], radii, geographic)[0]
        _note_unknown(reading, nodes, names, is_unknown, site_of)
    is_new = site_of < 0
    is_moved = ~is_new & np.isnan(given[:, 0]) & ~is_unknown
    nodes.places[site_of[is_moved]] = places[is_moved]
    site_of[is_new] = len(nodes.names) + np.arange(is_new.sum())
    labels = _new_labels([names[at] for at in np.flatnonzero(is_new).tolist()], drawing)
    nodes.add(labels, places[is_new], nodes.sites is None)
    ends[is_cable] = site_of[ends[is_cable]]
    is_backwards = is_cable & runs_backwards(lines.end_points, nodes.places[ends], geographic)
    if routes := np.count_nonzero(np.bincount(drawing.rows, minlength=table.size)[~is_cable]):
        reading.decisions.append(f"{routes:,} line(s) do not name both ends, and join as drawn")
    return ends, lines.take(np.arange(table.size), is_backwards)


def _refuse_unknown(reading: Reading, nodes: Nodes, names: list[Any], is_nowhere: Any) -> None:
    """Without a line or the sites' places, nothing can tell what a name was meant for."""
    is_lost = is_nowhere if not np.isnan(nodes.places).all() else None
    known = {str(name).casefold() for name in nodes.names}
    for at, name in enumerate(names):
        if is_lost[at] if is_lost is not None else str(name).casefold() not in known:
            cells = zip(*(reading.table[end] for end in ENDS), strict=True)
            row = next(row for row, pair in enumerate(cells) if name in pair)
            hint = did_you_mean(name, nodes.names)
            raise reading.table.error(row, f"unknown site {shown(name)}{hint}")


def _note_unknown(
    reading: Reading, nodes: Nodes, names: list[Any], is_unknown: Any, site_of: Any
) -> None:
    for at in (near := np.flatnonzero(is_unknown & (site_of >= 0)))[:1].tolist():
        reading.decisions.append(
            f"{len(near):,} name(s) of ends are no site's, and were taken for the site where the "
            f"line ends, such as {shown(names[at])} for {shown(nodes.names[site_of[at]])}"
        )
    for at in (far := np.flatnonzero(is_unknown & (site_of < 0)))[:1].tolist():
        reading.decisions.append(
            f"{len(far):,} name(s) of ends are no site's, and were taken as relays that never "
            f"fail, such as {shown(names[at])}{did_you_mean(names[at], nodes.names)}"
        )

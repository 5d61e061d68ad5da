"""The links that a map's cables and routes make together."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.io.assembly.layout import Drawn, Layout, note_loops, out_of_service
from netopt.io.assembly.maps.cables import cable_ends
from netopt.io.assembly.maps.gap_notes import gap_notes
from netopt.io.assembly.maps.nodes import Nodes
from netopt.io.assembly.maps.routes import Links, Routes
from netopt.io.assembly.maps.scale import Scale, refuse_two_frames
from netopt.io.assembly.opposite_rows import second_directions
from netopt.io.assembly.sites_in_links import with_facts_of_ends
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import OF_ENDS, spelling
from netopt.maps.ground import Indices
from netopt.maps.simplification import first_drawings
from netopt.model.checks import Floats
from netopt.model.network import Network, changed, node_numbers

# Columns in which a copy of a feature differs from the feature.
_SERIAL = ("id", "fid", "objectid", "ogcfid", "gid")


def _first_cables(reading: Reading, cables: Links, tight: float, geographic: bool) -> Indices:
    """Two cables may share a duct all the way. Only a copy, or the way back, is the same cable."""
    table, own = reading.table, np.arange(len(cables.rows))
    if reading.options.parallel or (table.is_multigraph and not reading.options.undirected):
        return own
    firsts = first_drawings(cables.lines, cables.ends, tight, geographic)
    if (firsts == own).all():
        return own
    columns = [*zip(map(spelling, table.headings), map(list, table.columns), strict=True)]
    ends = {table.roles["source"], table.roles["target"]}
    told = [cells for heading, cells in columns if heading not in _SERIAL]
    figures = [columns[at][1] for at in {*table.roles.values()} - ends]
    named = [cells for heading, cells in columns if heading == "name"]
    for link in np.flatnonzero(firsts != own).tolist():
        a, b = cables.rows[[link, firsts[link]]].tolist()
        is_back = cables.ends[link, 0] != cables.ends[firsts[link], 0]
        if any(column[a] != column[b] for column in (figures + named if is_back else told)):
            firsts[link] = link
    return firsts


def _note_twins(reading: Reading, rows: Indices, firsts: Indices, values: list[Floats]) -> None:
    twins = np.flatnonzero(firsts != np.arange(len(firsts)))
    if not len(twins):
        return
    table, again, first = reading.table, rows[twins], rows[firsts[twins]]
    reading.decisions.append(
        f"{len(twins):,} stretch(es) are drawn twice, such as {table.place(again[0])} over "
        f"{table.place(first[0])}, and each was taken as one line; --parallel keeps both"
    )
    differs = [~np.isclose(own[again], own[first], 1e-9, 0, equal_nan=True) for own in values]
    if np.any(differs):
        reading.decisions.append("where those give other figures, the first drawing's were taken")


def _scale(reading: Reading, sites: Network | None) -> Scale:
    frame = reading.table.frame
    assert frame is not None
    if sites is not None and sites.coordinates is not None:
        refuse_two_frames(sites.geographic, frame.geographic, "lines")
    plane_km = frame.km or (sites.km_per_length if sites else None)
    return Scale(frame.geographic, 1 if frame.geographic else plane_km)


def drawn_layout(
    reading: Reading,
    sites: Network | None,
    is_link: NDArray[np.bool_],
    statuses: tuple[NDArray[np.int8], NDArray[np.int8] | None],
    values: dict[str, Floats],
) -> Layout:
    """`statuses` are those of the rows and of the sites, and `values` the rows' figures."""
    drawing, scale = reading.table.drawing, _scale(reading, sites)
    assert drawing is not None
    nodes, geographic = Nodes(sites, scale.geographic), scale.geographic
    tolerance = scale.tolerance(reading.options.snap, drawing.lines.points)
    ends, lines = cable_ends(reading, nodes, drawing, tolerance.snap)
    is_cable, is_bare = ends[:, 0] >= 0, lines.counts == 0
    is_out, is_idle = out_of_service(reading, statuses[0], ends, len(nodes.names), statuses[1])
    is_link = is_link & ~is_out
    is_loop = is_link & is_cable & (ends[:, 0] == ends[:, 1])
    is_link &= ~is_loop
    first, back = second_directions(
        reading, ends, np.flatnonzero(is_link & is_cable & is_bare), values
    )
    is_link[back] = False
    rows = np.flatnonzero(is_link & is_cable)
    lengths = np.where(is_bare, np.nan, lines.lengths(geographic))[rows]
    cables = Links(ends[rows], rows, lines.take(rows), lengths, np.ones(len(rows)))

    routes = Routes(reading, nodes, scale, tolerance)
    routes.cut(drawing, is_link & ~is_cable, is_idle)
    note_loops(reading, int(is_loop.sum()) + routes.loops)
    links = cables.followed_by(routes.links)
    firsts = np.concatenate(
        (_first_cables(reading, cables, tolerance.tight, geographic), len(rows) + routes.firsts)
    )
    _note_twins(reading, links.rows, firsts, [v for role, v in values.items() if role != "length"])
    is_first = firsts == np.arange(len(firsts))
    kept = np.flatnonzero(is_first)[np.argsort(links.rows[is_first], kind="stable")]
    position = np.empty_like(firsts)
    position[kept] = np.arange(len(kept))
    repeated = (
        np.concatenate((position[firsts[~is_first]], np.searchsorted(links.rows[kept], first))),
        np.concatenate((links.rows[~is_first], back)),
    )

    if not nodes.names:
        raise InputError("the lines go nowhere")
    network = nodes.network()
    is_idle = np.append(is_idle, np.zeros(len(nodes.names) - len(is_idle), bool))
    if is_cable.all():
        network = with_facts_of_ends(reading, network, ends)
    else:
        reading.drop(*OF_ENDS)
    if not geographic and scale.km:
        network = changed(network, km_per_length=scale.km)
    if len(routes.firsts) and not reading.options.for_routes:
        needed = np.array(node_numbers(network, {*network.terminals, *network.sources}), np.intp)
        needed = np.sort(needed[~is_idle[needed]])
        drawn_once = routes.links.take(np.flatnonzero(is_first[len(rows) :]))
        reading.decisions += gap_notes(
            drawn_once, cables.ends, network, needed, routes.tips, scale, tolerance.snap
        )
    links = links.take(kept)
    return Layout(
        network,
        links.ends.astype(np.int32),
        links.rows,
        repeated,
        is_idle,
        ends[is_out & is_cable],
        Drawn(_to_their_nodes(links, nodes), links.lengths, links.shares),
    )


def _to_their_nodes(links: Links, nodes: Nodes) -> Any:
    drawn = np.flatnonzero(links.lines.counts)
    lines = links.lines.take(drawn).from_end_to_end(nodes.places[links.ends[drawn]])
    return lines.joined(drawn, len(links.rows))

"""Makes tables of a map's layers: points are sites, lines are links, and areas may be risks."""

from __future__ import annotations

import contextlib
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from netopt.errors import InputError
from netopt.io.cells.roles import AXES, ENDS, spelt_roles
from netopt.io.cells.values import is_missing
from netopt.io.contents import LINKS, RISKS, SITES, Contents, Drawing, Frame, Table
from netopt.io.documents.json_values import label_from_json
from netopt.io.options import Options
from netopt.io.readers.graphs import check_count
from netopt.io.readers.maps.frames import framed
from netopt.io.readers.maps.layer import Layer, check_extent
from netopt.io.readers.maps.merging import stacked
from netopt.io.readers.tables import mark_directions
from netopt.maps.lines import Lines
from netopt.maps.shapes import Shapes
from netopt.model.checks import Floats, Label

# The links of every map that netopt writes have this attribute.
LINK_NUMBER = "link_number"


def add_map(
    layers: Sequence[Layer], options: Options, expected: str | None, found: Contents
) -> None:
    check_extent(sum(layer.table.size for layer in layers))
    placed = [framed(layer, options, found) for layer in layers]
    frames = [frame for _, frame in placed if frame]
    if len({(frame.geographic, frame.km) for frame in frames}) > 1:
        raise InputError("some layers are in a known projection and some not; give it with --crs")
    frame = max(frames, key=lambda own: bool(own.crs or own.doubt), default=Frame(True))
    layers = [
        Layer(replace(layer.table, frame=frame), shapes, None)
        for layer, (shapes, _) in zip(layers, placed, strict=True)
    ]
    if not any(layer.table.size for layer in layers):
        raise InputError("the map has neither points nor lines")
    if expected == RISKS:
        found.tables.append(_risks(layers))
        return
    links, is_link = _links(layers, found)
    named = {cell for end in ENDS if links and end in links for cell in links[end]}
    sites = _sites(layers, is_link, named, expected == SITES, found)
    if sites:
        check_count(sites.size, SITES)
    if not (sites or links):
        raise InputError("the map has neither points nor lines")
    # Where several files are given, each supplies what it was given for.
    found.tables += [table for table in (sites, links) if table and expected in (None, table.kind)]


def _marks(count: int, owners: Any) -> Any:
    return np.bincount(owners, minlength=count) > 0


def _some(table: Table, rows: Any, kind: str) -> Table:
    """Points and lines share a layer's columns, so those that only the others fill are left out."""
    part = table.take(rows.tolist(), kind)
    kept = [at for at, cells in enumerate(part.columns) if not all(map(is_missing, cells))]
    return part.with_columns(kept)


def _cells(table: Table, role: str) -> list[Any]:
    column = spelt_roles(table.headings).get(role)
    return [None] * table.size if column is None else list(table.columns[column])


def _as_labels(table: Table, *roles: str) -> None:
    for role, column in spelt_roles(table.headings).items() if table.is_graph else ():
        if role in roles:
            table.columns[column] = list(map(label_from_json, table.columns[column]))
            table.roles[role] = column


def _plain_ends(table: Table) -> dict[Any, Label]:
    """An end that is an object, or the text of one, becomes its id. Returns the names by id."""
    names: dict[Any, Label] = {}

    def plain(cell: Any) -> Any:
        if isinstance(cell, str) and cell.startswith('{"'):
            with contextlib.suppress(ValueError, RecursionError):
                cell = json.loads(cell)
        if not isinstance(cell, dict):
            return cell
        key, name = (label_from_json(cell.get(key)) for key in ("id", "name"))
        if key is not None and name is not None:
            names[key] = name
        return name if key is None else key

    for role, column in spelt_roles(table.headings).items():
        if role in ENDS:
            table.columns[column] = list(map(plain, table.columns[column]))
    return names


def _links(layers: Sequence[Layer], found: Contents) -> tuple[Table | None, list[Any]]:
    """Also by layer, which features are links. One that names its ends needs no line."""
    marks, parts, owners, first = [], [], [], 0
    for table, shapes, _ in layers:
        is_link = _marks(table.size, shapes.line_owners)
        is_bare = ~(is_link | _marks(table.size, shapes.point_owners))
        is_bare &= ~_marks(table.size, shapes.area_owners)
        if is_bare.any():
            ends = zip(*(_cells(table, end) for end in ENDS), strict=True)
            is_link |= is_bare & np.array([not any(map(is_missing, pair)) for pair in ends])
        marks.append(is_link)
        if is_link.any():
            parts.append(_some(table, np.flatnonzero(is_link), LINKS))
            owners.append(first + (np.cumsum(is_link) - 1)[shapes.line_owners])
            first += parts[-1].size
    if not parts:
        return None, marks
    check_count(first, LINKS)
    links = stacked(parts)
    names = _plain_ends(links)
    _as_labels(links, *ENDS)
    drawn = [layer.shapes.lines for layer in layers]
    lines = Lines(
        np.concatenate([own.points for own in drawn]), np.concatenate([own.counts for own in drawn])
    )
    links.drawing = Drawing(lines, np.concatenate(owners), names)
    mark_directions(links)
    # In 0.2.0, only the points of a map of figures by site told where it came from.
    marks_of_own = {LINK_NUMBER, "served_reliability"}
    links.is_own |= any(marks_of_own.intersection(layer.table.headings) for layer in layers)
    links.is_multigraph |= links.is_own
    found.heeded |= {"snap"}
    return links, marks


def _middles(shapes: Shapes, is_wanted: Any) -> tuple[Floats, Any]:
    """A point inside the largest polygon of each of these features, and its owner."""
    import shapely

    order = np.lexsort((-shapely.area(shapes.areas), shapes.area_owners))
    owners, firsts = np.unique(shapes.area_owners[order], return_index=True)
    largest = shapes.areas[order[firsts]][is_wanted[owners]]
    inside = shapely.point_on_surface(shapely.make_valid(largest))
    return shapely.get_coordinates(inside), owners[is_wanted[owners]]


def _sites(
    layers: Sequence[Layer], are_links: list[Any], named: set[Any], is_asked: bool, found: Contents
) -> Table | None:
    """A feature without geometry is a site only if a link names it."""
    parts, places, left_out = [], [], Counter[str]()
    for (table, shapes, _), is_link in zip(layers, are_links, strict=True):
        # The point beside a line, in one feature, is where its label goes.
        is_own = ~is_link[shapes.point_owners]
        points, owners = shapes.points[is_own], shapes.point_owners[is_own]
        is_other = ~(is_link | _marks(table.size, owners))
        is_area = is_other & _marks(table.size, shapes.area_owners)
        if is_asked and is_area.any():
            middles, areas = _middles(shapes, is_area)
            points, owners = np.concatenate((points, middles)), np.concatenate((owners, areas))
        else:
            left_out["that are polygons; --risks or --sites takes those"] += is_area.sum()
        bare = np.flatnonzero(is_other & ~is_area).tolist()
        keys = list(zip(_cells(table, "name"), _cells(table, "id"), strict=True)) if bare else []
        known = [row for row in bare if named & {*map(label_from_json, keys[row])} - {None, ""}]
        left_out["without geometry"] += len(bare) - len(known)
        points = np.concatenate((points, np.full((len(known), 2), np.nan)))
        owners = np.concatenate((owners, np.array(known, np.intp)))
        if len(owners):
            order = np.argsort(owners, kind="stable")
            parts.append(_some(table, owners[order], SITES))
            places.append(points[order])
            if several := np.count_nonzero(np.bincount(owners) > 1):
                found.decisions.append(
                    f"{several:,} feature(s) have several points; each is a site with the "
                    "feature's figures"
                )
    found.decisions += [f"left out {n:,} feature(s) {why}" for why, n in left_out.items() if n]
    if not parts:
        return None
    sites = _with_places(stacked(parts), np.concatenate(places))
    _as_labels(sites, "name", "id")
    _number_where_needed(sites)
    return sites


def _with_places(table: Table, points: Floats) -> Table:
    """Attributes that repeat the coordinates, perhaps in another projection, give way."""
    assert table.frame is not None
    for role, column in spelt_roles(table.headings).items():
        if role in (*AXES[0], *AXES[1]):
            table.headings[column] += " as stated"
    for axis, values in zip(AXES[not table.frame.geographic], points.T, strict=True):
        table.add(axis, axis, values)
    return table


def _number_where_needed(sites: Table) -> None:
    """The points of a map may share their names or ids, or lack them."""
    roles = spelt_roles(sites.headings) | sites.roles
    cells = {role: list(sites.columns[roles[role]]) for role in ("name", "id") if role in roles}
    is_unique = {role: len({*own} - {None, ""}) == sites.size for role, own in cells.items()}
    if not is_unique.get("id") and not (is_unique.get("name") and "id" not in cells):
        sites.add("id", "number", numbers := range(1, sites.size + 1))
        cells["id"] = list(numbers) if sites.is_graph else list(map(str, numbers))
        sites.columns[-1] = cells["id"]
    if "name" in cells and not is_unique["name"] and any(cells["name"]):
        pairs = zip(cells["name"], cells["id"], strict=True)
        sites.columns[roles["name"]] = [key if name in (None, "") else name for name, key in pairs]


def _risks(layers: Sequence[Layer]) -> Table:
    """A point is the centre of a circle, where it has a radius."""
    table = stacked([_some(own, np.arange(own.size), RISKS) for own, _, _ in layers])
    table.is_graph = False
    has_radius = "radius" in spelt_roles(table.headings, RISKS)
    areas, centres = [], []
    for own, shapes, _ in layers:
        areas += shapes.of_features(own.size, with_points=not has_radius)
        centres.append(np.full((own.size, 2), np.nan))
        centres[-1][shapes.point_owners] = shapes.points
    table.add("area", "the geometry", np.array(areas, object))
    return _with_places(table, np.concatenate(centres)) if has_radius else table

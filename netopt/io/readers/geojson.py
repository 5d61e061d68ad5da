"""GeoJSON: points are sites, and lines are links."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from typing import Any

import numpy as np

from netopt.errors import InputError
from netopt.io.cells.numbers import parse_number
from netopt.io.cells.roles import spelt_roles
from netopt.io.contents import LINKS, SITES, Contents, Table, table_of
from netopt.io.documents.json_values import items, label_from_json
from netopt.io.options import Options
from netopt.io.readers.graphs import Record, check_count
from netopt.io.readers.tables import mark_directions
from netopt.maps.ground import are_degrees, distances
from netopt.model import checks
from netopt.model.checks import Floats, shown

Point = tuple[float, float]
# Its number in the file, its points and its properties.
_Feature = tuple[int, list[Point], Record]
_NOWHERE = math.nan, math.nan
_IN_DEGREES = ("CRS84", "4326", "4258", "4269")


def _point(value: object) -> Point:
    if not isinstance(value, list) or len(value) < 2:
        raise InputError(f"{shown(value)} is not a position")
    x, y = (
        parse_number(number, ".", "a coordinate")
        if isinstance(number, str)
        else checks.number(number, "a coordinate")
        for number in value[:2]
    )
    if not max(abs(x), abs(y)) <= checks.MAX_AMOUNT or math.isnan(x + y):
        raise InputError("its coordinates are not finite")
    return x, y


def _meet(a: Point, b: Point) -> bool:
    """On the antimeridian, 180 and -180 are one place."""
    gap = abs(a[0] - b[0])
    return abs(a[1] - b[1]) < 1e-7 and (gap < 1e-7 or abs(gap - 360) < 1e-7)


def _line(parts: list[Any]) -> list[Point]:
    """The parts of a MultiLineString must follow on from each other, either way round."""
    line: list[Point] = []
    for number, part in enumerate(parts):
        points = list(map(_point, items(part, "a line")))
        if len(points) < 2:
            raise InputError("a line needs two positions")
        if number == 1 and not any(_meet(line[-1], end) for end in (points[0], points[-1])):
            line.reverse()
        if line and not _meet(line[-1], points[0]):
            points.reverse()
        if line and not _meet(line[-1], points[0]):
            raise InputError("the parts of the line do not join up; split it into single lines")
        line += points
    if not line:
        raise InputError("the line is empty")
    return line


def _shape(feature: Any) -> tuple[str, list[Point], Record]:
    """SITES, LINKS or the name of what is neither, with its points and its properties."""
    if not isinstance(feature, dict):
        raise InputError(f"an object is needed here, not {shown(feature)}")
    geometry, record = feature.get("geometry") or {}, feature.get("properties") or {}
    if not (isinstance(geometry, dict) and isinstance(record, dict)):
        raise InputError("its geometry and its properties must be objects")
    record = ({"id": feature["id"]} if "id" in feature else {}) | record
    kind, where = str(geometry.get("type")), geometry.get("coordinates")
    if kind == "MultiPoint" and len(items(where, "its coordinates")) == 1:
        kind, where = "Point", items(where, "")[0]
    if kind == "Point":
        return SITES, [_point(where)], record
    if kind in ("LineString", "MultiLineString"):
        return (
            LINKS,
            _line([where] if kind == "LineString" else items(where, "its coordinates")),
            record,
        )
    if kind in ("MultiPoint", "GeometryCollection"):
        raise InputError(f"a {kind} is neither one site nor one link; split it into single parts")
    if not geometry:
        return LINKS if "source" in spelt_roles(list(record)) else SITES, [_NOWHERE], record
    return kind, [], record


def read_geojson(document: dict[str, Any], options: Options, found: Contents) -> None:
    features = (
        [document] if document["type"] == "Feature" else items(document.get("features"), "features")
    )
    shapes: dict[str, list[_Feature]] = {SITES: [], LINKS: []}
    others: Counter[str] = Counter()
    for number, feature in enumerate(features, 1):
        try:
            kind, points, record = _shape(feature)
        except InputError as error:
            raise InputError(f"feature {number}: {error}") from None
        if kind in shapes:
            shapes[kind].append((number, points, record))
            check_count(len(shapes[kind]), kind, options)
        else:
            others[kind] += 1
    found.decisions += [
        f"{n:,} feature(s) of the type {shown(kind)} are not used" for kind, n in others.items()
    ]
    every_point = np.array([p for kind in shapes.values() for _, points, _ in kind for p in points])
    if not len(every_point):
        raise InputError("the GeoJSON has neither points nor lines")
    system = str(document.get("crs") or "CRS84")
    geographic = any(code in system for code in _IN_DEGREES) and bool(
        are_degrees(every_point).all()
    )
    if not geographic:
        found.decisions.append(
            "the coordinates are not degrees, and were taken as points on a plane"
        )
    found.name = str(document.get("name") or "")
    if shapes[SITES]:
        found.tables.append(_sites(shapes[SITES], geographic))
    if shapes[LINKS]:
        found.tables.append(_links(shapes[LINKS], geographic))
        _note_passed_sites(shapes, found)


def _table(kind: str, shapes: list[_Feature], **fixed: Any) -> Table:
    return table_of(
        kind, [record for _, _, record in shapes], lambda row: f"feature {shapes[row][0]}", **fixed
    )


def _as_labels(table: Table, *roles: str) -> None:
    for role, column in spelt_roles(table.headings).items():
        if role in roles:
            table.columns[column] = list(map(label_from_json, table.columns[column]))
            table.roles[role] = column


def _sites(shapes: list[_Feature], geographic: bool) -> Table:
    axes = ("lon", "lat") if geographic else ("x", "y")
    points = zip(*(points[0] for _, points, _ in shapes), strict=True)
    table = _table(SITES, shapes, **dict(zip(axes, points, strict=True)))
    _as_labels(table, "name", "id")
    has_names = "name" in table and len(set(table["name"]) - {None}) == table.size
    if "id" not in table and not has_names:
        table.roles["id"] = len(table.columns)
        table.headings.append("number")
        table.columns.append(range(1, table.size + 1))
    return table


def _lengths(lines: list[list[Point]], geographic: bool) -> Floats:
    starts = np.cumsum([0, *map(len, lines)])
    points = np.array([*itertools.chain(*lines), _NOWHERE])
    steps = np.arange(len(points) - 1, dtype=np.int32)
    pieces = distances(points, np.column_stack((steps, steps + 1)), geographic)
    pieces[starts[1:] - 1] = 0
    lengths: Floats = np.add.reduceat(pieces, starts[:-1])
    lengths[np.diff(starts) == 1] = math.nan
    return lengths


def _links(shapes: list[_Feature], geographic: bool) -> Table:
    table, lines = _table(LINKS, shapes), [points for _, points, _ in shapes]
    _as_labels(table, "source", "target")
    if "length" not in spelt_roles(table.headings):
        table.roles["length"] = len(table.columns)
        table.headings.append("the line itself" + " (km)" * geographic)
        table.columns.append(_lengths(lines, geographic))
    table.line_ends = np.array([(line[0], line[-1]) for line in lines])
    table.is_geographic = geographic
    mark_directions(table)
    return table


def _note_passed_sites(shapes: dict[str, list[_Feature]], found: Contents) -> None:
    sites = {points[0] for _, points, _ in shapes[SITES]}
    passing = [n for n, line, _ in shapes[LINKS] if (sites & set(line)) - {line[0], line[-1]}]
    if passing:
        found.decisions.append(
            f"{len(passing):,} line(s), such as feature {passing[0]}, pass through a site, but "
            "join only those at their ends; split a line to join the site"
        )

"""OpenStreetMap's XML and PBF, through pyogrio.

An extract holds roads, power lines, rivers and fences all together. The key of a way's main tag,
such as `highway` or `power`, serves as its layer.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter
from functools import cache
from typing import Any

import numpy as np

from netopt.errors import InputError
from netopt.io.cells.roles import spelt_roles
from netopt.io.contents import SITES, Contents, table_of
from netopt.io.options import Options
from netopt.io.readers.maps.gdal import copied, read_layer
from netopt.io.readers.maps.layer import Layer
from netopt.maps.lines import place_keys
from netopt.maps.shapes import Shapes
from netopt.model.checks import shown

PBF = b"\x0a\x09OSMHeader"
_NETWORKS = ("power", "communication", "telecom", "highway", "railway", "man_made", "waterway")
_OTHER, _PLACES = "other", "place"
# A way's main tag has one of these values where it is not there to be used.
_STAGES = ("proposed", "planned", "construction", "abandoned", "disused", "razed")
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
# The tags `source`, `from`, `to` and `length` mean other things than netopt's columns do.
_ROLES = {
    *("reliability", "unreliability", "failure_rate", "unit_failure_rate", "repair_hours", "mtbf"),
    *("status", "weight", "terminal", "is_source", "risks", "cost", "existing"),
}


@cache
def _is_kept(key: str) -> bool:
    is_class = key in (*_NETWORKS, _PLACES, "name", "id", "surface", "voltage")
    return is_class or (key not in ("source", "hub") and not _ROLES.isdisjoint(spelt_roles([key])))


def _tags(layer: Layer) -> list[dict[str, Any]]:
    table, records = layer.table, []
    for row in zip(*table.columns, strict=True):
        tags = {key: value for key, value in zip(table.headings, row, strict=True) if value}
        tags |= dict(_TAG.findall(tags.pop("other_tags", "")), id=tags.get("osm_id"))
        for stage in {tags.get(key) for key in _NETWORKS}.intersection(_STAGES):
            tags["status"] = stage
        records.append({key: value for key, value in tags.items() if _is_kept(key)})
    return records


def _part(layer: Layer, records: list[dict[str, Any]], is_kept: list[bool], noun: str) -> Layer:
    """Each feature has one point, or each has one line."""
    kept, shapes = list(itertools.compress(records, is_kept)), layer.shapes
    marks = np.array(is_kept, bool)
    rows = np.cumsum(marks) - 1
    points, lines = (
        np.flatnonzero(marks[own]) for own in (shapes.point_owners, shapes.line_owners)
    )
    shapes = shapes._replace(
        points=shapes.points[points],
        point_owners=rows[shapes.point_owners[points]],
        lines=shapes.lines.take(lines),
        line_owners=rows[shapes.line_owners[lines]],
    )
    return Layer(table_of("", kept, lambda row: f"{noun} {kept[row]['id']}"), shapes, layer.crs)


def _chosen_kinds(counts: Counter[str], options: Options, found: Contents) -> set[str]:
    kinds = [kind for kind, _ in counts.most_common()]
    found.parts += [*kinds, _PLACES]
    chosen = {kinds[at] for own in options.parts_among(kinds).values() for at in own}
    if chosen or len(kinds) < 2:
        return chosen or set(kinds)
    largest = next(kind for kind in kinds if kind != _OTHER)
    others = ", ".join(f"{counts[kind]:,} {kind}" for kind in kinds if kind != largest)
    found.decisions.append(
        f"read the {counts[largest]:,} ways tagged {shown(largest)}, and left out {others}; --part "
        "chooses among them"
    )
    return {largest}


def _are_on(points: Shapes, lines: Shapes, count: int) -> list[bool]:
    is_on = np.zeros(count, bool)
    is_on[points.point_owners] = np.isin(
        place_keys(points.points, True), place_keys(lines.lines.points, True)
    )
    return is_on.tolist()


def read_osm(data: bytes, options: Options, expected: str | None, found: Contents) -> list[Layer]:
    """The sites are the named nodes that are places, or belong to the chosen ways."""
    name = "map.osm.pbf"
    if not data.startswith(PBF, 4):
        if b"</osm>" not in data[-4096:]:
            raise InputError("this OpenStreetMap XML is cut short")
        # Nothing of the file's own is left in the header, from which GDAL tells the format.
        name, body = "map.osm", data[data.index(b">", data.index(b"<osm")) + 1 :]
        data = b'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">'.ljust(4096) + body
    with copied({name: data}, "an OpenStreetMap file") as (pyogrio, folder):
        # An editor's new nodes have negative ids, which the quicker index does not take.
        nodes, ways = (
            read_layer(pyogrio, folder / name, layer, "", USE_CUSTOM_INDEXING="NO")
            for layer in ("points", "lines")
        )
    of_nodes, of_ways = _tags(nodes), _tags(ways)
    kinds = [next((key for key in _NETWORKS if key in tags), _OTHER) for tags in of_ways]
    chosen = _chosen_kinds(Counter(kinds), options, Contents() if expected == SITES else found)
    lines = _part(ways, of_ways, [kind in chosen for kind in kinds], "way")
    keys = chosen - {"highway"} or {_PLACES}
    keys |= {part.casefold() for part in options.part} & {_PLACES}
    is_on = _are_on(nodes.shapes, lines.shapes, len(of_nodes))
    is_site = [
        "name" in tags and (bool(keys & tags.keys()) or (on and "highway" not in tags))
        for tags, on in zip(of_nodes, is_on, strict=True)
    ]
    return [_part(nodes, of_nodes, is_site, "node"), lines]

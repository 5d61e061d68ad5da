"""Maps as GeoJSON, KML and GeoPackage."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from netopt.errors import require
from netopt.io.documents.json_values import label_to_json, to_json
from netopt.io.writers.features import Features
from netopt.io.writers.records import Record, names_as_text
from netopt.model.checks import Floats
from netopt.wording import printable


def _named(features: Features, names: Sequence[Any]) -> tuple[list[Record], list[Record]]:
    ends = features.network.ends.tolist()
    return (
        [
            {"name": names[node]} | record
            for node, record in zip(features.marked, features.sites, strict=True)
        ],
        [
            {"source": names[a], "target": names[b]} | record
            for (a, b), record in zip(ends, features.links, strict=True)
        ],
    )


def geojson(features: Features) -> bytes:
    sites, links = _named(features, [*map(label_to_json, features.network.nodes)])
    shapes: list[tuple[str, Any]] = [("Point", place) for place in features.places.tolist()]
    shapes += [
        ("MultiLineString", [part.tolist() for part in parts])
        if len(parts) > 1
        else ("LineString", parts[0].tolist())
        for parts in features.lines
    ]
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": where}, "properties": record}
        for (kind, where), record in zip(shapes, sites + links, strict=True)
    ]
    return to_json({"type": "FeatureCollection", "features": listed}).encode()


def _with_text(parent: Element, path: str, text: str) -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    return parent


def _kml_folder(document: Element, name: str, records: list[Record]) -> list[Element]:
    """Google Earth takes what a balloon shows as HTML, so that shows only numbers."""
    style = SubElement(document, "Style", id=name)
    figures = dict.fromkeys(
        key for record in records for key, value in record.items() if isinstance(value, float)
    )
    _with_text(
        style, "BalloonStyle/text", "<br>".join(f"{key}: $[{key}]" for key in figures) or "-"
    )
    _with_text(style, "LineStyle/width", "3")
    folder = SubElement(document, "Folder")
    _with_text(folder, "name", name)
    marks = []
    for record in records:
        marks.append(mark := SubElement(folder, "Placemark"))
        if "name" in record:
            _with_text(mark, "name", record["name"])
        _with_text(mark, "styleUrl", f"#{name}")
        data = SubElement(mark, "ExtendedData")
        for key, value in record.items():
            if key != "name" and value is not None:
                _with_text(SubElement(data, "Data", name=key), "value", printable(value))
    return marks


def _kml_positions(points: Floats) -> str:
    return " ".join(f"{x!r},{y!r}" for x, y in points.tolist())


def kml(features: Features) -> bytes:
    sites, links = _named(features, [*names_as_text(features.network, "KML").values()])
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _with_text(document, "name", printable(features.network.name))
    for mark, place in zip(_kml_folder(document, "sites", sites), features.places, strict=True):
        _with_text(mark, "Point/coordinates", _kml_positions(place[None]))
    for mark, parts in zip(_kml_folder(document, "links", links), features.lines, strict=True):
        holder = SubElement(mark, "MultiGeometry") if len(parts) > 1 else mark
        for part in parts:
            line = SubElement(holder, "LineString")
            _with_text(line, "tessellate", "1")
            _with_text(line, "coordinates", _kml_positions(part))
    # The schema wants a document's styles before its folders.
    document[:] = sorted(document, key=lambda child: child.tag == "Folder")
    ElementTree.indent(root)
    text: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return text


def _field(values: list[Any]) -> Any:
    if any(isinstance(value, str) for value in values):
        return np.array([value and printable(value) for value in values], object)
    return np.array(values, float if None in values else None)


def geopackage(features: Features) -> bytes:
    import shapely

    pyogrio, network = require("pyogrio", "gis", "writing a GeoPackage"), features.network
    are_numbers = all(type(node) is int and abs(node) < 2**53 for node in network.nodes)
    names = network.nodes if are_numbers else [*names_as_text(network, "a GeoPackage").values()]
    sites, links = _named(features, names)
    lines = np.array([*map(shapely.MultiLineString, features.lines)], object)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "map.gpkg")
        for layer, kind, shapes, records in (
            ("sites", "Point", shapely.points(features.places), sites),
            ("links", "MultiLineString", lines, links),
        ):
            keys = list(dict.fromkeys(key for record in records for key in record))
            pyogrio.raw.write(
                path,
                shapely.to_wkb(shapes),
                [_field([record.get(key) for record in records]) for key in keys],
                keys,
                layer=layer,
                driver="GPKG",
                geometry_type=kind,
                crs="EPSG:4326",
                # Older programs warn of the later versions.
                dataset_options={"VERSION": "1.2"},
            )
        return path.read_bytes()

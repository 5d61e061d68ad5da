"""KML, as Google Earth saves it: placemarks in folders."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from netopt.errors import InputError
from netopt.io.contents import Contents, table_of
from netopt.io.options import Options
from netopt.io.readers.decoding import tidy
from netopt.io.readers.maps.layer import Layer, Sketch, check_extent, chosen_layers
from netopt.model.checks import shown

# GIS programs write a feature's attributes into its description, as a table of two columns.
_CELL = r"<t[dh][^<>]{0,200}>(?:<b>)?([^<]{0,500})(?:</b>)?</t[dh]>\s{0,20}"
_ATTRIBUTE = re.compile(rf"{_CELL}{_CELL}</tr>", re.I)
_LOOSE_COMMA = re.compile(r" ?, ?")
_DEEPEST = 100


def _placemarks(
    holder: Element, within: tuple[int, ...], folders: list[str]
) -> Iterator[tuple[Element, tuple[int, ...]]]:
    """Each with the positions in `folders` of those that hold it."""
    if len(within) > _DEEPEST:
        raise InputError("the folders are nested too deeply")
    for child in holder:
        if child.tag == "Placemark":
            yield child, within
        elif child.tag == "Document" and holder.tag == "kml":
            yield from _placemarks(child, within, folders)
        elif child.tag in ("Folder", "Document"):
            folders.append(tidy(child.findtext("name") or ""))
            yield from _placemarks(child, (*within, len(folders) - 1), folders)


def _positions(shape: Element) -> list[list[str]]:
    if shape.tag == "Track":
        return [(point.text or "").split()[:2] for point in shape.iter("coord")]
    text = " ".join((shape.findtext("coordinates") or "").split())
    if ", " in text or " ," in text:
        text = _LOOSE_COMMA.sub(",", text)
    triples = [position.rstrip(",").split(",") for position in text.split()]
    if any(len(triple) > 3 for triple in triples):
        raise InputError(f"{shown(text)} is not a list of positions")
    return [triple[:2] for triple in triples]


def _draw(placemark: Element, owner: int, sketch: Sketch) -> None:
    rings: set[Element] = set()
    for shape in placemark.iter():
        if shape.tag == "Polygon":
            outer = shape.findall("outerBoundaryIs/LinearRing")
            own = outer + shape.findall("innerBoundaryIs/LinearRing")
            rings.update(own)
            sketch.areas += [(owner, [*map(_positions, own)])] if outer else []
        elif shape.tag == "Point":
            sketch.points += [(owner, point) for point in _positions(shape)[:1]]
        elif shape.tag in ("LineString", "LinearRing", "Track") and shape not in rings:
            sketch.lines += [(owner, line)] if (line := _positions(shape)) else []


def _record(placemark: Element) -> dict[str, Any]:
    described = _ATTRIBUTE.findall(placemark.findtext("description") or "")
    record = {tidy(html.unescape(key)): html.unescape(value) for key, value in described}
    for item in placemark.iterfind("ExtendedData//"):
        if item.tag in ("Data", "SimpleData"):
            value = item.findtext("value") if item.tag == "Data" else item.text
            record[item.get("name", "")] = value or ""
    record = {"name": placemark.findtext("name") or ""} | record
    return {
        key: text for key, value in record.items() if (text := tidy(value)) not in ("", "<Null>")
    }


def read_kml(root: Element, options: Options, found: Contents) -> Layer:
    folders: list[str] = []
    held = list(_placemarks(root, (), folders))
    check_extent(len(held))
    chosen = set(chosen_layers(folders, options, found))
    is_chosen = any(options.parts_among(folders).values())
    numbers = [at for at, (_, within) in enumerate(held) if not is_chosen or chosen & {*within}]
    records = [_record(held[at][0]) for at in numbers]

    def place(row: int) -> str:
        name = records[row].get("name")
        return f"placemark {numbers[row] + 1}" + (f" ({shown(name)})" if name else "")

    sketch = Sketch(place)
    for row, at in enumerate(numbers):
        try:
            _draw(held[at][0], row, sketch)
        except InputError as error:
            raise InputError(f"{place(row)}: {error}") from None
    if links := len(root.findall(".//NetworkLink")):
        fact = f"{links:,} network link(s) name other files, which netopt does not open"
        if not held:
            raise InputError(f"{fact}; give the file that holds the placemarks")
        found.decisions.append(fact)
    found.name = found.name or tidy(root.findtext("Document/name") or "")
    return Layer(table_of("", records, place), sketch.shapes(), "EPSG:4326")

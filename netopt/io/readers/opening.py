"""Opens a file of any kind. The kind is told from the content, whatever the extension."""

from collections.abc import Mapping
from pathlib import Path

from netopt.errors import InputError, located
from netopt.files import MapInMemory, Source, as_path, is_in_memory, read_bytes, source_name
from netopt.io.contents import RISKS, Contents
from netopt.io.documents.json_values import items, parse_json
from netopt.io.options import Options
from netopt.io.readers import foreign, gml, sndlib, tsplib
from netopt.io.readers.decoding import decode
from netopt.io.readers.delimited import text_sheet
from netopt.io.readers.graphml import read_graphml
from netopt.io.readers.maps import geojson, osm
from netopt.io.readers.maps.archive import maps_in
from netopt.io.readers.maps.binary import archived_layers, binary_layers
from netopt.io.readers.maps.kml import read_kml
from netopt.io.readers.maps.layer import Layer
from netopt.io.readers.maps.tables import add_map
from netopt.io.readers.maps.wkt import GEOMETRY, read_wkt
from netopt.io.readers.node_link import read_node_link
from netopt.io.readers.tables import find_table
from netopt.io.readers.workbook_tables import read_workbook
from netopt.io.readers.xml_tree import parse_xml, root_tag
from netopt.model import checks

_ZIP = b"PK\x03\x04"
_NOT_TABLES = {
    ".gml": "GML",
    ".graphml": "GraphML",
    ".xml": "XML",
    ".xlsx": "an xlsx workbook",
    ".tsp": "TSPLIB",
    ".kml": "KML",
    ".kmz": "KMZ",
    ".gpkg": "a GeoPackage",
    ".shp": "a shapefile",
    ".fgb": "FlatGeobuf",
    ".osm": "OpenStreetMap's XML",
    ".pbf": "OpenStreetMap's PBF",
}
_OWN_KEYS = {"format", "link_types", "min_reliability", "budget"}


def open_source(source: Source, options: Options, expected: str | None = None) -> Contents:
    """`expected` is the kind of table that the file was given for, if any."""
    opener, name = _Opener(options, expected), source_name(source)
    found = opener.found
    # The list lets go of the bytes once they are text.
    data = [] if is_in_memory(source) else [read_bytes(as_path(source))]
    layers: list[Layer] | None
    with located(name):
        if is_in_memory(source):
            layers = opener.read_object(source)
        else:
            layers = opener.read(data, as_path(source).suffix.casefold(), as_path(source))
        if layers is not None:
            add_map(layers, options, expected, found)
        for table in [table for table in found.tables if GEOMETRY in table]:
            found.tables = [other for other in found.tables if other is not table]
            with located(table.origin):
                add_map([read_wkt(table)], options, expected, found)
        if found.risks is not None:
            found.name = name
        elif expected and found.document is None and expected not in (t.kind for t in found.tables):
            raise InputError(f"this file holds no {expected}")
    for table in found.tables:
        table.origin = f"{name}, {table.origin}" if table.origin else name
    return found


class _Opener:
    """Each method returns the layers of a map, or puts what else it reads into `found`."""

    def __init__(self, options: Options, expected: str | None) -> None:
        self._options, self._expected, self.found = options, expected, Contents()

    def read_object(self, source: MapInMemory) -> list[Layer]:
        described = source.__geo_interface__
        if not isinstance(described, Mapping) or "type" not in described:
            raise InputError("its __geo_interface__ is not GeoJSON")
        layer, crs = geojson.read_geojson(described, self.found), getattr(source, "crs", None)
        stated = crs.to_string() if crs is not None and hasattr(crs, "to_string") else crs
        return [layer._replace(crs=str(stated)) if stated else layer]

    def read(self, held: list[bytes], suffix: str, path: Path | None) -> list[Layer] | None:
        options, found, data = self._options, self.found, held.pop()
        foreign.refuse_foreign_bytes(data)
        if (layers := binary_layers(data, path, options, self._expected, found)) is not None:
            return layers
        if data.startswith(_ZIP) and path:
            if suffix != ".xlsx" and (files := maps_in(data)):
                return archived_layers(files, options, found, self._read_member)
            read_workbook(data, options, self._expected, found)
            return None
        guesses: list[str] = []
        try:
            text = decode(data, options.encoding, guesses)
            del data
            layers = self._read_text(text, suffix)
        except InputError as error:
            # A wrong guess at the encoding may be the cause.
            raise InputError("; ".join([str(error), *guesses])) from error
        found.decisions[:0] = guesses
        return layers

    def _read_member(self, data: bytes, suffix: str) -> list[Layer]:
        if (layers := self.read([data], suffix, None)) is None:
            raise InputError("this is not a map")
        return layers

    def _read_text(self, text: str, suffix: str) -> list[Layer] | None:
        options, found = self._options, self.found
        start = text[:20_000].lstrip()
        is_table = suffix in (".csv", ".tsv")
        if suffix in (".json", ".geojson") or (start.startswith("{") and not is_table):
            return self._read_json(parse_json(text))
        foreign.refuse_foreign_text(start, suffix)
        if start.startswith("<") and not is_table:
            return self._read_xml(text)
        if sndlib.START.search(start):
            sndlib.read_sndlib(text, found)
            return None
        for pattern, read in (
            (gml.START, gml.read_gml),
            (tsplib.START, tsplib.read_tsplib),
        ):
            if pattern.search(start):
                read(text, options, found)
                return None
        if suffix in _NOT_TABLES:
            raise InputError(f"this is not {_NOT_TABLES[suffix]}: it starts {checks.shown(start)}")
        found.tables.append(find_table(text_sheet(text), options, self._expected, found))
        return None

    def _read_xml(self, text: str) -> list[Layer] | None:
        options, found = self._options, self.found
        if root_tag(text) == "osm":
            return osm.read_osm(text.encode(), options, self._expected, found)
        root = parse_xml(text)
        if root.tag in ("kml", "Document", "Folder"):
            return [read_kml(root, options, found)]
        if root.tag == "graphml":
            read_graphml(root, options, found)
        elif root.find("networkStructure") is None:
            foreign.refuse_xml(root.tag)
        else:
            sndlib.read_sndlib_xml(root, found)
        return None

    def _read_json(self, document: object) -> list[Layer] | None:
        found = self.found
        if isinstance(document, dict) and document.get("type") in geojson.KINDS:
            return [geojson.read_geojson(document, found, bool(self._options.crs))]
        if self._expected == RISKS:
            listed = document.get("risks") if isinstance(document, dict) else document
            found.risks = items(listed, "risks")
        elif not isinstance(document, dict):
            raise InputError(f"the JSON must be an object, not {checks.shown(document)}")
        elif not _OWN_KEYS.isdisjoint(key.strip().casefold() for key in document):
            found.document = document
        elif "nodes" in document and document.keys() & {"links", "edges"}:
            read_node_link(document, found)
        elif "networks" in document:
            return [geojson.read_geojson(geojson.from_open_fibre(document), found)]
        else:
            foreign.refuse_foreign_json(document)
            found.document = document
        return None

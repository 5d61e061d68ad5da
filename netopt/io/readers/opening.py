"""Opens a file of any kind. The kind is told from the content, whatever the extension."""

from netopt.errors import InputError, located
from netopt.files import FilePath, as_path, read_bytes
from netopt.io.contents import RISKS, Contents
from netopt.io.documents.json_values import items, parse_json
from netopt.io.options import Options
from netopt.io.readers import foreign, gml, sndlib, tsplib
from netopt.io.readers.decoding import decode
from netopt.io.readers.delimited import text_sheet
from netopt.io.readers.geojson import read_geojson
from netopt.io.readers.graphml import read_graphml
from netopt.io.readers.node_link import read_node_link
from netopt.io.readers.tables import find_table
from netopt.io.readers.workbook_tables import read_workbook
from netopt.io.readers.xml_tree import parse_xml
from netopt.model import checks

_ZIP = b"PK\x03\x04"
_NOT_TABLES = {
    ".gml": "GML",
    ".graphml": "GraphML",
    ".xml": "XML",
    ".xlsx": "an xlsx workbook",
    ".tsp": "TSPLIB",
}
_OWN_KEYS = {"format", "link_types", "min_reliability", "budget"}


def open_source(path: FilePath, options: Options, expected: str | None = None) -> Contents:
    """`expected` is the kind of table that the file was given for, if any."""
    data, found = read_bytes(path), Contents()
    with located(path):
        foreign.refuse_foreign_bytes(data)
        if data.startswith(_ZIP):
            read_workbook(data, options, expected, found)
        else:
            guesses: list[str] = []
            try:
                text = decode(data, options.encoding, guesses)
                del data
                _read_text(text, as_path(path).suffix.casefold(), options, expected, found)
            except InputError as error:
                # A wrong guess at the encoding may be the cause.
                raise InputError("; ".join([str(error), *guesses])) from error
            found.decisions[:0] = guesses
        if found.risks is not None:
            found.name = str(path)
        elif expected and found.document is None and expected not in (t.kind for t in found.tables):
            raise InputError(f"this file holds no {expected}")
    for table in found.tables:
        table.origin = f"{path}, {table.origin}" if table.origin else str(path)
    return found


def _read_text(
    text: str, suffix: str, options: Options, expected: str | None, found: Contents
) -> None:
    start = text[:20_000].lstrip()
    is_table = suffix in (".csv", ".tsv")
    if suffix in (".json", ".geojson") or (start.startswith("{") and not is_table):
        document = parse_json(text)
        if expected != RISKS:
            return _read_json(document, options, found)
        listed = document.get("risks") if isinstance(document, dict) else document
        found.risks = items(listed, "risks")
        return None
    foreign.refuse_foreign_text(start, suffix)
    if start.startswith("<") and not is_table:
        root = parse_xml(text, options)
        if root.tag == "graphml":
            return read_graphml(root, options, found)
        if root.find("networkStructure") is None:
            foreign.refuse_xml(root.tag)
        return sndlib.read_sndlib_xml(root, found)
    for pattern, read in (
        (sndlib.START, sndlib.read_sndlib),
        (gml.START, gml.read_gml),
        (tsplib.START, tsplib.read_tsplib),
    ):
        if pattern.search(start):
            return read(text, options, found)
    if suffix in _NOT_TABLES:
        raise InputError(f"this is not {_NOT_TABLES[suffix]}: it starts {checks.shown(start)}")
    return found.tables.append(find_table(text_sheet(text), options, expected, found))


def _read_json(document: object, options: Options, found: Contents) -> None:
    if not isinstance(document, dict):
        raise InputError(f"the JSON must be an object, not {checks.shown(document)}")
    if document.get("type") in ("FeatureCollection", "Feature"):
        read_geojson(document, options, found)
    elif not _OWN_KEYS.isdisjoint(key.strip().casefold() for key in document):
        found.document = document
    elif "nodes" in document and document.keys() & {"links", "edges"}:
        read_node_link(document, options, found)
    else:
        foreign.refuse_foreign_json(document)
        found.document = document

"""Formats that netopt knows and does not read, so that none is mistaken for a table."""

import re
from typing import Any, NoReturn

from netopt.errors import InputError

_AS_TABLES = "save its sites and links as CSV"
_AS_GEOJSON = "convert it to GeoJSON"
_AS_GRAPHML = "convert it to GraphML"
_UNPACK = "unpack it"
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": ("an old or encrypted Excel file", "save it as xlsx or CSV"),
    b"\x1f\x8b": ("a gzip archive", _UNPACK),
    b"BZh91AY": ("a bzip2 archive", _UNPACK),
    b"\xfd7zXZ": ("an xz archive", _UNPACK),
    b"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    b"PAR1\x15": ("Parquet", _AS_TABLES),
    b"\x89HDF": ("HDF5 or NetCDF", _AS_TABLES),
    b"CDF\x01": ("NetCDF", _AS_TABLES),
    b"\x93NUMPY": ("a NumPy array", "write it with numpy.savetxt"),
    b"MATLAB 5.0": ("a MATLAB file", _AS_TABLES),
    b"\x80\x04\x95": ("a Python pickle", "load it yourself, and pass the graph"),
    b"\x80\x05\x95": ("a Python pickle", "load it yourself, and pass the graph"),
    b"%PDF-": ("a PDF", _AS_TABLES),
}
_PATTERNS = {
    r"^ *(?:strict +)?(?:di)?graph\b[^\n{\[,]{0,80}\s*\{": ("Graphviz DOT", _AS_GRAPHML),
    r"^\*vertices +\d": ("Pajek", _AS_GRAPHML),
    r"^function +mpc\b|^mpc\.(?:bus|branch) *=": ("a MATPOWER case", _AS_TABLES),
    r"^\[(?:junctions|pipes|conduits)\]": ("an EPANET or SWMM model", _AS_TABLES),
    r"^<number of (?:nodes|zones|links)>": ("TNTP", _AS_TABLES),
    r"^p +(?:sp|edge|col|max|min|tw) +\d+ +\d+": ("DIMACS", _AS_TABLES),
    r"^33D32945|^SECTION +Graph": ("SteinLib's STP", _AS_TABLES),
    r"^%%MatrixMarket": ("Matrix Market", _AS_TABLES),
    r"^@nodes\s*$": ("LEMON's LGF", _AS_TABLES),
    r"^nodedef>": ("GDF", _AS_GRAPHML),
    r"^LEDA\.GRAPH": ("LEDA", _AS_GRAPHML),
    r"end of bus data|^BUS DATA FOLLOWS|PSS.{0,3}E-\d": ("a PSS/E or IEEE case", _AS_TABLES),
    r"^new +(?:object=)?(?:circuit|line)\.": ("an OpenDSS script", _AS_TABLES),
    r"^version https://git-lfs": ("a Git LFS pointer", "fetch the file that it points to"),
}
_XML_ROOTS = {
    "gexf": ("GEXF", _AS_GRAPHML),
    "gpx": ("GPX", _AS_GEOJSON),
    "OGRVRTDataSource": ("a virtual map that names other files", "give one of those"),
    "FeatureCollection": ("Geography Markup Language", _AS_GEOJSON),
    "graph": ("XGMML", _AS_GRAPHML),
    "RDF": ("RDF, such as CIM", _AS_TABLES),
    "net": ("a SUMO network", _AS_TABLES),
    "Workbook": ("Excel 2003 XML", "save it as xlsx or CSV"),
    "mxfile": ("a draw.io diagram", _AS_GRAPHML),
}
_JSON_KEYS = {
    "arcs objects": ("TopoJSON", _AS_GEOJSON),
    "adjacency nodes": ("NetworkX's adjacency JSON", "write it with node_link_data"),
    "_module _object": ("a pandapower network", _AS_TABLES),
    "connections elements": ("a GNPy network", _AS_TABLES),
    "elements": ("Cytoscape or Overpass JSON", _AS_GRAPHML),
    "geometryType features": ("Esri JSON", _AS_GEOJSON),
}


def _refuse(name: str, remedy: str) -> NoReturn:
    raise InputError(f"this is {name}, which netopt does not read; {remedy}")


def refuse_foreign_bytes(data: bytes) -> None:
    for signature, known in _SIGNATURES.items():
        if data.startswith(signature):
            _refuse(*known)


def refuse_foreign_text(start: str, suffix: str) -> None:
    for pattern, known in _PATTERNS.items():
        if re.search(pattern, start, re.I | re.M):
            _refuse(*known)
    if suffix in (".yaml", ".yml"):
        _refuse("YAML", "convert it to JSON")


def refuse_foreign_json(document: dict[str, Any]) -> None:
    for keys, known in _JSON_KEYS.items():
        if document.keys() >= set(keys.split()):
            _refuse(*known)


def refuse_xml(root: str) -> NoReturn:
    if root in _XML_ROOTS:
        _refuse(*_XML_ROOTS[root])
    raise InputError(f"this XML is not GraphML or SNDlib, nor a map: its root is {root!r:.60}")

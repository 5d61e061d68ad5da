"""Results and problems to files, in the format that the extension names."""

import math
from collections.abc import Callable
from typing import Any

from netopt.errors import InputError, require
from netopt.files import FilePath, checked_suffix, write_atomically
from netopt.io.documents.json_values import to_json
from netopt.io.documents.problem import problem_document
from netopt.io.documents.result import result_document, sites_document
from netopt.io.writers import exports, maps
from netopt.io.writers.features import Features, features_of
from netopt.model.checks import shown
from netopt.model.network import Network
from netopt.model.problem import Problem
from netopt.model.results import DesignResult
from netopt.model.site_result import SiteResult

_MAPS = {".geojson": "GeoJSON", ".gpkg": "a GeoPackage", ".kml": "KML"}


def _of_features(write: Callable[[Features], bytes]) -> Callable[[Any], bytes]:
    return lambda value: write(features_of(value))


_MAP_WRITERS = dict(
    zip(_MAPS, map(_of_features, (maps.geojson, maps.geopackage, maps.kml)), strict=True)
)
_WRITERS: dict[type, dict[str, Callable[[Any], bytes]]] = {
    Problem: {".json": lambda problem: to_json(problem_document(problem)).encode()},
    DesignResult: {
        ".json": lambda result: to_json(result_document(result)).encode(),
        ".csv": exports.design_csv,
        ".graphml": exports.design_graphml,
        **_MAP_WRITERS,
    },
    SiteResult: {
        ".json": lambda result: to_json(sites_document(result)).encode(),
        ".csv": exports.sites_csv,
        **_MAP_WRITERS,
    },
    Network: _MAP_WRITERS,
}


def check_save_path(path: FilePath, kind: type, network: Network) -> str:
    """Raises now what saving such a value would raise later. Returns the extension."""
    suffix = checked_suffix(path, _WRITERS[kind])
    points = network.coordinates
    if suffix in _MAPS and not (
        network.geographic and points is not None and math.isfinite(points.sum())
    ):
        raise InputError(
            f"cannot write {path}: {_MAPS[suffix]} needs a longitude and a latitude for every site"
        )
    if suffix == ".gpkg":
        require("pyogrio", "gis", "writing a GeoPackage")
    return suffix


def save(value: DesignResult | SiteResult | Problem | Network, path: FilePath) -> None:
    """Writes a value in the format that the path's extension names.

    A design takes .json, .csv and .graphml, the figures by site .json and .csv, and a problem
    .json. A design, the figures by site and a network also take the maps: .geojson, .gpkg and .kml.

    The file is replaced in one step, so a failure leaves the old one whole.

    >>> import netopt, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(netopt.load_example("five-node"), f"{folder}/copy.json")
    ...     netopt.load_problem(f"{folder}/copy.json").name
    'five-node'
    """
    kind = next((kind for kind in _WRITERS if isinstance(value, kind)), None)
    if kind is None:
        raise InputError(
            "save takes a DesignResult, a SiteResult, a Problem or a Network, and then a path, "
            f"not {shown(value)}"
        )
    holder = value.problem if isinstance(value, DesignResult) else value
    network = holder if isinstance(holder, Network) else holder.network
    write_atomically(path, _WRITERS[kind][check_save_path(path, kind, network)](value))

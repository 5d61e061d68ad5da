"""Results and problems to files, in the format that the extension names."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from netopt.errors import InputError, require
from netopt.files import FilePath, checked_suffix, write_atomically
from netopt.io.documents.json_values import to_json
from netopt.io.documents.problem import problem_document
from netopt.io.documents.result import front_document, result_document, sites_document
from netopt.io.writers import exports, maps
from netopt.io.writers.features import Features, features_of
from netopt.model.checks import shown
from netopt.model.network import Network
from netopt.model.problem import Problem
from netopt.model.results import DesignResult
from netopt.model.site_result import SiteResult
from netopt.report.assumptions import Origin
from netopt.report.page import designs_page, network_page
from netopt.report.study import study_network

_MAPS = {".geojson": "GeoJSON", ".gpkg": "a GeoPackage", ".kml": "KML"}


def _of_features(write: Callable[[Features], bytes]) -> Callable[[Any], bytes]:
    return lambda value: write(features_of(value))


def _of_sites(result: SiteResult) -> bytes:
    return network_page(study_network(result.network, None, result, result.seed or 0), Origin())


_MAP_WRITERS = dict(
    zip(_MAPS, map(_of_features, (maps.geojson, maps.geopackage, maps.kml)), strict=True)
)
_WRITERS: dict[type, dict[str, Callable[[Any], bytes]]] = {
    Problem: {".json": lambda problem: to_json(problem_document(problem)).encode()},
    DesignResult: {
        ".json": lambda result: to_json(result_document(result)).encode(),
        ".csv": exports.design_csv,
        ".graphml": exports.design_graphml,
        ".html": lambda result: designs_page([result], Origin()),
        **_MAP_WRITERS,
    },
    SiteResult: {
        ".json": lambda result: to_json(sites_document(result)).encode(),
        ".csv": exports.sites_csv,
        ".html": _of_sites,
        **_MAP_WRITERS,
    },
    Network: {".html": lambda own: network_page(study_network(own), Origin()), **_MAP_WRITERS},
    list: {
        ".json": lambda front: to_json(front_document(front)).encode(),
        ".csv": exports.front_csv,
        ".html": lambda front: designs_page(front, Origin()),
    },
}


def check_save_path(path: FilePath, kind: type, network: Network | None = None) -> str:
    """Raises now what saving such a value would raise later. Returns the extension."""
    suffix = checked_suffix(path, _WRITERS[kind])
    points = network.coordinates if network and network.geographic else None
    if suffix in _MAPS and not (points is not None and math.isfinite(points.sum())):
        raise InputError(
            f"cannot write {path}: {_MAPS[suffix]} needs a longitude and a latitude for every site"
        )
    if suffix == ".gpkg":
        require("pyogrio", "gis", "writing a GeoPackage")
    return suffix


def save(
    value: DesignResult | Sequence[DesignResult] | SiteResult | Problem | Network, path: FilePath
) -> None:
    """Writes a value in the format that the path's extension names.

    a design:             .json, .csv, .graphml, .html, and the maps .geojson, .gpkg and .kml
    a front of designs:   .json, .csv and .html
    the figures by site:  .json, .csv, .html and the maps
    a network:            .html and the maps
    a problem:            .json

    An .html file is a page with the figures, a map and tables, which opens offline.
    The file is replaced in one step, so a failure leaves the old one whole.

    >>> import netopt, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(netopt.load_example("five-node"), f"{folder}/copy.json")
    ...     netopt.load_problem(f"{folder}/copy.json").name
    'five-node'
    """
    if isinstance(value, list | tuple) and all(isinstance(own, DesignResult) for own in value):
        write_atomically(path, _WRITERS[list][check_save_path(path, list)](value))
        return
    if not isinstance(value, DesignResult | SiteResult | Problem | Network):
        raise InputError(
            "save takes a DesignResult, a list of them, a SiteResult, a Problem or a Network, "
            f"and then a path, not {shown(value)}"
        )
    kind = next(kind for kind in _WRITERS if isinstance(value, kind))
    holder = value.problem if isinstance(value, DesignResult) else value
    network = holder if isinstance(holder, Network) else holder.network
    write_atomically(path, _WRITERS[kind][check_save_path(path, kind, network)](value))

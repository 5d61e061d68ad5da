"""Results and problems to files, in the format that the extension names."""

import math
from collections.abc import Callable
from typing import Any

from netopt.errors import InputError
from netopt.files import FilePath, checked_suffix, write_atomically
from netopt.io.documents.json_values import to_json
from netopt.io.documents.problem import problem_document
from netopt.io.documents.result import result_document, sites_document
from netopt.io.writers import exports
from netopt.model.checks import shown
from netopt.model.network import Network
from netopt.model.problem import Problem
from netopt.model.results import DesignResult
from netopt.model.site_result import SiteResult

_WRITERS: dict[type, dict[str, Callable[[Any], bytes]]] = {
    Problem: {".json": lambda problem: to_json(problem_document(problem)).encode()},
    DesignResult: {
        ".json": lambda result: to_json(result_document(result)).encode(),
        ".csv": exports.design_csv,
        ".graphml": exports.design_graphml,
        ".geojson": exports.design_geojson,
    },
    SiteResult: {
        ".json": lambda result: to_json(sites_document(result)).encode(),
        ".csv": exports.sites_csv,
        ".geojson": exports.sites_geojson,
    },
}


def check_save_path(path: FilePath, kind: type, network: Network) -> str:
    """Raises now what saving such a value would raise later. Returns the extension."""
    suffix = checked_suffix(path, _WRITERS[kind])
    points = network.coordinates
    if suffix == ".geojson" and not (
        network.geographic and points is not None and math.isfinite(points.sum())
    ):
        raise InputError(
            f"cannot write {path}: GeoJSON needs a longitude and a latitude for every site"
        )
    return suffix


def save(value: DesignResult | SiteResult | Problem, path: FilePath) -> None:
    """Writes a design as .json, .csv, .graphml or .geojson, the figures by site likewise but for
    .graphml, or a problem as .json.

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
            "save takes a DesignResult, a SiteResult or a Problem, and then a path, "
            f"not {shown(value)}"
        )
    network = value.problem.network if isinstance(value, DesignResult) else value.network
    write_atomically(path, _WRITERS[kind][check_save_path(path, kind, network)](value))

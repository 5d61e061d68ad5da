"""Results and problems to files, in the format that the extension names."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence

from netopt.errors import InputError
from netopt.files import FilePath, checked_suffix, write_atomically
from netopt.io.json_values import label_to_json, to_json
from netopt.io.problem_json import problem_document
from netopt.io.result_json import link_document, result_document
from netopt.model.checks import Label, shown
from netopt.model.problem import Problem
from netopt.model.results import BuiltLink, DesignResult
from netopt.wording import printable

_FORMULA = re.compile(r"\s*['=+\-@#]")


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """With a byte-order mark, without which spreadsheets misread accents.

    Text that a spreadsheet would run as a formula, or a reader take for a comment, gets an
    apostrophe, which our reader removes.
    """

    def guarded(value: object) -> object:
        if not isinstance(value, str):
            return value
        return "'" * bool(_FORMULA.match(value)) + printable(value)

    buffer = io.StringIO()
    csv.writer(buffer).writerows([header, *([guarded(value) for value in row] for row in rows)])
    return buffer.getvalue().encode("utf-8-sig")


def _csv(result: DesignResult) -> bytes:
    """Holds all that the reliability depends on, so that reading it back gives the same figure."""
    sites = result.problem.network
    terminals = set(sites.terminals)
    unlinked = terminals - {end for link in result.links for end in link[:2]}
    links = [
        *result.links,
        *(BuiltLink(n, n, 0, 0, 0, 0, "", 0) for n in sites.nodes if n in unlinked),
    ]
    of_ends: dict[str, dict[Label, object]] = {}
    if len(terminals) < len(sites.nodes):
        of_ends["terminal"] = {node: "yes" if node in terminals else "no" for node in sites.nodes}
    if sites.node_p is not None:
        of_ends["reliability"] = dict(zip(sites.nodes, sites.node_p.tolist(), strict=True))
    header = [
        *BuiltLink._fields,
        *(f"{end}_{key}" for key in of_ends for end in ("source", "target")),
    ]
    rows = ([*link, *(of[end] for of in of_ends.values() for end in link[:2])] for link in links)
    return to_csv(header, rows)


def _graphml(result: DesignResult) -> bytes:
    import networkx as nx

    graph = result.to_networkx()
    names = {node: printable(node) for node in graph}
    if len(set(names.values())) < len(names):
        raise InputError("two sites have the same name as text, which GraphML cannot tell apart")
    graph = nx.relabel_nodes(graph, names)
    graph.graph["name"] = printable(graph.graph["name"])
    for _, _, data in graph.edges(data=True):
        data["type_name"] = printable(data["type_name"])
    buffer = io.BytesIO()
    nx.write_graphml(graph, buffer, named_key_ids=False)
    return buffer.getvalue()


def _line(start: list[float], end: list[float]) -> dict[str, object]:
    """A line is cut where it crosses the antimeridian, as GeoJSON asks."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    span = end[0] + 2 * edge - start[0]
    latitude = start[1] + (end[1] - start[1]) * ((edge - start[0]) / span if span else 0)
    parts = [[start, [edge, latitude]], [[-edge, latitude], end]]
    return {"type": "MultiLineString", "coordinates": parts}


def _geojson(result: DesignResult) -> bytes:
    sites = result.problem.network
    assert sites.coordinates is not None
    place = {
        node: [lon if abs(lon) <= 180 else lon - math.copysign(360, lon), lat]
        for node, (lon, lat) in zip(sites.nodes, sites.coordinates.tolist(), strict=True)
    }
    terminals = set(sites.terminals)
    shapes: list[tuple[dict[str, object], dict[str, object]]] = [
        (
            {"type": "Point", "coordinates": point},
            {"name": label_to_json(node), "terminal": node in terminals}
            | ({} if sites.node_p is None else {"reliability": float(sites.node_p[number])}),
        )
        for number, (node, point) in enumerate(place.items())
    ]
    shapes += [
        (_line(place[link.source], place[link.target]), link_document(link))
        for link in result.links
    ]
    features = [
        {"type": "Feature", "geometry": shape, "properties": data} for shape, data in shapes
    ]
    return to_json({"type": "FeatureCollection", "features": features}).encode()


_WRITERS: dict[str, Callable[[DesignResult], bytes]] = {
    ".json": lambda result: to_json(result_document(result)).encode(),
    ".csv": _csv,
    ".graphml": _graphml,
    ".geojson": _geojson,
}


def check_result_path(path: FilePath, problem: Problem) -> str:
    """Raises now what saving a design of this problem would raise later. Returns the extension."""
    suffix = checked_suffix(path, _WRITERS)
    points = problem.network.coordinates
    if suffix == ".geojson" and not (
        problem.network.geographic and points is not None and math.isfinite(points.sum())
    ):
        raise InputError(
            f"cannot write {path}: GeoJSON needs a longitude and a latitude for every site"
        )
    return suffix


def save(value: DesignResult | Problem, path: FilePath) -> None:
    """Writes a result as .json, .csv, .graphml or .geojson, or a problem as .json.

    The file is replaced in one step, so a failure leaves the old one whole.
    """
    if isinstance(value, Problem):
        checked_suffix(path, (".json",))
        write_atomically(path, to_json(problem_document(value)).encode())
    elif isinstance(value, DesignResult):
        write_atomically(path, _WRITERS[check_result_path(path, value.problem)](value))
    else:
        raise InputError(
            f"save takes a DesignResult or a Problem, and then a path, not {shown(value)}"
        )

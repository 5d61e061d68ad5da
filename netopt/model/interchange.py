"""Reading NetworkX graphs, without importing NetworkX."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from netopt.errors import InputError
from netopt.maps.ground import are_degrees
from netopt.model.checks import MAX_AMOUNT, MAX_NODES, within_limit
from netopt.model.geometry import LATITUDE_NAMES, LONGITUDE_NAMES

if TYPE_CHECKING:
    import networkx as nx


def is_networkx(value: object) -> TypeGuard[nx.Graph[Any]]:
    """Whoever holds a graph has imported NetworkX already."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, networkx.Graph)


def refuse_directed(graph: nx.Graph[Any]) -> None:
    if graph.is_directed():
        raise InputError(
            "the graph is directed, and netopt's links are not; convert it with "
            "graph.to_undirected(), which makes one link of each pair of opposite arcs"
        )


def networkx_parts(graph: nx.Graph[Any]) -> dict[str, Any]:
    """The arguments of the Network that a graph describes. Links keep the graph's order."""
    refuse_directed(graph)
    within_limit(len(graph), MAX_NODES, "nodes")
    edges = list(graph.edges(data=True))
    node_columns = as_columns([data for _, data in graph.nodes(data=True)])
    return {
        "links": [(a, b) for a, b, _ in edges],
        "nodes": list(graph),
        "link_attributes": as_columns([data for _, _, data in edges]),
        "node_attributes": node_columns,
        "name": str(graph.name),
        **_placement(node_columns),
    }


def as_columns(records: Sequence[Mapping[Any, object]]) -> dict[str, list[object]]:
    names = dict.fromkeys(name for record in records for name in record if isinstance(name, str))
    return {name: [record.get(name) for record in records] for name in names}


def _coordinate(value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if abs(number) <= MAX_AMOUNT else math.nan


def _as_pair(value: Any) -> Iterable[object]:
    if isinstance(value, Mapping):
        return value.get("x"), value.get("y")
    is_pair = isinstance(value, list | tuple | np.ndarray) and len(value) == 2
    return value if is_pair else (None, None)


def _placement(columns: Mapping[str, list[object]]) -> dict[str, Any]:
    """Coordinates from whichever usual attributes the nodes have."""
    by_name = {name.casefold(): values for name, values in columns.items()}
    lon = next((by_name[name] for name in LONGITUDE_NAMES if name in by_name), None)
    lat = next((by_name[name] for name in LATITUDE_NAMES if name in by_name), None)
    pairs: Iterable[Iterable[object]]
    if lon and lat:
        pairs = zip(lon, lat, strict=True)
    elif "x" in by_name and "y" in by_name:
        pairs = zip(by_name["x"], by_name["y"], strict=True)
    else:
        pairs = map(_as_pair, by_name.get("pos") or by_name.get("graphics") or ())
    points = np.array([[_coordinate(value) for value in pair] for pair in pairs])
    if np.isnan(points).all():
        return {}
    return {"coordinates": points, "geographic": bool(lon and lat and are_degrees(points).all())}

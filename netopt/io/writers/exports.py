"""A network, with further facts of its sites and links, in the formats of other programs.

Each holds all that the reliability depends on, so that reading it back gives the same figures.
"""

import io
import math
from collections.abc import Sequence
from typing import Any

from netopt.errors import InputError
from netopt.io.cells.risk_lists import risk_cells
from netopt.io.cells.units import length_unit
from netopt.io.documents.json_values import label_to_json, to_json
from netopt.io.documents.result import site_figures, site_records
from netopt.io.writers.csv_text import records_to_csv
from netopt.model.network import Network, link_rates, names_terminals, site_data
from netopt.model.results import BuiltLink, DesignResult
from netopt.model.site_result import SiteResult
from netopt.wording import printable

Record = dict[str, Any]
_AXES = ("lon", "lat", "x", "y")


def _records(network: Network) -> tuple[list[Record], list[Record]]:
    """Of the sites, less their names and places; and of the links, less their ends."""
    terminals, sources = set(network.terminals), set(network.sources)
    of_links, of_sites = risk_cells(network)
    sites = [
        {"terminal": node in terminals}
        | ({"is_source": node in sources} if sources else {})
        | {key: value for key, value in site_data(network, at).items() if key not in _AXES}
        | ({"risks": of_sites[at]} if of_sites[at] else {})
        for at, node in enumerate(network.nodes)
    ]
    rated = link_rates(network)
    links = [
        rated.data_of(at) | ({"risks": cell} if cell else {}) for at, cell in enumerate(of_links)
    ]
    return sites, links


def _unit_of(network: Network) -> Record:
    return {"length_unit": unit} if (unit := length_unit(network)) else {}


def design_csv(result: DesignResult) -> bytes:
    network = result.to_network()
    sites, links = _records(network)
    by_name = dict(zip(network.nodes, sites, strict=True))
    records = [
        link._asdict() | _unit_of(network) | own
        for link, own in zip(result.links, links, strict=True)
    ]
    unlinked = {*network.terminals, *network.sources} - {
        end for pair in network.links for end in pair
    }
    records += [
        BuiltLink(n, n, 0, 0, 0, 0, "", 0)._asdict() for n in network.nodes if n in unlinked
    ]
    lists_terminals = names_terminals(network)
    for record in records:
        for end in ("source", "target"):
            for key, value in by_name[record[end]].items():
                if key != "terminal" or lists_terminals:
                    record[f"{end}_{key}"] = (
                        ("no", "yes")[value] if isinstance(value, bool) else value
                    )
    return records_to_csv(records, BuiltLink._fields)


def design_graphml(result: DesignResult) -> bytes:
    import networkx as nx

    own = result.to_networkx()
    names = {node: printable(node) for node in own}
    if len(set(names.values())) < len(names):
        raise InputError("two sites have the same name as text, which GraphML cannot tell apart")

    def as_text(record: Record) -> Record:
        return {key: printable(v) if isinstance(v, str) else v for key, v in record.items()}

    sites, links = _records(result.to_network())
    graph = type(own)()
    graph.graph.update(as_text(own.graph))
    for (node, data), site in zip(own.nodes(data=True), sites, strict=True):
        graph.add_node(names[node], **as_text(data | site))
    for link, record in zip(result.links, links, strict=True):
        data = (
            dict(zip(link._fields[2:], link[2:], strict=True))
            | _unit_of(result.problem.network)
            | record
        )
        graph.add_edge(names[link.source], names[link.target], **as_text(data))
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


def _geojson(network: Network, of_sites: Sequence[Record], of_links: Sequence[Record]) -> bytes:
    assert network.coordinates is not None
    places = [
        [lon if abs(lon) <= 180 else lon - math.copysign(360, lon), lat]
        for lon, lat in network.coordinates.tolist()
    ]
    names = [label_to_json(node) for node in network.nodes]
    sites, links = _records(network)
    shapes: list[tuple[Record, Record]] = [
        ({"type": "Point", "coordinates": place}, {"name": name} | own | more)
        for place, name, own, more in zip(places, names, sites, of_sites, strict=True)
    ]
    shapes += [
        (_line(places[a], places[b]), more | {"source": names[a], "target": names[b]} | own)
        for (a, b), own, more in zip(network.ends.tolist(), links, of_links, strict=True)
    ]
    features = [
        {"type": "Feature", "geometry": shape, "properties": data} for shape, data in shapes
    ]
    return to_json({"type": "FeatureCollection", "features": features}).encode()


def design_geojson(result: DesignResult) -> bytes:
    network = result.to_network()
    return _geojson(
        network,
        [{}] * len(network.nodes),
        [link._asdict() | _unit_of(network) for link in result.links],
    )


def sites_csv(result: SiteResult) -> bytes:
    return records_to_csv(
        [
            r | {"site": str(r["site"])} if isinstance(r["site"], list) else r
            for r in site_records(result)
        ]
    )


def sites_geojson(result: SiteResult) -> bytes:
    """The figures get a prefix, so that no reader takes them for a site's own chance or rate."""
    figures = [
        {f"served_{key}": value for key, value in row.items()} for row in site_figures(result)
    ]
    return _geojson(result.network, figures, [{}] * len(result.network.ends))

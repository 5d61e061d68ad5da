"""What a map of a network, a design or the figures by site holds, whatever its format."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netopt.io.assembly.maps.nodes import place_name
from netopt.io.documents.result import site_figures
from netopt.io.readers.maps.tables import LINK_NUMBER
from netopt.io.writers.records import Record, network_records, unit_record
from netopt.maps.ground import wrapped
from netopt.maps.lines import Lines
from netopt.model.checks import Floats
from netopt.model.network import Network, risk_members
from netopt.model.pieces import are_junctions
from netopt.model.results import DesignResult, built_network
from netopt.model.site_result import SiteResult
from netopt.model.skeleton import lines_of, link_lengths


class Features(NamedTuple):
    """Each link has one line, or several where it crosses the date line.

    The records lack the names of the sites and of the links' ends, which each format spells.
    `marked` has the numbers of the nodes that get a point, and `places` and `sites` are of those.
    """

    network: Network
    marked: list[int]
    places: Floats
    sites: list[Record]
    lines: list[list[Floats]]
    links: list[Record]


def _cut_at_date_line(line: Floats) -> list[Floats]:
    """GeoJSON asks for that, and GIS programs would draw the line round the world."""
    parts, start, head = [], 0, np.empty((0, 2))
    for at in np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180).tolist():
        (x, y), (next_x, next_y) = line[at : at + 2].tolist()
        edge = np.copysign(180, x)
        span = next_x + 2 * edge - x
        latitude = y + (next_y - y) * ((edge - x) / span if span else 0)
        parts.append(np.concatenate((head, line[start : at + 1], [(edge, latitude)])))
        start, head = at + 1, np.array([(-edge, latitude)])
    return [*parts, np.concatenate((head, line[start:]))] if parts else [line]


def _notable_nodes(network: Network) -> list[int]:
    """All but the junctions that a reader can tell from the ends of the links alone."""
    assert network.coordinates is not None
    is_plain = are_junctions(network) & (network.node_p is None or network.node_p == 1)
    is_plain[[node for held in risk_members(network) for node in held.nodes]] = False
    return [
        node
        for node, place in enumerate(network.coordinates.tolist())
        if not (is_plain[node] and network.nodes[node] == place_name(*place))
    ]


def _features(
    network: Network, marked: list[int], of_sites: Sequence[Record], of_links: Sequence[Record]
) -> Features:
    assert network.coordinates is not None
    sites, links = network_records(network)
    lines, unit = lines_of(network), unit_record(network)
    return Features(
        network,
        marked,
        wrapped(network.coordinates[marked]),
        [sites[node] | of_sites[node] for node in marked],
        [*map(_cut_at_date_line, Lines(wrapped(lines.points), lines.counts))],
        [
            {LINK_NUMBER: number} | more | unit | own
            for number, (own, more) in enumerate(zip(links, of_links, strict=True))
        ],
    )


def features_of(value: DesignResult | SiteResult | Network) -> Features:
    """A site's figures get a prefix, so that no reader takes them for its own chance or rate."""
    if isinstance(value, DesignResult):
        built = [dict(zip(link._fields[2:], link[2:], strict=True)) for link in value.links]
        network = built_network(value)
        return _features(network, _notable_nodes(network), [{}] * len(network.nodes), built)
    network = value if isinstance(value, Network) else value.network
    rows = [{}] * len(network.nodes) if isinstance(value, Network) else site_figures(value)
    return _features(
        network,
        list(range(len(rows))),
        [{f"served_{key}": figure for key, figure in row.items()} for row in rows],
        [{"length": length} for length in link_lengths(network).tolist()],
    )

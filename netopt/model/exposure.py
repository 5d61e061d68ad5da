"""Finds the links and nodes that risks name, or that lie in their areas."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netopt.errors import InputError, did_you_mean
from netopt.maps.areas import AreaIndex
from netopt.maps.ground import Indices, are_degrees, come_near
from netopt.maps.lines import Lines
from netopt.model.checks import Label, shown
from netopt.model.risk import Risk, describe_risk
from netopt.model.skeleton import Skeleton, lines_of, placed_points


class Members(NamedTuple):
    """By position."""

    links: set[int]
    nodes: set[int]


class SettledRisks(NamedTuple):
    """For a copy of a network with the same nodes, links and lines: a map is slow to search."""

    risks: tuple[Risk, ...]
    members: list[Members]


class _Areas:
    """Gives what lies in a risk's area, numbered through the links and then the sites."""

    def __init__(self, network: Skeleton) -> None:
        self._network = network

    @cached_property
    def _index(self) -> AreaIndex:
        network = self._network
        points = placed_points(network, network.ends, "a risk's area needs")
        is_placed = ~np.isnan(points[:, 0])
        sites = Lines(points[is_placed].repeat(2, axis=0), 2 * is_placed)
        return AreaIndex(lines_of(network).followed_by(sites), network.geographic)

    def in_circle(self, centre: tuple[float, float], radius: float) -> Indices:
        network = self._network
        points = placed_points(network, network.ends, "a centre and a radius need")
        if network.geographic and not are_degrees(np.array([centre])).all():
            raise InputError(f"the centre {centre} is not a longitude and a latitude")
        if network.lines is not None:
            return self._index.within(centre, radius)
        # A site is a link from itself to itself.
        sites = np.arange(len(points), dtype=np.int32).repeat(2).reshape(-1, 2)
        pairs = np.concatenate((network.ends, sites))
        return np.flatnonzero(come_near(points, pairs, network.geographic, centre, radius))

    def held_by(self, risk: Risk) -> Indices:
        found = [np.empty(0, np.intp)]
        if risk.centre is not None and risk.radius is not None:
            found.append(self.in_circle(risk.centre, risk.radius))
        if risk.area is not None:
            corners = np.reshape(risk.area.bounds, (2, 2))
            if self._network.geographic and not are_degrees(corners).all():
                raise InputError("its area is not in degrees, as the sites are")
            found.append(self._index.touching(risk.area))
        return np.concatenate(found)


def members_of(
    risks: Sequence[Risk], numbers: Mapping[Label, int], network: Skeleton
) -> list[Members]:
    ends, areas = network.ends, _Areas(network)
    names_pairs = any(type(link) is tuple for risk in risks for link in risk.links)
    between: dict[tuple[int, int], list[int]] = {}
    for position, (a, b) in enumerate(ends.tolist() if names_pairs else ()):
        between.setdefault((a, b) if a < b else (b, a), []).append(position)

    def number_of(node: Label) -> int:
        if node not in numbers:
            raise InputError(f"unknown node {shown(node)}{did_you_mean(node, numbers)}")
        return numbers[node]

    def members(risk: Risk) -> Members:
        links: set[int] = set()
        nodes = set(map(number_of, risk.nodes))
        if risk.has_area:
            held = areas.held_by(risk)
            links.update(held[held < len(ends)].tolist())
            nodes.update((held[held >= len(ends)] - len(ends)).tolist())
        for link in risk.links:
            if isinstance(link, int):
                if link >= len(ends):
                    raise InputError(f"there is no link {link}; the network has {len(ends)}")
                links.add(link)
                continue
            a, b = number_of(link[0]), number_of(link[1])
            if (pair := (a, b) if a < b else (b, a)) not in between:
                raise InputError(f"there is no link between {shown(link[0])} and {shown(link[1])}")
            links.update(between[pair])
        return Members(links, nodes)

    found: list[Members] = []
    try:
        found.extend(map(members, risks))
    except InputError as error:
        raise InputError(f"{describe_risk(len(found), risks[len(found)])}: {error}") from None
    return found

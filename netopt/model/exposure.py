"""Finds the links and nodes that risks name."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netopt.errors import InputError, did_you_mean
from netopt.maps.ground import come_near
from netopt.model.checks import Label, shown
from netopt.model.risk import Risk, describe_risk
from netopt.model.skeleton import Skeleton, placed_points


class Members(NamedTuple):
    """By position."""

    links: set[int]
    nodes: set[int]


def members_of(
    risks: Sequence[Risk], numbers: Mapping[Label, int], network: Skeleton
) -> list[Members]:
    ends = network.ends
    between: dict[tuple[int, int], list[int]] = {}
    for position, (a, b) in enumerate(ends.tolist() if any(risk.links for risk in risks) else ()):
        between.setdefault((a, b) if a < b else (b, a), []).append(position)

    def number_of(node: Label) -> int:
        if node not in numbers:
            raise InputError(f"unknown node {shown(node)}{did_you_mean(node, numbers)}")
        return numbers[node]

    def members(risk: Risk) -> Members:
        links: set[int] = set()
        nodes = set(map(number_of, risk.nodes))
        if risk.centre is not None and risk.radius is not None:
            points = placed_points(network, ends, "a centre and a radius need")
            # A site is a link from itself to itself.
            sites = np.arange(len(points), dtype=np.int32).repeat(2).reshape(-1, 2)
            for held, pairs in ((links, ends), (nodes, sites)):
                is_near = come_near(points, pairs, network.geographic, risk.centre, risk.radius)
                held.update(np.flatnonzero(is_near).tolist())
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

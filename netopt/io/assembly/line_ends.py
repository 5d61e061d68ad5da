"""Joins the lines of a map to the sites at their ends."""

from __future__ import annotations

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.io.cells.reading import Reading
from netopt.model import checks
from netopt.model.checks import Floats, shown
from netopt.model.network import Network, changed

# About a centimetre, in degrees.
_DECIMALS = 7
# A line drawn by hand may miss its site by this share of its span, if no other site is as near.
_SLACK = 0.02
_MOST_COMPARISONS = 2e9

Place = tuple[float, float]


def _places(points: Floats) -> list[Place]:
    return [(x, y) for x, y in (np.round(points, _DECIMALS) + 0.0).tolist()]


def sites_at_line_ends(
    reading: Reading, sites: Network | None
) -> tuple[Network, NDArray[np.int32]]:
    """Without points, every end is a site. With them, lines that meet elsewhere meet at a relay."""
    table = reading.table
    assert table.line_ends is not None
    for role in ("source", "target"):
        table.roles.pop(role, None)
    for row in np.flatnonzero(np.isnan(table.line_ends).any(axis=(1, 2)))[:1].tolist():
        raise table.error(row, "the link has neither a line nor the names of two sites")
    places = _places(table.line_ends.reshape(-1, 2))
    meeting = Counter(places)
    number_of = {} if sites is None else _sites_at(reading, sites, places, meeting)
    new = [place for place in meeting if place not in number_of]
    first_new = 0 if sites is None else len(sites.nodes)
    checks.within_limit(first_new + len(new), reading.options.most_sites, "sites")
    number_of |= {place: number for number, place in enumerate(new, first_new)}
    ends = np.array([number_of[place] for place in places], np.int32).reshape(-1, 2)
    names = [f"{x:.12g} {y:.12g}" for x, y in new]
    if sites is None:
        reading.decisions.append("there are no points, so the ends of the lines are the sites")
        return Network([], names, coordinates=new, geographic=table.is_geographic), ends
    if not new:
        return sites, ends
    reading.decisions.append(
        f"lines meet at {len(new):,} place(s) where there is no site, such as {names[0]}; these "
        "were taken as relays that never fail"
    )
    assert sites.coordinates is not None
    return changed(
        sites,
        nodes=[*sites.nodes, *names],
        coordinates=[*sites.coordinates, *new],
        node_p=None if sites.node_p is None else [*sites.node_p, *[1] * len(new)],
        node_attributes={
            name: [*values, *[None] * len(new)] for name, values in sites.node_attributes.items()
        },
    ), ends


def _sites_at(
    reading: Reading, sites: Network, places: list[Place], meeting: Counter[Place]
) -> dict[Place, int]:
    table, points = reading.table, sites.coordinates
    assert table.line_ends is not None
    if points is None or sites.geographic != table.is_geographic:
        raise InputError("the sites need coordinates of the same kind as the lines")
    site_places = _places(points)
    sharing = Counter(site_places)
    number_of = {place: number for number, place in enumerate(site_places)}
    if len(meeting.keys() - number_of.keys()) * len(points) > _MOST_COMPARISONS:
        raise InputError("too many lines end beside their sites; snap them to the points")
    spans = np.hypot(*(table.line_ends[:, 0] - table.line_ends[:, 1]).T)
    seen: set[Place] = set()
    snapped = 0
    for end, place in enumerate(places):
        if sharing[place] > 1:
            raise table.error(end // 2, "two sites lie at its end; give it a source and a target")
        if place in number_of or place in seen:
            continue
        seen.add(place)
        gaps = np.nan_to_num(np.hypot(*(points - place).T), nan=np.inf)
        nearest = int(gaps.argmin())
        if gaps[nearest] <= _SLACK * spans[end // 2] and (gaps <= 2 * gaps[nearest]).sum() == 1:
            number_of[place] = nearest
            snapped += 1
        elif meeting[place] == 1:
            raise table.error(
                end // 2,
                f"the line ends at {place[0]:g}, {place[1]:g}, where there is no site; the nearest "
                f"is {shown(sites.nodes[nearest])}. Move it, or give it a source and a target",
            )
    if snapped:
        reading.decisions.append(
            f"{snapped:,} end(s) of lines lie just beside a site, and were joined to it"
        )
    return number_of

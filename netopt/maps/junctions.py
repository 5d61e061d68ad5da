"""Cuts drawn routes where they join each other and the sites.

Routes join at a vertex that they share, and where an end comes within `snap` of another line. A
route that passes within `snap` of a site runs through it. Lines that only cross do not join.

A gap is not closed where a short walk along the lines leads across it already. So a generous `snap`
mends what was missed, and leaves short spans and spurs as they were drawn.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt._core.graph import spanning_forest
from netopt.maps.ground import Floats, Indices
from netopt.maps.lines import Lines, place_keys, ranges
from netopt.maps.nearness import Contacts, SegmentIndex
from netopt.maps.walks import Walks

# A walk is short if it is within so many times the gap that may be closed.
SHORT_WALK = 3
# An end that meets nothing may miss a site by this share of its line's span.
SLACK = 0.02
# Of `Tolerance.tight`: a gap below this is only rounding.
_ROUNDING = 0.01


class Tolerance(NamedTuple):
    """In km on the globe. Places within `tight`, which is no more than `snap`, are one place."""

    snap: float
    tight: float


class Pieces(NamedTuple):
    """The stretches between junctions. Nodes are numbered through the sites and then `places`."""

    lines: Lines
    # By piece: the route that it is part of, its two nodes, and its length.
    routes: Indices
    ends: Indices
    lengths: Floats
    places: Floats
    # By place: whether a route ends there.
    is_end: NDArray[np.bool_]


class Cutter:
    """A *spot* is a site, a vertex at which routes end or part, or a foot on a route. A *cut* is a
    spot's position on a route: the number of the segment, plus the share of the way along it."""

    def __init__(
        self, routes: Lines, sites: Floats, geographic: bool, tolerance: Tolerance
    ) -> None:
        """No route may be empty, or repeat a point at once."""
        self._routes, self._sites = routes, sites
        self._geographic, self._tolerance = geographic, tolerance
        self._route_of_point = routes.line_of_point
        self._steps = routes.steps(geographic)
        self._reached = np.cumsum(self._steps) - self._steps
        # How many gaps were closed, beyond rounding; and how many ends were just beside a site.
        self.snapped = self.beside = 0
        self._find_vertex_spots()
        self._joins = self._closed_gaps(*self._find_feet())

    def _find_vertex_spots(self) -> None:
        """Routes that run over the same vertices for a while part only where one turns off."""
        routes, first = self._routes, len(self._sites)
        _, samples, vertex = np.unique(
            place_keys(routes.points, self._geographic), return_index=True, return_inverse=True
        )
        a, b = vertex[routes.segments], vertex[routes.segments + 1]
        spans = np.sort(np.minimum(a, b) * len(samples) + np.maximum(a, b))
        distinct = spans[np.diff(spans, prepend=-1) != 0]
        degrees = np.bincount(np.concatenate(np.divmod(distinct, len(samples))))
        is_end = np.zeros(len(samples), bool)
        is_end[vertex[routes.starts[:-1]]] = is_end[vertex[routes.starts[1:] - 1]] = True
        is_spot = is_end | (degrees != 2)
        self._spot_of_point = np.where(is_spot, first + np.cumsum(is_spot) - 1, -1)[vertex]
        self._places = np.concatenate((self._sites, routes.points[samples[is_spot]]))
        self._is_end = np.concatenate((np.zeros(first, bool), is_end[is_spot]))
        self._is_loose = np.concatenate((np.zeros(first, bool), (is_end & (degrees == 1))[is_spot]))
        points = np.flatnonzero(self._spot_of_point >= 0)
        self._cuts, self._spots = points.astype(float), self._spot_of_point[points]

    def _distance_to(self, cuts: Floats) -> Floats:
        segments = cuts.astype(np.intp)
        reached: Floats = self._reached[segments] + (cuts - segments) * self._steps[segments]
        return reached

    def _find_feet(self) -> tuple[Contacts, Indices]:
        """The contacts of the sites and the ends with other routes, and each one's spot there."""
        (snap, tight), sites = self._tolerance, len(self._sites)
        seekers = np.flatnonzero(self._is_end | (np.arange(len(self._places)) < sites))
        found = SegmentIndex(self._routes, self._geographic).near(self._places[seekers], snap)
        found = found._replace(points=seekers[found.points])
        is_own = self._spot_of_point[found.segments + (found.along > 0.5)] == found.points
        found = found.take(np.flatnonzero(~is_own | (found.gaps > _ROUNDING * tight)))
        cuts = found.segments + found.along
        order = np.argsort(cuts, kind="stable")
        found, cuts = found.take(order), cuts[order]

        # A foot beside a vertex's spot is at that spot. That leaves no stub at a loose end.
        reached, before = (
            self._distance_to(cuts),
            np.searchsorted(self._cuts, found.segments, "right") - 1,
        )
        back, on = (
            np.abs(self._distance_to(self._cuts[before + step]) - reached) for step in (0, 1)
        )
        spots = self._spots[before + (on < back)]
        reach = np.where(
            self._is_loose[spots] & (found.gaps > tight), snap, np.maximum(tight, found.gaps)
        )
        apart_rows = np.flatnonzero(np.minimum(back, on) > reach)

        # Feet beside each other are one too, but for those of two sites.
        leaders, leader, has_site = [], -1, False
        routes = self._route_of_point[found.segments].tolist()
        is_site, gaps, along = (
            (found.points < sites).tolist(),
            found.gaps.tolist(),
            reached.tolist(),
        )
        for row in apart_rows.tolist():
            is_beside = (
                leader >= 0
                and routes[row] == routes[leader]
                and along[row] - along[leader] <= max(tight, min(gaps[row], gaps[leader]))
            )
            if not is_beside or (has_site and is_site[row]):
                leaders.append(leader := row)
                has_site = False
            has_site |= is_site[row]
            spots[row] = len(self._places) + len(leaders) - 1
        self._first_foot = len(self._places)
        self._add_cuts(cuts[leaders], found.feet[leaders])
        return found, spots

    def _add_cuts(self, cuts: Floats, places: Floats) -> None:
        spots = np.concatenate((self._spots, len(self._places) + np.arange(len(cuts))))
        cuts = np.concatenate((self._cuts, cuts))
        order = np.argsort(cuts, kind="stable")
        self._cuts, self._spots = cuts[order], spots[order]
        self._places = np.concatenate((self._places, places))

    def _spans(self, cuts: Floats) -> Indices:
        """The cuts that have another after them on their route."""
        routes = self._route_of_point[cuts.astype(np.intp)]
        return np.flatnonzero(routes[1:] == routes[:-1])

    def _closed_gaps(self, found: Contacts, spots: Indices) -> Indices:
        """Pairs of spots. The surest gaps are closed first, and those to sites before others."""
        (snap, tight), pairs = self._tolerance, np.column_stack((found.points, spots))
        is_exact = found.gaps <= _ROUNDING * tight
        joins = pairs[is_exact].tolist()
        if is_exact.all() and not (len(self._sites) and self._is_loose.any()):
            return pairs
        spans = self._spans(self._cuts)
        walks = Walks(
            len(self._places),
            np.concatenate(
                (np.column_stack((self._spots[spans], self._spots[spans + 1])), pairs[is_exact])
            ),
            np.concatenate((np.diff(self._distance_to(self._cuts))[spans], np.zeros(len(joins)))),
        )
        order = np.lexsort((found.gaps, found.points >= len(self._sites), found.gaps > tight))
        order = order[~is_exact[order]]
        places = place_keys(found.feet[order], self._geographic).tolist()
        reached: set[tuple[int, object]] = set()
        for (seeker, spot), place in zip(pairs[order].tolist(), places, strict=True):
            # Lines that lie on each other must be cut alike, to be known as one later.
            is_again = (seeker, place) in reached
            if is_again or not walks.reaches(seeker, {spot: 0}, SHORT_WALK * snap):
                walks.join(seeker, spot)
                joins.append([seeker, spot])
                reached.add((seeker, place))
                self.snapped += not is_again
        joins += self._ends_beside_sites(np.array(joins, np.intp), walks)
        return np.array(joins, np.intp).reshape(-1, 2)

    def _ends_beside_sites(self, joins: Indices, walks: Walks) -> list[list[int]]:
        """An end is not joined where another site is nearly as close."""
        routes = self._routes
        end_spots = self._spot_of_point[
            np.column_stack((routes.starts[:-1], routes.starts[1:] - 1))
        ]
        spans = routes.spans(self._geographic)
        rows, sides = np.nonzero(self._is_loose[end_spots] & ~np.isin(end_spots, joins))
        if not len(rows) or np.isnan(self._sites).all():
            return []
        spots, added = end_spots[rows, sides], []
        sites, gaps = only_site_near(
            self._sites, self._places[spots], SLACK * spans[rows], self._geographic
        )
        for spot, site, gap in zip(spots.tolist(), sites.tolist(), gaps.tolist(), strict=True):
            if site >= 0 and not walks.reaches(spot, {site: 0}, SHORT_WALK * gap):
                walks.join(spot, site)
                added.append([spot, site])
        self.beside = len(added)
        return added

    def pieces(self) -> Pieces:
        """Sites that come to one junction are joined by pieces of no length."""
        sites, routes = len(self._sites), self._routes
        is_kept = (self._spots < self._first_foot) | np.isin(self._spots, self._joins)
        cuts, spots = self._cuts[is_kept], self._spots[is_kept]
        # A set's least member stands for it, and that is a site if it has one.
        leader = spanning_forest(len(self._places), self._joins.astype(np.int32))[0]
        new: Indices = np.unique(leader[spots][leader[spots] >= sites])
        node = np.where(leader < sites, leader, sites + np.searchsorted(new, leader))

        spans = self._spans(cuts)
        firsts = cuts[spans].astype(np.intp)
        counts = np.maximum(np.ceil(cuts[spans + 1]).astype(np.intp) - firsts + 1, 2)
        points = routes.points[np.minimum(ranges(firsts, counts), len(routes.points) - 1)]
        for row, at in ((spans, np.cumsum(counts) - counts), (spans + 1, np.cumsum(counts) - 1)):
            is_foot = spots[row] >= self._first_foot
            points[at[is_foot]] = self._places[spots[row][is_foot]]
        owners = self._route_of_point[firsts]
        lengths = np.diff(self._distance_to(cuts))[spans]
        is_whole = np.bincount(owners)[owners] == 1
        lengths[is_whole] = routes.lengths(self._geographic, self._steps)[owners[is_whole]]

        others: Indices = np.flatnonzero(leader[:sites] != np.arange(sites))
        route_at = np.zeros(len(self._places), np.intp)
        route_at[leader[spots]] = self._route_of_point[cuts.astype(np.intp)]
        ties: Indices = np.column_stack((leader[others], others))
        return Pieces(
            Lines(points, counts).followed_by(
                Lines(self._sites[ties.ravel()], np.full(len(ties), 2))
            ),
            np.concatenate((owners, route_at[leader[others]])),
            np.concatenate((node[np.column_stack((spots[spans], spots[spans + 1]))], ties)),
            np.concatenate((lengths, np.zeros(len(ties)))),
            self._places[new],
            np.isin(new, leader[np.flatnonzero(self._is_end)]),
        )


def only_site_near(
    sites: Floats, points: Floats, radii: Floats, geographic: bool
) -> tuple[Indices, Floats]:
    """By point: a site in its radius, if no other is within twice as far, or -1; and its gap."""
    index = SegmentIndex.of_points(sites, geographic)
    found = index.near(points, 2 * radii)
    gaps, nearest = np.full(len(points), np.inf), np.full(len(points), -1)
    np.minimum.at(gaps, found.points, found.gaps)
    rivals = found.take(np.flatnonzero(found.gaps <= 2 * gaps[found.points]))
    nearest[rivals.points] = index.line_of_point[rivals.segments]
    is_clear = (np.bincount(rivals.points, minlength=len(points)) == 1) & (gaps <= radii)
    return np.where(is_clear, nearest, -1), gaps

"""Finds the segments that pass near points, anywhere on the globe.

Shapely's tree is flat, so it holds the globe as seen from above the middle of the map. That view
brings no two points farther apart, so the tree misses nothing, at the date line or at a pole. What
it finds is then measured on the ground.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netopt.errors import LimitError
from netopt.maps.ground import (
    EARTH_RADIUS_KM,
    Floats,
    Indices,
    apart,
    dot,
    in_space,
    short_way,
    wrapped,
)
from netopt.maps.lines import Lines, ranges

# So many segments of a line share a box of the tree, which is then that much quicker to build.
_BUNDLE = 8
_PAIRS_AT_ONCE = 200_000
_MOST_PAIRS = 20_000_000
# In km. The ways to draw a shorter segment differ by less than a centimetre.
_SHORT = 0.2
# Rounding here keeps the processor's last digits out of the lengths.
_DECIMALS = 9
_STEEPEST = 89.9


class CrowdedError(LimitError):
    """Too many segments are near too many points."""


class Contacts(NamedTuple):
    """Each row is a point, and the *foot*: the place on a segment that is nearest to it."""

    points: Indices
    segments: Indices
    # The foot's share of the way along the segment.
    along: Floats
    feet: Floats
    gaps: Floats

    def take(self, rows: np.ndarray) -> Contacts:
        return Contacts(*(column[rows] for column in self))


def _share_along(start: Floats, span: Floats) -> Floats:
    """Of the point nearest to the origin."""
    squares = dot(span, span)
    along: Floats = np.clip(-dot(start, span) / np.maximum(squares, 1e-300), 0, 1)
    return along.round(_DECIMALS)


def _straight(point: Floats, a: Floats, b: Floats, geographic: bool) -> tuple[Floats, Floats]:
    scale = np.ones_like(point)
    if geographic:
        scale[:, 0] = np.cos(np.radians(point[:, 1]))
    span = short_way(a, b, geographic)
    start = short_way(point, a + span / 2, geographic) - span / 2
    along = _share_along(start * scale, span * scale)
    return along, a + along[:, None] * span


def _on_mercator(point: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    def stretched(places: Floats) -> Floats:
        latitudes = np.radians(np.clip(places[:, 1], -_STEEPEST, _STEEPEST))
        return np.column_stack((places[:, 0], np.degrees(np.arcsinh(np.tan(latitudes)))))

    point, a, b = map(stretched, (point, a, b))
    span = short_way(a, b, True)
    along = _share_along(short_way(point, a + span / 2, True) - span / 2, span)
    x, y = (a + along[:, None] * span).T
    return along, np.column_stack((x, np.degrees(np.arctan(np.sinh(np.radians(y))))))


def _on_great_circle(point: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    point, a, b = (in_space(places, True) for places in (point, a, b))
    span = b - a
    middle = (a + b) / 2
    # The point as seen from the centre of the globe, brought to the depth of the chord.
    depth = dot(middle, middle) / np.maximum(dot(point, middle), 1e-9)
    along = _share_along(a - point * depth[:, None], span)
    x, y, z = (a + along[:, None] * span).T
    return along, np.degrees(np.column_stack((np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)))))


def _feet(point: Floats, a: Floats, b: Floats, geographic: bool) -> tuple[Floats, Floats, Floats]:
    """A long segment is straight in whatever projection it was drawn in, and a file does not tell
    which. So the nearest of three counts: straight in degrees, on Mercator, or on the globe."""
    along, feet = _straight(point, a, b, geographic)
    gaps = apart(point, feet, geographic)
    if not geographic:
        return along, feet, gaps
    long = np.flatnonzero((gaps > 0) & (apart(a, b, True) > _SHORT))
    for way in (_on_mercator, _on_great_circle):
        own_along, own_feet = way(point[long], a[long], b[long])
        own_gaps = apart(point[long], own_feet, True)
        is_nearer = own_gaps < gaps[long] - 1e-9
        rows = long[is_nearer]
        along[rows], feet[rows], gaps[rows] = (
            own_along[is_nearer],
            own_feet[is_nearer],
            own_gaps[is_nearer],
        )
    return along, wrapped(feet).round(_DECIMALS), gaps


class SegmentIndex:
    def __init__(self, lines: Lines, geographic: bool) -> None:
        import shapely

        self.lines, self.geographic = lines, geographic
        self.line_of_point = lines.line_of_point
        self._segments = segments = lines.segments
        places = in_space(lines.points, geographic)
        self._view = np.eye(2)
        bows = np.zeros(len(segments))
        if geographic:
            self._view = np.linalg.svd(places.sum(axis=0, keepdims=True))[2][1:].T
            latitudes = np.abs(lines.points[:, 1])
            steepest = np.minimum(
                np.maximum(latitudes[segments], latitudes[segments + 1]), _STEEPEST
            )
            squares = ((places[segments + 1] - places[segments]) ** 2).sum(axis=1)
            # No way of drawing a segment strays farther from its chord.
            bows = squares / EARTH_RADIUS_KM * (1 + np.tan(np.radians(steepest))) / 2
            bows = np.minimum(bows, np.sqrt(squares))
        flat = places @ self._view
        self._low = np.minimum(flat[segments], flat[segments + 1]) - bows[:, None]
        self._high = np.maximum(flat[segments], flat[segments + 1]) + bows[:, None]
        within_line = segments - lines.starts[self.line_of_point[segments]]
        self._firsts = np.flatnonzero(within_line % _BUNDLE == 0)
        self._counts = np.diff(self._firsts, append=len(segments))
        corners = (
            np.minimum.reduceat(self._low, self._firsts),
            np.maximum.reduceat(self._high, self._firsts),
        )
        self._tree = shapely.STRtree(np.asarray(shapely.linestrings(np.stack(corners, axis=1))))

    @classmethod
    def of_points(cls, points: Floats, geographic: bool) -> SegmentIndex:
        """Point i is line i, which goes nowhere. One that is NaN is never found."""
        is_placed = ~np.isnan(points[:, 0])
        return cls(Lines(points[is_placed].repeat(2, axis=0), 2 * is_placed), geographic)

    def _overlaps(self, low: Floats, high: Floats, most: int) -> Iterator[tuple[Indices, Indices]]:
        """Pairs of one of these boxes and a segment whose box meets it, some at a time."""
        import shapely

        first, size, seen = 0, 16, 0
        while first < len(low):
            some = slice(first, first + size)
            boxes, bundles = self._tree.query(
                shapely.linestrings(np.stack((low[some], high[some]), axis=1))
            )
            counts = self._counts[bundles]
            boxes, rows = np.repeat(boxes + first, counts), ranges(self._firsts[bundles], counts)
            if (seen := seen + len(bundles)) > most:
                raise CrowdedError("too many lines lie within that distance of each other")
            meets = ((low[boxes] <= self._high[rows]) & (high[boxes] >= self._low[rows])).all(
                axis=1
            )
            yield boxes[meets], self._segments[rows[meets]]
            first += size
            size = min(2 * size, 4096) if len(rows) < _PAIRS_AT_ONCE else max(size // 2, 1)

    def segment_pairs(self, distance: float) -> Iterator[tuple[Indices, Indices]]:
        """Segments of two lines that may come this near, both ways round."""
        for rows, others in self._overlaps(
            self._low - distance, self._high + distance, _MOST_PAIRS
        ):
            own = self._segments[rows]
            differ = self.line_of_point[own] != self.line_of_point[others]
            yield own[differ], others[differ]

    def gaps_at_most(self, points: Floats) -> Floats:
        """For each point, a distance within which there is some line, and seldom many more."""
        import shapely

        flat = in_space(points, self.geographic) @ self._view
        rows, bundles = self._tree.query_nearest(shapely.points(flat), all_matches=False)
        counts = self._counts[bundles]
        rows, segments = rows.repeat(counts), self._segments[ranges(self._firsts[bundles], counts)]
        a, b = self.lines.points[segments], self.lines.points[segments + 1]
        gaps: Floats = np.full(len(points), np.inf)
        np.minimum.at(gaps, rows, _feet(points[rows], a, b, self.geographic)[2])
        return gaps * (1 + 1e-9) + 1e-9

    def near(
        self, points: Floats, radius: float | Floats, most: int = _MOST_PAIRS // 4
    ) -> Contacts:
        """Each place where a line comes nearest to a point, within the radius; by point.

        A line that comes into the circle twice has two.
        """
        placed = np.flatnonzero(~np.isnan(points[:, 0]))
        flat = in_space(points[placed], self.geographic) @ self._view
        # The allowance lets a radius of 0 find what is on a line but for rounding.
        radii = np.broadcast_to(radius, len(points))[placed] + 1e-6 * self.geographic
        none = np.empty(0, np.intp)
        found = [Contacts(none, none, np.empty(0), np.empty((0, 2)), np.empty(0))]
        for rows, segments in self._overlaps(flat - radii[:, None], flat + radii[:, None], most):
            a, b = self.lines.points[segments], self.lines.points[segments + 1]
            some = Contacts(
                placed[rows], segments, *_feet(points[placed[rows]], a, b, self.geographic)
            )
            some = some.take(np.flatnonzero(some.gaps <= radii[rows]))
            some = some.take(np.lexsort((some.segments, some.points)))
            begins = (np.diff(some.points, prepend=-1) != 0) | (
                np.diff(some.segments, prepend=-2) != 1
            )
            found.append(some.take(np.lexsort((some.gaps, np.cumsum(begins)))[begins]))
        return Contacts(*map(np.concatenate, zip(*found, strict=True)))

"""Which points and lines touch an area, such as a flood plain."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from netopt.maps.ground import EARTH_RADIUS_KM, Floats, Indices
from netopt.maps.lines import Lines
from netopt.maps.nearness import SegmentIndex


def _unwrapped(area: Any) -> list[Any]:
    """Its parts, none of which jumps at the date line. An edge from -180 to 180 is no jump."""
    import shapely

    def onwards(points: Floats) -> Floats:
        steps = np.abs(np.diff(points[:, 0]))
        if not ((steps > 180) & (steps < 360)).any():
            return points
        return np.column_stack((points[:, 0] % 360, points[:, 1]))

    return [shapely.transform(part, onwards) for part in shapely.get_parts(area)]


class AreaIndex:
    """Lines are taken as straight between their points. A site is a line that goes nowhere."""

    def __init__(self, lines: Lines, geographic: bool) -> None:
        self._lines, self._geographic = lines, geographic

    @cached_property
    def _segments(self) -> SegmentIndex:
        return SegmentIndex(self._lines, self._geographic)

    def within(self, centre: tuple[float, float], radius: float) -> Indices:
        if self._geographic:
            chord = math.sin(min(radius / EARTH_RADIUS_KM, math.pi) / 2)
            radius = 2 * EARTH_RADIUS_KM * chord
        found = self._segments.near(np.array([centre]), radius)
        return np.unique(self._segments.line_of_point[found.segments])

    @cached_property
    def _tree(self) -> Any:
        import shapely

        lines = self._lines.unwrapped() if self._geographic else self._lines
        drawn = np.flatnonzero(lines.counts)
        shapes = np.full(len(lines), None, object)
        shapes[drawn] = shapely.linestrings(
            lines.points, indices=np.searchsorted(drawn, lines.line_of_point)
        )
        still = drawn[shapely.length(shapes[drawn]) == 0]
        shapes[still] = shapely.points(lines.points[lines.starts[still]])
        return shapely.STRtree(shapes)

    def touching(self, area: Any) -> Indices:
        import shapely

        parts = _unwrapped(area) if self._geographic else [area]
        turns = (0, -360, 360) if self._geographic else (0,)
        shapes = [
            shapely.transform(part, np.array((turn, 0.0)).__add__)
            for part in parts
            for turn in turns
        ]
        found: Indices = np.unique(self._tree.query(shapely.make_valid(shapes), "intersects")[1])
        return found

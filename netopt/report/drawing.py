"""The map of a page, in whole numbers on a square sheet, with y downwards."""

import itertools
import math
from typing import Any

import numpy as np

from netopt.maps.ground import EARTH_RADIUS_KM
from netopt.maps.lines import Lines
from netopt.model.checks import Floats
from netopt.model.network import Network
from netopt.model.pieces import are_junctions
from netopt.plot.placement import Placement
from netopt.wording import printable

# On a district 100 km wide, a step is a metre.
_SHEET = 100_000
# For the links, and again for the routes under them. A point takes about eight bytes.
_MOST_POINTS = 60_000


def _thinned(lines: Lines) -> Lines:
    """Simplified just enough to bring the points within the limit, or down to the ends."""
    tolerance = 0.5
    while len(lines.points) > max(_MOST_POINTS, 2.2 * len(lines)):
        import shapely

        tolerance *= 2
        shapes = shapely.linestrings(lines.points, indices=lines.line_of_point)
        shapes = shapely.simplify(shapes, tolerance, preserve_topology=False)
        lines = Lines(shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes))
    return lines


def _steps(lines: Lines) -> list[list[int]]:
    """Each line as its first point, and then the step to each next one."""
    points = np.rint(lines.points).astype(int)
    steps = np.diff(points, axis=0, prepend=points[:1])
    firsts = lines.starts[:-1][lines.counts > 0]
    steps[firsts] = points[firsts]
    flat, starts = steps.ravel().tolist(), (2 * lines.starts).tolist()
    return [flat[start:stop] for start, stop in itertools.pairwise(starts)]


def _caption(placement: Placement) -> str:
    if not placement.is_placed:
        return "The sites have no coordinates, so their places here show only how they are joined."
    count = placement.unplaced
    return f"Sites without coordinates ({count:,}) are drawn among their neighbours." * bool(count)


def drawing_of(network: Network, routes: Lines | None) -> dict[str, Any]:
    placement = Placement(network)
    paths = Lines.of(placement.paths) if placement.paths else Lines(np.empty((0, 2)), [])
    stretch = np.array([1, -placement.aspect])
    everything = np.concatenate((placement.points, paths.points)) * stretch
    corner, width = everything.min(axis=0), float(np.ptp(everything, axis=0).max()) or 1.0

    def on_sheet(points: Floats) -> Floats:
        placed: Floats = (points * stretch - corner) / width * _SHEET
        return placed

    def drawn(lines: Lines) -> list[list[int]]:
        return _steps(_thinned(Lines(on_sheet(lines.points), lines.counts)))

    under: list[list[int]] = []
    if routes and placement.is_placed:
        routes = placement.beside_sites(routes)
        # Of a large map, the longest routes near the design are kept.
        ends = on_sheet(routes.end_points)
        near = np.flatnonzero(np.abs(ends - _SHEET / 2).max(axis=2).min(axis=1) < 1.5 * _SHEET)
        longest = near[np.argsort(-np.ptp(ends[near], axis=1).max(axis=1), kind="stable")]
        under = drawn(routes.take(np.sort(longest[: _MOST_POINTS // 3])))

    km_each = (
        math.radians(EARTH_RADIUS_KM) / placement.aspect
        if network.geographic
        else network.km_per_length
    )
    return {
        "names": [printable(node) for node in network.nodes],
        "junctions": np.flatnonzero(are_junctions(network)).tolist(),
        "points": np.rint(on_sheet(placement.points)).astype(int).tolist(),
        "ends": network.ends.tolist(),
        "paths": drawn(paths),
        "routes": under,
        "kmPerStep": km_each * width / _SHEET if km_each and placement.is_placed else None,
        "caption": _caption(placement),
    }

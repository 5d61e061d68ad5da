"""The points, lines and areas of a map's features. One feature may own several."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.maps.ground import Floats, Indices
from netopt.maps.lines import Lines, ranges

_POINT, _LINE, _RING, _POLYGON, _FIRST_MULTIPLE = 0, 1, 2, 3, 4
# Where points are added to a segment, as a share of a step. Simple shares would give two lines
# that only cross a vertex in common.
_OFFSET = 0.381966
_MOST_STEPS = 200


class Shapes(NamedTuple):
    """Each kind is in the order of its owners. The areas are Shapely's polygons."""

    points: Floats
    point_owners: Indices
    lines: Lines
    line_owners: Indices
    areas: NDArray[np.object_]
    area_owners: Indices

    @classmethod
    def of(cls, geometries: Any) -> Shapes:
        """From Shapely's, with None for a feature that has none."""
        import shapely

        parts, owners = shapely.get_parts(geometries, return_index=True)
        while (shapely.get_type_id(parts) >= _FIRST_MULTIPLE).any():
            parts, wholes = shapely.get_parts(parts, return_index=True)
            owners = owners[wholes]
        kinds = np.where(shapely.is_empty(parts), -1, shapely.get_type_id(parts))
        is_line = (kinds == _LINE) | (kinds == _RING)
        return cls(
            shapely.get_coordinates(parts[kinds == _POINT]),
            owners[kinds == _POINT],
            Lines(
                shapely.get_coordinates(parts[is_line]), shapely.get_num_coordinates(parts[is_line])
            ),
            owners[is_line],
            parts[kinds == _POLYGON],
            owners[kinds == _POLYGON],
        )

    def vertices(self) -> tuple[Floats, Indices]:
        """Of every kind, and the owner of each."""
        found = [self.points, self.lines.points]
        owners = [self.point_owners, np.repeat(self.line_owners, self.lines.counts)]
        if len(self.areas):
            import shapely

            corners, areas = shapely.get_coordinates(self.areas, return_index=True)
            found.append(corners)
            owners.append(self.area_owners[areas])
        return np.concatenate(found), np.concatenate(owners)

    def transformed(self, move: Callable[[Floats], Floats], step: float) -> Shapes:
        """A straight line bends in another projection, so one longer than `step` gets points."""
        import shapely

        longest = np.maximum(step, shapely.length(self.areas) / _MOST_STEPS)
        lines = _in_steps(self.lines, step)
        return self._replace(
            points=move(self.points),
            lines=Lines(move(lines.points), lines.counts),
            areas=shapely.transform(shapely.segmentize(self.areas, longest), move),
        )

    def of_features(self, count: int, with_points: bool = True) -> list[Any]:
        """One of Shapely's geometries for each feature, or None."""
        import shapely

        parts: list[list[Any]] = [[] for _ in range(count)]
        kinds: list[tuple[Sequence[Any], Indices]] = [
            ([*self.areas], self.area_owners),
            ([*map(shapely.LineString, self.lines)], self.line_owners),
        ]
        if with_points:
            kinds.append(([*map(shapely.Point, self.points)], self.point_owners))
        for shapes, owners in kinds:
            for shape, owner in zip(shapes, owners.tolist(), strict=True):
                parts[owner].append(shape)
        return [
            shapely.GeometryCollection(own) if len(own) > 1 else next(iter(own), None)
            for own in parts
        ]


def _in_steps(lines: Lines, step: float) -> Lines:
    spans = np.zeros_like(lines.points)
    spans[lines.segments] = np.diff(lines.points, axis=0)[lines.segments]
    added = np.minimum(np.hypot(*spans.T) // step, _MOST_STEPS).astype(np.intp)
    if not added.any():
        return lines
    source = np.repeat(np.arange(len(added)), added + 1)
    rank = ranges(np.zeros_like(added), added + 1)
    along = np.maximum(rank - _OFFSET, 0) / np.maximum(added[source], 1)
    counts = np.bincount(lines.line_of_point, added + 1, len(lines)).astype(np.intp)
    return Lines(lines.points[source] + along[:, None] * spans[source], counts)

"""Sites' coordinates, links' lines, risks' areas, and all pairs of sites."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.maps.ground import are_degrees
from netopt.maps.lines import Lines
from netopt.model.checks import MAX_AMOUNT, Floats, Label, shown

# Column and attribute names, as `spelling` gives them.
LONGITUDE_NAMES = ("lon", "longitude", "long", "lng")
LATITUDE_NAMES = ("lat", "latitude")


def checked_coordinates(values: object, nodes: Sequence[Label], geographic: bool) -> Floats:
    """An (n, 2) array of (x, y) or (lon, lat), with NaN where a node has none."""
    try:
        points = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("coordinates must be pairs of numbers") from None
    if points.shape != (len(nodes), 2):
        raise InputError(f"coordinates must have the shape ({len(nodes)}, 2), not {points.shape}")
    for node in np.flatnonzero((np.abs(points) > MAX_AMOUNT).any(axis=1)).tolist():
        raise InputError(f"the coordinates of node {shown(nodes[node])} are not finite")
    if geographic:
        for node in np.flatnonzero(~are_degrees(points)).tolist():
            lon, lat = points[node]
            raise InputError(
                f"node {shown(nodes[node])} has longitude {lon:g} and latitude {lat:g}, which are "
                "not degrees; check their order, or give them as x and y"
            )
    points[np.isnan(points).any(axis=1)] = np.nan
    return points


def checked_line(value: Any) -> Floats:
    """None is a line without points."""
    try:
        points = np.array(() if value is None else value, np.float64)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(1)
    if points.size and (points.shape[1:] != (2,) or len(points) < 2):
        raise InputError(f"a line must be two or more pairs of numbers, not {shown(value)}")
    return points.reshape(-1, 2)


def checked_lines(values: Any, count: int, geographic: bool) -> Lines | None:
    """None where no link has a line."""
    if not np.iterable(values):
        raise InputError(f"lines must be a list, not {shown(values)}")
    lines = values if isinstance(values, Lines) else Lines.of([*map(checked_line, values)])
    if len(lines) != count:
        raise InputError(f"there are {len(lines)} lines for {count} links")
    is_sound = (np.abs(lines.points) <= MAX_AMOUNT).all(axis=1)
    if geographic:
        is_sound &= are_degrees(lines.points)
    for point in np.flatnonzero(~is_sound)[:1].tolist():
        fault = "in degrees" if geographic else "finite"
        raise InputError(f"the line of link {lines.line_of_point[point]} is not {fault}")
    return lines if len(lines.points) else None


def checked_area(value: Any) -> Any:
    """A Shapely geometry, from one or from anything like GeoJSON's."""
    import shapely
    from shapely.geometry import shape

    described = getattr(value, "__geo_interface__", value)
    try:
        area = shapely.force_2d(shape(dict(described))) if isinstance(described, Mapping) else None
    except (shapely.errors.ShapelyError, LookupError, TypeError, ValueError, AttributeError):
        area = None
    if area is None or area.is_empty:
        raise InputError(f"a risk's area must be a polygon or a line, not {shown(value)}")
    if not (np.abs(shapely.get_coordinates(area)) <= MAX_AMOUNT).all():
        raise InputError("the coordinates of a risk's area are not finite")
    return area


def all_pairs(count: int) -> NDArray[np.int32]:
    """(0, 1), (0, 2) ... (1, 2) ..."""
    return np.column_stack(np.triu_indices(count, 1)).astype(np.int32)

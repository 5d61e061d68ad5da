"""Sites' coordinates, and all pairs of sites."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.maps.ground import are_degrees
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


def all_pairs(count: int) -> NDArray[np.int32]:
    """(0, 1), (0, 2) ... (1, 2) ..."""
    return np.column_stack(np.triu_indices(count, 1)).astype(np.int32)

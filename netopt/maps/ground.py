"""Distances on the ground: in km on the globe, and otherwise in a plane's own unit."""

import math

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError

Floats = NDArray[np.float64]
EARTH_RADIUS_KM = 6371.0088


def are_degrees(points: Floats) -> NDArray[np.bool_]:
    """For each (lon, lat), whether it is on the globe or missing."""
    return ~((np.abs(points[:, 0]) > 360) | (np.abs(points[:, 1]) > 90))


def _on_unit_sphere(points: Floats) -> Floats:
    """NumPy's trigonometry rounds differently from one instruction set to the next, and a seed must
    give one result on all of them, so `math` is used."""
    radians = [(math.radians(lon), math.radians(lat)) for lon, lat in points.tolist()]
    return np.array(
        [
            (math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat))
            for lon, lat in radians
        ]
    )


def distances(points: Floats, ends: NDArray[np.int32], geographic: bool) -> Floats:
    """Euclidean lengths, or great-circle lengths in km; NaN where an end has no coordinates."""
    if geographic:
        points = _on_unit_sphere(points)
    squares = np.zeros(len(ends))
    for axis in points.T:
        squares += (axis[ends[:, 0]] - axis[ends[:, 1]]) ** 2
    straight: Floats = np.sqrt(squares)
    if not geographic:
        return straight
    half_chords = np.minimum(straight / 2, 1).tolist()
    half_angles: Floats = np.fromiter(map(math.asin, half_chords), np.float64, len(ends))
    return half_angles * (2 * EARTH_RADIUS_KM)


def come_near(
    points: Floats,
    ends: NDArray[np.int32],
    geographic: bool,
    centre: tuple[float, float],
    radius: float,
) -> NDArray[np.bool_]:
    """For each link, whether its straight line or great-circle arc comes within the radius."""

    def dot(u: Floats, v: Floats) -> Floats:
        products: Floats = (u * v).sum(axis=-1)
        return products

    if not geographic:
        start, span = points[ends[:, 0]] - centre, points[ends[:, 1]] - points[ends[:, 0]]
        along = np.clip(-dot(start, span), 0, dot(span, span)) / np.maximum(dot(span, span), 1e-300)
        return np.hypot(*(start + along[:, None] * span).T) <= radius  # type: ignore[no-any-return]
    if not are_degrees(np.array([centre])).all():
        raise InputError(f"the centre {centre} is not a longitude and a latitude")
    spot, sites = _on_unit_sphere(np.array([centre]))[0], _on_unit_sphere(points)
    angle = min(radius / EARTH_RADIUS_KM, math.pi)
    is_inside = dot(sites - spot, sites - spot) <= (2 * math.sin(angle / 2)) ** 2
    a, b = sites[ends[:, 0]], sites[ends[:, 1]]
    normal = np.cross(a, b)
    is_abreast = (dot(np.cross(a, spot), normal) > 0) & (dot(np.cross(spot, b), normal) > 0)
    reach = math.sin(min(angle, math.pi / 2)) * np.sqrt(dot(normal, normal))
    passes = is_abreast & (np.abs(dot(normal, spot)) <= reach)
    near: NDArray[np.bool_] = passes | is_inside[ends].any(axis=1)
    return near

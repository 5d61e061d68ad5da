"""Distances on the ground: in km on the globe, and otherwise in a plane's own unit."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netopt.maps.trigonometry import arcsine, sine_and_cosine

Floats = NDArray[np.float64]
Indices = NDArray[np.signedinteger[Any]]
EARTH_RADIUS_KM = 6371.0088


def are_degrees(points: Floats) -> NDArray[np.bool_]:
    """For each (lon, lat), whether it is on the globe or missing."""
    return ~((np.abs(points[:, 0]) > 360) | (np.abs(points[:, 1]) > 90))


def _on_unit_sphere(points: Floats) -> Floats:
    (sin_lon, sin_lat), (cos_lon, cos_lat) = sine_and_cosine(points.T)
    return np.column_stack((cos_lat * cos_lon, cos_lat * sin_lon, sin_lat))


def in_space(points: Floats, geographic: bool) -> Floats:
    """Points whose straight distances are nearly those on the ground. Their last digits may depend
    on the processor, so they serve to find what is near, and never as lengths."""
    if not geographic:
        return points
    lon, lat = np.radians(points).T
    across = np.cos(lat)
    on_sphere: Floats = np.column_stack((across * np.cos(lon), across * np.sin(lon), np.sin(lat)))
    return on_sphere * EARTH_RADIUS_KM


def dot(a: Floats, b: Floats) -> Floats:
    """Row by row."""
    products: Floats = np.einsum("ij,ij->i", a, b)
    return products


def apart(a: Floats, b: Floats, geographic: bool) -> Floats:
    """Row by row, by `in_space`."""
    spans = in_space(a, geographic) - in_space(b, geographic)
    found: Floats = np.sqrt(dot(spans, spans))
    return found


def short_way(a: Floats, b: Floats, geographic: bool) -> Floats:
    """From each of `a` to its row of `b`, across the date line where that is shorter."""
    spans = b - a
    if geographic:
        spans[:, 0] -= 360 * np.round(spans[:, 0] / 360)
    return spans


def wrapped(points: Floats) -> Floats:
    """With longitudes from -180 to 180."""
    turns = np.where(np.abs(points[:, 0]) > 180, np.round(points[:, 0] / 360), 0)
    return np.column_stack((points[:, 0] - 360 * turns, points[:, 1]))


def _chords(points: Floats, ends: NDArray[np.integer]) -> Floats:
    squares = np.zeros(len(ends))
    for axis in points.T:
        squares += (axis[ends[:, 0]] - axis[ends[:, 1]]) ** 2
    chords: Floats = np.sqrt(squares)
    return chords


def distances(points: Floats, ends: NDArray[np.integer], geographic: bool) -> Floats:
    """Euclidean lengths, or great-circle lengths in km; NaN where an end has no coordinates."""
    if not geographic:
        return _chords(points, ends)
    half_chords = np.minimum(_chords(_on_unit_sphere(points), ends) / 2, 1)
    return arcsine(half_chords) * (2 * EARTH_RADIUS_KM)


def system_distances(points: Floats, ends: NDArray[np.integer], geographic: bool) -> Floats:
    """As `distances`, but for last digits: these are the C library's, which stored checkpoints and
    journals have in their fingerprints."""
    if not geographic:
        return _chords(points, ends)

    def each(function: Callable[[float], float], values: Floats) -> Floats:
        return np.fromiter(map(function, values.tolist()), float, len(values))

    lon, lat = points.T * (math.pi / 180)
    across = each(math.cos, lat)
    on_sphere = across * each(math.cos, lon), across * each(math.sin, lon), each(math.sin, lat)
    half_chords = np.minimum(_chords(np.column_stack(on_sphere), ends) / 2, 1)
    return each(math.asin, half_chords) * (2 * EARTH_RADIUS_KM)


def come_near(
    points: Floats,
    ends: NDArray[np.int32],
    geographic: bool,
    centre: tuple[float, float],
    radius: float,
) -> NDArray[np.bool_]:
    """For each link, whether its straight line or great-circle arc comes within the radius."""

    def inner(u: Floats, v: Floats) -> Floats:
        """Unlike `dot`, it rounds in the same way on every processor."""
        products: Floats = (u * v).sum(axis=-1)
        return products

    if not geographic:
        start, span = points[ends[:, 0]] - centre, points[ends[:, 1]] - points[ends[:, 0]]
        along = np.clip(-inner(start, span), 0, inner(span, span)) / np.maximum(
            inner(span, span), 1e-300
        )
        return np.hypot(*(start + along[:, None] * span).T) <= radius  # type: ignore[no-any-return]
    spot, sites = _on_unit_sphere(np.array([centre]))[0], _on_unit_sphere(points)
    angle = min(radius / EARTH_RADIUS_KM, math.pi)
    is_inside = inner(sites - spot, sites - spot) <= (2 * math.sin(angle / 2)) ** 2
    a, b = sites[ends[:, 0]], sites[ends[:, 1]]
    normal = np.cross(a, b)
    is_abreast = (inner(np.cross(a, spot), normal) > 0) & (inner(np.cross(spot, b), normal) > 0)
    reach = math.sin(min(angle, math.pi / 2)) * np.sqrt(inner(normal, normal))
    passes = is_abreast & (np.abs(inner(normal, spot)) <= reach)
    near: NDArray[np.bool_] = passes | is_inside[ends].any(axis=1)
    return near

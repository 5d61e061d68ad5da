"""Settles what a layer's coordinates are, and brings them to degrees where it can."""

from __future__ import annotations

import numpy as np

from netopt.errors import InputError
from netopt.io.contents import Contents, Frame
from netopt.io.options import Options
from netopt.io.readers.maps.layer import Layer
from netopt.maps.ground import are_degrees
from netopt.maps.projection import Projection, is_degrees
from netopt.maps.shapes import Shapes
from netopt.model.checks import MAX_AMOUNT, Floats

PLANE = "plane"
# Coordinates this large are likelier a projection's than a drawing's.
_PROJECTED = 10_000
_REMEDY = "give the right one with --crs, such as --crs EPSG:32737, or --crs plane"


def _seem_swapped(points: Floats) -> bool:
    return bool((np.abs(points) <= (90, 180)).all() and (points % 1).any())


def _misfit(crs: str, points: Floats) -> str:
    if crs.casefold() == PLANE:
        return ""
    if not is_degrees(crs):
        projection = Projection(crs)
        fault = projection.misfit(points)
        return fault and f"the coordinates cannot be in the CRS {projection.name!r}: {fault}"
    if (is_on_globe := are_degrees(points)).all():
        return ""
    x, y = points[is_on_globe.argmin()]
    swap = ", unless longitude and latitude are swapped" * _seem_swapped(points)
    return f"coordinates such as {x:.9g}, {y:.9g} cannot be degrees{swap}"


def _in_crs(shapes: Shapes, crs: str) -> tuple[Shapes, Frame]:
    if crs.casefold() == PLANE or is_degrees(crs):
        return shapes, Frame(is_degrees(crs))
    projection = Projection(crs)
    if projection.is_local:
        return shapes, Frame(False, km=projection.km)
    moved = shapes.transformed(projection.in_degrees, projection.straight_step)
    if not np.isfinite(moved.vertices()[0]).all():
        raise InputError(f"some coordinates cannot be in the CRS {projection.name!r}; {_REMEDY}")
    return moved, Frame(True, crs if projection.km else "")


def framed(layer: Layer, options: Options, found: Contents) -> tuple[Shapes, Frame | None]:
    """The user's CRS serves where the file has none that fits. Degrees need no stating."""
    points, owners = layer.shapes.vertices()
    if not len(points):
        return layer.shapes, None
    for at in np.flatnonzero(~(np.abs(points) <= MAX_AMOUNT).all(axis=1))[:1].tolist():
        raise layer.table.error(owners[at], "its coordinates are not finite")
    given, own = options.crs, layer.crs or "EPSG:4326"
    try:
        fault = _misfit(own, points)
    except InputError:
        if not given:
            raise
        fault = "unknown"
    # A given CRS that is no projection tells what small coordinates are, too.
    is_for_small = given and not layer.crs and not _misfit(given, points)
    if given and (fault or is_for_small):
        found.heeded.add("crs")
        if fault := _misfit(given, points):
            raise InputError(f"--crs: {fault}")
        return _in_crs(layer.shapes, given)
    if not fault:
        return _in_crs(layer.shapes, own)
    if layer.crs:
        raise InputError(f"{fault}, though the file says so; {_REMEDY}")
    found.decisions.append(
        "the coordinates are not degrees, and were taken as points on a plane; --crs names their "
        "projection"
    )
    doubt = (
        f"{fault}, and the file names no projection, so the lengths are not known; give it with "
        "--crs, such as --crs EPSG:32737, or a plane's unit with --unit length=m, or --crs plane"
    )
    is_doubtful = np.abs(points).max() >= _PROJECTED or _seem_swapped(points)
    return layer.shapes, Frame(False, doubt=doubt * bool(is_doubtful))

"""Brings tables of x and y into the frame of the map that they come with."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from netopt.errors import InputError, located
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import AXES
from netopt.io.cells.units import Unit
from netopt.io.contents import LINKS, RISKS, SITES
from netopt.io.readers.maps.frames import PLANE
from netopt.maps.ground import are_degrees
from netopt.maps.projection import Projection, is_degrees


def _to_degrees(reading: Reading, crs: str) -> bool:
    """A CRS that the user did not give is the map's, and may be passed over."""
    table = reading.table
    points = np.column_stack([reading.values.numbers(axis) for axis in AXES[1]])
    is_given, is_blank = crs == reading.options.crs, np.isnan(points).any(axis=1)
    projection = None if is_degrees(crs) else Projection(crs)
    fault = projection.misfit(points) if projection else ""
    if projection and not (fault or projection.is_local):
        points[~is_blank] = projection.in_degrees(points[~is_blank])
        if "radius" in table and not reading.km_per_length("radius") and projection.km:
            reading.assume_unit("radius", Unit(km=projection.km))
    elif (fault and is_given) or (is_given and not are_degrees(points).all()):
        raise InputError(f"--crs: x and y cannot be in it: {fault or 'they are not degrees'}")
    elif not are_degrees(points).all() or (projection and projection.is_local):
        return False
    name = "degrees" if fault or not projection else repr(projection.name)
    headings = [table.heading(axis) for axis in AXES[1]]
    if not is_given:
        reading.decisions.append(
            f"{' and '.join(headings)} were taken to be in {name}, like the map"
        )
    for axis, degrees, values in zip(AXES[1], AXES[0], points.T, strict=True):
        table.roles[degrees] = table.roles.pop(axis)
        table.columns[table.roles[degrees]] = values
    table.frame = None
    return True


def into_frame(readings: Mapping[str, Reading], given: str | None) -> bool:
    """Returns whether the CRS that the user gave was of use."""
    frames = [r.table.frame for kind in (LINKS, SITES) if (r := readings.get(kind))]
    frame = next((frame for frame in frames if frame and frame.geographic), None)
    crs, is_used = given or (frame and (frame.crs or "EPSG:4326")), False
    for reading in filter(None, map(readings.get, (SITES, RISKS))):
        table = reading.table
        is_on_plane = "x" in table and "y" in table and not ("lon" in table and "lat" in table)
        # Nothing says that the centres of risks on a plane were meant as degrees.
        if crs and is_on_plane and (given or table.kind == SITES or not is_degrees(crs)):
            with located(table.origin):
                is_used |= crs.casefold() == PLANE or _to_degrees(reading, crs)
    return is_used


def refuse_unknown_scale(readings: Mapping[str, Reading]) -> None:
    """Metres that are taken for km make every price and rate a thousand times too high."""
    links = readings.get(LINKS)
    for reading in filter(None, map(readings.get, (LINKS, SITES))):
        is_needed = reading.options.for_design or (links and links.fails_by_length)
        frame = reading.table.frame
        if frame and frame.doubt and is_needed and not (links and "length" in links.table):
            raise InputError(f"{reading.table.origin}: {frame.doubt}")

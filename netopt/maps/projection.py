"""From a coordinate reference system (CRS) to longitudes and latitudes."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from netopt.errors import InputError, require
from netopt.maps.ground import Floats, are_degrees

# WGS 84, and the datums that are within a metre or two of it.
_DEGREES = re.compile(
    r"(EPSG:)?(4326|4979|4258|4269)$|(OGC:)?CRS:?84h?$|WGS ?84$|"
    r'GEOGC(RS|S)\["(GCS_WGS_1984|WGS 84)"',
    re.I,
)
_URN = re.compile(
    r"(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)(\w+)[:/](?:[\d.]*[:/])?(\w+)",
    re.I,
)
# PROJ would open the files that these name.
_NAMES_A_FILE = re.compile(r"(grids|init|file|model) *=(?! *(@null|epsg:\d))|PARAMETERFILE", re.I)
# In degrees. A projection is often used somewhat beyond its area.
_MARGIN = 20
# In km: a line this long, straight in a projection, is within a metre of the shortest way.
_STRAIGHT = 5
_DECIMALS = 9


def _short_name(crs: str) -> str:
    found = _URN.fullmatch(crs.strip())
    return f"{found[1].upper()}:{found[2]}" if found else crs.strip()


def is_degrees(crs: str) -> bool:
    """Whether it needs no conversion."""
    return bool(_DEGREES.match(_short_name(crs)))


class Projection:
    """`km` is the unit of its axes, unless those are angles. One that `is_local` is a plane."""

    def __init__(self, crs: str) -> None:
        crs = _short_name(crs)
        quoted = re.search(r'"([^"]*)"', crs)
        self.name = (quoted[1] if quoted else crs)[:60]
        if _NAMES_A_FILE.search(crs):
            raise InputError(f"the CRS {self.name!r} names another file; give its code with --crs")
        pyproj = require("pyproj", "gis", f"a map in the CRS {self.name!r}")
        try:
            self._system: Any = pyproj.CRS.from_user_input(
                re.sub(r"(?i)^\+init=(\S+)$", r"\1", crs)
            )
            self.is_local = bool(self._system.is_engineering)
            if not (self.is_local or self._system.is_projected or self._system.is_geographic):
                raise InputError(f"the CRS {self.name!r} is not that of a map")
            if not self.is_local:
                self._to_degrees = pyproj.Transformer.from_crs(self._system, 4326, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"the CRS {self.name!r} is not known; --crs takes a code such as EPSG:32737"
            ) from None
        metres = self._system.axis_info[0].unit_conversion_factor
        self.km: float | None = None if self._system.is_geographic else metres / 1000
        self.straight_step = _STRAIGHT / self.km if self.km else np.inf

    def in_degrees(self, points: Floats) -> Floats:
        """Rounded, so that the system's last digits stay out of the lengths."""
        converted = self._to_degrees.transform(*(axis.tolist() for axis in points.T))
        return np.column_stack(converted).round(_DECIMALS) if len(points) else points

    def misfit(self, points: Floats) -> str:
        """Why these coordinates cannot be in it, if so."""
        points = points[~np.isnan(points[:, 0])]
        if self.is_local or not len(points):
            return ""
        if self.km and (np.abs(points) <= (180, 90)).all() and (points % 1).any():
            return "they look like degrees"
        some = points[np.concatenate((points.argmin(axis=0), points.argmax(axis=0)))]
        places = self.in_degrees(some)
        if not (np.isfinite(places).all() and are_degrees(places).all()):
            return "they are not on the globe"
        if area := self._system.area_of_use:
            width = (area.east - area.west) % 360 or 360
            lon, lat = places.T
            is_far = (lat < area.south - _MARGIN) | (lat > area.north + _MARGIN)
            if (is_far | ((lon - area.west + _MARGIN) % 360 > width + 2 * _MARGIN)).all():
                return "they lie far outside the area that it is for"
        return ""

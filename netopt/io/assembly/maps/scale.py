"""A map's unit, and the distances that users give and are told."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netopt.errors import InputError
from netopt.io.keywords import Distance
from netopt.maps.junctions import Tolerance
from netopt.model.checks import Floats

_USUAL_SNAP_KM = 0.002
# Hand-drawn backbones miss their junctions by up to this.
_WIDEST_MISS_KM = 2
# Of its extent, the same two for a plane without a unit.
_USUAL_SNAP, _WIDEST_MISS = 1e-4, 0.02


class Scale(NamedTuple):
    """`km` is the size of the unit in which the map is measured, which is 1 on the globe."""

    geographic: bool
    km: float | None

    def of(self, distance: Distance, flag: str) -> float:
        if distance.km is None:
            return distance.number / (1000 if self.geographic else 1)
        if self.km is None:
            raise InputError(
                f"the map is a plane without a unit; give {flag} as a bare number, or the unit "
                "with --unit length=UNIT"
            )
        return distance.number * distance.km / self.km

    def tolerance(self, snap: Distance | None, points: Floats) -> Tolerance:
        usual = _USUAL_SNAP_KM / self.km if self.km else min(2, _USUAL_SNAP * _extent(points))
        given = usual if snap is None else self.of(snap, "--snap")
        return Tolerance(given, min(given, usual))

    def widest_miss(self, points: Floats) -> float:
        return _WIDEST_MISS_KM / self.km if self.km else _WIDEST_MISS * _extent(points)

    def text(self, length: float, above: bool = False) -> str:
        """In two digits. With `above` it is a little more, and spelt as a flag takes it."""
        size, unit = (length, "") if self.km is None else (length * self.km, " km")
        if unit and size < 1:
            size, unit = size * 1000, " m"
        step = 10.0 ** (math.floor(math.log10(size or 1)) - 1)
        steps = math.floor(size * 1.001 / step) + 1 if above else round(size / step)
        return f"{steps * step:.12g}{unit.strip() if above else unit}"


def refuse_two_frames(sites_in_degrees: bool, lines_in_degrees: bool, lines_are: str) -> None:
    if sites_in_degrees != lines_in_degrees:
        kinds = "on a plane", "in degrees"
        raise InputError(
            f"the sites are {kinds[sites_in_degrees]} and the {lines_are} "
            f"{kinds[lines_in_degrees]}; --crs names the plane's projection, such as --crs "
            "EPSG:32737"
        )


def _extent(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max()) if len(points) else 0

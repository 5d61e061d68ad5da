"""The one unit that a network's lengths have, and prices and rates in that unit.

Lengths stay in the unit that their file gives them. A price or a rate that names a unit is
converted to that; one that names none is for each unit of length.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import spelling
from netopt.io.cells.units import length_name, unit_in
from netopt.maps.ground import distances
from netopt.model.checks import Floats, shown
from netopt.model.network import Network, changed

_CHANGE = "--unit length=UNIT changes this"
_SAMPLE = 500
# In km of length for each km between the ends: a route is no shorter, and seldom far longer.
_USUAL_DETOURS = 0.95, 3.0
# What a stated length may be, for each km that is drawn.
_IN_A_KM = {"km": (0.75, 3), "m": (750, 2500), "ft": (2900, 5000), "mi": (0.59, 0.7)}
_DEGREES_A_KM = 0.0085, 0.025
# The share of the lines that must agree on a unit.
_MOST_LINES = 0.7


def plane_unit(reading: Reading) -> float | None:
    """In km, for a table of sites with x and y."""
    table = reading.table
    stated = {reading.km_per_length(axis) for axis in "xy"} - {None}
    if len(stated) > 1:
        raise InputError("x and y have different units")
    if stated or not spelling(table.heading("x")).startswith("easting"):
        return next(iter(stated), None)
    return unit_in("m").km


def coordinate_unit(sites: Network) -> float | None:
    """In km: that of the distances between sites whose links are still to be read."""
    return 1 if sites.geographic else sites.km_per_length


def unit_of_lengths(
    reading: Reading, sites: Network, ends: NDArray[np.int32], stated: Floats | None
) -> float | None:
    """Lengths without a unit are metres where the coordinates show that."""
    own = coordinate_unit(sites)
    if stated is None:
        return own
    if (km := reading.km_per_length()) or not own or sites.coordinates is None:
        return km
    some = slice(None, None, 1 + len(ends) // _SAMPLE)
    straight = distances(sites.coordinates, ends[some], sites.geographic) * own
    is_known = (straight > 0) & (stated[some] > 0)
    ratio = np.median(stated[some][is_known] / straight[is_known]) if is_known.any() else 0
    least, most = _USUAL_DETOURS
    if least <= ratio / 1000 <= most:
        reading.decisions.append(f"by the coordinates, the lengths are in metres; {_CHANGE}")
        return 1e-3
    return 1 if least <= ratio <= most else None


def along_lines(
    reading: Reading, sites: Network, measured: Floats, stated: Floats | None
) -> tuple[Floats, float | None]:
    """The lengths of a map's links, and their unit, which is the map's own where it has one."""
    own, km = coordinate_unit(sites), reading.km_per_length()
    if stated is None:
        return measured, own
    is_known = (measured > 0) & (stated > 0)
    if own and not km and is_known.any():
        ratios = stated[is_known] / measured[is_known] / own
        heading = shown(reading.table.heading("length"))

        def fits(least: float, most: float) -> bool:
            return bool(((least <= ratios) & (ratios <= most)).mean() >= _MOST_LINES)

        if sites.geographic and fits(*_DEGREES_A_KM):
            reading.decisions.append(f"{reading.drop('length')[0]} is in degrees, and is not used")
            return measured, own
        name = next((name for name, band in _IN_A_KM.items() if fits(*band)), None)
        km = unit_in(name).km if name else own
        if not name:
            reading.decisions.append(
                f"{heading} is about {np.median(ratios) * own:.3g} times the length of the lines, "
                f"and was taken as {length_name(own)}; {_CHANGE}"
            )
        elif km != own:
            reading.decisions.append(f"by the lines, {heading} is in {name}; {_CHANGE}")
    if own and km:
        stated = stated * (km / own)
    return np.where(np.isnan(stated), measured, stated), own or km


def with_gaps_measured(
    sites: Network, ends: NDArray[np.int32], stated: Floats, km_per_length: float | None
) -> Floats:
    """What is NaN comes from the coordinates, if they can tell."""
    lengths, unstated, own = stated.copy(), np.isnan(stated), coordinate_unit(sites)
    if sites.coordinates is not None:
        measured = distances(sites.coordinates, ends[unstated], sites.geographic)
        lengths[unstated] = measured * own / km_per_length if own and km_per_length else measured
    return lengths


def assumed_unit(price_km: float | None, rate_km: float | None, decisions: list[str]) -> float:
    """For lengths that have none: the unit that the prices name, or else the km."""

    def base(km: float) -> float:
        """Of "per 1000 km" or "per 100 miles"."""
        named = [unit_in(name).km or 1 for name in ("km", "m", "mi", "ft")]
        tens = [size for size in named if km >= size and np.log10(km / size).round(9) % 1 == 0]
        return tens[0] if tens else km

    km = base(price_km) if price_km else 1
    if price_km and rate_km and base(rate_km) != km:
        raise InputError(
            f"the prices are by the {length_name(km)} and the failure rates by the "
            f"{length_name(base(rate_km))}, but the lengths have no unit; give it with --unit "
            "length=UNIT"
        )
    decisions.append(f"the lengths have no unit, and were taken as {length_name(km)}; {_CHANGE}")
    return km


def note_bare_figure(what: str, km_per_length: float | None, decisions: list[str]) -> None:
    """Whoever gives a figure for each unit of length is likely to mean the km."""
    if km_per_length not in (None, 1):
        decisions.append(
            f"{what} was taken to be for each {length_name(km_per_length or 1)} of length, not for "
            "each km"
        )


def with_unit(
    network: Network, price_km: float | None, rate_km: float | None, decisions: list[str]
) -> Network:
    """A unit is settled only if a price or a rate needs one."""
    if network.km_per_length or not (price_km or rate_km):
        return network
    if network.geographic:
        return changed(network, km_per_length=1)
    return changed(network, km_per_length=assumed_unit(price_km, rate_km, decisions))

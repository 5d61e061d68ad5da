"""A table's failure rates and repair times, as failures a year and hours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.io.cells.given_rates import GivenRates
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import CHANCES
from netopt.io.cells.units import RATE_ROLES, Unit
from netopt.io.contents import LINK_TYPES, LINKS, SITES
from netopt.model.checks import Floats, shown
from netopt.model.rates import HOURS_A_YEAR, availability

# Without a unit, a rate outside these is as likely to be one an hour, or FIT.
_USUAL_YEARLY_RATES = 1e-4, 100
# And an MTBF below this is as likely to be in years.
_LEAST_USUAL_MTBF = 100
# Of the unavailability: how near a reliability must be to its rates' to be the same figure.
_ALIKE = 0.1


class Rates(NamedTuple):
    """By row, with 0 for none. `km` is the length that a unit rate is for; None means one unit."""

    failure_rate: Floats
    unit_failure_rate: Floats
    repair_hours: Floats
    km: float | None

    @property
    def fails(self) -> NDArray[np.bool_]:
        return (self.failure_rate > 0) | (self.unit_failure_rate > 0)

    def per_length(self, km_per_length: float | None) -> Floats:
        return self.unit_failure_rate * ((km_per_length or 1) / self.km if self.km else 1)


def _unclear(reading: Reading, role: str, example: str) -> InputError:
    prefix = {SITES: "site_", LINKS: "", LINK_TYPES: ""}.get(reading.table.kind, "risk_")
    return InputError(
        f"the unit of {shown(reading.table.heading_with_unit(role))} is not clear; put it in the "
        f"heading, or give it such as --unit {prefix}{role}={example}"
    )


def _unit(reading: Reading, role: str, example: str) -> Unit:
    """A heading that the user chose may hold any words, but not in its brackets."""
    unit, heading = reading.unit_of(role), reading.table.heading_with_unit(role)
    is_stated = "(" in heading or "[" in heading or unit.hours or unit.km
    if (unit.unknown and is_stated) or (unit.scale != 1 and not unit.hours):
        raise _unclear(reading, role, example)
    return unit


def _assume(reading: Reading, role: str, unit: str) -> None:
    """netopt's own names have their units."""
    if (heading := reading.table.heading(role)) != role or role == "mtbf":
        reading.decisions.append(
            f"{shown(heading)} has no unit, and was taken as {unit}; "
            f"--unit {role}=UNIT changes this"
        )


def _hours(reading: Reading, role: str) -> Floats:
    numbers, own_hours = reading.values.quantities(role, "hours")
    bare = numbers[np.isnan(own_hours) & ~np.isnan(numbers)]
    unit = _unit(reading, role, "hours") if bare.size else reading.unit_of(role)
    if unit.km and role == "repair_hours":
        raise _unclear(reading, role, "hours")
    if bare.size and not unit.hours:
        other = "mtbf" if role == "repair_hours" else "repair_hours"
        beside = reading.unit_of(other).hours if other in reading.table else None
        if beside not in (None, 1) or (role == "mtbf" and np.median(bare) < _LEAST_USUAL_MTBF):
            raise _unclear(reading, role, "years" if role == "mtbf" else "hours")
        _assume(reading, role, "hours")
    return numbers * np.nan_to_num(own_hours, nan=(unit.hours or 1) * unit.scale)


def _yearly(reading: Reading, role: str) -> tuple[Floats, Unit]:
    if role == "mtbf":
        hours = _hours(reading, role)
        for row in np.flatnonzero(hours < 1e-90)[:1].tolist():
            raise reading.table.error(row, "the MTBF must be greater than 0")
        return HOURS_A_YEAR / hours, reading.unit_of(role)
    rates, unit = reading.values.amounts(role), _unit(reading, role, "1/year")
    if not unit.hours and (rates > 0).any():
        least, most = _USUAL_YEARLY_RATES
        is_usual = (role != "failure_rate" or least <= np.nanmax(rates)) and np.nanmedian(
            rates
        ) < most
        if not is_usual and reading.table.heading(role) != role:
            raise _unclear(reading, role, "FIT")
        _assume(reading, role, "failures a year")
    return rates * unit.a_year, unit


def _columns(reading: Reading, given: GivenRates) -> dict[str, tuple[Floats, float | None]]:
    """The fixed rate and the one by length, each with its length."""
    table = reading.table
    found: dict[str, tuple[Floats, float | None]] = {}
    for role in (role for role in RATE_ROLES if role in table and role != "repair_hours"):
        rates, unit = _yearly(reading, role)
        name = "unit_failure_rate" if unit.km or role == "unit_failure_rate" else "failure_rate"
        if name == "unit_failure_rate" and table.kind == SITES:
            raise InputError(f"{shown(table.heading(role))} is for a length, and sites have none")
        if getattr(given, name) is not None:
            flag = f"--{'node-' * (table.kind == SITES)}{name.replace('_', '-')}"
            reading.decisions.append(f"{flag} takes the place of {reading.drop(role)[0]}")
        elif name in found:
            # An MTBF and its own reciprocal often stand side by side.
            for row in np.flatnonzero(np.abs(found[name][0] / rates - 1) > _ALIKE)[:1].tolist():
                raise table.error(
                    row,
                    f"{shown(table.heading(role))} and the failure rate do not agree; "
                    f"--column {role}= leaves it out",
                )
            found[name] = np.where(np.isnan(found[name][0]), rates, found[name][0]), found[name][1]
        else:
            found[name] = rates, unit.km
    for name in ("failure_rate", "unit_failure_rate"):
        if (rate := getattr(given, name)) is not None:
            found[name] = np.full(table.size, rate), given.km
    return found


def read_rates(reading: Reading) -> Rates | None:
    """NaN stands in `failure_rate` where a row has no rate of either kind."""
    table, given = reading.table, reading.given
    has_repair = "repair_hours" in table or given.repair_hours is not None
    if not (given.has_rate or any(role in table for role in RATE_ROLES[:-1])):
        reading.drop("repair_hours")
        return None
    if not has_repair and not given.has_rate and table.roles.keys() & set(CHANCES):
        headings = " and ".join(reading.drop(*RATE_ROLES))
        reading.decisions.append(f"{headings} is not used, since there is no repair time")
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        found = _columns(reading, given)
    hours = np.full(table.size, np.nan)
    if given.repair_hours is not None and not given.is_fallback:
        for heading in reading.drop("repair_hours"):
            reading.decisions.append(f"the repair time that was given takes the place of {heading}")
    elif "repair_hours" in table:
        hours = _hours(reading, "repair_hours")
    nothing = np.full(table.size, np.nan), None
    (fixed, _), (by_length, km) = (found.get(name, nothing) for name in Rates._fields[:2])
    fixed = np.where(np.isnan(by_length), fixed, np.nan_to_num(fixed))
    rates = Rates(fixed, np.nan_to_num(by_length), hours, km)
    if given.repair_hours is not None and (np.isnan(hours) & rates.fails).any():
        hours[np.isnan(hours)] = given.repair_hours
        if given.is_fallback:
            reading.decisions.append(f"{table.kind} without a repair time take --repair-hours")
    for row in np.flatnonzero(rates.fails & ~(hours > 0))[:1].tolist():
        flag = "--node-repair-hours" if table.kind == SITES else "--repair-hours"
        cause = "there is a failure rate, but no repair time"
        raise table.error(row, f"{cause}; give a column such as 'MTTR (h)', or {flag}")
    return rates._replace(repair_hours=np.nan_to_num(hours))


def own_reliabilities(
    reading: Reading, p: Floats | None, rates: Floats, hours: Floats, rows: NDArray[np.intp]
) -> Floats:
    """What multiplies the rates' availability; NaN where a row has neither.

    A table that has both often only states the one figure twice.
    """
    stated = np.full(len(rates), np.nan) if p is None else p.copy()
    both = np.flatnonzero((stated < 1) & (rates > 0))
    derived = availability(rates[both], hours[both])
    agrees = np.abs(stated[both] - derived) <= _ALIKE * (1 - derived)
    for decimals in range(3, 12):
        agrees |= np.abs(derived.round(decimals) - stated[both]) < 1e-15
    kind = reading.table.kind
    if 2 * agrees.sum() > len(both) and not reading.given.has_rate:
        for at in np.flatnonzero(~agrees)[:1].tolist():
            raise reading.table.error(
                rows[both[at]],
                f"the reliability is {stated[both[at]]}, but the rate gives {derived[at]:.9g}, "
                "while they agree in most rows; --column reliability= leaves the reliabilities out",
            )
        if (np.abs(stated[both] - derived) > 1e-15).any():
            reading.decisions.append(f"the {kind}' reliabilities only repeat their rates")
        stated[both] = 1
    elif len(both):
        reading.decisions.append(
            f"the {kind}' own reliabilities multiply those that the rates give, so outages cannot "
            "be counted; --column reliability= leaves them out"
        )
    return np.where(np.isnan(stated) & ~np.isnan(rates), 1, stated)

"""Link types, from a table or from the text of a flag."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from netopt.errors import InputError, located
from netopt.io.cells.numbers import parse_number
from netopt.io.cells.rates import own_reliabilities, read_rates
from netopt.io.cells.reading import Reading
from netopt.io.cells.units import price_unit
from netopt.io.documents.problem import type_from
from netopt.model import checks
from netopt.model.checks import Floats, shown
from netopt.model.link_type import LinkType, type_arguments


class Menu(NamedTuple):
    """The lengths, in km, that the types' unit costs and unit rates are for; None for one unit."""

    types: list[LinkType]
    price_km: float | None = None
    rate_km: float | None = None

    def for_lengths_of(self, km_per_length: float | None) -> list[LinkType]:
        def converted(kind: LinkType) -> LinkType:
            arguments = type_arguments(kind)
            for key, km in (("unit_cost", self.price_km), ("unit_failure_rate", self.rate_km)):
                if km and km_per_length and key in arguments:
                    arguments[key] *= km_per_length / km
            return LinkType(**arguments)

        return list(map(converted, self.types))


def _prices(reading: Reading) -> tuple[Floats, Floats, float | None]:
    """The unit costs, the fixed costs, and the length that the first are for."""
    table = reading.table
    roles = "unit_cost" if "unit_cost" in table else "cost", "fixed_cost"
    unit_costs, fixed_costs = (
        reading.values.amounts(role) if role in table else np.zeros(table.size) for role in roles
    )
    fixed_costs = np.nan_to_num(fixed_costs)
    if roles[0] not in table:
        return unit_costs, fixed_costs, None
    unit = reading.unit_of(roles[0])
    fixed_scale = price_unit(table.heading_with_unit(roles[1])).scale if roles[1] in table else None
    if fixed_scale not in (None, unit.scale):
        headings = " and ".join(shown(table.heading(role)) for role in roles)
        reading.decisions.append(f"{headings} differ in scale, so all costs are in whole units")
        return unit_costs * unit.scale, fixed_costs * (fixed_scale or 1), unit.km
    return unit_costs, fixed_costs, unit.km


def read_link_types(reading: Reading) -> Menu:
    """A column called plain `cost` is the cost for each unit of length."""
    table = reading.table
    if "unit_cost" in table:
        table.roles.pop("cost", None)
    if "type" in table:
        table.roles.pop("name", None)
    checks.within_limit(table.size, checks.MAX_LINK_TYPES, "link types")
    chances = reading.values.reliabilities(reading.decisions)
    unit_costs, fixed_costs, price_km = _prices(reading)
    by_type = {"unit_cost": unit_costs, "fixed_cost": fixed_costs}
    if rates := read_rates(reading):
        fixed = np.where(rates.unit_failure_rate > 0, 0, rates.failure_rate)
        rows = np.arange(table.size)
        chances = own_reliabilities(reading, chances, fixed, rates.repair_hours, rows)
        by_type["failure_rate"] = np.nan_to_num(rates.failure_rate)
        by_type["unit_failure_rate"] = rates.unit_failure_rate
        by_type["repair_hours"] = rates.repair_hours * rates.fails
    if chances is None:
        raise InputError("the link types have no reliability")
    names = next((table[r] for r in ("type", "name") if r in table), [""] * table.size)
    types = []
    for row, (chance, name) in enumerate(zip(chances.tolist(), names, strict=True)):
        given = {key: float(column[row]) for key, column in by_type.items()}
        if math.isnan(chance) or math.isnan(given["unit_cost"]):
            lacking = "reliability" if math.isnan(chance) else "cost"
            raise table.error(row, f"the link type has no {lacking}")
        types.append(LinkType(chance, name=name, **given))
    return Menu(types, price_km, rates.km if rates else None)


def parse_link_type(text: str, repair_hours: float | None = None) -> LinkType:
    """RELIABILITY:UNIT_COST[:FIXED_COST[:NAME]], or LinkType's arguments as KEY=VALUE,KEY=VALUE."""
    with located(f"link type {shown(text)}"):
        if re.match(r"\s*[\w-]+\s*=", text):
            pairs = (part.partition("=") for part in re.split(r",(?=\s*[\w-]+\s*=)", text))
            return type_from(
                {key.replace("-", "_"): v.strip() for key, _, v in pairs}, repair_hours
            )
        parts = [part.strip() for part in text.split(":", 3)]
        if len(parts) < 2:
            raise InputError("write it as RELIABILITY:UNIT_COST, for example 0.96:333")
        names = ("the reliability", "the unit cost", "the fixed cost")
        numbers = [
            parse_number(part or "0", None if "," in part else ".", name)
            for part, name in zip(parts, names, strict=False)
        ]
        return LinkType(*numbers, *parts[3:])  # type: ignore[arg-type]

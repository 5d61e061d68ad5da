"""What it costs to dig along each route: by its own price, by its class, or by the link types."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from netopt.errors import InputError, did_you_mean
from netopt.io.assembly.links import Linked
from netopt.io.cells.numbers import parse_number
from netopt.io.cells.reading import Reading
from netopt.io.cells.units import price_unit
from netopt.io.cells.values import is_missing
from netopt.model import checks
from netopt.model.checks import Floats, shown

_FORBIDDEN = ("forbidden", "forbid", "no", "never", "inf")
ClassCosts = Mapping[str, float | str | None] | list[str] | tuple[str, ...] | str


def checked_class_costs(given: Any) -> dict[str, float]:
    """From a mapping or from texts such as "track=0.6". A forbidden class's factor is infinite."""
    pairs = list(given.items()) if isinstance(given, Mapping) else []
    texts = given if np.iterable(given) and not isinstance(given, str) else [given]
    for text in [] if isinstance(given, Mapping) else texts:
        if not isinstance(text, str) or "=" not in text:
            raise InputError(f"write a class's cost as CLASS=FACTOR, not {shown(text)}")
        pairs.append(text.rpartition("=")[::2])
    factors = {}
    for name, factor in pairs:
        what, word = f"the cost of the class {shown(name)}", str(factor).strip().casefold()
        if factor is None or word in _FORBIDDEN:
            number = math.inf
        else:
            is_text = isinstance(factor, str)
            number = checks.amount(parse_number(word, ".", what) if is_text else factor, what)
        factors[str(name).strip().casefold()] = number
    return factors


def class_factors(reading: Reading, factors: Mapping[str, float]) -> Floats:
    """By row."""
    table = reading.table
    if not factors:
        reading.drop("class")
        return np.ones(table.size)
    if "class" not in table:
        raise InputError(
            "--class-cost needs the routes' classes; --column class=HEADING names their attribute"
        )
    classes = ["" if is_missing(cell) else str(cell).strip().casefold() for cell in table["class"]]
    known = sorted({*classes} - {""})
    for name in factors.keys() - {*known}:
        hint = did_you_mean(name, known) or f"; there are {shown(known)}"
        reading.decisions.append(f"no route has the class {shown(name)}{hint}")
    return np.array([factors.get(name, 1) for name in classes], float)


def own_prices(reading: Reading, linked: Linked, lengths: Floats) -> Floats:
    """By link: its share of its route's price, or NaN."""
    table, network = reading.table, linked.network
    prices = linked.by_role.get("cost", np.full(len(lengths), np.nan))
    if "unit_cost" not in table:
        return prices
    unit = price_unit(reading.given_unit("unit_cost") or table.heading_with_unit("unit_cost"))
    if unit.km and not network.km_per_length:
        raise InputError(
            f"{shown(table.heading('unit_cost'))} is by length, but the map has no unit; give it "
            "with --unit length=UNIT"
        )
    scale = unit.scale * ((network.km_per_length or 1) / unit.km if unit.km else 1)
    by_length = reading.values.amounts("unit_cost")[linked.layout.rows] * scale * lengths
    return np.where(np.isnan(prices), by_length, prices)


def apply_prices(arguments: dict[str, Any]) -> None:
    """Once the link types have the unit of the lengths. A route's own price takes the place of what
    the cheapest type costs by length, and the others cost more in proportion."""
    prices, paid = arguments.pop("route_prices"), arguments.pop("paid_lengths")
    lengths = np.array(arguments["network"].link_attributes["length"], float)
    unit_cost = min(
        (kind.unit_cost for kind in arguments["link_types"] if kind.unit_cost), default=0
    )
    is_scaled = (lengths > 0) & (unit_cost > 0)
    factors = (paid + prices / (unit_cost or 1)) / np.where(is_scaled, lengths, 1)
    # Summing the parts of a road in two ways must not leave a factor that is nearly 1.
    is_plain = ~is_scaled | (np.abs(factors - 1) < 1e-12)
    arguments["cost_factors"] = np.where(is_plain, 1, factors)
    arguments["fixed_costs"] = arguments["fixed_costs"] + np.where(is_scaled, 0, prices)

"""The rates that a caller gives for every row of a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from netopt.errors import InputError
from netopt.io.cells.units import quantity
from netopt.model.checks import shown


class GivenRates(NamedTuple):
    """`km` is the length that `unit_failure_rate` is for; None means one unit of length.

    A repair time that `is_fallback` was given for another table, and only fills this one's gaps.
    """

    failure_rate: float | None = None
    unit_failure_rate: float | None = None
    repair_hours: float | None = None
    km: float | None = None
    is_fallback: bool = False

    @classmethod
    def of(cls, keywords: Mapping[str, Any], prefix: str = "") -> GivenRates:
        found: dict[str, Any] = {}
        for name in cls._fields[:3]:
            if (value := keywords.get(prefix + name)) is None:
                continue
            number, unit = quantity(value, prefix + name)
            if unit.km and name != "unit_failure_rate":
                raise InputError(f"{prefix}{name} cannot be for a length, but is {shown(value)}")
            is_time = name == "repair_hours"
            found[name] = number * ((unit.hours or 1) * unit.scale if is_time else unit.a_year)
            found["km"] = found.get("km") or unit.km
        return cls(**found)

    @property
    def has_rate(self) -> bool:
        return self.failure_rate is not None or self.unit_failure_rate is not None

    def per_length(self, km_per_length: float | None) -> float | None:
        """`km_per_length` is that of a network whose unit has been settled."""
        if self.unit_failure_rate is None or self.km is None:
            return self.unit_failure_rate
        return self.unit_failure_rate * (km_per_length or 1) / self.km

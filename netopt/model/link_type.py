"""A kind of link that can be bought."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from netopt.errors import InputError, located
from netopt.model import checks
from netopt.model.rates import availability, refuse_half_a_rate

RATE_FIELDS = ("failure_rate", "unit_failure_rate", "repair_hours")


@dataclass(frozen=True, init=False)
class LinkType:
    """A link of this type costs `unit_cost * length + fixed_cost`.

    It works with `reliability`. Or it fails `unit_failure_rate * length + failure_rate` times a
    year, for `repair_hours` each time; a reliability that is given as well multiplies the result.

    >>> buried = LinkType(unit_cost=1.3, unit_failure_rate=0.003, repair_hours=14)
    >>> round(buried.reliability_at(200), 6)
    0.999043
    """

    reliability: float
    unit_cost: float
    fixed_cost: float = 0.0
    name: str = ""
    failure_rate: float = 0.0
    unit_failure_rate: float = 0.0
    repair_hours: float = 0.0

    def __init__(
        self,
        reliability: float | None = None,
        unit_cost: float | None = None,
        fixed_cost: float = 0.0,
        name: str = "",
        *,
        failure_rate: float = 0.0,
        unit_failure_rate: float = 0.0,
        repair_hours: float = 0.0,
    ) -> None:
        if unit_cost is None and not fixed_cost:
            raise InputError("a link type needs a unit_cost or a fixed_cost")
        amounts = {
            "unit_cost": 0 if unit_cost is None else unit_cost,
            "fixed_cost": fixed_cost,
            "failure_rate": failure_rate,
            "unit_failure_rate": unit_failure_rate,
            "repair_hours": repair_hours,
        }
        chance = 1 if reliability is None else reliability
        self.__dict__.update(
            {key: checks.amount(value, f"a link type's {key}") for key, value in amounts.items()},
            reliability=checks.probability(chance, "a link type's reliability"),
            name=checks.text(name, "a link type's name"),
        )
        with located(f"link type {checks.shown(name)}" if name else ""):
            refuse_half_a_rate(bool(failure_rate or unit_failure_rate), bool(repair_hours))
            if reliability is None and not repair_hours:
                raise InputError("a link type needs a reliability, or a failure rate")

    def failure_rate_at(self, length: float) -> float:
        """The failures a year of a link of this length.

        >>> LinkType(unit_cost=1, unit_failure_rate=0.25, repair_hours=14).failure_rate_at(8)
        2.0
        """
        return self.unit_failure_rate * length + self.failure_rate

    def reliability_at(self, length: float) -> float:
        """The chance that a link of this length works.

        >>> round(LinkType(unit_cost=1, unit_failure_rate=1, repair_hours=487).reliability_at(2), 9)
        0.9
        """
        up: float = availability(self.failure_rate_at(length), self.repair_hours)
        return up * self.reliability

    @property
    def title(self) -> str:
        """For a table or a legend."""
        if self.name:
            return self.name if self.repair_hours else f"{self.name} ({self.reliability:.12g})"
        rates = {
            "a year for each unit of length": self.unit_failure_rate,
            "a year": self.failure_rate,
        }
        facts = [f"p = {self.reliability:.12g}"] * (self.reliability < 1 or not self.repair_hours)
        facts += [f"{rate:g} {unit}" for unit, rate in rates.items() if rate]
        return ", ".join(facts + [f"{self.repair_hours:g} h"] * bool(self.repair_hours))

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in type_arguments(self).items())
        return f"LinkType({', '.join(given)})"


def type_arguments(kind: LinkType) -> dict[str, Any]:
    """Those that make it again, without the ones that go without saying."""
    needed = ("unit_cost",) if kind.repair_hours else ("reliability", "unit_cost")
    usual = {"reliability": 1, "name": ""}
    return {
        key: value
        for key, value in asdict(kind).items()
        if key in needed or value != usual.get(key, 0)
    }


LinkTypes = Iterable[LinkType | tuple[Any, ...]]


def checked_menu(types: LinkTypes, what: str) -> tuple[LinkType, ...]:
    """Takes LinkType values, or tuples of their arguments."""
    if isinstance(types, str) or not np.iterable(types):
        raise InputError(f"{what} must be a list of LinkType, not {checks.shown(types)}")
    menu = []
    for index, item in enumerate(types):
        if isinstance(item, tuple | list) and 2 <= len(item) <= 4:
            item = LinkType(*item)
        if not isinstance(item, LinkType):
            raise InputError(f"{what}[{index}] must be a LinkType, not {checks.shown(item)}")
        menu.append(item)
    checks.within_limit(len(menu), checks.MAX_LINK_TYPES, "link types")
    return tuple(menu)

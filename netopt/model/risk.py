"""A cause that takes several links and nodes down together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from netopt.errors import InputError, located
from netopt.model import checks
from netopt.model.checks import Label, shown
from netopt.model.frozen import Frozen
from netopt.model.geometry import checked_area
from netopt.model.rates import refuse_half_a_rate, unavailability

LinkName: TypeAlias = int | tuple[Label, Label]


class Risk(Frozen):
    """A duct, a bridge or a flood. With `probability`, all its links and nodes are down at once.

    In place of a probability it may have a `failure_rate` (a year) and `repair_hours`. A link is
    named by its two ends, which takes in all parallel links, or by its position. With a `centre`
    and a `radius` (km on the globe), it also holds every site and every link that comes that near.
    With an `area`, which is a Shapely or GeoJSON geometry, it holds those that touch that.
    Risks are independent of each other and of the parts' own failures, and may overlap.

    >>> Risk(1e-4, links=[("a", "b"), ("a", "c")], name="north duct")
    <Risk 'north duct': 0.0001, 2 links, 0 nodes>
    >>> Risk(failure_rate=0.1, repair_hours=48, centre=(4.9, 52.4), radius=30, name="flood")
    <Risk 'flood': 0.00054727, within 30 of (4.9, 52.4)>
    """

    probability: float
    links: tuple[LinkName, ...]
    nodes: tuple[Label, ...]
    name: str
    failure_rate: float
    repair_hours: float
    centre: tuple[float, float] | None
    radius: float | None
    area: Any

    def __init__(
        self,
        probability: float | None = None,
        links: Iterable[int | Sequence[Label]] = (),
        nodes: Iterable[Label] = (),
        name: str = "",
        *,
        failure_rate: float | None = None,
        repair_hours: float | None = None,
        centre: Sequence[float] | None = None,
        radius: float | None = None,
        area: Any = None,
    ) -> None:
        self._fill(name=checks.text(name, "a risk's name"))
        with located(f"risk {shown(name)}" if name else ""):
            self._fill_chance(probability, failure_rate, repair_hours)
            if (centre is None) != (radius is None):
                raise InputError("a risk needs both a centre and a radius, or neither")
            self._fill(
                links=tuple(map(_link_name, checks.listed(links, "a risk's links"))),
                nodes=tuple(
                    checks.label(node, "a risk's node")
                    for node in checks.listed(nodes, "a risk's nodes")
                ),
                centre=None if centre is None else _point(centre),
                radius=None if radius is None else checks.amount(radius, "a risk's radius"),
                area=None if area is None else checked_area(area),
            )
            if not (self.links or self.nodes or self.has_area):
                raise InputError(
                    "a risk needs links or nodes, or a centre and a radius, or an area"
                )

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self._fill(**{"area": None} | fields)

    def _fill_chance(self, given: float | None, rate: float | None, hours: float | None) -> None:
        if given is None and rate is None:
            raise InputError("a risk needs a probability, or a failure_rate and repair_hours")
        refuse_half_a_rate(rate is not None, hours is not None)
        own = 0.0 if given is None else checks.probability(given, "a risk's probability")
        rate = 0.0 if rate is None else checks.amount(rate, "a risk's failure_rate")
        hours = 0.0 if hours is None else checks.amount(hours, "a risk's repair_hours")
        refuse_half_a_rate(rate > 0, rate > 0 and hours > 0)
        has_rate = rate > 0 and own == 0
        self._fill(
            probability=own + (1 - own) * unavailability(rate, hours),
            failure_rate=rate * has_rate,
            repair_hours=hours * has_rate,
        )

    @property
    def has_area(self) -> bool:
        """Whether it holds whatever lies in some area, beside what it names."""
        return self.centre is not None or self.area is not None

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        facts = [f"{self.probability:g}"]
        if self.links or self.nodes:
            facts.append(f"{len(self.links)} links, {len(self.nodes)} nodes")
        if self.centre:
            facts.append(f"within {self.radius:g} of {self.centre}")
        if self.area is not None:
            facts.append(f"in a {self.area.geom_type}")
        return f"<Risk{title}: {', '.join(facts)}>"


def chance_arguments(risk: Risk) -> dict[str, Any]:
    """Those that give another risk the same chance."""
    if risk.failure_rate:
        return {"failure_rate": risk.failure_rate, "repair_hours": risk.repair_hours}
    return {"probability": risk.probability}


def _point(centre: object) -> tuple[float, float]:
    what = "a risk's centre"
    point = [checks.number(value, what) for value in checks.listed(centre, what)]
    if len(point) != 2 or not all(abs(value) <= checks.MAX_AMOUNT for value in point):
        raise InputError(f"{what} must be two finite numbers, not {shown(centre)}")
    return point[0], point[1]


def _link_name(link: object) -> LinkName:
    if isinstance(link, int | np.integer):
        return checks.whole_number(link, "the position of a risk's link")
    if isinstance(link, list | tuple | np.ndarray) and len(link) == 2:
        a, b = (checks.label(end, "an end of a risk's link") for end in link)
        return a, b
    raise InputError(f"a risk's link must be a pair of nodes or a position, not {shown(link)}")


def checked_risks(risks: object) -> tuple[Risk, ...]:
    if isinstance(risks, str | bytes) or not isinstance(risks, Iterable):
        raise InputError(f"risks must be a list of netopt.Risk, not {shown(risks)}")
    listed = tuple(risks)
    for number, risk in enumerate(listed):
        if not isinstance(risk, Risk):
            raise InputError(f"risk {number} must be a netopt.Risk, not {shown(risk)}")
    return listed


def describe_risk(number: int, risk: Risk) -> str:
    return f"risk {shown(risk.name) if risk.name else number}"


def risk_title(number: int, risk: Risk) -> str:
    return risk.name or f"risk {number}"

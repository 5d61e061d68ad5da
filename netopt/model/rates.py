"""Failure rates and repair times, and the chances that they give.

A part has a rate only if that accounts for all of its failures. Where a reliability is given as
well, the two make one chance, and how often the part fails is no longer known.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from netopt.errors import InputError
from netopt.model.checks import Floats

HOURS_A_YEAR = 8766
MINUTES_A_YEAR = 60 * HOURS_A_YEAR


def availability(failure_rate: Any, repair_hours: Any) -> Any:
    """The core's `reliability_at` must round in the same way."""
    return 1 / (1 + failure_rate * repair_hours / HOURS_A_YEAR)


def unavailability(failure_rate: float, repair_hours: float) -> float:
    odds = failure_rate * repair_hours / HOURS_A_YEAR
    return odds / (1 + odds)


def refuse_half_a_rate(has_rate: bool, has_repair: bool, prefix: str = "") -> None:
    if has_rate and not has_repair:
        raise InputError(f"a failure rate needs a repair time: give {prefix}repair_hours")
    if has_repair and not has_rate:
        raise InputError(f"{prefix}repair_hours needs a failure rate: give {prefix}failure_rate")


class Rated(NamedTuple):
    """By part. The rate and the hours are 0 for a part without a rate, and None if none has one."""

    p: Floats | None
    failure_rate: Floats | None
    repair_hours: Floats | None

    @classmethod
    def of(
        cls, p: Floats | None, rates: Floats, hours: Floats, place: Callable[[int], str]
    ) -> "Rated":
        for part in np.flatnonzero((rates > 0) & (hours == 0))[:1].tolist():
            raise InputError(f"{place(part)} has a failure rate, but no repair time")
        has_rate = rates > 0 if p is None else (rates > 0) & (p == 1)
        p = availability(rates, hours) * (1 if p is None else p)
        if not has_rate.any():
            return cls(p, None, None)
        return cls(p, np.where(has_rate, rates, 0), np.where(has_rate, hours, 0))

    @property
    def own_p(self) -> Floats | None:
        """What is left of p without the rates."""
        if self.p is None or self.failure_rate is None:
            return self.p
        return np.where(self.failure_rate > 0, 1, self.p)

    def data_of(self, part: int) -> dict[str, float]:
        """Under the names that files give them: the rate, or else the chance."""
        if self.failure_rate is None or self.repair_hours is None or not self.failure_rate[part]:
            return {} if self.p is None else {"reliability": float(self.p[part])}
        return {
            "failure_rate": float(self.failure_rate[part]),
            "repair_hours": float(self.repair_hours[part]),
        }

    def complete(self, count: int) -> Floats | None:
        """The rates, or None if some part can fail and has none."""
        own = self.own_p
        if own is not None and ((own > 0) & (own < 1)).any():
            return None
        return np.zeros(count) if self.failure_rate is None else self.failure_rate

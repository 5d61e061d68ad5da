"""Numbers and names as people read them, on a terminal or in a picture."""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

_MOST_DECIMALS = 18
_DURATIONS = (("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1))
_SECONDS_A_YEAR = 365.25 * 86400
# To go wherever SAIDI and SAIFI are named.
INSTANT_SWITCHING = (
    "switching to another route is instant; in a distribution grid it is not, and IEEE 1366's "
    "SAIDI and SAIFI are then several times these"
)


# Controls, line breaks, what turns the direction of the text that follows, and what is no
# character. Joiners, marks and other spaces belong to the spelling of many scripts, and stay.
_UNSAFE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)


def printable(text: object) -> str:
    """With control characters spelt out, so that a name cannot drive a terminal or break XML."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def amount(value: float) -> str:
    if value and not 1e-3 <= abs(value) < 1e15:
        return f"{value:.6g}"
    decimals = 2 if abs(value) >= 10 else 5
    return f"{value:,.{decimals}f}".removesuffix("." + "0" * decimals)


def _one_minus(unreliability: float, decimals: int, rounding: str) -> str:
    return f"{(1 - Decimal(unreliability)).quantize(Decimal(10) ** -decimals, rounding):f}"


def chance(reliability: float, unreliability: float, floor: float | None = None) -> str:
    """With enough digits to tell it from 1, and from the floor."""
    if unreliability == 0 or reliability < 1e-3:
        return f"{reliability:.6g}"
    decimals = max(6, 3 - math.floor(math.log10(unreliability)))
    if decimals > _MOST_DECIMALS:
        return f"1 - {unreliability:.4g}"
    if floor is not None and (gap := abs(reliability - floor)) > 1e-15:
        decimals = max(decimals, 1 - math.floor(math.log10(gap)))
    return _one_minus(unreliability, decimals, ROUND_HALF_EVEN)


def small_interval(low: float, high: float) -> str:
    """To three digits, rounded outwards."""
    ends = (
        float(Context(3, rounding).create_decimal(end))
        for end, rounding in ((low, ROUND_FLOOR), (high, ROUND_CEILING))
    )
    return " to ".join(map(figure, ends))


def interval(least_unreliability: float, most_unreliability: float) -> str:
    """Of the reliability, rounded outwards."""
    width = max(most_unreliability - least_unreliability, 1e-300)
    decimals = 1 - math.floor(math.log10(width))
    if decimals > _MOST_DECIMALS:
        return f"1 - {most_unreliability:.4g} to 1 - {least_unreliability:.4g}"
    low = _one_minus(most_unreliability, decimals, ROUND_FLOOR)
    return f"{low} to {_one_minus(least_unreliability, decimals, ROUND_CEILING)}"


def inexact_remark(exact: bool, guaranteed: bool) -> str:
    """To follow a reliability."""
    return "" if exact else " (bounded)" if guaranteed else " (estimate)"


def percent(share: float) -> str:
    """To three digits, but never 100% for less."""
    return f"{100 * share:.3g}%" if share < 0.9995 or share == 1 else "over 99.9%"


def percent_up(share: float) -> str:
    """To two digits, rounded up, for a share that is promised not to be exceeded."""
    return f"{Context(2, ROUND_CEILING).create_decimal(f'{100 * share:.12g}'):,f}%"


def nines(unreliability: float) -> str:
    """Rounded down, so that 0.99899 is not shown as three nines."""
    return f"{math.floor(100 * -math.log10(unreliability) + 1e-6) / 100:.2f}"


def downtime(unreliability: float) -> str:
    """In a year, if the reliabilities are availabilities."""
    return duration(unreliability * _SECONDS_A_YEAR)


def _unit_for(seconds: float) -> tuple[str, int]:
    return next((pair for pair in _DURATIONS if seconds >= 2 * pair[1]), _DURATIONS[-1])


def downtime_interval(least: float, most: float) -> str:
    """In a year, for two unreliabilities, rounded outwards."""
    unit, size = _unit_for(most * _SECONDS_A_YEAR)
    return f"{small_interval(*(end * _SECONDS_A_YEAR / size for end in (least, most)))} {unit}"


def duration(seconds: float) -> str:
    unit, size = _unit_for(seconds)
    return f"{seconds / size:.3g} {unit}"


def figure(value: float) -> str:
    """To three digits, but a large number in full."""
    return f"{value:,.0f}" if 999.5 <= value < 1e15 else f"{value:.3g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(names: Sequence[object], most: int = 10) -> str:
    more = len(names) - most
    return ", ".join(map(str, names[:most])) + f" and {more:,} more" * (more > 0)


def outages(a_year: float) -> str:
    rarely = f" (one in {figure(1 / a_year)} years)" if 0 < a_year < 0.5 else ""
    return f"{figure(a_year)} a year{rarely}"

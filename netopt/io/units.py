"""The units of rates, repair times and lengths, as headings and flags spell them."""

from __future__ import annotations

import re
from typing import NamedTuple

from netopt.errors import InputError
from netopt.io.numbers import parse_number
from netopt.model import checks
from netopt.model.checks import shown
from netopt.model.rates import HOURS_A_YEAR


def _by_word(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


_HOURS = _by_word(
    {
        "s sec secs second seconds": 1 / 3600,
        "min mins minute minutes": 1 / 60,
        "h hr hrs hour hours hourly": 1,
        "d day days daily": 24,
        "week weeks wk": 168,
        "month months monthly": HOURS_A_YEAR / 12,
        "a y yr yrs year years annum annual yearly pa": HOURS_A_YEAR,
        "fpmh": 1e6,
        "fit fits": 1e9,
    }
)
_KM = _by_word(
    {
        "km kms kilometre kilometres kilometer kilometers": 1,
        "m metre metres meter meters": 1e-3,
        "mi mile miles": 1.609344,
        "ft feet": 0.0003048,
        "kft": 0.3048,
    }
)
_COUNTS = {"hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_FILLERS = frozenset(
    "per in and of each / link site node cable fibre fiber line route mean average avg expected "  # noqa: SIM905
    "unit rate f occ events failure failures fault faults cut cuts break breaks".split()
)
_EVENT = "(?:failure|fault|cut|break|outage|interruption|event)"
# By role: the words of a heading that are not its unit.
_PHRASES = {
    "mtbf": re.compile(r"\bmt[bt]f\b|\btime (?:between|to) fail\w*|\breturn period\b"),
    "repair_hours": re.compile(
        r"\bmttr\b|\bmdt\b|\b(?:time )?to (?:repair|restore)\b|\b(?:outage|repair) duration\b|"
        r"\b(?:repair|restoration) time\b|\brepair\b(?! rate)(?= \w)"
    ),
    "failure_rate": re.compile(rf"\b{_EVENT}s? (?:rate|frequency)\b"),
}
# These name a rate only beside a unit: alone, they may be a count, a wavelength or a capacity.
_LOOSE_RATE = re.compile(rf"\b(?:{_EVENT}s|lambda|\u03bb|frequency|rate)\b|(?=\bfits?\b|\bfpmh\b)")
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_TOKEN = re.compile(r"10\^\d\d?|\d+(?:[.,]\d+)*(?:e\d\d?)?|[^\W\d_]+|[/%]")
_QUANTITY = re.compile(r"\s*([-+\u2212]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*(.*)", re.S)
RATE_ROLES = ("failure_rate", "unit_failure_rate", "mtbf", "repair_hours")


class Unit(NamedTuple):
    """A span of time and a span of length, each None where it is not stated."""

    hours: float | None = None
    km: float | None = None
    unknown: tuple[str, ...] = ()

    @property
    def a_year(self) -> float:
        """Turns a rate in this unit into one a year."""
        return HOURS_A_YEAR / (self.hours or HOURS_A_YEAR)


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200]).casefold()
    spaced = re.sub(r"\^?-1\b|\u207b\u00b9|(?<=\d)[ ,.](?=000(?!\d))", "", spaced)
    return " ".join(_TOKEN.findall(spaced))


def _unit_of(words: str) -> Unit:
    spans: dict[str, float] = {}
    unknown, count, tokens = [], 1.0, words.split()
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if token in _FILLERS or (token == "a" and following in _HOURS):
            continue
        if token in _COUNTS or token[0].isdigit():
            count *= _COUNTS.get(token) or _count(token)
        elif token in _HOURS or token in _KM:
            field, size = ("hours", _HOURS[token]) if token in _HOURS else ("km", _KM[token])
            if spans.setdefault(field, count * size) != count * size or not 0 < count < 1e30:
                unknown.append(token)
            count = 1.0
        else:
            unknown.append(token)
    if count != 1:
        unknown.append(f"{count:g}")
    return Unit(spans.get("hours"), spans.get("km"), tuple(unknown))


def _count(token: str) -> float:
    try:
        return float(token.replace("10^", "1e").replace(",", "."))
    except ValueError:
        return 0.0


def unit_in(text: str) -> Unit:
    """Of a heading, or of a unit by itself."""
    words = _words(text)
    for phrase in (*_PHRASES.values(), _LOOSE_RATE):
        words = phrase.sub(" ", words)
    return _unit_of(words)


def is_unit(text: str) -> bool:
    unit = unit_in(text)
    return not unit.unknown and bool(unit.hours or unit.km)


def rate_role(heading: str) -> str | None:
    """Outside its brackets, a heading may hold nothing but a phrase that is known, and a unit."""
    words = _words(_BRACKETS.sub(" ", heading[:200]))
    role = next((role for role, phrase in _PHRASES.items() if phrase.search(words)), None)
    is_loose = role is None and bool(_LOOSE_RATE.search(words))
    if not (role or is_loose or words == "repair") or unit_in(words).unknown not in (
        (),
        ("repair",),
    ):
        return None
    unit = unit_in(heading)
    if words == "repair":
        return "repair_hours" if unit.hours else None
    if "repair" in words and role != "repair_hours":
        return None
    if is_loose and not (unit.hours or (unit.km and "rate" not in words)):
        return None
    if role in ("mtbf", "repair_hours"):
        return role
    return "unit_failure_rate" if unit.km or "unit" in words.split() else "failure_rate"


def checked_unit(text: str) -> Unit:
    if not is_unit(text):
        raise InputError(
            f"{shown(text)} is not a unit that netopt knows; it takes such as hours, days, 1/year, "
            "1/km/year, 'per 1000 km a year', FIT, km and miles"
        )
    return unit_in(text)


def split_quantity(text: str) -> tuple[str, Unit]:
    """A number as text, and the unit that follows it, if any does."""
    found = _QUANTITY.fullmatch(text)
    if found and is_unit(found[2]):
        return found[1], unit_in(found[2])
    return text, Unit()


def quantity(value: float | str, what: str) -> tuple[float, Unit]:
    """A number, or a text such as "36 h" or "3 per 1000 km"."""
    if not isinstance(value, str):
        return checks.amount(value, what), Unit()
    digits, unit = split_quantity(value.strip())
    return checks.amount(parse_number(digits, None if "," in digits else ".", what), what), unit

"""The units of rates, repair times and lengths, as headings and flags spell them."""

from __future__ import annotations

import re
from typing import NamedTuple

from netopt.errors import InputError
from netopt.io.cells.numbers import parse_number
from netopt.model import checks
from netopt.model.checks import shown
from netopt.model.downtime import HOURS_BY_WORD
from netopt.model.network import Network
from netopt.model.rates import HOURS_A_YEAR


def _by_word(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


_HOURS = HOURS_BY_WORD | _by_word(
    {
        "hourly": 1,
        "daily": 24,
        "monthly": HOURS_A_YEAR / 12,
        "annual yearly pa": HOURS_A_YEAR,
        "fpmh": 1e6,
        "fit fits": 1e9,
    }
)
_KM = _by_word(
    {
        "km kms kilometre kilometres kilometer kilometers": 1,
        "m metre metres meter meters": 1e-3,
        "cm": 1e-5,
        "mi mile miles": 1.609344,
        "nmi": 1.852,
        "yd yard yards": 0.0009144,
        "ft foot feet": 0.0003048,
        "kft": 0.3048,
    }
)
_COUNTS = {"hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_SHARES = {"%": 1e-2, "\u2030": 1e-3, "ppm": 1e-6}
# These say "for each" by themselves, so a number before one is no count of it.
_RATE_WORDS = frozenset(("fit", "fits", "fpmh", "hourly", "daily", "monthly", "annual", "yearly"))
_PER = ("per", "/")
_FILLERS = frozenset(
    "in and of each link site node cable fibre fiber line route mean average avg expected "  # noqa: SIM905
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
_TOKEN = re.compile(r"1e-?\d+|\d+(?:[.,]\d+)*(?:e\d\d?)?|[^\W\d_]+|[/%\u2030()\[\]]")
_SUPERSCRIPTS = "\u207b\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
_PLAIN_SIGNS = str.maketrans(_SUPERSCRIPTS + "\u2212\u2013", "-0123456789--")
_POWER = re.compile(
    r"(?:(?<![^\W\d])[x\u00d7*] ?|(?<![\w.]))"
    r"(?:10 ?(?:\^|\*\*) ?[({]?([-+]?\d\d?)[)}]?|10(-\d\d?)|(?:1(?:\.0+)?)?e([-+]?\d\d?))(?!\d)"
)
_YEAR = r"(?:19|20)\d\d"
# The years that a figure is from are no part of its unit.
_PERIOD = re.compile(
    rf"(?<!\d)(?<!per )(?<!/)(?<!/ ){_YEAR}(?: ?(?:[-/_]|to) ?(?:\d\d){{1,2}})?(?!\d)"
)
_CURRENCY = "[$€£¥]|usd|eur|gbp|chf"
_QUANTITY = re.compile(r"\s*([-+\u2212]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*(.*)", re.S)
RATE_ROLES = ("failure_rate", "unit_failure_rate", "mtbf", "repair_hours")


class Unit(NamedTuple):
    """A span of time and a span of length, each None where it is not stated.

    `scale` multiplies the values, as in "10^-6/h".
    """

    hours: float | None = None
    km: float | None = None
    unknown: tuple[str, ...] = ()
    scale: float = 1.0

    @property
    def a_year(self) -> float:
        """Turns a rate in this unit into one a year."""
        return self.scale * HOURS_A_YEAR / (self.hours or HOURS_A_YEAR)


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])
    spaced = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0>", spaced).translate(_PLAIN_SIGNS).casefold()
    spaced = _POWER.sub(lambda power: f" 1e{int(power[power.lastindex or 0])} ", spaced)
    spaced = re.sub(r"(?<![^\W\d])(?!1e)([^\W\d_]{2,}|[^\W\d_e])\^?-1\b", r"/\1", spaced)
    spaced = _PERIOD.sub(" ", re.sub(r"(?<=\d)[ ,.](?=000(?!\d))", "", spaced))
    return " ".join(_TOKEN.findall(spaced))


def _unit_of(words: str) -> Unit:
    """A number counts the unit that follows it. One that counts nothing is not understood."""
    spans: dict[str, float] = {}
    unknown, count, scale, tokens = [], 1.0, 1.0, words.split()
    for before, token, after in zip(
        ["", *tokens], [*tokens, ")"], [*tokens[1:], "", ""], strict=False
    ):
        if token in _FILLERS or (token == "a" and after in _HOURS):
            continue
        if token in _SHARES or (token.startswith("1e-") and before not in _PER):
            scale *= _SHARES.get(token) or _count(token)
        elif token in _COUNTS or token[0].isdigit():
            count *= _COUNTS.get(token) or _count(token)
        elif token in _HOURS or token in _KM:
            field, size = ("hours", _HOURS[token]) if token in _HOURS else ("km", _KM[token])
            is_count = count == 1 or (1e-3 < count < 1e30 and token not in _RATE_WORDS)
            if spans.setdefault(field, count * size) != count * size or not is_count:
                unknown.append(token)
            count = 1.0
        elif token in _PER or token in "()[]":
            unknown += [f"{count:g}"] * (count != 1)
            count = 1.0
        else:
            unknown.append(token)
    return Unit(spans.get("hours"), spans.get("km"), tuple(unknown), scale)


def _count(token: str) -> float:
    try:
        return float(token.replace(",", "."))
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


def price_unit(heading: str) -> Unit:
    """The length that a price is for; and as its `scale`, thousands or millions of money."""
    lowered = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", heading[:200]).casefold()
    lowered = re.sub(r"(cost|price)\W*(?:per)?(?=(?:km|miles?)\W*$)", r"\1/", lowered)
    money, *length = re.split(r"\bper\b|/", lowered, maxsplit=1)
    prefix = re.search(
        rf"\b([km]) ?(?:{_CURRENCY})|(?:{_CURRENCY}) ?([km])\b|(thousand|000|million)", money
    )
    scale = (
        {"k": 1e3, "t": 1e3, "0": 1e3, "m": 1e6}[prefix[prefix.lastindex or 0][0]] if prefix else 1
    )
    return Unit(km=unit_in("/" + "".join(length)).km, scale=scale)


def in_brackets(heading: str) -> str:
    found = _BRACKETS.search(heading[:200])
    return found[0][1:-1].strip() if found else ""


def share_in(unit: str) -> float | None:
    """What 1 is as a chance, in a unit such as "ppm", "10^-6" or "min/year"; None for another."""
    if span := re.fullmatch(r"(\w+) (?:/|per|a) (\w+)", _words(unit)):
        part, whole = map(_HOURS.get, span.groups())
        return part / whole if part and whole and part < whole else None
    found = _unit_of(_words(unit))
    return found.scale if found.scale != 1 and found == Unit(scale=found.scale) else None


def length_name(km: float) -> str:
    """The shortest spelling of a unit of length, which `unit_in` reads."""
    return min((word for word, size in _KM.items() if size == km), key=len, default=f"{km!r} km")


def length_unit(network: Network) -> str | None:
    """That of its lengths, where it is known."""
    return length_name(network.km_per_length) if network.km_per_length else None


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
    if re.match(r"10(?:\^|\*\*|\u207b)", text) and is_unit(text):
        return "1", unit_in(text)
    found = _QUANTITY.fullmatch(text)
    if found and is_unit(found[2]):
        return found[1], unit_in(found[2])
    return text, Unit()


def clock_hours(text: str, heading: str = "") -> float | None:
    """From a duration as spreadsheets and pandas write it: 36:00, 1:30:00 or "2 days 04:00:00"."""
    clock = r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
    if ":" not in text or not (found := re.fullmatch(clock, text.strip())):
        return None
    if found[4] is None and (unit_in(heading.replace("h:mm", "")).hours or 1) < 1:
        raise InputError(f"{shown(text)} could be hours or minutes; write it as h:mm:ss")
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return 24 * days + hours + minutes / 60 + seconds / 3600


def quantity(value: float | str, what: str) -> tuple[float, Unit]:
    """A number, or a text such as "36 h" or "3 per 1000 km"."""
    if not isinstance(value, str):
        return checks.amount(value, what), Unit()
    digits, unit = split_quantity(value.strip())
    return checks.amount(parse_number(digits, None if "," in digits else ".", what), what), unit

"""Checks on arguments. Each returns the value in its plain form or names what is wrong."""

import math
import numbers
import re
from collections.abc import Callable, Collection, Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError, LimitError, did_you_mean

MAX_NODES = 500_000
MAX_LINKS = 1_000_000
# Where every pair of them is a candidate.
MAX_SITES = 1_000
MAX_LINK_TYPES = 255
# Products of two amounts, summed over all links, then stay far inside the range of a float.
MAX_AMOUNT = 1e100

Label = Hashable
Floats = NDArray[np.float64]
Levels = NDArray[np.uint8]


def shown(value: object) -> str:
    """A value as a message quotes it: on one line, and short."""
    try:
        text = repr(value.item() if isinstance(value, np.generic) else value)
    except (ValueError, RecursionError):
        return "a value too large to show"
    if "\\u200" in text:
        # Persian and Sinhala, among others, are spelt with the joiners that `repr` escapes.
        text = re.sub(r"\\\\|\\u(200[cd])", lambda m: chr(int(m[1], 16)) if m[1] else m[0], text)
    return text if len(text) <= 60 else text[:57] + "..."


def number(value: object, what: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | complex) or not isinstance(value, numbers.Number):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    try:
        return float(value)  # type: ignore[arg-type]
    except OverflowError:
        raise InputError(f"{what} is too large") from None


def probability(value: object, what: str) -> float:
    chance = number(value, what)
    if 0 <= chance <= 1:
        return chance + 0.0
    hint = ""
    if 1 < chance <= 100:
        hint = f"; for a percentage write {chance / 100:.12g}, or {chance:.12g}% in a table or flag"
    raise InputError(f"{what} must be between 0 and 1, not {chance!r}{hint}")


def amount(value: object, what: str) -> float:
    """A length or a sum of money."""
    size = number(value, what)
    if size < 0:
        raise InputError(f"{what} must not be negative, but is {size:g}")
    if not size <= MAX_AMOUNT:
        raise InputError(f"{what} must be a finite number of at most {MAX_AMOUNT:g}, not {size!r}")
    return size + 0.0


def positive(value: object, what: str) -> float:
    size = number(value, what)
    if not size > 0:
        raise InputError(f"{what} must be greater than 0, not {size:g}")
    return size


def whole_number(value: object, what: str, least: int = 0, most: int = 2**62) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise InputError(f"{what} must be a whole number, not {shown(value)}")
    if value < least:
        raise InputError(f"{what} must be at least {least}, not {shown(value)}")
    if value > most:
        raise InputError(f"{what} must be at most {most}, not {shown(value)}")
    return int(value)


def text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {shown(value)}")
    return value


def flag(value: object, what: str) -> bool:
    if np.iterable(value) or value not in (True, False):
        raise InputError(f"{what} must be true or false, not {shown(value)}")
    return bool(value)


def listed(values: Any, what: str, kind: str = "a list") -> list[Any]:
    """Text is refused, since it would be taken a letter at a time."""
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise InputError(f"{what} must be {kind}, not {shown(values)}")
    return list(values)


def one_of(value: object, what: str, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    listed = ", ".join(map(repr, choices))
    raise InputError(
        f"{what} must be one of {listed}, not {shown(value)}{did_you_mean(value, choices)}"
    )


def within_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(f"{count:,} {what} are more than the limit of {limit:,}")


def label(value: object, what: str) -> Label:
    if isinstance(value, np.generic):
        value = value.item()
    try:
        hash(value)
    except TypeError:
        raise InputError(f"{what} cannot name a node: {shown(value)} is not hashable") from None
    if value is None or (isinstance(value, float) and math.isnan(value)):
        raise InputError(f"{what} cannot name a node: it is {value}")
    return value


def _each(
    values: Any,
    count: int,
    what: str,
    place: Callable[[int], str],
    check: Callable[[object, str], float],
    most: float,
) -> Floats:
    """A new array from one number or one for each item. `place` names an item by its index."""
    if isinstance(values, str | bytes) or not np.iterable(values):
        return np.full(count, check(values, what))
    if isinstance(values, dict | set | frozenset):
        raise InputError(f"{what} must be a number or a sequence, not a {type(values).__name__}")
    if not isinstance(values, np.ndarray | list | tuple):
        values = list(values)
    if len(values) != count:
        raise InputError(f"{what} has {len(values)} values where {count} are needed")
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.empty(0, object)
    if array.ndim == 1 and array.dtype.kind in "fiu" and not hasattr(values, "mask"):
        plain: Floats = array.astype(np.float64) + 0.0
        if count == 0 or (plain.min() >= 0 and plain.max() <= most):
            return plain
    return np.array([check(item, f"{what} of {place(i)}") for i, item in enumerate(values)], float)


def probabilities(values: object, count: int, what: str, place: Callable[[int], str]) -> Floats:
    return _each(values, count, what, place, probability, 1)


def amounts(values: object, count: int, what: str, place: Callable[[int], str]) -> Floats:
    return _each(values, count, what, place, amount, MAX_AMOUNT)

"""A minimum reliability, which may be given as the downtime that it allows."""

import re

from netopt.errors import InputError
from netopt.model import checks
from netopt.model.checks import shown
from netopt.model.rates import HOURS_A_YEAR

HOURS_BY_WORD = {
    word: hours
    for words, hours in {
        "s sec secs second seconds": 1 / 3600,
        "min mins minute minutes": 1 / 60,
        "h hr hrs hour hours": 1,
        "d day days": 24,
        "week weeks wk": 168,
        "month months": HOURS_A_YEAR / 12,
        "a y yr yrs year years annum": HOURS_A_YEAR,
    }.items()
    for word in words.split()
}
_DOWNTIME = re.compile(
    r"([-+]?[\d.,]*\d(?:e[-+]?\d+)?) ?([a-z]+)\.?(?:(?: ?/ ?| (?:per|an?|each|every) )([a-z]+))?"
)


def _parts(text: str) -> re.Match[str] | None:
    return _DOWNTIME.fullmatch(" ".join(text[:100].casefold().split()))


def looks_like_downtime(text: str) -> bool:
    return _parts(text) is not None


def checked_floor(value: object, what: str) -> float:
    """A probability, or text such as "5 min/year"."""
    if not (isinstance(value, str) and (found := _parts(value))):
        return checks.probability(value, what)
    number, unit, period = found.groups()
    if unit not in HOURS_BY_WORD or period not in HOURS_BY_WORD:
        raise InputError(
            f"{what} must be a probability, or a downtime such as '5 min/year' or '4 h/month', "
            f"not {shown(value)}"
        )
    # 1,000 may be one or a thousand.
    if len(re.findall("[.,]", number)) > 1 or re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        raise InputError(f"{what}: write {shown(value)} without a mark for the thousands")
    share = float(number.replace(",", ".")) * HOURS_BY_WORD[unit] / HOURS_BY_WORD[period]
    if not 0 <= share <= 1:
        raise InputError(f"{what} must be a downtime between none and all, not {shown(value)}")
    return 1 - share

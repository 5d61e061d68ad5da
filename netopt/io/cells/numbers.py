"""Numbers as people type them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from netopt.errors import InputError
from netopt.model.checks import shown

_CURRENCY = re.compile(r"^(?:[$€£¥]|USD|EUR|GBP|CHF) ?| ?(?:[$€£¥]|USD|EUR|GBP|CHF|km)$", re.I)
_SPACED_GROUPS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d{{1,4}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII)


def _bare(text: str) -> tuple[str, bool]:
    """The digits and their marks, and whether a per cent sign followed."""
    text = _CURRENCY.sub("", text.replace("\u2212", "-").removeprefix("'"))
    return _SPACED_GROUPS.sub("", text.removesuffix("%").strip()), text.endswith("%")


def looks_like_number(text: str) -> bool:
    digits = _bare(text)[0]
    return any(form.fullmatch(digits) for form in _FORMS.values())


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that these cells show to be the decimal one; None if they do not, or disagree."""
    marks: set[str] = set()
    for cell in cells:
        if "," in cell or ("." in cell and "." not in marks):
            digits = _bare(cell)[0]
            fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
            marks.update(fitting if len(fitting) == 1 else ())
    return marks.pop() if len(marks) == 1 else None


def parse_number(text: str, mark: str | None, what: str, *, percent: bool = False) -> float:
    """`mark` is the decimal mark where that is known. With `percent`, the sign may be left out."""
    if mark == "." and not percent and _PLAIN.fullmatch(text):
        return float(text)
    digits, has_sign = _bare(text)
    fitting = [option for option, form in _FORMS.items() if form.fullmatch(digits)]
    if not fitting:
        raise InputError(f"{what} must be a number, not {shown(text)}")
    if len(fitting) == 1:
        mark = fitting[0]
    elif _EITHER_WAY.fullmatch(digits) and (has_sign or percent):
        mark = digits[-4]
    elif mark is None and _EITHER_WAY.fullmatch(digits):
        whole, part = digits[:-4], digits[-3:]
        raise InputError(
            f"{what} {digits} could mean {whole}{part} or {whole} and {part} thousandths; "
            "give the decimal mark (--decimal , or --decimal .)"
        )
    plain = digits.replace("." if mark == "," else ",", "").replace(",", ".")
    # In decimal, so that 99.9% is the very same float as 0.999.
    return float(Decimal(plain).scaleb(-2)) if has_sign or percent else float(plain)


def parse_degrees(text: str, axis: str) -> float:
    """Takes 52.5, 52.5° N and 52°30'00"N. `axis` is "lat" or "lon"."""
    text = text.strip()
    sides = "NS" if axis == "lat" else "EW"
    side = next((letter for letter in sides if letter in (text[0].upper(), text[-1].upper())), "")
    if not any(map(str.isdigit, text)):
        raise InputError(f"{axis} must be a number, not {shown(text)}")
    parts = [
        part for part in re.split("[°º'\"\u2032\u2033 ]+", text.upper().strip(side + " ")) if part
    ]
    if not 1 <= len(parts) <= (3 if re.search("[°º]", text) else 1):
        raise InputError(f"{axis} must be in degrees, not {shown(text)}")
    values = [parse_number(part, "," if "," in part else ".", axis) for part in parts]
    size = sum(abs(value) / 60**place for place, value in enumerate(values))
    return -size if parts[0][0] in "-\u2212" or side == sides[1] else size


def same_value(cell: str, wanted: str) -> bool:
    """As words in any letter case, or as numbers however they are written."""
    if cell.casefold() == wanted.casefold():
        return True
    try:
        return float(cell.replace(",", ".")) == float(wanted.replace(",", "."))
    except ValueError:
        return False

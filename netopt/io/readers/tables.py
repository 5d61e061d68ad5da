"""Finds a table in a sheet: its header, its kind, and the meaning of its columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from netopt.errors import InputError, located
from netopt.io.numbers import decimal_mark, looks_like_number, parse_number
from netopt.io.sheets import Row, Sheet
from netopt.model import checks
from netopt.model.geometry import LATITUDE_NAMES, LONGITUDE_NAMES

_ENDS = (
    "source/target from/to u/v a/b src/dst src/dest origin/destination start/end source/destination"
)
_END_NOUNS = ("node", "site", "city", "end", "endpoint", "location", "station", "")
_END_PAIRS = [tuple(pair.split("/")) for pair in _ENDS.split()]
_END_PAIRS += [
    (form.format(noun, first), form.format(noun, second))
    for noun in _END_NOUNS
    for first, second in (*_END_PAIRS, ("1", "2"), ("a", "z"))
    for form in ("{0}{1}", "{1}{0}")
    if noun
]
# Earlier spellings win: a table with both `name` and `id` is named by `name`.
_SPELLINGS = {
    "name": "name sitename nodename cityname site node city label location town place station pop "
    "id siteid nodeid code",
    "id": "id siteid nodeid code",
    "x": "x xcoord xcoordinate easting east posx",
    "y": "y ycoord ycoordinate northing north posy",
    "lon": " ".join(LONGITUDE_NAMES),
    "lat": " ".join(LATITUDE_NAMES),
    "terminal": "terminal isterminal",
    "length": "length distance dist len km miles lengthkm distancekm",
    "cost": "cost price linkcost",
    "reliability": "reliability availability p prob probability uptime rel avail linkreliability",
    "unreliability": "unreliability unavailability failureprobability q",
    "unit_cost": "unitcost costperkm costperunit costperlength costperunitlength costpermile "
    "unitprice priceperkm costkm",
    "fixed_cost": "fixedcost fixed setupcost",
    "existing": "existing built exists",
    "source_terminal": "sourceterminal",
    "target_terminal": "targetterminal",
    "source_reliability": "sourcereliability",
    "target_reliability": "targetreliability",
    "type": "type linktype typename",
}
_UNIT = re.compile(
    r"[(\[].*?[)\]]|[ _](?:in[ _])?(?:km|m|mi|miles|deg|degrees|eur|usd|gbp|pct|percent)$"
)
# A row of these under the header gives the units.
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|km|m|mi|kg|deg|degrees|°|[$€£%-]|(?:eur|usd|gbp|[$€£])(?:/km)?|", re.I
)
_MISSING = frozenset(("", "-", "\u2013", "\u2014", "n/a", "#n/a", "na", "null", "none"))
_YES = frozenset(("1", "true", "yes", "y", "x"))
_NO = frozenset(("0", "false", "no", "n"))
_MOST_TITLE_ROWS = 30


def spelling(heading: str) -> str:
    """A heading without its case, punctuation or unit."""
    lowered = heading.casefold()
    bare = _UNIT.sub("", lowered) if "per" not in re.split(r"[\W_]", lowered) else lowered
    if re.search(r"(per|/) ?(km|unit|mile)\b", lowered) and re.match(r"\W*(cost|price)", lowered):
        return "unitcost"
    return re.sub(r"[\W_]", "", bare)


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def _roles(cells: list[str]) -> dict[str, int]:
    names = [spelling(cell) for cell in cells]
    roles = {}
    for role, spellings in _SPELLINGS.items():
        if found := next((name for name in spellings.split() if name in names), None):
            roles[role] = names.index(found)
    # Named points are sites, whatever else their table holds, such as "start" and "end" dates.
    if "name" in roles and (roles.keys() >= {"x", "y"} or roles.keys() >= {"lon", "lat"}):
        return roles
    for first, second in _END_PAIRS:
        if first in names and second in names:
            return roles | {"source": names.index(first), "target": names.index(second)}
    return roles


def _kind(roles: dict[str, int], cells: list[str]) -> str | None:
    has = roles.keys()
    if "source" in has:
        # "a b" and "u v" are as likely to be the first link of a plain list as its header.
        is_terse = max(len(cells[roles["source"]]), len(cells[roles["target"]])) == 1
        if any(map(looks_like_number, cells)) or (is_terse and len(has) == 2):
            return None
        return "links"
    if has >= {"x", "y"} or has >= {"lon", "lat"}:
        return None if any(map(looks_like_number, cells)) else "sites"
    if has & {"reliability", "unreliability"} and has & {"unit_cost", "cost", "fixed_cost"}:
        return "link types"
    if "name" in has and has & {"terminal", "reliability", "unreliability"}:
        return "sites"
    return None


@dataclass
class Table:
    """`kind` is "sites", "links", "link types" or "matrix". A matrix has no columns by role."""

    kind: str
    sheet: Sheet
    header: Row | None
    rows: list[Row]
    columns: dict[str, int]
    decimal: str | None

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def each(self, read: Callable[[Row], None]) -> None:
        """Calls `read` on every row, and adds the row's number to any error."""
        row = Row(0, [])
        try:
            for row in self.rows:
                read(row)
        except InputError as error:
            raise InputError(f"row {row.number}: {error}") from None

    def text(self, row: Row, role: str) -> str:
        column = self.columns.get(role, len(row.cells))
        return row.cells[column] if column < len(row.cells) else ""

    def heading(self, role: str) -> str:
        return self.header.cells[self.columns[role]] if self.header else role

    def number(self, row: Row, role: str) -> float | None:
        """None where the column or the value is missing."""
        text = self.text(row, role)
        if is_missing(text):
            return None
        if role in ("lon", "lat"):
            return _degrees(text, role)
        if not role.endswith("reliability"):
            return self.parse(text, role.replace("_", " "))
        # No probability has thousands, so whichever mark it has is the decimal one.
        mark = "," if "," in text else "."
        in_percent = re.search("%|per ?cent|pct", self.heading(role), re.I) and (
            role != "reliability" or self._exceeds_one
        )
        return checks.probability(parse_number(text, mark, role, percent=bool(in_percent)), role)

    def amount(self, row: Row, role: str) -> float | None:
        value = self.number(row, role)
        return None if value is None else checks.amount(value, role.replace("_", " "))

    def reliability(self, row: Row) -> float | None:
        if "reliability" in self or "unreliability" not in self:
            return self.number(row, "reliability")
        failure = self.number(row, "unreliability")
        return None if failure is None else 1 - failure

    def flag(self, row: Row, role: str) -> bool:
        word = self.text(row, role).casefold()
        if word not in _YES | _NO | _MISSING:
            raise InputError(f"{role} must be yes or no, not {checks.shown(self.text(row, role))}")
        return word in _YES

    def parse(self, text: str, what: str) -> float:
        if text.endswith("%"):
            raise InputError(f"{what} cannot be a percentage, but is {checks.shown(text)}")
        mark = self._mark
        # Between commas, only a quoted number can hold a comma, and a point is a decimal point.
        if mark is None and self.sheet.delimiter != ";" and "," not in text:
            mark = "."
        if not self.sheet.delimiter and "," not in text:
            mark = "."
        return parse_number(text, mark, what)

    @cached_property
    def _exceeds_one(self) -> bool:
        """Under "Availability (%)", 0.999 is a fraction that a spreadsheet showed as 99.9%."""
        cells = (self.text(row, "reliability") for row in self.rows)
        return any(
            looks_like_number(c) and parse_number(c, "," if "," in c else ".", "") > 1
            for c in cells
        )

    @cached_property
    def _mark(self) -> str | None:
        return self.decimal or decimal_mark(self._numeric_cells())

    def _numeric_cells(self) -> Iterator[str]:
        words = {self.columns.get(role) for role in ("name", "id", "source", "target", "type")}
        numeric = sorted(set(self.columns.values()) - words)
        for row in self.rows:
            yield from (
                (row.cells[i] for i in numeric if i < len(row.cells)) if self.columns else row.cells
            )


def _degrees(text: str, role: str) -> float:
    """Takes 52.5, 52.5° N and 52°30'00"N."""
    sides = "NS" if role == "lat" else "EW"
    side = next((letter for letter in sides if letter in (text[0].upper(), text[-1].upper())), "")
    if not any(map(str.isdigit, text)):
        raise InputError(f"{role} must be a number, not {checks.shown(text)}")
    parts = [
        part for part in re.split("[°º'\"\u2032\u2033 ]+", text.upper().strip(side + " ")) if part
    ]
    if not 1 <= len(parts) <= (3 if re.search("[°º]", text) else 1):
        raise InputError(f"{role} must be in degrees, not {checks.shown(text)}")
    values = [parse_number(part, "," if "," in part else ".", role) for part in parts]
    size = sum(abs(value) / 60**place for place, value in enumerate(values))
    if size > (90 if role == "lat" else 360):
        raise InputError(f"{role} {text} is not in degrees; for a plane, call the columns x and y")
    return -size if parts[0][0] in "-\u2212" or side == sides[1] else size


def _body(sheet: Sheet, header: Row, rows: list[Row]) -> list[Row]:
    width = len(header.cells)
    for row in rows:
        if sheet.delimiter and any(row.cells[width:]):
            hint = {
                ",": "; a decimal comma or a comma in a name needs quotes",
                " ": "; a name with spaces needs quotes",
            }
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, but the header has {width}"
                f"{hint.get(sheet.delimiter, '')}"
            )
    if (
        rows
        and all(_UNIT_CELL.fullmatch(cell) for cell in rows[0].cells)
        and not all(rows[0].cells[:2])
    ):
        rows = rows[1:]
    # Files that were joined, or printed by the page, repeat their header.
    return [row for row in rows if row.cells != header.cells]


def _with_header(sheet: Sheet, rows: list[Row], decimal: str | None) -> Table | None:
    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        roles = _roles(row.cells) if len(row.cells) < 500 else {}
        if not (kind := _kind(roles, row.cells)):
            if sum(map(looks_like_number, row.cells)) and sum(map(bool, row.cells)) > 2:
                return None
            continue
        names = [spelling(cell) for cell in row.cells]
        for column in roles.values():
            if names.count(names[column]) > 1:
                raise InputError(f"row {row.number}: two columns are called {row.cells[column]!r}")
        body = [line for line in rows[index + 1 :] if not line.is_comment]
        return Table(kind, sheet, row, _body(sheet, row, body), roles, decimal)
    return None


def find_table(sheet: Sheet, decimal: str | None, is_matrix: Callable[[list[Row]], bool]) -> Table:
    with located(f"sheet {sheet.name!r}" if sheet.name else ""):
        rows = [row for row in sheet.rows if not row.is_comment]
        margin = min((next(i for i, c in enumerate(row.cells) if c) for row in rows), default=0)
        rows = [Row(row.number, row.cells[margin:]) for row in rows] if margin else rows
        titles = next((i for i, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), 0)
        while titles and looks_like_number(rows[titles - 1].cells[0]):
            titles -= 1
        # A title may hold the delimiter, and so look like a row of cells.
        for start in range(titles, min(titles + 4, len(rows))):
            if is_matrix(rows[start:]):
                return Table("matrix", sheet, None, rows[start:], {}, decimal)
            if any(map(looks_like_number, rows[start].cells)) or _kind(
                _roles(rows[start].cells), rows[start].cells
            ):
                break
        return _with_header(sheet, sheet.rows, decimal) or _plain_list(
            sheet, rows[titles:], decimal
        )


def _plain_list(sheet: Sheet, rows: list[Row], decimal: str | None) -> Table:
    """`u v` or `u v p` in every row."""
    if not rows:
        raise InputError("the file holds nothing but comments")
    widths = [max(i for i, cell in enumerate(row.cells) if cell) + 1 for row in rows]
    first, later = rows[0], {cell.casefold() for row in rows[1:] for cell in row.cells[:2]}
    pair = [cell.casefold() for cell in first.cells[: widths[0]]]
    is_terse = pair == ["u", "v"] or (pair == ["a", "b"] and all(map(looks_like_number, later)))
    if is_terse and later and later.isdisjoint(pair):
        return Table(
            "links",
            sheet,
            first,
            _body(sheet, first, rows[1:]),
            {"source": 0, "target": 1},
            decimal,
        )
    is_header = widths[0] == 3 and not looks_like_number(first.cells[2]) and first.cells[2] != "{}"
    is_header |= (
        len(rows) > 1
        and not any(map(looks_like_number, first.cells))
        and all(looks_like_number(cell) for row in rows[1:50] for cell in row.cells if cell)
    )
    if (
        is_header
        or widths[0] not in (2, 3)
        or _roles(first.cells).keys() >= {"name", "reliability"}
    ):
        raise InputError(
            f"row {first.number}: no table starts with {checks.shown(first.cells)}. Sites need the "
            "columns name and x, y or lat, lon; links need source and target; link types need "
            "reliability and unit_cost; a plain list has u v [p] in each row"
        )
    for row, width in zip(rows, widths, strict=True):
        if width != widths[0]:
            raise InputError(
                f"row {row.number} has {width} cells, but row {first.number} has {widths[0]}"
            )
    has_p = widths[0] == 3 and first.cells[2] != "{}"
    columns = {"source": 0, "target": 1} | ({"reliability": 2} if has_p else {})
    return Table("links", sheet, None, rows, columns, decimal)

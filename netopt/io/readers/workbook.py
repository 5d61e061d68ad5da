"""The sheets of an xlsx workbook, with its cells as a person sees them."""

from __future__ import annotations

import contextlib
import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple
from xml.parsers import expat

from netopt.errors import InputError, LimitError, NetoptError, require
from netopt.files import check_size
from netopt.io.cells.values import UNCALCULATED
from netopt.io.readers.sheets import BLOCK_ROWS, MOST_COLUMNS, Block, Sheet

# Those of the format itself.
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_MOST_CELLS = 40_000_000
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d{1,12})")
_LITERAL = re.compile(r'"[^"]*"|\\.')
# The format spells control characters so, of which only line ends and tabs are met.
_ESCAPE = re.compile(r"_x00[01][0-9A-F]_")
_LAST_YEAR_OF_DURATIONS = 1903
_STRICT = b"http://purl.oclc.org/ooxml/"
_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file; save it as xlsx or CSV",
    "xl/workbook.bin": "a binary Excel workbook; save it as xlsx or CSV",
    "word/document.xml": "a Word document; save its table as xlsx or CSV",
}


class Worksheet(NamedTuple):
    sheet: Sheet
    is_hidden: bool
    hidden_rows: int


def _position(reference: str) -> tuple[int, int]:
    if not (found := _REFERENCE.fullmatch(reference)):
        raise ValueError(f"{reference!r:.30} is no cell")
    column = 0
    for letter in found[1].upper():
        column = 26 * column + ord(letter) - 64
    return int(found[2]), column


class _Survey:
    """What openpyxl's quick reader does not tell, and the sizes that would make it hang."""

    def __init__(self, part: Any, has_stale_zeros: bool) -> None:
        self.merged: list[tuple[int, int, int, int]] = []
        self.uncalculated: set[tuple[int, int]] = set()
        self.last_row = self.last_column = self.rows = self.hidden_rows = 0
        self._has_stale_zeros = has_stale_zeros
        self._row = self._column = self._cells = 0
        self._is_text = self._has_formula = self._in_value = False
        self._value = ""
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._read
        parser.ParseFile(part)

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(" ")[2]
        if name == "c":
            self._column = _position(attributes["r"])[1] if "r" in attributes else self._column + 1
            self._cells += 1
            self._is_text, self._has_formula, self._value = attributes.get("t") == "str", False, ""
        elif name == "row":
            self._row = int(float(attributes.get("r", self._row + 1)))
            self._column = self._cells = 0
            self.rows += 1
            self.hidden_rows += attributes.get("hidden") in ("1", "true")
        elif name == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.merged.append((*_position(first), *_position(last or first)))
        self._has_formula |= name == "f"
        self._in_value = name in ("v", "t")
        if max(self._row, self.rows) > _LAST_ROW:
            raise LimitError(f"a sheet claims row {self._row:,}, past the last, {_LAST_ROW:,}")
        if max(self._column, self._cells) > _LAST_COLUMN:
            raise LimitError(f"row {self._row} has more cells than the limit of {_LAST_COLUMN:,}")

    def _read(self, text: str) -> None:
        if self._in_value:
            self._value = (self._value + text)[:2]

    def _close(self, tag: str) -> None:
        self._in_value = False
        if tag.rpartition(" ")[2] != "c" or not (self._value or self._has_formula):
            return
        self.last_row = max(self.last_row, self._row)
        self.last_column = max(self.last_column, self._column)
        is_stale = self._value == "0" and self._has_stale_zeros
        if self._has_formula and (is_stale or not (self._value or self._is_text)):
            self.uncalculated.add((self._row, self._column))


def _time_text(value: datetime.timedelta | datetime.time | datetime.datetime, shape: str) -> str:
    """A duration as h:mm:ss. One of a day or more comes as a date unless its format has [h]."""
    if isinstance(value, datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.datetime):
        if value.year > _LAST_YEAR_OF_DURATIONS or re.search("y", _LITERAL.sub("", shape), re.I):
            return str(value)
        dates = require("openpyxl.utils.datetime", "xlsx", "reading a workbook")
        value = datetime.timedelta(days=dates.to_excel(value))
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.timedelta | datetime.time | datetime.datetime):
        return _time_text(value, cell.number_format or "")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else _ESCAPE.sub(" ", str(value)).replace("\0", "")
    shape = cell.number_format or ""
    if "%" in _LITERAL.sub("", shape):
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    text = str(int(value)) if abs(value) < 1e15 and value == int(value) else repr(value)
    return text + "%" * ("%" in shape)


def _rows(sheet: Any, survey: _Survey) -> Iterator[tuple[int, list[str]]]:
    """A merged cell counts in each row that it spans. A number does in each column too."""
    waiting = sorted(survey.merged, reverse=True)
    spans: list[tuple[int, int, int, str]] = []
    cells_by_row = sheet.iter_rows(1, survey.last_row, 1, survey.last_column)
    for number, cells in enumerate(cells_by_row, 1):
        texts = list(map(_cell_text, cells))
        for column in range(len(texts)) if survey.uncalculated else ():
            if (number, column + 1) in survey.uncalculated:
                texts[column] = UNCALCULATED
        if not any(texts):
            continue
        while waiting and waiting[-1][0] <= number:
            top, left, bottom, right = waiting.pop()
            if top == number and left <= len(texts):
                is_number = isinstance(cells[left - 1].value, int | float)
                right = min(right, len(texts)) if is_number else left
                spans.append((bottom, left - 1, right, texts[left - 1]))
        spans = [span for span in spans[:MOST_COLUMNS] if span[0] >= number]
        for _, left, right, text in spans:
            texts[left:right] = [text] * (right - left)
        yield number, texts


def _blocks(sheet: Any, survey: _Survey) -> Iterator[Block]:
    sheet.reset_dimensions()
    rows = _rows(sheet, survey)
    while True:
        with _as_input_error(), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            some = list(itertools.islice(rows, BLOCK_ROWS))
        if not some:
            return
        yield Block([number for number, _ in some], [texts for _, texts in some])


@contextlib.contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (NetoptError, MemoryError):
        raise
    except Exception as error:
        # A damaged archive can fail in any of the layers beneath, each with errors of its own.
        raise InputError(f"this is not a readable xlsx workbook ({error})") from error


def _checked_archive(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    for name in _OTHER_ARCHIVES.keys() & set(names):
        raise InputError(f"this is {_OTHER_ARCHIVES[name]}")
    if "[Content_Types].xml" not in names:
        raise InputError("this is a zip archive, and not an xlsx workbook or a map; unpack it")
    check_size(sum(item.file_size for item in archive.infolist()), "the unpacked workbook")
    for name in names:
        with archive.open(name) as part:
            start = part.read(65536).replace(b"\0", b"")
        if b"<!ENTITY" in start:
            raise InputError("the workbook declares XML entities, which are refused")
        if name.endswith(("workbook.xml", ".rels")) and _STRICT in start:
            raise InputError(
                "this is a Strict Open XML (OOXML) workbook, which netopt does not read; save it "
                "as an ordinary Excel workbook, or as CSV"
            )
    return archive


def worksheets(data: bytes) -> list[Worksheet]:
    """Those that hold anything."""
    with _as_input_error(), _checked_archive(data) as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        excel = require("openpyxl.reader.excel", "xlsx", "reading a workbook")
        reader = excel.ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
        reader.read_manifest()
        reader.read_workbook()
        # XlsxWriter stores 0 for every formula, and asks the spreadsheet program to calculate.
        settings = archive.read(reader.parser.workbook_part_name)
        has_stale_zeros = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
        surveys = {}
        for sheet, relation in reader.parser.find_sheets():
            with archive.open(relation.target) as part:
                surveys[sheet.name] = survey = _Survey(part, has_stale_zeros)
            if survey.last_column * survey.last_row > _MOST_CELLS:
                raise LimitError(f"sheet {sheet.name!r} spans more than {_MOST_CELLS:,} cells")
        reader.read()
        found = [
            Worksheet(
                Sheet(sheet.title, _blocks(sheet, survey), ""),
                sheet.sheet_state != "visible",
                survey.hidden_rows,
            )
            for sheet in reader.wb.worksheets
            if (survey := surveys[sheet.title]).last_row
        ]
    if not any(worksheet.sheet.head for worksheet in found):
        raise InputError("the workbook is empty")
    return [worksheet for worksheet in found if worksheet.sheet.head]

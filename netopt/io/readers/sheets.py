"""Rows of cells, from delimited text or from a workbook."""

import csv
import io
import itertools
import re
import shlex
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from netopt.errors import InputError, LimitError, require
from netopt.files import check_size
from netopt.io.decoding import tidy
from netopt.model.checks import MAX_LINKS

_MOST_ROWS = MAX_LINKS + 1000
_MOST_CELLS = 40_000_000
_DELIMITERS = "\t;,|"
# Two names and more, in which any comma is a decimal comma.
_SPACED_LIST_ROW = re.compile(r"\s*[^\s,]+\s+[^\s,]+(\s+(\d+,\d+%?|[^\s,]+))*\s*")
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[ ,;]*\n', re.I)
# The apostrophe that marks a cell as text, and not a formula or a comment.
_GUARD = re.compile(r"'(?=['=+\-@#])")
# "#12" is more likely a name than a comment.
_COMMENT = re.compile(r"#(?!\d+$)")


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_comment: bool = False


class Sheet(NamedTuple):
    """Its rows are not blank. `delimiter` is "" for a workbook."""

    name: str
    rows: list[Row]
    delimiter: str


def _kept(rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        cells += len(row.cells)
        if any(row.cells):
            kept.append(row)
        if len(kept) > _MOST_ROWS or cells > _MOST_CELLS:
            raise LimitError(f"the table has more rows than the limit of {MAX_LINKS:,} links")
    return kept


def _split(text: str, delimiter: str, strict: bool = True) -> Iterator[Row]:
    if delimiter == " ":
        for number, line in enumerate(text.split("\n"), 1):
            line = re.sub(r"(^|\s)#.*", "", line)
            try:
                cells = shlex.split(line) if '"' in line else line.split()
            except ValueError:
                raise InputError(f"row {number}: a quotation is not closed") from None
            yield Row(number, [tidy(cell) for cell in cells])
        return
    # The csv module takes no padding after a closing quote.
    text = re.sub(rf'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text) if '" ' in text else text
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    number = 1
    try:
        for cells in reader:
            tidied = [tidy(cell) for cell in cells]
            unguarded = [cell[1:] if _GUARD.match(cell) else cell for cell in tidied]
            yield Row(number, unguarded, bool(tidied and _COMMENT.match(tidied[0])))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: a quotation is broken or not closed ({error})") from None


def _first_lines(text: str) -> list[str]:
    lines = (line for line in text[:200_000].split("\n") if line.strip() and line[0] != "#")
    return list(itertools.islice(lines, 60))


def _regularity(text: str, delimiter: str) -> float:
    """The share of the first rows that split into the same number of cells, two at least."""
    sample = "\n".join(_first_lines(text))
    try:
        widths = [
            len(row.cells) for row in _split(sample, delimiter, strict=False) if any(row.cells)
        ]
    except InputError:
        return 0
    counts = Counter(width > 1 for width in widths)
    return counts[True] / max(len(widths), 1)


def _delimiter_of(text: str) -> str:
    """Commas come late, since decimal commas are regular too; and spaces last, being in names."""
    scores = {delimiter: _regularity(text, delimiter) for delimiter in _DELIMITERS}
    best = max(scores.values())
    if best <= 0.5 and _regularity(text, " ") > best:
        return " "
    good_enough = min(best, 0.8 * best + 0.01)
    chosen = next(delimiter for delimiter, score in scores.items() if score >= good_enough)
    is_spaced = "," in text and all(map(_SPACED_LIST_ROW.fullmatch, _first_lines(text)))
    return " " if chosen == "," and is_spaced else chosen


def text_sheet(text: str) -> Sheet:
    if declared := _SEPARATOR_LINE.match(text):
        delimiter, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
        if delimiter not in _DELIMITERS + ": ":
            raise InputError(f"row 1: {delimiter!r} cannot separate cells")
    else:
        delimiter = _delimiter_of(text)
    return Sheet("", _kept(_split(text, delimiter)), delimiter)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    return "" if value is None else tidy(str(value))


def workbook_sheets(data: bytes) -> list[Sheet]:
    openpyxl = require("openpyxl", "xlsx", "reading a workbook")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            check_size(sum(item.file_size for item in archive.infolist()), "the unpacked workbook")
            for item in archive.infolist():
                with archive.open(item) as part:
                    if b"<!ENTITY" in part.read(65536).replace(b"\0", b""):
                        raise InputError("the workbook declares XML entities, which are refused")
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                numbered = enumerate(sheet.iter_rows(values_only=True), 1)
                rows = _kept(
                    Row(number, list(map(_cell_text, cells))) for number, cells in numbered
                )
                if rows and sheet.sheet_state == "visible":
                    sheets.append(Sheet(sheet.title, rows, ""))
    except (InputError, LimitError, MemoryError):
        raise
    except Exception as error:
        # A damaged archive can fail in any of the layers beneath, each with errors of its own.
        raise InputError(f"this is not a readable xlsx workbook ({error})") from error
    if not sheets:
        raise InputError("the workbook is empty")
    return sheets

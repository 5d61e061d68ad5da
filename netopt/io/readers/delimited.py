"""CSV and its kin."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from netopt.errors import InputError, LimitError
from netopt.io.readers.sheets import BLOCK_ROWS, Block, Sheet

_DELIMITERS = "\t;,|"
_PIECE = 2**16
_LONGEST_LINE = 2**22
# Two names and more, in which any comma is a decimal comma.
_SPACED_LIST_ROW = re.compile(r"\s*[^\s,]+\s+[^\s,]+(\s+(\d+,\d+%?|[^\s,]+))*\s*")
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[ ,;]*\n', re.I)
_SPACED_CELL = re.compile(r'"((?:[^"\\]|\\.)*)"|(#.*)|([^\s"]+)|(")')


def _pieces(text: str) -> Iterator[str]:
    """Whole lines, a few at a time."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        if end - start > _PIECE + _LONGEST_LINE:
            row = text.count("\n", 0, start + _PIECE) + 1
            raise LimitError(f"row {row} is longer than the limit of {_LONGEST_LINE:,} characters")
        yield text[start:end]
        start = end


def _spaced_cells(line: str, number: int) -> list[str]:
    cells = []
    for found in () if line.startswith("%") else _SPACED_CELL.finditer(line):
        quoted, _, bare, unclosed = found.groups()
        if unclosed:
            raise InputError(f"row {number}: a quotation is not closed")
        if quoted is not None or bare:
            cells.append(bare or quoted.replace('\\"', '"'))
    return cells


def _spaced_blocks(text: str) -> Iterator[Block]:
    first = 1
    for piece in _pieces(text):
        lines = piece.removesuffix("\n").split("\n")
        numbers = range(first, first := first + len(lines))
        if any(mark in piece for mark in '"#%'):
            yield Block(numbers, list(map(_spaced_cells, lines, numbers)))
        else:
            yield Block(numbers, list(map(str.split, lines)))


def _blocks(text: str, delimiter: str, strict: bool = True) -> Iterator[Block]:
    if delimiter == " ":
        yield from _spaced_blocks(text)
        return
    # The csv module takes no padding after a closing quote.
    text = re.sub(rf'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text) if '" ' in text else text
    lines = itertools.chain.from_iterable(map(io.StringIO, _pieces(text)))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    while True:
        first = reader.line_num + 1
        rows: list[list[str]] = []
        # The limit is the whole program's, and too small for a line of a map.
        former = csv.field_size_limit(_LONGEST_LINE)
        try:
            rows.extend(itertools.islice(reader, BLOCK_ROWS))
        except csv.Error as error:
            row = _numbers(first, rows)[-1]
            raise InputError(f"row {row}: a quotation is broken or not closed ({error})") from None
        finally:
            csv.field_size_limit(former)
        if not rows:
            return
        is_one_a_line = reader.line_num + 1 == first + len(rows)
        yield Block(
            range(first, first + len(rows)) if is_one_a_line else _numbers(first, rows)[:-1], rows
        )


def _numbers(first: int, rows: list[list[str]]) -> list[int]:
    """The line on which each row begins, and the next one. A quoted cell may span lines."""
    return list(itertools.accumulate((1 + "".join(row).count("\n") for row in rows), initial=first))


def _first_lines(text: str) -> list[str]:
    lines = (line for line in text[:200_000].split("\n") if line.strip() and line[0] not in "#%")
    return list(itertools.islice(lines, 60))


def _widths(lines: list[str], delimiter: str) -> list[int]:
    try:
        blocks = _blocks("\n".join(lines), delimiter, strict=False)
        return [len(row) for block in blocks for row in block.rows if "".join(row).strip()]
    except InputError:
        return []


def _regularity(lines: list[str], delimiter: str) -> float:
    """The share of these rows that split into two cells at least."""
    widths = _widths(lines, delimiter)
    return sum(width > 1 for width in widths) / max(len(widths), 1)


def _delimiter_of(text: str) -> str:
    """Commas come late, since decimal commas are regular too; and spaces last, being in names."""
    lines = _first_lines(text)
    scores = {delimiter: _regularity(lines, delimiter) for delimiter in _DELIMITERS}
    best = max(scores.values())
    if best <= 0.5 and _regularity(lines, " ") > best:
        return " "
    good_enough = min(best, 0.8 * best + 0.01)
    chosen = next(delimiter for delimiter, score in scores.items() if score >= good_enough)
    if chosen != "," and lines and chosen not in lines[0]:
        # Under a header of commas that fits every row, the other mark is only in the cells.
        widths = _widths(lines, ",")
        chosen = "," if len(set(widths)) == 1 and widths[0] > 2 else chosen
    is_spaced = "," in text and all(map(_SPACED_LIST_ROW.fullmatch, lines))
    return " " if chosen == "," and is_spaced else chosen


def text_sheet(text: str) -> Sheet:
    if declared := _SEPARATOR_LINE.match(text):
        delimiter, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
        if delimiter not in _DELIMITERS + ": ":
            raise InputError(f"row 1: {delimiter!r} cannot separate cells")
    else:
        delimiter = _delimiter_of(text)
    return Sheet("", _blocks(text, delimiter), delimiter, text.startswith('"'))

"""Rows of cells, from delimited text or a workbook. A long sheet is read a block at a time."""

from __future__ import annotations

import itertools
import re
import unicodedata
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from netopt.errors import InputError, LimitError
from netopt.io.cells.formula_guards import unguarded
from netopt.io.cells.values import ERROR_CELL
from netopt.io.contents import Column, Table, TextColumn
from netopt.io.readers.decoding import tidy

BLOCK_ROWS = 512
MOST_COLUMNS = 3000
_MOST_CELLS = 40_000_000
# Enough for the titles, the header and a sample of the body.
_LEAST_HEAD = 64
_SEPARATOR = TextColumn.SEPARATOR
# "#12" is more likely a name than a comment.
_COMMENT = re.compile(r"#(?!\d+$)")
_ODD_SPACE = re.compile(r"[^\S ]|[\u200b\u2060\ufeff]")


class Block(NamedTuple):
    """Rows as they stand in the file, with their numbers."""

    numbers: Sequence[int]
    rows: list[list[str]]


class Row(NamedTuple):
    """Tidy, and not blank."""

    number: int
    cells: list[str]
    is_comment: bool = False


def filled(cells: list[str]) -> list[str]:
    """Without the blanks at its end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _is_tidy(joined: str) -> bool:
    if any(odd in joined for odd in "\t\n\v\f\r'") or "_x000" in joined:
        return False
    padded = f"{_SEPARATOR}{joined}{_SEPARATOR}"
    if " " in joined and any(odd in padded for odd in ("  ", " " + _SEPARATOR, _SEPARATOR + " ")):
        return False
    return joined.isascii() or (
        not _ODD_SPACE.search(joined) and unicodedata.is_normalized("NFC", joined)
    )


class Sheet:
    """`head` is its first rows, and all of them if it could be a matrix.

    `delimiter` is "" for a workbook. `is_quoted` tells that the text begins with a quotation.
    """

    def __init__(
        self, name: str, blocks: Iterator[Block], delimiter: str, is_quoted: bool = False
    ) -> None:
        self.name = name
        self.delimiter = delimiter
        self.is_quoted = is_quoted
        self.head: list[Row] = []
        self.is_whole = False
        self._blocks = blocks
        widest = 0
        for block in blocks:
            rows = self._tidy_rows(block)
            self.head += rows
            widest = max((widest, *(len(filled(row.cells)) for row in rows)))
            if widest > MOST_COLUMNS:
                raise LimitError(f"the table has more columns than the limit of {MOST_COLUMNS:,}")
            if len(self.head) > widest + _LEAST_HEAD:
                return
        self.is_whole = True

    def _joined(self, cells: Sequence[str]) -> str:
        joined = _SEPARATOR.join(cells)
        if _is_tidy(joined):
            return joined
        tidied = map(tidy, cells)
        return _SEPARATOR.join(map(unguarded, tidied) if self.delimiter else tidied)

    def _tidy_rows(self, block: Block) -> list[Row]:
        rows = []
        for number, cells in zip(block.numbers, block.rows, strict=True):
            if (joined := self._joined(cells)).strip(_SEPARATOR):
                first = tidy(cells[0])
                is_comment = (
                    self.delimiter and _COMMENT.match(first) and not ERROR_CELL.match(first)
                )
                rows.append(Row(number, joined.split(_SEPARATOR), bool(is_comment)))
        return rows

    def _regular_columns(self, block: Block, width: int, repeat: str) -> list[str] | None:
        """The quick way, where no row can be short, blank, a comment or a second header."""
        if set(map(len, block.rows)) != {width}:
            return None
        columns = [self._joined(cells) for cells in zip(*block.rows, strict=True)]
        padded = [f"{_SEPARATOR}{column}{_SEPARATOR}" for column in columns]
        is_regular = (
            _SEPARATOR + "#" not in padded[0]
            and any(2 * _SEPARATOR not in column for column in padded)
            and not (repeat and any(f"{_SEPARATOR}{repeat}{_SEPARATOR}" in c for c in padded))
        )
        return columns if is_regular else None

    def table(
        self, kind: str, header: Row | None, rows: list[Row], most: int, decisions: list[str]
    ) -> Table:
        """Of these rows of the head, and all that follow it. It can be called only once."""
        width = len(header.cells if header else filled(rows[0].cells))
        columns, numbers = [TextColumn() for _ in range(width)], array("q")
        comments: list[int] = []

        def add(some: Sequence[int], joined: Sequence[str]) -> None:
            numbers.extend(some)
            for column, cells in zip(columns, joined, strict=True):
                column.blocks.append(cells)
            # One more may be a row of totals.
            if len(numbers) > most + 1:
                raise LimitError(f"there are more {kind} than the limit of {most:,}")
            if len(numbers) * width > _MOST_CELLS:
                raise LimitError(f"the table has more cells than the limit of {_MOST_CELLS:,}")

        def add_rows(some: list[Row]) -> None:
            comments.extend(r.number for r in some if r.is_comment and sum(map(bool, r.cells)) > 1)
            # Files that were joined, or printed by the page, repeat their header.
            body = [r for r in some if not (r.is_comment or (header and r.cells == header.cells))]
            cells = [self._fitted(row, width, header or rows[0], header is None) for row in body]
            if body:
                add([row.number for row in body], [*map(_SEPARATOR.join, zip(*cells, strict=True))])

        add_rows(rows)
        repeat = next(filter(None, header.cells)) if header else ""
        for block in self._blocks:
            joined = self._regular_columns(block, width, repeat)
            if joined and (header or 2 * _SEPARATOR not in f"{_SEPARATOR}{joined[-1]}{_SEPARATOR}"):
                add(block.numbers, joined)
            else:
                add_rows(self._tidy_rows(block))
        if comments:
            listed = ", ".join(map(str, comments[:10])) + " ..." * (len(comments) > 10)
            decisions.append(f"row(s) {listed} begin with #, and were taken as comments")
        held: list[Column] = list(columns)
        return Table(
            kind,
            len(numbers),
            header.cells if header else [""] * width,
            held,
            lambda row: f"row {numbers[row]}",
            has_doubtful_points=self.delimiter == ";",
        )

    def _fitted(self, row: Row, width: int, model: Row, is_strict: bool) -> list[str]:
        cells = filled(row.cells)
        if is_strict and len(cells) != width:
            raise InputError(
                f"row {row.number} has {len(cells)} cells, but row {model.number} has {width}"
            )
        if len(cells) > width and self.delimiter:
            hint = {
                ",": "; a decimal comma or a comma in a name needs quotes",
                " ": "; a name with spaces needs quotes",
            }
            raise InputError(
                f"row {row.number} has {len(cells)} cells, but the header has {width}"
                f"{hint.get(self.delimiter, '')}"
            )
        return list(itertools.islice(itertools.chain(cells, itertools.repeat("")), width))

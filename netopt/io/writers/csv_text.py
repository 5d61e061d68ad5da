"""Writing tables, in which text stays text."""

import csv
import io
import itertools
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence

from netopt.wording import printable

# Where the decimal mark is a comma, Excel begins a cell after each semicolon, quoted or not.
_CELL_START = r"(?:^|(?<=;))"
_NEEDS_GUARD = r"""(?=[\s"]*['=+\-@#\uff1d\uff0b\uff0d\uff20])"""
_UNGUARDED = re.compile(_CELL_START + _NEEDS_GUARD)
_GUARD = re.compile(f"{_CELL_START}'{_NEEDS_GUARD}")


def unguarded(cell: str) -> str:
    """Without the apostrophes that `to_csv` puts in."""
    return _GUARD.sub("", cell) if "'" in cell else cell


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """With a byte-order mark, without which spreadsheets misread accents.

    Text that a spreadsheet would run as a formula, or a reader take for a comment, gets an
    apostrophe, which our reader removes.
    """

    def guarded(value: object) -> object:
        if value is None or isinstance(value, numbers.Number):
            return value
        return _UNGUARDED.sub("'", printable(value))

    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(guarded, row) for row in itertools.chain([header], rows))
    return buffer.getvalue().encode("utf-8-sig")


def records_to_csv(records: Sequence[Mapping[str, object]], first: Sequence[str] = ()) -> bytes:
    """With a column for every key that any record has."""
    header = list(dict.fromkeys([*first, *(key for record in records for key in record)]))
    return to_csv(header, ([record.get(key) for key in header] for record in records))

"""Writing tables, in which text stays text."""

import csv
import io
import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence

from netopt.io.cells.formula_guards import guarded
from netopt.wording import printable


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """With a byte-order mark, without which spreadsheets misread accents.

    Text that a spreadsheet would run as a formula, or a reader take for a comment, gets an
    apostrophe, which our reader removes.
    """

    def cell(value: object) -> object:
        if value is None or isinstance(value, numbers.Number):
            return value
        return guarded(printable(value))

    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(cell, row) for row in itertools.chain([header], rows))
    return buffer.getvalue().encode("utf-8-sig")


def records_to_csv(records: Sequence[Mapping[str, object]], first: Sequence[str] = ()) -> bytes:
    """With a column for every key that any record has."""
    header = list(dict.fromkeys([*first, *(key for record in records for key in record)]))
    return to_csv(header, ([record.get(key) for key in header] for record in records))

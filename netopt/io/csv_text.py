"""Writing tables."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

from netopt.wording import printable

_FORMULA = re.compile(r"\s*['=+\-@#]")


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """With a byte-order mark, without which spreadsheets misread accents.

    Text that a spreadsheet would run as a formula, or a reader take for a comment, gets an
    apostrophe, which our reader removes.
    """

    def guarded(value: object) -> object:
        if not isinstance(value, str):
            return value
        return "'" * bool(_FORMULA.match(value)) + printable(value)

    buffer = io.StringIO()
    csv.writer(buffer).writerows([header, *([guarded(value) for value in row] for row in rows)])
    return buffer.getvalue().encode("utf-8-sig")


def records_to_csv(records: Sequence[Mapping[str, object]], first: Sequence[str] = ()) -> bytes:
    """With a column for every key that any record has."""
    header = list(dict.fromkeys([*first, *(key for record in records for key in record)]))
    return to_csv(header, ([record.get(key) for key in header] for record in records))

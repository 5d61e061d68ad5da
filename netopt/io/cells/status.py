"""Which rows of a table are in service."""

from __future__ import annotations

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import choices_for, spelling
from netopt.io.cells.status_words import STATUS_HEADINGS, Status, status_of, status_word
from netopt.io.cells.values import is_missing, refuse_error_cell
from netopt.io.contents import LINKS
from netopt.model.checks import shown

_OF_PIPES = ("pipe", "roughness", "minorloss", "valve")
_MOST_VALUES_NAMED = 4
_CHANGE = "--in-service names the values to keep, and --column status= keeps all"


def _columns(reading: Reading) -> list[int]:
    """A table may have several, such as "in service" and "normally open". Each of them counts."""
    table = reading.table
    if "status" in choices_for(table.kind, reading.options.column) or "status" not in table:
        return [table.roles["status"]] if "status" in table else []
    return [table.roles.pop("status")] + [
        at
        for at, heading in enumerate(table.headings)
        if spelling(heading) in STATUS_HEADINGS and at not in table.roles.values()
    ]


def _meanings(reading: Reading, column: int, counts: Counter[str]) -> dict[str, Status]:
    table, heading = reading.table, spelling(reading.table.headings[column])
    is_pipe = any(word in other.casefold() for other in table.headings for word in _OF_PIPES)
    found = {cell: status_of(status_word(cell), heading, is_pipe) for cell in counts}
    if kept := {*map(status_word, reading.options.in_service)}:
        if kept.isdisjoint(map(status_word, counts)):
            return found
        return {
            cell: Status.IN_SERVICE if status_word(cell) in kept else max(status, Status.OFF)
            for cell, status in found.items()
        }
    opened = sum(count for cell, count in counts.items() if status_word(cell) == "open")
    if 2 * opened > table.size and not (is_pipe or reading.options.for_design):
        raise InputError(
            f"most {table.kind} are open under {shown(table.headings[column])}, which parts a grid "
            "but lets water or traffic pass; give --in-service open or --in-service closed"
        )
    return found


def _rows_with(reading: Reading, heading: str, counts: Counter[str], cells: list[str]) -> str:
    noun = "link(s)" if reading.table.kind == LINKS else "site(s)"
    values = ", ".join(map(shown, cells[:_MOST_VALUES_NAMED]))
    more = " ..." * (len(cells) > _MOST_VALUES_NAMED)
    return f"{sum(counts[c] for c in cells):,} {noun} whose {shown(heading)} is {values}{more}"


def read_status(reading: Reading) -> NDArray[np.int8]:
    """A Status for each row, and never UNKNOWN. The user is told of all but those in service."""
    table, is_design = reading.table, reading.options.for_design
    statuses = np.full(table.size, Status.IN_SERVICE, np.int8)
    for column in dict.fromkeys(_columns(reading)):
        cells = ["" if is_missing(cell) else str(cell) for cell in table.columns[column]]
        counts, heading = Counter(filter(None, cells)), table.headings[column]
        for cell in counts:
            try:
                refuse_error_cell(cell, "the status")
            except InputError as error:
                raise table.error(cells.index(cell), error) from None
        meanings = _meanings(reading, column, counts)
        unknown = [cell for cell in counts if meanings[cell] == Status.UNKNOWN]
        out = [cell for cell in counts if meanings[cell] > Status.IN_SERVICE]
        # "State" is as often a part of a country.
        if (
            spelling(heading) == "state"
            and 2 * len(unknown) >= len(counts)
            and "status" not in table
        ):
            continue
        table.roles[
            "status" if table.roles.get("status", column) == column else f"status {column + 1}"
        ] = column
        strange, which = (_rows_with(reading, heading, counts, some) for some in (unknown, out))
        if unknown and not is_design:
            reading.decisions.append(f"kept {strange}, which netopt does not know; {_CHANGE}")
        if out:
            reading.decisions.append(
                f"{which} are not in service, but stay in the design as candidates"
                if is_design
                else f"left out {which}; {_CHANGE}"
            )
            own = (meanings.get(cell, Status.IN_SERVICE) for cell in cells)
            statuses = np.maximum(statuses, np.fromiter(own, np.int8))
    return statuses

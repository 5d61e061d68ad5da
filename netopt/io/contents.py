"""The neutral form that every reader returns: tables of values as the file has them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.maps.ground import Indices
from netopt.maps.lines import Lines
from netopt.model.checks import Label
from netopt.model.interchange import as_columns

SITES, LINKS, LINK_TYPES, RISKS = "sites", "links", "link types", "risks"


class TextColumn:
    """Cells of text, joined into blocks: a string for each would take ten times the memory."""

    # No cell holds this, since decoding refuses it.
    SEPARATOR = "\0"

    def __init__(self) -> None:
        self.blocks: list[str] = []

    def __iter__(self) -> Iterator[str]:
        for block in self.blocks:
            yield from block.split(self.SEPARATOR)

    def __bool__(self) -> bool:
        return any(block.strip(self.SEPARATOR) for block in self.blocks)

    def last(self) -> str:
        return self.blocks[-1].rpartition(self.SEPARATOR)[2]

    def drop_last(self) -> None:
        rest, separator, _ = self.blocks.pop().rpartition(self.SEPARATOR)
        self.blocks += [rest] if separator else []

    def drop_first(self) -> None:
        _, separator, rest = self.blocks[0].partition(self.SEPARATOR)
        self.blocks[:1] = [rest] if separator else []


Column: TypeAlias = TextColumn | Sequence[Any] | NDArray[Any]


def _cells_at(column: Column, rows: list[int]) -> Column:
    if isinstance(column, np.ndarray):
        return column[rows]
    cells = list(map(list(column).__getitem__, rows))
    if not isinstance(column, TextColumn):
        return cells
    text = TextColumn()
    text.blocks += [text.SEPARATOR.join(cells)] if cells else []
    return text


class Frame(NamedTuple):
    """What a map's coordinates are, once they are read.

    `crs` is the projection that they came from, if any. `km` is the unit of a plane, where it is
    known, and `doubt` says why the lengths on a plane cannot be trusted.
    """

    geographic: bool
    crs: str = ""
    km: float | None = None
    doubt: str = ""


class Drawing(NamedTuple):
    """The lines of a table of links, and the row of each. A row may have several, or none.

    `site_names` are by id, where the rows give both for their ends.
    """

    lines: Lines
    rows: Indices
    site_names: Mapping[Any, Label]


@dataclass
class Table:
    """Sites, links, link types or risks. Nothing in it has been parsed or checked."""

    kind: str
    size: int
    headings: list[str]
    columns: list[Column]
    # Names a row in a message, such as "row 7" or "node 'A'".
    place: Callable[[int], str]
    # The columns whose meaning the format fixes. The headings tell that of the others.
    roles: dict[str, int] = field(default_factory=dict)
    # The file and the sheet, for messages.
    origin: str = ""
    # A graph file's: any attribute may be absent, and ids are matched exactly.
    is_graph: bool = False
    # Between semicolons, 1.234 may be a thousand and more.
    has_doubtful_points: bool = False
    # The cells of a row of units under the header.
    units: Sequence[str] = ()
    # Whether netopt wrote it.
    is_own: bool = False
    # A map's.
    frame: Frame | None = None

    # The rest is for links. Which are arcs: none, all, or an array.
    directed: Any = False
    # Whether the file says that its links may be parallel.
    is_multigraph: bool = False
    # Whether it says only which sites are joined, as an adjacency matrix does.
    is_adjacency: bool = False
    # Whether the links go in the order of their nodes, and not in the file's.
    in_node_order: bool = False
    # Sites that the file lists without a table. Ends that are arrays hold positions in this.
    site_names: Sequence[Label] = ()
    drawing: Drawing | None = None

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def __getitem__(self, role: str) -> Column:
        return self.columns[self.roles[role]]

    def heading(self, role: str) -> str:
        return self.headings[self.roles[role]]

    def heading_with_unit(self, role: str) -> str:
        heading, unit = (
            self.heading(role),
            "".join(self.units[self.roles[role] :][:1]).strip("()[]"),
        )
        return heading if unit in ("", "-", heading) else f"{heading} ({unit})"

    def drop_first(self) -> None:
        """Of a table of text."""
        for column in self.columns:
            assert isinstance(column, TextColumn)
            column.drop_first()
        place = self.place
        self.size, self.place = self.size - 1, lambda row: place(row + 1)

    def take(self, rows: list[int], kind: str) -> Table:
        """Some of its rows, as a table of its own."""
        is_all = rows == list(range(self.size))
        return replace(
            self,
            kind=kind,
            size=len(rows),
            headings=list(self.headings),
            columns=[column if is_all else _cells_at(column, rows) for column in self.columns],
            place=lambda row: self.place(rows[row]),
            roles={},
        )

    def with_columns(self, kept: list[int]) -> Table:
        """Of a table whose columns have no roles yet."""
        return replace(
            self,
            headings=[self.headings[at] for at in kept],
            columns=[self.columns[at] for at in kept],
            units=[self.units[at] for at in kept if at < len(self.units)],
            roles={},
        )

    def add(self, role: str, heading: str, column: Column) -> None:
        self.roles[role] = len(self.columns)
        self.headings.append(heading)
        self.columns.append(column)

    def error(self, row: int, cause: object) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")


def table_of(
    kind: str, records: Sequence[Mapping[Any, Any]], place: Callable[[int], str], **fixed: Column
) -> Table:
    """From a graph file's attributes, after the columns whose roles the format fixes."""
    attributes = as_columns(records)
    return Table(
        kind,
        len(next(iter(fixed.values()), records)),  # type: ignore[arg-type]
        [*fixed, *attributes],
        [*fixed.values(), *attributes.values()],
        place,
        {role: column for column, role in enumerate(fixed)},
        is_graph=True,
    )


@dataclass
class Contents:
    """What one file holds: tables, or a document in one of netopt's own formats."""

    tables: list[Table] = field(default_factory=list)
    document: dict[str, Any] | None = None
    # The JSON of a list of risks.
    risks: list[Any] | None = None
    name: str = ""
    # What the reader decided or left out, each with the flag that changes it.
    decisions: list[str] = field(default_factory=list)
    # The options that it had a use for.
    heeded: set[str] = field(default_factory=set)
    # A map's layers or folders, which `part` may name.
    parts: list[str] = field(default_factory=list)

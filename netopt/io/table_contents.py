"""Sites, links and link types from tables."""

import contextlib
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError, did_you_mean
from netopt.io.numbers import parse_number
from netopt.io.sheets import Row
from netopt.io.tables import Table
from netopt.model import checks
from netopt.model.checks import Label, shown
from netopt.model.link_type import LinkType
from netopt.model.network import Network, NumberedLinks, changed

_LINK_AMOUNTS = ("length", "cost", "fixed_cost")
_TOTALS = ("total", "totals", "sum", "grand total")


def _is_total(table: Table) -> bool:
    """Whether the last row is one of totals. Its name is not enough, since a site may have that."""
    *rows, last = table.rows
    if next(filter(None, last.cells)).casefold().rstrip(":") not in _TOTALS:
        return False
    if table.kind == "links":
        return not (table.text(last, "source") and table.text(last, "target"))
    for role in table.columns.keys() & {"x", "lat", "reliability"}:
        with contextlib.suppress(InputError):
            *values, total = (table.parse(table.text(row, role), role) for row in (*rows, last))
            return math.isclose(sum(values), total, rel_tol=1e-4)
    return True


def _require_rows(table: Table) -> None:
    if table.rows and table.header and _is_total(table):
        table.rows.pop()
    if not table.rows:
        raise InputError(f"the table of {table.kind} has a header but no rows")


def read_sites(table: Table) -> Network:
    """A network without links. A column of ids beside the names becomes the attribute "id"."""
    _require_rows(table)
    axes = next(
        (pair for pair in (("lon", "lat"), ("x", "y")) if all(a in table for a in pair)), ()
    )
    if "name" not in table:
        spare = [i for i in range(len(table.rows[0].cells)) if i not in table.columns.values()]
        table.columns.update({"name": spare[0]} if spare else {})
    row_of: dict[str, int] = {}
    names: list[Label] = []
    points, chances, terminals = [], [], []

    def read(row: Row) -> None:
        name: Label = table.text(row, "name") if "name" in table else len(names) + 1
        if name == "":
            raise InputError("the site has no name")
        if row_of.setdefault(str(name).casefold(), row.number) != row.number:
            raise InputError(
                f"duplicate site {shown(name)}, as in row {row_of[str(name).casefold()]}"
            )
        point = [table.number(row, axis) for axis in axes]
        if point.count(None) == 1:
            raise InputError(f"site {shown(name)} has no {axes[point.index(None)]}")
        names.append(name)
        points.append([math.nan if value is None else value for value in point])
        chance = table.reliability(row)
        chances.append(1.0 if chance is None else chance)
        if table.flag(row, "terminal"):
            terminals.append(name)

    table.each(read)
    if "terminal" in table and not terminals:
        raise InputError("the column of terminals marks no site")
    has_ids = "id" in table and table.columns["id"] != table.columns.get("name")
    return Network(
        [],
        names,
        terminals=terminals or None,
        node_p=chances,
        coordinates=points if axes else None,
        geographic="lon" in axes,
        node_attributes={"id": [table.text(row, "id") for row in table.rows]} if has_ids else None,
    )


@dataclass
class SiteNames:
    """Numbers sites by name. Given a table of sites, it admits no others, in any letter case."""

    sites: Network | None
    numbers: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.sites:
            for names in (self.sites.node_attributes.get("id", ()), self.sites.nodes):
                self.numbers.update((str(name).casefold(), i) for i, name in enumerate(names))

    def number_of(self, name: str) -> int:
        if self.sites is None:
            return self.numbers.setdefault(name, len(self.numbers))
        if name.casefold() not in self.numbers:
            raise InputError(f"unknown site {shown(name)}{did_you_mean(name, self.sites.nodes)}")
        return self.numbers[name.casefold()]


def _near_twins(names: list[str]) -> list[str]:
    first_of: dict[str, str] = {}
    return [
        f"{shown(first)} and {shown(name)} differ only in letter case, and are taken as two nodes"
        for name in names
        if (first := first_of.setdefault(name.casefold(), name)) != name
    ][:5]


def _doubts(table: Table, ends: NDArray[np.int32]) -> list[str]:
    """Notes on what was read as links, or not, though it could have been meant otherwise."""
    notes = []
    pairs = ends.min(axis=1).astype(np.int64) << 32 | ends.max(axis=1)
    if repeats := len(ends) - len(np.unique(pairs)):
        notes.append(f"{repeats} row(s) repeat a pair of nodes, and count as parallel links")
    if not table.header and len(ends) > 2 and not np.isin(ends[1:], ends[0]).any():
        notes.append(
            f"row {table.rows[0].number} was read as a link, but touches no other; if it is a "
            "header, call the columns source and target"
        )
    first = (table.header or table.rows[0]).number
    skipped = (row for row in table.sheet.rows if row.is_comment and row.number > first)
    if rows := [str(row.number) for row in skipped if sum(map(bool, row.cells)) > 1][:10]:
        notes.append(f"row(s) {', '.join(rows)} begin with #, and were taken as comments")
    return notes


def read_links(table: Table, sites: Network | None) -> Network:
    """The columns become link attributes, under the names of their roles."""
    _require_rows(table)
    names = SiteNames(sites)
    ends: list[int] = []
    chances: list[float | None] = []
    columns: dict[str, list[object]] = {role: [] for role in _LINK_AMOUNTS if role in table}
    terminals: set[str] = set()
    node_p: dict[str, float] = {}

    def read(row: Row) -> None:
        for role in ("source", "target"):
            if not (name := table.text(row, role)):
                raise InputError(f"the link has no {role}")
            ends.append(names.number_of(name))
            if f"{role}_terminal" in table and table.flag(row, f"{role}_terminal"):
                terminals.add(name)
            p = table.number(row, f"{role}_reliability") if f"{role}_reliability" in table else None
            if p is not None and node_p.setdefault(name, p) != p:
                raise InputError(
                    f"site {shown(name)} has the reliability {p}, but {node_p[name]} above"
                )
        chances.append(table.reliability(row))
        for role, values in columns.items():
            values.append(table.amount(row, role))

    table.each(read)
    checks.within_limit(len(chances), checks.MAX_LINKS, "links")
    is_given = [chance is not None for chance in chances]
    if any(is_given) and not all(is_given):
        raise InputError(
            f"row {table.rows[is_given.index(False)].number}: the link has no reliability"
        )
    if any(is_given):
        columns["reliability"] = list(chances)
    if "reliability" in table and any(is_given):
        columns[table.heading("reliability")] = columns["reliability"]
    if "existing" in table:
        columns["existing"] = [table.text(row, "existing") or None for row in table.rows]
    links = NumberedLinks(np.array(ends, np.int32).reshape(-1, 2))
    columns = _other_numbers(table) | columns
    notes = _doubts(table, links.ends)
    if sites:
        return changed(sites, links=links, link_attributes=columns, notes=notes)
    return Network(
        links,
        names.numbers,
        link_attributes=columns,
        terminals=terminals or None,
        node_p=node_p,
        notes=notes + _near_twins([*names.numbers]),
    )


def _other_numbers(table: Table) -> dict[str, list[object]]:
    """The columns of no known meaning that hold only numbers, so that `p` can name one."""
    columns: dict[str, list[object]] = {}
    for column, heading in enumerate(table.header.cells if table.header else ()):
        if heading and column not in table.columns.values():
            with contextlib.suppress(InputError, IndexError):
                cells = [row.cells[column] for row in table.rows]
                columns[heading] = [
                    parse_number(cell, None if "," in cell else ".", heading) for cell in cells
                ]
    return columns


def read_link_types(table: Table) -> list[LinkType]:
    """A column called plain `cost` is the cost for each unit of length."""
    _require_rows(table)
    types: list[LinkType] = []

    def read(row: Row) -> None:
        reliability = table.reliability(row)
        unit_cost = table.amount(row, "unit_cost" if "unit_cost" in table else "cost")
        fixed_cost = table.amount(row, "fixed_cost")
        if reliability is None or (unit_cost is None and ("unit_cost" in table or "cost" in table)):
            raise InputError(
                f"the link type has no {'reliability' if reliability is None else 'cost'}"
            )
        name = table.text(row, "type" if "type" in table else "name")
        types.append(LinkType(reliability, unit_cost or 0, fixed_cost or 0, name))

    table.each(read)
    checks.within_limit(len(types), checks.MAX_LINK_TYPES, "link types")
    return types

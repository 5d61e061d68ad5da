"""Finds the sites at the ends of a table's links."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netopt._core.cells import NameCache
from netopt.errors import InputError, LimitError, did_you_mean
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import ENDS
from netopt.io.cells.values import refuse_error_cell
from netopt.io.contents import TextColumn
from netopt.model import checks
from netopt.model.checks import Label, shown
from netopt.model.network import Network

Ends = NDArray[np.int32]


class _Numbering(dict[Any, int]):
    """Numbers names in order of appearance, and stops as soon as there are too many."""

    def __init__(self, names: Iterable[Label], most: int) -> None:
        super().__init__((name, number) for number, name in enumerate(names))
        self._most = most

    def __missing__(self, name: Any) -> int:
        if len(self) >= self._most:
            raise LimitError(f"the links name more sites than the limit of {self._most:,}")
        return self.setdefault(name, len(self))


def _named_ends(reading: Reading, most: int) -> tuple[list[Any], Ends]:
    """The names that the links use, and each link's ends as positions among them."""
    table = reading.table
    source, target = (table[role] for role in ENDS)
    if isinstance(source, np.ndarray) and isinstance(target, np.ndarray):
        return list(table.site_names), np.column_stack((source, target)).astype(np.int32)
    numbers = _Numbering(table.site_names, most)
    if isinstance(source, TextColumn) and isinstance(target, TextColumn) and table.size:
        cache = NameCache(numbers.__getitem__, min(most, 2 * table.size))
        flat = np.concatenate([*map(cache.pairs, source.blocks, target.blocks)])
    else:
        names = (name for pair in zip(source, target, strict=True) for name in pair)
        flat = np.fromiter(map(numbers.__getitem__, names), np.int32)
    return list(numbers), flat.reshape(-1, 2)


def _error_at(reading: Reading, ends: Ends, name: int, cause: str) -> InputError:
    """`cause` may hold {end}."""
    for row, end in np.argwhere(ends == name)[:1].tolist():
        return reading.table.error(row, cause.replace("{end}", ENDS[end], 1))
    return InputError(cause)


def site_positions(reading: Reading, names: list[Any], sites: Network) -> list[int | None]:
    """Links may name sites by id or by name, in any letter case, and with 7 as "7"."""

    def by(keys: Sequence[object]) -> list[int | None]:
        exact = {key: number for number, key in enumerate(keys)}
        loose = {str(key).casefold(): number for number, key in enumerate(keys)}
        return [exact.get(name, loose.get(str(name).casefold())) for name in names]

    by_id = by(sites.node_attributes.get("id", ()))
    if reading.table.is_graph and reading.table.drawing is None and None not in by_id:
        return by_id
    by_name = by(sites.nodes)
    if None not in by_id and None not in by_name and by_id != by_name:
        raise InputError(
            "the links could name the sites by their ids or by their names; --column id= leaves "
            "the ids out, and --column name= the names"
        )
    if None not in by_id:
        return by_id
    return [own if own is not None else key for own, key in zip(by_name, by_id, strict=True)]


def find_ends(reading: Reading, sites: Network | None) -> tuple[Network, Ends]:
    """The sites, which the links supply where no table does, and each link's ends among them."""
    table = reading.table
    for role in ENDS:
        if role not in table:
            raise InputError(f"the links have no {role}; give it with --column {role}=HEADING")
    names, ends = _named_ends(reading, checks.MAX_NODES * (1 if sites is None else 4))
    for number, name in enumerate(names):
        if name == "" or name is None:
            raise _error_at(reading, ends, number, "the link has no {end}")
        if isinstance(name, str) and name[0] == "#":
            try:
                refuse_error_cell(name, "the {end}")
            except InputError as error:
                raise _error_at(reading, ends, number, str(error)) from None
    if sites is None:
        return Network([], tuple(names)), ends
    positions = site_positions(reading, names, sites)
    if None in positions:
        name = names[number := positions.index(None)]
        what = "node" if table.is_graph else "site"
        hint = did_you_mean(name, sites.nodes) or "; the file does not list it" * table.is_graph
        raise _error_at(reading, ends, number, f"unknown {what} {shown(name)}{hint}")
    return sites, np.array(positions, np.int32)[ends]

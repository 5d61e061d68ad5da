"""Makes one link of two rows that run opposite ways."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from netopt.io.cells.reading import Reading
from netopt.model.checks import Floats

Rows = NDArray[np.intp]
_NO_ROWS: Rows = np.empty(0, np.intp)


def pair_keys(ends: NDArray[np.int32]) -> NDArray[np.int64]:
    """Equal for links that join the same two sites, either way."""
    a, b = ends.T
    keys: NDArray[np.int64] = np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)
    return keys


def _opposites(ends: NDArray[np.int32], rows: Rows, values: list[Floats]) -> tuple[Rows, Rows]:
    """Pairs of these rows, the earlier first. Among parallel links, like is paired with like."""
    keys, is_back = pair_keys(ends[rows]), ends[rows, 0] > ends[rows, 1]
    # Most files have no such pairs, and a plain sort is far quicker than what follows.
    ways = np.sort(keys << 1 | is_back)
    if not ((ways[1:] ^ ways[:-1]) == 1).any():
        return _NO_ROWS, _NO_ROWS
    order = np.lexsort((*(column[rows] for column in values), is_back, keys))
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    backs = np.add.reduceat(is_back[order].astype(np.intp), starts)
    pairs = np.minimum(backs, counts - backs)
    within = np.arange(pairs.sum()) - np.repeat(np.cumsum(pairs) - pairs, pairs)
    there = rows[order[np.repeat(starts, pairs) + within]]
    back = rows[order[np.repeat(starts + counts - backs, pairs) + within]]
    return np.minimum(there, back), np.maximum(there, back)


def second_directions(
    reading: Reading, ends: NDArray[np.int32], rows: Rows, values: dict[str, Floats]
) -> tuple[Rows, Rows]:
    """Pairs of `rows` whose second repeats the first backwards. That takes the worse values."""
    table, options = reading.table, reading.options
    is_arc = np.broadcast_to(table.directed, table.size)[rows]
    has_arcs = bool(is_arc.any())
    if options.parallel or (table.is_multigraph and not has_arcs and not options.undirected):
        return _NO_ROWS, _NO_ROWS
    rows = rows[is_arc] if has_arcs else rows
    first, second = _opposites(ends, rows, list(values.values()))
    is_all = 2 * len(first) == len(rows)
    if not is_all and not options.undirected:
        is_doubtful = not table.is_graph and len(first) > 2 and 4 * len(first) > len(rows)
        if not (has_arcs or is_doubtful):
            return _NO_ROWS, _NO_ROWS
        raise table.error(
            int(np.setdiff1d(rows, np.concatenate((first, second)))[0]),
            "the links are directed, and this one has no reverse; --undirected makes a link of "
            "every arc, and one of two opposite arcs"
            if has_arcs
            else "most links are listed in both directions, but not this one; --undirected makes "
            "one link of two opposite rows, and --parallel keeps both",
        )
    if len(first):
        reading.decisions.append(
            f"{'every link is' if is_all else f'{len(first):,} link(s) are'} listed in both "
            "directions, and each pair was taken as one link; --parallel keeps both"
        )
    for role, column in values.items():
        worse = (np.fmin if role == "reliability" else np.fmax)(column[first], column[second])
        differs = np.flatnonzero(np.abs(column[first] - column[second]) > 1e-9 * worse)
        if differs.size and role not in ("length", "cost", "fixed_cost") and not options.undirected:
            raise table.error(
                second[differs[0]],
                f"the link repeats {table.place(first[differs[0]])} backwards, with another "
                f"{role.replace('_', ' ')}; --parallel keeps both, and --undirected the worse",
            )
        if differs.size:
            what = role.replace("_", " ")
            reading.decisions.append(
                f"the two directions of {len(differs):,} link(s) differ in {what}, and the worse "
                "was taken"
            )
        column[first] = worse
    return first, second

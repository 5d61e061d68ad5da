"""Finds lines that are drawn twice or lead nowhere, and makes one of those that follow on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt._core.graph import depth_first
from netopt.maps.ground import Floats, Indices, apart
from netopt.maps.lines import Lines

_SAMPLES = np.linspace(0, 1, 9)[1:-1]
# Of the length: by how much two drawings of one line may differ, beyond the tolerance.
_BOW = 2e-4


def first_drawings(lines: Lines, ends: Indices, tolerance: float, geographic: bool) -> Indices:
    """By line: the first that joins the same nodes along the same way, or itself."""
    firsts = np.arange(len(lines))
    keys = np.sort(ends, axis=1)
    order = np.lexsort(keys.T)
    order = order[(lines.counts[order] > 0) & (ends[order, 0] != ends[order, 1])]
    groups = np.cumsum(np.diff(keys[order], axis=0, prepend=-1).any(axis=1))
    has_rival = np.bincount(groups)[groups] > 1
    order, groups = order[has_rival], groups[has_rival]
    if not len(order):
        return firsts
    rivals = lines.take(order)
    samples, lengths = rivals.points_along(_SAMPLES, geographic), rivals.lengths(geographic)
    left = np.arange(len(order))
    while len(left):
        model = left[np.searchsorted(groups[left], groups[left])]
        allowed = tolerance + _BOW * lengths[model]
        gaps = [
            apart(samples[left].reshape(-1, 2), way.reshape(-1, 2), geographic)
            .reshape(len(left), -1)
            .max(axis=1)
            for way in (samples[model], samples[model, ::-1])
        ]
        is_same = (np.minimum(*gaps) <= allowed) & (
            np.abs(lengths[left] - lengths[model]) <= 2 * allowed
        )
        firsts[order[left[is_same]]] = order[model[is_same]]
        left = left[~is_same & (left != model)]
    return firsts


def dead_ends(ends: Indices, is_anchor: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The links on no path between two anchors: those of lanes, loops and whole estates that hang
    on one junction and hold none."""
    count = len(is_anchor)
    # With one more node that is linked to every anchor, the useful links are those of its blocks.
    anchors = np.flatnonzero(is_anchor)
    tied = np.concatenate((ends, np.column_stack((np.full(len(anchors), count), anchors))))
    nodes, _, parents, _, lows = depth_first(count + 1, tied.astype(np.int32), count)
    by_place = [True]
    for parent, low in zip(parents[1:].tolist(), lows[1:].tolist(), strict=True):
        by_place.append(not parent or (by_place[parent] and low < parent))
    is_useful = np.zeros(count + 1, bool)
    is_useful[nodes] = by_place
    is_dead: NDArray[np.bool_] = ~is_useful[ends].all(axis=1) | (ends[:, 0] == ends[:, 1])
    return is_dead


class Contracted(NamedTuple):
    """`chain_of` is by link as it was given."""

    lines: Lines
    ends: Indices
    chain_of: Indices


def contracted(lines: Lines, ends: Indices, is_passed: NDArray[np.bool_]) -> Contracted:
    """Each chain becomes one link. It goes on through the nodes that `is_passed` marks, each of
    which must have two links."""
    order, is_backwards, chain = _chains(ends, is_passed)
    turned = np.where(is_backwards[:, None], ends[order, ::-1], ends[order])
    firsts = np.flatnonzero(np.diff(chain, prepend=-1))
    lasts = np.append(firsts[1:], len(chain)) - 1
    chain_of = np.empty_like(chain)
    chain_of[order] = chain
    joined = lines.take(order, is_backwards).joined(chain, len(firsts))
    return Contracted(joined, np.column_stack((turned[firsts, 0], turned[lasts, 1])), chain_of)


def joints_between_alike(ends: Indices, kinds: Indices, count: int) -> NDArray[np.bool_]:
    """By node: whether it has just two links, and those are of one kind."""
    flat, own = ends.ravel(), kinds.repeat(2)
    kind_at = np.zeros(count, np.intp)
    kind_at[flat] = own
    differences = np.bincount(flat, own != kind_at[flat], count)
    is_joint: NDArray[np.bool_] = (np.bincount(flat, minlength=count) == 2) & (differences == 0)
    return is_joint


def _chains(
    ends: Indices, is_passed: NDArray[np.bool_]
) -> tuple[Indices, NDArray[np.bool_], Indices]:
    """The links in the order of their chains, whether each runs backwards, and its chain."""
    flat = ends.ravel()
    meeting = np.flatnonzero(is_passed[flat])
    meeting = meeting[np.argsort(flat[meeting], kind="stable")]
    partner = np.full(len(flat), -1)
    partner[meeting[::2]], partner[meeting[1::2]] = meeting[1::2], meeting[::2]
    leaders, entries = np.arange(len(ends)), 2 * np.arange(len(ends))
    ranks, is_done = np.zeros(len(ends), np.intp), np.zeros(len(ends), bool)
    linked = np.flatnonzero(np.repeat((partner.reshape(-1, 2) >= 0).any(axis=1), 2))
    # Chains begin at their open ends. What is left after those is closed rings.
    for entry in linked[np.argsort(partner[linked] >= 0, kind="stable")].tolist():
        leader, rank = entry // 2, 0
        while entry >= 0 and not is_done[link := entry // 2]:
            leaders[link], ranks[link], entries[link], is_done[link] = leader, rank, entry, True
            entry, rank = partner[entry ^ 1], rank + 1
    order = np.lexsort((ranks, leaders))
    return order, entries[order] % 2 == 1, np.cumsum(ranks[order] == 0) - 1


def end_to_end(parts: list[Floats], geographic: bool) -> Floats:
    """One line from a cable's parts. The next part is that with an end nearest to the line's."""
    line, left = [parts[0]], parts[1:]
    while left:
        tips = np.array([(part[0], part[-1]) for part in left]).reshape(-1, 2)
        ahead, behind = (apart(tips, tip[None], geographic) for tip in (line[-1][-1], line[0][0]))
        if ahead.min() <= behind.min():
            part, side = divmod(int(ahead.argmin()), 2)
            line.append(left.pop(part)[:: 1 - 2 * side])
        else:
            part, side = divmod(int(behind.argmin()), 2)
            line.insert(0, left.pop(part)[:: 2 * side - 1])
    return np.concatenate(line)

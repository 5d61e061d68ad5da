"""A *drop* is the straight line from a site to the nearest point of the routes, its *foot*."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netopt._core.graph import spanning_forest
from netopt.maps.ground import Floats, Indices
from netopt.maps.lines import Lines, place_keys, ranges
from netopt.maps.nearness import Contacts, SegmentIndex


class Feet(NamedTuple):
    """`contacts` has a row for each site. `passed` are the sites whose nearest route was passed
    over, for a larger piece."""

    contacts: Contacts
    passed: Indices
    pieces: int


class Split(NamedTuple):
    """Lines that were cut at the feet. Each new node is numbered after the old ones."""

    lines: Lines
    ends: Indices
    # By part: the line that it was cut from, and its share of that line's length.
    wholes: Indices
    shares: Floats
    new_places: Floats
    # By foot.
    nodes: Indices


def _best_by_point(found: Contacts, ranks: Floats) -> Contacts:
    order = np.lexsort((found.gaps, ranks, found.points))
    return found.take(order[np.diff(found.points[order], prepend=-1) != 0])


def find_feet(lines: Lines, ends: Indices, sites: Floats, geographic: bool, reach: float) -> Feet:
    """Of the pieces that the routes fall into, each site takes the largest within its reach."""
    index = SegmentIndex(lines, geographic)
    piece = spanning_forest(ends.max() + 1, ends.astype(np.int32))[0][ends[:, 0]]
    sizes = np.bincount(piece, lines.lengths(geographic)).astype(float)
    size_at = sizes[piece][index.line_of_point]
    found = index.near(sites, index.gaps_at_most(sites))
    nearest = _best_by_point(found, np.zeros(len(found.points)))
    doubtful = np.flatnonzero(size_at[nearest.segments] < sizes.max())
    found = index.near(sites[doubtful], np.maximum(reach, nearest.gaps[doubtful] * (1 + 1e-9)))
    better = _best_by_point(found, -size_at[found.segments])
    rows = doubtful[better.points]
    passed = rows[size_at[better.segments] > size_at[nearest.segments[rows]]]
    for column, own in zip(nearest[1:], better[1:], strict=True):
        column[rows] = own
    return Feet(nearest, passed, int(np.count_nonzero(sizes)))


def split_at(lines: Lines, ends: Indices, count: int, feet: Contacts, geographic: bool) -> Split:
    """`count` is that of the old nodes. A foot at the end of a line is at that end's node."""
    keys, own = place_keys(lines.points, geographic), place_keys(feet.feet, geographic)
    cuts = feet.segments + feet.along
    for side in (0, 1):
        cuts = np.where(own == keys[feet.segments + side], feet.segments + side, cuts)
    line_of_foot = lines.line_of_point[feet.segments]
    is_first, is_last = (
        cuts == lines.starts[line_of_foot],
        cuts == lines.starts[line_of_foot + 1] - 1,
    )
    is_inner = ~(is_first | is_last)
    inner, samples, which = np.unique(cuts[is_inner], return_index=True, return_inverse=True)
    nodes = ends[line_of_foot, is_last.astype(np.intp)]
    nodes[is_inner] = count + which
    new_places = feet.feet[is_inner][samples]

    # Each cut puts its foot in twice: as the end of one part, and the start of the next.
    is_vertex = inner % 1 == 0
    new_places[is_vertex] = lines.points[inner[is_vertex].astype(np.intp)]
    kept = np.setdiff1d(np.arange(len(lines.points)), inner[is_vertex], assume_unique=True)
    positions = np.concatenate((kept, inner.repeat(2)))
    order = np.argsort(positions, kind="stable")
    points = np.concatenate((lines.points[kept], new_places.repeat(2, axis=0)))[order]
    begins = np.concatenate((np.isin(kept, lines.starts), np.tile([False, True], len(inner))))[
        order
    ]
    firsts = np.flatnonzero(begins)
    parts = Lines(points, np.diff(firsts, append=len(points)))

    wholes = lines.line_of_point[positions[order][firsts].astype(np.intp)]
    counts = np.bincount(wholes, minlength=len(lines))
    part_ends, later = ends[wholes], ranges(np.cumsum(counts) - counts + 1, counts - 1)
    part_ends[later, 0] = part_ends[later - 1, 1] = count + np.arange(len(inner))
    lengths = parts.lengths(geographic)
    totals = np.bincount(wholes, lengths)[wholes]
    shares = np.divide(lengths, totals, out=1 / counts[wholes], where=totals > 0)
    return Split(parts, part_ends, wholes, shares, new_places, nodes)

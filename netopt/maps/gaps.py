"""The gaps that are left in a map: those that keep it in pieces, and ends that nearly touch."""

from __future__ import annotations

import bisect
import contextlib
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netopt._core.graph import spanning_forest
from netopt.maps.ground import Floats, Indices, in_space
from netopt.maps.junctions import SHORT_WALK
from netopt.maps.lines import Lines, place_keys
from netopt.maps.nearness import Contacts, CrowdedError, SegmentIndex
from netopt.maps.walks import Walks

# Advice must not hold the answer up, so these limit the search for gaps.
_MOST_PAIRS = 400_000
_MOST_WALKS = 10_000
_WIDENING = 4


class Gap(NamedTuple):
    width: float
    node: int


class GapFinder:
    """`lines` are the pieces of drawn routes. `ends` has their nodes, and then those of any cables.

    `places` has every node, and `seekers` are the sites and the nodes at which a route ends.
    """

    def __init__(
        self,
        lines: Lines,
        lengths: Floats,
        ends: Indices,
        places: Floats,
        seekers: Indices,
        geographic: bool,
    ) -> None:
        self._lines, self._lengths, self._ends = lines, lengths, ends
        self._places, self._seekers, self._geographic = places, seekers, geographic
        self.piece_of = spanning_forest(len(places), ends.astype(np.int32))[0]

    @cached_property
    def _index(self) -> SegmentIndex:
        return SegmentIndex(self._lines, self._geographic)

    def _near(
        self, index: SegmentIndex, nodes: Indices, radius: float | Floats
    ) -> tuple[Contacts, Indices]:
        found = index.near(self._places[nodes], radius, _MOST_PAIRS)
        return found._replace(points=nodes[found.points]), index.line_of_point[found.segments]

    def between_pieces(self, sites: Indices, least: float) -> tuple[list[Gap], int]:
        """The narrowest gaps that join the sites' pieces, and how many pieces those still leave."""
        piece_of, needed = self.piece_of, np.unique(self.piece_of[sites])
        line_pieces = piece_of[self._ends[: len(self._lines), 0]]
        largest = np.bincount(line_pieces).argmax()
        small_lines = np.flatnonzero(line_pieces != largest)
        is_small = piece_of[self._seekers] != largest
        # The largest piece is not searched against itself, which would be most of the work.
        searches = [(self._index, np.arange(len(self._lines)), self._seekers[is_small])]
        if len(small_lines):
            small = SegmentIndex(self._lines.take(small_lines), self._geographic)
            searches.append((small, small_lines, self._seekers[~is_small]))
        placed = self._places[~np.isnan(self._places[:, 0])]
        extent = np.ptp(in_space(placed, self._geographic), axis=0).sum()
        gaps: list[Gap] = []
        left, radius = len(needed), max(least, 1e-6 * extent)
        with contextlib.suppress(CrowdedError):
            while left > 1 and radius < extent:
                radius *= _WIDENING
                rounds = [
                    (*self._near(index, nodes, radius), own) for index, own, nodes in searches
                ]
                widths = np.concatenate([found.gaps for found, _, _ in rounds])
                nodes = np.concatenate([found.points for found, _, _ in rounds])
                others = np.concatenate([line_pieces[own[lines]] for _, lines, own in rounds])
                order = np.argsort(widths, kind="stable")
                pairs = np.column_stack((piece_of[nodes], others))[order].astype(np.int32)
                joined, joins = spanning_forest(len(piece_of), pairs)
                left, count = (
                    len(np.unique(joined[needed])),
                    _fewest(pairs[joins], needed, len(piece_of)),
                )
                rows = order[joins][:count]
                gaps = list(map(Gap, widths[rows].tolist(), nodes[rows].tolist()))
        return gaps, left

    def near_misses(self, loose: Indices, widest: float) -> list[Gap]:
        """Ends of just one line that nearly touch their own piece, the narrowest gaps first."""
        count = len(self._lines)
        line_at = np.zeros(len(self._places), np.intp)
        line_at[self._ends[:count]] = np.arange(count)[:, None]
        # A gap that is wide beside the lines round it was meant.
        radii = np.maximum(self._lengths[line_at[loose]], np.median(self._lengths)) / 2
        radii = np.minimum(radii, widest)
        for _ in range(4):
            with contextlib.suppress(CrowdedError):
                return self._unwalked(*self._near(self._index, loose, radii), line_at)
            radii = np.minimum(radii, np.median(radii)) / _WIDENING
        return []

    def _unwalked(self, found: Contacts, lines: Indices, line_at: Indices) -> list[Gap]:
        ends = self._ends[: len(self._lines)]
        is_rival = (found.gaps > 0) & (self.piece_of[found.points] == self.piece_of[ends[lines, 0]])
        order = np.flatnonzero(is_rival)[np.argsort(found.gaps[is_rival], kind="stable")]
        found, lines = found.take(order), lines[order]
        steps = self._lines.steps(self._geographic)
        reached = np.cumsum(steps) - steps
        along = (
            reached[found.segments]
            - reached[self._lines.starts[lines]]
            + found.along * steps[found.segments]
        )
        own_places = place_keys(self._places[found.points], self._geographic).tolist()
        far_places = place_keys(found.feet, self._geographic).tolist()
        walks, walked = Walks(len(self._places), ends, self._lengths), 0
        gaps: list[Gap] = []
        told: set[object] = set()
        for row, (node, gap, line) in enumerate(
            zip(found.points.tolist(), found.gaps.tolist(), lines.tolist(), strict=True)
        ):
            if own_places[row] in told:
                continue
            limit = (SHORT_WALK + 2) * gap
            if line == line_at[node] or self._lengths[line_at[node]] <= limit:
                goals = dict(
                    zip(
                        ends[line].tolist(),
                        (along[row], self._lengths[line] - along[row]),
                        strict=True,
                    )
                )
                is_own_end = line == line_at[node] and goals[node] <= gap
                if (
                    is_own_end
                    or (walked := walked + 1) > _MOST_WALKS
                    or walks.reaches(node, goals, limit)
                ):
                    continue
            # Two ends that face each other have one gap.
            told.update((own_places[row], far_places[row]))
            gaps.append(Gap(gap, node))
        return gaps


def _fewest(joins: np.ndarray, needed: np.ndarray, nodes: int) -> int:
    """How many of the first joins do for the needed pieces what all of them do."""

    def pieces_after(count: int) -> int:
        return len(np.unique(spanning_forest(nodes, joins[:count])[0][needed]))

    best = pieces_after(len(joins))
    return bisect.bisect_left(
        range(len(joins)), True, key=lambda count: pieces_after(count) == best
    )

"""Many lines in two arrays, since an object for each would be too slow for a country's map."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netopt.maps.ground import Floats, Indices, apart, short_way, system_distances

# Vertices that agree to so many decimals are one. In degrees, that is about a centimetre.
_DECIMALS = 7


def ranges(firsts: Indices, counts: Indices) -> Indices:
    """So many consecutive numbers from each first, in one array."""
    found: Indices = np.arange(counts.sum()) + np.repeat(
        firsts - np.cumsum(counts) + counts, counts
    )
    return found


def place_keys(points: Floats, geographic: bool) -> NDArray[Any]:
    """Equal for points at one place, such as longitudes of 180 and -180."""
    x, y = np.round(points.T * 10.0**_DECIMALS)
    if not geographic:
        return np.asarray(x + 1j * y)
    turn = 360 * 10**_DECIMALS
    return np.asarray(y.astype(np.int64) * turn + x.astype(np.int64) % turn)


class Lines:
    """Line i runs through `points[starts[i] : starts[i + 1]]`. It has two points at least, or none.

    A *segment* goes by the position of its first point.
    """

    def __init__(self, points: Floats, counts: Any) -> None:
        self.points = points
        self.starts: Indices = np.concatenate(([0], np.cumsum(counts))).astype(np.intp)
        self.points.flags.writeable = self.starts.flags.writeable = False

    @classmethod
    def of(cls, lines: Sequence[Floats]) -> Lines:
        return cls(np.concatenate([np.empty((0, 2)), *lines]), [len(line) for line in lines])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, line: int) -> Floats:
        line = range(len(self))[line]
        return self.points[self.starts[line] : self.starts[line + 1]]

    def __iter__(self) -> Iterator[Floats]:
        return map(self.__getitem__, range(len(self)))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Lines)
            and np.array_equal(self.starts, other.starts)
            and np.array_equal(self.points, other.points)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Lines, (self.points, self.counts)

    def __repr__(self) -> str:
        return f"<{len(self)} lines through {len(self.points)} points>"

    @property
    def counts(self) -> Indices:
        return np.diff(self.starts)

    @property
    def line_of_point(self) -> Indices:
        return np.repeat(np.arange(len(self)), self.counts)

    @property
    def segments(self) -> Indices:
        return ranges(self.starts[:-1], np.maximum(self.counts - 1, 0))

    @property
    def end_points(self) -> Floats:
        """(lines, 2, 2): where each begins and ends, or NaN."""
        found, drawn = np.full((len(self), 2, 2), np.nan), np.flatnonzero(self.counts)
        found[drawn, 0] = self.points[self.starts[drawn]]
        found[drawn, 1] = self.points[self.starts[drawn + 1] - 1]
        return found

    def spans(self, geographic: bool) -> Floats:
        """How far apart the two ends of each are."""
        tips = self.end_points
        return apart(tips[:, 0], tips[:, 1], geographic)

    def take(self, lines: Any, backwards: Any = False) -> Lines:
        lines = np.asarray(lines, np.intp)
        counts = self.counts[lines]
        points = ranges(self.starts[lines], counts)
        if np.any(backwards):
            mirror = np.repeat(2 * self.starts[lines] + counts - 1, counts)
            points = np.where(np.repeat(backwards, counts), mirror - points, points)
        return Lines(self.points[points], counts)

    def followed_by(self, others: Lines) -> Lines:
        points = np.concatenate((self.points, others.points))
        return Lines(points, np.concatenate((self.counts, others.counts)))

    def joined(self, groups: Indices, count: int) -> Lines:
        """Each run of lines with one number becomes the line of that number, out of `count`."""
        return Lines(self.points, np.bincount(groups, self.counts, count).astype(np.intp))

    def without_repeats(self, geographic: bool) -> Lines:
        """Less the points that repeat the one before. A line that stays at one place has none."""
        keys, owners = place_keys(self.points, geographic), self.line_of_point
        is_new = np.ones(len(keys), bool)
        is_new[1:] = (keys[1:] != keys[:-1]) | (owners[1:] != owners[:-1])
        is_new &= (np.bincount(owners[is_new], minlength=len(self)) > 1)[owners]
        return Lines(self.points[is_new], np.bincount(owners[is_new], minlength=len(self)))

    def steps(self, geographic: bool) -> Floats:
        """By point, the length of the segment that it begins, or 0."""
        steps, segments = np.zeros(len(self.points)), self.segments
        steps[segments] = system_distances(
            self.points, np.column_stack((segments, segments + 1)), geographic
        )
        return steps

    def lengths(self, geographic: bool, steps: Floats | None = None) -> Floats:
        weights = self.steps(geographic) if steps is None else steps
        return np.bincount(self.line_of_point, weights, len(self)).astype(float)

    def points_along(self, shares: Floats, geographic: bool) -> Floats:
        """(lines, shares, 2): the points at these shares of each line's length."""
        steps = self.steps(geographic)
        reached = np.cumsum(steps) - steps
        first, last = self.starts[:-1, None], self.starts[1:, None] - 1
        wanted = reached[first] + shares * (reached[last] - reached[first])
        segments = np.clip(np.searchsorted(reached, wanted, "right") - 1, first, last - 1).ravel()
        along = (wanted.ravel() - reached[segments]) / np.maximum(steps[segments], 1e-300)
        a, b = self.points[segments], self.points[segments + 1]
        found: Floats = a + np.clip(along, 0, 1)[:, None] * short_way(a, b, geographic)
        return found.reshape(len(self), -1, 2)

    def unwrapped(self) -> Lines:
        """In degrees: no line jumps at the date line, but goes on past 180 or -180."""
        jumps, segments = np.zeros(len(self.points)), self.segments
        jumps[segments + 1] = np.round(np.diff(self.points[:, 0])[segments] / 360)
        turns = np.cumsum(jumps)
        turns -= turns[self.starts[self.line_of_point]]
        return Lines(self.points - np.outer(turns, (360, 0)), self.counts)

    def from_end_to_end(self, ends: Floats) -> Lines:
        """Each begins and ends at the very points of its row of `ends`, which are added if need be.

        A line without points becomes the straight one.
        """
        is_added = (self.end_points != ends).any(axis=2)
        counts = self.counts + is_added.sum(axis=1)
        points, starts = np.empty((counts.sum(), 2)), np.cumsum(counts) - counts
        points[ranges(starts + is_added[:, 0], self.counts)] = self.points
        points[starts], points[starts + counts - 1] = ends[:, 0], ends[:, 1]
        return Lines(points, counts)

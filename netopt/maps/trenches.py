"""The stretches along which lines run so close together that one digger would cut them all."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netopt.maps.ground import EARTH_RADIUS_KM, Floats, dot, in_space, short_way
from netopt.maps.lines import Lines
from netopt.maps.nearness import SegmentIndex

# Lines that only cross, or leave one site at an angle, are close for a few times the distance.
LEAST_STRETCH = 10


class Stretch(NamedTuple):
    lines: tuple[int, ...]
    length: float
    middle: tuple[float, float]


def _within(span: Floats, a: Floats, b: Floats, distance: float) -> tuple[Floats, Floats]:
    """The shares of the way along `span`, from the origin, between which the segment from a to b is
    that near. What is that near is convex: a band, with a disc at each end."""
    ranges, square = [], np.maximum(dot(span, span), 1e-300)
    for centre in (a, b):
        middle = dot(centre, span) / square
        aside = centre - middle[:, None] * span
        half = np.sqrt((distance**2 - dot(aside, aside)) / square)
        ranges.append((middle - half, middle + half))
    length = np.sqrt(dot(b - a, b - a))
    ahead = (b - a) / length[:, None]
    sides = []
    for axis, low, high in ((ahead, 0, length), (ahead[:, ::-1] * (1, -1), -distance, distance)):
        pace = dot(span, axis)
        pace[pace == 0] = 1e-300
        sides.append(np.sort([(limit + dot(a, axis)) / pace for limit in (low, high)], axis=0))
    first, last = np.maximum(sides[0][0], sides[1][0]), np.minimum(sides[0][1], sides[1][1])
    ranges.append((np.where(first <= last, first, np.nan), np.where(first <= last, last, np.nan)))
    firsts, lasts = zip(*ranges, strict=True)
    return np.maximum(np.fmin.reduce(firsts), 0), np.minimum(np.fmax.reduce(lasts), 1)


def _flattenings(origin: Floats, others: list[Floats], geographic: bool) -> Iterator[list[Floats]]:
    """The other points in km from the origin, for lines straight in degrees and on the globe."""
    if not geographic:
        yield [points - origin for points in others]
        return
    latitude = np.radians((origin[:, 1] + others[0][:, 1]) / 2)
    scale = np.column_stack((np.cos(latitude), np.ones(len(origin)))) * np.radians(EARTH_RADIUS_KM)
    yield [short_way(origin, points, True) * scale for points in others]
    up, longitude = in_space(origin, True) / EARTH_RADIUS_KM, np.radians(origin[:, 0])
    east = np.column_stack((-np.sin(longitude), np.cos(longitude), np.zeros(len(up))))
    north = np.cross(up, east)
    yield [
        np.column_stack((dot(point, east), dot(point, north)))
        * (EARTH_RADIUS_KM / np.maximum(dot(point, up), 1))[:, None]
        for point in (in_space(points, True) for points in others)
    ]


def _close_stretches(
    lines: Lines, steps: Floats, distance: float, geographic: bool
) -> tuple[list[list[float]], int]:
    """Rows of (line, other line, from, to) along the first; and how many were too short."""
    index, reached = SegmentIndex(lines, geographic), np.cumsum(steps) - steps
    found: list[np.ndarray] = [np.empty((0, 4))]
    for own, other in index.segment_pairs(distance):
        origin, *rest = (lines.points[at] for at in (own, own + 1, other, other + 1))
        for span, a, b in _flattenings(origin, rest, geographic):
            with np.errstate(all="ignore"):
                shares = np.column_stack(_within(span, a, b, distance)).round(9)
            along = reached[own, None] + shares * steps[own, None]
            rows = np.column_stack((index.line_of_point[own], index.line_of_point[other], along))
            found.append(rows[shares[:, 0] < shares[:, 1]])
    rows = np.concatenate(found)
    if not len(rows):
        return [], 0
    rows = rows[np.lexsort(rows.T[2::-1])]
    pair = np.cumsum(np.diff(rows[:, :2], axis=0, prepend=-1).any(axis=1))
    # Ranks make one running maximum serve all pairs, with no loss of digits.
    ends, ranks = np.unique(rows[:, 3], return_inverse=True)
    farthest = ends[np.maximum.accumulate(pair * len(ends) + ranks) % len(ends)]
    begins = np.flatnonzero(
        (np.diff(pair, prepend=-1) != 0) | (rows[:, 2] > np.roll(farthest, 1) + distance)
    )
    merged = np.column_stack((rows[begins, :3], farthest[np.append(begins[1:], len(rows)) - 1]))
    is_long = merged[:, 3] - merged[:, 2] >= LEAST_STRETCH * distance
    return merged[is_long].tolist(), int((~is_long & (merged[:, 0] < merged[:, 1])).sum())


def shared_stretches(lines: Lines, distance: float, geographic: bool) -> tuple[list[Stretch], int]:
    """Each has the same lines throughout. Also how many were too short to count."""
    steps = lines.steps(geographic)
    reached = np.cumsum(steps) - steps
    close, too_short = _close_stretches(lines, steps, distance, geographic)
    by_line: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
    for line, other, first, last in close:
        by_line[int(line)].append((int(other), first, last))
    neighbours = {line: {other for other, _, _ in own} for line, own in by_line.items()}

    def point_at(line: int, along: float) -> tuple[float, float]:
        own = slice(lines.starts[line], lines.starts[line + 1])
        x, y = (float(np.interp(along, reached[own], axis)) for axis in lines.points[own].T)
        return x, y

    stretches = []
    for line, own in by_line.items():
        marks = sorted({along for _, *both in own for along in both})
        runs: list[tuple[tuple[int, ...], float, float]] = []
        for first, last in itertools.pairwise(marks):
            near = {other for other, begin, end in own if begin <= first and last <= end}
            # The line of the lowest number tells the stretch, for all that are near to it.
            told = set().union(*(neighbours.get(other, ()) for other in near if other < line))
            members = (line, *sorted(other for other in near - told if other > line))
            if runs and (runs[-1][0] == members or last - first < distance):
                runs[-1] = (*runs[-1][:2], last)
            else:
                runs.append((members, first, last))
        stretches += [
            Stretch(members, last - first, point_at(line, (first + last) / 2))
            for members, first, last in runs
            if len(members) > 1
        ]
    return stretches, too_short

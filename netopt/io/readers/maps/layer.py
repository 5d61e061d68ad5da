"""The form that every map is read into, whatever its format."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from netopt import wording
from netopt.errors import InputError, LimitError
from netopt.io.cells.numbers import parse_number
from netopt.io.contents import Contents, Table
from netopt.io.options import Options
from netopt.maps.lines import Lines
from netopt.maps.shapes import Shapes
from netopt.model import checks
from netopt.model.checks import Floats, shown

MAX_FEATURES = checks.MAX_LINKS + checks.MAX_NODES
MAX_VERTICES = 10_000_000
_MOST_NAMED = 6


class Layer(NamedTuple):
    """`table` has a row for each feature. `crs` is the one that the file states, if any."""

    table: Table
    shapes: Shapes
    crs: str | None


def check_extent(features: int, vertices: int = 0) -> None:
    for count, most, what in (
        (features, MAX_FEATURES, "features"),
        (vertices, MAX_VERTICES, "vertices"),
    ):
        if count > most:
            raise LimitError(f"the map has more {what} than the limit of {most:,}")


def chosen_layers(names: Sequence[str], options: Options, found: Contents) -> list[int]:
    """All of them, if `part` names none: it may be meant for another file."""
    found.parts += names
    chosen = sorted({*itertools.chain(*options.parts_among(names).values())})
    if not chosen and len(distinct := list(dict.fromkeys(names))) > 1:
        listed = wording.some([*map(shown, distinct)], _MOST_NAMED)
        found.decisions.append(f"read all of {listed}; --part chooses among them")
    return chosen or list(range(len(names)))


def _position(value: Any) -> tuple[float, float]:
    if not isinstance(value, list | tuple) or len(value) < 2:
        raise InputError(f"{shown(value)} is not a position")
    x, y = (
        parse_number(number, ".", "a coordinate")
        if isinstance(number, str)
        else checks.number(number, "a coordinate")
        for number in value[:2]
    )
    if math.isnan(x + y):
        raise InputError("its coordinates are not finite")
    return x, y


class Sketch:
    """Gathers shapes whose positions are lists, of numbers or of their spellings."""

    def __init__(self, place: Callable[[int], str]) -> None:
        self._place = place
        self.points: list[tuple[int, Sequence[Any]]] = []
        self.lines: list[tuple[int, Sequence[Any]]] = []
        # Each has the rings of one polygon, the outer one first.
        self.areas: list[tuple[int, list[Sequence[Any]]]] = []

    def _positions(self, owned: Sequence[tuple[int, Sequence[Any]]]) -> Floats:
        flat = list(itertools.chain.from_iterable(positions for _, positions in owned))
        check_extent(0, len(flat))
        try:
            quick = np.array(flat, np.float64)
            if quick.ndim == 2 and quick.shape[1] >= 2 and not np.isnan(quick[:, :2]).any():
                return np.ascontiguousarray(quick[:, :2])
        except (TypeError, ValueError, OverflowError):
            pass
        checked: list[tuple[float, float]] = []
        for owner, positions in owned:
            try:
                checked += map(_position, positions)
            except InputError as error:
                raise InputError(f"{self._place(owner)}: {error}") from None
        return np.array(checked, np.float64).reshape(-1, 2)

    def _polygon(self, owner: int, rings: list[Sequence[Any]]) -> Any:
        import shapely

        if min(map(len, rings)) < 3:
            raise InputError(f"{self._place(owner)}: a polygon needs three corners")
        outer, *holes = (self._positions([(owner, ring)]) for ring in rings)
        return shapely.Polygon(outer, holes)

    def shapes(self) -> Shapes:
        # A click that was taken for a line is one that goes nowhere.
        lines = [(owner, [*line, *line] if len(line) < 2 else line) for owner, line in self.lines]
        areas = np.empty(len(self.areas), object)
        areas[:] = list(itertools.starmap(self._polygon, self.areas))
        of_points, of_lines, of_areas = (
            np.array([owner for owner, _ in owned], np.intp)
            for owned in (self.points, lines, self.areas)
        )
        return Shapes(
            self._positions([(owner, [point]) for owner, point in self.points]),
            of_points,
            Lines(self._positions(lines), np.array([len(line) for _, line in lines], np.intp)),
            of_lines,
            areas,
            of_areas,
        )

"""TSPLIB (Reinelt). Every pair of cities is a link, with its length rounded as the format says."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

import numpy as np

from netopt.errors import InputError
from netopt.io.cells.numbers import same_value
from netopt.io.contents import SITES, Contents, table_of
from netopt.io.options import Options
from netopt.io.readers.matrix import links_of_matrix
from netopt.model import checks
from netopt.model.checks import Floats, Label, shown

START = re.compile(r"^[ \t]*(EDGE_WEIGHT_TYPE\s*:|NODE_COORD_SECTION|EDGE_WEIGHT_SECTION)", re.M)
_KEYWORD = re.compile(r"^[ \t]*([A-Z][A-Z_]+)\b[ \t]*:?", re.M)
# The format fixes these, and its published tours depend on them.
_PI, _RADIUS = 3.141592, 6378.388


def _nearest(lengths: Floats) -> Floats:
    return np.floor(lengths + 0.5)


def _euclidean(gaps: Floats) -> Floats:
    lengths: Floats = np.sqrt((gaps**2).sum(axis=-1))
    return lengths


_METRICS: dict[str, Callable[[Floats], Floats]] = {
    "EUC": lambda gaps: _nearest(_euclidean(gaps)),
    "CEIL": lambda gaps: np.ceil(_euclidean(gaps)),
    "ATT": lambda gaps: np.ceil(np.sqrt((gaps**2).sum(axis=-1) / 10)),
    "MAN": lambda gaps: _nearest(gaps.sum(axis=-1)),
    "MAX": lambda gaps: _nearest(gaps).max(axis=-1),
}


def _parts(text: str) -> dict[str, tuple[int, str]]:
    """What follows each keyword, with the number of its line."""
    starts = list(_KEYWORD.finditer(text))
    ends = [found.start() for found in starts[1:]] + [len(text)]
    parts, line, at = {}, 1, 0
    for found, end in zip(starts, ends, strict=True):
        line, at = line + text.count("\n", at, found.start()), found.start()
        parts[found[1]] = line, text[found.end() : end].strip()
    return parts


def _numbers(parts: dict[str, tuple[int, str]], section: str, count: int) -> Floats:
    if section not in parts:
        raise InputError(f"there is no {section}: the file is cut short")
    line, text = parts[section]
    try:
        numbers = np.array(text.split(maxsplit=count), float)
    except ValueError as error:
        raise InputError(
            f"line {line}: {section} is too long, or not numbers ({error!s:.80})"
        ) from None
    if len(numbers) != count or not (np.abs(numbers) <= checks.MAX_AMOUNT).all():
        raise InputError(
            f"line {line}: {section} needs {count:,} finite numbers, and has {len(numbers):,}"
        )
    return numbers


def _degrees(points: Floats) -> Floats:
    """From degrees, with the minutes after the point."""
    whole: Floats = np.trunc(points)
    return whole + 5 * (points - whole) / 3


def _on_globe(degrees: Floats) -> Floats:
    places = (_PI * degrees / 180).tolist()
    matrix = np.zeros((len(places), len(places)))
    for row, (lat, lon) in enumerate(places):
        for column, (other_lat, other_lon) in enumerate(places[:row]):
            across = math.cos(lon - other_lon)
            cosine = (1 + across) * math.cos(lat - other_lat) - (1 - across) * math.cos(
                lat + other_lat
            )
            matrix[row, column] = int(_RADIUS * math.acos(max(-1, min(1, cosine / 2))) + 1)
    return matrix + matrix.T


def _explicit(parts: dict[str, tuple[int, str]], size: int) -> Floats:
    shape = parts.get("EDGE_WEIGHT_FORMAT", (0, ""))[1]
    if shape == "FULL_MATRIX":
        return _numbers(parts, "EDGE_WEIGHT_SECTION", size * size).reshape(size, size)
    if not (words := re.fullmatch(r"(UPPER|LOWER)(_DIAG)?_(ROW|COL)", shape)):
        raise InputError(f"the EDGE_WEIGHT_FORMAT {shown(shape)} is not one of TSPLIB's")
    # The upper triangle by columns is the lower one by rows.
    is_upper, gap = (words[1] == "UPPER") == (words[3] == "ROW"), int(not words[2])
    rows, columns = np.triu_indices(size, gap) if is_upper else np.tril_indices(size, -gap)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = _numbers(
        parts, "EDGE_WEIGHT_SECTION", len(rows)
    )
    return matrix


def read_tsplib(text: str, options: Options, found: Contents) -> None:
    parts = _parts(text)
    dimension, metric = (parts.get(key, (0, ""))[1] for key in ("DIMENSION", "EDGE_WEIGHT_TYPE"))
    if not (dimension.isdecimal() and int(dimension[:12]) > 0):
        raise InputError(f"the DIMENSION must be a whole number, not {shown(dimension)}")
    checks.within_limit(size := int(dimension[:12]), options.most_paired_sites, "sites")
    checks.within_limit(size * (size - 1) // 2, checks.MAX_LINKS, "links")
    family, _, space = metric.partition("_")
    if "EDGE_DATA_SECTION" in parts or family not in (*_METRICS, "GEO", "EXPLICIT"):
        what = (
            "an EDGE_DATA_SECTION"
            if "EDGE_DATA_SECTION" in parts
            else f"the EDGE_WEIGHT_TYPE {shown(metric)}"
        )
        raise InputError(f"netopt does not read TSPLIB files with {what}")

    width = 4 if space == "3D" else 3
    placing = next((s for s in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if s in parts), "")
    nodes: list[Label] = list(range(1, size + 1))
    axes = {}
    if placing or metric != "EXPLICIT":
        rows = _numbers(parts, placing or "NODE_COORD_SECTION", size * width).reshape(size, width)
        nodes, points = [int(number) for number in rows[:, 0]], rows[:, 1:]
        axes = {"x": points[:, 0], "y": points[:, 1]}
    if metric == "EXPLICIT":
        matrix = _explicit(parts, size)
    elif metric == "GEO":
        matrix, axes = (
            _on_globe(_degrees(points)),
            {"lat": _degrees(axes["x"]), "lon": _degrees(axes["y"])},
        )
    else:
        matrix = _METRICS[family](np.abs(points[:, None] - points))
    if options.no_link:
        found.heeded.add("no_link")
        for value in np.unique(matrix).tolist():
            if same_value(repr(value), options.no_link):
                matrix[matrix == value] = math.inf

    line = parts["EDGE_WEIGHT_SECTION" if metric == "EXPLICIT" else placing][0]
    read = {placing, "EDGE_WEIGHT_SECTION"}
    unused = [name for name in parts if name.endswith("_SECTION") and name not in read]
    found.decisions.append(
        f"every pair is a link, with TSPLIB's {metric} length"
        + "".join(f"; the {name} is not used" for name in unused)
    )
    found.name = parts.get("NAME", (0, ""))[1].partition("\n")[0]
    sites = table_of(SITES, [{}] * size, lambda row: f"city {nodes[row]}", id=nodes, **axes)
    found.tables += [sites, links_of_matrix(matrix, nodes, "length", [line] * size, options)]

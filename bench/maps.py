"""Reading a large map, against the json module alone."""

import json
import tempfile
from pathlib import Path

import numpy as np

import netopt
from bench.measure import Rows, best_of_three, duration, print_table, ratio, require_agreement

_VERTICES = 10
# In degrees: about 200 m.
_SPACING = 0.002


def _streets(side: int, path: Path) -> int:
    """A grid of winding lines. A tenth of their ends miss their junctions by a metre.

    Returns the number of lines.
    """
    rng = np.random.default_rng(1)
    corners = np.stack(np.mgrid[:side, :side], axis=-1) + rng.uniform(-0.2, 0.2, (side, side, 2))
    a = np.concatenate((corners[:-1].reshape(-1, 2), corners[:, :-1].reshape(-1, 2)))
    b = np.concatenate((corners[1:].reshape(-1, 2), corners[:, 1:].reshape(-1, 2)))
    along = np.linspace(0, 1, _VERTICES)[:, None]
    lines = a[:, None] * (1 - along) + b[:, None] * along
    lines[:, 1:-1] += rng.uniform(-0.02, 0.02, (len(lines), _VERTICES - 2, 2))
    lines[::5, -1] += rng.uniform(-0.003, 0.003, (len(lines[::5]), 2))
    shapes = [
        ("Point", place, {"name": f"site {at}"})
        for at, place in enumerate(_degrees(corners[::7, ::7].reshape(-1, 2)))
    ]
    shapes += [("LineString", line, {"highway": "residential"}) for line in _degrees(lines)]
    features = [
        {"type": "Feature", "properties": facts, "geometry": {"type": kind, "coordinates": where}}
        for kind, where, facts in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return len(lines)


def _degrees(points: np.ndarray) -> list:
    return (points * _SPACING + (11, 50)).round(7).tolist()


def _parse(path: Path) -> int:
    with path.open() as file:
        return sum(item["geometry"]["type"] != "Point" for item in json.load(file)["features"])


def _load(path: Path) -> int:
    return len(netopt.load_network(path, unit_failure_rate=0.003, repair_hours=14).ends)


def large_maps() -> None:
    def rows(path: Path) -> Rows:
        for side in (72, 225):
            count = _streets(side, path)
            parsed, loaded = best_of_three((_parse, _load), path)
            require_agreement("the lines", loaded.value, count)
            yield (
                f"{count:,}",
                f"{count * _VERTICES:,}",
                f"{duration(parsed.seconds)}, {parsed.megabytes:.0f} MB",
                f"{duration(loaded.seconds)}, {loaded.megabytes:.0f} MB",
                ratio(loaded.seconds / parsed.seconds),
            )

    with tempfile.TemporaryDirectory() as folder:
        headings = "lines", "vertices", "`json.load`", "`load_network`", "ratio"
        print_table("Large maps", headings, rows(Path(folder, "streets.geojson")))

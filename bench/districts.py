"""Generates a district: villages with streets, winding roads between them, and lanes to farms.

`python -m bench.districts FOLDER` writes the example "district".
"""

import csv
import itertools
import json
import sys
from pathlib import Path

import numpy as np
import shapely

import netopt

FIBRE = netopt.LinkType(unit_cost=1, unit_failure_rate=0.003, repair_hours=14, name="fibre")
# In km.
_VILLAGES_APART, _BLOCK, _ROAD_STEP, _LONGEST_BYWAY = 3.5, 0.13, 0.25, 1.5
_KM_A_DEGREE, _ORIGIN = 111.2, (-30.0, 40.0)
_STEMS = ("Birch", "Cold", "Elm", "Fern", "Hazel", "Holly", "Lark", "Marsh", "Mill", "Oak", "Thorn")
_ENDINGS = ("ford", "field", "bridge", "well", "combe", "ley", "stead", "wick")
# With the usual number of customers.
_KINDS = {"school": 120, "clinic": 60, "north": 200, "south": 150, "works": 40, "market": 90}


class _District:
    """In km, before the whole is bent so that nothing runs straight."""

    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.lines: list[tuple[str, np.ndarray]] = []
        self.sites: list[tuple[str, np.ndarray, int]] = []
        self.waves = self.rng.normal(size=(8, 2)) * np.geomspace(0.4, 5, 8)[:, None]

    def add_streets(self, centre: np.ndarray, junctions: float) -> np.ndarray:
        """Returns the four points at which the main streets leave the village."""
        reach = max(2, round((junctions / np.pi) ** 0.5))
        turn = np.exp(2j * np.pi * self.rng.random()) * _BLOCK
        cells = {}
        for x, y in itertools.product(range(-reach, reach + 1), repeat=2):
            if x * y == 0 or np.hypot(x, y) <= reach * self.rng.uniform(0.85, 1.15):
                offset = (complex(x, y) + complex(*self.rng.uniform(-0.25, 0.25, 2))) * turn
                cells[x, y] = centre + np.array([offset.real, offset.imag])
        for (x, y), (across, up) in itertools.product(cells, ((1, 0), (0, 1))):
            is_main = (y if across else x) == 0
            if (x + across, y + up) in cells and (is_main or self.rng.random() < 0.8):
                ends = np.array([cells[x, y], cells[x + across, y + up]])
                self.lines.append(("secondary" if is_main else "residential", ends))
        return np.array([cells[at] for at in ((reach, 0), (0, reach), (-reach, 0), (0, -reach))])

    def add_road(self, kind: str, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        points = np.linspace(start, end, 2 + int(np.hypot(*(end - start)) / _ROAD_STEP))
        self.lines.append((kind, points))
        return points

    def add_lanes(self, road: np.ndarray) -> list[np.ndarray]:
        """Returns their far ends."""
        (x, y), ends = (road[-1] - road[0]) / np.hypot(*(road[-1] - road[0])), []
        for start in road[2:-2][self.rng.random(len(road[2:-2])) < 0.3]:
            length = self.rng.uniform(0.3, 1.2) * self.rng.choice((-1, 1))
            ends.append(self.add_road("track", start, start + length * np.array([-y, x]))[-1])
        return ends

    def add_byways(self, lanes: list[list[np.ndarray]]) -> None:
        """From the ends of each road's lanes to the nearest of an earlier road's."""
        earlier = np.full((1, 2), np.inf)
        for ends in filter(None, lanes):
            for end in ends:
                gaps = np.hypot(*(earlier - end).T)
                if gaps.min() < _LONGEST_BYWAY:
                    self.add_road("unclassified", end, earlier[gaps.argmin()])
            earlier = np.concatenate((earlier, ends))

    def degrees(self, points: np.ndarray) -> list:
        phases = points @ self.waves.T
        sizes = 0.17 / np.hypot(*self.waves.T)
        bent = points + np.stack((np.sin(phases) @ sizes, np.cos(phases + 1) @ sizes), axis=-1)
        scale = _KM_A_DEGREE * np.array([np.cos(np.radians(_ORIGIN[1])), 1])
        return (bent / scale + _ORIGIN).round(5).tolist()


def _neighbours(centres: np.ndarray) -> list[tuple[int, int]]:
    """The pairs of Gabriel's graph: no third village is within the circle that the two span."""
    number = {tuple(centre): at for at, centre in enumerate(centres.tolist())}
    edges = shapely.delaunay_triangles(shapely.multipoints(centres), only_edges=True)
    return sorted(
        (number[tuple(a.tolist())], number[tuple(b.tolist())])
        for a, b in shapely.get_coordinates(edges).reshape(-1, 2, 2)
        if np.hypot(*(centres - (a + b) / 2).T).min() > 0.499 * np.hypot(*(a - b))
    )


def _village_names(count: int, rng: np.random.Generator) -> list[str]:
    names = rng.permutation([*map("".join, itertools.product(_STEMS, _ENDINGS))]).tolist()
    return [
        names[at % len(names)] + f" {1 + at // len(names)}" * (at >= len(names))
        for at in range(count)
    ]


def _generated(villages: int, junctions: int, sites: int, seed: int) -> _District:
    district = _District(seed)
    rng, columns = district.rng, round((1.3 * villages) ** 0.5)
    rows, places = np.divmod(np.arange(villages), columns)
    centres = np.column_stack((places + rows % 2 / 2, rows * 0.9))
    centres = (centres + rng.uniform(-0.22, 0.22, centres.shape)) * _VILLAGES_APART
    sizes = rng.uniform(0.5, 1.3, villages) ** 2
    sizes *= junctions / sizes.sum()
    gates = [district.add_streets(*village) for village in zip(centres, sizes, strict=True)]
    lanes = []
    for a, b in _neighbours(centres):
        start, end = (
            gates[own][np.argmin(np.hypot(*(gates[own] - centres[other]).T))]
            for own, other in ((a, b), (b, a))
        )
        lanes.append(district.add_lanes(district.add_road("secondary", start, end)))
    district.add_byways(lanes)
    farms = [*itertools.chain(*lanes)]

    names = _village_names(villages, rng)
    for village in rng.choice(villages, max(2, sites // 250), replace=False):
        district.sites.append((f"{names[village]} exchange", centres[village], 0))
    for number, farm in enumerate(rng.permutation(farms)[: sites // 4], 1):
        district.sites.append((f"Farm {number}", farm + rng.normal(0, 0.02, 2), 4))
    counts = 1 + rng.multinomial(sites - len(district.sites) - villages, sizes / sizes.sum())
    for name, centre, size, count in zip(names, centres, sizes, counts, strict=True):
        for at, (kind, customers) in zip(range(count), itertools.cycle(_KINDS.items())):
            offset = np.exp(2j * np.pi * rng.random()) * (size / np.pi * rng.random()) ** 0.5
            district.sites.append(
                (
                    f"{name} {kind}" + f" {1 + at // len(_KINDS)}" * (at >= len(_KINDS)),
                    centre + _BLOCK * np.array([offset.real, offset.imag]),
                    round(customers * rng.uniform(0.4, 1.6)),
                )
            )
    return district


def write_district(
    folder: Path, villages: int, junctions: int, sites: int, seed: int = 1
) -> tuple[Path, Path]:
    """`junctions` is roughly that of all streets. Returns the files of the sites and the roads."""
    district, paths = (
        _generated(villages, junctions, sites, seed),
        (
            folder / "district-sites.csv",
            folder / "district-roads.geojson",
        ),
    )
    with paths[0].open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(("name", "lon", "lat", "customers", "is_source"))
        for name, place, customers in district.sites:
            table.writerow(
                (name, *district.degrees(place), customers, "no" if customers else "yes")
            )
    features = (
        {
            "type": "Feature",
            "properties": {"highway": kind},
            "geometry": {"type": "LineString", "coordinates": district.degrees(points)},
        }
        for kind, points in district.lines
    )
    rows = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    paths[1].write_text(f'{{"type":"FeatureCollection","features":[\n{rows}\n]}}\n')
    return paths


if __name__ == "__main__":
    sites, roads = write_district(Path(sys.argv[1]), villages=12, junctions=330, sites=52, seed=6)
    problem = netopt.load_problem(
        sites,
        routes=roads,
        link_types=["name=fibre,unit_cost=20000,unit_failure_rate=0.003,repair_hours=14"],
        min_site_reliability=0.999995,
        where_possible=True,
    )
    netopt.save(problem.replace(name="district"), sites.with_name("district.json"))

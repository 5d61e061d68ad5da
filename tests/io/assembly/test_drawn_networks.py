"""Draws random networks with every habit that people have, and reads back what was meant."""

import itertools
import math
import random
import zipfile

import networkx as nx
import pytest
from drawing import RATES, collection, degrees, feature, kml, projected, wkt_table, write_layer

import netopt

# Each with a projection that suits it: UTM, web Mercator, US survey feet, Lambert, and a polar one.
REGIONS = [
    ((36.8, -1.3), 32737),
    ((10, 60), 3857),
    ((-74, 40.7), 2263),
    ((2, 47), 2154),
    ((179.95, -17), 3460),
    ((15, 78), 3995),
]


def ground_km(points):
    def arc(a, b):
        (lon_a, lat_a), (lon_b, lat_b) = (map(math.radians, at) for at in (a, b))
        half = math.sin((lat_b - lat_a) / 2) ** 2
        half += math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
        return 2 * 6371.0088 * math.asin(math.sqrt(half))

    return sum(itertools.starmap(arc, itertools.pairwise(points)))


class Drawing:
    """`meant` is the network, and `sites` and `lines` are its map."""

    def __init__(self, rng, origin):
        self.rng, self.origin = rng, origin
        grid = nx.grid_2d_graph(rng.randint(2, 4), 3)
        # Diagonals cross each other without joining.
        grid.add_edges_from([((0, 0), (1, 1)), ((1, 0), (0, 1))])
        for edge in rng.sample(sorted(grid.edges), 3):
            grid.remove_edge(*edge)
            if not nx.is_connected(grid):
                grid.add_edge(*edge)
        self.places = {node: [4 * axis + rng.uniform(-0.5, 0.5) for axis in node] for node in grid}
        self.named = [node for node in grid if node[0] == 0 or rng.random() < 0.6]
        self.meant, self.lines = nx.MultiGraph(), []
        left = grid.copy()
        while left.edges:
            walk = [rng.choice([node for node in left if left[node]])]
            while left[walk[-1]] and (len(walk) < 2 or rng.random() < 0.7):
                walk.append(rng.choice(sorted(left[walk[-1]])))
                left.remove_edge(*walk[-2:])
            self.draw(walk)
        self.sites = [
            feature("Point", self.near(self.places[node]), name=str(node)) for node in self.named
        ]

    def near(self, place, metres=0.4):
        return degrees(*(x + self.rng.uniform(-1, 1) * metres / 1000 for x in place), self.origin)

    def link(self, a, b, *bends):
        points = [self.near(at, 0) for at in (self.places[a], *bends, self.places[b])]
        self.meant.add_edge(str(a), str(b), length=ground_km(points))

    def draw(self, walk):
        rng, points = self.rng, [self.near(self.places[walk[0]])]
        for a, b in itertools.pairwise(walk):
            (x, y), (u, v) = self.places[a], self.places[b]
            bend = [x + 0.3 * (u - x) + rng.uniform(-0.1, 0.1), y + 0.3 * (v - y)]
            if rng.random() < 0.25:
                self.tee(a, b, bend, [(bend[0] + u) / 2, (bend[1] + v) / 2])
            else:
                self.link(a, b, bend)
            points += [self.near(bend, 0), self.near((u, v), 0)]
        points[-1] = self.near(self.places[walk[-1]]) if rng.random() < 0.5 else points[-1]
        cut = rng.randrange(1, len(points) - 1)
        parts = [points[cut:][:: rng.choice((1, -1))], points[: cut + 1]]
        self.lines += rng.choice(
            (
                [feature("LineString", points)],
                [feature("MultiLineString", parts)],
                [feature("LineString", part) for part in parts],
                [feature("LineString", points), feature("LineString", points[::-1])],
                [feature("LineString", [points[0], *points]), feature(None, None)],
            )
        )

    def tee(self, a, b, bend, foot):
        """A spur ends on a segment, where the line has no vertex."""
        junction, site = (a, b, "tee"), (a, b, "mast")
        across = self.places[b][1] - bend[1], bend[0] - self.places[b][0]
        self.places[junction] = foot
        self.places[site] = [at + 0.05 * step for at, step in zip(foot, across, strict=True)]
        self.link(a, junction, bend)
        self.link(junction, b)
        self.link(junction, site)
        self.named.append(site)
        self.lines.append(feature("LineString", [self.near(self.places[site]), self.near(foot)]))


def saved(drawing, form, crs, folder):
    """The path, and the keywords that it needs."""
    sites, lines, path = drawing.sites, drawing.lines, folder / f"map.{form}"
    system = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{crs}"}}
    if form == "json":
        path.write_text(collection(*sites, *lines))
    elif form == "geojson":
        path.write_text(collection(*projected(lines + sites, crs), crs=system))
    elif form == "kmz":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", kml(Sites=sites, Even=lines[::2], Odd=lines[1::2]))
    elif form == "csv":
        path.write_text(wkt_table(projected(lines, crs), f"SRID={crs};"))
        rows = (
            f'"{s["properties"]["name"]}",{x},{y}\n'
            for s in projected(sites, crs)
            for x, y in [s["geometry"]["coordinates"]]
        )
        (folder / "sites.csv").write_text("name,x,y\n" + "".join(rows))
        return path, {"sites": folder / "sites.csv"}
    elif form == "gpkg":
        write_layer(path, sites, layer="sites")
        write_layer(path, projected(lines, crs), crs, layer="cables")
    elif form == "fgb":
        write_layer(path, projected(sites + lines, crs), crs, SPATIAL_INDEX="NO")
    else:
        write_layer(path, projected(lines, crs), crs)
        return path, {"sites": write_layer(folder / "sites.shp", sites)}
    return path, {}


@pytest.mark.parametrize("form", ["json", "geojson", "kmz", "csv", "gpkg", "fgb", "shp"])
@pytest.mark.parametrize(("origin", "crs"), REGIONS)
def test_the_network_that_was_drawn_is_read_back(tmp_path, form, origin, crs):
    for seed in range(3):
        (folder := tmp_path / str(seed)).mkdir()
        drawing = Drawing(random.Random(f"{form} {crs} {seed}"), origin)
        path, keywords = saved(drawing, form, crs, folder)
        network = netopt.load_network(path, **keywords, **RATES)
        meant = netopt.Network(drawing.meant, terminals=map(str, drawing.named), **RATES)
        assert {*network.terminals} == {*meant.terminals}
        assert len(network.ends) - len(network.nodes) == len(meant.ends) - len(meant.nodes)
        assert network.failure_rate.sum() == pytest.approx(meant.failure_rate.sum(), rel=1e-3)
        found, expected = (
            dict(zip(r.nodes, r.unreliability, strict=True))
            for r in (netopt.site_reliability(n, sources=["(0, 0)"]) for n in (network, meant))
        )
        for site in meant.terminals:
            assert found[site] == pytest.approx(expected[site], rel=0.01, abs=1e-15), (seed, site)

"""GeoJSON and TSPLIB."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from shapes import FIBRE_TYPES, close

import netopt

DEGREE = math.radians(1) * 6371.0088


def point(x, y, **properties):
    return {"geometry": {"type": "Point", "coordinates": [x, y]}, "properties": properties}


def line(*points, **properties):
    return {"geometry": {"type": "LineString", "coordinates": points}, "properties": properties}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features} | more)


SITES = [point(0, 0, name="A"), point(2, 0, name="B"), point(0, 3, name="C")]


def test_a_line_has_its_own_length_and_may_just_miss_its_site(write):
    lines = [line([0, 0], [-1, 0], [2, 0]), line([0, 0], [0, 2.99])]
    together = netopt.load_network(write(collection(*SITES, *lines), "map"))
    assert together.links == (("A", "B"), ("A", "C"))
    assert together.link_attributes["length"] == close([4 * DEGREE, 2.99 * DEGREE])
    assert "just beside" in together.notes[0]
    sites = write("name,lon,lat\nA,0,0\nB,2,0\nC,0,3\n")
    apart = netopt.load_network(write(collection(*lines), "lines"), sites=sites)
    assert apart.links == together.links


def test_lines_meet_at_relays_or_without_points_at_sites(write):
    lines = [line(site["geometry"]["coordinates"], [1, 1]) for site in SITES]
    network = netopt.load_network(write(collection(*SITES, *lines), "map"))
    assert (network.nodes[3], network.terminals) == ("1 1", ("A", "B", "C"))
    assert len(netopt.load_network(write(collection(*lines), "map")).terminals) == 4
    with pytest.raises(
        netopt.InputError, match="feature 4: the line ends at 1, 1, where there is no"
    ):
        netopt.load_network(write(collection(*SITES, lines[0]), "map"))


def test_a_projected_map_is_a_plane(write):
    system = {"type": "name", "properties": {"name": "EPSG:27700"}}
    network = netopt.load_network(write(collection(line([0, 0], [3, 4]), crs=system), "map"))
    assert (network.geographic, network.link_attributes["length"]) == (False, (5,))


def test_our_own_map_reads_back(tmp_path):
    places = {"Suva": (178, -18), "Apia": (-172, -13), "Twin": (-172, -13), 7: (170, 0)}
    problem = netopt.Problem.from_coordinates(
        places, FIBRE_TYPES, 0.9, geographic=True, terminals=["Suva", "Twin", 7], node_p=0.99
    )
    netopt.save(result := netopt.optimize(problem, seed=1), tmp_path / "map.geojson")
    network = netopt.load_network(tmp_path / "map.geojson")
    assert network.links == result.to_network().links
    assert netopt.reliability(network).value == close(result.reliability)
    released = netopt.load_network(Path(__file__).parents[2] / "released" / "result-1.geojson")
    assert netopt.reliability(released).value == close(0.9999006769784037)


def lengths(write, text):
    path = write(f"NAME : made up\nTYPE: TSP\n{text}\nEOF\n", "cities.tsp")
    return netopt.load_problem(path, link_types=FIBRE_TYPES, min_reliability=0.9).lengths.tolist()


@pytest.mark.parametrize(
    ("metric", "points", "expected"),
    [
        ("EUC_2D", "1 0 0\n2 1.5 2\n3 1 1", [3, 1, 1]),
        ("CEIL_2D", "1 0 0\n2 3 4\n3 1 1", [5, 2, 4]),
        ("ATT", "1 0 0\n2 30 10\n3 10 0", [10, 4, 8]),
        # A degree is 111.32 km on TSPLIB's globe, and 0.30 is half of one.
        ("GEO", "1 0 0\n2 0.30 0\n3 -1.30 0", [56, 167, 223]),
    ],
)
def test_tsplib_rounds_as_its_specification_says(write, metric, points, expected):
    text = f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{points}"
    assert lengths(write, text) == expected
    with pytest.raises(netopt.InputError, match="needs 12 finite numbers, and has 9"):
        lengths(write, text.replace(": 3", ": 4"))


@pytest.mark.parametrize("half", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "_DIAG"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_tsplib_matrices(write, half, diagonal, order):
    matrix = np.array([[0, 0, 2, 3], [0, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(4) for b in range(4)]
    kept = [(a, b) for a, b in cells if (diagonal if a == b else (a < b) == (half == "UPPER"))]
    for shape, listed in ((f"{half}{diagonal}_{order}", kept), ("FULL_MATRIX", cells)):
        text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {shape}\n"
        text += "EDGE_WEIGHT_SECTION\n" + " ".join(str(matrix[cell]) for cell in listed)
        assert lengths(write, text) == [0, 2, 3, 4, 5, 6]


def test_coordinates_may_be_stored_as_text(write):
    features = point("0", "0", name="A"), point("2.0", 0, name="B"), line(["0", "0"], [2, "0"])
    network = netopt.load_network(write(collection(*features), "map"))
    assert network.link_attributes["length"] == close([2 * DEGREE])

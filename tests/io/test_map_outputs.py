"""Maps that netopt writes have the routes, and read back as the same network."""

import json
from pathlib import Path

import numpy as np
import pytest
from drawing import RATES, InMemory, box, collection, line, point
from shapes import FIBRE_TYPES, close

import netopt
from netopt.cli import main

SUFFIXES = [".geojson", ".gpkg", ".kml"]
HOSTILE = "<b>&amp; ]]> $[name] =1+1"
FEATURES = (
    point(0, 0, "Hub", is_source=True, customers=1),
    point(20, 0.001, HOSTILE, customers=40),
    point(8, -6, "007", customers=2),
    line((0, 0), (0.01, 0.002), (3, 0.002), (3, 8), (20, 8), (20, 0)),
    line((0, 0), (20, 0)),
    line((8, -6), (9, -3), (8, 0.001)),
)
KEYWORDS = {"shared_within": 5, "risks": InMemory(box(8, -4, 10, -2, probability=1e-4))}


def assert_same(copy, network):
    assert (copy.nodes, copy.links, copy.terminals) == (
        network.nodes,
        network.links,
        network.terminals,
    )
    assert (copy.sources, copy.weights.tolist()) == (network.sources, network.weights.tolist())
    assert copy.lines == network.lines
    assert copy.link_attributes["length"] == close(network.link_attributes["length"])
    found, expected = map(netopt.site_reliability, (copy, network))
    assert found.unreliability == close(expected.unreliability)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_network_its_figures_and_a_design_read_back(tmp_path, suffix):
    network = netopt.load_network(InMemory(*FEATURES), **KEYWORDS, **RATES)
    problem = netopt.load_problem(
        InMemory(*FEATURES), link_types=["1:1"], budget=99, **KEYWORDS, **RATES
    )
    design = netopt.optimize(problem, seed=1)
    for value, expected in (
        (network, network),
        (netopt.site_reliability(network), network),
        (design, design.to_network()),
    ):
        netopt.save(value, path := tmp_path / f"map{suffix}")
        assert_same(netopt.load_network(path), expected)
        assert_same(netopt.load_network(path, shared_within=5), expected)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_straight_parallel_links_across_the_date_line(tmp_path, suffix):
    places = {"Suva": (178, -18), "Apia": (-172, -13), "Twin": (-172, -13), "Nadi": (170, 0)}
    links = [("Suva", "Apia")] * 2 + [("Apia", "Twin"), ("Nadi", "Suva")]
    problem = netopt.Problem.from_coordinates(
        places, FIBRE_TYPES, links=links, geographic=True, budget=1e12, node_p=0.99
    )
    netopt.save(result := netopt.optimize(problem, seed=1), path := tmp_path / f"map{suffix}")
    network = netopt.load_network(path)
    assert network.links == tuple(links)
    assert netopt.reliability(network).value == close(result.reliability)


def test_links_that_meet_end_on_the_very_same_coordinates(write, tmp_path):
    source, output = write(collection(*FEATURES), "in.geojson"), tmp_path / "out.geojson"
    assert main(["reliability", str(source), "--p", "0.9", "-o", str(output)]) == 0
    shapes = [item["geometry"] for item in json.loads(output.read_text())["features"]]
    ends = {tuple(s["coordinates"][at]) for s in shapes if s["type"] != "Point" for at in (0, -1)}
    assert ends == {tuple(s["coordinates"]) for s in shapes if s["type"] == "Point"}


def test_given_rates_take_the_place_of_those_that_were_saved(tmp_path):
    network = netopt.load_network(InMemory(*FEATURES), **RATES)
    netopt.save(network, tmp_path / "map.geojson")
    assert_same(netopt.load_network(tmp_path / "map.geojson", **RATES), network)


def test_the_first_release_s_map_still_opens():
    released = netopt.load_network(Path(__file__).parents[1] / "released" / "result-1.geojson")
    assert netopt.reliability(released).value == close(0.9999006769784037)


def test_a_picture_draws_the_lines():
    network = netopt.load_network(InMemory(*FEATURES), **RATES)
    ax = netopt.plot.sites(netopt.site_reliability(network))
    drawn = ax.collections[0].get_segments()
    assert all(map(np.array_equal, drawn[:1], network.lines))
    assert len(drawn[0]) > 5

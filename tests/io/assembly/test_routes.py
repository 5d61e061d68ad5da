"""From sites and a map of routes to candidates."""

import math
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely
from drawing import InMemory, box, collection, line, point, projected, write_layer

import netopt
from netopt.examples import example_path
from netopt.maps.simplification import dead_ends

FIBRE = "unit_cost=1,unit_failure_rate=0.003,repair_hours=14"
SITES = point(0, -0.1, "hub", is_source=True), point(4, 0.2, "town")
DIRECT, DETOUR = ((0, 0), (2, 0), (4, 0)), ((0, 0), (0, -3), (4, -3), (4, 0))


def along(*routes, sites=SITES, **keywords):
    keywords = {"link_types": [FIBRE], "min_site_reliability": 0.99} | keywords
    return netopt.load_problem(InMemory(*sites), routes=InMemory(*routes), **keywords)


def cheapest(problem):
    result = netopt.optimize(problem, method="branch-and-bound", seed=1)
    assert result.status == "optimal"
    return result.cost


def km(expected):
    return pytest.approx(expected, rel=1e-5)


def test_drops_are_added_dead_ends_removed_and_roads_joined():
    lane = line((2, 0), (2, 5)), line((2, 5), (3, 6), (1, 6), (2, 5))
    problem = along(line((-1, 0), (1, 0)), line((1, 0), (2, 0), (9, 0)), *lane)
    assert sorted(problem.lengths) == km([0.1, 0.2, 4])
    assert problem.nodes[:2] == ("hub", "town")
    assert (problem.sources, problem.terminals) == (("hub",), ("town",))


def test_a_site_on_a_route_needs_no_drop():
    sites = point(0, 0, "hub", is_source=True), point(1, 0, "a"), point(2, 0, "b")
    assert along(line((0, 0), (3, 0)), sites=sites).network.links == (("hub", "a"), ("a", "b"))


def test_a_trench_is_paid_for_once_and_fails_as_one():
    sites = SITES[0], point(4, 0.2, "a"), point(4, -0.3, "b")
    result = netopt.optimize(along(line((0, 0), (5, 0)), sites=sites), seed=1)
    assert result.cost == km(4.6)
    assert result.unreliability == pytest.approx(4.6 * 0.003 * 14 / 8766, rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_every_site_is_as_far_from_the_hub_as_on_the_whole_map(seed):
    rng = np.random.default_rng(seed)
    graph = nx.grid_2d_graph(5, 5)
    tree = nx.dfs_tree(graph, (seed % 5, seed // 5)).to_undirected()
    graph.remove_edges_from(
        [e for e in graph.edges if not tree.has_edge(*e) and rng.random() < 0.6]
    )
    places = rng.uniform(-0.5, 4.5, (5, 2))
    problem = along(
        *(line(*edge) for edge in graph.edges),
        sites=[point(*place, f"s{at}") for at, place in enumerate(places)],
        sources=["s0"],
    )
    for place in map(shapely.Point, places):
        road = min(graph.edges, key=lambda edge: shapely.LineString(edge).distance(place))
        foot = shapely.shortest_line(shapely.LineString(road), place).coords[0]
        if foot not in graph:
            graph.remove_edge(*road)
            nx.add_path(graph, [road[0], foot, road[1]])
    feet = [min(graph, key=lambda node: math.dist(node, place)) for place in places]
    ours = nx.MultiGraph()
    ours.add_weighted_edges_from(
        (*ends, length) for ends, length in zip(problem.network.links, problem.lengths, strict=True)
    )
    for at in range(1, 5):
        by_road = nx.dijkstra_path_length(graph, feet[0], feet[at], lambda a, b, _: math.dist(a, b))
        drops = math.dist(feet[0], places[0]) + math.dist(feet[at], places[at])
        assert nx.dijkstra_path_length(ours, "s0", f"s{at}") == km(by_road + drops)


@pytest.mark.parametrize("seed", range(30))
def test_dead_ends_are_the_links_on_no_path_between_sites(seed):
    rng = np.random.default_rng(seed)
    ends, is_site = rng.integers(9, size=(11, 2)), rng.random(9) < 0.3
    graph = nx.MultiGraph([(a, b, at, {}) for at, (a, b) in enumerate(ends.tolist())])
    sites = {*np.flatnonzero(is_site).tolist()} & {*graph}
    paths = (path for a in sites for path in nx.all_simple_edge_paths(graph, a, sites - {a}))
    used = {key for path in paths for *_, key in path}
    assert {*np.flatnonzero(~dead_ends(ends, is_site)).tolist()} == used


@pytest.mark.parametrize(
    ("direct", "detour", "keywords", "cost"),
    [
        ({}, {}, {}, 4),
        ({"cost": 30}, {}, {}, 10),
        ({"cost": 2}, {}, {}, 2),
        ({"cost per km": 1.5}, {}, {}, 6),
        ({"cost per m": 0.0015}, {}, {}, 6),
        ({"existing": "yes"}, {}, {}, 0),
        ({"existing": "no"}, {"existing": "yes"}, {}, 0),
        ({"existing": "yes", "status": "planned"}, {}, {}, 4),
        ({"highway": "primary"}, {}, {"class_costs": {"Primary": 2}}, 8),
        ({"highway": "motorway"}, {}, {"class_costs": "motorway=forbidden"}, 10),
        ({}, {"highway": "track"}, {"class_costs": ["track=0.1"]}, 1),
        ({"ground": "rock"}, {}, {"class_costs": "rock=2", "column": {"class": "ground"}}, 8),
    ],
)
def test_a_routes_own_properties_count(direct, detour, keywords, cost):
    sites = point(-0.1, 0, "hub", is_source=True), SITES[1]
    problem = along(line(*DIRECT, **direct), line(*DETOUR, **detour), sites=sites, **keywords)
    assert cheapest(problem) == km(cost + 0.3)


def test_a_price_is_shared_by_length_and_other_types_cost_more_in_proportion():
    types = [FIBRE, "unit_cost=3,unit_failure_rate=0.0003,repair_hours=14"]
    problem = along(line((0, 0), (8, 0), cost=80), link_types=types)
    assert cheapest(problem) == km(40.3)
    assert netopt.evaluate(problem, [2, 2, 2]).cost == km([120.9])


def test_a_drop_goes_to_the_largest_piece_within_reach():
    routes = line((0, 0), (9, 0)), line((3.9, 0.25), (4.1, 0.25))
    problem = along(*routes)
    assert cheapest(problem) == km(4.3)
    assert "not the nearest for 'town' (200 m)" in " ".join(problem.network.notes)
    sites = *SITES, point(8, 0, "end")
    result = netopt.optimize(along(*routes, sites=sites, reach="100m"), seed=1)
    assert (result.status, "'town'" in result.obstacle) == ("infeasible", True)


def test_a_site_far_from_any_route_gets_a_note():
    notes = along(line(*DIRECT), sites=[*SITES, point(2, 3, "farm")]).network.notes
    assert any("far from any route" in note and "'farm' (3 km)" in note for note in notes)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"all_pairs": True}, "leave --links and --all-pairs out"),
        ({"link_types": None}, "routes need link types"),
        ({"class_costs": "track"}, "CLASS=FACTOR"),
        ({"class_costs": "track=-1"}, "the class 'track'"),
        ({"class_costs": "track=forbidden"}, "every route is of a forbidden class"),
        ({"reach": "far"}, "reach"),
    ],
)
def test_mistakes_are_named(keywords, message):
    with pytest.raises(netopt.InputError, match=message):
        along(line(*DIRECT, highway="track"), **keywords)


def test_what_cannot_be_heeded_is_told(write):
    problem = along(line(*DIRECT, highway="track"), class_costs="trak=2")
    assert "no route has the class 'trak'; did you mean 'track'?" in problem.network.notes
    with pytest.raises(netopt.InputError, match="needs the routes' classes"):
        along(line(*DIRECT), class_costs="track=2")
    with pytest.raises(netopt.InputError, match="along --routes"):
        netopt.load_problem(example_path("five-node"), reach=5)
    plane = write("name,x,y\nhub,500000,4000\ntown,504000,4000\n")
    with pytest.raises(netopt.InputError, match="on a plane and the routes in degrees"):
        netopt.load_problem(plane, routes=InMemory(line(*DIRECT)), link_types=[FIBRE], budget=9)


def test_any_map_serves_and_one_file_may_hold_both(write, tmp_path):
    routes, keywords = [line(*DIRECT), line(*DETOUR)], {"link_types": [FIBRE], "budget": 99}
    both = write(collection(*SITES, *routes), "both.geojson")
    package = write_layer(tmp_path / "roads.gpkg", projected(routes, 3857), 3857)
    expected = sorted(along(*routes).lengths)
    for path in both, package:
        assert sorted(netopt.load_problem(both, routes=path, **keywords).lengths) == km(expected)


def test_a_hazard_holds_the_roads_within_it():
    flood = InMemory(box(1, -1, 3, 1, name="flood", probability=0.05))
    sites = point(-0.1, 0, "hub", is_source=True), SITES[1]
    assert cheapest(along(line(*DIRECT), line(*DETOUR), sites=sites, risks=flood)) == km(10.3)


def test_limits_and_failures_of_sites_are_not_those_of_junctions():
    problem = along(line(*DIRECT), line(*DETOUR), max_degree=1, node_p=0.999)
    assert problem.max_degree == {"hub": 1, "town": 1}
    assert problem.network.node_p.tolist() == [0.999] * 2 + [1] * (len(problem.nodes) - 2)


def test_a_problem_along_routes_is_saved_whole(tmp_path):
    routes = line(*DIRECT, cost=7), line(*DETOUR, existing=True)
    problem = along(*routes, where_possible=True)
    netopt.save(problem, tmp_path / "problem.json")
    for copy in netopt.load_problem(tmp_path / "problem.json"), pickle.loads(pickle.dumps(problem)):
        assert copy == problem
        assert copy.network.lines == problem.network.lines


def test_the_example_is_its_sites_along_its_roads():
    example, folder = netopt.load_example("district"), Path(example_path("district")).parent
    problem = netopt.load_problem(
        folder / "district-sites.csv",
        routes=folder / "district-roads.geojson",
        link_types=example.link_types,
        budget=1,
    )
    assert problem.network.links == example.network.links
    # The system's sines place a point to some nanometres.
    assert problem.lengths == pytest.approx(example.lengths, rel=1e-11, abs=1e-11)

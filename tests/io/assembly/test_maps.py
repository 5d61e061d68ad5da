"""How the lines of a map join."""

import math
import re

import pytest
from drawing import RATES, InMemory, collection, degrees, feature, line, point
from shapes import close

import netopt

SITES = [point(0, 0, "A"), point(20, 0, "B"), point(20, 15, "C"), point(0, 15, "D")]
CORNERS = (0, 0), (20, 0), (20, 15), (0, 15)
RING = [line(CORNERS[at - 1], CORNERS[at]) for at in range(4)]


def load(*features, **keywords):
    return netopt.load_network(InMemory(*features), **keywords)


def spans(network):
    """Junctions are called J."""
    names = [node if str(node).isalpha() else "J" for node in network.nodes]
    pairs = ("".join(sorted((names[a], names[b]))) for a, b in network.ends)
    return sorted(
        zip(pairs, (round(km, 2) for km in network.link_attributes["length"]), strict=True)
    )


def said(network, pattern):
    return next(filter(None, (re.search(pattern, note) for note in network.notes)), None)


SQUARE = [("AB", 20), ("AD", 15), ("BC", 15), ("CD", 20)]


@pytest.mark.parametrize(
    "lines",
    [
        RING,
        [line(*CORNERS, CORNERS[0])],
        [line((5, 0), *CORNERS[1:], CORNERS[0], (5, 0))],
        [line((0.001, 0), (20, 0.001), (20, 15)), line((20, 15.001), (0, 15), (0, 0.001))],
        [feature("MultiLineString", [part["geometry"]["coordinates"] for part in RING])],
        [*RING, line((20, 0), (7, 0), (0, 0)), feature(None, None, name="nothing")],
        [*RING, line((3, 3), (3, 3))],
    ],
    ids=["spans", "ring", "seam", "misses", "multi", "twice", "click"],
)
def test_every_drawing_of_a_square_is_the_square(lines):
    network = load(*SITES, *lines)
    assert (spans(network), network.nodes) == (SQUARE, tuple("ABCD"))


def test_a_tee_is_a_relay_and_a_crossing_is_nothing():
    network = load(*SITES, *RING, point(8, -6, "M"), line((8, -6), (8, 0)))
    assert spans(network) == sorted([*SQUARE[1:], ("AJ", 8), ("BJ", 12), ("JM", 6)])
    assert network.terminals == (*"ABCD", "M")
    diagonals = [(0, 0), (20, 15)], [(20, 0), (0, 15)]
    assert spans(load(*SITES, *(line(*d) for d in diagonals))) == [("AC", 25), ("BD", 25)]
    met = load(*SITES, *(line(a, (10, 7.5), b) for a, b in diagonals))
    assert spans(met) == [(f"{site}J", 12.5) for site in "ABCD"]


def test_without_points_the_ends_are_the_sites_and_other_junctions_relays():
    network = load(line((0, 0), (5, 0), (9, 0)), line((5, -3), (5, 0), (5, 3)))
    assert (len(network.nodes), len(network.terminals)) == (5, 4)


def test_an_end_may_just_miss_its_site_or_meet_nothing():
    network = load(*SITES[:2], line((0, 0), (19.8, 0)), line((0, 0), (0, -9)))
    assert spans(network) == [("AB", 19.8), ("AJ", 9)]
    assert said(network, "1 end.* just beside")
    assert said(network, "lines end at 1 place")


def test_a_line_drawn_twice_is_one_unless_it_is_parallel():
    features = *SITES[:2], line((0, 0), (20, 0), p=0.9), line((20, 0), (0, 0), p=0.8)
    assert load(*features).p.tolist() == [0.9]
    assert said(load(*features), "feature 4 over feature 3.*--parallel")
    assert said(load(*features), "other figures")
    assert load(*features, parallel=True).p.tolist() == [0.9, 0.8]


def test_splitting_a_line_changes_no_total():
    figures = {"length": 30, "failure_rate": 0.6, "repair_hours": 10, "fixed_cost": 90}
    features = *SITES[:2], point(5, 0, "M"), line((0, 0), (20, 0), **figures)
    network = load(*features)
    assert network.link_attributes["length"] == close([7.5, 22.5])
    assert network.failure_rate.tolist() == close([0.15, 0.45])
    assert load(*features[:3], line((0, 0), (20, 0), p=0.9)).p.prod() == close(0.9)
    problem = netopt.load_problem(InMemory(*features), link_types=["0.9:1"], min_reliability=0.5)
    assert netopt.optimize(problem, seed=1).cost == close(120)


@pytest.mark.parametrize(
    ("facts", "km"),
    [
        ({"length": 22}, 22),
        ({"length": 22_000}, 22),
        ({"length_m": 22_000}, 22),
        ({"length": 66_000}, 20.1168),
        ({"length": 0.18}, 20),
    ],
)
def test_the_lengths_of_a_map_are_in_km(facts, km):
    network = load(line((0, 0), (20, 0), **facts))
    assert (network.link_attributes["length"], network.km_per_length) == (close([km]), 1)


def test_sites_at_one_place_are_tied_by_a_link_that_never_fails():
    features = *SITES[:2], point(20, 0, "Twin"), RING[1]
    for chance in ({"failure_rate": 1, "repair_hours": 974}, RATES):
        single = netopt.reliability(load(*SITES[:2], RING[1], **chance)).value
        assert netopt.reliability(load(*features, **chance)).value == close(single)


def test_a_route_that_is_not_in_service_makes_no_junction():
    network = load(*SITES, *RING, line((8, 0), (8, 15), status="planned"))
    assert spans(network) == SQUARE


def test_the_date_line_is_no_gap():
    west, east = [[179.9, 0], [180, 0]], [[-180, 0], [-179.9, 0]]
    ends = feature("Point", west[0], name="A"), feature("Point", east[1], name="B")
    for kind, where in (("MultiLineString", [west, east]), ("LineString", [west[0], east[1]])):
        assert spans(load(*ends, feature(kind, where))) == [("AB", 22.24)]


def test_a_cable_is_never_split_and_may_be_drawn_backwards():
    cable = line((20, 0), (10, 0), (0, 0), source="A", target="B")
    network = load(*SITES[:2], point(10, 0, "M"), cable)
    assert spans(network) == [("AB", 20)]
    assert network.lines[0][0].tolist() == degrees(0, 0)


def test_names_make_the_sites_where_there_are_no_points():
    cables = [
        line(CORNERS[at], CORNERS[at - 1], start={"id": at, "name": a}, end={"id": (at - 1) % 4})
        for at, a in enumerate("ABCD")
    ]
    network = load(*cables)
    assert spans(network) == SQUARE
    assert network.coordinates[network.nodes.index("C")].tolist() == degrees(20, 15)


def test_years_are_no_ends():
    dated = [line(CORNERS[at - 1], CORNERS[at], start=1990 + at, end=2030 + at) for at in range(4)]
    for network in (load(*dated), load(*SITES, *dated)):
        assert len(network.nodes) == 4
        assert said(network, "do not seem to name the sites")


def test_a_misspelt_end_is_the_site_where_the_line_ends():
    network = load(*SITES[:2], line((0, 0), (20, 0), source="A", target="Bee"))
    assert spans(network) == [("AB", 20)]
    assert said(network, "'Bee' for 'B'")
    with pytest.raises(netopt.InputError, match="feature 3: unknown site 'Bee'"):
        load(*SITES[:2], feature(None, None, source="A", target="Bee"))


def test_two_cables_may_share_a_duct_or_make_a_ring():
    def cable(*points, ends="AB", **more):
        return line(*points, source=ends[0], target=ends[1], **more)

    there, back, detour = [(0, 0), (20, 0)], [(20, 0), (0, 0)], [(20, 0), (10, 5), (0, 0)]
    for cables, count in (
        ([cable(*there, id=1), cable(*there, id=2)], 1),
        ([cable(*there), cable(*back, ends="BA")], 1),
        ([cable(*there, name="one"), cable(*there, name="two")], 2),
        ([cable(*there), cable(*detour, ends="BA")], 2),
    ):
        assert len(load(*SITES[:2], *cables).ends) == count


def test_the_snap_that_a_note_gives_joins_the_pieces():
    features = line((0, 0), (20, 0)), line((8, 0.3), (8, 9)), line((21.4, 0), (40, 0))
    snap = said(
        load(*features), r"3 pieces; the nearest gaps are 300 m at .*, 1.4 km .*--snap (\S+)"
    )
    joined = load(*features, snap=snap[1], **RATES)
    assert (snap[1], netopt.reliability(joined).value > 0.99) == ("1.5km", True)


def test_a_ring_that_is_nearly_closed_is_noted():
    features = point(0, 0, "A"), point(20, 15, "C"), line((8, 0), *CORNERS[1:], (0, 0), (7.9, 0))
    snap = said(load(*features), r"1 end\(s\) nearly touch.*100 m at .*--snap (\S+)")[1]
    open_ring, ring = (netopt.reliability(load(*features, snap=s, **RATES)) for s in (None, snap))
    assert ring.unreliability < open_ring.unreliability / 1000


def test_a_wide_snap_leaves_short_spans_as_they_are():
    sites = point(0, 0, "A"), point(0.1, 0, "B"), point(0.2, 0, "C"), point(20, 0, "D")
    network = load(*sites, line((0, 0), (0.1, 0), (0.2, 0), (20, 0)), snap="1km")
    assert spans(network) == [("AB", 0.1), ("BC", 0.1), ("CD", 19.8)]


def test_a_plane_has_its_own_unit(write):
    features = [
        feature("LineString", ends) for ends in ([[0, 0], [300, 400]], [[303, 400], [0, 9]])
    ]
    path = write(collection(*features), "plan.geojson")
    assert netopt.load_network(path).link_attributes["length"][0] == 500
    assert len(netopt.load_network(path, snap=4).nodes) == 3
    assert len(netopt.load_network(path, snap="4m", unit={"length": "m"}).nodes) == 3
    with pytest.raises(netopt.InputError, match="plane without a unit"):
        netopt.load_network(path, snap="4m")


@pytest.mark.parametrize("keywords", [{"snap": 5}, {"shared_within": 5}, {"crs": "EPSG:3857"}])
def test_a_table_takes_no_keyword_of_maps(write, keywords):
    with pytest.raises(netopt.InputError, match=r"does not apply|needs a map"):
        netopt.load_network(write("from,to,p\nA,B,0.9\n"), **keywords)


@pytest.mark.parametrize("snap", ["2 days", -1, math.inf, "far"])
def test_snap_is_a_distance(snap):
    with pytest.raises(netopt.InputError, match="snap"):
        load(*RING, snap=snap)


def test_a_stub_within_the_snap_distance_is_no_near_miss():
    tip, fork = (0, 0), (0.00021, -0.00011)
    features = line(tip, fork, (5, 0)), line(tip, fork, (-5, 1)), line((-3, -4), fork, tip)
    assert not any("nearly touch" in note for note in load(*features).notes)

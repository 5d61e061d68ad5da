"""Hazards along lines, and shared trenches."""

import pickle

import pytest
import shapely
from drawing import RATES, InMemory, box, collection, degrees, feature, kml, line, point
from shapes import close

import netopt

DETOUR = InMemory(point(0, 0, "A"), point(20, 0, "B"), line((0, 0), (10, -9), (20, 0), p=0.9))
# Two routes leave A side by side for 3 km, 2 m apart.
NORTH, SOUTH = [(0, 0), (0.01, 0.002), (3, 0.002), (3, 8), (20, 8), (20, 0)], [(0, 0), (20, 0)]
PAIR = InMemory(point(0, 0, "A"), point(20, 0, "B"), line(*NORTH), line(*SOUTH))


def down(network):
    return netopt.reliability(network).unreliability


@pytest.mark.parametrize(("y", "expected"), [(-9, 0.109), (0, 0.1)])
def test_a_hazard_tests_the_line_and_not_the_chord(write, y, expected):
    plain = box(9, y - 1, 11, y + 1, name="plain", probability=0.01)
    for risks in (
        [netopt.Risk(0.01, centre=degrees(10, y), radius=1)],
        [netopt.Risk(0.01, area=plain["geometry"])],
        InMemory(plain),
        InMemory(point(10, y, "slide", probability=0.01, radius_m=1000)),
        InMemory(line((9, y - 1), (9, y + 1.5), probability=0.01)),
        write(kml(Floods=[plain]), "floods.kml"),
    ):
        assert down(netopt.load_network(DETOUR, risks=risks)) == close(expected)


def test_an_area_holds_sites_and_has_holes():
    outer, hole = (box(-r, -r, r, r)["geometry"]["coordinates"][0] for r in (50, 30))
    assert down(
        netopt.load_network(DETOUR, risks=[netopt.Risk(0.5, area=shapely.Polygon(outer, [hole]))])
    ) == close(0.1)
    flooded = netopt.load_network(DETOUR, risks=InMemory(box(-1, -1, 1, 1, probability=0.5)))
    assert netopt.reliability(flooded, terminals=["A"]).value == 0.5


def test_an_area_may_cross_the_date_line():
    places = {"coordinates": [(179.5, 0), (-179.5, 0), (0, 0), (1, 0)], "geographic": True}
    storm = netopt.Risk(
        0.5, area=shapely.Polygon([(179.9, -1), (-179.9, -1), (-179.9, 1), (179.9, 1)])
    )
    network = netopt.Network([(0, 1), (2, 3)], p=1, risks=[storm], **places)
    assert [netopt.reliability(network, terminals=t).value for t in network.links] == [0.5, 1]


def test_polygons_of_one_name_are_one_risk():
    parts = [box(x, -9, x + 1, 9, name="river", probability=0.01) for x in (2, 15)]
    assert down(netopt.load_network(DETOUR, risks=InMemory(*parts))) == close(0.109)


def test_lines_and_areas_are_saved_with_a_problem(tmp_path):
    flood = InMemory(box(9, -10, 11, -8, probability=0.01))
    problem = netopt.load_problem(DETOUR, risks=flood, link_types=["0.9:1"], min_reliability=0.5)
    netopt.save(problem, tmp_path / "problem.json")
    assert netopt.load_problem(tmp_path / "problem.json").network == problem.network
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert netopt.optimize(problem, seed=1).unreliability == close(0.109)


@pytest.mark.parametrize("area", [5, {"type": "Polygon"}, shapely.Polygon(), "POINT (0 0)"])
def test_an_area_is_a_geometry(area):
    with pytest.raises(netopt.InputError, match="area must be"):
        netopt.Risk(0.1, area=area)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [([], "0 lines for 1"), ([[(0, 0)]], "two or more"), ([[(0, 0), (0, 99)]], "not in degrees")],
)
def test_lines_are_checked(lines, cause):
    with pytest.raises(netopt.InputError, match=cause):
        netopt.Network([(0, 1)], coordinates=[(0, 0), (1, 0)], geographic=True, lines=lines)


def test_a_shared_trench_is_a_single_point_of_failure():
    apart, shared = (netopt.load_network(PAIR, shared_within=d, **RATES) for d in (None, "5m"))
    a_km = 0.003 * 14 / 8766
    assert down(apart) == pytest.approx(36 * 20 * a_km**2, rel=2e-3)
    assert down(shared) == pytest.approx(3 * a_km + 33 * 17 * a_km**2, rel=3e-3)
    (trench,) = shared.risks
    assert trench.name.startswith("trench near A (3 km at 0.0135 0")
    assert (shared.failure_rate + trench.failure_rate).tolist() == close(
        apart.failure_rate.tolist()
    )
    assert netopt.cuts(shared)[0].risks == (trench,)


def test_a_design_knows_its_trenches():
    kind = "unit_cost=1,unit_failure_rate=0.003,repair_hours=14"
    problem = netopt.load_problem(PAIR, link_types=[kind], min_reliability=0.5, shared_within=5)
    both, south = netopt.evaluate(problem, [[1, 1], [0, 1]]).unreliability
    assert both == close(down(netopt.load_network(PAIR, shared_within=5, **RATES)))
    assert south == pytest.approx(20 * 0.003 * 14 / 8766, rel=1e-3)


def test_three_cables_share_what_they_share_once():
    def cable(name, y, end):
        return line((0, y), (end, y), (end + 5, 9 + y), source="Hub", target=name, p=0.9)

    cables = InMemory(cable("A", 0, 2), cable("B", 0.001, 5), cable("C", 0.002, 9))
    network = netopt.load_network(cables, shared_within="3m")
    assert sorted(risk.links for risk in network.risks) == [(0, 1, 2), (1, 2)]
    for site in "ABC":
        assert netopt.reliability(network, terminals=["Hub", site]).value == close(0.9)


def test_lines_that_only_cross_share_nothing(write):
    cross = collection(*(feature("LineString", [[0, y], [1, -y]]) for y in (0.4, -0.5)))
    network = netopt.load_network(write(cross, "map"), shared_within=10, **RATES)
    assert not network.risks
    assert any("1 stretch(es) under 100 m" in note for note in network.notes)

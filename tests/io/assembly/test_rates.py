"""Rates, risks, sources and weights, as files have them."""

import json

import networkx as nx
import openpyxl
import pytest
from shapes import close

import netopt
from netopt import InputError, LinkType, Network, Risk
from netopt.model.network import risk_members

SITES = "name,lat,lon,is_source,customers\nA,50,8,yes,0\nB-1,50,9,no,10\nC,51,9,no,30\n"
LINKS = (
    "id,from,to,km,p,duct\nL1,A,B-1,70,0.9,north\nL2,B-1,C,110,0.9,\nL3,C,A,130,0.9,North; river\n"
)


@pytest.fixture
def load(tmp_path):
    def load(links, **keywords):
        for name in ("sites", "risks"):
            if name in keywords:
                path = tmp_path / f"{name}.{'json' if keywords[name][0] == '[' else 'csv'}"
                path.write_text(keywords[name], "utf-8")
                keywords[name] = path
        (tmp_path / "links.csv").write_text(links, "utf-8")
        return netopt.load_network(tmp_path / "links.csv", **keywords)

    return load


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("failure_rate,repair_hours", "2,12"),
        ("Failures per year,MTTR (min)", "2,720"),
        ("cuts/yr,Repair time (days)", "2,0.5"),
        ("Cuts a year,Hours to repair", "2,12"),
        ("MTBF,MTTR", "4383,12"),
        ("MTTF [years],MTTR [h]", "0.5,12"),
        ("mtbf_days,mttr_hours", "182.625,12"),
        ("Mean time between failures,Mean time to repair", "6 months,0.5 days"),
        ("FIT,MTTR", f"{2e9 / 8766},12"),
        ("Failure rate (per million hours),MTTR (h)", f"{2e6 / 8766},12"),
        ("\u03bb (1/a),MTTR (h)", "2,12"),
        ("Length,unit_failure_rate,repair_hours", "200,0.01,12"),
        ('Length (km),"Cuts per 1,000 km per year",MTTR (h)', "200,10,12"),
        ("Length (m),cuts/km/year,MTTR (h)", "200000,0.01,12"),
        ("Miles,Faults per 100 km a year,MTTR (h)", f"{200 / 1.609344},1,12"),
        ("km,FIT/km,Failures a year,MTTR (h)", f"100,{1e7 / 8766},1,12"),
        ("km,MTBF per km (years),MTTR (h)", "200,100,12"),
        ("MTBF (h),MTTR (h),Availability", "4383,12,99.73%"),
        ("MTBF (h),Failures a year,MTTR (h)", "4383,2,12"),
        ("MTBF,MTTR\n,,years,days", "0.5,0.5"),
    ],
)
def test_the_usual_headings_and_units_give_one_rate(load, headings, cells):
    network = load(f"from,to,{headings}\nA,B,{cells}\n")
    assert [*network.failure_rate, *network.repair_hours] == close([2, 12])
    assert network.p == close([1 / (1 + 24 / 8766)])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("MTBF,MTTR\nA,B,5,12", "the unit of 'MTBF' is not clear.*--unit mtbf=years"),
        ("MTBF (years),MTTR\nA,B,5,2", "the unit of 'MTTR' is not clear"),
        ("MTBF (h),MTTR (m)\nA,B,5000,2", r"the unit of 'MTTR \(m\)' is not clear"),
        ("Failure rate,MTTR\nA,B,500,2", "the unit of 'Failure rate' is not clear"),
        ("Failure rate (per shift),MTTR\nA,B,1,2", "is not clear"),
        (
            "failure_rate,repair_hours\nA,B,1,2\nB,C,-1,2",
            "row 3: failure rate must not be negative",
        ),
        ("failure_rate\nA,B,1", "row 2: there is a failure rate, but no repair time"),
        ("failure_rate,MTTR\nA,B,1,2\nB,C,1,", "row 3: there is a failure rate, but no repair"),
        ("failure_rate,MTTR\nA,B,1,2\nB,C,,2", "row 3: the link has no reliability and no failure"),
        ("MTBF (h),MTTR (h)\nA,B,0,2", "row 2: the MTBF must be greater than 0"),
        ("cuts/km/year,MTTR\nA,B,1,2", "row 2: the failure rate is by length, but the link has no"),
        ("km,cuts/km/year,MTTR\nA,B,far,1,2", "row 2: length must be a number"),
        ("MTBF (h),failures a year,MTTR\nA,B,8766,3,2", "row 2: .* do not agree"),
    ],
)
def test_a_bad_or_unclear_rate_is_named(load, table, message):
    with pytest.raises(InputError, match=f"links.csv: .*{message}|links.csv: {message}"):
        load(f"from,to,{table}\n")


def test_what_was_assumed_is_told_and_can_be_changed(load):
    table = "from,to,MTBF,MTTR\nA,B,900,100\n"
    assert "'MTBF' has no unit, and was taken as hours" in load(table).notes[0]
    assert load(table, unit={"mtbf": "days", "repair_hours": "days"}).repair_hours == [2400]
    assert "no repair time" in load("from,to,p,MTBF\nA,B,0.9,900\n").notes[0]
    both = load("from,to,p,MTBF (h),MTTR (h)\nA,B,0.5,900,100\n")
    assert (both.p, "multiply" in both.notes[0]) == (close([0.45]), True)
    with pytest.raises(InputError, match="--unit length: no column has that role"):
        load(table, unit=["length=km"])


def test_rates_that_are_given_fill_in_and_override(load):
    table = "from,to,Length (miles),MTTR (h)\nA,B,100,5\n"
    assert load(table, unit_failure_rate="1 per 1000 km").failure_rate == close([0.1609344])
    plain = load(table, unit_failure_rate=0.01, repair_hours="2 days")
    assert [*plain.failure_rate, *plain.repair_hours] == [1, 48]
    assert any("not for each km" in note for note in plain.notes)
    measured = load("from,to\nB-1,C\n", sites=SITES, unit_failure_rate=1, repair_hours=1)
    assert measured.failure_rate == close([111.195], 1e-5)
    sites = load(LINKS, node_failure_rate=1, node_repair_hours=8766)
    assert sites.node_p.tolist() == [0.5] * 3
    with pytest.raises(InputError, match="--repair-hours needs a failure rate"):
        load(LINKS, repair_hours=3)


def test_graph_files_have_rates_roles_and_risks(tmp_path):
    graph = nx.Graph([("a", "b", {"mtbf_h": 900, "mttr_h": 100, "srlg": 7})])
    graph.nodes["a"].update(is_source=True, failure_rate=1.0, repair_hours=8766.0)
    nx.write_graphml(graph, tmp_path / "net.graphml")
    (tmp_path / "risks.csv").write_text("SRLG,Probability\n7,0.5\n")
    network = netopt.load_network(tmp_path / "net.graphml", risks=tmp_path / "risks.csv")
    assert netopt.reliability(network).value == close(0.9 * 0.5 * 0.5)


def test_a_workbook_has_a_sheet_of_risks(tmp_path):
    book = openpyxl.Workbook()
    for name, text in (("Cables", LINKS), ("Ducts", "Name,p\nnorth,0.1\nriver,0.2")):
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    del book["Sheet"]
    book.save(tmp_path / "net.xlsx")
    assert [risk.probability for risk in netopt.load_network(tmp_path / "net.xlsx").risks] == [
        0.1,
        0.2,
    ]


@pytest.mark.parametrize(
    "risks",
    [
        "risk,probability,links\nnorth,1e-3,A-B-1; C - A\n",
        'name,unavailability (%),members\nnorth,0.1,"L1, L3"\n',
        "duct,from,to,availability\nnorth,A,B-1,0.999\nnorth,a,c,\n",
        f"name,failures a year,MTTR (h),lat,lon,radius (m)\nnorth,{1 / 0.999},8.766,50,8.1,9000\n",
        "name,p,centre,radius\nnorth,0.001,A,1\n",
        '[{"name": "north", "probability": 0.001, "links": [["A", "B-1"], 2]}]',
        '[{"name": "north", "probability": 0.001, "lon": 8, "lat": 50, "radius": 5}]',
    ],
)
def test_every_form_of_a_risk_holds_the_same_links(load, risks):
    network = load(LINKS.replace("duct", "note"), sites=SITES, risks=risks)
    assert [(risk.name, risk.probability) for risk in network.risks] == [("north", close(1e-3))]
    assert risk_members(network) == [({0, 2}, {0} if "radius" in risks else set())]


def test_a_column_names_the_risks_of_links_and_sites(load):
    sites = "name,is_source,Customers,risks\nA,yes,,\nB-1,no,10,river\nC,no,30,\n"
    risks = "duct,cuts a year\nnorth,1\nriver,2\nspare,3\n"
    network = load(LINKS, sites=sites, risks=risks, failure_rate=0, repair_hours=10)
    assert risk_members(network) == [({0, 2}, set()), ({2}, {1})]
    assert [risk.repair_hours for risk in network.risks] == [10, 10]
    assert (network.sources, network.weights.tolist()) == (("A",), [0, 10, 30])
    assert any("hold no link or site, such as 'spare'" in note for note in network.notes)
    assert any("'north', but are not counted" in note for note in load(LINKS).notes)


def test_a_risk_on_the_way_back_counts_too(load):
    network = load("from,to,p,srlg\nA,B,0.9,x\nB,A,0.9,y\n", risks="srlg,p\nx,0.1\ny,0.2\n")
    assert netopt.reliability(network).value == close(0.9 * 0.9 * 0.8)


@pytest.mark.parametrize(
    ("risks", "message"),
    [
        ("name,p\nnorth,0.1\nrivet,0.1", "links.csv: row 4: unknown risk 'river'; did you mean"),
        ("name,p,links\nx,0.1,A-D", "risks.csv: row 2: unknown site: 'D'"),
        ("name,p,links\nx,0.1,L9", "risks.csv: row 2: unknown link 'L9'"),
        ("name,p,from,to\nx,0.1,A,A", "risks.csv: row 2: there is no link between 'A' and 'A'"),
        ("name,p,links\nx,0.1,L1\nx,0.2,L2", "row 3: risk 'x' has the probability 0.2, but 0.1"),
        ("name,p\nnorth,0.1\nriver,", "risks.csv: row 3: risk 'river': a risk needs a probability"),
        ("name,cuts a year\nnorth,1", "risks.csv: row 2: there is a failure rate, but no repair"),
        ("name,colour\nnorth,red", "risks.csv: risks need a header with a probability"),
        ("name,p,x,y,radius\nx,0.1,1,1,5", "centres have x and y, but the sites lon and lat"),
        ('[{"probability": 0.1, "links": [["A", "X"]]}]', r"risks.json: risks\[0\]: unknown site"),
    ],
)
def test_a_bad_risk_is_named_with_its_place(load, risks, message):
    with pytest.raises(InputError, match=message):
        load(LINKS, sites=SITES, risks=risks)


@pytest.mark.parametrize("geographic", [False, True])
def test_a_circle_holds_the_links_whose_lines_come_that_near(geographic):
    unit = 111.195 if geographic else 1
    places = {"coordinates": [(-2, 0), (2, 0), (5, 0)], "geographic": geographic}

    def held(centre, radius):
        risk = Risk(0.1, centre=centre, radius=radius * unit)
        return risk_members(Network([(0, 1), (1, 2)], risks=[risk], **places))[0].links

    assert [held((0, 1), radius) for radius in (0.99, 1.01, 2.3)] == [set(), {0}, {0, 1}]
    assert [held((7, 0), radius) for radius in (1.99, 2.01)] == [set(), {1}]
    with pytest.raises(InputError, match="risk 0: a centre and a radius need coordinates"):
        Network([(0, 1)], risks=[Risk(0.1, centre=(0, 0), radius=1)])


def test_link_types_have_rates_in_every_form(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,Length (m)\nA,B,100000\n")
    (tmp_path / "types.csv").write_text("type,unit cost,cuts/km/year,MTTR (h)\nburied,2,0.003,14\n")
    text = "unit_cost=2,unit_failure_rate=3e-6,repair_hours=14,name=buried"
    for keywords in (
        {"link_types": tmp_path / "types.csv"},
        {"link_types": [text]},
        {"link_types": ["1:2::buried"], "unit_failure_rate": "0.003/km", "repair_hours": 14},
    ):
        problem = netopt.load_problem(tmp_path / "links.csv", min_reliability=0.9, **keywords)
        assert netopt.evaluate(problem, [1]).reliability == close([1 / (1 + 0.3 * 14 / 8766)])
    for wrong, message in (
        ({"unit_failure_rate": 1}, "needs a repair time"),
        ({}, "needs a reliability, or a failure rate"),
        ({"failure_rate": -1, "repair_hours": 1}, "failure_rate must not be negative"),
    ):
        with pytest.raises(InputError, match=message):
            LinkType(unit_cost=1, **wrong)


@pytest.mark.parametrize("suffix", ["json", "csv", "graphml", "geojson"])
def test_a_saved_design_reads_back_with_its_outages(tmp_path, suffix):
    sites = Network(
        [(0, 1), (1, 2), (0, 2)],
        coordinates=[(8, 50), (9, 50), (9, 51)],
        geographic=True,
        node_failure_rate={1: 0.5},
        node_repair_hours=3,
    )
    types = [LinkType(unit_cost=1, unit_failure_rate=0.003, failure_rate=0.1, repair_hours=14)]
    result = netopt.optimize(netopt.Problem(sites, types, 0.9997), seed=1)
    netopt.save(result, tmp_path / f"design.{suffix}")
    again = netopt.reliability(netopt.load_network(tmp_path / f"design.{suffix}"))
    assert again.unreliability == close(result.unreliability)
    assert again.outages_a_year == close(netopt.reliability(result.to_network()).outages_a_year)
    assert again.outages_a_year > 0.5 * again.value


def test_a_problem_file_keeps_rates_roles_and_risks(tmp_path):
    document = {
        "link_types": [{"unit_cost": 1, "unit_failure_rate": 0.003, "repair_hours": 14}],
        "sources": ["a"],
        "min_site_reliability": 0.99,
        "no_single_failure": True,
        "nodes": [
            {"id": "a", "x": 0, "y": 0, "failure_rate": 1, "repair_hours": 2, "max_degree": 2},
            {"id": "b", "x": 9, "y": 0, "weight": 5, "min_reliability": 0.999},
            {"id": "c", "x": 0, "y": 9},
        ],
        "risks": [
            {"name": "duct", "probability": 1e-4, "links": [["a", "b"]], "nodes": ["c"]},
            {"failure_rate": 0.1, "repair_hours": 48, "centre": [5, 5], "radius": 1},
        ],
    }
    (tmp_path / "a.json").write_text(json.dumps(document))
    problem = netopt.load_problem(tmp_path / "a.json")
    assert (problem.min_site_reliability, problem.max_degree) == ({"b": 0.999, "c": 0.99}, {"a": 2})
    assert risk_members(problem.network) == [({0}, {2}), ({2}, set())]
    netopt.save(problem, tmp_path / "b.json")
    assert netopt.load_problem(tmp_path / "b.json") == problem

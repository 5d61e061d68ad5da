"""netopt reliability, in a planner's units."""

import csv
import json
from pathlib import Path

import pytest
from shapes import close

import netopt
from netopt.cli import main

FILES = {
    "sites.csv": "name,lat,lon,is_source,customers\n"
    "Hub,50,8,yes,0\nMill,50,9,no,100\n=Pier,51,9,no,300\nFarm,52,9,no,10\n",
    "links.csv": "from,to,km,duct\n"
    "Hub,Mill,70,gate\nMill,=Pier,110,\n=Pier,Hub,130,gate\n=Pier,Farm,100,\n",
    "ducts.csv": "duct,cuts a year,MTTR (h)\ngate,0.01,48\n",
}
COMMAND = (
    "reliability links.csv --sites sites.csv --unit-failure-rate 0.003 --repair-hours 14 "
    "--risks ducts.csv --per-site --cuts"
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def test_the_planners_command_ends_with_a_picture(capsys):
    assert main(f"{COMMAND} --importance --plot map.png -o out.csv -o out.geojson".split()) == 0
    text = capsys.readouterr().out
    for phrase in ("SAIDI", "SAIFI", "lost connection only", "IEEE 1366", "Outages", "risk gate"):
        assert phrase in text
    assert "Single points of failure: 1 link, 1 risk" in text
    assert text.index("Farm") < text.index("Mill")
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    with Path("out.csv").open(encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    assert [row["site"] for row in rows] == ["Farm", "'=Pier", "Mill", "Hub"]

    assert main(f"{COMMAND} --json".split()) == 0
    first = json.loads(capsys.readouterr().out)
    assert main(["reliability", "out.geojson", "--per-site", "--cuts", "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    assert again["outages_a_year"] == close(first["outages_a_year"])
    sites = first["per_site"]["sites"]
    by_customer = sum(site["weight"] * site["outages_a_year"] for site in sites) / 410
    assert (first["per_site"]["saifi"], again["per_site"]["saifi"]) == close((by_customer,) * 2)
    assert float(rows[0]["downtime_minutes_a_year"]) == close(sites[0]["unreliability"] * 525_960)
    assert [(cut["ends"], cut["risks"]) for cut in first["cuts"][:2]] == [
        ([["=Pier", "Farm"]], []),
        ([], ["gate"]),
    ]


def test_weights_that_are_not_customers_get_no_such_names(capsys):
    Path("sites.csv").write_text(FILES["sites.csv"].replace("customers", "load"))
    assert main(COMMAND.split()) == 0
    text = capsys.readouterr().out
    assert ("SAIDI" in text, "mean site, by load" in text) == (False, True)


def test_a_given_chance_multiplies_the_rates_and_leaves_no_outages(capsys):
    assert main(f"{COMMAND} --json".split()) == 0
    plain = json.loads(capsys.readouterr().out)["cuts"][0]["probability"]
    assert main(f"{COMMAND} --p 0.5 --json".split()) == 0
    out, err = capsys.readouterr()
    assert 1 - json.loads(out)["cuts"][0]["probability"] == close(0.5 * (1 - plain))
    assert json.loads(out)["outages_a_year"] is None
    assert "risks" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--p 0.9 --per-site", "links.csv: --per-site needs sources"),
        ("--unit-failure-rate 0.003", "links.csv: row 2: there is a failure rate, but no repair"),
        ("--p 0.9 --sources Hob", "unknown source: 'Hob'; did you mean 'Hub'?"),
        ("--p 0.9 --sources Hub --per-site --method subsets", "--per-site takes the methods"),
        ("--p 0.9 --sources Hub --per-site -o x.geojson", "GeoJSON needs a longitude"),
        ("--p 0.9 --risks ducts.csv -o ducts.csv", "it is also an input"),
    ],
)
def test_bad_input_names_its_place(arguments, message, capsys):
    assert main(["reliability", "links.csv", *arguments.split()]) == 2
    assert message in capsys.readouterr().err


def test_a_negative_rate_names_its_flag(capsys):
    with pytest.raises(SystemExit):
        main(["reliability", "links.csv", "--unit-failure-rate", "-1", "--repair-hours", "1"])
    assert "--unit-failure-rate: the value must not be negative" in capsys.readouterr().err


DESIGN = (
    "design sites.csv --seed 1 --generations 1 --repair-hours 14 "
    "--link-type unit_cost=1,unit_failure_rate=0.003,name=buried"
)


def test_a_design_keeps_its_promises_and_shows_its_weak_points(capsys):
    Path("gate.csv").write_text("duct,cuts a year,from,to\ngate,0.1,Hub,Mill\ngate,0.1,Hub,=Pier\n")
    goals = "--risks gate.csv --min-site-reliability 99.999% --max-degree 3 --no-single-failure"
    assert main(f"{DESIGN} {goals} -o design.json --plot map.svg".split()) == 0
    text = capsys.readouterr().out
    for phrase in ("Site target", "at most 3", "Outages", "the worst first", "Likeliest cuts"):
        assert phrase in text
    assert "Single points of failure: none" in text
    result = netopt.load_result("design.json")
    assert ("Hub", "Farm") in [(link.source, link.target) for link in result.links]
    assert netopt.testing.brute_force_feasible(result.problem, result.levels)


def test_a_design_that_cannot_be_had_says_why(capsys):
    assert main(f"{DESIGN} --no-single-failure --max-degree 1".split()) == 1
    assert "site 'Mill' cannot have a second link" in " ".join(capsys.readouterr().out.split())


def test_the_sites_own_limits_come_from_their_table(capsys):
    rows = (
        "name,x,y,hub,min availability (%),max links\nH,0,0,yes,,2\nA,9,0,no,99.9,\nB,0,9,no,,{}\n"
    )
    Path("sites.csv").write_text(rows.format(1))
    problem = netopt.load_problem("sites.csv", link_types=["0.99:1"])
    assert problem.min_site_reliability == {"A": 0.999}
    assert problem.max_degree == {"H": 2, "B": 1}
    replaced = netopt.load_problem("sites.csv", link_types=["0.99:1"], max_degree=3)
    assert (replaced.max_degree, replaced.network.notes[0][:18]) == (3, "--max-degree takes")
    Path("sites.csv").write_text(rows.format(1.5))
    assert main(DESIGN.split()) == 2
    assert "row 4: max degree must be a whole number" in " ".join(capsys.readouterr().err.split())


def test_a_batch_tells_promises_apart(capsys):
    batch = "batch sites.csv --link-type 0.99:1 --seeds 1 --generations 1 --workers 1 -o runs.jsonl"
    for floor in ("0.9", "0.999"):
        assert main(f"{batch} --min-site-reliability {floor}".split()) == 0
    assert "None" not in capsys.readouterr().out
    cheap, dear = map(json.loads, Path("runs.jsonl").read_text().splitlines())
    assert cheap["cost"] < dear["cost"]


def test_a_network_in_pieces_is_told_as_such(capsys):
    Path("apart.csv").write_text("from,to\nA,B\nC,D\nD,E\nE,C\nF,G\nG,H\n")
    assert main(["reliability", "apart.csv", "--p", "0.9"]) == 0
    assert "in 3 pieces, and nothing joins 'A', 'F' to the largest" in capsys.readouterr().out
    assert main(["reliability", "apart.csv", "--p", "0.9", "--sources", "A", "G", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert (document["pieces"], document["cut_off"]) == (3, ["C"])
    assert "3 pieces" in netopt.load_network("apart.csv").notes[0]
    assert len(netopt.load_network("apart.csv", sources=["A", "C", "F"]).notes) == 1

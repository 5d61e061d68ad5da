"""netopt reliability, in a planner's units."""

import csv
import json
from pathlib import Path

import pytest
from shapes import close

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
    for phrase in ("SAIDI", "SAIFI", "lost connection only", "Outages", "risk gate"):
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
        ("--p 0.9 --sources Hub --per-site --method frontier", "--per-site takes the methods"),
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

"""A design along roads, from the command line to its files."""

import json
from pathlib import Path

import pytest
from drawing import box, collection, degrees, line
from shapes import close

import netopt
from netopt.cli import main

PLACES = {"hub": (0, 0, 0), "town": (4, -0.1, 500), "village": (4, 3.1, 80), "farm": (7, 0, 2)}
ROADS = (
    line((0, 0), (2, 0), (4, 0), (7, 0)),
    line((0, 0), (0, 3), (2, 3), (4, 3), (4, 0)),
    line((2, 0), (2, 1), (2, 3)),
    line((0, 3), (2, 1)),
)
DESIGN = (
    *("places.csv", "--routes", "roads.geojson", "--min-site-reliability", "0.999995"),
    *("--link-type", "name=fibre,unit_cost=1,unit_failure_rate=0.003,repair_hours=14"),
)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (
        "{},{},{},{},{}\n".format(name, *degrees(x, y), customers, not customers)
        for name, (x, y, customers) in PLACES.items()
    )
    Path("places.csv").write_text("name,lon,lat,customers,is_source\n" + "".join(rows))
    Path("roads.geojson").write_text(collection(*ROADS))

    def run(*arguments, status=0):
        assert main(list(arguments)) == status
        return " ".join(capsys.readouterr().out.split())

    return run


def test_the_summary_speaks_of_sites_and_trenches(run):
    text = run("design", *DESIGN, "--where-possible", "--plot", "plan.svg")
    assert "Out of reach for 1 site, whose unavoidable downtime" in text
    assert "farm (7.56 minutes)" in text
    assert "fibre 17.200 14.000 3.200 17.20" in text
    assert text.split("down a year")[-1].strip("─ ").startswith("town 0.03597 -0.00045 500 0.1")
    assert "Links" not in text
    picture = Path("plan.svg").read_text()
    assert all(word in picture for word in ("protected: 14 km", "unprotected: 3.2 km", "not used"))


def test_without_where_possible_the_site_is_named_with_its_best(run):
    text = run("design", *DESIGN, status=1)
    assert "'farm' comes to 0.99998563 at best (7.56 minutes down a year)" in text


@pytest.mark.parametrize("suffix", ["json", "geojson", "gpkg", "kml", "csv", "graphml"])
def test_a_plan_reads_back_with_its_figures_and_no_idle_junction(run, suffix):
    hazards = box(1.9, 0.9, 2.1, 1.1, probability=1e-3), box(3.9, 2.9, 4.1, 3.01, probability=1e-7)
    Path("hazards.geojson").write_text(collection(*hazards))
    flags = "--where-possible", "--risks", "hazards.geojson", "--json", "-o", f"plan.{suffix}"
    document = json.loads(run("design", *DESIGN, *flags))
    assert [site["site"] for site in document["relaxed"]] == ["farm"]
    network = netopt.load_network(f"plan.{suffix}")
    assert {*network.nodes} == {end for link in network.links for end in link}
    assert {*network.terminals} == {"town", "village", "farm"}
    assert netopt.reliability(network).unreliability == close(document["unreliability"], 1e-9)


def test_the_map_has_a_point_for_each_site_and_lines_that_meet(run):
    run("design", *DESIGN, "--where-possible", "-o", "plan.geojson")
    features = json.loads(Path("plan.geojson").read_text())["features"]
    assert [item["properties"].get("name") for item in features[:5]] == [*PLACES, None]
    places = {}
    for item in features[4:]:
        for end, at in ("source", 0), ("target", -1):
            where = item["geometry"]["coordinates"][at]
            assert places.setdefault(item["properties"][end], where) == where


def test_batches_and_fronts_take_routes(run):
    run("batch", *DESIGN, "--where-possible", "--seeds", "2", "--workers", "1", "-o", "runs.jsonl")
    assert Path("runs.jsonl").read_text().count('"feasible"') == 2
    mean = "--maximize", "mean", "--budget", "18", "--points", "3", "--json"
    front = json.loads(run("pareto", *DESIGN[:3], *DESIGN[5:], *mean))["results"]
    means = [result["mean"]["unreliability"] for result in front]
    assert means[0] > 10 * means[-1]
    assert front[-1]["cost"] == close(17.2, 1e-5)

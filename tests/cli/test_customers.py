"""Budgets and floors for the mean, from the command line."""

import csv
import json
from pathlib import Path

import pytest
from shapes import close

import netopt
from netopt.cli import main

SITES = (
    "name,x,y,is_source,customers\nhub,0,0,yes,0\ncity,10,0,,900\ntown,10,8,,99\nfarm,-30,0,,1\n"
)
FIBRE = "unit_cost=1,unit_failure_rate=0.01,repair_hours=14"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text(SITES)

    def run(command, *flags, file=("sites.csv", "--link-type", FIBRE)):
        assert main([command, *file, *flags]) == 0
        return " ".join(capsys.readouterr().out.split())

    return run


def test_the_summary_tells_the_unconnected_from_the_connected(run):
    text = run("design", "--budget", "31", "--maximize", "mean", "--plot", "plan.svg")
    assert "Unconnected 1 site, 0.1% of the customers: farm" in text
    assert "Mean downtime 8.77 hours a year" in text
    assert "The connected are down for 1.69 seconds a year" in text
    assert "unconnected" in Path("plan.svg").read_text()


def test_a_floor_may_be_typed_as_downtime(run):
    document = json.loads(run("design", "--min-mean-reliability", "9 h/year", "--json"))
    assert document["problem"]["min_mean_reliability"] == close(1 - 9 / 8766)
    assert (document["unconnected"], len(document["links"])) == (["farm"], 3)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("min availability", ("5 min/year", "99.9%")),
        ("max downtime (min/year)", ("5", "525.96")),
        ("min_reliability (min/year)", ("5", "8.766 h/year")),
    ],
)
def test_a_table_may_give_downtimes(tmp_path, heading, cells):
    path = tmp_path / "own.csv"
    path.write_text(f"name,x,y,{heading}\nhub,0,0,\na,1,0,{cells[0]}\nb,2,0,{cells[1]}\n")
    problem = netopt.load_problem(path, link_types=[FIBRE], sources=["hub"])
    assert problem.min_site_reliability == close({"a": 1 - 5 / 525_960, "b": 0.999})
    path.write_text("name,x,y,max downtime\nhub,0,0,\na,1,0,0.5\n")
    with pytest.raises(netopt.InputError, match="needs a unit"):
        netopt.load_problem(path, link_types=[FIBRE], sources=["hub"])


def test_the_front_tells_what_each_further_sum_buys(run):
    text = run("pareto", "--maximize", "mean", "--seed", "1", "-o", "front.csv", "--plot", "f.svg")
    assert "30.81 8.77 hours 1 (0.1%) 8 86.2 minutes" in text
    assert "mean downtime a year" in Path("f.svg").read_text()
    with Path("front.csv").open(encoding="utf-8-sig") as table:
        downs = [float(row["mean_unreliability"]) for row in csv.DictReader(table)]
    assert downs == sorted(downs, reverse=True)
    assert downs[-1] < 1e-6


def test_a_batch_ranks_by_the_mean_and_goes_on_where_it_stopped(run):
    flags = "--seeds", "2", "--workers", "1", "-o", "runs.jsonl", "--json"
    for _ in range(2):
        assert '"best": 0.00100005' in run("batch", "--budget", "31", "--maximize", "mean", *flags)
    assert len(Path("runs.jsonl").read_text().splitlines()) == 2
    problem = netopt.load_problem("sites.csv", link_types=[FIBRE], budget=31, maximize="mean")
    netopt.save(problem, "mean.json")
    assert '"best": 10.0' in run("batch", "--floors", "0.8", *flags, file=["mean.json"])

import errno
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from processes import NETOPT, press_ctrl_c, start_in_own_terminal
from shapes import close

import netopt
from netopt.cli import main

TYPES = ["--link-type", "0.96:333", "--link-type", "99%:583:0:[bold]best"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").write_text("name,x,y\n=SUM(A1),0,0\n[red],3,0\n$a_{$,3,4\n[/x],0,4\n")
    (tmp_path / "links.csv").write_text(
        "from,to,availability\n1,2,90%\n2,3,0.9\n1,3,0.9\n3,4,0.5\n"
    )

    def run(*arguments, status=0):
        try:
            returned = main(list(map(str, arguments)))
        except SystemExit as stop:
            returned = stop.code
        printed = capsys.readouterr()
        assert returned == status, printed.err
        return printed.out if status < 2 else printed.err

    return run


def test_from_a_spreadsheet_to_a_priced_list_and_a_picture(run):
    outputs = ["-o", "design.json", "-o", "design.csv", "--plot", "design.svg"]
    summary = run(
        "design", "sites.csv", *TYPES, "--min-reliability", "99.5%", "--seed", 1, *outputs
    )
    for part in (
        "feasible",
        "(exact)",
        "nines",
        "a year",
        "By type",
        "Weakest",
        "[red]",
        "[/x]",
        "[bold]best",
    ):
        assert part in summary
    result = netopt.load_result("design.json")
    assert f"{result.cost:,.0f}" in summary
    assert ElementTree.parse("design.svg").getroot().tag.endswith("svg")
    for saved in ("design.json", "design.csv"):
        assert json.loads(run("reliability", saved, "--json"))["value"] == close(result.reliability)


def test_json_is_the_document_alone(run):
    document = json.loads(
        run("design", "--example", "five-node", "--method", "branch-and-bound", "--json")
    )
    assert (document["format"], document["status"], document["cost"]) == (
        "netopt-result/1",
        "optimal",
        3754,
    )


def test_a_budget_replaces_the_files_floor(run):
    assert (
        json.loads(run("design", "--example", "five-node", "--budget", 2634, "--json"))["cost"]
        == 2634
    )
    assert "connects the terminals" in run(
        "design", "--example", "five-node", "--budget", 1, status=1
    )


def test_an_impossible_floor_exits_with_1_and_the_best_that_can_be_had(run):
    summary = run("design", "--example", "five-node", "--min-reliability", 0.99999, status=1)
    assert "infeasible (proved)" in summary
    assert "0.999492" in summary


def test_ga_parameters_initial_designs_and_checkpoints(run):
    common = [
        "design",
        "--example",
        "ten-node",
        "--method",
        "ga",
        "--population-size",
        20,
        "--json",
    ]
    first = json.loads(run(*common, "--generations", 3, "--checkpoint", "kept", "-o", "first.json"))
    assert first["settings"]["params"]["population_size"] == 20
    assert (
        json.loads(run(*common, "--generations", 5, "--checkpoint", "kept"))["history"][:4]
        == first["history"]
    )
    assert (
        json.loads(run(*common, "--generations", 0, "--initial", "first.json"))["cost"]
        <= first["cost"]
    )


def test_reliability_flags(run):
    def value(*flags):
        return json.loads(run("reliability", "links.csv", "--json", *flags))["value"]

    assert value() == close(0.486)
    assert value("--p", "50%", "--terminals", 1, 2) == close(0.625)
    assert value("--p", "availability", "--node-p", 0.5, "--max-memory", "1GB") == close(0.486 / 16)
    estimate = run(
        "reliability", "links.csv", "--method", "monte-carlo", "--samples", "1e4", "--seed", 1
    )
    assert "estimate; 95% interval" in estimate
    assert "exact" not in estimate


def test_importance_ranks_the_weak_bridge_first(run):
    ranking = json.loads(
        run("reliability", "links.csv", "--importance", "--json", "--plot", "a.png")
    )["importance"]
    assert (ranking[0]["source"], ranking[0]["importance"], ranking[0]["gain"]) == (
        "3",
        close(0.972),
        close(0.486),
    )
    assert "worth improving" in run("reliability", "links.csv", "--importance", "-o", "ranks.csv")


def test_pareto_needs_no_goal(run):
    front = json.loads(
        run("pareto", "sites.csv", *TYPES, "--json", "--plot", "a.svg", "-o", "front.csv")
    )
    assert front["results"][0]["cost"] == 3330
    assert "3,330" in run("pareto", "sites.csv", *TYPES, "--points", 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["design", "missing.json"], "cannot read missing.json"),
        (["design", "sites.csv", "--min-reliability", 0.9], "--link-type"),
        (["design", "sites.csv", *TYPES], "--min-reliability"),
        (["design", "sites.csv", "--link-type", "0.9"], "RELIABILITY:UNIT_COST"),
        (["design", "sites.csv", *TYPES, "--min-reliability", 99.9], "99.9%"),
        (["design", "sites.csv", *TYPES, "--budget", 1, "-o", "sites.csv"], "also an input"),
        (["design", "--example", "ten-node", "--time-limit", 1e6, "-o", "no/a.json"], "no folder"),
        (["design", "--example", "ten-node", "--time-limit", 1e6, "-o", "a.doc"], "extension"),
        (["design", "--example", "ten-node", "--time-limit", 1e6, "-o", "a.geojson"], "longitude"),
        (["design", "--example", "ten-node", "--time-limit", 1e6, "--plot", "a.gif"], "extension"),
        (["design", "--example", "ten-node", "--mutation-rate", 0.1], "--method ga"),
        (["reliability", "links.csv", "--p", "nan"], "must be a number"),
        (["reliability", "links.csv", "--terminals", "\x1b[2J"], r"unknown terminal: '\x1b[2J'"),
        (["reliability", "sites.csv", "--p", 0.9], "no links"),
        (["reliability", "--example", "ten-node"], "--p"),
        (["reliability", "."], "cannot read"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(run, arguments, message):
    assert message in run(*arguments, status=2)


@pytest.mark.parametrize("command", ["design", "reliability", "pareto", "batch"])
def test_help(run, command):
    assert f"netopt {command}" in run(command, "--help")


def test_ctrl_c_prints_and_saves_the_best_design(tmp_path):
    command = [*NETOPT, "design", "--example", "europe", "--time-limit", "200"]
    command += ["--checkpoint", tmp_path / "kept", "-o", tmp_path / "best.json"]
    with start_in_own_terminal(command) as process:
        while not (tmp_path / "kept").exists() and process.poll() is None:
            time.sleep(0.05)
        press_ctrl_c(process)
        summary, remarks = process.communicate()
    assert process.returncode == 130
    assert "Traceback" not in remarks
    assert "feasible" in summary
    assert netopt.load_result(tmp_path / "best.json").stopped_by == "interrupt"


def test_an_initial_design_is_an_input(run):
    run("design", "--example", "five-node", "-o", "x.json")
    flags = ["--initial", "x.json", "-o", "./x.json"]
    assert "also an input" in run("design", "--example", "five-node", *flags, status=2)


@pytest.mark.parametrize(
    "command",
    [
        "design --example five-node -o",
        "design --example five-node --checkpoint",
        "design --example five-node --initial",
        "pareto --example five-node -o",
        "reliability links.csv -o",
        "batch --example five-node -o",
    ],
)
@pytest.mark.parametrize("name", ["loop.json", "loop.json/a.json", "n" * 300 + ".json"])
def test_a_path_that_leads_nowhere(run, tmp_path, command, name):
    is_loop = name.startswith("loop")
    if is_loop and sys.platform == "win32":
        pytest.skip("making a symbolic link takes a privilege there")
    if is_loop:
        (tmp_path / "loop.json").symlink_to("loop.json")
    assert re.search("netopt: error: cannot (read|write)", run(*command.split(), name, status=2))
    assert (tmp_path / "loop.json").is_symlink() == is_loop


@pytest.mark.skipif(sys.platform != "linux", reason="writes to /dev/full")
@pytest.mark.parametrize(
    "command",
    [
        "design --example five-node",
        "pareto --example five-node --points 2 --json",
        "reliability --example five-node --p 0.9 --importance",
        "batch --example five-node --seeds 1",
    ],
)
def test_a_full_standard_output_exits_with_2_and_the_file_is_saved(tmp_path, command):
    with Path("/dev/full").open("w") as full:
        arguments = [sys.executable, "-m", "netopt", *command.split(), "-o", tmp_path / "a.json"]
        done = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert re.fullmatch("netopt: error: cannot write to standard output: .*\n", done.stderr)
    assert json.loads((tmp_path / "a.json").read_text())["format"]


def test_a_full_disk_does_not_lose_the_printed_design(tmp_path, capsys, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    design = ["design", "--example", "five-node", "--checkpoint", str(tmp_path / "kept")]
    assert main(design) == 0
    assert "warning: cannot write" in capsys.readouterr().err
    assert main([*design, "-o", str(tmp_path / "a.json")]) == 2
    assert "3,754" in capsys.readouterr().out


def test_a_fault_is_not_taken_for_no_design(run, monkeypatch):
    monkeypatch.setattr("netopt.cli.design.optimize", None)
    assert "a fault in netopt" in run("design", "--example", "five-node", status=70)


def test_a_gap_is_told_in_words(run):
    summary = run("design", "--example", "europe", "--method", "branch-and-bound", "--gap", "9%")
    assert re.search(r"feasible, and at most [\d.]+% above the cheapest possible", summary)
    assert "optimal" not in summary


def test_a_batch_names_every_goal(run):
    flags = ["--no-single-failure", "--seeds", 1, "--generations", 0, "-o", "runs.jsonl"]
    table = run("batch", "sites.csv", *TYPES, *flags)
    assert ("no single failure" in table, "by site" in table) == (True, False)
    assert "0.5, no single failure" in run("batch", "sites.csv", *TYPES, *flags, "--floors", 0.5)

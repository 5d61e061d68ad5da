"""Results reach their files and pipes, whatever else has hold of those."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from processes import NETOPT, PIPES

import netopt
from netopt.cli import design, main

COMMANDS = ["design", "pareto --points 2", "reliability --p 0.9"]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.csv").write_text("old")


@pytest.mark.skipif(sys.platform != "win32", reason="other systems replace a file that is open")
@pytest.mark.parametrize("command", COMMANDS)
def test_a_file_that_is_open_is_refused_before_the_work(command, capsys):
    with Path("plan.csv").open():
        assert main(f"{command} --example five-node -o plan.csv".split()) == 2
    assert capsys.readouterr() == (
        "",
        "netopt: error: cannot write plan.csv: it is open in another program\n",
    )
    assert os.listdir() == ["plan.csv"]  # noqa: PTH208


def test_a_file_that_is_opened_during_the_search_loses_no_result(monkeypatch, capsys, request):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    def optimize_and_open(*arguments, **keywords):
        if sys.platform == "win32":
            request.addfinalizer(Path("plan.csv").open().close)  # noqa: SIM115
        else:
            monkeypatch.setattr(Path, "replace", refuse)
        return netopt.optimize(*arguments, **keywords)

    monkeypatch.setattr(design, "optimize", optimize_and_open)
    Path("plan-2.csv").write_text("older")
    assert main(["design", "--example", "five-node", "-o", "plan.csv"]) == 2
    assert capsys.readouterr().err.endswith("plan-3.csv\n")
    assert [Path(name).read_text() for name in ("plan.csv", "plan-2.csv")] == ["old", "older"]
    assert netopt.reliability(netopt.load_network("plan-3.csv")).value >= 0.99
    assert len(list(Path().iterdir())) == 3


def test_names_outside_the_code_page_survive_a_pipe():
    names = ["Łódź", "東京", "Αθήνα"]
    Path("links.csv").write_text("from,to,p\n{0},{1},0.9\n{1},{2},0.9\n".format(*names), "utf-8")
    command = [*NETOPT, "reliability", "links.csv", "--per-site", "--sources"]
    printed = subprocess.run([*command, names[0]], **PIPES, check=True).stdout
    assert [name for name in names[1:] if name not in printed] == []
    assert "大阪" in subprocess.run([*command, "大阪"], **PIPES).stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_a_reader_that_closes_the_pipe_is_no_error(command):
    arguments = f"{command} --example five-node -o kept.json".split()
    with subprocess.Popen([*NETOPT, *arguments], **PIPES) as process:
        process.stdout.close()
        remarks = process.stderr.read()
    assert (process.returncode, Path("kept.json").exists()) == (0, True)
    assert "error" not in remarks.lower()

"""Runs the examples of the README and the manual, and checks what their comments say is printed."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import netopt
from netopt.cli import main
from netopt.cli.main import _parser

ROOT = Path(__file__).resolve().parents[1]


def blocks(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(r"(?:`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", text, re.S | re.M)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/python.md"])
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert blocks(page)
    text = (ROOT / page).read_text("utf-8")
    for name, language, code in blocks(page):
        if language in ("csv", "json"):
            Path(name).write_text(code, encoding="utf-8")
        elif language == "powershell":
            assert set(re.findall(r"netopt (.*)", code)) <= set(re.findall(r"/netopt (.*)", text))
        elif language == "sh":
            for command in re.findall(r"(?:^|bin/)netopt (.*)", code.replace("\\\n", ""), re.M):
                assert main(shlex.split(command)) == 0, command
        else:
            capsys.readouterr()
            exec(code, {})
            printed = capsys.readouterr().out.splitlines()
            assert set(re.findall(r"print\(.*\)  # (.*)", code)) <= set(printed)


def test_the_example_of_a_problem_file(tmp_path):
    ((_, _, text),) = blocks("docs/formats.md")
    (tmp_path / "harbour.json").write_text(text)
    assert netopt.optimize(netopt.load_problem(tmp_path / "harbour.json"), seed=1).feasible


def test_every_public_name_and_flag_is_in_the_manual():
    python, commands = (
        (ROOT / "docs" / name).read_text("utf-8") for name in ("python.md", "command-line.md")
    )
    names = [*netopt.__all__, *netopt.plot.__all__, *netopt.testing.__all__]
    assert [name for name in names if name not in python] == ["__version__"]
    for command in _parser()._subparsers._group_actions[0].choices.values():
        flags = [action.option_strings[0] for action in command._actions if action.option_strings]
        assert [flag for flag in flags if flag not in commands] == []


def test_the_signatures_in_the_manual_name_real_arguments():
    text = (ROOT / "docs/python.md").read_text("utf-8")
    found = re.findall(r"`(\w+)\(([^`]*\*[^`]*)\)`", text)
    assert len(found) > 8
    for name, listed in found:
        known = {*inspect.signature(getattr(netopt, name)).parameters}
        assert {*re.findall(r"(?:^|, )([a-z_]+)", listed)} <= known, name


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


FUNCTIONS = [
    value
    for module in (netopt, netopt.plot, netopt.testing)
    for name in module.__all__
    if inspect.isfunction(value := getattr(module, name))
]
CLASSES = [netopt.LinkType, netopt.Network, netopt.Problem, netopt.Risk]
METHODS = [
    getattr(member, "__func__", member)
    for kind in (*CLASSES, netopt.DesignResult)
    for name, member in vars(kind).items()
    if name[0] != "_" and (inspect.isfunction(member) or isinstance(member, classmethod))
]


@pytest.mark.parametrize(
    "value", FUNCTIONS + CLASSES + METHODS, ids=lambda v: f"{v.__module__}.{v.__name__}"
)
def test_the_example_in_a_docstring_runs(value):
    (example,) = doctest.DocTestFinder(recurse=False).find(value)
    failed, tried = doctest.DocTestRunner().run(example)
    pyplot.close("all")
    assert (failed, tried > 0) == (0, True)

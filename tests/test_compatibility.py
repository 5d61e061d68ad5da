"""What has been released stays. Add to tests/released/, and never change what is there."""

import argparse
import inspect
import json
import pydoc
import shutil
from pathlib import Path

import pytest
from shapes import close

import netopt
from netopt.cli import main
from netopt.cli.main import _parser

RELEASED = Path(__file__).with_name("released")


def parameters(function):
    return [
        f"{'' if p.kind is p.POSITIONAL_OR_KEYWORD else '*'}{p.name}"
        + ("" if p.default is p.empty else f"={p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]


def surface():
    """Every public name, with its parameters, attributes or flags."""
    found = {}
    for module in (netopt, netopt.plot, netopt.testing):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters(value) if inspect.isfunction(value) else []
            if inspect.isclass(value):
                members = {**getattr(value, "__annotations__", {}), **vars(value)}
                found[path] = [member for member in members if member[0] != "_"]
                for member in members:
                    method = getattr(value, member, None)
                    if (inspect.isfunction(method) or inspect.ismethod(method)) and (
                        member[0] != "_" or member in ("__init__", "__new__")
                    ):
                        found[f"{path}.{member}"] = parameters(method)
    (commands,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        found[f"netopt {name}"] = [
            flag for action in command._actions for flag in action.option_strings
        ]
    return found


@pytest.mark.parametrize("file", ["surface.json", "0.2.0/surface.json", "0.3.0/surface.json"])
def test_released_names_and_signatures_stay(file):
    now = surface()
    for name, released in json.loads((RELEASED / file).read_text()).items():
        # A parameter that was required may gain a default.
        now[name] = [
            e.partition("=")[0] if e.partition("=")[0] in released else e for e in now[name]
        ]
        assert [entry for entry in now[name] if entry in released] == released, name
        value = pydoc.locate(name)
        if inspect.isfunction(value) or inspect.ismethod(value):
            added = [entry for entry in now[name] if entry not in released]
            assert all(entry[0] == "*" and "=" in entry for entry in added), name


def test_a_problem_of_format_1():
    problem = netopt.load_problem(RELEASED / "problem-1.json")
    assert (problem.name, problem.terminals) == ("harbour", ("Quay", "Depot", "Mast"))
    assert problem.existing.tolist() == [1, 0, 0, 0, 0, 0, 0]
    assert problem.types_of(6) == (netopt.LinkType(0.85, 0, 30, "radio"),)
    assert problem.fixed_costs[3] == 25
    assert problem.network.node_p.tolist() == [1, 1, 1, 0.99, 1]


def test_a_result_of_format_1():
    result = netopt.load_result(RELEASED / "result-1.json")
    assert result.problem == netopt.load_problem(RELEASED / "problem-1.json")
    assert (result.status, result.seed, len(result.history)) == ("feasible", 1, 4)
    truth = netopt.testing.brute_force_design(result.problem, result.levels)
    assert (result.cost, result.reliability, result.unreliability) == close(truth)


def test_a_batch_file_of_format_1(tmp_path, capsys):
    path = shutil.copy(RELEASED / "batch-1.jsonl", tmp_path)
    flags = ["--seeds", "3", "--generations", "3", "--output", path, "--json"]
    assert main(["batch", str(RELEASED / "problem-1.json"), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["reused"] == 2


@pytest.mark.parametrize("method", ["memetic", "ga"])
def test_a_checkpoint_of_format_1(tmp_path, method):
    path, seen = shutil.copy(RELEASED / f"checkpoint-1-{method}.json", tmp_path), []
    problem = netopt.load_problem(RELEASED / "problem-1.json")
    result = netopt.optimize(
        problem, method=method, generations=5, checkpoint=path, callback=seen.append
    )
    assert [generation.generation for generation in seen] == [4, 5]
    assert (result.status, result.seed, len(result.history)) == ("feasible", 1, 6)


def test_a_false_proof_in_a_checkpoint_of_0_1_0_is_made_again(tmp_path):
    path = shutil.copy(RELEASED / "checkpoint-1-false-proof.json", tmp_path)
    problem = netopt.load_problem(RELEASED.parent / "search/faults/floor-one.json")
    result = netopt.optimize(problem, method="branch-and-bound", checkpoint=path)
    assert (result.status, result.cost) == ("optimal", 405)


@pytest.mark.parametrize("suffix", ["csv", "graphml"])
def test_a_design_that_0_1_0_exported(suffix):
    network = netopt.load_network(RELEASED / f"result-1.{suffix}")
    expected = netopt.load_result(RELEASED / "result-1.json").reliability
    assert netopt.reliability(network).value == close(expected)


def test_a_problem_and_a_result_of_0_2_0():
    problem = netopt.load_problem(RELEASED / "0.2.0/problem.json")
    assert (problem.network.sources, problem.max_degree) == (("Quay",), 3)
    assert problem.min_site_reliability == {"Depot": 0.99999, "Mast": 0.9995}
    assert problem.no_single_failure
    assert [risk.name for risk in problem.network.risks] == ["dock gate"]
    result = netopt.load_result(RELEASED / "0.2.0/result.json")
    assert result.problem == problem
    truth = netopt.testing.brute_force_design(problem, result.levels)
    assert (result.cost, result.reliability, result.unreliability) == close(truth)
    assert "dock gate" in netopt.load_result(RELEASED / "0.2.0/infeasible.json").obstacle


@pytest.mark.parametrize("suffix", ["json", "csv", "graphml", "geojson"])
def test_a_design_that_0_2_0_exported(suffix):
    found = netopt.site_reliability(netopt.load_network(RELEASED / f"0.2.0/result.{suffix}"))
    saved = json.loads((RELEASED / "0.2.0/sites.json").read_text())
    for site in saved["sites"]:
        at = found.nodes.index(site["site"])
        assert found.unreliability[at] == close(site["unreliability"], 1e-9)
        assert found.outages_a_year[at] == close(site["outages_a_year"], 1e-9)


def test_a_batch_file_and_checkpoints_of_0_2_0(tmp_path, capsys):
    folder = shutil.copytree(RELEASED / "0.2.0", tmp_path / "copy")
    flags = ["--seeds", "3", "--generations", "1", "-o", str(folder / "batch.jsonl"), "--json"]
    assert main(["batch", str(folder / "problem.json"), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["reused"] == 2

    problem, seen = netopt.load_problem(folder / "problem.json"), []
    netopt.optimize(
        problem, generations=2, checkpoint=folder / "memetic.json", callback=seen.append
    )
    assert [generation.generation for generation in seen] == [2]
    proof = netopt.optimize(
        netopt.load_example("ten-node"), method="branch-and-bound", checkpoint=folder / "proof.json"
    )
    assert (proof.status, round(proof.cost)) == ("optimal", 5605)


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson", "kml"])
def test_a_design_along_roads_that_0_3_0_saved(suffix):
    found = netopt.site_reliability(netopt.load_network(RELEASED / f"0.3.0/result.{suffix}"))
    for site in json.loads((RELEASED / "0.3.0/sites.json").read_text())["sites"][:6]:
        at = found.nodes.index(site["site"])
        assert found.unreliability[at] == close(site["unreliability"], 1e-6)


def test_a_problem_a_batch_file_and_a_checkpoint_of_0_3_0(tmp_path, capsys):
    folder = shutil.copytree(RELEASED / "0.3.0", tmp_path / "copy")
    problem, seen = netopt.load_problem(folder / "problem.json"), []
    result = netopt.load_result(folder / "result.json")
    assert result.problem == problem
    assert (problem.maximize, problem.where_possible, [*result.relaxed]) == (
        "mean",
        True,
        ["Far Farm"],
    )
    assert problem.network.lines.counts.max() > 2
    netopt.optimize(
        problem, generations=2, checkpoint=folder / "memetic.json", callback=seen.append
    )
    assert [generation.generation for generation in seen] == [2]
    flags = ["--seeds", "3", "--generations", "1", "-o", str(folder / "batch.jsonl"), "--json"]
    assert main(["batch", str(folder / "problem.json"), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["reused"] == 2

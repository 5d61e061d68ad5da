"""Terminals, relays, ids and the members of a risk mean one thing, however they are given."""

import json
import pickle
import shutil
from pathlib import Path

import pytest
from shapes import close

import netopt
from netopt import Network, Problem, Risk
from netopt.cli import main
from netopt.testing import brute_force

TWO_HUBS = [("a", "c"), ("b", "c")]
ALL = ["a", "b", "c"]


def test_named_terminals_stay_terminals_as_sources(tmp_path):
    asked = {"node_p": {"a": 0.5}, "sources": ["a", "b"]}
    named = Network(TWO_HUBS, p=1, terminals=ALL)
    problem = Problem(named, [(1, 1)], 0.4, lengths=1, node_p=asked["node_p"])
    netopt.save(problem, tmp_path / "problem.json")
    for suffix in ("json", "csv", "graphml"):
        netopt.save(netopt.optimize(problem.replace(**asked)), tmp_path / f"design.{suffix}")
        assert sorted(netopt.load_network(tmp_path / f"design.{suffix}").terminals) == ALL
    for network in (
        named,
        pickle.loads(pickle.dumps(named)),
        Network(TWO_HUBS, p=1, terminals=ALL, sources=["c"]),
        netopt.load_network(tmp_path / "problem.json"),
    ):
        assert netopt.reliability(network, 1, **asked).value == 0.5
        assert brute_force(network, 1, **asked).value == 0.5
    assert netopt.reliability(TWO_HUBS, 1, terminals=ALL, **asked).value == 0.5


def test_other_terminals_are_all_sites_but_the_sources():
    for network in (
        Network(TWO_HUBS),
        Network(TWO_HUBS, sources=["c"]),
        Network(TWO_HUBS, sources=ALL),
    ):
        assert netopt.reliability(network, 1, node_p={"a": 0.5}, sources=["a", "b"]).value == 1
        assert netopt.reliability(network, 1, node_p={"c": 0.5}, sources=["a", "b"]).value == 0.5
    problem = Problem(TWO_HUBS, [(1, 1)], 0.4, lengths=1, sources=["a"])
    assert sorted(problem.replace(sources=None).terminals) == ALL


def test_a_relay_is_no_customer(tmp_path, capsys):
    links = [("hub", "town"), ("hub", "spare"), ("spare", "town")]
    problem = Problem(links, [(0.999, 1)], 0.99, lengths=1, sources=["hub"], terminals=["town"])
    design = netopt.optimize(problem, seed=1).to_network()
    sites = netopt.site_reliability(design)
    assert (sites.weights.tolist(), sites.mean_unreliability) == ([0, 1, 0], close(0.001))
    assert "worst 'town'" in repr(sites)
    assert "is town" in netopt.plot.sites(sites).get_title()
    assert netopt.site_reliability(design, weights={"spare": 1}).mean_unreliability == 1

    netopt.save(sites, tmp_path / "sites.json")
    listed = json.loads((tmp_path / "sites.json").read_text())["sites"]
    assert [(s["site"], s["is_relay"]) for s in listed[::2]] == [("town", False), ("spare", True)]
    netopt.save(problem, tmp_path / "problem.json")
    assert main(["design", str(tmp_path / "problem.json")]) == 0
    text = capsys.readouterr().out
    assert "spare" not in text
    assert "526 minutes a year" in text


@pytest.mark.parametrize("geographic", [False, True])
def test_a_radius_holds_the_sites_in_it(geographic):
    flood = Risk(0.25, centre=(0, 0.1), radius=20 if geographic else 0.2)
    places = {"coordinates": [(0, 0), (1, 0), (float("nan"),) * 2], "geographic": geographic}
    network = Network([("a", "b")], ALL, p=1, sources=["a"], risks=[flood], **places)
    assert netopt.site_reliability(network).value.tolist() == [0.75, 0.75, 0]
    assert netopt.reliability(network, terminals=["a"]).value == 0.75
    assert brute_force(network, terminals=["a"]).value == 0.75
    # A terminal that the flood itself takes down is not cut off by it.
    twins = Network([("a", "b")] * 2, ALL, terminals=["a", "b"], risks=[flood], **places)
    result = netopt.optimize(Problem(twins, [(0.9, 1)], no_single_failure=True), seed=1)
    assert (result.feasible, result.to_network().risks[0].nodes) == (True, ("a",))


def test_a_checkpoint_from_before_a_radius_held_sites_gives_its_designs(tmp_path):
    released = Path(__file__).parents[1] / "released" / "0.2.0"
    path = shutil.copy(released / "flood-checkpoint.json", tmp_path)
    problem = netopt.load_problem(released / "flood.json")
    result = netopt.optimize(problem, generations=0, checkpoint=path)
    assert (result.feasible, result.seed) == (True, 5)
    assert result.cost == close(netopt.optimize(problem, method="branch-and-bound").cost)


def test_a_site_goes_by_its_id_wherever_by_its_name():
    network = Network(TWO_HUBS, ALL, p=0.5, node_attributes={"id": ["S1", 2, "a"]})
    by_id = {"sources": ["s1"], "terminals": ["2"], "node_p": {2: 0.5}}
    risk = Risk(0.5, links=[("S1", "c")], nodes=[2])
    assert netopt.reliability(network, risks=[risk], **by_id).value == 0.0625
    assert (
        netopt.site_reliability(network, sources=["a"], weights={2: 1}).mean_unreliability == 0.75
    )
    problem = Problem(
        network,
        [(0.9, 1)],
        lengths=1,
        min_site_reliability={2: 0.1},
        max_degree={"S1": 1},
        existing={("S1", "c"): 1},
        risks=[risk],
        **by_id,
    )
    assert (problem.min_site_reliability, problem.max_degree) == ({"b": 0.1}, {"a": 1})
    assert problem.risks[0].nodes == ("b",)

"""Against Graphillion 2.1's values, and against Graphillion itself where it is installed."""

import json
from importlib.resources import files

import pytest
from shapes import random_network

import netopt


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("sndlib/nobel-eu", 0.840008501479),
        ("sndlib/cost266", 0.869292655334),
        ("sndlib/germany50", 0.872211216352),
        ("sndlib/giul39", 0.986261228924),
        ("gabriel/100/0", 0.686751611093),
    ],
)
def test_topohub_networks(name, value):
    pytest.importorskip("topohub")
    edges = json.loads((files("topohub") / "data" / f"{name}.json").read_text())["edges"]
    result = netopt.reliability([(edge["source"], edge["target"]) for edge in edges], 0.9)
    assert result.exact
    assert result.value == pytest.approx(value, abs=1e-11)


def test_against_graphillion():
    graph_set = pytest.importorskip("graphillion").GraphSet
    for seed in range(40):
        network = random_network(seed, 24, 44)
        p = {
            tuple(sorted(link)): p
            for link, p in zip(network.links, network.p.tolist(), strict=True)
        }
        p = {link: chance for link, chance in p.items() if link[0] != link[1]}
        graph_set.set_universe(list(p))
        ours = netopt.reliability(list(p), list(p.values()), terminals=network.terminals)
        assert ours.value == pytest.approx(
            graph_set.reliability(p, list(network.terminals)), abs=1e-12
        )


def published(shared, name):
    lines = (shared / "published" / f"{name}.jsonl").read_text().splitlines()
    assert lines
    return [json.loads(line) for line in lines]


def test_hardy_and_yeh(shared):
    for case in published(shared, "hardy-yeh"):
        result = netopt.reliability(case["links"], case["p"], terminals=case.get("terminals"))
        assert result.exact
        # Some figures are cut off and not rounded, and that of K12 has a wrong last digit.
        last_digit = 10.0 ** -len(case["published"].partition(".")[2])
        error = abs(result.value - float(case["published"]))
        assert error < (10 if case["name"] == "K12" else 1) * last_digit, case["name"]


def test_power_grids(shared):
    for case in published(shared, "power-grids"):
        for p, value in case["reliability"].items():
            result = netopt.reliability(case["links"], float(p), method="exact")
            assert result.value == pytest.approx(value, rel=1e-9), case["name"]

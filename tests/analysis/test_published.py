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

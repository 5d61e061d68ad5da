"""Random networks, written in every form and read back."""

import contextlib
import csv
import json
import os

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from writers import FORMS

import netopt
from netopt.cli import main


def random_graph(seed, most_sites=12):
    """Connected, on the sites 1, 2, 3 and so on, with its links in a random order."""
    rng = np.random.default_rng(seed)
    sites = int(rng.integers(5, most_sites))
    pairs = [(int(rng.integers(1, n)), n) for n in range(2, sites + 1)]
    pairs += rng.integers(1, sites + 1, (rng.integers(3 * sites), 2)).tolist()
    graph = nx.Graph()
    for a, b in rng.permutation(pairs).tolist():
        if a != b:
            length = int(rng.integers(400, 3000)) / int(rng.choice([1, 4]))
            graph.add_edge(a, b, length=length, p=int(rng.integers(500, 1000)) / 1000)
    return graph


def assert_same(network, graph, kept):
    columns = {"length": network.link_attributes.get("length"), "p": network.p}
    found = sorted(
        (*sorted(map(int, ends)), *(round(columns[field][link], 12) for field in kept))
        for link, ends in enumerate(network.links)
    )
    assert found == sorted(
        (*sorted((a, b)), *(data[field] for field in kept)) for a, b, data in graph.edges(data=True)
    )
    assert len(network.nodes) == len(graph)
    assert (network.p is not None) == ("p" in kept)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_back(write, form):
    kept, writer = FORMS[form]
    for seed in range(int(os.environ.get("HYPOTHESIS_PROFILE") == "long") * 1000 + 15):
        graph = random_graph(seed)
        path = write(writer(graph), "network")
        assert_same(netopt.load_network(path), graph, kept)
        if "length" in kept:
            problem = netopt.load_problem(path, link_types=["0.9:1"], min_reliability=0.5)
            assert problem.lengths.sum() == graph.size("length")


@pytest.mark.parametrize(
    "form", ["csv", "both ways", "decimal commas", "R", "u v length", "workbook"]
)
def test_a_long_table_reads_back(write, form):
    graph = next(g for seed in range(99) if len(g := random_graph(seed, 900)) > 700)
    kept, writer = FORMS[form]
    assert_same(netopt.load_network(write(writer(graph), "network")), graph, kept)


PIECES = st.sampled_from([*'0159-.,; \n"#[]{}<>/:e%', "null", "[]", "nan", "1e999", "\n\n", "\xe9"])


@given(st.sampled_from([form for form in FORMS if "workbook" not in form]), st.data())
def test_a_damaged_file_is_read_or_refused_cleanly(tmp_path_factory, form, data):
    text = FORMS[form][1](random_graph(1, 6))
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        text = (
            text[:at] + data.draw(PIECES | st.just("")) + text[at + data.draw(st.integers(0, 9)) :]
        )
    (path := tmp_path_factory.getbasetemp() / "damaged").write_text(text, encoding="utf-8")
    with contextlib.suppress(netopt.NetoptError):
        assert netopt.load_network(path).nodes
    with contextlib.suppress(netopt.NetoptError):
        assert netopt.load_problem(path, link_types=["0.9:1"], min_reliability=0.5).links


@pytest.mark.parametrize("folder", ["inputs", "tables", "maps"])
def test_files_from_other_programs(shared, folder, monkeypatch, capsys):
    monkeypatch.chdir(shared / folder)
    with (shared / folder / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        status = main([*row["command"].split(), *["--json"] * (row["key"] != "text")])
        printed = capsys.readouterr()
        allowed = {"read": [0], "ask": [0, 2], "refuse": [2]}[row["outcome"]]
        assert status in allowed, row["command"]
        assert row.get("says", "") in printed.out + printed.err, row["command"]
        if status == 0 and row["key"] != "text":
            tolerance = row.get("tolerance") or (1e-4 if row["key"] == "cost" else 1e-9)
            expected = pytest.approx(float(row["right"]), rel=float(tolerance))
            assert json.loads(printed.out)[row["key"]] == expected, row["command"]


@pytest.mark.parametrize("suffix", ["csv", "graphml"])
@pytest.mark.parametrize("type_name", ["", "buried"])
def test_given_rates_take_the_place_of_a_saved_designs(tmp_path, suffix, type_name):
    kind = netopt.LinkType(unit_cost=1, unit_failure_rate=0.5, repair_hours=10, name=type_name)
    result = netopt.optimize(netopt.Problem([("a", "b")], [kind], 0.5, lengths=4), seed=1)
    netopt.save(result, path := tmp_path / f"design.{suffix}")
    network = netopt.load_network(path, unit_failure_rate=0.25)
    assert network.failure_rate.tolist() == [1]
    assert network.p.tolist() == pytest.approx([8766 / 8776], rel=1e-12)

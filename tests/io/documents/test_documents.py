import contextlib
import csv
import json
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapes import FIBRE_TYPES, close, scattered

import netopt
from netopt.io.documents.result import result_document
from netopt.testing import problems

ODD_NAMES = ["=SUM(A1)", "[red]", "<b>&\x1b", "'quoted", "#hub", "Łódź, PL"]
DOCUMENT = {
    "format": "netopt-problem/1",
    "min_reliability": 0.9,
    "link_types": [{"reliability": 0.9, "unit_cost": 2, "name": "plain"}],
    "terminals": ["a", "c"],
    "nodes": [
        {"id": "a", "x": 0, "y": 0},
        {"id": "b", "x": 3, "y": 4, "reliability": 0.5},
        {"id": "c"},
    ],
    "links": [
        {"source": "a", "target": "b", "existing": "plain"},
        {"source": "b", "target": "c", "length": 1, "fixed_cost": 7},
        {
            "source": "a",
            "target": "c",
            "length": 2,
            "link_types": [{"reliability": 0.8, "unit_cost": 1}],
        },
    ],
}


def load(folder, document):
    text = document if isinstance(document, str) else json.dumps(document)
    (folder / "problem.json").write_text(text, encoding="utf-8")
    return netopt.load_problem(folder / "problem.json")


def test_every_key_of_a_problem(tmp_path):
    found = netopt.evaluate(load(tmp_path, DOCUMENT), [1, 1, 1])
    assert (found.cost[0], found.unreliability[0]) == close(
        (0 + 9 + 2, 0.2 * (1 - 0.9 * 0.5 * 0.9))
    )


def test_a_problem_file_is_a_network_even_without_prices(tmp_path):
    document = {"format": "netopt-problem/1", "nodes": ["a", "b", "c"], "terminals": ["a", "b"]}
    (tmp_path / "bare.json").write_text(json.dumps(document))
    assert netopt.reliability(netopt.load_network(tmp_path / "bare.json"), 0.9).value == close(
        0.981
    )


def test_json_as_people_type_it(tmp_path):
    typed = json.dumps(DOCUMENT).replace('"min_reliability": 0.9', '"Min_Reliability": "90%"')
    typed = typed.replace('"length": 1', '"length": " 1,0 "').replace(
        '"source": "b"', '"source": "B "'
    )
    assert load(tmp_path, "\ufeff" + typed) == load(tmp_path, DOCUMENT)


@given(problems() | problems(budget=True))
def test_problems_and_results_come_back_whole(tmp_path_factory, problem):
    folder = tmp_path_factory.getbasetemp()
    netopt.save(problem, folder / "problem.json")
    assert netopt.load_problem(folder / "problem.json") == problem
    result = netopt.optimize(problem, generations=0, seed=1)
    for suffix in ("json", "csv", "graphml"):
        netopt.save(result, folder / f"design.{suffix}")
        network = netopt.load_network(folder / f"design.{suffix}")
        assert netopt.reliability(network).unreliability == close(result.unreliability)
    assert netopt.load_result(folder / "design.json") == result


def test_tuples_as_labels_come_back(tmp_path):
    problem = netopt.Problem.from_networkx(nx.grid_2d_graph(2, 2), FIBRE_TYPES, 0.9, lengths=1)
    netopt.save(problem, tmp_path / "grid.json")
    assert netopt.load_problem(tmp_path / "grid.json") == problem


def test_names_stay_text_in_every_format(tmp_path):
    result = netopt.optimize(scattered(6, nodes=ODD_NAMES), generations=0, seed=1)
    for suffix in ("json", "csv", "graphml"):
        netopt.save(result, tmp_path / f"design.{suffix}")
        assert len(netopt.load_network(tmp_path / f"design.{suffix}").links) == len(result.links)
    with (tmp_path / "design.csv").open(encoding="utf-8-sig") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert "'=SUM(A1)" in cells
    assert not any(cell.startswith("=") for cell in cells)
    assert {"=SUM(A1)", "'quoted", "#hub"} <= set(
        netopt.load_network(tmp_path / "design.csv").nodes
    )
    assert "[red]" in nx.read_graphml(tmp_path / "design.graphml")


def test_geojson_is_lon_lat_and_cut_at_the_antimeridian(tmp_path):
    places = {"Suva": (178, -18), "Apia": (-172, -13)}
    problem = netopt.Problem.from_coordinates(places, FIBRE_TYPES, 0.9, geographic=True)
    netopt.save(netopt.optimize(problem, seed=1), tmp_path / "map.geojson")
    shapes = [
        feature["geometry"]
        for feature in json.loads((tmp_path / "map.geojson").read_text())["features"]
    ]
    assert shapes[0] == {"type": "Point", "coordinates": [178, -18]}
    assert shapes[2]["coordinates"] == [[[178, -18], [180, -17]], [[-180, -17], [-172, -13]]]
    with pytest.raises(netopt.InputError, match="longitude"):
        netopt.save(netopt.optimize(scattered(3, floor=0.5)), tmp_path / "plane.geojson")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "problem.json").write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(netopt.InputError, match="No space"):
        netopt.save(scattered(3), path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"min_reliability"', '"min_reliabilty"', "did you mean 'min_reliability'"),
        ('"length": 1', '"lenght": 1', r"links\[1\]: unknown key 'lenght'; did you mean 'length'"),
        ('"length": 1', '"length": -1', r"links\[1\]: length must not be negative"),
        ('"length": 1', '"length": NaN', r"links\[1\]: length must be a finite"),
        ('"length": 1', '"length": 1, "length": 2', "stands twice"),
        ('"reliability": 0.9', '"reliability": 99.9', r"link_types\[0\]: .*99\.9%"),
        ('"id": "c"', '"id": "a"', "duplicate node 'a'"),
        ('"x": 3, ', "", r"nodes\[1\]: it has y"),
        ('"existing": "plain"', '"existing": 2', r"links\[0\]: existing must be at most 1"),
        ('["a", "c"]', '["a", "cc"]', "unknown terminal: 'cc'"),
        ("problem/1", "problem/2", "later release"),
        ("}]}]}", "}]}", "line 1, column .* cut short"),
    ],
)
def test_errors_name_their_place(tmp_path, old, new, message):
    with pytest.raises(netopt.InputError, match=f"problem.json: .*{message}"):
        load(tmp_path, json.dumps(DOCUMENT).replace(old, new))


def test_an_edited_result_is_refused(tmp_path):
    document = result_document(netopt.optimize(scattered(5), generations=0, seed=1))
    document["links"][0]["level"] = document["links"][0]["level"] % 3 + 1
    (tmp_path / "edited.json").write_text(json.dumps(document))
    with pytest.raises(netopt.InputError, match="edited"):
        netopt.load_network(tmp_path / "edited.json")


def places_in(value):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from places_in(value[key])


WRONG = st.sampled_from(
    [None, True, -1, 1e308, 10**400, "", "a", "5%", [], [[]], [1], {}, {"id": {}}]
)


@given(st.data())
def test_any_wrong_value_is_read_or_refused_cleanly(tmp_path_factory, data):
    folder = tmp_path_factory.getbasetemp()
    result = netopt.optimize(
        load(folder, DOCUMENT).replace(min_reliability=0.5), generations=0, seed=1
    )
    document = result_document(result)
    holder, key = data.draw(st.sampled_from(list(places_in(document))))
    holder[key] = data.draw(WRONG)
    with contextlib.suppress(netopt.InputError):
        assert load(folder, document).links
    with contextlib.suppress(netopt.InputError):
        assert netopt.load_result(folder / "problem.json").problem.links

import errno
import json
import os

import pytest
from shapes import scattered

import netopt

PROBLEM = scattered(10)
SAMPLED = netopt.GAParams(population_size=20, evaluation="monte-carlo")


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"method": "ga"},
        {"method": "ga", "params": SAMPLED},
        {"method": "greedy"},
    ],
    ids=["memetic", "ga", "sampled ga", "greedy"],
)
@pytest.mark.unsanitized
def test_ten_and_ten_more_equal_twenty(tmp_path, keywords):
    path = tmp_path / "search.json"
    netopt.optimize(PROBLEM, generations=10, seed=4, checkpoint=path, **keywords)
    seen = []
    resumed = netopt.optimize(
        PROBLEM, generations=20, checkpoint=path, callback=seen.append, **keywords
    )
    assert [generation.generation for generation in seen] == list(range(11, 21))
    assert resumed == netopt.optimize(PROBLEM, generations=20, seed=4, **keywords)
    assert [file.name for file in tmp_path.iterdir()] == ["search.json"]


def test_a_run_cut_short_by_the_clock_loses_nothing_and_resumes_on_course(tmp_path):
    path = tmp_path / "search.json"
    cut = netopt.optimize(PROBLEM, time_limit=0.1, seed=4, checkpoint=path)
    assert netopt.optimize(PROBLEM, generations=0, seed=4, checkpoint=path).cost <= cut.cost
    generations = len(cut.history) + 1
    resumed = netopt.optimize(PROBLEM, generations=generations, checkpoint=path, seed=4)
    assert resumed == netopt.optimize(PROBLEM, generations=generations, seed=4)


def test_a_finished_proof_is_not_run_again(tmp_path):
    keywords = {"method": "branch-and-bound", "checkpoint": tmp_path / "proof"}
    first = netopt.optimize(scattered(5), **keywords)
    assert netopt.optimize(scattered(5), callback=pytest.fail, **keywords) == first


@pytest.mark.parametrize(
    ("damage", "keywords", "message"),
    [
        (lambda data: data[: len(data) // 2], {}, "damaged"),
        (lambda data: b"", {}, "damaged"),
        (lambda data: b"[]", {}, "not a checkpoint"),
        (lambda data: data.replace(b'"generation": 2', b'"generation": 1'), {}, "checksum"),
        (lambda data: data.replace(b"checkpoint/1", b"checkpoint/2"), {}, "format"),
        (bytes, {"problem": scattered(10, seed=1)}, "another problem"),
        (bytes, {"problem": PROBLEM.replace(min_reliability=0.9)}, "another problem"),
        (bytes, {"seed": 5}, "another seed"),
        (bytes, {"method": "ga"}, "another method"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_left(tmp_path, damage, keywords, message):
    path = tmp_path / "search.json"
    netopt.optimize(PROBLEM, generations=2, seed=4, checkpoint=path)
    assert json.loads(path.read_text())["format"] == "netopt-checkpoint/1"
    path.write_bytes(content := damage(path.read_bytes()))
    with pytest.raises(netopt.InputError, match=message):
        netopt.optimize(**{"problem": PROBLEM, "checkpoint": path} | keywords)
    assert path.read_bytes() == content


def test_the_path_is_checked_before_the_search(tmp_path):
    with pytest.raises(netopt.InputError, match="no folder"):
        netopt.optimize(PROBLEM, checkpoint=tmp_path / "missing" / "file", callback=pytest.fail)


@pytest.mark.unsanitized
def test_a_proof_resumes_between_its_passes(tmp_path):
    problem, keywords = scattered(7, terminals=range(6)), {"method": "branch-and-bound", "seed": 4}
    whole = netopt.optimize(problem, **keywords)
    last = len(whole.history) - 1
    path = tmp_path / "proof"
    begun = netopt.optimize(problem, generations=last - 1, checkpoint=path, **keywords)
    assert begun.status == "feasible"
    assert 0 < begun.lower_bound < whole.lower_bound
    assert netopt.optimize(problem, checkpoint=path, **keywords) == whole


@pytest.mark.parametrize("method", ["memetic", "ga", "greedy", "branch-and-bound"])
@pytest.mark.unsanitized
def test_initial_designs_count_on_resuming_and_only_once(tmp_path, method):
    good = netopt.optimize(PROBLEM, generations=5, seed=1)
    keywords = {"method": method, "seed": 4, "generations": 0, "checkpoint": tmp_path / "a"}
    assert netopt.optimize(PROBLEM, **keywords).cost > good.cost
    assert netopt.optimize(PROBLEM, initial=good, **keywords).cost == good.cost

    keywords = {"method": method, "seed": 4, "initial": [3] * 45}
    netopt.optimize(PROBLEM, generations=1, checkpoint=tmp_path / "b", **keywords)
    resumed = netopt.optimize(PROBLEM, generations=3, checkpoint=tmp_path / "b", **keywords)
    assert resumed == netopt.optimize(PROBLEM, generations=3, **keywords)


def test_a_full_disk_gives_one_warning_and_the_result(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(RuntimeWarning, match="No space left.*the search goes on") as warned:
        result = netopt.optimize(PROBLEM, generations=2, seed=4, checkpoint=tmp_path / "a")
    assert len(warned) == 1
    assert result == netopt.optimize(PROBLEM, generations=2, seed=4)
    assert list(tmp_path.iterdir()) == []

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from shapes import scattered

import netopt
from netopt.cli import main

PROBLEMS = [scattered(6), scattered(7, seed=1)]
posix_only = pytest.mark.skipif(os.name != "posix", reason="sends signals")


def serial(floors=(0.95,), seeds=range(3), **keywords):
    return [
        netopt.optimize(
            problem.replace(min_reliability=floor), seed=seed, generations=2, **keywords
        )
        for problem in PROBLEMS
        for floor in floors
        for seed in seeds
    ]


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.mark.parametrize("workers", [None, 1, 3])
def test_local_workers_give_the_serial_results_in_order(workers):
    many = netopt.optimize_many(
        PROBLEMS, range(3), floors=[0.9, 0.95], workers=workers, generations=2
    )
    assert many == serial(floors=[0.9, 0.95])


def test_any_executor():
    with ThreadPoolExecutor(3) as pool:
        assert netopt.optimize_many(
            PROBLEMS, range(3), executor=pool, generations=2, method="ga"
        ) == serial(method="ga")


def test_a_failure_stops_nothing_and_loses_nothing():
    with pytest.raises(netopt.InputError, match="21 levels") as caught:
        netopt.optimize_many(PROBLEMS[::-1], [0, 1], initial=[0] * 15, generations=1)
    assert [result and result.seed for result in caught.value.results] == [None, None, 0, 1]


def die_if_dear(generation):
    if generation.cost > 10**6:
        os._exit(1)


def test_a_worker_that_dies_costs_only_its_own_run():
    dear = PROBLEMS[0].replace(fixed_costs=10**6)
    with pytest.raises(netopt.LimitError, match="worker process died") as caught:
        netopt.optimize_many(
            [dear, *PROBLEMS * 6], [0], workers=2, generations=1, callback=die_if_dear
        )
    assert [result is None for result in caught.value.results] == [True] + [False] * 12


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"time_limt": 1}, "did you mean 'time_limit'"),
        ({"seeds": 3}, "range"),
        ({"method": "x"}, "one of"),
    ],
)
def test_mistakes_are_found_before_any_run(keywords, message):
    with pytest.raises(netopt.InputError, match=message):
        netopt.optimize_many(PROBLEMS, **keywords)


@pytest.fixture
def batch(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, problem in zip(("a.json", "b.json"), PROBLEMS, strict=True):
        netopt.save(problem, name)

    def batch(*arguments, status=0):
        common = [
            "batch",
            "a.json",
            "b.json",
            "-o",
            "runs.jsonl",
            "--seeds",
            "3",
            "--generations",
            "2",
        ]
        assert main([*common, *arguments]) == status
        return capsys.readouterr()

    return batch


def test_the_file_and_the_table(batch):
    summary = json.loads(batch("--json").out)["problems"]
    costs = [result.cost for result in serial()]
    in_order = sorted(
        records(Path("runs.jsonl")), key=lambda record: (record["problem"], record["seed"])
    )
    assert [record["cost"] for record in in_order] == costs
    assert (summary[1]["best"], summary[1]["mean"]) == pytest.approx(
        (min(costs[3:]), sum(costs[3:]) / 3)
    )
    assert summary[1]["hits"] == costs[3:].count(min(costs[3:]))
    assert "6 runs in runs.jsonl, 6 from before" in batch().out


def test_a_changed_problem_or_setting_is_run_again(batch):
    def reused(*flags):
        return json.loads(batch("--json", *flags).out)["reused"]

    assert (reused(), reused("--seeds", "0-4"), reused("--workers", "1")) == (0, 6, 6)
    assert (
        reused("--generations", "1"),
        reused("--method", "greedy"),
        reused("--floors", "0.9"),
    ) == (0, 0, 0)
    netopt.save(scattered(6, seed=5), "a.json")
    assert reused() == 3


@pytest.mark.parametrize("cut", [1, 2, 200])
def test_a_torn_last_line(batch, cut):
    batch()
    path = Path("runs.jsonl")
    path.write_bytes(path.read_bytes()[:-cut])
    assert json.loads(batch("--json").out)["reused"] == (6 if cut == 1 else 5)
    assert len(records(path)) == 6


def test_a_bad_problem_is_recorded_once_and_stops_nothing(batch):
    Path("a.json").write_text("{")
    for _ in range(2):
        assert "a.json: line 1" in batch(status=2).err
    assert [record["status"] for record in records(Path("runs.jsonl"))] == ["error"] + [
        "feasible"
    ] * 3


def test_someone_elses_file_is_left_alone(batch):
    Path("runs.jsonl").write_text("my notes")
    assert "left as it is" in batch(status=2).err
    assert Path("runs.jsonl").read_text() == "my notes"


def start_batch(path, *flags):
    """Returns once some runs are in the file, and most are still to come."""
    command = [sys.executable, "-m", "netopt", "batch", "--example", "ten-node", "-o", path]
    command += ["--seeds", "40", "--generations", "2", *flags]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    while process.poll() is None and not (path.exists() and path.read_bytes().count(b"\n") > 2):
        time.sleep(0.01)
    return process


def assert_complete(path):
    assert sorted(
        record["seed"] for record in records(path) if record["status"] == "feasible"
    ) == list(range(40))


@posix_only
@pytest.mark.parametrize("sent", ["SIGKILL", "SIGINT"])
def test_after_a_signal_it_does_just_what_is_missing(tmp_path, sent):
    process = start_batch(path := tmp_path / "runs.jsonl")
    process.send_signal(getattr(signal, sent))
    # The pipes close only when the workers have gone too.
    assert "Traceback" not in process.communicate(timeout=60)[1]
    kept = path.read_bytes().rpartition(b"\n")[0]
    assert kept.count(b"\n") < 39
    start_batch(path).communicate()
    assert path.read_bytes().startswith(kept)
    assert_complete(path)


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as local,
        distributed.Client(local) as client,
    ):
        yield client


def test_dask_gives_the_serial_results(cluster):
    assert (
        netopt.optimize_many(PROBLEMS, range(3), executor=cluster.get_executor(), generations=2)
        == serial()
    )


@posix_only
def test_a_killed_dask_worker_loses_no_result(cluster, tmp_path):
    victim = next(iter(cluster.run(os.getpid).values()))
    process = start_batch(path := tmp_path / "runs.jsonl", "--scheduler", cluster.scheduler.address)
    os.kill(victim, signal.SIGKILL)
    assert len(records(path)) < 40
    process.communicate(timeout=120)
    assert process.returncode == 0
    assert_complete(path)

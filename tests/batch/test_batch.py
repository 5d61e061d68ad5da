import contextlib
import ctypes
import json
import multiprocessing.connection
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from processes import NETOPT, PIPES, press_ctrl_c, start_in_own_terminal
from shapes import scattered

import netopt
from netopt.analysis import resources
from netopt.batch import local
from netopt.cli import main

PROBLEMS = [scattered(6), scattered(7, seed=1)]
KILL = getattr(signal, "SIGKILL", signal.SIGTERM)
kills_in_a_cluster = pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"),
    reason="under wine, Dask does not always notice that one of its processes has died",
)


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


def batch_command(path, *flags):
    command = [*NETOPT, "batch", "--example", "ten-node", "-o", path]
    return [*command, "--seeds", "40", "--generations", "2", *flags]


def wait_for_runs(process, path):
    while process.poll() is None and not (path.exists() and path.read_bytes().count(b"\n") > 2):
        time.sleep(0.01)


def start_batch(path, *flags, **keywords):
    """Returns once some runs are in the file."""
    process = start_in_own_terminal(batch_command(path, *flags), **keywords)
    wait_for_runs(process, path)
    return process


def has_seeds(path, seeds):
    whole_lines = path.read_bytes().split(b"\n")[:-1]
    return seeds <= {json.loads(line)["seed"] for line in whole_lines}


def assert_complete(path):
    assert sorted(
        record["seed"]
        for record in records(path)
        if record["status"] == "feasible" and record["seed"] < 40
    ) == list(range(40))


@pytest.mark.parametrize("stop", [subprocess.Popen.kill, press_ctrl_c])
def test_after_a_signal_it_does_just_what_is_missing(tmp_path, request, stop):
    path = tmp_path / "runs.jsonl"
    # So many that it cannot end before the signal, however busy the machine.
    process = start_batch(path, "--seeds", "100000", "--workers", "2")
    request.addfinalizer(process.kill)
    # A spawned worker cannot start without its parent. Each has started once its first seed is in.
    while stop is not press_ctrl_c and process.poll() is None and not has_seeds(path, {0, 1}):
        time.sleep(0.01)
    stop(process)
    # The pipes close only when the workers have gone too.
    assert "Traceback" not in process.communicate(timeout=60)[1]
    kept = path.read_bytes().rpartition(b"\n")[0]
    killed = 1 if sys.platform == "win32" else -KILL
    assert process.returncode == (130 if stop is press_ctrl_c else killed)
    start_batch(path).communicate()
    assert path.read_bytes().startswith(kept)
    assert_complete(path)


def test_a_second_batch_is_kept_out_of_the_journal(tmp_path, request, capsys):
    process = start_batch(path := tmp_path / "runs.jsonl", "--seeds", "100000", "--workers", "1")
    request.addfinalizer(process.communicate)
    request.addfinalizer(process.kill)
    assert main(["batch", "--example", "five-node", "-o", str(path)]) == 2
    assert "another batch is writing" in capsys.readouterr().err
    assert b"five-node" not in path.read_bytes()


def test_more_pipes_than_windows_can_wait_for(monkeypatch):
    monkeypatch.setattr(local, "_MOST_PIPES_IN_A_WAIT", min(local._MOST_PIPES_IN_A_WAIT, 60))
    ours, theirs = zip(*(multiprocessing.Pipe() for _ in range(130)), strict=True)
    for speaker in (129, 60, 0):
        theirs[speaker].send(speaker)
        assert [pipe.recv() for pipe in local._speakers(list(ours))] == [speaker]


SPAWNING_SCRIPT = """
import netopt, netopt.batch.local
netopt.batch.local._START_METHOD = "spawn"
if {}:
    runs = netopt.optimize_many(netopt.load_example("five-node"), [1, 2], workers=2)
    print([run.cost for run in runs])
"""


@pytest.mark.parametrize(
    ("condition", "last_line"),
    [("__name__ == '__main__'", "[3754.0, 3754.0]"), ("True", "under `if __name__ ==")],
)
def test_spawned_workers_need_the_main_guard_and_say_so(tmp_path, condition, last_line):
    (script := tmp_path / "script.py").write_text(SPAWNING_SCRIPT.format(condition))
    done = subprocess.run([sys.executable, script], **PIPES, timeout=120)
    assert last_line in (done.stdout or done.stderr).splitlines()[-1]


@pytest.mark.skipif(sys.platform != "win32", reason="other shells expand wildcards themselves")
def test_wildcards(batch):
    Path("c[1].json").write_bytes(Path("a.json").read_bytes())
    assert main(["batch", "[ab]*", "-o", "runs.jsonl"]) == 2
    assert main(["batch", "?.json", "c[1]*", "-o", "found.jsonl", "--seeds", "1"]) == 0
    assert {run["problem"] for run in records(Path("found.jsonl"))} == {
        "a.json",
        "b.json",
        "c[1].json",
    }


@contextlib.contextmanager
def dask_cluster(workers):
    distributed = pytest.importorskip("distributed")
    with (
        pytest.importorskip("dask").config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(
            n_workers=workers,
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


@pytest.fixture(scope="module")
def cluster():
    with dask_cluster(2) as client:
        yield client


def test_dask_gives_the_serial_results(cluster):
    assert (
        netopt.optimize_many(PROBLEMS, range(3), executor=cluster.get_executor(), generations=2)
        == serial()
    )


@kills_in_a_cluster
def test_a_killed_dask_worker_loses_no_result(cluster, tmp_path):
    victim = next(iter(cluster.run(os.getpid).values()))
    process = start_batch(path := tmp_path / "runs.jsonl", "--scheduler", cluster.scheduler.address)
    os.kill(victim, KILL)
    assert len(records(path)) < 40
    process.communicate(timeout=120)
    assert process.returncode == 0
    assert_complete(path)


def die_while_sending(generation):
    """The worker's next long message is cut off in the middle."""

    def send_half(self, data):
        os.write(self.fileno(), (10**6).to_bytes(4) + bytes(1000))
        os.kill(os.getpid(), signal.SIGKILL)

    if generation.cost > 10**6:
        multiprocessing.connection.Connection._send_bytes = send_half


@pytest.mark.skipif(sys.platform == "win32", reason="its pipes carry whole messages or none")
def test_a_worker_killed_while_sending_does_not_hang_the_batch():
    dear = PROBLEMS[0].replace(fixed_costs=10**6)
    with pytest.raises(netopt.LimitError, match="worker process died") as caught:
        netopt.optimize_many(
            [dear, *PROBLEMS], [0], workers=2, generations=1, callback=die_while_sending
        )
    assert [result is None for result in caught.value.results] == [True, False, False]


def test_workers_is_how_many_run_at_once_on_an_executor():
    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            in_hand.append(1 + sum(not future.done() for future in sent))
            sent.append(super().submit(*arguments))
            return sent[-1]

    sent, in_hand = [], []
    with Counting(8) as pool:
        netopt.optimize_many(PROBLEMS, range(5), executor=pool, workers=2, generations=2)
    assert (len(sent), max(in_hand)) == (10, 2)


def tell_memory_share(generation):
    raise ValueError(resources._searches_at_once.get())


def test_workers_share_the_memory_allowance(monkeypatch):
    with pytest.raises(ValueError, match=r"^3\b"):
        netopt.optimize_many(PROBLEMS, range(2), workers=3, callback=tell_memory_share)
    monkeypatch.setattr(resources, "default_memory", lambda workspaces: 6e3 / workspaces)
    with resources.sharing_memory(3), pytest.raises(netopt.LimitError, match=r"0\.001 MB"):
        netopt.optimize(PROBLEMS[0], threads=2)


def test_a_large_problem_travels_light():
    problem = scattered(300)
    assert len(pickle.dumps(problem)) < 20_000
    with_prices = problem.replace(lengths=problem.lengths + 1, fixed_costs=2, existing={5: 1})
    for sent in (problem, with_prices, netopt.load_example("europe")):
        assert pickle.loads(pickle.dumps(sent)) == sent


def test_an_executor_that_is_shut_down_stops_the_batch_and_keeps_its_results():
    pool = ThreadPoolExecutor(1)
    with pytest.raises(BrokenExecutor, match="was lost") as caught:
        netopt.optimize_many(
            PROBLEMS,
            range(3),
            executor=pool,
            generations=0,
            callback=lambda _: time.sleep(0.2) or pool.shutdown(wait=False, cancel_futures=True),
        )
    assert [result is None for result in caught.value.results] == [False] + [True] * 5


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of a file")
def test_a_full_disk_stops_the_batch_cleanly_and_it_resumes(tmp_path):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    process = start_batch(path := tmp_path / "runs.jsonl", preexec_fn=limit_files)
    remarks = process.communicate(timeout=60)[1]
    assert (process.returncode, len(remarks.splitlines())) == (2, 1)
    assert "cannot write" in remarks
    start_batch(path).communicate()
    assert_complete(path)


@pytest.mark.filterwarnings("ignore:the cluster has no workers")
@kills_in_a_cluster
def test_a_crashing_search_does_not_fail_its_neighbours_on_dask():
    dear = PROBLEMS[0].replace(fixed_costs=10**6)

    def crash(generation):
        if generation.cost > 10**6:
            os._exit(1)

    # On one worker, the neighbours are sure to be in its hands when it dies.
    with dask_cluster(1) as client, pytest.raises(netopt.LimitError, match="died") as caught:
        netopt.optimize_many(
            [dear, *PROBLEMS], [0], executor=client.get_executor(), generations=1, callback=crash
        )
    assert [result is None for result in caught.value.results] == [True, False, False]


@kills_in_a_cluster
def test_an_empty_cluster_is_waited_for_and_a_lost_one_stops_the_batch(tmp_path):
    pytest.importorskip("distributed")
    found_at, path = tmp_path / "scheduler.json", tmp_path / "runs.jsonl"
    dask = [sys.executable, "-m", "dask"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    with contextlib.ExitStack() as stack:

        def start(command, **keywords):
            process = stack.enter_context(subprocess.Popen(command, **keywords))
            stack.callback(process.kill)
            return process

        scheduler = start(
            [*dask, "scheduler", *local, "--port", "0", "--scheduler-file", found_at], **quiet
        )
        while not (found_at.exists() and found_at.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(found_at.read_text())["address"]
        batch = start(batch_command(path, "--scheduler", address, "--seeds", "4000"), **PIPES)
        assert "waiting" in batch.stderr.readline()
        start([*dask, "worker", address, *local, "--no-nanny", "--nthreads", "1"], **quiet)
        wait_for_runs(batch, path)
        scheduler.kill()
        remarks = batch.communicate(timeout=120)[1]
    assert batch.returncode == 2
    assert "was lost" in remarks
    assert "Traceback" not in remarks
    assert {record["status"] for record in records(path)} == {"feasible"}
    start_batch(path).communicate()
    assert_complete(path)

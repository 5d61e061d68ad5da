"""The working tree against the last release, which is built from its commit. They run in turns."""

import compileall
import contextlib
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from bench import graphs
from bench.measure import duration, print_table, ratio, require_agreement

_VERSION, _COMMIT = "0.2.0", "06e5d4b"
_ROOT = Path(__file__).resolve().parents[1]
_SERVE = f"import sys; sys.path.append({str(_ROOT)!r}); import bench.workloads as w; w.serve()"
# Rounds go on for this long, and the best time counts: noise only ever adds.
_SECONDS, _MOST_ROUNDS = 8, 40
_HEADER = ("work", _VERSION, "now", "times as fast", "answers")

Timed = tuple[float, list[float]]
Ask = Callable[..., Timed]
Rows = Iterator[Sequence[object]]


def _check_out(commit: str, folder: Path) -> None:
    subprocess.run(["git", "clone", "-q", "--no-checkout", _ROOT, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "-q", commit], check=True)


def _released_python() -> Path:
    home = _ROOT / "build" / f"released-{_COMMIT}"
    python = home / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not (home / "built").exists():
        with tempfile.TemporaryDirectory() as source:
            _check_out(_COMMIT, Path(source))
            subprocess.run([sys.executable, "-m", "venv", home], check=True)
            subprocess.run([python, "-m", "pip", "install", "-q", source, "topohub"], check=True)
        (home / "built").touch()
    return python


@contextlib.contextmanager
def _server(python: Path | str) -> Iterator[Ask]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([python, "-Pc", _SERVE], **pipes) as process:

        def ask(*workload: object) -> Timed:
            print(json.dumps(workload), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask


def _in_turns(askers: Sequence[Ask], *workload: object) -> list[Timed]:
    rounds: list[list[Timed]] = []
    while len(rounds) < _MOST_ROUNDS and sum(run[0] for one in rounds for run in one) < _SECONDS:
        rounds.append([ask(*workload) for ask in askers])
    return [min(column) for column in zip(*rounds, strict=True)]


def _row(title: str, old: Timed, new: Timed, answers: str, calls: int = 1) -> Sequence[object]:
    return (
        title,
        duration(old[0] / calls),
        duration(new[0] / calls),
        ratio(old[0] / new[0]),
        answers,
    )


def _agreeing(both: Sequence[Ask], *workload: object, tolerance: float = 1e-11) -> list[Timed]:
    old, new = _in_turns(both, *workload)
    for theirs, ours in zip(old[1], new[1], strict=True):
        require_agreement(str(workload), ours, theirs, tolerance * max(1, abs(theirs)))
    return [old, new]


def _hits(best: Sequence[float], *runs: Timed) -> str:
    counts = (sum(map(math.isclose, costs, best)) for _, costs in runs)
    return "{} and {}".format(*counts) + f" of {len(best):,}"


def _searches(both: Sequence[Ask]) -> Rows:
    for sites in (5, 6, 8, 10):
        runs, best = _in_turns(both, "small_designs", sites), both[1]("optima", sites)[1]
        title = f"`optimize`, {sites} sites, no limit"
        yield _row(title, *runs, f"optima: {_hits(best, *runs)}", len(best))
    runs = _in_turns(both, "batch", 1)
    best = list(map(min, runs[0][1], runs[1][1]))
    yield _row("`netopt batch`, 1,000 of six sites", *runs, f"the cheaper: {_hits(best, *runs)}")
    two = _in_turns(both[1:], "batch", 2)[0]
    require_agreement("two workers", two[1] == runs[1][1], True)
    yield (
        "the same, two workers over one",
        "",
        duration(two[0]),
        ratio(runs[1][0] / two[0]),
        "equal",
    )
    runs = _in_turns(both, "chapter_ga")
    costs = " and ".join(f"{statistics.fmean(found):,.0f}" for _, found in runs)
    yield _row("`ga`, ten-node, 1,200 generations", *runs, f"mean cost: {costs}", len(runs[0][1]))


def _exact(both: Sequence[Ask]) -> Rows:
    backbones = [_agreeing(both, "backbone", name) for name in graphs.sndlib_networks(25)]
    means = [
        (statistics.geometric_mean(seconds / len(answers) for seconds, answers in column), [])
        for column in zip(*backbones, strict=True)
    ]
    yield _row("exact, SNDlib, geometric mean", *means, "equal")
    for side in (10, 11, 12):
        one, two = _agreeing(both, "grid", side, 1), _in_turns(both[1:], "grid", side, 2)[0]
        require_agreement("two threads", two[1] == one[1][1], True)
        yield _row(f"exact, {side} x {side} grid", *one, "equal")
        gain = ratio(one[1][0] / two[0])
        yield "the same, two threads over one", "", duration(two[0]), gain, "equal"
    yield _row("every site, 10 x 10 grid", *_agreeing(both, "every_site", 10), "equal")


def _others(both: Sequence[Ask]) -> Rows:
    for title, *workload in (
        ("`evaluate`, 20,000 designs", "population"),
        ("`monte-carlo`, 10 x 10 torus", "sampling", "monte-carlo", 0.8, 4_000_000),
        ("`rare-event`, the same", "sampling", "rare-event", 0.999, 10_000),
        ("`bounds`, 20 x 20 grid", "bounds"),
        ("a table of 200,000 links", "reading"),
        ("`import netopt`, with Python's start", "start_up"),
    ):
        yield _row(title, *_agreeing(both, *workload, tolerance=1e-9), "equal")


def _table(title: str, rows: Callable[[Sequence[Ask]], Rows]) -> None:
    # An installed release has its bytecode, and a checkout may not.
    compileall.compile_dir(_ROOT / "netopt", quiet=1)
    with _server(_released_python()) as old, _server(sys.executable) as new:
        print_table(f"{title}, against {_VERSION}", _HEADER, rows((old, new)))


def release_searches() -> None:
    _table("Small searches", _searches)


def release_exact() -> None:
    _table("Exact reliability", _exact)


def release_others() -> None:
    _table("Other work", _others)


def _first_command_seconds(commit: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        _check_out(commit, Path(folder))
        command = re.search(r"^python3 -m venv.*", Path(folder, "README.md").read_text(), re.M)[0]
        began = time.perf_counter()
        subprocess.run(command, shell=True, check=True, cwd=folder, capture_output=True)
        return time.perf_counter() - began


def release_first_command() -> None:
    old, new = ((_first_command_seconds(commit), []) for commit in (_COMMIT, "HEAD"))
    row = _row("the README's first command, in a fresh clone", old, new, "")
    print_table(f"Installing, against {_VERSION}", _HEADER[:-1], [row[:-1]])

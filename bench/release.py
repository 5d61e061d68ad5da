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
from functools import partial
from pathlib import Path
from typing import NamedTuple

from bench import graphs
from bench.measure import Rows, duration, print_table, ratio_and_spread, require_agreement

_VERSION, _COMMIT = "0.2.0", "06e5d4b"
_ROOT = Path(__file__).resolve().parents[1]
_SERVE = f"import sys; sys.path.append({str(_ROOT)!r}); import bench.workloads as w; w.serve()"
# Rounds go on for this long.
_SECONDS, _LEAST_ROUNDS, _MOST_ROUNDS = 12, 3, 40
_HEADER = ("work", _VERSION, "now", "times as fast", "spread", "answers")
Timed = tuple[float, list[float]]
Ask = Callable[..., Timed]


class Turns(NamedTuple):
    """One contender's time in each round, and its answers."""

    seconds: list[float]
    answers: list[float]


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


def _in_turns(works: Sequence[Callable[[], Timed]]) -> list[Turns]:
    rounds: list[list[Timed]] = []
    spent = 0.0
    while len(rounds) < (_MOST_ROUNDS if spent < _SECONDS else _LEAST_ROUNDS):
        rounds.append([work() for work in works])
        spent += sum(seconds for seconds, _ in rounds[-1])
    return [Turns([run[0] for run in own], own[0][1]) for own in zip(*rounds, strict=True)]


def _asking(askers: Sequence[Ask], *workload: object) -> list[Callable[[], Timed]]:
    return [partial(ask, *workload) for ask in askers]


def _row(title: str, old: Turns, new: Turns, answers: str, calls: int = 1) -> list[object]:
    times = (duration(statistics.median(own.seconds) / calls) for own in (old, new))
    return [title, *times, *ratio_and_spread(old.seconds, new.seconds), answers]


def _second_row(what: str, one: Turns, two: Turns) -> list[object]:
    require_agreement(f"two {what}", one.answers == two.answers, True)
    title, _, *cells = _row(f"the same, two {what} over one", one, two, "equal")
    return [title, "", *cells]


def _agreeing_row(title: str, old: Turns, new: Turns, tolerance: float = 1e-11) -> list[object]:
    for theirs, ours in zip(old.answers, new.answers, strict=True):
        require_agreement(title, ours, theirs, tolerance * max(1, abs(theirs)))
    return _row(title, old, new, "equal")


def _hits(best: Sequence[float], *runs: Turns) -> str:
    counts = (sum(map(math.isclose, run.answers, best)) for run in runs)
    return "{} and {}".format(*counts) + f" of {len(best):,}"


def _searches(both: Sequence[Ask]) -> Rows:
    for sites in (5, 6, 8, 10):
        runs, best = _in_turns(_asking(both, "small_designs", sites)), both[1]("optima", sites)[1]
        title = f"`optimize`, {sites} sites, no limit"
        yield _row(title, *runs, f"optima: {_hits(best, *runs)}", len(best))
    old, new, two = _in_turns([*_asking(both, "batch", 1), partial(both[1], "batch", 2)])
    hits = _hits(list(map(min, old.answers, new.answers)), old, new)
    yield _row("`netopt batch`, 1,000 of six sites", old, new, f"the cheaper: {hits}")
    yield _second_row("workers", new, two)
    old, new = _in_turns(_asking(both, "chapter_ga"))
    costs = " and ".join(f"{statistics.fmean(run.answers):,.0f}" for run in (old, new))
    title = "`ga`, ten-node, 1,200 generations"
    yield _row(title, old, new, f"mean cost: {costs}", len(old.answers))


def _exact(both: Sequence[Ask]) -> Rows:
    names = list(graphs.sndlib_networks(25))

    def backbones(ask: Ask) -> Timed:
        runs = [ask("backbone", name) for name in names]
        mean = statistics.geometric_mean(seconds / len(answers) for seconds, answers in runs)
        return mean, [answers[0] for _, answers in runs]

    runs = _in_turns([partial(backbones, ask) for ask in both])
    yield _agreeing_row("exact, SNDlib, geometric mean", *runs)
    for side in (10, 11, 12):
        yield _agreeing_row(
            f"exact, {side} x {side} grid", *_in_turns(_asking(both, "grid", side, 1))
        )
        threaded = [partial(both[1], "grid", side, threads) for threads in (1, 2)]
        yield _second_row("threads", *_in_turns(threaded))
    yield _agreeing_row("every site, 10 x 10 grid", *_in_turns(_asking(both, "every_site", 10)))


def _others(both: Sequence[Ask]) -> Rows:
    for title, *workload in (
        ("`evaluate`, 20,000 designs", "population"),
        ("`monte-carlo`, 10 x 10 torus", "sampling", "monte-carlo", 0.8, 4_000_000),
        ("`rare-event`, the same", "sampling", "rare-event", 0.999, 10_000),
        ("`bounds`, 20 x 20 grid", "bounds"),
        ("a table of 200,000 links", "reading"),
        ("`import netopt`, with Python's start", "start_up"),
    ):
        yield _agreeing_row(title, *_in_turns(_asking(both, *workload)), tolerance=1e-9)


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


def _first_command(commit: str) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        _check_out(commit, Path(folder))
        command = re.search(r"^python3 -m venv.*", Path(folder, "README.md").read_text(), re.M)[0]
        began = time.perf_counter()
        subprocess.run(command, shell=True, check=True, cwd=folder, capture_output=True)
        return time.perf_counter() - began, []


def release_first_command() -> None:
    old, new = _in_turns([partial(_first_command, commit) for commit in (_COMMIT, "HEAD")])
    row = _row("the README's first command, in a fresh clone", old, new, "")
    print_table(f"Installing, against {_VERSION}", _HEADER[:-1], [row[:-1]])

"""Timing, peak memory and tables, for every benchmark."""

import contextlib
import math
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

Rows = Iterator[Sequence[object]]
_Answer = TypeVar("_Answer")


def timed(work: Callable[[], _Answer]) -> tuple[_Answer, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def best_seconds(work: Callable[[], object], budget: float = 0.4, least_runs: int = 3) -> float:
    """The quickest of several runs: noise only ever adds time."""
    best, runs, began = math.inf, 0, time.perf_counter()
    while runs < least_runs or time.perf_counter() - began < budget:
        best = min(best, timed(work)[1])
        runs += 1
    return best


def in_turns(works: Sequence[Callable[[], object]], rounds: int) -> list[tuple[float, ...]]:
    """Each contender's times. They take turns, so that a slow spell hits them alike."""
    return list(zip(*([timed(work)[1] for work in works] for _ in range(rounds)), strict=True))


class Isolated(NamedTuple):
    value: Any
    seconds: float
    megabytes: float


def _status_megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def _measure(
    pipe: Connection, function: Callable[..., object], arguments: Sequence[object]
) -> None:
    before = _status_megabytes("VmRSS")
    start = time.perf_counter()
    value = function(*arguments)
    seconds, peak = time.perf_counter() - start, _status_megabytes("VmHWM")
    if seconds < 3:
        seconds = min(seconds, best_seconds(lambda: function(*arguments), least_runs=2))
    pipe.send(Isolated(value, seconds, peak - before))


@contextlib.contextmanager
def _child(target: Callable[..., None], *arguments: object) -> Iterator[Connection]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=target, args=(theirs, *arguments))
    process.start()
    theirs.close()
    try:
        yield ours
    finally:
        process.kill()
        process.join()


def isolated(
    function: Callable[..., object], *arguments: object, patience: float = 120
) -> Isolated | None:
    """Runs in a new process, for its own peak memory (Linux). None if it takes too long."""
    with _child(_measure, function, arguments) as pipe:
        return pipe.recv() if pipe.poll(patience) else None


def best_of_three(functions: Iterable[Callable[..., object]], *arguments: object) -> list[Isolated]:
    """Each function's quickest isolated run. They take turns."""
    functions = list(functions)
    rounds = [[isolated(function, *arguments) for function in functions] for _ in range(3)]
    return [
        min(filter(None, tries), key=lambda run: run.seconds) for tries in zip(*rounds, strict=True)
    ]


def _stream(
    pipe: Connection, function: Callable[..., Iterator[float]], arguments: Sequence[object]
) -> None:
    import resource

    # A peer that runs away must not take the machine with it.
    resource.setrlimit(resource.RLIMIT_AS, (8 * 2**30, 8 * 2**30))
    for value in function(*arguments):
        pipe.send(value)


class PeerCrashedError(Exception):
    """The other process ended before its time."""


def streamed(
    function: Callable[..., Iterator[float]], *arguments: object, seconds: float
) -> Iterator[float]:
    """What an endless generator yields in another process. The clock starts at its first value."""
    with _child(_stream, function, arguments) as pipe:
        try:
            yield pipe.recv()
            deadline = time.monotonic() + seconds
            while (left := deadline - time.monotonic()) > 0 and pipe.poll(left):
                yield pipe.recv()
        except EOFError:
            raise PeerCrashedError from None


def require_agreement(name: str, ours: float, theirs: float, tolerance: float = 1e-11) -> None:
    if not abs(ours - theirs) <= tolerance:
        raise SystemExit(f"{name}: the answers differ, {ours!r} against {theirs!r}")


def duration(seconds: float) -> str:
    if seconds >= 100:
        return f"{seconds:,.0f} s"
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def ratio(value: float) -> str:
    return f"{value:,.0f}x" if value >= 10 else f"{value:.2f}x"


def ratio_and_spread(over: Iterable[float], under: Iterable[float]) -> tuple[str, str]:
    """The median of the turns' ratios, and the range that holds four in five of them."""
    ratios = [a / b for a, b in zip(over, under, strict=True)]
    least, *_, most = statistics.quantiles(ratios, n=10, method="inclusive")
    return ratio(statistics.median(ratios)), f"{ratio(least)} to {ratio(most)}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, a row at a time, since rows can be slow to come."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)

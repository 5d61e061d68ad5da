"""Sampling until an estimate is good enough."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from netopt._core.control import Control
from netopt._core.graph import Graph
from netopt._core.sampling import MonteCarlo, RareEvents, SiteCounts
from netopt.analysis.intervals import binomial_interval, rare_event_interval
from netopt.errors import InputError, LimitError, OutOfTimeError
from netopt.model import checks
from netopt.model.results import ReliabilityResult

DEFAULT_REL_ERROR = 0.01
# Below this unreliability, rare-event samples give the smaller error in the same time.
_RARE_BELOW = 1e-3
_BLOCK = 512
_Found = TypeVar("_Found")


class _Effort(NamedTuple):
    """In samples times links. The default is a few seconds of one core."""

    first_samples: int
    default: float
    most: float


_EFFORT = {
    "monte-carlo": _Effort(32 * _BLOCK, 2e10, 4e12),
    "rare-event": _Effort(2048, 1.5e8, 3e10),
}


class Precision(NamedTuple):
    """Sampling ends at `samples` or at `rel_error`, whichever comes first.

    With neither, it aims at the default error, and ends after `effort` times the default effort.
    """

    samples: int | None = None
    rel_error: float | None = None
    effort: float = 1.0


_USUAL_PRECISION = Precision()


def checked_precision(samples: int | None, rel_error: float | None) -> Precision:
    if samples is None and rel_error is None:
        return _USUAL_PRECISION
    if rel_error is not None and not checks.positive(rel_error, "rel_error") < 1:
        raise InputError(f"rel_error must be below 1, not {rel_error:g}; 1% is 0.01")
    return Precision(
        None if samples is None else checks.whole_number(samples, "samples", least=1),
        None if rel_error is None else float(rel_error),
    )


class SampleLimits(NamedTuple):
    """Counts of samples, and the error at which to stop before `most`."""

    first: int
    usual: int
    most: int
    rel_error: float | None

    def shortfall(self, error: float) -> float:
        """How many times as many samples the aim needs."""
        return 0 if self.rel_error is None else min(error / self.rel_error, 1e9) ** 2

    def is_hopeless(self, samples: int, shortfall: float) -> bool:
        return samples >= self.most or (
            samples >= self.usual and samples * shortfall > 9 * self.most
        )

    def after(self, samples: int, shortfall: float) -> int:
        return min(self.most, _BLOCK * math.ceil(samples * min(8, 1.05 * shortfall) / _BLOCK))


def sample_limits(method: str, graph: Graph, precision: Precision) -> SampleLimits:
    effort, size = _EFFORT[method], graph.link_count + 16
    usual = max(int(precision.effort * effort.default / size), effort.first_samples // 32)
    most = precision.samples or (int(effort.most / size) if precision.rel_error else usual)
    rel_error = precision.rel_error or (None if precision.samples else DEFAULT_REL_ERROR)
    first = most if rel_error is None else min(most, effort.first_samples)
    return SampleLimits(first, usual, most, rel_error)


class Solved(NamedTuple):
    """The part of a network that is known exactly. The sampled part is in series with it."""

    reliability: float = 1.0
    unreliability: float = 0.0

    def total(self, sampled_unreliability: float) -> float:
        return min(1.0, self.unreliability + self.reliability * sampled_unreliability)


def _result(sampler: MonteCarlo | RareEvents, solved: Solved, seed: int) -> ReliabilityResult:
    """The interval is found for the rarer outcome, so that neither end loses its digits."""
    samples = sampler.samples
    is_plain = isinstance(sampler, MonteCarlo)
    failures = sampler.failures if isinstance(sampler, MonteCarlo) else min(sampler.total, samples)
    mostly_fails = 2 * failures > samples
    events = samples - failures if mostly_fails else failures
    if isinstance(sampler, MonteCarlo):
        low, high = binomial_interval(int(events), samples)
    else:
        # Only failures are made likelier, so an unseen success may be of any size.
        largest, power = (1, 1) if mostly_fails else (sampler.largest, sampler.power)
        error = sampler.standard_error
        low, high = rare_event_interval(events / samples, error, largest, samples, power)
    rare = events / samples, low, high
    common = 1 - events / samples, 1 - high, 1 - low
    up, down = (rare, common) if mostly_fails else (common, rare)
    value, least, most = (solved.reliability * chance for chance in up)
    unreliability, least_down, most_down = map(solved.total, down)
    return ReliabilityResult(
        value,
        unreliability,
        "monte-carlo" if is_plain else "rare-event",
        samples,
        (least_down, most_down),
        seed,
        value_interval=(least, most),
    )


def relative_error(result: ReliabilityResult) -> float:
    middle = result.unreliability
    reach = max(result.unreliability_high - middle, middle - result.unreliability_low)
    return reach / middle if middle else math.inf


def _choose_method(graph: Graph, control: Control, seed: int) -> str:
    pilot = MonteCarlo(graph, control, seed ^ 1 << 63)
    pilot.draw(_BLOCK * max(2, min(32, 1_000_000 // (graph.link_count + 1))))
    return "rare-event" if pilot.failures < _RARE_BELOW * pilot.samples else "monte-carlo"


def draw_until(
    sampler: MonteCarlo | RareEvents | SiteCounts,
    limits: SampleLimits,
    read: Callable[[], tuple[_Found, float]],
    may_give_up: bool,
) -> tuple[_Found, bool]:
    """What `read` makes of the samples at the end, and whether the aim proved hopeless.

    `read` also gives the relative error. A time limit ends the sampling with what it has.
    """
    wanted = limits.first
    while True:
        try:
            sampler.draw(wanted - sampler.samples)
        except OutOfTimeError:
            if sampler.samples < 2:
                raise
            return read()[0], False
        found, error = read()
        shortfall = limits.shortfall(error)
        is_hopeless = shortfall > 1 and may_give_up and limits.is_hopeless(wanted, shortfall)
        if shortfall <= 1 or is_hopeless or wanted >= limits.most:
            return found, is_hopeless
        wanted = limits.after(wanted, shortfall)


def estimate(
    graph: Graph, control: Control, method: str, precision: Precision, seed: int, solved: Solved
) -> ReliabilityResult:
    """`method` is "monte-carlo", "rare-event" or "auto". A time limit ends it with what it has."""
    if method == "auto":
        method = _choose_method(graph, control, seed)
    sampler = (MonteCarlo if method == "monte-carlo" else RareEvents)(graph, control, seed)
    limits = sample_limits(method, graph, precision)
    open_ended = precision.samples is None and precision.rel_error is not None

    def read() -> tuple[ReliabilityResult, float]:
        found = _result(sampler, solved, seed)
        return found, relative_error(found)

    may_give_up = open_ended and control.seconds_left == math.inf
    result, is_hopeless = draw_until(sampler, limits, read, may_give_up)
    if is_hopeless:
        other = "method 'rare-event', " if method == "monte-carlo" else ""
        raise LimitError(
            f"rel_error {limits.rel_error:g} is out of reach: after {result.samples:,} samples the "
            f"unreliability is between {result.unreliability_low:.3g} and "
            f"{result.unreliability_high:.3g}; give {other}samples or time_limit"
        )
    return result

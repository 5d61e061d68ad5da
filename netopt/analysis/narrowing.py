"""Runs elimination at lower and lower thresholds, until what it leaves out is small enough."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from typing import Literal, NamedTuple

from netopt._core.control import Control
from netopt._core.elimination import LEAST_THRESHOLD, WAYS, Eliminator
from netopt._core.graph import Graph
from netopt.errors import LimitError, OutOfTimeError
from netopt.model.checks import Floats

_FIRST_THRESHOLD = 1e-4
# Each run is meant to take this many times the work of the last, so that the earlier ones add up
# to little, and a run that is cut short wastes little.
_GROWTH = 3.0
# A threshold falls by this factor at most, since work can rise suddenly.
_LONGEST_STRIDE = 1e-3
# Ways are compared by lost * work ** this, which is about constant along one of them.
_TRADE = 2.5
# The race between ways is over once a run takes this share of the effort.
_RACE_SHARE = 0.01


class Run(NamedTuple):
    """Each chance, and each site's, is short by `lost` at most, apart from rounding."""

    up: float
    down: float
    lost: float
    heaviest_lost: float
    values: Floats
    threshold: float
    work: float

    @property
    def rounding(self) -> float:
        """A bound on the relative error. Only positive terms are added, and ten units of work
        hold one operation at most."""
        return 1e-12 + self.work / 10 * 2.0**-53


class Aim(NamedTuple):
    """`enough` and `needed` give the loss at which to stop, and that which must be in reach."""

    enough: Callable[[Run], float]
    needed: Callable[[Run], float]
    effort: float


class _Way:
    def __init__(self, number: int) -> None:
        self.number = number
        self.runs: list[Run] = []

    def _exponent(self, figure: Callable[[Run], float], least: float, most: float) -> float:
        """Of the threshold, in the power law through the last runs."""
        last, earlier = self.runs[-1], self.runs[max(0, len(self.runs) - 3)]
        if last is earlier:
            return math.sqrt(least * most)
        slope = math.log(figure(last) / figure(earlier)) / math.log(
            last.threshold / earlier.threshold
        )
        return min(max(abs(slope), least), most)

    def stride_for_work(self, growth: float) -> float:
        return float(growth ** (-1 / self._exponent(lambda run: run.work, 0.1, 1)))

    def stride_for_loss(self, loss: float) -> float:
        shrinking = loss / self.runs[-1].lost
        return float(shrinking ** (1 / self._exponent(lambda run: run.lost, 0.3, 1)))

    def growth_for_loss(self, loss: float) -> float:
        stride = max(self.stride_for_loss(loss), 1e-100)
        return float(stride ** -self._exponent(lambda run: run.work, 0.1, 1))

    def next_threshold(self, growth: float, enough: float) -> float:
        last = self.runs[-1]
        stride = max(
            self.stride_for_work(growth), self.stride_for_loss(enough / 2), _LONGEST_STRIDE
        )
        # With equal probabilities weights come in steps, and nothing changes above the next one.
        return max(LEAST_THRESHOLD, min(last.threshold * stride, last.heaviest_lost * 0.99))

    @property
    def score(self) -> float:
        return float(self.runs[-1].lost * self.runs[-1].work ** _TRADE)


class _Narrowing:
    def __init__(self, eliminator: Eliminator, control: Control, aim: Aim) -> None:
        self._eliminator, self._control, self._aim = eliminator, control, aim
        self._began = time.monotonic()
        self.best: Run | None = None

    @property
    def _work_left(self) -> float:
        speed = (self._eliminator.work + 1) / max(time.monotonic() - self._began, 1e-6)
        return min(self._aim.effort - self._eliminator.work, speed * self._control.seconds_left)

    @property
    def _is_done(self) -> bool:
        best = self.best
        return best is not None and (
            best.lost <= self._aim.enough(best) or best.lost <= best.rounding * _least_of(best)
        )

    def _run(self, way: _Way, threshold: float, work_limit: float) -> bool:
        before = self._eliminator.work
        if (found := self._eliminator.run(way.number, threshold, work_limit)) is None:
            return False
        run = Run(*found, threshold, self._eliminator.work - before)
        way.runs.append(run)
        if self.best is None or run.lost < self.best.lost:
            self.best = run
        return True

    def _advance(self, way: _Way, growth: float, work_limit: float) -> bool:
        last = way.runs[-1]
        if not last.heaviest_lost or last.threshold <= LEAST_THRESHOLD:
            return False
        return self._run(way, way.next_threshold(growth, self._aim.enough(last)), work_limit)

    def _start(self) -> list[_Way]:
        ways: list[_Way] = []
        for way in map(_Way, range(WAYS)):
            if self._is_done or (ways and self._work_left < 3 * self._eliminator.work):
                break
            is_planned = self._eliminator.plan(way.number) is not None
            if is_planned and self._run(way, _FIRST_THRESHOLD, max(self._aim.effort, 1e9)):
                ways.append(way)
        return ways

    def _race(self, ways: list[_Way]) -> _Way:
        """Brings all ways to about the same work, round by round, and drops those that lag."""
        level = min(way.runs[-1].work for way in ways)
        last_level = max(4 * level, _RACE_SHARE * min(self._work_left, 2e10))
        while len(ways) > 1 and level < last_level and 10 * level < self._work_left:
            level *= 2
            for way in ways:
                while not self._is_done and way.runs[-1].work < level:
                    if not self._advance(way, 2, 8 * level):
                        break
            least = min(way.score for way in ways)
            ways = [way for way in ways if way.score <= 300 * least]
        return min(ways, key=lambda way: way.score)

    def narrow(self) -> None:
        if not (ways := self._start()):
            return
        way = self._race(ways)
        while not self._is_done:
            last, left = way.runs[-1], self._work_left
            room = left / last.work
            is_hopeless = room < 100 and way.growth_for_loss(self._aim.needed(last)) > 30 * room
            # Where there is room for two more runs at most, one large run does more.
            growth = 0.6 * room if room < 4 * _GROWTH else _GROWTH
            if is_hopeless or growth < 1.1 or not self._advance(way, growth, left):
                return


def _least_of(run: Run) -> float:
    """The smallest figure that a further run could improve."""
    return 0.0 if run.values.size else min(run.up, run.down)


def narrow(
    graph: Graph, control: Control, asks: Literal["outcome", "slopes", "sites"], aim: Aim
) -> Run:
    """The run that lost least. Raises LimitError if none was finished."""
    eliminator = Eliminator(graph, control, asks)
    narrowing = _Narrowing(eliminator, control, aim)
    with contextlib.suppress(OutOfTimeError):
        narrowing.narrow()
    if narrowing.best is None:
        control.check_stop()
        raise too_hard(eliminator, "bounds")
    return narrowing.best


def too_hard(eliminator: Eliminator, method: str) -> LimitError:
    cause = "needs more than max_memory" if eliminator.lacked_memory else "is too wide"
    return LimitError(f"the network {cause} for method {method!r}")

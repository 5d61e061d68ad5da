"""Runs elimination at lower and lower thresholds, until what it leaves out is small enough."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from netopt._core.control import Control
from netopt._core.elementary import log, power
from netopt._core.elimination import EXACT_WAY, WAYS, Eliminator
from netopt._core.graph import Graph
from netopt.errors import LimitError, OutOfTimeError
from netopt.model.checks import Floats

Asks = Literal["outcome", "slopes", "sites"]

_FIRST_THRESHOLD = 1e-4
# A first run may take this much, however little effort is allowed.
_LEAST_WORK_PER_LINK = 3000
# Each run is meant to take this many times the work of the last, so that the earlier ones add up
# to little, and a run that is cut short wastes little.
_GROWTH = 3.0
# Along one way, lost * work ** trade is about constant. This trade is assumed until two runs show
# their own, and ways are compared by it.
_TRADE = 2.5
# The trade improves as the threshold falls.
_STEEPENING = 1.25
# The race between ways is over once a run takes this share of the effort.
_RACE_SHARE = 0.005
# A way whose score is this many times the best drops out.
_LAG = 30
# Of the time that is left, since the speed varies.
_TIME_SHARE = 0.85


class Run(NamedTuple):
    """Each chance, and each site's, is short by `lost` at most, apart from rounding."""

    up: float
    down: float
    lost: float
    lost_by_class: Floats
    values: Floats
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
        # The last run's loss over what the run before it foretold. Kept states lose in their turn.
        self._surprise = 2.0
        self._foretold = 0.0

    def add(self, run: Run) -> None:
        self.runs.append(run)
        if self._foretold:
            self._surprise = min(max(run.lost / self._foretold, 1), 8)

    @property
    def trade(self) -> float:
        last = self.runs[-1]
        earlier = next((run for run in reversed(self.runs) if 4 * run.work < last.work), None)
        if earlier is None or earlier.lost <= last.lost:
            return _TRADE
        slope = log(earlier.lost / last.lost) / log(last.work / earlier.work)
        return min(max(_STEEPENING * slope, 0.5), 8)

    def loss_after(self, growth: float) -> float:
        """What a run of so many times the work can be expected to lose."""
        return float(self.runs[-1].lost / power(min(growth, 1e6), self.trade))

    def threshold_for(self, loss: float) -> float | None:
        """The highest at which the loss should be no more than this, by what the last run lost.

        Where probabilities are equal, weights come in steps, which a law of powers would miss.
        """
        last = self.runs[-1]
        lighter = np.cumsum(last.lost_by_class)
        if lighter[-1] <= 2 * lighter[0]:
            return None
        share = min(loss / self._surprise / last.lost, 0.7)
        first_kept = max(1, int(np.searchsorted(lighter, share * lighter[-1])))
        self._foretold = last.lost * lighter[first_kept - 1] / lighter[-1]
        return math.ldexp(1, first_kept - 1023)

    @property
    def score(self) -> float:
        return float(self.runs[-1].lost * self.runs[-1].work ** _TRADE)


class _Narrowing:
    def __init__(self, eliminator: Eliminator, control: Control, aim: Aim, links: int) -> None:
        self._first_limit = max(aim.effort, _LEAST_WORK_PER_LINK * links)
        self._eliminator, self._control, self._aim = eliminator, control, aim
        self._began = time.monotonic()
        self.best: Run | None = None

    @property
    def _work_left(self) -> float:
        speed = (self._eliminator.work + 1) / max(time.monotonic() - self._began, 1e-6)
        return min(
            self._aim.effort - self._eliminator.work,
            _TIME_SHARE * speed * self._control.seconds_left,
        )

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
        run = Run(*found, self._eliminator.work - before)
        way.add(run)
        if self.best is None or run.lost < self.best.lost:
            self.best = run
        return True

    def _advance(self, way: _Way, growth: float, work_limit: float) -> bool:
        threshold = way.threshold_for(
            max(way.loss_after(growth), self._aim.enough(way.runs[-1]) / 3)
        )
        return threshold is not None and self._run(way, threshold, work_limit)

    def _start(self) -> list[_Way]:
        ways: list[_Way] = []
        for way in map(_Way, range(WAYS)):
            if self._is_done or (ways and self._work_left < 3 * self._eliminator.work):
                break
            is_planned = self._eliminator.plan(way.number) is not None
            if is_planned and self._run(way, _FIRST_THRESHOLD, self._first_limit):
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
                    if not self._advance(way, 2, 16 * level):
                        break
            least = min(way.score for way in ways)
            ways = [way for way in ways if way.score <= _LAG * least]
        return min(ways, key=lambda way: way.score)

    def narrow(self) -> None:
        if not (ways := self._start()):
            return
        way = self._race(ways)
        while not self._is_done:
            last, left = way.runs[-1], self._work_left
            if (room := left / last.work) < 1.5:
                return
            is_hopeless = room < 30 and way.loss_after(10 * room) > self._aim.needed(last)
            # Where there is room for only a few more runs, one large run does more.
            growth = room if room < 8 * _GROWTH else _GROWTH
            if is_hopeless or not self._advance(way, growth, left):
                return


def _least_of(run: Run) -> float:
    """The smallest figure that a further run could improve."""
    return 0.0 if run.values.size else min(run.up, run.down)


def narrow(graph: Graph, control: Control, asks: Asks, aim: Aim) -> Run:
    """The run that lost least. Raises LimitError if none was finished."""
    eliminator = Eliminator(graph, control, asks)
    narrowing = _Narrowing(eliminator, control, aim, graph.link_count)
    with contextlib.suppress(OutOfTimeError):
        narrowing.narrow()
    if narrowing.best is None:
        control.check_stop()
        raise _too_hard(eliminator, "bounds")
    return narrowing.best


class ExactRun:
    """One run that leaves out nothing but what underflows."""

    def __init__(self, graph: Graph, control: Control, asks: Asks, work_limit: float) -> None:
        self._eliminator, self._work_limit = Eliminator(graph, control, asks), work_limit
        planned = self._eliminator.plan(EXACT_WAY, min(work_limit, 1e11))
        self.expected_work = math.inf if planned is None else planned

    def values(self, threshold: float) -> Floats:
        """Those of a `Run`, or LimitError."""
        is_in_reach = self.expected_work <= self._work_limit and self.expected_work < math.inf
        found = is_in_reach and self._eliminator.run(EXACT_WAY, threshold, 3 * self._work_limit)
        if not found:
            raise _too_hard(self._eliminator, "elimination")
        return found[-1]


def _too_hard(eliminator: Eliminator, method: str) -> LimitError:
    cause = "needs more than max_memory" if eliminator.lacked_memory else "is too wide"
    return LimitError(f"the network {cause} for method {method!r}")

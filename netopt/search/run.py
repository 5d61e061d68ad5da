"""The loop that every method runs in: generations, the best design, limits and checkpoints."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable

import numpy as np

from netopt.model.checks import Levels
from netopt.model.results import Generation, ReliabilityResult
from netopt.search.ceiling import full_network
from netopt.search.checkpoint import Checkpoint
from netopt.search.connection import cheapest_connection
from netopt.search.incumbent import Incumbent, checked
from netopt.search.members import Members
from netopt.search.strategy import Setting, Stage, Strategy

_UNKNOWN = ReliabilityResult(0.0, 1.0, "none", interval=(0.0, 1.0))
# The purpose of the random stream for checks, and the generation number of those before the first.
_CHECKING, _BEGINNING = 1, 2**32


def _checksum(levels: Levels) -> int:
    return zlib.crc32(levels.tobytes())


class Run:
    """`stage` and `history` hold whole generations only, so that a resumed run keeps its course.

    `latest` also has what a generation that was cut short has found. Each is replaced in one step,
    so an interrupt at any point leaves them usable.
    """

    def __init__(self, setting: Setting, checkpoint: Checkpoint | None) -> None:
        self._setting = setting
        self._goal = setting.problem.goal
        self._checkpoint = checkpoint
        # Until it is checked, what exists must not seem to keep any promise.
        breach = math.inf if setting.problem.has_promises else 0.0
        self.stage = self.latest = Stage(Incumbent(setting.problem.existing, 0.0, _UNKNOWN, breach))
        self.history: list[Generation] = []
        if checkpoint and checkpoint.stage and checkpoint.latest:
            self.stage, self.latest = checkpoint.stage, checkpoint.latest
            self.history = checkpoint.history

    def search(
        self,
        make_strategy: Callable[[], Strategy],
        initial: Levels,
        generations: int | None,
        gap: float | None,
        callback: Callable[[Generation], object],
    ) -> str:
        """Returns why it stopped. The deadline and Ctrl-C end it by their exceptions."""
        if self.stage.members is None:
            self.stage = self.latest = Stage(self._check(self.stage.best.levels, _BEGINNING))
        initial = self._admit(initial)
        if self.stage.members is None and (verdict := self._try_extremes()):
            return verdict
        strategy = make_strategy()
        while not (reason := self._reason_to_stop(strategy, generations, gap)):
            self._setting.control.check_stop()
            self._advance(strategy, initial)
            initial = initial[:0]
            if self._checkpoint and self._checkpoint.is_due:
                self.save()
            if callback(self.history[-1]):
                return "callback"
        return reason

    @property
    def gap(self) -> float:
        return self._goal.gap(self.latest.best.standing, self.latest.lower_bound)

    def save(self) -> None:
        if self._checkpoint and self.stage.members is not None:
            history = self.history[: self.stage.generation + 1]
            self._checkpoint.write(self._setting.seed, self.stage, history, self.latest)

    def summary(self, stage: Stage) -> Generation:
        cost, up, down, *_ = standing = stage.best.standing
        feasible = bool(self._goal.is_met(standing))
        return Generation(stage.generation, cost, up, down, feasible, stage.evaluations)

    def _check(self, levels: Levels, generation: int) -> Incumbent:
        return checked(self._setting.problem, levels, self._setting.control, self._seed(generation))

    def _seed(self, generation: int) -> int:
        return int(self._setting.random(generation, _CHECKING).integers(2**63))

    def _reach(self, stage: Stage) -> Stage:
        """A finished proof has the last word, even against a design that samples had passed."""
        is_proved = stage.ends_with == "proof"
        best = stage.best if is_proved else stage.best.or_better(self._goal, self.latest.best)
        bound = max(stage.lower_bound, self.latest.lower_bound)
        self.latest = stage._replace(best=best, lower_bound=bound)
        return stage

    def _with(self, stage: Stage, design: Incumbent) -> Stage:
        if not self._goal.is_better(design.standing, stage.best.standing):
            return stage
        # A new estimate of the same design is not progress.
        gains = self._goal.is_progress(design.standing, stage.best.standing) and not np.array_equal(
            design.levels, stage.best.levels
        )
        improved_at = max(stage.generation, 0) if gains else stage.improved_at
        return self._reach(stage._replace(best=design, improved_at=improved_at))

    def _admit(self, initial: Levels) -> Levels:
        """Checks the designs that the run has not had before, and returns them best first."""
        fresh = {_checksum(levels): levels for levels in initial}
        designs = []
        for checksum, levels in fresh.items():
            if checksum not in self.stage.admitted and self.stage.ends_with != "proof":
                designs.append(self._check(levels, _BEGINNING))
                self.stage = self._with(self.stage, designs[-1])
        designs.sort(key=lambda design: self._goal.sort_keys(design.standing))
        return np.array([design.levels for design in designs], np.uint8).reshape(
            -1, initial.shape[1]
        )

    def _try_extremes(self) -> str | None:
        """Why a search is pointless, if the dearest design or the cheapest shows that."""
        if self._goal.has_budget and not self._goal.is_met(self.stage.best.standing):
            least = cheapest_connection(self._setting.problem).least
            # The allowance is for a design whose prices are summed in another order.
            if least * (1 - 1e-12) > self._goal.most_cost:
                return "proof"
        return self._try_full_network()

    def _try_full_network(self) -> str | None:
        """It either shows that the floor is out of reach, or is a design to fall back on."""
        if self._goal.is_met(self.stage.best.standing) and not self._goal.has_budget:
            return None
        setting = self._setting
        full, verdict = full_network(setting.problem, setting.control, self._seed(_BEGINNING) + 2)
        if full and verdict:
            self.latest = Stage(full)
        elif full and self._goal.is_met(full.standing):
            self.stage = self._with(self.stage, full)
        return verdict

    def _reason_to_stop(
        self, strategy: Strategy, generations: int | None, gap: float | None
    ) -> str | None:
        stage = self.stage
        if stage.members is None or stage.ends_with:
            return stage.ends_with
        if gap is not None and self.gap <= gap:
            return "gap"
        if generations is not None:
            return "generations" if stage.generation >= generations else None
        has_deadline = self._setting.control.seconds_left < math.inf
        return "converged" if not has_deadline and strategy.is_done(stage) else None

    def _advance(self, strategy: Strategy, initial: Levels) -> None:
        begun = self.stage._replace(
            generation=self.stage.generation + 1,
            admitted=(*self.stage.admitted, *map(_checksum, initial)),
        )
        stage, offer = strategy.step(begun, initial)
        self._reach(stage)
        if offer.size and self._goal.is_better(offer.standing(), stage.best.standing):
            stage = self._after_offer(stage, offer, strategy)
        if stage.ends_with != "proof":
            self._setting.control.check_stop()
        self.history.append(self.summary(stage))
        self.stage = stage

    def _after_offer(self, stage: Stage, offer: Members, strategy: Strategy) -> Stage:
        levels = offer.levels[0]
        if offer.scores["exact"][0]:
            return self._with(stage, Incumbent.exactly(levels, offer.standing()))
        if _checksum(levels) == stage.last_checked:
            return stage
        self._setting.control.check_stop()
        design = self._check(levels, stage.generation)
        stage = strategy.corrected(stage._replace(last_checked=_checksum(levels)), design)
        return self._with(stage, design)

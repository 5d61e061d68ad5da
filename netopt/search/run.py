"""The loop that every method runs in: generations, the best design, limits and checkpoints."""

from __future__ import annotations

import math
import time
import zlib
from collections.abc import Callable
from typing import NamedTuple

from netopt.model.results import Generation, ReliabilityResult
from netopt.search.ceiling import out_of_reach
from netopt.search.checkpoint import Checkpoint, Saved, Stage
from netopt.search.incumbent import Incumbent, checked
from netopt.search.members import COST, EXACT, RELIABILITY, UNRELIABILITY, beats
from netopt.search.strategy import Setting, Step, Strategy

_UNKNOWN = ReliabilityResult(0.0, 1.0, "none", interval=(0.0, 1.0))
_CHECKING = 1
_SECONDS_BETWEEN_SAVES = 1.0


class Limits(NamedTuple):
    generations: int | None
    has_deadline: bool
    callback: Callable[[Generation], object]


class Run:
    """`stage` and `history` hold whole generations only; `latest` may be from one cut short.

    Each is replaced in one step, so an interrupt at any point leaves them usable.
    """

    def __init__(
        self, setting: Setting, checkpoint: Checkpoint | None, saved: Saved | None
    ) -> None:
        self._setting = setting
        self._problem = problem = setting.problem
        self._checkpoint = checkpoint
        self._next_save = -math.inf
        self.stage = (
            saved.stage if saved else Stage(Incumbent.of(problem, problem.existing, _UNKNOWN))
        )
        self.history = saved.history if saved else []
        self.latest = self.stage
        self._spare = saved.spare if saved else self.stage.best

    @property
    def best(self) -> Incumbent:
        return self.latest.best.or_better(self._problem, self._spare)

    def search(self, make_strategy: Callable[[], Strategy], limits: Limits) -> str:
        """Returns why it stopped. The deadline and Ctrl-C end it by their exceptions."""
        if self.stage.state is None and (verdict := self._begin()):
            return verdict
        strategy = make_strategy()
        while not (reason := self._reason_to_stop(strategy, limits)):
            self._setting.control.check_stop()
            self._advance(strategy)
            if time.monotonic() >= self._next_save:
                self.save()
            if limits.callback(self.history[-1]):
                return "callback"
        return reason

    def save(self) -> None:
        if self._checkpoint and self.stage.state:
            began = time.monotonic()
            history = self.history[: self.stage.generation + 1]
            self._checkpoint.write(Saved(self._setting.seed, self.stage, history, self.best))
            now = time.monotonic()
            self._next_save = now + max(_SECONDS_BETWEEN_SAVES, 20 * (now - began))

    def summary(self, stage: Stage, best: Incumbent) -> Generation:
        cost, up, down = best.design.scores[0, [COST, RELIABILITY, UNRELIABILITY]].tolist()
        feasible = best.meets_goal(self._problem)
        return Generation(stage.generation, cost, up, down, feasible, stage.evaluations)

    def _seed(self, generation: int) -> int:
        return int(self._setting.random(generation, _CHECKING).integers(2**63))

    def _begin(self) -> str | None:
        problem, control, seed = self._problem, self._setting.control, self._seed(2**32)
        best = self._spare = checked(problem, problem.existing, control, seed)
        self.latest = self.stage = Stage(best)
        for levels in self._setting.initial:
            best = best.or_better(problem, checked(problem, levels, control, seed))
            self.latest = self.stage = Stage(best)
        if not best.meets_goal(problem) and (miss := out_of_reach(problem, control, seed + 2)):
            self._spare, is_proved = miss
            self.latest = Stage(self._spare)
            return "proof" if is_proved else "unreachable"
        return None

    def _reason_to_stop(self, strategy: Strategy, limits: Limits) -> str | None:
        stage = self.stage
        if stage.state is None or stage.ends_with:
            return stage.ends_with
        if limits.generations is not None:
            return "generations" if stage.generation >= limits.generations else None
        if limits.has_deadline:
            return None
        done = strategy.is_done(stage.generation, stage.improved_at, stage.state)
        return "converged" if done else None

    def _advance(self, strategy: Strategy) -> None:
        before = self.stage
        step = strategy.step(before.generation + 1, before.state, before.best.design)
        self.latest = stage = before._replace(
            generation=before.generation + 1,
            state=step.state,
            evaluations=before.evaluations + step.evaluations,
            lower_bound=max(before.lower_bound, step.lower_bound),
            ends_with=step.ends_with,
        )
        is_new = (
            step.offer.size and step.offer.scores.tobytes() != stage.best.design.scores.tobytes()
        )
        if is_new and beats(self._problem, step.offer, stage.best.design):
            self.latest = stage = self._after_offer(stage, step, strategy)
        if step.ends_with != "proof":
            self._setting.control.check_stop()
        if self.history and stage.best is before.best:
            latest = self.history[-1]._replace(
                generation=stage.generation, evaluations=stage.evaluations
            )
        else:
            latest = self.summary(stage, stage.best)
        self.history.append(latest)
        self.stage = stage

    def _after_offer(self, stage: Stage, step: Step, strategy: Strategy) -> Stage:
        if step.offer.scores[0, EXACT]:
            contender = Incumbent.exactly(step.offer)
        else:
            levels, control = step.offer.levels[0], self._setting.control
            if zlib.crc32(levels.tobytes()) == stage.last_checked:
                return stage
            control.check_stop()
            contender = checked(self._problem, levels, control, self._seed(stage.generation))
            stage = stage._replace(
                last_checked=zlib.crc32(levels.tobytes()),
                state=strategy.corrected(step.state, contender.design),
            )
        if not beats(self._problem, contender.design, stage.best.design):
            return stage
        # The same cost in another order of summing, or a new estimate, is not progress.
        was, now = (self.summary(stage, best) for best in (stage.best, contender))
        gains = was.feasible != now.feasible or not math.isclose(was.cost, now.cost, rel_tol=1e-12)
        return stage._replace(
            best=contender, improved_at=stage.generation if gains else stage.improved_at
        )

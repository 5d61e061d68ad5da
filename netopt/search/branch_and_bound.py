"""Proofs of optimality. The memetic search and two provers take turns, by the work done."""

from netopt.model.checks import Levels
from netopt.search import passes
from netopt.search.incumbent import Incumbent
from netopt.search.members import Members
from netopt.search.memetic import Memetic
from netopt.search.planes import Planes
from netopt.search.strategy import Setting, Stage, Strategy

# A proof needs a fair design to beat, and the first generation is only greedy.
_FIRST_GENERATIONS = 2
# Passes cannot take turns. With a time limit, they begin after this share of it at the latest.
_HEURISTIC_SHARE = 0.5
# Where many designs tie, counting links can end a proof that planes would be slow to.
_ATTEMPT_SHARE = 1 / 32


class BranchAndBound(Strategy):
    """A generation is one turn. The stage has members for as long as the heuristic goes on."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._heuristic = Memetic(setting, takes_shortcut=False)
        self._planes = Planes(setting)
        self._seconds_for_passes = (1 - _HEURISTIC_SHARE) * setting.control.seconds_left

    def step(self, stage: Stage, initial: Levels) -> tuple[Stage, Members]:
        counters, nobody = stage.counters, Members.unscored(initial[:0])
        # A checkpoint of 0.1.0 has no such counter, and only bred.
        bred = counters.get("bred", stage.generation)
        is_breeding = stage.members is None or stage.members.size > 0
        if is_breeding and (bred < _FIRST_GENERATIONS or len(initial)):
            return self._breed(stage, initial, int(bred))
        stage = stage.counting(bred=bred)
        if "attempt_nodes" not in counters:
            return passes.attempt(self._setting, stage), nobody
        if not self._planes.apply(stage):
            if is_breeding and self._setting.control.seconds_left >= self._seconds_for_passes:
                return self._breed(stage, initial, int(bred))
            return passes.next_pass(self._setting, stage._replace(members=nobody)), nobody
        plane_work = counters.get("plane_work", 0)
        if (
            is_breeding
            and (bred - _FIRST_GENERATIONS + 1) * self._heuristic.generation_work < plane_work
        ):
            return self._breed(stage, initial, int(bred))
        if 4 * counters["pass_work"] < _ATTEMPT_SHARE * plane_work:
            return passes.attempt(self._setting, stage), nobody
        return self._planes.next_round(stage), nobody

    def is_done(self, stage: Stage) -> bool:
        return False

    def corrected(self, stage: Stage, design: Incumbent) -> Stage:
        return self._heuristic.corrected(stage, design)

    def _breed(self, stage: Stage, initial: Levels, bred: int) -> tuple[Stage, Members]:
        """The heuristic counts its own generations, as if it ran alone."""
        counters = stage.counters
        has_gained = stage.improved_at != counters.get("seen_gain")
        gained_at = max(bred - 1, 0) if has_gained else int(counters["bred_gain"])
        own, offer = self._heuristic.step(
            stage._replace(generation=bred, improved_at=gained_at), initial
        )
        if self._heuristic.is_done(own):
            own = own._replace(members=offer.take([]))
        own = own._replace(generation=stage.generation, improved_at=stage.improved_at)
        return own.counting(bred=bred + 1, bred_gain=gained_at, seen_gain=stage.improved_at), offer

"""Proofs of optimality, in passes with a rising threshold.

A depth-first search that is stopped has proved little more than its root's bound. So each pass
proves that no design lies below a threshold, and thresholds are spaced so that each pass takes a
few times as long as the last. A stopped search then has a bound that reflects the time it had.
"""

import math
import sys

from netopt._core.branch import Prover
from netopt.model.checks import Levels
from netopt.model.goal import Standing
from netopt.search.incumbent import Incumbent, checked
from netopt.search.members import Members
from netopt.search.memetic import Memetic
from netopt.search.strategy import Setting, Stage, Strategy

_FIRST_NODES = 3000
_GROWTH = 4
_ANY_NODES = 2**62
# With a time limit, the heuristic gets no more than this share of it.
_HEURISTIC_SHARE = 0.5


class BranchAndBound(Strategy):
    """Its generations are those of the memetic search and then, with no members, the passes."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._goal = setting.problem.goal
        self._heuristic = Memetic(setting)
        self._seconds_for_proof = (1 - _HEURISTIC_SHARE) * setting.control.seconds_left

    def step(self, stage: Stage, initial: Levels) -> tuple[Stage, Members]:
        if stage.members is None or (stage.members.size and not self._is_warm(stage)):
            return self._heuristic.step(stage, initial)
        return self._next_pass(stage, stage.members.take([])), stage.members.take([])

    def is_done(self, stage: Stage) -> bool:
        return False

    def corrected(self, stage: Stage, design: Incumbent) -> Stage:
        return self._heuristic.corrected(stage, design)

    def _is_warm(self, stage: Stage) -> bool:
        is_late = self._setting.control.seconds_left < self._seconds_for_proof
        return is_late or self._heuristic.is_done(stage._replace(generation=stage.generation - 1))

    def _next_pass(self, stage: Stage, nobody: Members) -> Stage:
        setting, goal, counters, best = self._setting, self._goal, stage.counters, stage.best
        levels, standing = best.levels.copy(), best.standing
        # A sampled design cannot be the end of a proof.
        counts = best.found.exact and (goal.has_budget or goal.is_met(standing))
        known = standing[:3] if counts else None
        prover = Prover(setting.problem.catalog, setting.control, levels, known)

        objective = _hazard(standing) if goal.has_budget else standing.cost
        bound, stride = counters.get("bound", 0.0), counters.get("stride", math.inf)
        is_first = "bound" not in counters
        threshold = bound + stride if bound + 1.5 * stride < objective else math.inf
        ended, finished, proved, nodes = prover.search(
            threshold, _FIRST_NODES if is_first else _ANY_NODES
        )

        bound = max(bound, proved)
        if is_first:
            stride = max(objective - bound, 1e-3 * objective) / 16
        elif ended:
            growth = max(nodes, _FIRST_NODES) / max(counters["nodes"], _FIRST_NODES)
            stride *= min(2, max(0.2, math.log(_GROWTH) / math.log(max(growth, 1.01))))
        if prover.best and prover.best != known:
            found = Incumbent.exactly(levels, Standing(*prover.best))
            best = found if finished else best.or_better(goal, found)
        elif finished and not prover.best and goal.is_met(standing):
            # The samples that passed it were wrong.
            best = checked(setting.problem, setting.problem.existing, setting.control, 0)
        gave_up = not ended and not (is_first and nodes > _FIRST_NODES)
        stage = stage.after(
            nobody, nodes, bound=bound, stride=stride, nodes=0 if is_first else nodes
        )
        return stage._replace(
            best=best,
            lower_bound=-math.expm1(-bound) if goal.has_budget else bound,
            ends_with="proof" if finished else "limit" if gave_up else None,
        )


def _hazard(design: Standing) -> float:
    if design.unreliability < 0.5:
        return -math.log1p(-design.unreliability)
    return -math.log(max(design.reliability, sys.float_info.min))

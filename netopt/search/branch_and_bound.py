"""Proofs of optimality, in passes with a rising threshold.

A depth-first search that is stopped has proved little more than its root's bound. So each pass
proves that no design lies below a threshold, and thresholds are spaced so that each pass takes a
few times as long as the last. A stopped search then has a bound that reflects the time it had.
"""

import math

import numpy as np

from netopt._core.branch import Prover
from netopt.search.members import (
    COST,
    EXACT,
    RELIABILITY,
    UNRELIABILITY,
    Members,
    beats,
    misses_goal,
)
from netopt.search.memetic import Memetic
from netopt.search.strategy import Setting, State, Step, Strategy

_FIRST_NODES = 3000
_GROWTH = 4
_ANY_NODES = 2**62
# With a time limit, the heuristic gets no more than this share of it.
_HEURISTIC_SHARE = 0.5


class BranchAndBound(Strategy):
    """Its generations are first those of the memetic search, and then the passes."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._problem = setting.problem
        self._heuristic = Memetic(setting)
        self._seconds_for_proof = (1 - _HEURISTIC_SHARE) * setting.control.seconds_left

    def step(self, generation: int, state: State | None, best: Members) -> Step:
        if state is None or not ("bound" in state.counters or self._is_warm(generation, state)):
            step = self._heuristic.step(generation, state, best)
            improved = step.offer.size and beats(self._problem, step.offer, best)
            improved_at = generation if improved or state is None else state.counters["improved_at"]
            counters = step.state.counters | {"improved_at": improved_at}
            return step._replace(state=State(step.state.members, counters))
        return self._next_pass(state.counters, best)

    def is_done(self, generation: int, improved_at: int, state: State) -> bool:
        return False

    def _is_warm(self, generation: int, state: State) -> bool:
        return self._setting.control.seconds_left < self._seconds_for_proof or (
            self._heuristic.is_done(generation - 1, int(state.counters["improved_at"]), state)
        )

    def _next_pass(self, counters: dict[str, float], best: Members) -> Step:
        found = Members.unscored(best.levels.copy())
        cost, up, down = (float(x) for x in best.scores[0, [COST, RELIABILITY, UNRELIABILITY]])
        # A sampled design cannot be the end of a proof.
        usable = best.scores[0, EXACT] > 0 and not misses_goal(self._problem, best)
        known = (cost, up, down) if usable else None
        prover = Prover(self._problem._catalog, self._setting.control, found.levels[0], known)

        objective = cost if self._problem.budget is None else _hazard(up, down)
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
        if prover.best is None or prover.best == known:
            found = found.take([])
        else:
            found.scores[0, [COST, RELIABILITY, UNRELIABILITY, EXACT]] = *prover.best, 1
        gave_up = not ended and not (is_first and nodes > _FIRST_NODES)
        return Step(
            State(
                found.take([]),
                {"bound": bound, "stride": stride, "nodes": 0 if is_first else nodes},
            ),
            found,
            nodes,
            bound if self._problem.budget is None else -math.expm1(-bound),
            "proof" if finished else "limit" if gave_up else None,
        )


def _hazard(reliability: float, unreliability: float) -> float:
    if unreliability < 0.5:
        return -math.log1p(-unreliability)
    return -math.log(max(reliability, np.finfo(float).tiny))

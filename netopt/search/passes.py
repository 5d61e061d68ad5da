"""The depth-first prover, which holds for every problem.

A depth-first search that is stopped has proved little more than its root's bound. So each pass
proves that no design lies below a threshold, and thresholds are spaced so that each pass takes a
few times as long as the last. A stopped search then has a bound that reflects the time it had.
"""

import math

from netopt._core.branch import Prover
from netopt._core.elementary import log
from netopt.search.proofs import known_design, objective_of, proved, with_bound, with_design
from netopt.search.strategy import Setting, Stage

_FIRST_NODES = 3000
_FIRST_LINK_NODES = 100_000
_GROWTH = 4
_ANY_NODES = 2**62


def _search(
    setting: Setting, stage: Stage, threshold: float, most_nodes: int
) -> tuple[Stage, bool, int]:
    """Also returns whether the pass came to its end, and its nodes."""
    goal, levels = setting.problem.goal, stage.best.levels.copy()
    prover = Prover(
        setting.problem.catalog, setting.control, levels, known_design(goal, stage.best)
    )
    ended, finished, bound, nodes, work = prover.search(threshold, most_nodes)
    bound = max(bound, stage.counters.get("bound", 0.0))
    stage = stage.after(
        stage.members, nodes, bound=bound, pass_work=stage.counters.get("pass_work", 0) + work
    )
    stage = with_bound(goal, with_design(goal, stage, levels, prover.best), bound)
    return proved(setting, stage) if finished else stage, ended, nodes


def attempt(setting: Setting, stage: Stage) -> Stage:
    """Tries for the whole proof within a count of nodes, which grows with each try."""
    first = max(1, min(_FIRST_NODES, _FIRST_LINK_NODES // len(stage.best.levels)))
    nodes = int(stage.counters.get("attempt_nodes", first))
    return _search(setting, stage.counting(attempt_nodes=_GROWTH * nodes), math.inf, nodes)[0]


def next_pass(setting: Setting, stage: Stage) -> Stage:
    """After an attempt, which gives the first bound."""
    counters = stage.counters
    objective, bound = objective_of(setting.problem.goal, stage.best.standing), counters["bound"]
    stride = counters.get("stride") or max(objective - bound, 1e-3 * objective) / 16
    threshold = bound + stride if bound + 1.5 * stride < objective else math.inf
    stage, ended, nodes = _search(setting, stage, threshold, _ANY_NODES)
    if not ended:
        return stage._replace(ends_with="limit")
    growth = max(nodes, _FIRST_NODES) / max(counters.get("nodes", 0), _FIRST_NODES)
    stride *= min(2, max(0.2, log(_GROWTH) / log(max(growth, 1.01))))
    return stage.counting(stride=stride, nodes=nodes)

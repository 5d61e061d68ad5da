"""A short try at searching every design, which ends a small search sooner than waiting would."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netopt._core.elementary import power
from netopt.model.compiled import CompiledProblem
from netopt.search.incumbent import Incumbent
from netopt.search.planes import Planes
from netopt.search.proofs import known_design, objective_of
from netopt.search.strategy import Setting, Stage

# That is 11 sites with three link types. Past it, a try seldom ends before the heuristic would.
_MOST_DESIGN_BITS = 110
# On so few sites a try nearly always ends, and hardly gains from a better design than a greedy one.
_MOST_SITES_AT_ONCE = 8
# That fails where more candidates than this share each price.
_MOST_LINKS_A_PRICE = 10
# The allowance, in generations: about as many as are still to come, where no newcomers agree.
_GENERATIONS = 12
# Shares of the allowance. The first round has one thread, since that learns most from each node.
_FIRST_ROUND_AT_ONCE, _FIRST_ROUND, _LATER_ROUND, _MOST_SHARE = 1 / 2, 1 / 12, 1 / 64, 1.25
# The forecast tends to be too high by this factor, since better designs turn up on the way.
_PESSIMISM = 4
# Where prices tie, every link comes into play, and a single node could take a second.
_MOST_MOVES = 20_000


class Attempt(NamedTuple):
    best: Incumbent
    nodes: int = 0
    is_finished: bool = False


def generation_for_shortcut(problem: CompiledProblem) -> int | None:
    """Generation 0 is only greedy, and generation 1 is the first to be annealed."""
    if len(problem.top_levels) > _MOST_DESIGN_BITS:
        return None
    if math.prod(top + 1 for top in problem.top_levels.tolist()) > 2**_MOST_DESIGN_BITS:
        return None
    is_small = len(problem.network.nodes) <= _MOST_SITES_AT_ONCE
    return 1 if is_small and not _has_tying_prices(problem) else 2


def _has_tying_prices(problem: CompiledProblem) -> bool:
    """Many designs are then alike, and a tree has to look at each of them."""
    prices = [*map(problem.catalog.cost_of, np.diag(problem.top_levels))]
    return len(prices) > _MOST_LINKS_A_PRICE * len({*prices})


def try_shortcut(setting: Setting, stage: Stage, generation_work: int) -> Attempt:
    """Branch and bound on planes, for as long as that seems likely to save time."""
    goal, planes, start = setting.problem.goal, Planes(setting, _MOST_MOVES), Stage(stage.best)
    if not (known_design(goal, start.best) and planes.apply(start)):
        return Attempt(start.best)
    # The more newcomers agree, the sooner the heuristic will end by itself.
    agreed = max(int(stage.counters.get("agreed", 0)), 1)
    allowance = _GENERATIONS * generation_work / agreed**2
    first_share = _FIRST_ROUND_AT_ONCE if stage.generation == 1 else _FIRST_ROUND
    proof = planes.next_round(start, math.ceil(first_share * allowance))
    if proof.arrays:
        root_bound = min(planes.open_bounds(planes.next_round(start, 1)), default=0.0)
        # A round that the clock or Ctrl-C has stopped explores nothing.
        while proof.arrays and proof.counters["explored"]:
            used = proof.counters["plane_work"] / allowance
            best = objective_of(goal, proof.best.standing)
            gaps = [(best - bound) / (best - root_bound) for bound in planes.open_bounds(proof)]
            if used > _MOST_SHARE or _outgrows(gaps, _PESSIMISM * proof.evaluations / used):
                break
            proof = planes.next_round(proof, math.ceil(_LATER_ROUND * allowance))
    return Attempt(proof.best, proof.evaluations, proof.ends_with == "proof")


def _outgrows(gaps: list[float], nodes: float) -> bool:
    """Whether the tree will have more than so many nodes.

    `gaps` has what each open node's bound lacks, over what the root's does. A tree grows
    exponentially with that, so in a tree of n nodes an open one has about n ** gap below it.
    """
    return math.fsum(power(nodes, gap) for gap in gaps) > nodes

"""Checks of the prover against enumeration, which several test modules use."""

import math

import numpy as np
from shapes import close, every_design

import netopt
from netopt._core.branch import Prover
from netopt.analysis.resources import control_for_designs
from netopt.model.compiled import compiled

# "Optimal" means that no design is better by more than this share.
LEAST_GAIN = 1.001e-10


def objective_of(problem, cost, reliability, unreliability):
    """With a budget it is the hazard, which has its digits at both ends."""
    if problem.budget is None:
        return cost
    with np.errstate(divide="ignore"):
        return np.where(unreliability < 0.5, -np.log1p(-unreliability), -np.log(reliability))


def best_by_enumeration(problem):
    """The objective of the best design, or infinity if none meets the goal."""
    found = netopt.evaluate(problem, every_design(problem), method="exact")
    objective = found.cost if problem.budget is None else found.unreliability
    return objective[found.feasible].min(initial=math.inf)


def prove(problem, start=None, threshold=math.inf, most_nodes=2**62):
    """The prover alone: the heuristic's design would hide a bound that cuts too much."""
    levels, known = problem.existing.copy(), None
    if start is not None:
        levels = np.array(start, np.uint8)
        known = tuple(column[0] for column in netopt.evaluate(problem, levels)[:3])
    prover = Prover(compiled(problem).catalog, control_for_designs(None, 1), levels, known)
    _, finished, bound, *_ = prover.search(threshold, most_nodes)
    if prover.best is None:
        return finished, bound, math.inf
    found = netopt.evaluate(problem, levels)
    assert found.feasible[0]
    assert prover.best == close([column[0] for column in found[:3]])
    return finished, bound, float(objective_of(problem, *prover.best))


def assert_sound(problem):
    designs = every_design(problem)
    found = netopt.evaluate(problem, designs, method="exact")
    objectives = objective_of(problem, *found[:3])[found.feasible]
    optimum = objectives.min(initial=math.inf)
    # From nothing, from the designs that are nearly the best, and from a spread of the others.
    _, distinct = np.unique(objectives, return_index=True)
    rows = {*distinct[:4], *distinct[:: 1 + len(distinct) // 3]}
    for start in [None, *designs[found.feasible][sorted(rows)]]:
        finished, _, best = prove(problem, start)
        assert finished
        assert best == close(optimum, 1e-9)
        for most_nodes in (1, 5):
            assert prove(problem, start, most_nodes=most_nodes)[1] <= optimum * (1 + LEAST_GAIN)
    if 0 < optimum < math.inf and problem.budget is None:
        assert prove(problem, threshold=optimum * (1 + 1e-12))[2] == close(optimum)
        assert not prove(problem, threshold=optimum * 0.99)[0]

"""Checks of the prover against enumeration, which several test modules use."""

import math

import numpy as np
from shapes import close, every_design

import netopt
from netopt._core.branch import Prover
from netopt.analysis.evaluate import score
from netopt.analysis.resources import control_for_designs
from netopt.model.compiled import compiled
from netopt.model.goal import Standing
from netopt.search.branch_and_bound import BranchAndBound
from netopt.search.incumbent import checked
from netopt.search.members import Members
from netopt.search.strategy import Setting, Stage
from netopt.testing import brute_force_feasible

# "Optimal" means that no design is better by more than this share.
LEAST_GAIN = 1.001e-10


def objective_of(problem, cost, reliability, unreliability):
    """With a budget it is the hazard, which has its digits at both ends."""
    if problem.budget is None:
        return cost
    with np.errstate(divide="ignore"):
        return np.where(unreliability < 0.5, -np.log1p(-unreliability), -np.log(reliability))


def measured(problem, found):
    """The cost and the two sides of the figure that the goal trades against it."""
    if compiled(problem).goal.by_mean:
        return found.cost, found.mean_reliability, found.mean_unreliability
    return found[:3]


def best_by_enumeration(problem):
    """The objective of the best design, or infinity if none meets the goal."""
    found = netopt.evaluate(problem, every_design(problem), method="exact")
    cost, _, unreliability = measured(problem, found)
    return (cost if problem.budget is None else unreliability)[found.feasible].min(initial=math.inf)


def assert_searches_agree_with_enumeration(problem, methods):
    optimum = best_by_enumeration(problem)
    for method in methods:
        generations = {"ga": 10, "greedy": 2, "memetic": 4}.get(method)
        result = netopt.optimize(problem, method=method, generations=generations, seed=1, threads=1)
        unreliability = (result.mean if problem.maximize == "mean" else result).unreliability
        if result.feasible:
            assert brute_force_feasible(problem, result.levels)
        else:
            assert result.obstacle
        assert result.status != "infeasible" or optimum == math.inf
        if method == "branch-and-bound":
            assert result.status == ("optimal" if optimum < math.inf else "infeasible")
        if method in ("branch-and-bound", "memetic") and optimum < math.inf:
            assert result.feasible
            assert (result.cost if problem.budget is None else unreliability) == close(
                optimum, 1e-9
            )


def prove(problem, start=None, threshold=math.inf, most_nodes=2**62):
    """The prover alone: the heuristic's design would hide a bound that cuts too much."""
    levels, known = problem.existing.copy(), None
    if start is not None:
        levels = np.array(start, np.uint8)
        known = tuple(column[0] for column in measured(problem, netopt.evaluate(problem, levels)))
    prover = Prover(compiled(problem).catalog, control_for_designs(None, 1), levels, known)
    _, finished, bound, *_ = prover.search(threshold, most_nodes)
    if prover.best is None:
        return finished, bound, math.inf
    found = netopt.evaluate(problem, levels)
    figures = [column[0] for column in measured(problem, found)]
    # With a budget the prover leaves the floor, and a reliability of 0, to its caller.
    if problem.budget is not None and not compiled(problem).goal.is_met(Standing(*figures)):
        return finished, bound, math.inf
    assert found.feasible[0]
    assert prover.best == close(figures)
    return finished, bound, float(objective_of(problem, *prover.best))


def assert_any_start_gives_the_truth(problem):
    """Through `optimize`'s own provers, from a design of each kind: those that keep or miss each
    of the budget, the floor and the other requirements."""
    ready, designs = compiled(problem), every_design(problem)
    control, goal = control_for_designs(None, 1), ready.goal
    found, breaches, *_ = score(ready, designs, control, "exact", 1, 0)
    optimum = goal.objective(Standing(*found[:3]))[found.feasible].min(initial=math.inf)
    misses = [found.cost > goal.most_cost, goal.spare(Standing(*found[:3])) < 0, breaches > 0]
    kinds = np.packbits([*misses, found.reliability == 0], axis=0)[0]
    for kind in np.unique(kinds):
        rows = np.flatnonzero(kinds == kind)
        # The most reliable and the cheapest are the ones that would cut off most.
        for row in {rows[found.reliability[rows].argmax()], rows[found.cost[rows].argmin()]}:
            stage = Stage(
                checked(ready, designs[row], control, 0), 9, Members.unscored(designs[:0])
            )
            strategy = BranchAndBound(Setting(ready, control, 0))
            while not stage.ends_with:
                stage, _ = strategy.step(stage, designs[:0])
                assert stage.lower_bound <= optimum * (1 + LEAST_GAIN)
            standing = stage.best.standing
            assert stage.ends_with == "proof"
            assert (goal.objective(standing) if goal.is_met(standing) else math.inf) == close(
                optimum, 1e-9
            )
    return len(np.unique(kinds))


def assert_sound(problem):
    designs = every_design(problem)
    found = netopt.evaluate(problem, designs, method="exact")
    objectives = objective_of(problem, *measured(problem, found))[found.feasible]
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

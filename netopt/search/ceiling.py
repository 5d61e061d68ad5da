"""What the full network, with every candidate at its most reliable type, says of a problem."""

import numpy as np

from netopt._core import exact
from netopt._core.control import Control
from netopt.analysis.estimate import Goal
from netopt.analysis.reliability import solve
from netopt.model.checks import Floats
from netopt.model.compiled import compile_design
from netopt.model.problem import Problem
from netopt.model.results import ReliabilityResult
from netopt.search.incumbent import Incumbent

# In the core's units of work, each roughly a nanosecond.
_QUICK_WORK = 2_000_000
_MOST_LINKS_TO_SAMPLE = 20_000


def _full_network(problem: Problem) -> Floats:
    reliabilities: Floats = problem._catalog.link_values(problem._catalog.most_reliable_design())[1]
    return reliabilities


def is_quick_to_solve(problem: Problem, control: Control) -> bool:
    graph = compile_design(problem.network, _full_network(problem))
    return exact.solve(graph, control, "exact", _QUICK_WORK)[3] is None


def _least_unreliability(problem: Problem, reliabilities: Floats, control: Control) -> float:
    """A proved bound: the terminals' own failures, and the likeliest one to lose all its links."""
    network = problem.network
    terminals = [network._numbers[terminal] for terminal in network.terminals]
    all_up = 1.0 if network.node_p is None else network.node_p[terminals].prod()
    if problem.min_reliability == 1:
        # Any chance of failure is too much, even one that a float would round to zero.
        perfect = compile_design(network, np.floor(reliabilities))
        if exact.solve(perfect, control, "reductions", 0)[1] > 0:
            return float(np.finfo(float).tiny)
    with np.errstate(divide="ignore"):
        logs = np.log1p(-reliabilities)
    isolated = sum(np.bincount(end, logs, len(network.nodes)) for end in network.ends.T)
    cut_off = np.exp(np.asarray(isolated)[terminals].max()) if len(terminals) > 1 else 0
    return float(
        (1 - all_up + all_up * cut_off) * (1 - 1e-9) - 1e-16 * len(terminals) * (all_up < 1)
    )


def out_of_reach(problem: Problem, control: Control, seed: int) -> tuple[Incumbent, bool] | None:
    """The full network if it misses the floor, and whether that is proved or only estimated."""
    most = problem._most_unreliability
    if most >= 1:
        return None
    reliabilities = _full_network(problem)
    bound = _least_unreliability(problem, reliabilities, control)
    if bound <= most and len(reliabilities) > _MOST_LINKS_TO_SAMPLE:
        return None
    graph = compile_design(problem.network, reliabilities)

    def look(exact_work: int, effort: float) -> ReliabilityResult:
        return solve(graph, control, "auto", Goal(effort=effort), seed, control.threads, exact_work)

    found = look(_QUICK_WORK, 0.0005)
    if not found.exact and bound <= most < found.unreliability:
        found = look(500 * _QUICK_WORK, 0.1)
    width = found.unreliability_high - found.unreliability_low
    if bound <= most and found.unreliability - width <= most:
        return None
    full = Incumbent.of(problem, problem._catalog.most_reliable_design(), found)
    return full, found.exact or bound > most

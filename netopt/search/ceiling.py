"""What the full network, with every candidate at its most reliable type, says of a problem."""

import numpy as np

from netopt._core import exact
from netopt._core.control import Control
from netopt._core.population import breach_of
from netopt.model.checks import Floats
from netopt.model.compiled import CompiledProblem
from netopt.model.goal import Standing
from netopt.model.network import node_numbers
from netopt.search.incumbent import Incumbent, checked, width_of
from netopt.search.obstacles import is_too_large_to_weigh, port_obstacles, unavoidable_obstacles

# In the core's units of work, each roughly a nanosecond.
_QUICK_WORK = 2_000_000
_PROMISE_WORK = 20_000_000


def is_quick_to_solve(problem: CompiledProblem, control: Control) -> bool:
    """Whether every design is. Links that cannot fail would make the full network look easier."""
    if is_too_large_to_weigh(problem):
        return False
    can_work = problem.reliabilities_of(problem.catalog.most_reliable_design()) > 0
    return exact.solve(problem.graph_with(can_work / 2), control, "exact", _QUICK_WORK)[3] is None


def _plainly_misses(problem: CompiledProblem, reliabilities: Floats, control: Control) -> bool:
    """Proved by the terminals' own failures, and the likeliest one to lose all its links."""
    network = problem.network
    terminals = node_numbers(network, network.terminals)
    sources = set(node_numbers(network, network.sources))
    linked = [node for node in terminals if node not in sources]
    if problem.whole_goal.most_unreliability == 0:
        # Any chance of failure is too much, even one that a float would round to zero.
        perfect = problem.graph_with(np.floor(reliabilities))
        if exact.solve(perfect, control, "reductions", 0)[1] > 0:
            return True
    with np.errstate(divide="ignore"):
        logs = np.log1p(-reliabilities)
        isolated = np.asarray(
            sum(np.bincount(end, logs, len(network.nodes)) for end in network.ends.T)
        )
        cut_off = isolated[linked].max() if len(linked) > (not sources) else -np.inf
        own = 0.0 if network.node_p is None else np.log(network.node_p[terminals]).sum()
    up = np.exp(own) * -np.expm1(cut_off)
    down = -np.expm1(own) + np.exp(own + cut_off)
    return bool(problem.whole_goal.spare(Standing(0, up * (1 + 1e-9), down * (1 - 1e-9))) < 0)


def full_network(
    problem: CompiledProblem, control: Control, seed: int
) -> tuple[Incumbent | None, str | None]:
    """The full network, if it is worth a look; and why a search is pointless, if it is.

    The reason is "proof" where no design can meet the goal, and "unreachable" where samples say
    so.
    """
    goal, levels = problem.goal, problem.catalog.most_reliable_design()
    reliabilities = problem.reliabilities_of(levels)
    misses = _plainly_misses(problem, reliabilities, control)
    misses = misses or any(port_obstacles(problem))
    if is_too_large_to_weigh(problem):
        return None, "proof" if misses or any(unavoidable_obstacles(problem)) else None
    if problem.has_promises and not misses:
        misses = breach_of(problem.catalog, levels, control, _PROMISE_WORK)[0] > 0
    is_useless = goal.least_reliability == 0 and problem.catalog.cost_of(levels) > goal.most_cost
    if not misses and is_useless:
        return None, None
    full = checked(problem, levels, control, seed, quickly=True)
    if not (misses or full.found.exact) and goal.spare(full.standing) < 0:
        full = checked(problem, levels, control, seed + 2)
    spare = goal.spare(full.standing._replace(margin=0))
    is_short = spare + width_of(full.found) < 0
    if misses or (is_short and full.found.guaranteed):
        return full, "proof"
    return full, "unreachable" if is_short else None

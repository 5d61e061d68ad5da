"""Says in words what keeps a design, or every design, from meeting the goal."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from netopt import wording
from netopt._core.population import first_single_failure
from netopt.analysis.cuts import cuts
from netopt.analysis.reliability import reliability
from netopt.analysis.resources import make_control
from netopt.analysis.sites import site_reliability
from netopt.errors import LimitError
from netopt.model.checks import Label, Levels, shown
from netopt.model.compiled import CompiledProblem
from netopt.model.cut import part_names
from netopt.model.goal import Goal, Standing
from netopt.model.network import Network, node_numbers, weight_shares
from netopt.model.pieces import pieces_of
from netopt.model.risk import describe_risk
from netopt.model.skeleton import describe_link
from netopt.search.connection import cheapest_connection

# For each question. An explanation must not hold a result up.
_SECONDS = 0.3
_MOST_LINKS = 20_000
_MOST_RELAYS = 500
_MOST_PARTS_NAMED = 6
_MOST_SITES_NAMED = 20
# A floor of 1 allows nothing, and must still be divided by.
_TINY = 1e-300


def _overfull(problem: CompiledProblem, levels: Levels, links_are: str) -> Iterator[str]:
    network, ports = problem.network, problem.ports
    if ports is None:
        return
    degrees = np.bincount(network.ends[levels > 0].ravel(), minlength=len(ports))
    for site in np.flatnonzero(degrees > ports).tolist():
        links = wording.counted(int(degrees[site]), links_are)
        yield f"site {shown(network.nodes[site])} has {links}, but a max_degree of {ports[site]}"


def port_obstacles(problem: CompiledProblem) -> Iterator[str]:
    """Each is a proof that no design meets the goal: it holds for a site's best links."""
    network, ports = problem.network, problem.ports
    yield from _overfull(problem, problem.existing, "existing link")
    sources = set(node_numbers(network, network.sources))
    linked = [site for site in node_numbers(network, network.terminals) if site not in sources]
    if ports is None or len(linked) <= (not sources):
        return
    is_ever_down = any(risk.probability == 1 for risk in network.risks) or (
        network.node_p is not None and network.node_p.min() == 0
    )
    needs_two = problem.no_single_failure and not (is_ever_down or problem.where_possible)
    downs = np.repeat(1 - problem.reliabilities_of(problem.catalog.most_reliable_design()), 2)
    ends = network.ends.ravel()
    by_site = np.split(
        downs[np.lexsort((downs, ends))], np.cumsum(np.bincount(ends, minlength=len(ports)))
    )
    for site in linked:
        alone = math.prod(by_site[site][: ports[site]].tolist())
        best = Standing(0, (1 - alone) * (1 + 1e-9), alone * (1 - 1e-9))
        limit = f"with a max_degree of {ports[site]}, site {shown(network.nodes[site])}"
        own_goal = Goal.of(problem.site_floors[site], None)
        if min(problem.whole_goal.spare(best), own_goal.spare(best)) < 0:
            yield f"{limit} is cut off with a chance of {alone:.3g} at least"
        elif needs_two and ports[site] < 2 and alone:
            yield f"{limit} cannot have a second link"


def unavoidable_obstacles(problem: CompiledProblem) -> Iterator[str]:
    """Each is a proof too: what it tells of holds even with everything built."""

    def misses(goal: Goal, down: float) -> bool:
        return bool(goal.spare(Standing(0, (1 - down) * (1 + 1e-9), down * (1 - 1e-9))) < 0)

    def at_best(down: float) -> str:
        return f"{wording.chance(1 - down, down)} at best ({wording.downtime(down)} down a year)"

    network, built = problem.network, "even with every candidate built"
    if short := {} if problem.where_possible else problem.out_of_reach():
        worst = sorted(short, key=short.__getitem__, reverse=True)
        named = [f"{shown(network.nodes[site])} comes to {at_best(short[site])}" for site in worst]
        yield (
            f"{built}, {wording.counted(len(short), 'site')} cannot reach the target: "
            f"{wording.some(named, _MOST_SITES_NAMED)}; --where-possible allows for that"
        )
    if problem.whole_goal.least_reliability and misses(
        problem.whole_goal, down := problem.unavoidable[1]
    ):
        yield f"{built}, single failures leave all terminals at once {at_best(down)}"
    mean_goal = problem.goal if problem.goal.by_mean else problem.other_goal
    if mean_goal.least_reliability:
        down = float(np.average(problem.unavoidable[0], weights=weight_shares(network)))
        if misses(mean_goal, down):
            yield f"{built}, the mean comes to {at_best(down)}"


def _likeliest(network: Network, terminals: list[Label] | None = None) -> str:
    for cut in cuts(network, top=1, terminals=terminals, time_limit=_SECONDS):
        if not cut.size:
            return "; it is cut off with everything up"
        parts = " and ".join(part_names(cut, network)[:_MOST_PARTS_NAMED])
        return f"; its likeliest cut is {parts} ({cut.probability:.3g})"
    return ""


def _missed_floors(problem: CompiledProblem, network: Network) -> Iterator[str]:
    if not problem.site_floors.any():
        return
    sites = site_reliability(network, time_limit=_SECONDS, seed=0, threads=1)
    floors = problem.site_floors
    shares_used = (sites.unreliability + _TINY) / (1 - floors + _TINY)
    site = int(np.argmax(np.where(floors > 0, shares_used, 0)))
    floor, value, down = floors[site].item(), sites.value[site], sites.unreliability[site]
    if Goal.of(floor, None).spare(Standing(0, value, down)) < 0:
        remark = wording.inexact_remark(sites.exact, sites.guaranteed)
        reached = wording.chance(value, down, floor) + remark
        name = network.nodes[site]
        why = _likeliest(network, [name])
        yield f"site {shown(name)} comes to {reached}, short of its target of {floor!r}{why}"


def _single_failure(problem: CompiledProblem, levels: Levels) -> Iterator[str]:
    found = first_single_failure(problem.catalog, levels, make_control(3 * _SECONDS, 1, None))
    if found is None:
        return
    network, built, (cause, site) = problem.network, np.flatnonzero(levels), found
    # Causes are numbered through the built links, the feeds, the sites, the root and the risks.
    node = cause - len(built) - len(network.sources)
    risk = node - len(network.nodes) - bool(network.sources)
    lost = shown(network.nodes[site])
    if cause < 0:
        yield f"site {lost} is cut off with everything up"
    elif node < 0:
        yield f"{describe_link(network, built[cause])} alone cuts {lost} off"
    elif node < len(network.nodes):
        yield f"site {shown(network.nodes[node])} alone cuts {lost} off"
    else:
        number = problem.site_risks[risk]
        yield f"{describe_risk(number, network.risks[number])} alone cuts {lost} off"


def _faults(problem: CompiledProblem, levels: Levels, standing: Standing) -> Iterator[str]:
    if np.count_nonzero(levels) > _MOST_LINKS:
        return
    network = problem.network_with(problem.reliabilities_of(levels))
    if problem.no_single_failure:
        yield from _single_failure(problem, levels)
    yield from _missed_floors(problem, network)
    goal, other = problem.goal, problem.other_goal
    if goal.has_budget and standing.reliability == 0:
        yield str(pieces_of(network) or "the reliability is too near 0 to tell from it")
    if goal.by_mean and other.least_reliability:
        whole = reliability(network, time_limit=_SECONDS, seed=0, threads=1)
        standing, goal, other = Standing(0, whole.value, whole.unreliability), other, goal
    if not goal.by_mean and goal.spare(standing) < 0:
        yield f"the network misses the target{_likeliest(network)}"
    yield from _missed_mean(goal if goal.by_mean else other, network)


def _missed_mean(goal: Goal, network: Network) -> Iterator[str]:
    if not goal.least_reliability:
        return
    sites = site_reliability(network, time_limit=_SECONDS, seed=0, threads=1)
    down = sites.mean_unreliability
    if goal.spare(Standing(0, 1 - down, down)) < 0:
        worst = network.nodes[int(np.argmax(sites.weights * sites.unreliability))]
        mean = wording.chance(1 - down, down) + wording.inexact_remark(
            sites.exact, sites.guaranteed
        )
        yield (
            f"the mean comes to {mean}, short of its target; site {shown(worst)} adds most to the "
            f"downtime{_likeliest(network, [worst])}"
        )


def _want_of_money(problem: CompiledProblem) -> str:
    """Why nothing within the budget connects the terminals; empty if something does."""
    least, cost, levels = cheapest_connection(problem)
    if least == math.inf:
        full = problem.network_with(
            problem.reliabilities_of(problem.catalog.most_reliable_design())
        )
        return f"even with every candidate built, {pieces_of(full) or 'a terminal is never up'}"
    keeps_ports = not any(_overfull(problem, levels, "link"))
    if least <= problem.goal.most_cost and (cost <= problem.goal.most_cost or not keeps_ports):
        return ""
    price = wording.amount(least)
    if not keeps_ports:
        price = f"at least {price}"
    elif least < cost:
        price = f"between {price} and {wording.amount(cost)}"
    within = "no design" if least > problem.goal.most_cost else "no design that was found"
    whom = "the terminals" if problem.is_needed.any() else "any customer"
    return f"{within} within the budget connects {whom}; the cheapest connection costs {price}"


def is_too_large_to_weigh(problem: CompiledProblem) -> bool:
    """Whether the full network is. Among many relays it would be no design to fall back on."""
    network = problem.network
    relays = len(network.nodes) - len(network.terminals)
    return len(network.ends) > _MOST_LINKS or relays > _MOST_RELAYS


def obstacle(problem: CompiledProblem, levels: Levels, standing: Standing, is_late: bool) -> str:
    """For a design that misses the goal. It may be empty, where finding out would take long."""
    if found := next(port_obstacles(problem), None):
        return found
    if is_too_large_to_weigh(problem) or (problem.network.lines and problem.out_of_reach()):
        found = next(unavoidable_obstacles(problem), "")
        if found:
            return found
    if problem.goal.has_budget and (found := _want_of_money(problem)):
        return found
    if is_late and np.array_equal(levels, problem.existing):
        return "the time ran out before a first design was built"
    is_full = np.array_equal(levels, problem.catalog.most_reliable_design())
    with contextlib.suppress(LimitError):
        if found := next(_faults(problem, levels, standing), None):
            where = "even with every candidate at its best" if is_full else "in the nearest miss"
            return f"{where}, {found}"
    if standing.cost > problem.goal.most_cost:
        return "the nearest miss is over the budget"
    return next(
        (f"in the nearest miss, {found}" for found in _overfull(problem, levels, "link")), ""
    )

"""Says in words what keeps a design, or every design, from meeting the goal."""

import contextlib
import itertools
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from netopt import wording
from netopt.analysis.cuts import cuts
from netopt.analysis.sites import site_reliability
from netopt.errors import LimitError
from netopt.model.checks import Label, Levels, shown
from netopt.model.compiled import CompiledProblem
from netopt.model.cut import part_names
from netopt.model.goal import Goal, Standing
from netopt.model.network import Network, node_numbers, own_p, risk_members
from netopt.model.skeleton import describe_link

# For each question. An explanation must not hold a result up.
_SECONDS = 0.3
_MOST_LINKS = 20_000
_MOST_PARTS_NAMED = 6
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
        if min(problem.goal.spare(best), own_goal.spare(best)) < 0:
            yield f"{limit} is cut off with a chance of {alone:.3g} at least"
        elif problem.no_single_failure and ports[site] < 2 and alone and not is_ever_down:
            yield f"{limit} cannot have a second link"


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
        yield f"site {shown(name)} comes to {reached}, short of its floor of {floor!r}{why}"


def _single_failures(network: Network) -> Iterator[str]:
    import networkx as nx

    graph: Any = nx.MultiGraph()
    graph.add_nodes_from(range(len(network.nodes)))
    graph.add_edges_from((a, b, link) for link, (a, b) in enumerate(network.ends.tolist()))
    terminals, sources = (
        node_numbers(network, some) for some in (network.terminals, network.sources)
    )
    node_p = np.ones(len(network.nodes)) if network.node_p is None else network.node_p
    failures: list[tuple[str, set[int], set[int]]] = [("", set(), set())]
    for number, (risk, held) in enumerate(zip(network.risks, risk_members(network), strict=True)):
        name = f"risk {shown(risk.name or number)}"
        failures += [(name, *held)] * (risk.probability > 0)
    failures += [
        (f"site {shown(network.nodes[at])}", set(), {at})
        for at in np.flatnonzero(node_p < 1).tolist()
    ]
    bridges: Any = nx.bridges(graph)
    for a, b in bridges:
        (link,) = graph[a][b]
        failures += [(describe_link(network, link), {link}, set())] * bool(own_p(network)[link] < 1)
    deadline = time.monotonic() + 3 * _SECONDS
    for name, links, sites in itertools.takewhile(lambda _: time.monotonic() < deadline, failures):
        left = nx.restricted_view(
            graph, sites, [(*network.ends[link].tolist(), link) for link in links]
        )
        alive = [site for site in terminals if site not in sites]
        starts = [site for site in sources or alive[:1] if site not in sites]
        reached = set().union(*(nx.node_connected_component(left, site) for site in starts))
        for site in (site for site in alive if site not in reached):
            lost = shown(network.nodes[site])
            yield (
                f"{name} alone cuts {lost} off"
                if name
                else f"site {lost} is cut off with everything up"
            )


def _faults(problem: CompiledProblem, levels: Levels, standing: Standing) -> Iterator[str]:
    if np.count_nonzero(levels) > _MOST_LINKS:
        return
    network = problem.network_with(problem.reliabilities_of(levels))
    if problem.no_single_failure:
        yield from _single_failures(network)
    yield from _missed_floors(problem, network)
    if problem.goal.spare(standing) < 0:
        yield f"the network misses the floor{_likeliest(network)}"


def obstacle(problem: CompiledProblem, levels: Levels, standing: Standing, is_late: bool) -> str:
    """For a design that misses the goal. It may be empty, where finding out would take long."""
    if found := next(port_obstacles(problem), None):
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

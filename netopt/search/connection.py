"""What it costs at least to connect the terminals that a goal needs, or else any one customer.

That is a Steiner tree. Mehlhorn's method gives one that costs at most 2 - 2/t times the least, for
t terminals, and the very least where there are no relays.
"""

from __future__ import annotations

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt._core.graph import spanning_forest
from netopt.model.checks import Floats, Levels
from netopt.model.compiled import CompiledProblem
from netopt.model.network import node_numbers, site_weights
from netopt.model.pieces import sometimes_up

_Ends = NDArray[np.int32]


class Connection(NamedTuple):
    """No design that connects the terminals costs less than `least`. `levels` is one that does,
    though it may break the limits on ports, and `cost` is its cost. Both are infinite for none."""

    least: float
    cost: float
    levels: Levels


def _cheapest_options(problem: CompiledProblem) -> tuple[Levels, Floats]:
    """Each candidate's cheapest level that can work, and its price; infinite where none can."""
    existing = problem.existing
    levels, prices = existing.copy(), np.full(len(existing), math.inf)
    as_built = problem.reliabilities_of(existing)
    for level in range(1, int(problem.top_levels.max()) + 1):
        tried = np.minimum(problem.top_levels, level)
        price, reliability = problem.catalog.link_values(tried)
        is_cheaper = (reliability > 0) & (price < prices)
        levels[is_cheaper], prices[is_cheaper] = tried[is_cheaper], price[is_cheaper]
    levels[as_built > 0], prices[as_built > 0] = existing[as_built > 0], 0
    return levels, prices


def _nearest_terminals(
    ends: _Ends, prices: Floats, is_terminal: NDArray[np.bool_]
) -> tuple[_Ends, Floats, list[int]]:
    """By node: its nearest terminal, the price of the way there, and that way's first link."""
    count = len(is_terminal)
    links = np.tile(np.arange(len(ends)), 2)
    tails, heads = np.concatenate((ends, ends[:, ::-1])).T
    arcs = np.flatnonzero(~is_terminal[heads])
    arcs = arcs[np.argsort(tails[arcs], kind="stable")]
    starts = np.searchsorted(tails[arcs], np.arange(count + 1)).tolist()
    steps = list(
        zip(*(a.tolist() for a in (heads[arcs], links[arcs], prices[links[arcs]])), strict=True)
    )
    base, via = list(range(count)), [-1] * count
    distance = np.where(is_terminal, 0, math.inf).tolist()
    waiting = [(0.0, node) for node in np.flatnonzero(is_terminal).tolist()] if len(arcs) else []
    while waiting:
        reached, node = heapq.heappop(waiting)
        if reached > distance[node]:
            continue
        for head, link, price in steps[starts[node] : starts[node + 1]]:
            if reached + price < distance[head]:
                base[head], distance[head], via[head] = base[node], reached + price, link
                heapq.heappush(waiting, (reached + price, head))
    return np.array(base, np.int32), np.array(distance), via


def cheapest_connection(problem: CompiledProblem) -> Connection:
    network = problem.network
    levels, prices = _cheapest_options(problem)
    link_works, node_works = sometimes_up(network)
    terminals = np.flatnonzero(problem.is_needed)
    sources = [node for node in node_numbers(network, network.sources) if node_works[node]]
    if not node_works[terminals].all() or (network.sources and not sources):
        return Connection(math.inf, math.inf, problem.existing)

    # The sources count as one terminal.
    merged = np.arange(len(network.nodes), dtype=np.int32)
    merged[sources] = sources[:1]
    is_terminal = np.zeros(len(merged), bool)
    is_terminal[merged[[*terminals, *sources]]] = True
    usable = np.flatnonzero(link_works & (prices < math.inf))
    ends, prices = merged[network.ends[usable]], prices[usable]

    base, distance, via = _nearest_terminals(ends, prices, is_terminal)
    if not len(terminals):
        customers = merged[(site_weights(network) > 0) & node_works]
        if not len(customers):
            return Connection(math.inf, math.inf, problem.existing)
        is_terminal[customers[distance[customers].argmin()]] = True
        base, distance, via = _nearest_terminals(ends, prices, is_terminal)
    through = prices + distance[ends].sum(axis=1)
    order = np.argsort(through, kind="stable")
    crossings = order[spanning_forest(len(merged), base[ends[order]])[1]]
    crossings = crossings[through[crossings] < math.inf]
    count = int(is_terminal.sum())
    if len(crossings) < count - 1:
        return Connection(math.inf, math.inf, problem.existing)
    tree = set(crossings.tolist())
    for node in ends[crossings].ravel().tolist():
        while (link := via[node]) >= 0 and link not in tree:
            tree.add(link)
            node = int(ends[link].sum()) - node
    design, built = problem.existing.copy(), usable[sorted(tree)]
    design[built] = levels[built]
    cost = problem.catalog.cost_of(design)
    if count <= 2 or is_terminal[ends].all():
        return Connection(cost, cost, design)
    return Connection(min(math.fsum(through[crossings]) / (2 - 2 / count), cost), cost, design)

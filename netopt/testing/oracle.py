"""Answers by plain enumeration. It shares no code with the core, so that it can judge it."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from netopt.errors import LimitError
from netopt.model.checks import Label
from netopt.model.compiled import compiled
from netopt.model.network import LinkP, NetworkLike, NodeP, as_network, overridden, own_p
from netopt.model.problem import Problem

_MOST_PARTS = 22


class Truth(NamedTuple):
    """Each is summed on its own, so both keep their digits."""

    value: float
    unreliability: float


class DesignTruth(NamedTuple):
    cost: float
    reliability: float
    unreliability: float


def _outcomes(chances: Sequence[float]) -> list[list[tuple[bool, float]]]:
    return [[(up, p) for up, p in ((True, q), (False, 1 - q)) if p > 0] for q in chances]


def _connected(terminals: Sequence[Label], links: Sequence[tuple[Label, Label]]) -> bool:
    reached = {terminals[0]}
    while crossing := [link for link in links if (link[0] in reached) != (link[1] in reached)]:
        reached.update(*crossing)
    return reached.issuperset(terminals)


def brute_force(
    network: NetworkLike,
    p: LinkP | None = None,
    *,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
) -> Truth:
    """Goes through every state of the links and nodes. The arguments are those of `reliability`."""
    model = overridden(as_network(network), p, terminals, node_p)
    link_outcomes = _outcomes(own_p(model).tolist())
    node_outcomes = _outcomes([1] * len(model.nodes) if model.node_p is None else [*model.node_p])
    parts = sum(len(outcomes) > 1 for outcomes in link_outcomes + node_outcomes)
    if parts > _MOST_PARTS:
        raise LimitError(f"{parts} parts can fail, and brute force takes {_MOST_PARTS} at most")

    terms: dict[bool, list[float]] = {True: [], False: []}
    for node_state in itertools.product(*node_outcomes):
        up = {node for node, (is_up, _) in zip(model.nodes, node_state, strict=True) if is_up}
        for link_state in itertools.product(*link_outcomes):
            working = [
                link
                for link, (works, _) in zip(model.links, link_state, strict=True)
                if works and up.issuperset(link)
            ]
            success = up.issuperset(model.terminals) and _connected(model.terminals, working)
            terms[success].append(math.prod(chance for _, chance in node_state + link_state))
    return Truth(math.fsum(terms[True]), math.fsum(terms[False]))


def brute_force_design(problem: Problem, levels: Sequence[int]) -> DesignTruth:
    """The cost and reliability of one design."""
    prices, chances = [], []
    for link, level in enumerate(compiled(problem).checked_designs(levels, "levels")[0].tolist()):
        types, length = problem.types_of(link), float(problem.lengths[link])
        price = [0.0] + [kind.unit_cost * length + kind.fixed_cost for kind in types]
        if existing := problem.existing[link]:
            prices.append(max(0.0, price[level] - price[existing]))
        elif level:
            prices.append(price[level] + problem.fixed_costs[link])
        chances.append(types[level - 1].reliability if level else 0.0)
    return DesignTruth(math.fsum(prices), *brute_force(problem.network, chances))

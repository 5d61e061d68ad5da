"""Answers by plain enumeration. It shares no code with the core, so that it can judge it."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netopt.errors import InputError, LimitError
from netopt.model.checks import Floats, Label
from netopt.model.compiled import compiled
from netopt.model.link_type import LinkType
from netopt.model.network import LinkP, Network, NetworkLike, NodeP, as_network, overridden, own_p
from netopt.model.problem import Problem
from netopt.model.risk import Risk

_MOST_PARTS = 22


class Truth(NamedTuple):
    """Each is summed on its own, so both keep their digits."""

    value: float
    unreliability: float


class DesignTruth(NamedTuple):
    cost: float
    reliability: float
    unreliability: float


class SiteTruth(NamedTuple):
    """One for each node."""

    value: Floats
    unreliability: Floats


class _State(NamedTuple):
    chance: float
    up: set[Label]
    working: list[tuple[Label, Label]]

    def reached_from(self, starts: Iterable[Label]) -> set[Label]:
        reached = self.up.intersection(starts)
        while crossing := [(a, b) for a, b in self.working if (a in reached) != (b in reached)]:
            reached.update(*crossing)
        return reached


def _outcomes(chances: Iterable[tuple[float, float]]) -> list[list[tuple[bool, float]]]:
    """From each part's chances of being up and down."""
    return [
        [(up, p) for up, p in zip((True, False), pair, strict=True) if p > 0] for pair in chances
    ]


def _states(model: Network) -> Iterator[_State]:
    node_p = [1] * len(model.nodes) if model.node_p is None else model.node_p.tolist()
    links, nodes = (
        _outcomes((p, 1 - p) for p in given) for given in (own_p(model).tolist(), node_p)
    )
    risks = _outcomes((1 - risk.probability, risk.probability) for risk in model.risks)
    parts = sum(len(outcomes) > 1 for outcomes in links + nodes + risks)
    if parts > _MOST_PARTS:
        raise LimitError(f"{parts} parts can fail, and brute force takes {_MOST_PARTS} at most")
    for risk_state, node_state in itertools.product(
        *(itertools.product(*o) for o in (risks, nodes))
    ):
        struck = [
            risk for risk, (spared, _) in zip(model.risks, risk_state, strict=True) if not spared
        ]
        up = {node for node, (is_up, _) in zip(model.nodes, node_state, strict=True) if is_up}
        up.difference_update(*(risk.nodes for risk in struck))
        hit = {name for risk in struck for name in risk.links}
        usable = [
            up >= {a, b} and hit.isdisjoint((position, (a, b), (b, a)))
            for position, (a, b) in enumerate(model.links)
        ]
        for link_state in itertools.product(*links):
            rows = zip(model.links, usable, link_state, strict=True)
            working = [link for link, may_work, (works, _) in rows if may_work and works]
            yield _State(math.prod(p for _, p in risk_state + node_state + link_state), up, working)


def brute_force(
    network: NetworkLike,
    p: LinkP | None = None,
    *,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    sources: Iterable[Label] | None = None,
    risks: Iterable[Risk] | None = None,
) -> Truth:
    """Goes through every state of the links, nodes and risks. The arguments are `reliability`'s.

    >>> brute_force([("a", "b"), ("a", "b")], 0.5)
    Truth(value=0.75, unreliability=0.25)
    """
    model = overridden(as_network(network), p, terminals, node_p, sources, risks)
    terms: dict[bool, list[float]] = {True: [], False: []}
    for state in _states(model):
        reached = state.reached_from(model.sources or model.terminals[:1])
        terms[reached.issuperset(model.terminals)].append(state.chance)
    return Truth(math.fsum(terms[True]), math.fsum(terms[False]))


def brute_force_sites(
    network: NetworkLike,
    p: LinkP | None = None,
    *,
    sources: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    risks: Iterable[Risk] | None = None,
) -> SiteTruth:
    """As `brute_force`, for `site_reliability`.

    >>> brute_force_sites([("hub", "a")], 0.5, sources=["hub"]).value.tolist()
    [1.0, 0.5]
    """
    model = overridden(as_network(network), p, None, node_p, sources, risks)
    if not model.sources:
        raise InputError("brute_force_sites needs sources")
    by_reach: dict[frozenset[Label], list[float]] = {}
    for state in _states(model):
        by_reach.setdefault(frozenset(state.reached_from(model.sources)), []).append(state.chance)
    chances = {reached: math.fsum(terms) for reached, terms in by_reach.items()}

    def total(node: Label, served: bool) -> float:
        return math.fsum(p for reached, p in chances.items() if (node in reached) == served)

    return SiteTruth(*(np.array([total(node, s) for node in model.nodes]) for s in (True, False)))


def _reliability(kind: LinkType, length: float) -> float:
    failures = kind.unit_failure_rate * length + kind.failure_rate
    return (
        kind.reliability * 8766 / (8766 + failures * kind.repair_hours)
        if failures
        else kind.reliability
    )


def brute_force_design(problem: Problem, levels: Sequence[int]) -> DesignTruth:
    """The cost and reliability of one design.

    >>> brute_force_design(Problem([("a", "b")], [(0.5, 3)], 0.4, lengths=2), [1])
    DesignTruth(cost=6.0, reliability=0.5, unreliability=0.5)
    """
    prices, chances = [], []
    for link, level in enumerate(compiled(problem).checked_designs(levels, "levels")[0].tolist()):
        types, length = problem.types_of(link), float(problem.lengths[link])
        price = [0.0] + [kind.unit_cost * length + kind.fixed_cost for kind in types]
        if existing := problem.existing[link]:
            prices.append(max(0.0, price[level] - price[existing]))
        elif level:
            prices.append(price[level] + problem.fixed_costs[link])
        chances.append(_reliability(types[level - 1], length) if level else 0.0)
    return DesignTruth(math.fsum(prices), *brute_force(problem.network, chances))

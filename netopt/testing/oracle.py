"""Answers by plain enumeration. It shares no code with the core, so that it can judge it."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from netopt.errors import InputError, LimitError
from netopt.model.checks import Floats, Label
from netopt.model.compiled import compiled
from netopt.model.exposure import Members
from netopt.model.frozen import replaced
from netopt.model.link_type import LinkType
from netopt.model.network import (
    LinkP,
    Network,
    NetworkLike,
    NodeP,
    as_network,
    overridden,
    own_p,
    risk_members,
    site_weights,
)
from netopt.model.problem import Problem, has_mean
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
    failures: int  # of the parts that can also be up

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


def _listed(model: Network, risk: Risk, held: Members) -> Risk:
    """What lies in a risk's area is taken from the model. What it names is looked up here."""
    if not risk.has_area:
        return risk
    return replaced(risk, links=tuple(held.links), nodes=tuple(model.nodes[n] for n in held.nodes))


def _states(model: Network) -> Iterator[_State]:
    node_p = [1] * len(model.nodes) if model.node_p is None else model.node_p.tolist()
    links, nodes = (
        _outcomes((p, 1 - p) for p in given) for given in (own_p(model).tolist(), node_p)
    )
    risks = _outcomes((1 - risk.probability, risk.probability) for risk in model.risks)
    parts = sum(len(outcomes) > 1 for outcomes in links + nodes + risks)
    if parts > _MOST_PARTS:
        raise LimitError(f"{parts} parts can fail, and brute force takes {_MOST_PARTS} at most")
    listed = list(map(partial(_listed, model), model.risks, risk_members(model)))
    for risk_state, node_state in itertools.product(
        *(itertools.product(*o) for o in (risks, nodes))
    ):
        struck = [risk for risk, (spared, _) in zip(listed, risk_state, strict=True) if not spared]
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
            outcomes = risk_state + node_state + link_state
            failures = sum(
                not is_up and len(either) > 1
                for (is_up, _), either in zip(outcomes, risks + nodes + links, strict=True)
            )
            yield _State(math.prod(p for _, p in outcomes), up, working, failures)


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


def _cost_and_chances(problem: Problem, levels: Sequence[int]) -> tuple[float, list[float]]:
    prices, chances = [], []
    for link, level in enumerate(compiled(problem).checked_designs(levels, "levels")[0].tolist()):
        types, length = problem.types_of(link), float(problem.lengths[link])
        paid = length * float(problem.cost_factors[link])
        price = [0.0] + [kind.unit_cost * paid + kind.fixed_cost for kind in types]
        if existing := problem.existing[link]:
            prices.append(max(0.0, price[level] - price[existing]))
        elif level:
            prices.append(price[level] + problem.fixed_costs[link])
        chances.append(_reliability(types[level - 1], length) if level else 0.0)
    return math.fsum(prices), chances


def brute_force_design(problem: Problem, levels: Sequence[int]) -> DesignTruth:
    """The cost and reliability of one design.

    >>> brute_force_design(Problem([("a", "b")], [(0.5, 3)], 0.4, lengths=2), [1])
    DesignTruth(cost=6.0, reliability=0.5, unreliability=0.5)
    """
    cost, chances = _cost_and_chances(problem, levels)
    return DesignTruth(cost, *brute_force(problem.network, chances))


def brute_force_mean(problem: Problem, levels: Sequence[int]) -> Truth:
    """The weighted mean of the sites' reliabilities in one design.

    >>> problem = Problem([("hub", "a"), ("a", "b")], [(0.5, 1)], 0, lengths=1, sources=["hub"])
    >>> brute_force_mean(problem, [1, 0])
    Truth(value=0.25, unreliability=0.75)
    """
    weights = site_weights(problem.network)
    sites = brute_force_sites(problem.network, _cost_and_chances(problem, levels)[1])
    return Truth(*(math.fsum(weights * side) / math.fsum(weights) for side in sites))


def _has_single_failure(model: Network) -> bool:
    """What is always down is down in every state, and so is not counted as a failure."""
    for state in _states(model):
        alive = [site for site in model.terminals if site in state.up]
        if state.failures <= 1 and not state.reached_from(model.sources or alive[:1]) >= {*alive}:
            return True
    return False


def _best_chances(problem: Problem) -> list[float]:
    return [
        max(_reliability(kind, length) for kind in problem.types_of(link))
        for link, length in enumerate(problem.lengths.tolist())
    ]


def _excusing_bridges(problem: Problem, chances: list[float]) -> list[float]:
    """A link that no cycle holds even with everything built is taken not to fail."""
    network, best = problem.network, _best_chances(problem)
    tied = [*itertools.pairwise(network.sources)]

    def is_bridge(link: int) -> bool:
        others = [pair for at, pair in enumerate(network.links) if at != link and best[at]]
        a, b = network.links[link]
        return b not in _State(1, {*network.nodes}, others + tied, 0).reached_from([a])

    return [1.0 if p and is_bridge(link) else p for link, p in enumerate(chances)]


def _site_floors(problem: Problem) -> dict[Label, float]:
    floors = problem.min_site_reliability or 0.0
    by_site = floors if isinstance(floors, dict) else dict.fromkeys(problem.terminals, floors)
    if not problem.where_possible:
        return by_site
    best = zip(
        problem.nodes, *brute_force_sites(problem.network, _best_chances(problem)), strict=True
    )
    return by_site | {
        site: max(by_site[site] - down, 0)
        for site, up, down in best
        if not _meets(by_site.get(site), up, down, 1e-9)
    }


def _meets(floor: float | None, value: float, unreliability: float, tolerance: float) -> bool:
    if floor is None or floor < 0.5:
        return value >= (floor or 0) * (1 - tolerance)
    return unreliability <= (1 - floor) * (1 + tolerance) + tolerance * 1e-7 * (floor < 1)


def brute_force_feasible(problem: Problem, levels: Sequence[int], tolerance: float = 1e-9) -> bool:
    """Whether a design meets every requirement of the problem.

    A target or the budget may be missed by the share `tolerance`. Below 0, that is a margin.
    With a budget, a design whose reliability, or whose mean if that is maximised, is 0 is not
    feasible.

    >>> problem = Problem([("a", "b")] * 2, [(0.9, 1)], lengths=1, no_single_failure=True)
    >>> brute_force_feasible(problem, [1, 0]), brute_force_feasible(problem, [1, 1])
    (False, True)
    """
    cost, chances = _cost_and_chances(problem, levels)
    model = overridden(problem.network, chances, None, None, None, None)
    ports, floors = problem.max_degree, problem.min_site_reliability
    built = [link for link, level in zip(model.links, levels, strict=True) if level]
    for site, degree in Counter(itertools.chain(*built)).items():
        if ports is not None and degree > (
            ports.get(site, degree) if isinstance(ports, dict) else ports
        ):
            return False
    if problem.budget is not None and cost > problem.budget * (1 + tolerance):
        return False
    excused = _excusing_bridges(problem, chances) if problem.where_possible else chances
    if problem.no_single_failure and _has_single_failure(overridden(model, excused)):
        return False
    if floors is not None:
        by_site = _site_floors(problem)
        figures = zip(model.nodes, *brute_force_sites(model), strict=True)
        if not all(_meets(by_site.get(site), up, down, tolerance) for site, up, down in figures):
            return False
    whole = brute_force(model)
    mean = brute_force_mean(problem, levels) if has_mean(problem) else whole
    if not _meets(problem.min_mean_reliability, *mean, tolerance):
        return False
    is_connected = (
        problem.budget is None or (mean if problem.maximize == "mean" else whole).value > 0
    )
    return is_connected and _meets(problem.min_reliability, *whole, tolerance)

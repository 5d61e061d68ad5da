"""A design problem: sites, candidate links, link types and a goal."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from netopt.errors import InputError, did_you_mean
from netopt.maps.ground import distances, system_distances
from netopt.model import checks
from netopt.model.candidates import matrix_candidates, positions_of, site_network
from netopt.model.checks import Floats, Label, Levels, shown
from netopt.model.downtime import checked_floor
from netopt.model.frozen import Frozen, fields_of
from netopt.model.goal import Goal
from netopt.model.levels import levels_in_range
from netopt.model.link_type import RATE_FIELDS, LinkType, LinkTypes, checked_menu
from netopt.model.network import (
    Network,
    NetworkLike,
    NodeP,
    as_network,
    changed,
    node_numbers,
    overridden,
    risk_members,
    site_weights,
)
from netopt.model.risk import Risk
from netopt.model.site_limits import checked_degrees, checked_site_floors
from netopt.model.skeleton import describe_link, link_lengths

if TYPE_CHECKING:
    import networkx as nx


# The arguments that go into the network, each with its value for none.
_OF_NETWORK = {"terminals": None, "node_p": None, "sources": (), "risks": (), "weights": None}
_RATES_OF = operator.attrgetter(*RATE_FIELDS)
# What pickles of earlier releases lack.
_ADDED_FIELDS = {
    "min_site_reliability": None,
    "max_degree": None,
    "no_single_failure": False,
    "maximize": "all",
    "min_mean_reliability": None,
    "where_possible": False,
}
# A problem needs one of these.
GOALS = ("min_reliability", "budget", "min_site_reliability", "min_mean_reliability")
MEASURES = ("all", "mean")
NO_BUDGET = (
    "maximize='mean' needs a budget (--budget); min_mean_reliability asks for the least cost"
)


class Problem(Frozen):
    """Asks for the cheapest design that meets the requirements, or the most reliable in `budget`.

    The links of `network` are the candidates. A design gives each a level: 0 for not built, k for
    the k-th link type.

    lengths:      one for each candidate, or the name of a link attribute. By default the attribute
                  "length", and where that is missing the distance between the ends.
    fixed_costs:  what building each candidate costs on top of its type's price.
    cost_factors: by which each candidate's cost by length is multiplied, as for hard ground.
    own_types:    {candidate: link types}, for candidates with a menu of their own.
    existing:     {candidate: level}, or a whole design. These links are free and stay; an upgrade
                  to a more reliable type costs the difference in price.

    min_reliability:       the target for all terminals being connected at once.
    min_site_reliability:  the target for each terminal alone, or a mapping by site. It needs
                           `sources`.
    min_mean_reliability:  the target for the sites' mean, by their `weights`. It needs `sources`,
                           and may leave a site unconnected, which then counts as down.
    maximize:              what the budget is to buy: the reliability of "all" terminals at once,
                           or the "mean".
    max_degree:            the most links at each site, or a mapping by site.
    no_single_failure:     no one link, risk or other site that can fail cuts a terminal off.
    where_possible:        a site that would miss its target even with everything built is allowed
                           that unavoidable unreliability plus what the target allows; and a link
                           that no design can do without is no single failure.

    A target is a minimum reliability, or a downtime such as "5 min/year". A candidate is named by
    its position or by its pair of ends.

    >>> Problem([("a", "b"), ("b", "c")], [LinkType(0.99, 2)], 0.9, lengths=[5, 7])
    <Problem 3 sites, 2 candidates, min_reliability=0.9>
    """

    network: Network
    link_types: tuple[LinkType, ...]
    min_reliability: float | None
    budget: float | None
    lengths: Floats
    fixed_costs: Floats
    own_types: dict[int, tuple[LinkType, ...]]
    existing: Levels
    name: str
    min_site_reliability: float | dict[Label, float] | None
    max_degree: int | dict[Label, int] | None
    no_single_failure: bool
    maximize: str
    min_mean_reliability: float | None
    where_possible: bool
    cost_factors: Floats

    def __init__(
        self,
        network: NetworkLike,
        link_types: LinkTypes,
        min_reliability: float | str | None = None,
        *,
        budget: float | None = None,
        lengths: ArrayLike | str | None = None,
        terminals: Iterable[Label] | None = None,
        node_p: NodeP | None = None,
        fixed_costs: ArrayLike = 0.0,
        own_types: Mapping[Any, LinkTypes] | None = None,
        existing: Mapping[Any, int] | ArrayLike | None = None,
        name: str | None = None,
        sources: Iterable[Label] | None = None,
        risks: Iterable[Risk] | None = None,
        min_site_reliability: float | str | Mapping[Any, float | str] | None = None,
        max_degree: int | Mapping[Any, int] | None = None,
        no_single_failure: bool = False,
        weights: NodeP | None = None,
        maximize: str = "all",
        min_mean_reliability: float | str | None = None,
        where_possible: bool = False,
        cost_factors: ArrayLike = 1.0,
    ) -> None:
        given = overridden(as_network(network), None, terminals, node_p, sources, risks, weights)
        count = len(given.ends)
        if count == 0:
            raise InputError("the problem has no candidate links")
        for loop in np.flatnonzero(given.ends[:, 0] == given.ends[:, 1]).tolist():
            raise InputError(f"{describe_link(given, loop)} joins a site to itself")
        no_single_failure = checks.flag(no_single_failure, "no_single_failure")
        where_possible = checks.flag(where_possible, "where_possible")
        if where_possible and min_site_reliability is None and not no_single_failure:
            raise InputError("where_possible is for min_site_reliability and no_single_failure")
        goals = min_reliability, budget, min_site_reliability, min_mean_reliability
        if all(goal is None for goal in goals) and not no_single_failure:
            raise InputError(
                "the problem needs a goal: min_reliability, min_site_reliability, "
                "min_mean_reliability, no_single_failure or budget"
            )
        if checks.one_of(maximize, "maximize", MEASURES) == "mean" and budget is None:
            raise InputError(NO_BUDGET)
        if (maximize == "mean" or min_mean_reliability is not None) and not given.sources:
            raise InputError(
                "the mean needs sources: the sites that the others must reach (--sources)"
            )
        self._fill(
            network=changed(
                given,
                p=None,
                link_attributes=None,
                node_attributes=None,
                name="",
            ),
            link_types=checked_menu(link_types, "link_types"),
            min_reliability=_floor_or_none(min_reliability, "min_reliability"),
            min_mean_reliability=_floor_or_none(min_mean_reliability, "min_mean_reliability"),
            maximize=maximize,
            budget=None if budget is None else checks.amount(budget, "budget"),
            lengths=link_lengths(given, lengths),
            fixed_costs=checks.amounts(
                fixed_costs, count, "fixed_costs", partial(describe_link, given)
            ),
            cost_factors=checks.amounts(
                cost_factors, count, "cost_factors", partial(describe_link, given)
            ),
            where_possible=where_possible,
            own_types={
                link: checked_menu(menu, f"the types of {describe_link(given, link)}")
                for link, menu in sorted(positions_of(given, own_types, "own_types").items())
            },
            name=given.name if name is None else checks.text(name, "name"),
            min_site_reliability=checked_site_floors(given, min_site_reliability),
            max_degree=checked_degrees(given, max_degree),
            no_single_failure=no_single_failure,
        )
        for link in np.flatnonzero(self._top_levels == 0).tolist():
            raise InputError(f"there is no link type for {describe_link(given, link)}")
        self._fill(existing=self._existing_levels(given, existing))

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike | Mapping[Any, ArrayLike],
        link_types: LinkTypes,
        min_reliability: float | str | None = None,
        *,
        nodes: Iterable[Label] | None = None,
        links: Iterable[Sequence[Label]] | None = None,
        geographic: bool = False,
        **keywords: Any,
    ) -> Problem:
        """Sites at (x, y), or at (lon, lat) if `geographic`. All pairs, unless `links` is given.

        Sites are named by `nodes`, by a mapping's keys, or else 0, 1, 2 and so on.

        >>> Problem.from_coordinates({"a": (0, 0), "b": (3, 4)}, [(0.99, 1)], 0.9).lengths.tolist()
        [5.0]
        """
        network = site_network(coordinates, nodes, links, geographic)
        return cls(network, link_types, min_reliability, **_known(keywords))

    @classmethod
    def from_distances(
        cls,
        distances: ArrayLike,
        link_types: LinkTypes,
        min_reliability: float | str | None = None,
        *,
        nodes: Iterable[Label] | None = None,
        **keywords: Any,
    ) -> Problem:
        """From a symmetric matrix. A pair whose distance is infinite is not a candidate.

        >>> Problem.from_distances([[0, 7], [7, 0]], [(0.99, 1)], 0.9, nodes=["a", "b"]).links
        (('a', 'b'),)
        """
        network, lengths = matrix_candidates(distances, nodes)
        return cls(network, link_types, min_reliability, lengths=lengths, **_known(keywords))

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[Any],
        link_types: LinkTypes,
        min_reliability: float | str | None = None,
        *,
        length: str | None = None,
        **keywords: Any,
    ) -> Problem:
        """The graph's edges, less self-loops, are the candidates. `length` names an attribute.

        >>> import networkx as nx
        >>> roads = nx.Graph([("a", "b", {"km": 7})])
        >>> Problem.from_networkx(roads, [(0.99, 1)], 0.9, length="km").lengths.tolist()
        [7.0]
        """
        import networkx as nx

        if not isinstance(graph, nx.Graph):
            raise InputError(f"graph must be a NetworkX graph, not {shown(graph)}")
        if loops := list(nx.selfloop_edges(graph)):
            graph = graph.copy()
            graph.remove_edges_from(loops)
        keywords.setdefault("lengths", length)
        return cls(graph, link_types, min_reliability, **_known(keywords))

    def replace(self, **changes: Any) -> Problem:
        """A copy with some arguments changed.

        Setting just one of `min_reliability` and `budget` clears the other, and likewise for
        `min_mean_reliability` and a budget for the mean.

        >>> Problem([("a", "b")], [(0.99, 1)], 0.9, lengths=7).replace(budget=10)
        <Problem 2 sites, 1 candidates, budget=10.0>
        """
        fields = fields_of(self)
        fields |= displaced_goals(fields, _known(changes))
        cleared = {key: none for key, none in _OF_NETWORK.items() if changes.get(key, key) is None}
        fields["network"] = changed(self.network, **cleared) if cleared else self.network
        promises = fields | changes
        if promises["min_site_reliability"] is None and not promises["no_single_failure"]:
            fields["where_possible"] = False
        return Problem(**(fields | changes))

    @property
    def nodes(self) -> tuple[Label, ...]:
        return self.network.nodes

    @property
    def links(self) -> tuple[tuple[Label, Label], ...]:
        """The candidates, in the order of a design's levels."""
        return self.network.links

    @property
    def terminals(self) -> tuple[Label, ...]:
        return self.network.terminals

    @property
    def sources(self) -> tuple[Label, ...]:
        return self.network.sources

    @property
    def risks(self) -> tuple[Risk, ...]:
        return self.network.risks

    def types_of(self, link: int) -> tuple[LinkType, ...]:
        """The types that levels 1, 2 and so on of a candidate stand for.

        >>> Problem([("a", "b")], [(0.99, 1)], 0.9, lengths=7).types_of(0)
        (LinkType(reliability=0.99, unit_cost=1.0),)
        """
        return self.own_types.get(link, self.link_types)

    def __repr__(self) -> str:
        title = f"{self.name!r}: " if self.name else ""
        goals = {key: getattr(self, key) for key in ("min_reliability", "budget", *_ADDED_FIELDS)}
        goal = ", ".join(
            f"{key}={shown(value)}"
            for key, value in goals.items()
            if value is not None and value is not False and value != "all"
        )
        return f"<Problem {title}{len(self.nodes)} sites, {len(self.lengths)} candidates, {goal}>"

    def __getstate__(self) -> dict[str, Any]:
        """What is implied is left out: at 1,000 sites it would be 8 MB for each job of a batch."""
        fields = fields_of(self)
        for name in ("fixed_costs", "existing"):
            if not fields[name].any():
                del fields[name]
        if (self.cost_factors == 1).all():
            del fields["cost_factors"]
        if self._has_plain_lengths:
            del fields["lengths"]
        return fields

    def __setstate__(self, fields: dict[str, Any]) -> None:
        network = fields["network"]
        count = len(network.ends)
        self._fill(
            **{"fixed_costs": np.zeros(count), "existing": np.zeros(count, np.uint8)}
            | {"cost_factors": np.ones(count)}
            | _ADDED_FIELDS
            | fields
        )
        if "lengths" not in fields:
            self._fill(lengths=distances(network.coordinates, network.ends, False))

    @cached_property
    def _has_plain_lengths(self) -> bool:
        """Distances on a plane come out the same on every machine; those on the globe may not."""
        network = self.network
        return (
            network.coordinates is not None
            and not network.geographic
            and np.array_equal(self.lengths, distances(network.coordinates, network.ends, False))
        )

    @cached_property
    def _top_levels(self) -> Levels:
        tops = np.full(len(self.lengths), len(self.link_types), np.uint8)
        tops[list(self.own_types)] = [len(menu) for menu in self.own_types.values()]
        return tops

    def _existing_levels(
        self, given: Network, existing: Mapping[Any, int] | ArrayLike | None
    ) -> Levels:
        if existing is None or isinstance(existing, Mapping):
            levels = np.zeros(len(self.lengths), np.int64)
            for link, level in positions_of(given, existing, "existing").items():
                levels[link] = checks.whole_number(
                    level, f"the existing level of {describe_link(self.network, link)}"
                )
            existing = levels
        rows = levels_in_range(self.network, self._top_levels, existing, "existing")
        if len(rows) != 1:
            raise InputError(f"existing must be one design, not {len(rows)}")
        return rows.reshape(-1)


def _floor_or_none(value: object, what: str) -> float | None:
    return None if value is None else checked_floor(value, what)


def displaced_goals(own: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """What becomes of a problem's own goals, where those that are given take their place."""
    given = {key for key, value in changes.items() if value is not None}
    displaced: dict[str, Any] = {}
    if "min_reliability" in given or (
        "min_mean_reliability" in given and own.get("maximize") == "mean"
    ):
        displaced["budget"] = None
    if "budget" in given:
        displaced["min_reliability"] = None
        if (changes.get("maximize") or own.get("maximize")) == "mean":
            displaced["min_mean_reliability"] = None
    elif "budget" in displaced or "budget" in changes:
        displaced["maximize"] = "all"
    return {key: value for key, value in displaced.items() if key not in given}


def has_mean(problem: Problem) -> bool:
    return problem.maximize == "mean" or problem.min_mean_reliability is not None


def aims_at_mean(problem: Problem) -> bool:
    """Whether the mean is the figure that a front or a batch varies."""
    return problem.maximize == "mean" or (has_mean(problem) and problem.budget is None)


def with_floor(problem: Problem, floor: float | str) -> Problem:
    """In place of its own floor or budget."""
    key = "min_mean_reliability" if aims_at_mean(problem) else "min_reliability"
    return problem.replace(**{key: floor})


def goals_of(problem: Problem) -> tuple[Goal, Goal]:
    """That for the measure, and the floor for the other figure."""
    whole, mean = problem.min_reliability, problem.min_mean_reliability
    by_mean = aims_at_mean(problem) and not (whole and problem.budget is None)
    own, other = (mean, whole) if by_mean else (whole, mean)
    return Goal.of(own, problem.budget, by_mean), Goal.of(other, None, not by_mean)


def fingerprint(problem: Problem, as_in_0_2_0: bool = False) -> str:
    """Changes with anything that could change a result, and so not with the name.

    In 0.2.0, a risk with a radius held only the sites that it named.
    """
    import hashlib

    network = problem.network
    menus = [(-1, problem.link_types), *problem.own_types.items()]
    plain = (
        network.nodes,
        network.terminals,
        problem.min_reliability,
        problem.budget,
        [(k, [(t.reliability, t.unit_cost, t.fixed_cost) for t in menu]) for k, menu in menus],
    )
    digest = hashlib.sha256(ascii(plain).encode())
    lengths = problem.lengths
    if network.geographic and network.coordinates is not None:
        ground = network.coordinates, network.ends, True
        is_straight = network.lines is None or network.lines.counts == 0
        is_measured = (lengths == distances(*ground)) & is_straight
        lengths = np.where(is_measured, system_distances(*ground), lengths)
    arrays = network.ends, lengths, problem.fixed_costs, problem.existing, network.node_p
    for array in arrays:
        digest.update(b"" if array is None else array.astype("<f8").tobytes())
    # What a problem of 0.1.0 cannot have must leave its fingerprint as it was.
    added = (
        network.sources,
        [
            (
                r.probability,
                sorted(links),
                sorted({*node_numbers(network, r.nodes)} if as_in_0_2_0 else nodes),
            )
            for r, (links, nodes) in zip(network.risks, risk_members(network), strict=True)
        ],
        [
            (k, at, *rates)
            for k, menu in menus
            for at, t in enumerate(menu)
            if any(rates := _RATES_OF(t))
        ],
        problem.min_site_reliability is not None and [problem.min_site_reliability],
        problem.max_degree is not None and [problem.max_degree],
        problem.no_single_failure,
    )
    digest.update(ascii(added).encode() if any(added) else b"")
    if problem.where_possible or (problem.cost_factors != 1).any():
        digest.update(
            bytes([problem.where_possible]) + problem.cost_factors.astype("<f8").tobytes()
        )
    if has_mean(problem):
        digest.update(ascii((problem.maximize, problem.min_mean_reliability)).encode())
        digest.update(site_weights(network).astype("<f8").tobytes())
    return digest.hexdigest()


def checked_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a netopt.Problem, not {shown(problem)}; "
            "netopt.load_problem reads files"
        )
    return problem


def _known(keywords: dict[str, Any]) -> dict[str, Any]:
    arguments = {*Problem._field_names, *_OF_NETWORK}
    for key in keywords.keys() - arguments:
        raise InputError(f"a problem has no argument {key!r}{did_you_mean(key, arguments)}")
    return keywords

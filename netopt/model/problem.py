"""A design problem: sites, candidate links, link types and a goal."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from netopt.errors import InputError, did_you_mean
from netopt.maps.ground import distances
from netopt.model import checks
from netopt.model.candidates import matrix_candidates, positions_of, site_network
from netopt.model.checks import Floats, Label, Levels, shown
from netopt.model.frozen import Frozen, fields_of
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
)
from netopt.model.risk import Risk
from netopt.model.site_limits import checked_degrees, checked_site_floors
from netopt.model.skeleton import describe_link, link_lengths

if TYPE_CHECKING:
    import networkx as nx


# The arguments that go into the network, each with its value for none.
_OF_NETWORK = {"terminals": None, "node_p": None, "sources": (), "risks": ()}
_RATES_OF = operator.attrgetter(*RATE_FIELDS)
# What pickles of 0.1.0 lack.
_ADDED_FIELDS = {"min_site_reliability": None, "max_degree": None, "no_single_failure": False}


class Problem(Frozen):
    """Asks for the cheapest design that meets the requirements, or the most reliable in `budget`.

    The links of `network` are the candidates. A design gives each a level: 0 for not built, k for
    the k-th link type.

    lengths:      one for each candidate, or the name of a link attribute. By default the attribute
                  "length", and where that is missing the distance between the ends.
    fixed_costs:  what building each candidate costs on top of its type's price.
    own_types:    {candidate: link types}, for candidates with a menu of their own.
    existing:     {candidate: level}, or a whole design. These links are free and stay; an upgrade
                  to a more reliable type costs the difference in price.

    min_reliability:       the floor for all terminals at once.
    min_site_reliability:  that for each terminal alone, or a mapping by site. It needs `sources`.
    max_degree:            the most links at each site, or a mapping by site.
    no_single_failure:     no one link, risk or other site that can fail cuts a terminal off.

    A candidate is named by its position or by its pair of ends.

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

    def __init__(
        self,
        network: NetworkLike,
        link_types: LinkTypes,
        min_reliability: float | None = None,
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
        min_site_reliability: float | Mapping[Any, float] | None = None,
        max_degree: int | Mapping[Any, int] | None = None,
        no_single_failure: bool = False,
    ) -> None:
        given = overridden(as_network(network), None, terminals, node_p, sources, risks)
        count = len(given.ends)
        checks.within_limit(len(given.nodes), checks.MAX_SITES, "sites")
        if count == 0:
            raise InputError("the problem has no candidate links")
        for loop in np.flatnonzero(given.ends[:, 0] == given.ends[:, 1]).tolist():
            raise InputError(f"{describe_link(given, loop)} joins a site to itself")
        if no_single_failure not in (True, False):
            raise InputError(
                f"no_single_failure must be true or false, not {shown(no_single_failure)}"
            )
        if (
            (min_reliability, budget) == (None, None)
            and min_site_reliability is None
            and not no_single_failure
        ):
            raise InputError(
                "the problem needs a goal: min_reliability, min_site_reliability, "
                "no_single_failure or budget"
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
            min_reliability=None
            if min_reliability is None
            else checks.probability(min_reliability, "min_reliability"),
            budget=None if budget is None else checks.amount(budget, "budget"),
            lengths=link_lengths(given, lengths),
            fixed_costs=checks.amounts(
                fixed_costs, count, "fixed_costs", partial(describe_link, given)
            ),
            own_types={
                link: checked_menu(menu, f"the types of {describe_link(given, link)}")
                for link, menu in sorted(positions_of(given, own_types, "own_types").items())
            },
            name=given.name if name is None else checks.text(name, "name"),
            min_site_reliability=checked_site_floors(given, min_site_reliability),
            max_degree=checked_degrees(given, max_degree),
            no_single_failure=bool(no_single_failure),
        )
        for link in np.flatnonzero(self._top_levels == 0).tolist():
            raise InputError(f"there is no link type for {describe_link(given, link)}")
        self._fill(existing=self._existing_levels(given, existing))

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike | Mapping[Any, ArrayLike],
        link_types: LinkTypes,
        min_reliability: float | None = None,
        *,
        nodes: Iterable[Label] | None = None,
        links: Iterable[Sequence[Label]] | None = None,
        geographic: bool = False,
        **keywords: Any,
    ) -> Problem:
        """Sites at (x, y), or at (lon, lat) if `geographic`. All pairs, unless `links` is given.

        Sites are named by `nodes`, by a mapping's keys, or else 0, 1, 2 and so on.
        """
        network = site_network(coordinates, nodes, links, geographic)
        return cls(network, link_types, min_reliability, **_known(keywords))

    @classmethod
    def from_distances(
        cls,
        distances: ArrayLike,
        link_types: LinkTypes,
        min_reliability: float | None = None,
        *,
        nodes: Iterable[Label] | None = None,
        **keywords: Any,
    ) -> Problem:
        """From a symmetric matrix. A pair whose distance is infinite is not a candidate."""
        network, lengths = matrix_candidates(distances, nodes)
        return cls(network, link_types, min_reliability, lengths=lengths, **_known(keywords))

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[Any],
        link_types: LinkTypes,
        min_reliability: float | None = None,
        *,
        length: str | None = None,
        **keywords: Any,
    ) -> Problem:
        """The graph's edges, less self-loops, are the candidates. `length` names an attribute."""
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

        Setting just one of `min_reliability` and `budget` clears the other.
        """
        fields = fields_of(self)
        if any(_known(changes).get(goal) is not None for goal in ("min_reliability", "budget")):
            fields.update(min_reliability=None, budget=None)
        cleared = {key: none for key, none in _OF_NETWORK.items() if changes.get(key, key) is None}
        fields["network"] = changed(self.network, **cleared)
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
        """The types that levels 1, 2 and so on of a candidate stand for."""
        return self.own_types.get(link, self.link_types)

    def __repr__(self) -> str:
        title = f"{self.name!r}: " if self.name else ""
        goals = {key: getattr(self, key) for key in ("min_reliability", "budget", *_ADDED_FIELDS)}
        goal = ", ".join(
            f"{key}={shown(value)}"
            for key, value in goals.items()
            if value is not None and value is not False
        )
        return f"<Problem {title}{len(self.nodes)} sites, {len(self.lengths)} candidates, {goal}>"

    def __getstate__(self) -> dict[str, Any]:
        """What is implied is left out: at 1,000 sites it would be 8 MB for each job of a batch."""
        fields = fields_of(self)
        for name in ("fixed_costs", "existing"):
            if not fields[name].any():
                del fields[name]
        if self._has_plain_lengths:
            del fields["lengths"]
        return fields

    def __setstate__(self, fields: dict[str, Any]) -> None:
        network = fields["network"]
        count = len(network.ends)
        self._fill(
            **{"fixed_costs": np.zeros(count), "existing": np.zeros(count, np.uint8)}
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
    arrays = network.ends, problem.lengths, problem.fixed_costs, problem.existing, network.node_p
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

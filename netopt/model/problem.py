"""A design problem: sites, candidate links, link types and a goal."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netopt.errors import InputError, did_you_mean
from netopt.model import checks
from netopt.model.candidates import link_lengths, matrix_candidates, positions_of, site_network
from netopt.model.checks import Floats, Label, Levels, shown
from netopt.model.compiled import compile_problem
from netopt.model.frozen import Frozen
from netopt.model.link_type import LinkType, LinkTypes, checked_menu
from netopt.model.network import Network, NetworkLike, NodeP, as_network

if TYPE_CHECKING:
    import networkx as nx

    from netopt._core.catalog import Catalog

# Sums of prices round differently in different orders, and that must not break a budget.
_BUDGET_TOLERANCE = 1e-12
_FLOOR_TOLERANCE = 1e-12


class Problem(Frozen):
    """Asks for the cheapest design that meets `min_reliability`, or the most reliable in `budget`.

    The links of `network` are the candidates. A design gives each a level: 0 for not built, k for
    the k-th link type.

    lengths:      one for each candidate, or the name of a link attribute. By default the attribute
                  "length", and where that is missing the distance between the ends.
    fixed_costs:  what building each candidate costs on top of its type's price.
    own_types:    {candidate: link types}, for candidates with a menu of their own.
    existing:     {candidate: level}, or a whole design. These links are free and stay; an upgrade
                  to a more reliable type costs the difference in price.

    A candidate is named by its position or by its pair of ends.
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
    ) -> None:
        given = as_network(network)
        count = len(given.ends)
        checks.within_limit(len(given.nodes), checks.MAX_SITES, "sites")
        if count == 0:
            raise InputError("the problem has no candidate links")
        for loop in np.flatnonzero(given.ends[:, 0] == given.ends[:, 1]).tolist():
            raise InputError(f"{given._describe_link(loop)} joins a site to itself")
        if min_reliability is None and budget is None:
            raise InputError("the problem needs a goal: min_reliability or budget")
        self._fill(
            network=given._with(
                terminals=given.terminals if terminals is None else terminals,
                node_p=given.node_p if node_p is None else given._node_p(node_p),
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
            fixed_costs=checks.amounts(fixed_costs, count, "fixed_costs", given._describe_link),
            own_types={
                link: checked_menu(menu, f"the types of {given._describe_link(link)}")
                for link, menu in sorted(positions_of(given, own_types, "own_types").items())
            },
            name=given.name if name is None else checks.text(name, "name"),
        )
        for link in np.flatnonzero(self._top_levels == 0).tolist():
            raise InputError(f"there is no link type for {given._describe_link(link)}")
        self._fill(existing=self._existing_levels(existing))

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
        """A copy with some arguments changed. Setting one goal alone clears the other."""
        fields = self._fields()
        if any(_known(changes).get(goal) is not None for goal in ("min_reliability", "budget")):
            fields.update(min_reliability=None, budget=None)
        cleared = [key for key in ("terminals", "node_p") if changes.get(key, key) is None]
        fields["network"] = self.network._with(**dict.fromkeys(cleared))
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

    def types_of(self, link: int) -> tuple[LinkType, ...]:
        """The types that levels 1, 2 and so on of a candidate stand for."""
        return self.own_types.get(link, self.link_types)

    def __repr__(self) -> str:
        title = f"{self.name!r}: " if self.name else ""
        goals = {"min_reliability": self.min_reliability, "budget": self.budget}
        goal = ", ".join(f"{key}={value!r}" for key, value in goals.items() if value is not None)
        return f"<Problem {title}{len(self.nodes)} sites, {len(self.lengths)} candidates, {goal}>"

    @cached_property
    def _most_unreliability(self) -> float:
        """The greatest unreliability that meets the floor."""
        if self.min_reliability is None:
            return 1.0
        gap = 1 - self.min_reliability
        # Half a unit in the last place of the floor, whose decimal form a float cannot hold.
        rounding = 2**-54 if gap else 0
        return gap + min(_FLOOR_TOLERANCE, 1e-6 * min(gap, self.min_reliability) + rounding)

    @cached_property
    def _most_cost(self) -> float:
        return math.inf if self.budget is None else self.budget * (1 + _BUDGET_TOLERANCE)

    @cached_property
    def _top_levels(self) -> Levels:
        tops = np.full(len(self.lengths), len(self.link_types), np.uint8)
        tops[list(self.own_types)] = [len(menu) for menu in self.own_types.values()]
        return tops

    @cached_property
    def _catalog(self) -> Catalog:
        menus = (self.link_types, self.own_types, self._top_levels)
        prices = (self.existing, self.lengths, self.fixed_costs)
        return compile_problem(
            self.network, *menus, *prices, self._most_unreliability, self._most_cost
        )

    def _existing_levels(self, existing: Mapping[Any, int] | ArrayLike | None) -> Levels:
        if existing is None or isinstance(existing, Mapping):
            levels = np.zeros(len(self.lengths), np.int64)
            for link, level in positions_of(self.network, existing, "existing").items():
                levels[link] = checks.whole_number(
                    level, f"the existing level of {self.network._describe_link(link)}"
                )
            existing = levels
        rows = self._levels_in_range(existing, "existing")
        if len(rows) != 1:
            raise InputError(f"existing must be one design, not {len(rows)}")
        return rows.reshape(-1)

    def _levels_in_range(self, designs: Any, what: str) -> Levels:
        count = len(self.lengths)
        try:
            array = np.asarray(designs)
        except ValueError:
            raise InputError(f"every design in {what} must have {count} levels") from None
        if array.ndim == 1:
            array = array.reshape(1, -1) if array.size else np.empty((0, count), np.uint8)
        if array.ndim != 2 or array.shape[1] != count:
            raise InputError(
                f"{what} must have {count} levels for each design, one for each candidate link, "
                f"but has the shape {np.shape(designs)}"
            )
        if array.dtype.kind not in "biuf":
            raise InputError(f"{what} must hold whole numbers, not values of type {array.dtype}")
        if array.size and (
            array.dtype.kind == "f" or array.min() < 0 or array.max() > self._top_levels.min()
        ):
            wrong = (array < 0) | (array > self._top_levels) | (array != np.floor(array))
            for row, link in np.argwhere(wrong)[:1]:
                raise InputError(
                    f"{what}: design {row} has level {array[row, link]} for "
                    f"{self.network._describe_link(link)}, whose levels are 0 to "
                    f"{self._top_levels[link]}"
                )
        return np.array(array, np.uint8, order="C")

    def _checked_designs(self, designs: object, what: str) -> Levels:
        """A new (designs, candidates) array of levels that the problem allows."""
        rows = self._levels_in_range(designs, what)
        for link in np.flatnonzero(self.existing).tolist():
            allowed: NDArray[np.bool_] = np.zeros(256, bool)
            allowed[self._catalog.allowed_levels(link)] = True
            for row in np.flatnonzero(~allowed[rows[:, link]]).tolist():
                raise InputError(
                    f"{what}: design {row} has level {rows[row, link]} for "
                    f"{self.network._describe_link(link)}, which exists at level "
                    f"{self.existing[link]} and can only stay or be upgraded"
                )
        return rows

    @cached_property
    def _fingerprint(self) -> str:
        """Changes with anything that could change a result, and so not with the name."""
        import hashlib

        network = self.network
        menus = [(-1, self.link_types), *self.own_types.items()]
        plain = (
            network.nodes,
            network.terminals,
            self.min_reliability,
            self.budget,
            [(k, [(t.reliability, t.unit_cost, t.fixed_cost) for t in menu]) for k, menu in menus],
        )
        digest = hashlib.sha256(ascii(plain).encode())
        for array in (network.ends, self.lengths, self.fixed_costs, self.existing, network.node_p):
            digest.update(b"" if array is None else array.astype("<f8").tobytes())
        return digest.hexdigest()


def checked_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a netopt.Problem, not {shown(problem)}; "
            "netopt.load_problem reads files"
        )
    return problem


def _known(keywords: dict[str, Any]) -> dict[str, Any]:
    arguments = {*Problem._field_names, "terminals", "node_p"}
    for key in keywords.keys() - arguments:
        raise InputError(f"a problem has no argument {key!r}{did_you_mean(key, arguments)}")
    return keywords

"""Hands checked values to the compiled core."""

import itertools
import math
import operator
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from netopt._core.catalog import Catalog
from netopt._core.control import Control
from netopt._core.graph import Graph, graph_from_ends
from netopt._core.population import least_unreliabilities
from netopt.errors import InputError
from netopt.model.checks import Floats, Label, Levels
from netopt.model.goal import Goal
from netopt.model.levels import levels_in_range
from netopt.model.link_type import RATE_FIELDS
from netopt.model.network import (
    LinkP,
    Network,
    NodeP,
    changed,
    node_numbers,
    own_p,
    risk_members,
    risks_among,
    weight_shares,
)
from netopt.model.numbering import NumberedLinks
from netopt.model.problem import Problem, checked_problem, goals_of, has_mean
from netopt.model.served import Wiring, compile_served
from netopt.model.site_limits import port_limits, site_floors
from netopt.model.skeleton import describe_link

# In the core's units of work, and in bytes. Neither may depend on the machine, since floors do.
_UNAVOIDABLE_WORK, _UNAVOIDABLE_MEMORY = 200_000_000, 2**30
_TYPE_ROW = operator.attrgetter("reliability", "unit_cost", "fixed_cost", *RATE_FIELDS)


def _unweighted(network: Network, terminals: Sequence[Label], node_p: Floats | None) -> Graph:
    """A graph whose reliabilities are still to be set."""
    graph = graph_from_ends(len(network.nodes), network.ends)
    mask = None
    if len(terminals) < len(network.nodes):
        mask = np.zeros(len(network.nodes), np.uint8)
        mask[node_numbers(network, terminals)] = 1
    graph.set_nodes(mask, node_p)
    return graph


def compile_with(
    network: Network, p: LinkP | None, terminals: Iterable[Label] | None, node_p: NodeP | None
) -> Graph:
    """With the arguments of `reliability` in place of the network's own; None keeps its own."""
    graph = _unweighted(
        network,
        network.terminals if terminals is None else network._terminals(terminals),
        network.node_p if node_p is None else network._node_p(node_p),
    )
    if type(p) is float and 0 <= p <= 1:
        graph.set_common_p(p)
    else:
        graph.set_p(own_p(network) if p is None else network._link_p(p))
    return graph


class CompiledProblem:
    """A problem as the layers above `model` work with it. `compiled` makes one for each problem."""

    def __init__(self, problem: Problem) -> None:
        self.network = network = problem.network
        self.goal, self.other_goal = goals_of(problem)
        goal = self.goal
        self.whole_goal = self.other_goal if goal.by_mean else goal
        self.has_mean = has_mean(problem)
        self.existing = problem.existing
        self.top_levels = problem._top_levels
        types = list(problem.link_types)
        menus = np.zeros(len(problem.lengths), np.int32)
        for link, menu in problem.own_types.items():
            menus[link] = len(types)
            types += menu
        self._wiring = Wiring.of(network)
        by_site, unset = Wiring.of(network, for_sites=True), np.ones(len(menus))
        is_plain = not (network.sources or network.risks)
        whole = (
            _unweighted(network, network.terminals, network.node_p)
            if is_plain
            else self._wiring.graph(network, unset)
        )
        self.catalog = Catalog(
            whole,
            whole if is_plain else by_site.graph(network, unset),
            np.array([_TYPE_ROW(kind) for kind in types]),
            menus,
            self.top_levels,
            self.existing,
            problem.lengths,
            problem.fixed_costs,
            problem.cost_factors,
            goal.floor,
            goal.most_cost,
        )
        self.site_floors = site_floors(network, problem.min_site_reliability)
        self.ports = (
            None if problem.max_degree is None else port_limits(network, problem.max_degree)
        )
        self.no_single_failure = problem.no_single_failure
        self.has_promises = bool(
            self.site_floors.any()
            or self.no_single_failure
            or self.ports is not None
            or self.other_goal.least_reliability
        )
        self.where_possible = problem.where_possible
        self.is_needed = self._needed_sites()
        # The network's numbers for the risks of the catalog's graph by site.
        self.site_risks = by_site.shared_risks
        if self.has_promises or not is_plain:
            self._tell_catalog()
        # By site, for those whose floors were lowered: the unreliability that cannot be avoided.
        self.relaxed = self.out_of_reach() if self.where_possible else {}
        if self.relaxed:
            sites = list(self.relaxed)
            lowered = self.site_floors[sites] - list(self.relaxed.values())
            self.site_floors[sites] = np.maximum(lowered, 0)
            self.is_needed = self._needed_sites()
            self._tell_catalog()

    @cached_property
    def unavoidable(self) -> tuple[Floats, float]:
        """Unreliabilities that no design is below: of each site, and of all terminals at once."""
        control = Control(math.inf, 1, _UNAVOIDABLE_MEMORY)
        return least_unreliabilities(self.catalog, control, _UNAVOIDABLE_WORK)

    def out_of_reach(self) -> dict[int, float]:
        """The sites that miss their floors with everything built, and their unreliabilities."""
        if not self.site_floors.any():
            return {}
        downs = self.unavoidable[0]
        is_short = downs * (1 - 1e-12) > self._site_goals()[:, 1]
        return {site: downs[site].item() for site in np.flatnonzero(is_short).tolist()}

    def _site_goals(self) -> Floats:
        distinct, positions = np.unique(self.site_floors, return_inverse=True)
        goals: Floats = np.array([Goal.of(floor, None).floor for floor in distinct.tolist()])
        return goals[positions]

    def _needed_sites(self) -> NDArray[np.bool_]:
        """The terminals that no design may leave unconnected."""
        is_terminal: NDArray[np.bool_] = self._wiring.is_terminal[: len(self.network.nodes)] > 0
        whole = self.whole_goal
        if whole.has_budget or whole.least_reliability or self.no_single_failure:
            return is_terminal
        asks_nothing = not (self.site_floors.any() or self.has_mean or self.where_possible)
        return is_terminal & ((self.site_floors > 0) | asks_nothing)

    def _tell_catalog(self) -> None:
        network = self.network
        is_source = np.zeros(len(network.nodes), np.uint8)
        is_source[node_numbers(network, network.sources)] = 1
        held = [sorted(risk_members(network)[number].nodes) for number in self.site_risks]
        self.catalog.set_sites(
            self.is_needed.astype(np.uint8),
            is_source if network.sources else None,
            np.cumsum([0, *map(len, held)], dtype=np.int32),
            np.array([*itertools.chain(*held), 0], np.int32),
        )
        if self.has_mean:
            self.catalog.set_mean(weight_shares(network), self.goal.by_mean, self.other_goal.floor)
        self.catalog.set_promises(
            self._site_goals() if self.site_floors.any() else None,
            self.ports,
            self.no_single_failure,
            self.where_possible,
        )

    def network_with(self, reliabilities: Floats) -> Network:
        """The candidates with these reliabilities, less those that never work."""
        works = np.flatnonzero(reliabilities > 0)
        return changed(
            self.network,
            links=NumberedLinks(self.network.ends[works]),
            p=reliabilities[works],
            risks=risks_among(self.network, works.tolist() if self.network.risks else ()),
        )

    def graph_with(self, reliabilities: Floats) -> Graph:
        network = self.network_with(reliabilities)
        if network.sources or network.risks:
            return compile_served(network)
        return compile_with(network, None, None, None)

    def reliabilities_of(self, levels: Levels) -> Floats:
        reliabilities: Floats = self.catalog.link_values(levels)[1]
        return reliabilities

    def checked_designs(self, designs: object, what: str) -> Levels:
        """A new (designs, candidates) array of levels that the problem allows."""
        rows = levels_in_range(self.network, self.top_levels, designs, what)
        for link in np.flatnonzero(self.existing).tolist():
            allowed: NDArray[np.bool_] = np.zeros(256, bool)
            allowed[self.catalog.allowed_levels(link)] = True
            for row in np.flatnonzero(~allowed[rows[:, link]]).tolist():
                raise InputError(
                    f"{what}: design {row} has level {rows[row, link]} for "
                    f"{describe_link(self.network, link)}, which exists at level "
                    f"{self.existing[link]} and can only stay or be upgraded"
                )
        return rows


def compiled(problem: Problem) -> CompiledProblem:
    """It is kept with the problem, which cannot change, and is left out of its pickle."""
    cache = vars(checked_problem(problem))
    if "_compiled" not in cache:
        cache["_compiled"] = CompiledProblem(problem)
    found: CompiledProblem = cache["_compiled"]
    return found

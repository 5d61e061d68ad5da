"""Hands checked values to the compiled core."""

import operator
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from netopt._core.catalog import Catalog
from netopt._core.graph import Graph, graph_from_ends
from netopt.errors import InputError
from netopt.model.checks import Floats, Label, Levels
from netopt.model.goal import Goal
from netopt.model.levels import levels_in_range
from netopt.model.link_type import RATE_FIELDS
from netopt.model.network import LinkP, Network, NodeP, node_numbers, own_p
from netopt.model.problem import Problem, checked_problem
from netopt.model.skeleton import describe_link

_TYPE_ROW = operator.attrgetter("reliability", "unit_cost", "fixed_cost", *RATE_FIELDS)


def _unweighted(
    network: Network,
    terminals: Sequence[Label],
    node_p: Floats | None,
    only: NDArray[np.bool_] | None = None,
) -> Graph:
    """A graph of all links, or of `only` some, whose reliabilities are still to be set."""
    graph = graph_from_ends(
        len(network.nodes), network.ends if only is None else network.ends[only]
    )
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
    """A problem as the floors above `model` work with it. `compiled` makes one for each problem."""

    def __init__(self, problem: Problem) -> None:
        self.network = network = problem.network
        if (
            problem.sources
            or problem.risks
            or problem.no_single_failure
            or problem.max_degree is not None
        ):
            raise InputError("designs cannot yet have sources, risks or limits on ports")
        self.goal = goal = Goal.of(problem.min_reliability, problem.budget)
        self.existing = problem.existing
        self.top_levels = problem._top_levels
        types = list(problem.link_types)
        menus = np.zeros(len(problem.lengths), np.int32)
        for link, menu in problem.own_types.items():
            menus[link] = len(types)
            types += menu
        self.catalog = Catalog(
            _unweighted(network, network.terminals, network.node_p),
            np.array([_TYPE_ROW(kind) for kind in types]),
            menus,
            self.top_levels,
            self.existing,
            problem.lengths,
            problem.fixed_costs,
            (goal.least_reliability, goal.most_unreliability),
            goal.most_cost,
        )

    def graph_with(self, reliabilities: Floats) -> Graph:
        """The candidates with these reliabilities, less those that never work."""
        works = reliabilities > 0
        graph = _unweighted(self.network, self.network.terminals, self.network.node_p, works)
        graph.set_p(reliabilities[works])
        return graph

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

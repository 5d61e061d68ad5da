"""Hands checked values to the compiled core."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from netopt._core.catalog import Catalog
from netopt._core.graph import Graph, graph_from_ends
from netopt.model.checks import Floats, Label, Levels
from netopt.model.link_type import LinkType
from netopt.model.network import Network


def compile_network(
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
        mask[[network._numbers[terminal] for terminal in terminals]] = 1
    graph.set_nodes(mask, node_p)
    return graph


def compile_design(network: Network, reliabilities: Floats) -> Graph:
    """The candidates with these reliabilities, less those that never work."""
    works = reliabilities > 0
    graph = compile_network(network, network.terminals, network.node_p, works)
    graph.set_p(reliabilities[works])
    return graph


def compile_problem(
    network: Network,
    link_types: Sequence[LinkType],
    own_types: Mapping[int, Sequence[LinkType]],
    top_levels: Levels,
    existing: Levels,
    lengths: Floats,
    fixed_costs: Floats,
    most_unreliability: float,
    most_cost: float,
) -> Catalog:
    types = list(link_types)
    menus = np.zeros(len(lengths), np.int32)
    for link, menu in own_types.items():
        menus[link] = len(types)
        types += menu
    return Catalog(
        compile_network(network, network.terminals, network.node_p),
        np.array([(kind.reliability, kind.unit_cost, kind.fixed_cost) for kind in types]),
        menus,
        top_levels,
        existing,
        lengths,
        fixed_costs,
        most_unreliability,
        most_cost,
    )

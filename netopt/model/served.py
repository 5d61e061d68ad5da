"""Hands the core a network that has sources or risks.

The core knows no sources. They are joined by perfect links to one more node, the root, which is a
terminal. It comes after the network's own nodes, and its links after the network's links.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from netopt._core.graph import Graph, graph_from_ends
from netopt.model.network import Network, node_numbers, own_p, risk_members


def compile_served(network: Network, for_sites: bool = False) -> Graph:
    """`for_sites`, the root is the only terminal."""
    root, rooted = len(network.nodes), bool(network.sources)
    ends, p, node_p = network.ends, own_p(network), network.node_p
    is_terminal = np.zeros(root + rooted, np.uint8)
    if not for_sites:
        is_terminal[node_numbers(network, network.terminals)] = 1
    if rooted:
        feeds = [(root, source) for source in node_numbers(network, network.sources)]
        ends = np.concatenate((ends, np.array(feeds, np.int32)))
        p = np.concatenate((p, np.ones(len(feeds))))
        node_p = None if node_p is None else np.append(node_p, 1.0)
        is_terminal[root] = 1
    graph = graph_from_ends(root + rooted, ends)
    graph.feed_count = len(network.sources)
    graph.set_p(p)
    graph.set_nodes(is_terminal, node_p)
    if network.risks:
        _add_risks(graph, network, ends, is_terminal)
    return graph


def _add_risks(
    graph: Graph, network: Network, ends: NDArray[np.int32], is_terminal: NDArray[np.uint8]
) -> None:
    all_members = risk_members(network)
    links_at: dict[int, list[int]] = {node: [] for _, nodes in all_members for node in nodes}
    for link, pair in enumerate(ends.tolist() if links_at else ()):
        for node in links_at.keys() & pair:
            links_at[node].append(link)
    chances: list[float] = []
    held: list[set[int]] = []
    for risk, (links, nodes) in zip(network.risks, all_members, strict=True):
        # A risk that holds a terminal is a failure by itself, whatever else it holds.
        if terminals := [node for node in nodes if is_terminal[node]]:
            graph.weaken_node(min(terminals), risk.probability)
        elif risk.probability:
            chances.append(risk.probability)
            held.append(links.union(*(links_at[node] for node in nodes)))
    if held:
        positions = np.fromiter(itertools.chain.from_iterable(held), np.int32)
        owners = np.repeat(np.arange(len(held), dtype=np.int32), [len(links) for links in held])
        order = np.argsort(positions, kind="stable")
        graph.set_risks(np.array(chances), positions[order], owners[order])

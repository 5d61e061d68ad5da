"""Hands the core a network that has sources, risks or rates.

The core knows no sources. They are joined by perfect links to one more node, the root, which is a
terminal. It comes after the network's own nodes, and its links after the network's links.
"""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt._core.graph import Graph, graph_from_ends
from netopt.model.checks import Floats
from netopt.model.network import (
    Network,
    link_rates,
    node_numbers,
    node_rates,
    own_p,
    risk_members,
)


class Wiring(NamedTuple):
    """A network as the core sees it, but for the chances of its links."""

    ends: NDArray[np.int32]
    is_terminal: NDArray[np.uint8]
    # By their numbers in the network. A vital risk holds a terminal, and so is a failure by itself,
    # whatever else it holds: it becomes part of that terminal's chance. The others are the graph's
    # risks, in this order.
    vital_risks: dict[int, int]
    shared_risks: list[int]

    @classmethod
    def of(cls, network: Network, for_sites: bool = False) -> "Wiring":
        """`for_sites`, the root is the only terminal."""
        root, ends = len(network.nodes), network.ends
        is_terminal = np.zeros(root + bool(network.sources), np.uint8)
        if not for_sites:
            is_terminal[node_numbers(network, network.terminals)] = 1
        if network.sources:
            feeds = [(root, source) for source in node_numbers(network, network.sources)]
            ends = np.concatenate((ends, np.array(feeds, np.int32)))
            is_terminal[root] = 1
        wiring = cls(ends, is_terminal, {}, [])
        for number, (risk, (_, nodes)) in enumerate(
            zip(network.risks, risk_members(network), strict=True)
        ):
            terminals = [node for node in nodes if is_terminal[node]]
            if risk.probability and terminals:
                wiring.vital_risks[number] = min(terminals)
            elif risk.probability:
                wiring.shared_risks.append(number)
        return wiring

    def graph(self, network: Network, p: Floats) -> Graph:
        graph = graph_from_ends(len(self.is_terminal), self.ends)
        graph.feed_count = len(network.sources)
        graph.set_p(np.concatenate((p, np.ones(len(network.sources)))))
        node_p = network.node_p
        graph.set_nodes(self.is_terminal, None if node_p is None else np.append(node_p, 1.0))
        for number, terminal in self.vital_risks.items():
            graph.weaken_node(terminal, network.risks[number].probability)
        if self.shared_risks:
            self._add_risks(graph, network)
        return graph

    def _add_risks(self, graph: Graph, network: Network) -> None:
        members = [risk_members(network)[number] for number in self.shared_risks]
        links_at: dict[int, list[int]] = {node: [] for _, nodes in members for node in nodes}
        for link, pair in enumerate(self.ends.tolist() if links_at else ()):
            for node in links_at.keys() & pair:
                links_at[node].append(link)
        held = [links.union(*(links_at[node] for node in nodes)) for links, nodes in members]
        positions = np.fromiter(itertools.chain.from_iterable(held), np.int32)
        owners = np.repeat(np.arange(len(held), dtype=np.int32), [len(links) for links in held])
        order = np.argsort(positions, kind="stable")
        chances = [network.risks[number].probability for number in self.shared_risks]
        graph.set_risks(np.array(chances), positions[order], owners[order])

    def failure_rates(self, network: Network) -> Floats | None:
        """By the graph's causes. None unless there are rates, and for all that can fail."""
        of_links = link_rates(network).complete(len(network.ends))
        of_nodes = node_rates(network).complete(len(network.nodes))
        lacks_rate = any(0 < r.probability < 1 and not r.failure_rate for r in network.risks)
        if of_links is None or of_nodes is None or lacks_rate:
            return None
        of_nodes = np.append(of_nodes, [0.0] * bool(network.sources))
        for number, terminal in self.vital_risks.items():
            of_nodes[terminal] += network.risks[number].failure_rate
        of_risks = [network.risks[number].failure_rate for number in self.shared_risks]
        return np.concatenate((of_links, np.zeros(len(network.sources)), of_nodes, of_risks))


def has_rates(network: Network) -> bool:
    return (
        network.failure_rate is not None
        or network.node_failure_rate is not None
        or any(risk.failure_rate for risk in network.risks)
    )


def compile_served(network: Network, for_sites: bool = False) -> Graph:
    wiring = Wiring.of(network, for_sites)
    graph = wiring.graph(network, own_p(network))
    if has_rates(network) and (rates := wiring.failure_rates(network)) is not None:
        graph.set_flows(rates * graph.chances[0])
    return graph

"""The pieces that a network is in even with everything up, and a network less some sites."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt._core.graph import spanning_forest
from netopt.errors import InputError
from netopt.model.checks import Label, shown
from netopt.model.frozen import replaced
from netopt.model.network import (
    Network,
    changed,
    node_numbers,
    node_rates,
    risk_members,
    site_weights,
)
from netopt.model.numbering import NumberedLinks

_MOST_NAMED = 3


class Pieces(NamedTuple):
    """`total` counts those that hold a terminal or a source. `strays` has a terminal of each piece
    that lacks a source or, without sources, of each but the largest; the smallest piece first."""

    total: int
    strays: list[Label]
    has_sources: bool

    def __str__(self) -> str:
        named = ", ".join(map(shown, self.strays[:_MOST_NAMED]))
        more = len(self.strays) - _MOST_NAMED
        sites = named + f" and sites of {more:,} more" * (more > 0)
        goal = "a source" if self.has_sources else "the largest"
        return f"the network is in {self.total:,} pieces, and nothing joins {sites} to {goal}"


def sometimes_up(network: Network) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """By link and by node, whether it ever works. A link needs both its ends for that."""
    links = np.ones(len(network.ends), bool) if network.p is None else network.p > 0
    nodes = np.ones(len(network.nodes), bool) if network.node_p is None else network.node_p > 0
    for risk, held in zip(network.risks, risk_members(network), strict=True):
        if risk.probability == 1:
            links[list(held.links)] = nodes[list(held.nodes)] = False
    return links if nodes.all() else links & nodes[network.ends].all(axis=1), nodes


def unconnected_sites(network: Network) -> NDArray[np.bool_]:
    """By node: the terminals, and others with a weight, that never reach a source."""
    works, is_up = sometimes_up(network)
    piece = spanning_forest(len(network.nodes), network.ends[works])[0]
    sources = [node for node in node_numbers(network, network.sources) if is_up[node]]
    counts = site_weights(network) > 0
    counts[node_numbers(network, network.terminals)] = True
    return counts & ~np.isin(piece, piece[sources])


def among_connected(network: Network) -> Network | None:
    """With only the terminals that ever reach a source; None if none does."""
    if not network.sources:
        return network
    is_apart = unconnected_sites(network)[node_numbers(network, network.terminals)]
    served = tuple(itertools.compress(network.terminals, ~is_apart))
    if not served:
        return None
    return changed(network, terminals=served) if is_apart.any() else network


def pieces_of(network: Network) -> Pieces | None:
    """None where every terminal can reach a source or, without sources, all the others."""
    works = sometimes_up(network)[0]
    ends = network.ends if works.all() else network.ends[works]
    piece = spanning_forest(len(network.nodes), ends)[0]
    if not piece.any():
        return None
    terminals = np.array(node_numbers(network, network.terminals), int)
    fed = piece[node_numbers(network, network.sources)]
    own, firsts, sizes = np.unique(piece[terminals], return_index=True, return_counts=True)
    # Of pieces of one size, the earliest counts as the largest.
    order = np.lexsort((-firsts, sizes))
    strays = order[~np.isin(own[order], fed)] if network.sources else order[:-1]
    if not len(strays):
        return None
    named = [network.nodes[node] for node in terminals[firsts[strays]].tolist()]
    return Pieces(len(np.union1d(own, fed)), named, bool(network.sources))


def without_sites(network: Network, is_gone: NDArray[np.bool_]) -> Network:
    """For sites that have no links."""
    kept = np.flatnonzero(~is_gone)
    nodes = [network.nodes[at] for at in kept.tolist()]
    staying = set(nodes)
    roles = {}
    for role in ("sources", "terminals"):
        roles[role] = tuple(node for node in getattr(network, role) if node in staying)
        if getattr(network, role) and not roles[role]:
            raise InputError(f"none of the {role} is in service")
    risks = [
        replaced(risk, nodes=tuple(node for node in risk.nodes if node in staying))
        for risk in network.risks
    ]
    by_node = {"node_p": node_rates(network).own_p} | {
        key: getattr(network, key)
        for key in ("coordinates", "node_failure_rate", "node_repair_hours", "weights")
    }
    smaller = changed(
        network,
        links=NumberedLinks((np.cumsum(~is_gone) - 1).astype(np.int32)[network.ends]),
        lines=network.lines,
        nodes=nodes,
        sources=roles["sources"],
        terminals=roles["terminals"] or None,
        risks=risks,
        weight_name=network.weight_name,
        node_attributes={
            name: [values[at] for at in kept.tolist()]
            for name, values in network.node_attributes.items()
        },
        **{key: None if values is None else values[kept] for key, values in by_node.items()},
    )
    return replaced(smaller, _names_terminals=network._names_terminals)


def are_junctions(network: Network) -> NDArray[np.bool_]:
    """By node: the relays of a network that has lines, which nobody thinks of as sites."""
    found: NDArray[np.bool_] = (site_weights(network) == 0) & (network.lines is not None)
    found[node_numbers(network, (*network.terminals, *network.sources))] = False
    return found


def without_idle_junctions(network: Network) -> Network:
    is_idle = are_junctions(network)
    is_idle[network.ends] = False
    return without_sites(network, is_idle) if is_idle.any() else network

"""The *unprotected* links of a network, whose cut alone loses a site, joined into *stretches*.

A stretch is a run of such links with nothing between them that any site depends on, so a cut
anywhere along it loses the same sites.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt._core.graph import depth_first
from netopt.model.network import Network, node_numbers, site_weights
from netopt.model.pieces import sometimes_up


class Stretch(NamedTuple):
    """`links` are in order. `beyond` has the places past them, in a depth-first search."""

    links: list[int]
    beyond: range
    weight: float
    # Without sources, the lighter side is the one that counts as lost.
    loses_the_rest: bool


class Stretches:
    """`found` has those that lose most first."""

    def __init__(self, network: Network) -> None:
        count, works = len(network.nodes), np.flatnonzero(sometimes_up(network)[0])
        roots = node_numbers(network, network.sources or network.terminals[:1])
        ends = np.concatenate((network.ends[works], [(count, root) for root in roots]))
        nodes, links, parents, stops, lows = depth_first(count + 1, ends.astype(np.int32), count)
        weights = np.append(site_weights(network), 0)
        is_site = weights > 0
        is_site[node_numbers(network, network.terminals)] = True
        self._nodes, self._is_site = nodes, is_site[nodes]
        sites_before, weight_before = (
            np.concatenate(([0], np.cumsum(own[nodes]))) for own in (is_site, weights)
        )
        places = np.arange(len(nodes))
        sites_beyond = sites_before[stops] - sites_before[:-1]
        is_unprotected = (lows == places) & (parents > 0) & (sites_beyond > 0)

        stretch_at: dict[int, Stretch] = {}
        self.found: list[Stretch] = []
        for place in np.flatnonzero(is_unprotected).tolist():
            parent = int(parents[place])
            if parent not in stretch_at or sites_beyond[parent] > sites_beyond[place]:
                lost = float(weight_before[stops[place]] - weight_before[place])
                rest = np.inf if network.sources else float(weight_before[-1]) - lost
                self.found.append(
                    Stretch([], range(place, stops[place]), min(lost, rest), rest < lost)
                )
                stretch_at[place] = self.found[-1]
            else:
                stretch_at[place] = stretch_at[parent]
            stretch_at[place].links.append(int(works[links[place]]))
        self.found.sort(key=lambda stretch: -stretch.weight)
        self.is_unprotected: NDArray[np.bool_] = np.zeros(len(network.ends), bool)
        self.is_unprotected[works[links[is_unprotected]]] = True

    def lost_to(self, stretch: Stretch) -> list[int]:
        """The numbers of the sites, roughly the nearest first."""
        is_beyond = np.zeros(len(self._nodes), bool)
        is_beyond[stretch.beyond.start : stretch.beyond.stop] = True
        lost: list[int] = self._nodes[
            self._is_site & (is_beyond != stretch.loses_the_rest)
        ].tolist()
        return lost

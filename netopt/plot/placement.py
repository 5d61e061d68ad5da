"""Where a picture or a page puts the sites, and the paths of the links between them."""

import math
from collections import Counter

import numpy as np

from netopt.maps.lines import Lines
from netopt.model.checks import Floats
from netopt.model.network import Network
from netopt.plot.layout import among_neighbours, laid_out

# Of the sites. With fewer coordinates than this, none is used.
_LEAST_PLACED = 0.6


def _paths(points: Floats, ends: list[list[int]]) -> list[Floats]:
    """Parallel links are bowed apart."""
    drawn: Counter[tuple[int, int]] = Counter()
    along = np.linspace(0, 1, 12)[:, None]
    paths = []
    for a, b in map(sorted, ends):
        earlier = drawn[a, b]
        drawn[a, b] += 1
        span = points[b] - points[a]
        bow = 0.4 * ((earlier + 1) // 2) * (-1) ** earlier * np.array([-span[1], span[0]])
        paths.append(
            points[a] + along * span + along * (1 - along) * bow if earlier else points[[a, b]]
        )
    return paths


class Placement:
    """`unplaced` counts the sites without coordinates. Unless `is_placed`, all are laid out."""

    def __init__(self, network: Network) -> None:
        self._network, own = network, network.coordinates
        self.unplaced = len(network.nodes) if own is None else int(np.isnan(own[:, 0]).sum())
        self.is_placed = self.unplaced <= (1 - _LEAST_PLACED) * len(network.nodes)
        if own is None or not self.is_placed:
            self.points = laid_out(len(network.nodes), network.ends)
        else:
            points, known = own.copy(), own[~np.isnan(own[:, 0]), 0]
            # Sites round the Pacific are drawn across the antimeridian, not across the whole map.
            if network.geographic and np.ptp(known % 360) < np.ptp(known) - 1e-9:
                points[:, 0] %= 360
            self.points = among_neighbours(points, network.ends) if self.unplaced else points
        self.paths = _paths(self.points, network.ends.tolist())
        if network.lines and self.is_placed:
            self._follow(network.lines.unwrapped() if network.geographic else network.lines)

    def _follow(self, lines: Lines) -> None:
        """On the globe, a line goes on the same side of the date line as its first site."""
        starts = self.points[self._network.ends[:, 0], 0]
        for link in np.flatnonzero(lines.counts > 2).tolist():
            turns = round((starts[link] - lines[link][0, 0]) / 360) * self._network.geographic
            self.paths[link] = lines[link] + (360 * turns, 0)

    @property
    def aspect(self) -> float:
        """How much longer a unit of y is on the ground than one of x."""
        if not (self.is_placed and self._network.geographic):
            return 1.0
        return 1 / max(math.cos(math.radians(self.points[:, 1].mean())), 0.2)

    def beside_sites(self, routes: Lines) -> Lines:
        """On the same side of the date line."""
        if not self._network.geographic:
            return routes
        routes = routes.unwrapped()
        turns = np.round((self.points[:, 0].mean() - routes.points[routes.starts[:-1], 0]) / 360)
        return Lines(routes.points + np.outer(turns[routes.line_of_point], (360, 0)), routes.counts)

"""What every map shares: where the sites and links go, the sources, the risks and the frame."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from netopt.maps.lines import Lines
from netopt.model.checks import Floats, Label
from netopt.model.network import Network, node_numbers, risk_members
from netopt.model.pieces import are_junctions
from netopt.plot.canvas import add_legend
from netopt.plot.fonts import mend_fonts
from netopt.plot.labels import draw_labels
from netopt.plot.layout import among_neighbours, laid_out

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LABELS = 50
# Of the sites. With fewer coordinates than this, none is used.
_LEAST_PLACED = 0.6
_RISK_COLOUR, _GRAVE_RISK_COLOUR = "#F5EC7A", "#F7B6C2"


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


class Ground:
    """`handles` gathers the legend."""

    def __init__(self, network: Network, ax: Axes) -> None:
        self._network, self._ax = network, ax
        self.handles: dict[str, object] = {}
        own = network.coordinates
        self._unplaced = len(network.nodes) if own is None else int(np.isnan(own[:, 0]).sum())
        self.is_placed = self._unplaced <= (1 - _LEAST_PLACED) * len(network.nodes)
        if own is None or not self.is_placed:
            self.points = laid_out(len(network.nodes), network.ends)
        else:
            points, known = own.copy(), own[~np.isnan(own[:, 0]), 0]
            # Sites round the Pacific are drawn across the antimeridian, not across the whole map.
            if network.geographic and np.ptp(known % 360) < np.ptp(known) - 1e-9:
                points[:, 0] %= 360
            self.points = among_neighbours(points, network.ends) if self._unplaced else points
        sites = max(len(self.points) - int(are_junctions(network).sum()), len(self.points) // 20)
        self.scale = min(1, max(0.25, 6 / math.sqrt(sites)))
        self._paths = _paths(self.points, network.ends.tolist())
        if network.lines and self.is_placed:
            self._follow(network.lines.unwrapped() if network.geographic else network.lines)

    def _follow(self, lines: Lines) -> None:
        """On the globe, a line goes on the same side of the date line as its first site."""
        starts = self.points[self._network.ends[:, 0], 0]
        for link in np.flatnonzero(lines.counts > 2).tolist():
            turns = round((starts[link] - lines[link][0, 0]) / 360) * self._network.geographic
            self._paths[link] = lines[link] + (360 * turns, 0)

    def draw_links(self, links: Iterable[int], title: str, width: float, **style: Any) -> None:
        from matplotlib.collections import LineCollection

        if paths := [self._paths[link] for link in links]:
            lines = LineCollection(paths, linewidths=self.scale * width, **{"zorder": 1} | style)
            self.handles[title] = self._ax.add_collection(lines)

    def draw_routes(self, routes: Lines) -> None:
        """Faintly, and without widening the picture. They are one path, since they may be many."""
        middle = self.points[:, 0].mean()
        if self._network.geographic:
            routes = routes.unwrapped()
            turns = np.round((middle - routes.points[routes.starts[:-1], 0]) / 360)
            routes = Lines(
                routes.points + np.outer(turns[routes.line_of_point], (360, 0)), routes.counts
            )
        x, y = np.insert(routes.points, routes.starts[1:-1], np.nan, axis=0).T
        from matplotlib.lines import Line2D

        faint = Line2D(x, y, color="0.84", linewidth=0.6 * self.scale**0.5, zorder=0.2)
        self.handles["routes not used"] = self._ax.add_artist(faint)

    def draw_sites(self, sites: Any, title: str, size: Any, **style: Any) -> Any:
        x, y = self.points[sites].T
        style.setdefault("zorder", 3)
        dots = self._ax.scatter(x, y, s=size * self.scale**2, **style)
        if title and len(x):
            self.handles[title] = dots
        return dots

    def draw_sources(self) -> None:
        sources = node_numbers(self._network, self._network.sources)
        size = 230 / self.scale**2 * max(self.scale, 0.55)
        self.draw_sites(
            sources,
            "source",
            size,
            marker="*",
            color="black",
            edgecolor="white",
            linewidth=0.6,
            zorder=5,
        )

    def draw_risks(self, numbers: Iterable[int], title: str, is_grave: bool = False) -> None:
        """A band under the links, and a disc under the sites."""
        colour = _GRAVE_RISK_COLOUR if is_grave else _RISK_COLOUR
        members = [risk_members(self._network)[number] for number in numbers]
        links = sorted(set().union(*(held.links for held in members)))
        self.draw_links(links, title, 9, colors=colour, zorder=0.5, capstyle="round")
        if sites := sorted(set().union(*(held.nodes for held in members))):
            self.draw_sites(sites, "" if links else title, 420, color=colour, zorder=0.5)

    def finish(self, title: str, names: Mapping[int, Label], **legend: Any) -> Axes:
        ax, aspect = self._ax, 1.0
        if self.is_placed and self._network.geographic:
            aspect = 1 / max(math.cos(math.radians(self.points[:, 1].mean())), 0.2)
            ax.set(xlabel="longitude", ylabel="latitude")
        draw_labels(ax, names, self.points, self._network.ends, aspect)
        ax.set_aspect(aspect, adjustable="datalim")
        ax.margins(*((0.07, 0.05) if self._network.lines else (0.14, 0.09)))
        ax.spines[["top", "right"]].set_visible(False)
        if not self.is_placed:
            ax.set_axis_off()
        elif self._unplaced:
            title += (
                f"\n{self._unplaced:,} site(s) without coordinates are drawn among their neighbours"
            )
        ax.set_title(title, parse_math=False)
        add_legend(ax, list(self.handles.values()), list(self.handles), **legend)
        return mend_fonts(ax)

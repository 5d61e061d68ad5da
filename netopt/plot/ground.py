"""What every picture of a network shares: its links, sites, sources, risks and frame."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from netopt.maps.lines import Lines
from netopt.model.checks import Label
from netopt.model.network import Network, node_numbers, risk_members
from netopt.model.pieces import are_junctions
from netopt.plot.canvas import add_legend
from netopt.plot.fonts import mend_fonts
from netopt.plot.labels import draw_labels
from netopt.plot.placement import Placement

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LABELS = 50
_RISK_COLOUR, _GRAVE_RISK_COLOUR = "#F5EC7A", "#F7B6C2"


class Ground(Placement):
    """`handles` gathers the legend."""

    def __init__(self, network: Network, ax: Axes) -> None:
        super().__init__(network)
        self._ax = ax
        self.handles: dict[str, object] = {}
        sites = max(len(self.points) - int(are_junctions(network).sum()), len(self.points) // 20)
        self.scale = min(1, max(0.25, 6 / math.sqrt(sites)))

    def draw_links(self, links: Iterable[int], title: str, width: float, **style: Any) -> None:
        from matplotlib.collections import LineCollection

        if paths := [self.paths[link] for link in links]:
            lines = LineCollection(paths, linewidths=self.scale * width, **{"zorder": 1} | style)
            self.handles[title] = self._ax.add_collection(lines)

    def draw_routes(self, routes: Lines) -> None:
        """Faintly, and without widening the picture. They are one path, since they may be many."""
        from matplotlib.lines import Line2D

        routes = self.beside_sites(routes)
        x, y = np.insert(routes.points, routes.starts[1:-1], np.nan, axis=0).T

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
        ax, aspect = self._ax, self.aspect
        if self.is_placed and self._network.geographic:
            ax.set(xlabel="longitude", ylabel="latitude")
        draw_labels(ax, names, self.points, self._network.ends, aspect)
        ax.set_aspect(aspect, adjustable="datalim")
        ax.margins(*((0.07, 0.05) if self._network.lines else (0.14, 0.09)))
        ax.spines[["top", "right"]].set_visible(False)
        if not self.is_placed:
            ax.set_axis_off()
        elif self.unplaced:
            title += (
                f"\n{self.unplaced:,} site(s) without coordinates are drawn among their neighbours"
            )
        ax.set_title(title, parse_math=False)
        add_legend(ax, list(self.handles.values()), list(self.handles), **legend)
        return mend_fonts(ax)

"""A design, drawn on its sites."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from netopt import wording
from netopt.errors import InputError
from netopt.model.checks import Floats, shown
from netopt.model.results import DesignResult
from netopt.plot.canvas import COLOURS, add_legend, axes_or_new
from netopt.plot.labels import draw_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 50
_DASHES = ("solid", (0, (4, 1.5)), (0, (1, 1.2)))


def _places(result: DesignResult) -> tuple[Floats, bool]:
    """Where to draw the sites, and whether those are their own coordinates."""
    network = result.problem.network
    if network.coordinates is not None and not np.isnan(network.coordinates).any():
        points = network.coordinates.copy()
        # Sites round the Pacific are drawn across the antimeridian, not across the whole map.
        if network.geographic and np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1e-9:
            points[:, 0] %= 360
        return points, True
    import networkx as nx

    graph: nx.Graph[int] = nx.empty_graph(len(network.nodes))
    graph.add_edges_from(network.ends[result.levels > 0].tolist())
    # NetworkX needs SciPy for a spring layout of 500 nodes or more.
    layout = (
        nx.spring_layout(graph, seed=1, iterations=300)
        if len(graph) < 500
        else nx.circular_layout(graph)
    )
    return np.array([layout[node] for node in graph]), False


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


def _draw_links(ax: Axes, result: DesignResult, points: Floats, scale: float) -> dict[str, object]:
    from matplotlib.collections import LineCollection

    paths = _paths(points, result.problem.network.ends[result.levels > 0].tolist())
    kinds = {(link.reliability, link.type_name) for link in result.links}
    is_shared = not result.problem.own_types
    menu = sorted(
        {(t.reliability, t.name) for t in result.problem.link_types} if is_shared else kinds
    )
    groups: dict[tuple[int, str], list[Floats]] = {}
    for link, path in zip(result.links, paths, strict=True):
        if link.existing == link.level:
            key = -1, "existing"
        elif len(menu) > len(COLOURS) * len(_DASHES):
            key = 0, "new link"
        else:
            key = (
                menu.index((link.reliability, link.type_name)),
                wording.type_title(link.type_name, link.reliability),
            )
        groups.setdefault(key, []).append(path)
    handles: dict[str, object] = {}
    for (rank, title), group in sorted(groups.items(), key=lambda item: item[0]):
        # Width rises with reliability, so that the types differ in print too.
        lines = LineCollection(
            group,
            colors="0.65" if rank < 0 else COLOURS[rank % len(COLOURS)],
            linewidths=scale * (1.2 + 2.4 * max(rank, 0) / max(len(menu) - 1, 1)),
            linestyles=_DASHES[max(rank, 0) // len(COLOURS)],
            zorder=1,
        )
        handles[f"{title}: {len(group)}"] = ax.add_collection(lines)
    return handles


def design(result: DesignResult, ax: Axes | None = None, *, labels: bool | None = None) -> Axes:
    """Draws a design on its coordinates, or on a layout if some site has none.

    By default sites are named where there are at most 50, and otherwise a few terminals are.
    """
    if not isinstance(result, DesignResult):
        raise InputError(f"design takes a DesignResult, not {shown(result)}")
    ax = axes_or_new(ax)
    network = result.problem.network
    points, is_placed = _places(result)
    scale = min(1, max(0.4, 6 / math.sqrt(len(points))))
    handles = _draw_links(ax, result, points, scale)
    terminals = set(network.terminals)
    is_terminal = np.array([node in terminals for node in network.nodes])
    x, y = points.T
    dots = ax.scatter(x[is_terminal], y[is_terminal], s=36 * scale**2, color="0.1", zorder=3)
    if not is_terminal.all():
        handles["terminal"] = dots
        handles["relay"] = ax.scatter(
            x[~is_terminal],
            y[~is_terminal],
            s=22 * scale**2,
            facecolor="white",
            edgecolor="0.4",
            zorder=2,
        )

    aspect = 1.0
    if is_placed and network.geographic:
        aspect = 1 / max(math.cos(math.radians(points[:, 1].mean())), 0.2)
        ax.set(xlabel="longitude", ylabel="latitude")
    named = is_terminal | (bool(labels) or len(points) <= _MOST_LABELS)
    if labels or (labels is None and named.sum() <= _MOST_LABELS):
        names = {site: network.nodes[site] for site in np.flatnonzero(named).tolist()}
        draw_labels(ax, names, points, network.ends[result.levels > 0], aspect)
    ax.set_aspect(aspect, adjustable="datalim")
    ax.margins(0.09)
    ax.spines[["top", "right"]].set_visible(False)
    if not is_placed:
        ax.set_axis_off()

    name = wording.printable(result.problem.name)
    chance = wording.chance(
        result.reliability, result.unreliability, result.problem.min_reliability
    )
    remarks = wording.inexact_remark(result.exact, result.guaranteed) + (
        "" if result.feasible else ", goal not met"
    )
    figures = f"cost {wording.amount(result.cost)}, reliability {chance}{remarks}"
    title = f"{name}: {figures}" if name else figures
    ax.set_title(title, parse_math=False)
    add_legend(ax, list(handles.values()), list(handles), loc="upper left", bbox_to_anchor=(1, 1))
    return ax

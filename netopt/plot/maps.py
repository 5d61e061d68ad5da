"""A design, drawn on its sites."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from netopt import wording
from netopt.errors import InputError
from netopt.model.checks import shown
from netopt.model.link_type import LinkType
from netopt.model.network import node_numbers, risk_members
from netopt.model.problem import aims_at_mean
from netopt.model.results import DesignResult, aimed_figure, built_types
from netopt.plot.canvas import COLOURS, axes_or_new
from netopt.plot.ground import MOST_LABELS, Ground

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = ("solid", (0, (4, 1.5)), (0, (1, 1.2)))


def _draw_links(ground: Ground, result: DesignResult) -> None:
    problem, types = result.problem, built_types(result)
    usual_length = float(np.median(problem.lengths))

    def rank_of(kind: LinkType) -> tuple[float, str]:
        return kind.reliability_at(usual_length), kind.name

    menu = sorted({*map(rank_of, types if problem.own_types else problem.link_types)})
    groups: dict[tuple[int, str], list[int]] = {}
    for number, (link, kind) in enumerate(zip(result.links, types, strict=True)):
        if link.existing == link.level:
            key = -1, "existing"
        elif len(menu) > len(COLOURS) * len(_DASHES):
            key = 0, "new link"
        else:
            key = menu.index(rank_of(kind)), wording.printable(kind.title)
        groups.setdefault(key, []).append(number)
    for (rank, title), group in sorted(groups.items()):
        # Width rises with reliability, so that the types differ in print too.
        ground.draw_links(
            group,
            f"{title}: {len(group)}",
            1.2 + 2.4 * max(rank, 0) / max(len(menu) - 1, 1),
            colors="0.65" if rank < 0 else COLOURS[rank % len(COLOURS)],
            linestyles=_DASHES[max(rank, 0) // len(COLOURS)],
        )


def design(result: DesignResult, ax: Axes | None = None, *, labels: bool | None = None) -> Axes:
    """Draws a design on its coordinates, or on a layout if many sites have none.

    By default sites are named where there are at most 50, and otherwise a few terminals are.

    >>> import netopt
    >>> design(netopt.optimize(netopt.load_example("five-node"), seed=1)).get_title()[:20]
    'five-node: cost 3,75'
    """
    if not isinstance(result, DesignResult):
        raise InputError(f"design takes a DesignResult, not {shown(result)}")
    network = result.to_network()
    ground = Ground(network, axes_or_new(ax))
    _draw_links(ground, result)
    shared = [
        at for at, held in enumerate(risk_members(network)) if len(held.links) > 1 or held.nodes
    ]
    ground.draw_risks(shared, f"shared risks: {len(shared)}")
    needed = {*network.terminals, *network.sources}
    is_needed = np.array([node in needed for node in network.nodes])
    is_left_out = np.zeros(len(is_needed), bool)
    is_left_out[node_numbers(network, result.unconnected)] = True
    ground.draw_sites(is_needed & ~is_left_out, "terminal" * (not is_needed.all()), 36, color="0.1")
    ground.draw_sites(is_left_out, "unconnected", 36, color="0.1", marker="x")
    size = 8 if network.lines else 22
    ground.draw_sites(~is_needed, "relay", size, facecolor="white", edgecolor="0.4", zorder=2)
    ground.draw_sources()

    named = is_needed | (bool(labels) or (len(is_needed) <= MOST_LABELS and not network.lines))
    named &= bool(labels or (labels is None and named.sum() <= MOST_LABELS))
    name = wording.printable(result.problem.name)
    value, down, exact, guaranteed = aimed_figure(result)
    figure = (
        f"mean downtime {wording.downtime(down)} a year"
        if aims_at_mean(result.problem)
        else f"reliability {wording.chance(value, down, result.problem.min_reliability)}"
    )
    remarks = wording.inexact_remark(exact, guaranteed) + ", goal not met" * (not result.feasible)
    figures = f"cost {wording.amount(result.cost)}, {figure}{remarks}"
    return ground.finish(
        f"{name}: {figures}" if name else figures,
        {site: network.nodes[site] for site in np.flatnonzero(named).tolist()},
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )

"""A design, drawn on its sites."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from netopt import wording
from netopt.analysis.stretches import Stretches
from netopt.errors import InputError
from netopt.model.checks import shown
from netopt.model.link_type import LinkType
from netopt.model.network import node_numbers, risk_members
from netopt.model.pieces import are_junctions
from netopt.model.problem import aims_at_mean, has_mean
from netopt.model.results import (
    DesignResult,
    aimed_figure,
    built_network,
    built_types,
    follows_routes,
)
from netopt.model.skeleton import lines_of
from netopt.plot.canvas import COLOURS, axes_or_new
from netopt.plot.ground import MOST_LABELS, Ground

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNPROTECTED_COLOUR = "#D55E00"
_DASHES = ("solid", (0, (4, 1.5)), (0, (1, 1.2)))


def _by_type(result: DesignResult) -> Iterator[tuple[int, str, list[int], float]]:
    """Each type's rank by reliability, or -1 for what exists; its title, its links and a width."""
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
        yield rank, title, group, 1.2 + 2.4 * max(rank, 0) / max(len(menu) - 1, 1)


def _draw_links(ground: Ground, result: DesignResult) -> None:
    for rank, title, links, width in _by_type(result):
        colour = "0.65" if rank < 0 else COLOURS[rank % len(COLOURS)]
        dashes = _DASHES[max(rank, 0) // len(COLOURS)]
        ground.draw_links(links, f"{title}: {len(links)}", width, colors=colour, linestyles=dashes)


def _draw_trenches(ground: Ground, result: DesignResult) -> None:
    """Protected trenches are bold, and unprotected ones thin, and of another colour where one type
    is all there is."""
    network, groups = result.problem.network, list(_by_type(result))
    unit = " km" if network.km_per_length else ""
    lengths = np.array([link.length for link in result.links]) * (network.km_per_length or 1)
    is_unprotected = Stretches(built_network(result)).is_unprotected
    for rank, title, links, _ in groups:
        for is_bare, word in enumerate(("protected", "unprotected")):
            own = [link for link in links if is_unprotected[link] == is_bare]
            colour = "0.45" if rank < 0 else COLOURS[rank % len(COLOURS)]
            ground.draw_links(
                own,
                f"{title}, " * (len(groups) > 1)
                + f"{word}: {wording.figure(lengths[own].sum())}{unit}",
                (1.3 if is_bare else 3) / ground.scale**0.5,
                colors=_UNPROTECTED_COLOUR if is_bare and len(groups) == 1 else colour,
                capstyle="round",
            )
    ground.draw_routes(lines_of(network))


def _headline(result: DesignResult) -> str:
    problem, miss = result.problem, ", goal not met" * (not result.feasible)
    floor = problem.min_site_reliability
    is_only_goal = not (has_mean(problem) or problem.budget or problem.min_reliability)
    if isinstance(floor, float) and is_only_goal and result.feasible:
        where = " where possible" * bool(result.relaxed)
        return f"each site down at most {wording.downtime(1 - floor)} a year{where}"
    value, down, exact, guaranteed = aimed_figure(result)
    figure = (
        f"mean downtime {wording.downtime(down)} a year"
        if aims_at_mean(problem)
        else f"reliability {wording.chance(value, down, problem.min_reliability)}"
    )
    return figure + wording.inexact_remark(exact, guaranteed) + miss


def design(result: DesignResult, ax: Axes | None = None, *, labels: bool | None = None) -> Axes:
    """Draws a design on its coordinates, or on a layout if many sites have none.

    A design along routes is drawn over them, with its unprotected trenches thin.
    By default sites are named where there are at most 50, and otherwise a few terminals are.

    >>> import netopt
    >>> design(netopt.optimize(netopt.load_example("five-node"), seed=1)).get_title()[:20]
    'five-node: cost 3,75'
    """
    if not isinstance(result, DesignResult):
        raise InputError(f"design takes a DesignResult, not {shown(result)}")
    network = built_network(result)
    ground = Ground(network, axes_or_new(ax))
    (_draw_trenches if follows_routes(result) else _draw_links)(ground, result)
    shared = [
        at for at, held in enumerate(risk_members(network)) if len(held.links) > 1 or held.nodes
    ]
    ground.draw_risks(shared, f"shared risks: {len(shared)}")
    needed = {*network.terminals, *network.sources}
    is_needed = np.array([node in needed for node in network.nodes])
    is_left_out = np.zeros(len(is_needed), bool)
    is_left_out[node_numbers(network, result.unconnected)] = True
    title = "site" if network.lines else "terminal" * (not is_needed.all())
    ground.draw_sites(is_needed & ~is_left_out, title, 36 if not network.lines else 22, color="0.1")
    ground.draw_sites(is_left_out, "unconnected", 36, color="0.1", marker="x")
    is_relay = ~(is_needed | are_junctions(network))
    ground.draw_sites(is_relay, "relay", 22, facecolor="white", edgecolor="0.4", zorder=2)
    ground.draw_sources()

    named = is_needed | (is_relay & (bool(labels) or len(is_needed) <= MOST_LABELS))
    named &= bool(labels or (labels is None and named.sum() <= MOST_LABELS))
    name = wording.printable(result.problem.name)
    figures = f"cost {wording.amount(result.cost)}, {_headline(result)}"
    return ground.finish(
        f"{name}: {figures}" if name else figures,
        {site: network.nodes[site] for site in np.flatnonzero(named).tolist()},
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )

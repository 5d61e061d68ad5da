"""A map of the sites by their downtime, with the weak links marked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from netopt import wording
from netopt.analysis.cuts import CutFinder
from netopt.analysis.resources import make_control
from netopt.errors import InputError
from netopt.model import checks
from netopt.model.cut import Cut, risk_numbers
from netopt.model.network import Network, node_numbers
from netopt.model.rates import MINUTES_A_YEAR
from netopt.model.site_result import SiteResult, worst_first
from netopt.plot.canvas import axes_or_new
from netopt.plot.ground import MOST_LABELS, Ground

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SINGLE_COLOUR, _WEAK_COLOUR = "#D7191C", "#E69F00"
# On a large map, so many of the worst sites are named, each this share of the map from the last.
_WORST_NAMED, _NAMES_APART = 8, 0.06
# Below the worst site by more than this factor, all get the lightest colour.
_COLOUR_RANGE = 1e4


def sites(
    result: SiteResult, ax: Axes | None = None, *, top: int = 20, labels: bool | None = None
) -> Axes:
    """Draws each site by its downtime, and marks the single points of failure and the `top` cuts.

    By default sites are named where there are at most 50, and otherwise a few of the worst are.

    >>> import netopt
    >>> chain = netopt.site_reliability([("hub", "a"), ("a", "b")], 0.999, sources=["hub"])
    >>> sites(chain).get_title()
    'The worst site is b, down for 17.5 hours a year'
    """
    if not isinstance(result, SiteResult):
        raise InputError(f"sites takes the result of site_reliability, not {checks.shown(result)}")
    finder = CutFinder(result.network, make_control(None, 1, None))
    cuts = [*finder.likeliest(checks.whole_number(top, "top", least=1)), *finder.single_points()]
    return draw_weak_points(result.network, result, cuts, axes_or_new(ax), labels)


def _mark_cuts(ground: Ground, network: Network, cuts: Sequence[Cut]) -> None:
    singles, others = ([cut for cut in cuts if (cut.size == 1) == alone] for alone in (True, False))
    ground.draw_links(range(len(network.ends)), "link", 1.3, colors="0.7")
    for some, title, colour, width in (
        (others, "in a likely cut", _WEAK_COLOUR, 2.6 / ground.scale**0.7),
        (singles, "single point of failure", _SINGLE_COLOUR, 3),
    ):
        ground.draw_links(
            sorted({link for cut in some for link in cut.links}),
            title,
            width,
            colors=colour,
            zorder=2,
        )
        nodes = node_numbers(network, dict.fromkeys(node for cut in some for node in cut.nodes))
        # Where every site can fail, a ring round each would say nothing.
        if len(nodes) < len(network.terminals):
            ground.draw_sites(
                nodes,
                f"site: {title}",
                260,
                facecolor="none",
                edgecolor=colour,
                linewidth=1.6 * ground.scale,
            )
    alone, beside = (
        {at for cut in some for at in risk_numbers(cut, network)} for some in (singles, others)
    )
    ground.draw_risks(sorted(beside), "risk in a likely cut", is_grave=False)
    ground.draw_risks(sorted(alone), "risk that cuts a site off alone", is_grave=True)


def _colour_sites(ground: Ground, result: SiteResult, ax: Axes) -> None:
    from matplotlib import colormaps, colors, ticker

    # The worst are the largest, and lie on top. Relays have no downtime that matters.
    order = worst_first(result)[::-1]
    minutes = result.unreliability[order] * MINUTES_A_YEAR
    most = minutes.max() or 1
    least = min(max(minutes[minutes > 0].min(initial=most), most / _COLOUR_RANGE), most / 2)
    scale = colors.LogNorm(least, most)
    shown = np.maximum(minutes, least)
    shades = colors.ListedColormap(colormaps["YlGnBu"](np.linspace(0.12, 1, 200)))
    growth = np.asarray(scale(shown)) ** (2 if len(order) <= MOST_LABELS else 6)
    dots = ground.draw_sites(
        order,
        "",
        70 + 70 * growth / ground.scale,
        c=shown,
        norm=scale,
        cmap=shades,
        edgecolor="0.3",
        linewidth=0.6 * ground.scale**2,
    )
    is_cut_short = (minutes[minutes > 0] < least).any()
    bar = ax.figure.colorbar(dots, ax=ax, shrink=0.7, extend="min" if is_cut_short else "neither")
    bar.set_label("minutes down a year" + wording.inexact_remark(result.exact, result.guaranteed))
    steps = (1,) if most > 300 * least else (1, 2, 5) if most > 8 * least else range(1, 10)
    bar.set_ticks(ticker.LogLocator(subs=tuple(steps)))
    bar.formatter = ticker.FuncFormatter(lambda value, _: wording.figure(value))
    bar.minorticks_off()


def _few_of(ground: Ground, candidates: Sequence[int]) -> list[int]:
    apart, chosen = _NAMES_APART * np.ptp(ground.points, axis=0).max(), list(candidates[:1])
    for site in candidates[1 : 5 * _WORST_NAMED]:
        if np.hypot(*(ground.points[chosen] - ground.points[site]).T).min() > apart:
            chosen.append(site)
    return chosen[:_WORST_NAMED]


def draw_weak_points(
    network: Network,
    result: SiteResult | None,
    cuts: Sequence[Cut],
    ax: Axes,
    labels: bool | None = None,
) -> Axes:
    ground, sites = Ground(network, ax), list(range(len(network.nodes)))
    if network.lines:
        # A map's junctions go by their coordinates, which the axes show already.
        sites = sorted(node_numbers(network, {*network.terminals, *network.sources}))
    _mark_cuts(ground, network, cuts)
    if result:
        _colour_sites(ground, result, ax)
        notable = worst_first(result)
        down = wording.downtime(result.unreliability[notable[0]])
        about = "about " * (not result.exact)
        title = f"The worst site is {result.nodes[notable[0]]}, down for {about}{down} a year"
    else:
        ground.draw_sites(sites, "", 30, color="0.2", linewidth=0)
        notable = [int(network.ends[link, 1]) for cut in cuts for link in cut.links[:1]]
        title = "The likeliest cuts"
    ground.draw_sources()
    named: Sequence[int] = sites
    if labels is not None and not labels:
        named = []
    elif labels is None and len(named) > MOST_LABELS:
        named = _few_of(ground, notable)
    return ground.finish(
        wording.printable(
            f"{network.name}: {title[0].lower()}{title[1:]}" if network.name else title
        ),
        {site: network.nodes[site] for site in named},
        loc="upper center",
        bbox_to_anchor=(0.5, -0.1 if ground.is_placed else 0),
        ncols=3,
    )

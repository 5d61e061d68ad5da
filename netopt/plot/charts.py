"""Convergence, the cost/reliability front, and the importance of parts."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from netopt import wording
from netopt.analysis.ranking import RankedPart, ranked_parts
from netopt.errors import InputError
from netopt.model import checks
from netopt.model.checks import Floats, Label
from netopt.model.network import LinkP, NetworkLike, NodeP, as_network, overridden
from netopt.model.problem import aims_at_mean
from netopt.model.rates import MINUTES_A_YEAR
from netopt.model.results import DesignResult, aimed_figure, built_network
from netopt.model.risk import Risk
from netopt.plot.canvas import COLOURS, add_legend, axes_or_new
from netopt.plot.fonts import mend_fonts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = ("link", "site", "risk")
_PLAIN_RANGE = 20
_DOWNTIMES = {
    **{10.0**power / 60: f"{10.0**power:g} s" for power in range(-4, 2)},
    1: "1 min",
    10: "10 min",
    60: "1 hour",
    360: "6 hours",
    1440: "1 day",
    10080: "1 week",
    MINUTES_A_YEAR / 12: "1 month",
    MINUTES_A_YEAR: "all year",
}
Results = DesignResult | Iterable[DesignResult]


def _listed(results: Any) -> list[DesignResult]:
    found = list(results) if np.iterable(results) else [results]
    if not found or not all(isinstance(result, DesignResult) for result in found):
        raise InputError(f"one or more results are needed, not {checks.shown(results)}")
    return found


def _tidy(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)


def _progress(results: list[DesignResult], x: str, objective: str) -> tuple[Floats, Floats]:
    """Every x at which some run has a record, and each run's best there; NaN before its first."""
    records = [
        np.array(
            [(getattr(g, x), getattr(g, objective)) for g in result.history if g.feasible]
        ).reshape(-1, 2)
        for result in results
    ]
    steps = np.unique(np.concatenate([record[:, 0] for record in records]))
    rows = [
        np.append(math.nan, record[:, 1])[np.searchsorted(record[:, 0], steps, side="right")]
        for record in records
    ]
    return steps, np.array(rows)


def convergence(
    results: Results | Mapping[str, Results], ax: Axes | None = None, *, x: str = "evaluations"
) -> Axes:
    """Draws the best feasible cost so far: the mean of each group of runs, and their range.

    Runs are grouped by method, or by a mapping's keys. `x` is "evaluations" or "generation". A
    group's curve starts once all of its runs have a feasible design.

    >>> import netopt
    >>> convergence(netopt.optimize(netopt.load_example("five-node"), seed=1)).get_ylabel()
    'best cost'
    """
    checks.one_of(x, "x", ("evaluations", "generation"))
    groups: dict[str, list[DesignResult]] = {}
    if isinstance(results, Mapping):
        groups = {label: _listed(group) for label, group in results.items()}
    else:
        for result in _listed(results):
            groups.setdefault(result.method, []).append(result)
    runs = _listed([run for group in groups.values() for run in group])
    objective = "cost" if runs[0].problem.budget is None else "unreliability"

    ax = axes_or_new(ax)
    handles, labels = [], []
    for (label, group), colour in zip(groups.items(), itertools.cycle(COLOURS)):
        steps, values = _progress(group, x, objective)
        handles += ax.step(steps, values.mean(axis=0), where="post", color=colour, linewidth=2)
        ax.fill_between(
            steps,
            values.min(axis=0),
            values.max(axis=0),
            step="post",
            color=colour,
            alpha=0.15,
            linewidth=0,
        )
        remark = f", mean of {len(group)} runs" if len(group) > 1 else ""
        if not all(run.feasible for run in group):
            remark = f": {sum(not run.feasible for run in group)} of {len(group)} found no design"
        labels.append(wording.printable(label) + remark)
    has_curve = any(run.feasible and run.history for run in runs)
    ax.set(xlabel="designs tried" if x == "evaluations" else x, ylabel=f"best {objective}")
    ax.set_xscale("log" if x == "evaluations" and has_curve else "linear")
    if objective == "unreliability" and any(aimed_figure(run).unreliability > 0 for run in runs):
        ax.set_yscale("log")
    _tidy(ax)
    add_legend(ax, handles, labels)
    return mend_fonts(ax)


def _draw_downtimes(results: list[DesignResult], ax: Axes) -> None:
    figures = [aimed_figure(result) for result in results]
    costs = np.array([result.cost for result in results])
    down = np.array([figure.unreliability for figure in figures])
    # A design that cannot fail has no place on the scale, and goes one step below the rest.
    none = down[down > 0].min(initial=1) / 10
    minutes = np.where(down > 0, down, none) * MINUTES_A_YEAR
    ax.step(costs, minutes, where="post", color=COLOURS[0], linewidth=1.2)
    is_partial = np.array([bool(result.unconnected) for result in results])
    faces = np.array([COLOURS[0] if figure.exact else "white" for figure in figures])
    kinds = {"some sites unconnected": (is_partial, "^"), "all connected": (~is_partial, "o")}
    handles = {
        label: ax.scatter(
            costs[own],
            minutes[own],
            marker=marker,
            facecolor=faces[own],
            edgecolor=COLOURS[0],
            zorder=3,
        )
        for label, (own, marker) in kinds.items()
        if own.any()
    }
    ax.set_yscale("log")
    if minutes.max() > _PLAIN_RANGE * minutes.min():
        ticks = {
            at: text
            for at, text in _DOWNTIMES.items()
            if minutes.min() / 3 < at < 3 * minutes.max()
        }
        ticks |= {} if down.all() else {none * MINUTES_A_YEAR: "none"}
        if len(ticks) > 1:
            ax.set_yticks(list(ticks), list(ticks.values()))
            ax.minorticks_off()
    else:
        ax.set_yscale("linear")
        ax.yaxis.set_major_formatter(lambda value, _: wording.duration(60 * value))
    ax.set_ylabel("mean downtime a year")
    if is_partial.any():
        add_legend(ax, list(handles.values()), list(handles))


def pareto(front: Results, ax: Axes | None = None) -> Axes:
    """Draws cost against reliability on a scale of nines or, for the mean, against downtime.

    Estimates are drawn hollow.

    >>> import netopt
    >>> pareto(netopt.pareto(netopt.load_example("five-node"), points=3, seed=1)).get_xlabel()
    'cost'
    """
    results = sorted(_listed(front), key=lambda result: result.cost)
    ax = axes_or_new(ax)
    (_draw_downtimes if aims_at_mean(results[0].problem) else _draw_nines)(results, ax)
    ax.xaxis.set_major_formatter(lambda value, _: wording.amount(value))
    ax.locator_params(axis="x", nbins=6)
    ax.set_xlabel("cost")
    ax.set_title(wording.printable(results[0].problem.name), parse_math=False)
    _tidy(ax)
    return mend_fonts(ax)


def _draw_nines(results: list[DesignResult], ax: Axes) -> None:
    costs = np.array([result.cost for result in results])
    down = np.array([result.unreliability for result in results])
    is_perfect = down == 0
    nines = -np.log10(np.where(is_perfect, 1, down))
    # A design that cannot fail has no place on the scale, and goes one step above the rest.
    nines[is_perfect] = top = math.ceil(nines.max()) + 1
    ax.step(costs, nines, where="post", color=COLOURS[0], linewidth=1.2)
    faces = [COLOURS[0] if result.exact else "white" for result in results]
    ax.scatter(costs, nines, facecolor=faces, edgecolor=COLOURS[0], zorder=3)

    stride = math.ceil(top / 9)
    ticks = {
        float(n): f"{1 - 10.0**-n:.{n}f}" if n < 9 else f"1 - 1e-{n}" for n in range(0, top, stride)
    }
    if top <= 6:
        ticks |= {n + math.log10(2): f"{1 - 0.5 * 10.0**-n:.{n + 1}f}" for n in range(top - 1)}
    if is_perfect.any():
        ticks[top] = "1"
    near = {
        at: text
        for at, text in sorted(ticks.items())
        if nines.min() - 0.7 <= at <= nines.max() + 0.7
    }
    ax.set_yticks(list(near), list(near.values()))
    ax.set_ylabel("reliability")


def importance(
    network: NetworkLike | DesignResult,
    p: LinkP | None = None,
    ax: Axes | None = None,
    *,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    top: int = 20,
    sources: Iterable[Label] | None = None,
    risks: Iterable[Risk] | None = None,
) -> Axes:
    """Draws the `top` links, sites and risks of a network or a design, by what making each perfect
    would gain.

    >>> importance([("a", "b"), ("b", "c")], [0.9, 0.99]).get_yticklabels()[0].get_text()
    'a - b'
    """
    model = built_network(network) if isinstance(network, DesignResult) else as_network(network)
    ranking = ranked_parts(overridden(model, p, terminals, node_p, sources, risks))
    return draw_ranking(ranking, axes_or_new(ax), checks.whole_number(top, "top", least=1))


def draw_ranking(ranking: list[RankedPart], ax: Axes, top: int) -> Axes:
    """The scale is logarithmic where the lower bars would not show on a plain one."""
    shown = ranking[:top]
    gains = np.array([part.gain for part in shown])
    names = [
        " - ".join(wording.printable(end)[:24] for end in (part.source, part.target))
        if part.kind == "link"
        else wording.printable(part.title)[:50]
        for part in shown
    ]
    colours = [COLOURS[_KINDS.index(part.kind)] for part in shown]
    bars = ax.barh(range(len(shown)), gains, color=colours)
    least, most = gains[gains > 0].min(initial=math.inf), gains.max(initial=0)
    if is_logarithmic := bool(most > _PLAIN_RANGE * least):
        ax.set_xscale("log")
        ax.set_xlim(least / (most / least) ** 0.12 / 2, most * (most / least) ** 0.12 * 1.5)
    else:
        ax.margins(x=0.12)
        ax.locator_params(axis="x", nbins=6)
    for row, gain in enumerate(gains.tolist()):
        place = max(gain, ax.get_xlim()[0]), row
        ax.annotate(f"{gain:.2g}", place, (3, 0), textcoords="offset points", va="center", size=8)
    ax.set_yticks(range(len(shown)), names, parse_math=False)
    ax.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    noun = "link" if all(part.kind == "link" for part in ranking) else "part"
    ax.set_xlabel(
        f"gain in reliability if the {noun} never failed" + " (log scale)" * is_logarithmic
    )
    ax.set_title(f"{noun.title()}s most worth improving ({len(shown)} of {len(ranking)})")
    if len(by_kind := {part.kind: bar for part, bar in zip(shown, bars, strict=True)}) > 1:
        add_legend(
            ax, list(by_kind.values()), list(by_kind), loc="upper left", bbox_to_anchor=(1, 1)
        )
    _tidy(ax)
    ax.grid(visible=False, axis="y")
    return mend_fonts(ax)

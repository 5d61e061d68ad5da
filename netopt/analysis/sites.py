"""The reliability of every site, in one computation."""

import contextlib
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netopt._core.control import Control
from netopt._core.elimination import LEAST_THRESHOLD, sites_by_frontier
from netopt._core.graph import Graph
from netopt._core.sampling import SiteCounts
from netopt.analysis.bounds import effort_for, rel_error_for
from netopt.analysis.estimate import (
    DEFAULT_REL_ERROR,
    Precision,
    checked_precision,
    draw_until,
    sample_limits,
)
from netopt.analysis.inputs import refuse_samples, refuse_unable_engine
from netopt.analysis.intervals import binomial_interval
from netopt.analysis.narrowing import Aim, ExactRun, Run, narrow
from netopt.analysis.outages import sampled_site_outages
from netopt.analysis.resources import checked_seed, make_control, thread_count
from netopt.analysis.signals import interruptible
from netopt.errors import InputError, LimitError, OutOfTimeError
from netopt.model import checks
from netopt.model.checks import Floats, Label
from netopt.model.network import LinkP, NetworkLike, NodeP, as_network, overridden, site_weights
from netopt.model.risk import Risk
from netopt.model.served import compile_served
from netopt.model.site_result import SiteResult

_ENGINES = ("frontier", "elimination")
METHODS = ("auto", "exact", *_ENGINES, "bounds", "monte-carlo")
# Bounds are nearly always quicker, so an exact answer must be cheap to be worth it.
_AUTO_EXACT_WORK = 1e8
# The frontier's estimate is of every state that could occur, and elimination's leaves out the pass
# for the sites. At equal times, the first is about this many times the second.
_FRONTIER_LEEWAY = 20
# Where elimination takes less for each link, the frontier's planning would not pay.
_QUICK_WORK_PER_LINK = 20_000
# It keeps about a byte for each unit of work, so more would not fit in any memory.
_MOST_FRONTIER_WORK = 3e10
_AUTO_EFFORT = 3e10
_USUAL_REL_ERROR = 1e-3
# Half a minute a year. A site below this is held to the same absolute error as one at this.
_NEGLIGIBLE = 1e-6
# Of the time limit.
_SHARE_BEFORE_OUTAGES = 0.8


class _Figures(NamedTuple):
    """By site. `low` and `high` bound the unreliability."""

    value: Floats
    unreliability: Floats
    low: Floats
    high: Floats
    method: str
    samples: int = 0
    outages: Floats | None = None

    @property
    def relative_error(self) -> float:
        widths = self.high - self.low
        if not widths.any():
            return 0.0
        scales = _scales(self.unreliability)
        return (
            float((widths / scales).max()) / (2 if self.samples else 1)
            if scales.all()
            else math.inf
        )


def _scales(unreliability: Floats) -> Floats:
    """What each site's error is measured against."""
    return np.maximum(unreliability, min(_NEGLIGIBLE, unreliability.max()))


@interruptible
def site_reliability(
    network: NetworkLike,
    p: LinkP | None = None,
    *,
    sources: Iterable[Label] | None = None,
    weights: NodeP | None = None,
    node_p: NodeP | None = None,
    risks: Iterable[Risk] | None = None,
    method: str = "auto",
    samples: int | None = None,
    rel_error: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    max_memory: float | None = None,
) -> SiteResult:
    """For every site at once, the chance that it is up and reaches a source that is up.

    weights:    for the mean, such as customers: a mapping, one for each node, or an attribute's
                name. By default the network's own, or else a terminal counts 1, and a source or
                a relay 0.
    method:     "exact", "bounds", "monte-carlo", or "auto", which takes the first of these that is
                quick enough. "frontier" and "elimination" are the two exact engines.
    rel_error:  of each site's unreliability, or of 1e-6 for the sites below that. Bounds aim at
                0.1% by default, and samples at 1% for a few seconds.

    The other arguments are those of `reliability`.

    >>> site_reliability([("hub", "a"), ("a", "b")], 0.5, sources=["hub"]).value.tolist()
    [1.0, 0.5, 0.25]
    """
    checks.one_of(method, "method", METHODS)
    control = make_control(time_limit, thread_count(threads), max_memory)
    precision, seed = checked_precision(samples, rel_error), checked_seed(seed)
    refuse_samples(method, precision)
    model = overridden(as_network(network), p, None, node_p, sources, risks, weights)
    if not model.sources:
        raise InputError("site_reliability needs sources: the sites that the others must reach")
    graph = compile_served(model, for_sites=True)
    may_sample_outages = graph.has_flows and method in ("auto", "monte-carlo")
    own_control = control.portion(_SHARE_BEFORE_OUTAGES) if may_sample_outages else control
    figures = _solve(graph, own_control, method, precision, seed)
    outages = figures.outages
    if graph.has_flows and figures.samples:
        outages = sampled_site_outages(graph, control, seed, figures.unreliability, figures.samples)
    return SiteResult(
        network=model,
        outages_a_year=outages,
        nodes=model.nodes,
        value=figures.value,
        unreliability=figures.unreliability,
        unreliability_low=figures.low,
        unreliability_high=figures.high,
        weights=site_weights(model),
        exact=figures.method in _ENGINES,
        guaranteed=not figures.samples,
        method=figures.method,
        samples=figures.samples,
        seed=seed if figures.samples else None,
    )


def _solve(
    graph: Graph, control: Control, method: str, precision: Precision, seed: int
) -> _Figures:
    if method in ("exact", *_ENGINES):
        return _exactly(graph, control, method, math.inf)
    rel_error = precision.rel_error
    if method == "monte-carlo":
        figures = _sampled(graph, control, precision, seed)
    elif method == "bounds":
        aim = rel_error_for(rel_error, control, _USUAL_REL_ERROR)
        figures = _bounded(graph, control, aim, 0, effort_for(rel_error, control))
    else:
        figures = _automatically(graph, control, precision, seed)
    is_open_ended = precision.samples is None and control.seconds_left == math.inf
    if rel_error and is_open_ended and figures.relative_error > rel_error:
        raise LimitError(
            f"rel_error {rel_error:g} is out of reach: {figures.method} came to "
            f"{figures.relative_error:.2g} for the worst site; give samples or time_limit"
        )
    return figures


def _automatically(graph: Graph, control: Control, precision: Precision, seed: int) -> _Figures:
    with contextlib.suppress(LimitError):
        return _exactly(graph, control.portion(0.4), "exact", _AUTO_EXACT_WORK)
    found, needed = [], precision.rel_error or DEFAULT_REL_ERROR
    if precision.samples is None:
        with contextlib.suppress(LimitError):
            aim = precision.rel_error or _USUAL_REL_ERROR
            found.append(_bounded(graph, control.portion(0.8), aim, needed, _AUTO_EFFORT))
            if found[0].relative_error <= needed:
                return found[0]
    try:
        found.append(_sampled(graph, control, precision, seed))
    except OutOfTimeError:
        if not found:
            raise
    return min(found, key=lambda figures: float((figures.high - figures.low).sum()))


def _from_run(graph: Graph, values: Floats, lost: float, rounding: float) -> _Figures:
    unserved, served, rise, fall = values[:, : graph.node_count - 1]
    outages = np.maximum(np.where(unserved < 0.5, rise, -fall), 0) if graph.has_flows else None
    value = np.where(unserved < 0.5, 1 - unserved, served)
    if lost == 0:
        unserved = np.where(unserved < 0.5, unserved, 1 - served)
        return _Figures(value, unserved, unserved, unserved, "elimination", outages=outages)
    high = np.minimum(1, (unserved + lost) * (1 + rounding))
    value = np.where(unserved < 0.5, value, np.minimum(served + lost, 1 - unserved))
    return _Figures(value, unserved, unserved * (1 - rounding), high, "bounds", outages=outages)


def _by_frontier(graph: Graph, control: Control, most_work: float) -> _Figures | None:
    values = sites_by_frontier(graph, control, min(most_work, _MOST_FRONTIER_WORK))
    return None if values is None else _from_run(graph, values, 0, 0)._replace(method="frontier")


def _exactly(graph: Graph, control: Control, method: str, work_limit: float) -> _Figures:
    refuse_unable_engine(graph, method)
    if method == "frontier":
        if found := _by_frontier(graph, control, work_limit):
            return found
        raise LimitError("the network is too wide for method 'frontier', or for max_memory")
    run = ExactRun(graph, control, "sites", work_limit)
    is_slow = run.expected_work > _QUICK_WORK_PER_LINK * graph.link_count
    may_sweep = is_slow and method == "exact" and not graph.has_risks
    most_work = _FRONTIER_LEEWAY * min(run.expected_work, work_limit)
    found = _by_frontier(graph, control, most_work) if may_sweep else None
    return found or _from_run(graph, run.values(LEAST_THRESHOLD), 0, 0)


def _bounded(graph: Graph, control: Control, aim: float, needed: float, effort: float) -> _Figures:
    def least_scale(run: Run) -> float:
        return 0.9 * float(_scales(run.values[0, : graph.node_count - 1]).min())

    def enough(run: Run) -> float:
        return max(aim, run.rounding) * least_scale(run)

    goal = Aim(enough, lambda run: needed * least_scale(run) if needed else math.inf, effort)
    run = narrow(graph, control, "sites", goal)
    return _from_run(graph, run.values, run.lost, run.rounding)


def _counted(sampler: SiteCounts) -> _Figures:
    samples, served = sampler.samples, sampler.served[:-1]
    counts, positions = np.unique(samples - served, return_inverse=True)
    intervals = np.array([binomial_interval(count, samples) for count in counts.tolist()])
    low, high = intervals[positions].T
    return _Figures(
        served / samples, (samples - served) / samples, low, high, "monte-carlo", samples
    )


def _sampled(graph: Graph, control: Control, precision: Precision, seed: int) -> _Figures:
    sampler = SiteCounts(graph, control, seed)

    def read() -> tuple[_Figures, float]:
        figures = _counted(sampler)
        return figures, figures.relative_error

    limits = sample_limits("monte-carlo", graph, precision)
    return draw_until(sampler, limits, read, control.seconds_left == math.inf)[0]

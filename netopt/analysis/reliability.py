"""The reliability of one network."""

import contextlib
from collections.abc import Iterable

from netopt._core import exact
from netopt._core.control import Control
from netopt._core.graph import Graph
from netopt.analysis.bounds import USUAL_REL_ERROR, bounded, by_bounds, relative_width
from netopt.analysis.estimate import (
    DEFAULT_REL_ERROR,
    Precision,
    Solved,
    checked_precision,
    estimate,
)
from netopt.analysis.inputs import graph_of, refuse_samples, refuse_unable_engine
from netopt.analysis.outages import add_outages
from netopt.analysis.resources import checked_seed, default_memory, make_control, thread_count
from netopt.analysis.signals import interruptible
from netopt.errors import LimitError, OutOfTimeError
from netopt.model import checks
from netopt.model.checks import Label
from netopt.model.network import LinkP, NetworkLike, NodeP
from netopt.model.results import ReliabilityResult
from netopt.model.risk import Risk

ENGINES = ("backtracking", "frontier", "subsets", "elimination")
SAMPLERS = ("monte-carlo", "rare-event")
METHODS = ("auto", "exact", *ENGINES, "bounds", *SAMPLERS)
# The core counts work in units of roughly a nanosecond.
_AUTO_EXACT_WORK = 1_500_000_000
# Blocks this easy are solved before the rest is bounded.
_EXACT_WORK_BEFORE_BOUNDS = 5_000_000
# In links for each node. A denser graph has no small separators.
_DENSEST_TO_BOUND = 8
# For a network so small, reading the options or asking for the cores can take longer than solving.
_MOST_SMALL_LINKS, _SMALL_WORK = 170, 20_000_000
# Of the time limit.
_SHARE_BEFORE_OUTAGES = 0.6


@interruptible
def reliability(
    network: NetworkLike,
    p: LinkP | None = None,
    *,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    sources: Iterable[Label] | None = None,
    risks: Iterable[Risk] | None = None,
    method: str = "auto",
    samples: int | None = None,
    rel_error: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    max_memory: float | None = None,
) -> ReliabilityResult:
    """The chance that the terminals are up and connected when links and nodes fail.

    network:     pairs of labels, an (m, 2) array, a Network or a NetworkX (Multi)Graph.
    p:           the chance that a link works: a number, one for each link, or an attribute's name.
    terminals:   the nodes that must stay connected; by default all but the sources.
    node_p:      the chance that a node is up: a number, a mapping, one for each node, or an
                 attribute's name.
    sources:     with these, each terminal need only reach some source that is up.
    risks:       causes that take several links or nodes down together.
    method:      "auto" is exact where a few seconds suffice; otherwise it gives certain bounds, or
                 samples where that is more precise. "exact" and the engines "backtracking",
                 "frontier", "subsets" and "elimination" are exact or raise LimitError. "bounds"
                 gives an interval that is certain. "monte-carlo" and "rare-event" sample.
    samples, rel_error:  sampling ends at this count, or once the interval is within this share of
                 the unreliability. With neither, samples aim at 1% and bounds at a millionth, for
                 a few seconds.
    time_limit:  seconds. Bounds and samples then return what they have, and an exact method raises
                 LimitError.
    max_memory:  bytes; by default 2 GiB, or half of the machine's if less.

    Where every part that can fail has a rate, the result also counts the outages a year.

    >>> reliability([("a", "b"), ("b", "c"), ("c", "a")], 0.5).value
    0.5
    """
    checks.one_of(method, "method", METHODS)
    own_threads = 1 if threads is None else thread_count(threads)
    if (
        method in ("auto", "exact")
        and terminals is node_p is sources is risks is None
        and samples is rel_error is seed is time_limit is max_memory is None
        and (
            found := exact.solve_plain(network, p, _MOST_SMALL_LINKS, _SMALL_WORK, default_memory())
        )
    ):
        return ReliabilityResult(*found)
    control = make_control(time_limit, own_threads, max_memory)
    precision = checked_precision(samples, rel_error)
    if samples is not None:
        refuse_samples(method, precision)
    if seed is not None:
        seed = checked_seed(seed)
    graph = graph_of(network, p, terminals, node_p, sources, risks)
    if threads is None and graph.link_count > _MOST_SMALL_LINKS:
        control = control.portion(1, thread_count(None))
    if not graph.has_flows:
        return solve(graph, control, method, precision, seed, threads)
    share = 1 if method in ("exact", *ENGINES) else _SHARE_BEFORE_OUTAGES
    result = solve(graph, control.portion(share), method, precision, seed, threads)
    # A certain result has no seed to repeat it by, so the outages then take a fixed one.
    return add_outages(result, graph, control.portion(1, thread_count(threads)), result.seed or 0)


def solve(
    graph: Graph,
    control: Control,
    method: str,
    precision: Precision,
    seed: int | None,
    threads: int | None,
    exact_work: int = _AUTO_EXACT_WORK,
) -> ReliabilityResult:
    """Solves what the method allows exactly, and bounds or samples the rest."""
    if method in ("auto", "bounds"):
        work = exact_work if method == "auto" else _EXACT_WORK_BEFORE_BOUNDS
        try:
            up, down, used, rest = exact.solve(graph, control.portion(0.6), "exact", work)
        except OutOfTimeError:
            up, down, used, rest = exact.solve(graph, control, "reductions", 0)
        if rest is None:
            return ReliabilityResult(up, down, used)
        if method == "bounds":
            return by_bounds(rest, control, Solved(up, down), precision.rel_error)
        control = control.portion(1, thread_count(threads))
        return _bound_or_sample(rest, control, precision, seed, Solved(up, down), exact_work / 2)
    if method not in SAMPLERS:
        refuse_unable_engine(graph, method)
        up, down, used, _ = exact.solve(graph, control, method)
        return ReliabilityResult(up, down, method if method in ENGINES else used)
    up, down, rest = 1.0, 0.0, None
    if method == "rare-event" or precision.rel_error:
        up, down, used, rest = exact.solve(graph, control, "reductions", 0)
        if rest is None and down == 0:
            # No relative error could ever be reached.
            return ReliabilityResult(up, down, used)
    if rest is None or method == "monte-carlo":
        up, down, rest = 1.0, 0.0, graph
    control = control.portion(1, thread_count(threads))
    return estimate(rest, control, method, precision, checked_seed(seed), Solved(up, down))


def _bound_or_sample(
    graph: Graph,
    control: Control,
    precision: Precision,
    seed: int | None,
    solved: Solved,
    effort: float,
) -> ReliabilityResult:
    """Whoever asks for a number of samples gets samples."""
    found, needed = [], precision.rel_error or DEFAULT_REL_ERROR
    is_sparse = graph.link_count <= _DENSEST_TO_BOUND * graph.node_count
    if precision.samples is None and is_sparse and effort > 0:
        with contextlib.suppress(LimitError):
            aim = precision.rel_error or USUAL_REL_ERROR
            found.append(bounded(graph, control.portion(0.5), solved, aim, needed, effort))
        if found and (found[0].exact or _is_informative(found[0], needed)):
            return found[0]
    try:
        found.append(estimate(graph, control, "auto", precision, checked_seed(seed), solved))
    except OutOfTimeError:
        if not found:
            raise
    return min(found, key=lambda result: result.unreliability_high - result.unreliability_low)


def _is_informative(result: ReliabilityResult, rel_error: float) -> bool:
    """Of the reliability too, where that is the small one."""
    return relative_width(result) <= rel_error and result.high <= 1.1 * result.low

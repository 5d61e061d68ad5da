"""The reliability of one network, and the importance of its links."""

from collections.abc import Iterable

import numpy as np

from netopt._core import exact
from netopt._core.control import Control
from netopt._core.graph import Graph
from netopt.analysis.estimate import Precision, Solved, estimate
from netopt.analysis.inputs import graph_of, refuse_failing_relays
from netopt.analysis.resources import checked_seed, make_control, thread_count
from netopt.analysis.signals import interruptible
from netopt.errors import InputError, OutOfTimeError
from netopt.model import checks
from netopt.model.checks import Floats, Label
from netopt.model.network import LinkP, NetworkLike, NodeP
from netopt.model.results import ReliabilityResult

ENGINES = ("backtracking", "frontier", "subsets")
METHODS = ("auto", "exact", *ENGINES, "monte-carlo", "rare-event")
# The core counts work in units of roughly a nanosecond.
_AUTO_EXACT_WORK = 1_500_000_000
_USUAL_PRECISION = Precision()


@interruptible
def reliability(
    network: NetworkLike,
    p: LinkP | None = None,
    *,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    method: str = "auto",
    samples: int | None = None,
    rel_error: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    max_memory: float | None = None,
) -> ReliabilityResult:
    """The chance that the terminals are up and connected when links and nodes fail independently.

    network:     pairs of labels, an (m, 2) array, a Network or a NetworkX (Multi)Graph.
    p:           the chance that a link works: a number, one for each link, or an attribute's name.
    terminals:   the nodes that must stay connected; by default all.
    node_p:      the chance that a node is up: a number, a mapping, one for each node, or an
                 attribute's name.
    method:      "auto" is exact where a few seconds suffice, and samples otherwise. "exact" and the
                 engines "backtracking", "frontier" and "subsets" are exact or raise LimitError.
                 "monte-carlo" and "rare-event" sample.
    samples, rel_error:  sampling ends at this count, or once the 95% interval is within this share
                 of the unreliability. With neither, it aims at 1% for a few seconds.
    time_limit:  seconds. Sampling then returns what it has, and an exact method raises LimitError.
    max_memory:  bytes for the exact engines; by default 2 GiB, or half of the machine's if less.
    """
    checks.one_of(method, "method", METHODS)
    # Exact engines use one thread, and asking the system for its cores takes a while.
    control = make_control(time_limit, 1 if threads is None else thread_count(threads), max_memory)
    precision = (
        _USUAL_PRECISION
        if samples is None and rel_error is None
        else _checked_precision(samples, rel_error)
    )
    if seed is not None:
        seed = checked_seed(seed)
    graph = graph_of(network, p, terminals, node_p)
    return solve(graph, control, method, precision, seed, threads)


def _checked_precision(samples: int | None, rel_error: float | None) -> Precision:
    if rel_error is not None and not checks.positive(rel_error, "rel_error") < 1:
        raise InputError(f"rel_error must be below 1, not {rel_error:g}; 1% is 0.01")
    return Precision(
        None if samples is None else checks.whole_number(samples, "samples", least=1),
        None if rel_error is None else float(rel_error),
    )


def solve(
    graph: Graph,
    control: Control,
    method: str,
    precision: Precision,
    seed: int | None,
    threads: int | None,
    exact_work: int = _AUTO_EXACT_WORK,
) -> ReliabilityResult:
    """Solves what the method allows exactly, and samples the rest."""
    if method == "auto":
        try:
            up, down, used, rest = exact.solve(graph, control.portion(0.6), "exact", exact_work)
        except OutOfTimeError:
            up, down, used, rest = exact.solve(graph, control, "reductions", 0)
        if rest is None:
            return ReliabilityResult(up, down, used)
    elif method in ("monte-carlo", "rare-event"):
        up, down, rest = 1.0, 0.0, None
        if method == "rare-event" or precision.rel_error:
            up, down, used, rest = exact.solve(graph, control, "reductions", 0)
            if rest is None and down == 0:
                # No relative error could ever be reached.
                return ReliabilityResult(up, down, used)
        if rest is None or method == "monte-carlo":
            up, down, rest = 1.0, 0.0, graph
    else:
        if graph.has_failing_relays:
            refuse_failing_relays(method)
        up, down, used, _ = exact.solve(graph, control, method)
        return ReliabilityResult(up, down, method if method in ENGINES else used)
    control = control.portion(1, thread_count(threads))
    return estimate(rest, control, method, precision, checked_seed(seed), Solved(up, down))


@interruptible
def importance(
    network: NetworkLike,
    p: LinkP | None = None,
    *,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    method: str = "exact",
    time_limit: float | None = None,
    max_memory: float | None = None,
) -> Floats:
    """dR/dp for each link, in link order: the chance that the link decides the outcome.

    The values are exact, and take a few times as long as `reliability`, whose arguments these are.
    `method` is "exact", "frontier" or "subsets". Raises LimitError where the network is too hard.
    """
    checks.one_of(method, "method", ("auto", "exact", "frontier", "subsets"))
    control = make_control(time_limit, 1, max_memory)
    graph = graph_of(network, p, terminals, node_p)
    slopes = np.zeros(graph.link_count)
    exact.fill_slopes(graph, control, method, slopes)
    return slopes

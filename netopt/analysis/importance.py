"""How much each link matters."""

import math
from collections.abc import Iterable

import numpy as np

from netopt._core import exact
from netopt._core.control import Control
from netopt._core.graph import Graph
from netopt.analysis.bounds import effort_for, rel_error_for
from netopt.analysis.estimate import checked_precision
from netopt.analysis.inputs import graph_of, refuse_unable_engine
from netopt.analysis.narrowing import Aim, Run, narrow
from netopt.analysis.resources import make_control
from netopt.analysis.signals import interruptible
from netopt.errors import LimitError, warn
from netopt.model import checks
from netopt.model.checks import Label
from netopt.model.link_values import Importance
from netopt.model.network import LinkP, NetworkLike, NodeP
from netopt.model.risk import Risk

_METHODS = ("auto", "exact", "frontier", "subsets", "elimination", "bounds")
_AUTO_EXACT_WORK = 10_000_000_000
_USUAL_REL_ERROR = 1e-3
# A link's two states must both have weight to be followed, so a sure link gets this much doubt.
_LEAST_CHANCE = 1e-9


@interruptible
def importance(
    network: NetworkLike,
    p: LinkP | None = None,
    *,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    sources: Iterable[Label] | None = None,
    risks: Iterable[Risk] | None = None,
    method: str = "exact",
    rel_error: float | None = None,
    time_limit: float | None = None,
    max_memory: float | None = None,
) -> Importance:
    """dR/dp for each link, in link order: the chance that the link decides the outcome.

    The arguments are those of `reliability`. The result is an array that also has `exact`, and
    `error`: how far each value can be from the truth, for certain.

    method:     "exact", "frontier", "subsets" and "elimination" are exact or raise LimitError.
                "bounds" narrows until the errors are within `rel_error` (by default 0.1%) of the
                largest value, or until `time_limit`. "auto" is exact where some seconds suffice,
                and otherwise bounds the values and warns.

    >>> importance([("a", "b"), ("a", "b")], [0.5, 0.75]).tolist()
    [0.25, 0.5]
    """
    checks.one_of(method, "method", _METHODS)
    control = make_control(time_limit, 1, max_memory)
    rel_error = checked_precision(None, rel_error).rel_error
    graph = graph_of(network, p, terminals, node_p, sources, risks)
    link_count = graph.link_count - graph.feed_count
    refuse_unable_engine(graph, method)
    if method != "bounds":
        slopes = np.zeros(graph.link_count)
        try:
            if method == "auto":
                exact.fill_slopes(graph, control.portion(0.7), "exact", slopes, _AUTO_EXACT_WORK)
            else:
                exact.fill_slopes(graph, control, method, slopes)
            return Importance.of(slopes[:link_count])
        except LimitError:
            if method != "auto":
                raise
    found = _bounded(graph, link_count, control, rel_error)
    if method == "auto" and not found.exact:
        warn(f"the links' importances are not exact, but each is within {found.error.max():.2g}")
    return found


def _bounded(
    graph: Graph, link_count: int, control: Control, rel_error: float | None
) -> Importance:
    """A link's slope is a difference of two chances, given that it works and that it does not.

    What was lost of either is at most all that was lost, over the chance of that condition.
    """
    p = graph.p[:link_count]
    eased = np.clip(p, _LEAST_CHANCE, 1 - _LEAST_CHANCE)
    graph.set_p(np.concatenate((eased, graph.p[link_count:])))
    # A slope is linear in each other link's p, with a coefficient of 1 at most.
    from_easing = math.fsum(np.abs(eased - p))
    rarer = np.minimum(eased, 1 - eased)
    rarest = float(rarer[eased == p].min(initial=0.5))
    aim = rel_error_for(rel_error, control, _USUAL_REL_ERROR)

    def enough(run: Run) -> float:
        return 0.9 * aim * rarest * float(run.values[0, :link_count].max(initial=0))

    run = narrow(
        graph, control, "slopes", Aim(enough, lambda _: math.inf, effort_for(rel_error, control))
    )
    slopes = run.values[0, :link_count]
    if run.lost == 0 and from_easing == 0:
        return Importance.of(slopes)
    rounding = run.rounding * (min(run.up, run.down) + run.lost)
    errors = np.minimum(1, (run.lost + 2 * rounding) / rarer + from_easing)
    reached = run.lost / rarest / max(slopes.max(initial=0), 1e-300)
    if reached > (rel_error if rel_error and control.seconds_left == math.inf else 1):
        raise LimitError(
            f"the network is too hard: its links' importances are known only to within "
            f"{min(1, run.lost / rarest):.2g}, and the largest found is {slopes.max(initial=0):.2g}"
        )
    return Importance.of(slopes, errors)

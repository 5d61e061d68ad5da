"""How much each link matters."""

import contextlib
from collections.abc import Iterable

from netopt.analysis.estimate import checked_precision
from netopt.analysis.inputs import graph_of, refuse_unable_engine
from netopt.analysis.resources import make_control
from netopt.analysis.signals import interruptible
from netopt.analysis.slopes import AUTO_EXACT_WORK, bounded_slopes, exact_link_slopes
from netopt.errors import LimitError, warn
from netopt.model import checks
from netopt.model.checks import Label
from netopt.model.link_values import Importance
from netopt.model.network import LinkP, NetworkLike, NodeP
from netopt.model.risk import Risk

_METHODS = ("auto", "exact", "frontier", "subsets", "elimination", "bounds")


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
    own_links = slice(graph.link_count - graph.feed_count)
    refuse_unable_engine(graph, method)
    if method == "auto":
        with contextlib.suppress(LimitError):
            slopes = exact_link_slopes(graph, control.portion(0.7), "exact", AUTO_EXACT_WORK)
            return Importance.of(slopes[own_links])
    elif method != "bounds":
        return Importance.of(exact_link_slopes(graph, control, method)[own_links])
    found = Importance.of(*bounded_slopes(graph, own_links, control, rel_error))
    if method == "auto" and not found.exact:
        warn(f"the links' importances are not exact, but each is within {found.error.max():.2g}")
    return found

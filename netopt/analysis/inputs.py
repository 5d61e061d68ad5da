"""From a user's network and probabilities to a graph for the core."""

from collections.abc import Iterable
from typing import Any

from netopt._core.graph import Graph, graph_from_pairs
from netopt.analysis.estimate import Precision
from netopt.errors import InputError
from netopt.model import checks
from netopt.model.checks import MAX_LINKS, MAX_NODES, Label
from netopt.model.compiled import compile_with
from netopt.model.interchange import is_networkx
from netopt.model.network import LinkP, NetworkLike, NodeP, as_network, overridden
from netopt.model.risk import Risk
from netopt.model.served import compile_served, has_rates
from netopt.model.skeleton import describe_link


def _quick_graph(network: Any, p: LinkP) -> Graph | None:
    """Building a Network costs more than solving a small one, so plain valid input skips it."""
    kind = type(network)
    if kind is list or kind is tuple:
        pairs = network
    elif is_networkx(network) and not network.is_directed():
        pairs = tuple(iter(network.edges()))
    else:
        return None
    graph = graph_from_pairs(tuple(pairs)) if 0 < len(pairs) <= MAX_LINKS else None
    if graph is None or graph.node_count > MAX_NODES:
        return None
    if pairs is not network and graph.node_count != len(network):
        return None
    if type(p) is float and 0 <= p <= 1:
        graph.set_common_p(p)
    else:
        graph.set_p(
            checks.probabilities(
                p, len(pairs), "p", lambda link: describe_link(as_network(network), link)
            )
        )
    return graph


def graph_of(
    network: NetworkLike,
    p: LinkP | None,
    terminals: Iterable[Label] | None,
    node_p: NodeP | None,
    sources: Iterable[Label] | None = None,
    risks: Iterable[Risk] | None = None,
) -> Graph:
    is_plain = sources is None and risks is None
    if (
        is_plain
        and terminals is None
        and node_p is None
        and p is not None
        and not isinstance(p, str)
    ):
        graph = _quick_graph(network, p)
        if graph is not None:
            return graph
    model = as_network(network)
    if is_plain and not (model.sources or model.risks or has_rates(model)):
        return compile_with(model, p, terminals, node_p)
    return compile_served(overridden(model, p, terminals, node_p, sources, risks))


def refuse_unable_engine(graph: Graph, method: str) -> None:
    if method in ("backtracking", "frontier", "subsets") and graph.has_risks:
        raise InputError(
            f"method {method!r} cannot take shared risks; 'exact' and 'elimination' can"
        )
    if method == "backtracking" and graph.has_failing_relays:
        raise InputError(
            "method 'backtracking' cannot take failing nodes that are not terminals; "
            "every other method can"
        )


def refuse_samples(method: str, precision: Precision) -> None:
    if method == "bounds" and precision.samples is not None:
        raise InputError("method 'bounds' draws no samples; give rel_error or time_limit")

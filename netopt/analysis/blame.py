"""Each part's *share of the downtime*: how much of it would go if that part never failed.

An outage may take several failures, so the shares can add up to more than 1.
"""

import contextlib
from typing import NamedTuple

import numpy as np

from netopt.analysis.ranking import ranked_parts
from netopt.analysis.resources import make_control
from netopt.analysis.slopes import AUTO_EXACT_WORK, exact_slopes
from netopt.errors import LimitError
from netopt.model.checks import Floats
from netopt.model.frozen import replaced
from netopt.model.network import Network, node_numbers, own_p
from netopt.model.results import ReliabilityResult
from netopt.model.served import Wiring
from netopt.model.site_result import SiteResult, connected_weights

# So many sites tell whether there is time for all.
_TRIAL_SITES = 10


class Shares(NamedTuple):
    """With `of_mean`, they are of the connected sites' mean downtime; otherwise of the time in
    which some terminal is cut off."""

    links: Floats
    nodes: Floats
    risks: Floats
    of_mean: bool
    exact: bool


def shares_of(
    network: Network,
    whole: ReliabilityResult,
    sites: SiteResult | None,
    seconds: float,
    max_memory: float | None = None,
) -> Shares | None:
    """Of the mean, if that can be had exactly. None with no downtime to share, or past reach."""
    with contextlib.suppress(LimitError):
        if sites and sites.exact:
            return _of_mean(sites, 0.7 * seconds, max_memory)
    with contextlib.suppress(LimitError):
        if whole.value and whole.unreliability:
            return _of_whole(network, whole, 0.3 * seconds if sites else seconds, max_memory)
    return None


def _of_whole(
    network: Network, whole: ReliabilityResult, seconds: float, max_memory: float | None
) -> Shares:
    links, nodes, risks = (
        np.zeros(len(own)) for own in (network.ends, network.nodes, network.risks)
    )
    # Two risks may have one name.
    numbered = [replaced(risk, name=str(number)) for number, risk in enumerate(network.risks)]
    parts = ranked_parts(replaced(network, risks=tuple(numbered)), seconds, max_memory)
    for part in parts:
        if part.kind == "link":
            links[part.link] = part.gain
        elif part.kind == "site":
            nodes[node_numbers(network, [part.name])] = part.gain
        else:
            risks[int(str(part.name))] = part.gain
    links, nodes, risks = (
        np.clip(own / whole.unreliability, 0, 1) for own in (links, nodes, risks)
    )
    return Shares(links, nodes, risks, False, whole.exact and not any(p.error for p in parts))


def _of_mean(sites: SiteResult, seconds: float, max_memory: float | None) -> Shares | None:
    """The mean is linear in the sites, each of which is a question with one terminal."""
    network, control = sites.network, make_control(seconds, 1, max_memory)
    weights = connected_weights(sites)
    if not (downtime := float(weights @ sites.unreliability)):
        return None
    wiring, p = Wiring.of(network, for_sites=True), own_p(network)
    graph = wiring.graph(network, p)
    first_node, first_risk = graph.link_count, graph.link_count + graph.node_count
    (up, down), slopes = graph.chances, np.zeros(graph.cause_count)
    asked = np.flatnonzero(weights * sites.unreliability).tolist()
    for done, site in enumerate(asked):
        if done >= _TRIAL_SITES and (seconds - control.seconds_left) / done * len(asked) > seconds:
            raise LimitError("no time for every site")
        is_terminal = wiring.is_terminal.copy()
        is_terminal[site] = 1
        own = wiring._replace(is_terminal=is_terminal).graph(network, p)
        slopes += weights[site] * exact_slopes(own, control, AUTO_EXACT_WORK)
        # A site's reliability is in proportion to its own chance of being up.
        slopes[first_node + site] += weights[site] * sites.value[site] / up[first_node + site]
    shares, risks = np.clip(slopes * down / downtime, 0, 1), np.zeros(len(network.risks))
    # No slope is followed through a part that is never up.
    shares[up == 0] = np.nan
    risks[wiring.shared_risks] = shares[first_risk:]
    return Shares(shares[: len(p)], shares[first_node : first_risk - 1], risks, True, True)

"""Links in the order in which they are worth improving."""

from typing import NamedTuple

from netopt.analysis.importance import importance
from netopt.model.checks import Label
from netopt.model.network import Network, own_p


class RankedLink(NamedTuple):
    """`importance` is dR/dp. `gain` is the rise in reliability if the link never failed.

    `error` is the most by which `importance` can be off.
    """

    link: int
    source: Label
    target: Label
    p: float
    importance: float
    gain: float
    error: float


def ranked_links(
    network: Network,
    time_limit: float | None = None,
    max_memory: float | None = None,
    method: str = "auto",
) -> list[RankedLink]:
    """By gain, for a network that holds its own p. By dR/dp alone, a perfect bridge would lead."""
    slopes = importance(network, method=method, time_limit=time_limit, max_memory=max_memory)
    p = own_p(network)
    gains = slopes * (1 - p)
    rows = zip(
        network.links,
        p.tolist(),
        slopes.tolist(),
        gains.tolist(),
        slopes.error.tolist(),
        strict=True,
    )
    links = [RankedLink(link, a, b, *figures) for link, ((a, b), *figures) in enumerate(rows)]
    return sorted(links, key=lambda link: -link.gain)

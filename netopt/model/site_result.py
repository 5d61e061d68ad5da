"""What `site_reliability` returns."""

from typing import Any

import numpy as np

from netopt.model.checks import Floats, Label
from netopt.model.frozen import Frozen
from netopt.model.network import Network, node_numbers
from netopt.model.pieces import unconnected_sites


class SiteResult(Frozen):
    """For each of `nodes`, the chance that it is up and reaches a source that is up.

    The bounds on the unreliability are certain where `guaranteed`, and have no width where
    `exact`. Otherwise each site has a 95% interval of its own, from samples that all sites share.
    `outages_a_year` is None unless every part that can fail has a rate, and an estimate unless
    `exact`.
    """

    network: Network
    nodes: tuple[Label, ...]
    value: Floats
    unreliability: Floats
    unreliability_low: Floats
    unreliability_high: Floats
    outages_a_year: Floats | None
    weights: Floats
    exact: bool
    guaranteed: bool
    method: str
    samples: int
    seed: int | None

    def __init__(self, **fields: Any) -> None:
        """Takes every field by name. Results come from `site_reliability`."""
        if wrong := fields.keys() ^ set(self._field_names):
            raise TypeError(f"missing or unknown fields of a SiteResult: {sorted(wrong)}")
        self._fill(**fields)

    @property
    def mean_unreliability(self) -> float:
        """Over the sites, by their weights."""
        return weighted_mean(self, self.unreliability)

    @property
    def mean_outages_a_year(self) -> float | None:
        return None if self.outages_a_year is None else weighted_mean(self, self.outages_a_year)

    def __repr__(self) -> str:
        kind = "exact" if self.exact else "guaranteed" if self.guaranteed else "sampled"
        worst = worst_first(self)[0]
        return (
            f"<SiteResult, {kind}: {len(self.nodes)} sites, mean unreliability "
            f"{self.mean_unreliability:.3g}, worst {self.nodes[worst]!r} at "
            f"{self.unreliability[worst]:.3g}>"
        )


def weighted_mean(result: SiteResult, by_site: Floats) -> float:
    return float(np.average(by_site, weights=result.weights / result.weights.max()))


def connected_weights(result: SiteResult) -> Floats:
    """With 0 for the sites that never reach a source."""
    weights: Floats = result.weights / result.weights.max() * ~unconnected_sites(result.network)
    return weights


def connected_mean(result: SiteResult) -> float | None:
    """The mean unreliability of the sites that ever reach a source; None where none does."""
    weights = connected_weights(result)
    return float(np.average(result.unreliability, weights=weights)) if weights.any() else None


def worst_first(result: SiteResult) -> list[int]:
    """Without the relays, which nobody depends on unless they are given a weight."""
    network, counts = result.network, result.weights > 0
    counts[node_numbers(network, (*network.terminals, *network.sources))] = True
    order = np.argsort(-result.unreliability, kind="stable")
    listed: list[int] = order[counts[order]].tolist()
    return listed

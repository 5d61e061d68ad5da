"""The figures that a page shows of one network."""

import contextlib
import warnings
from typing import Any, NamedTuple

from netopt._core.control import Control
from netopt.analysis.blame import Shares, shares_of
from netopt.analysis.cuts import CutFinder
from netopt.analysis.reliability import reliability
from netopt.analysis.resources import make_control
from netopt.analysis.sites import site_reliability
from netopt.errors import InputError, LimitError
from netopt.model.checks import Floats
from netopt.model.cut import Cut
from netopt.model.network import Network
from netopt.model.pieces import among_connected
from netopt.model.results import DesignResult, ReliabilityResult, built_network
from netopt.model.site_result import SiteResult
from netopt.model.skeleton import link_lengths, measured_lengths

# For each question about a page's one network. The designs of a front share twice as much.
SECONDS = 10.0
_REL_ERROR = 0.01
_CUTS = 30
_LONGEST_DETOUR = 3


class Study(NamedTuple):
    """What is None could not be had in time or, for `sites`, has no meaning without sources."""

    network: Network
    whole: ReliabilityResult
    sites: SiteResult | None
    cuts: list[Cut] | None
    shares: Shares | None
    design: DesignResult | None = None


def _likeliest_cuts(network: Network, control: Control) -> list[Cut] | None:
    """Among the terminals that are connected at all."""
    if not (served := among_connected(network)):
        return []
    with contextlib.suppress(LimitError):
        found = CutFinder(served, control).likeliest(_CUTS)
        return [cut for cut in found if cut.size]
    return None


def study_network(
    network: Network,
    whole: ReliabilityResult | None = None,
    sites: SiteResult | None = None,
    seed: int = 0,
    seconds: float = SECONDS,
    threads: int | None = None,
    max_memory: float | None = None,
    **for_sites: Any,
) -> Study:
    """Works out what is not given. The page says of each figure how sure it is, so none warns.

    `for_sites` has the method and the precision, where the user chose those.
    """
    limits: dict[str, Any] = {"time_limit": seconds, "threads": threads, "max_memory": max_memory}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        whole = whole or reliability(network, seed=seed, rel_error=_REL_ERROR, **limits)
        if network.sources and not sites:
            if "samples" not in for_sites:
                for_sites.setdefault("rel_error", _REL_ERROR)
            with contextlib.suppress(LimitError):
                sites = site_reliability(network, seed=seed, **for_sites, **limits)
        shares = shares_of(network, whole, sites, seconds, max_memory)
    cuts = _likeliest_cuts(network, make_control(seconds, 1, max_memory))
    return Study(network, whole, sites, cuts, shares)


def study_design(result: DesignResult, seconds: float = SECONDS) -> Study:
    """The figure for all terminals at once is the search's own."""
    whole = ReliabilityResult(
        result.reliability,
        result.unreliability,
        "exact" if result.exact else "bounds" if result.guaranteed else "samples",
        interval=None if result.exact else (result.unreliability_low, result.unreliability_high),
        guaranteed=result.guaranteed,
    )
    study = study_network(built_network(result), whole, None, result.seed, seconds)
    return study._replace(design=result)


def lengths_of(study: Study) -> tuple[Floats | None, str]:
    """Of the links: in "km" where their unit is known or their ends show it, else as they are."""
    network = study.network
    try:
        lengths = link_lengths(network)
    except InputError:
        return None, ""
    if network.km_per_length:
        return lengths * network.km_per_length, "km"
    if network.geographic and (straight := measured_lengths(network, network.ends).sum()):
        return lengths, "km" * bool(0.99 <= lengths.sum() / straight <= _LONGEST_DETOUR)
    return lengths, ""

"""A design, in the terms that a planner acts on."""

import contextlib
import math
import warnings
from collections.abc import Iterator, Mapping

from netopt import wording
from netopt.analysis.cuts import CutFinder
from netopt.analysis.ranking import ranked_parts
from netopt.analysis.reliability import reliability
from netopt.analysis.resources import make_control
from netopt.analysis.sites import site_reliability
from netopt.analysis.stretches import Stretches
from netopt.cli.figures import print_cuts, print_ranking, print_sites
from netopt.cli.terminal import print_facts, print_table
from netopt.cli.trenches import length_heading, print_stretches, print_trenches
from netopt.errors import LimitError
from netopt.model.checks import Label
from netopt.model.network import Network, weight_title
from netopt.model.pieces import among_connected
from netopt.model.problem import Problem, aims_at_mean
from netopt.model.results import (
    BuiltLink,
    DesignResult,
    built_kinds,
    built_network,
    follows_routes,
    unconnected_share,
)
from netopt.model.served import has_rates
from netopt.model.site_result import SiteResult, connected_mean
from netopt.report.phrases import (
    STOPS,
    allowed_downtime,
    for_sites,
    outage_facts,
    piece_facts,
    reliability_facts,
    short_target,
    size_of,
    verdict,
)

_MOST_LINKS = 200
_WEAKEST = 5
_MOST_RELAXED = 20
# For each table after the links. One that would take longer is left out.
_SECONDS = 0.3
_SECONDS_A_LINK = 2e-4


def _target(target: float | Mapping[Label, float]) -> str:
    if isinstance(target, Mapping):
        return for_sites(target)
    return f"{short_target(target)} ({allowed_downtime(target)})"


def _goal_facts(problem: Problem) -> Iterator[tuple[str, str]]:
    if problem.min_reliability is not None:
        yield "Target", _target(problem.min_reliability)
    if problem.min_mean_reliability is not None:
        yield "Mean target", _target(problem.min_mean_reliability)
    if problem.min_site_reliability:
        yield "Site target", _target(problem.min_site_reliability)
    if problem.max_degree not in (None, {}):
        yield "Links at a site", f"at most {for_sites(problem.max_degree or 0)}"
    if problem.no_single_failure:
        excused = ", but for links that no design can avoid" * problem.where_possible
        yield "Single failures", f"none may cut a terminal off{excused}"
    if problem.budget is not None:
        yield (
            "Budget",
            wording.amount(problem.budget) + ", for the mean" * (problem.maximize == "mean"),
        )


def _relaxed_facts(result: DesignResult) -> Iterator[tuple[str, str]]:
    if relaxed := result.relaxed:
        named = [f"{site} ({wording.downtime(down)})" for site, down in relaxed.items()]
        yield (
            "Out of reach",
            f"for {wording.counted(len(named), 'site')}, whose unavoidable downtime a year is "
            f"allowed on top: {wording.some(named, _MOST_RELAXED)}",
        )


def _mean_facts(result: DesignResult, sites: SiteResult | None) -> Iterator[tuple[str, str]]:
    """One unconnected hamlet outweighs all else in the mean, so the others are told apart."""
    if not result.mean:
        return
    for label, fact in reliability_facts(result.mean, result.problem.min_mean_reliability):
        yield f"Mean {label.lower()}", fact
    network, left_out = result.problem.network, result.unconnected
    if not left_out:
        yield "Unconnected", "none"
        return
    share = f"{wording.percent(unconnected_share(result))} of the {weight_title(network)}"
    yield (
        "Unconnected",
        f"{wording.counted(len(left_out), 'site')}, {share}: {wording.some(left_out)}",
    )
    if sites and (down := connected_mean(sites)) is not None:
        about = "about " * (not sites.exact)
        yield "The connected", f"are down for {about}{wording.downtime(down)} a year, on average"


def _outage_facts(result: DesignResult, network: Network) -> list[tuple[str, str]]:
    if not has_rates(network):
        return []
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return outage_facts(reliability(network, time_limit=_SECONDS, seed=result.seed))
    except LimitError:
        return []


def _whole_facts(result: DesignResult, network: Network) -> list[tuple[str, str]]:
    (label, figure), *others = reliability_facts(result, result.problem.min_reliability)
    facts = [(label, figure + ", of all terminals at once" * bool(network.sources)), *others]
    facts += piece_facts(network) if result.feasible else []
    return facts + _outage_facts(result, network)


def _design_facts(
    result: DesignResult, network: Network, sites: SiteResult | None
) -> list[tuple[str, str]]:
    problem = result.problem
    facts = [("Status", verdict(result))]
    if result.obstacle:
        facts.append(("In the way", result.obstacle))
    facts += _goal_facts(problem)
    facts += _relaxed_facts(result)
    facts.append(("Cost", wording.amount(result.cost)))
    if result.status in ("feasible", "not-found") and 0 < result.lower_bound < math.inf:
        bound = (
            f"{result.lower_bound:.6g} {'mean ' * aims_at_mean(problem)}unreliability"
            if problem.budget is not None
            else wording.amount(result.lower_bound)
        )
        facts.append(("Lower bound", bound))
    facts += _mean_facts(result, sites)
    if not aims_at_mean(problem) or problem.min_reliability is not None:
        facts += _whole_facts(result, network)
    generations = wording.counted(max(len(result.history) - 1, 0), "generation")
    stop = STOPS.get(result.stopped_by, result.stopped_by)
    search = f"{result.method}, seed {result.seed}, {generations}, {result.seconds:.2f} s"
    return [*facts, ("Search", f"{search}; ended by {stop}")]


def _print_links(result: DesignResult) -> None:
    links, length = result.links, length_heading("length", result.problem.network)
    by_kind: dict[str, list[BuiltLink]] = {}
    for link, kind in sorted(
        zip(links, built_kinds(result), strict=True), key=lambda pair: pair[0].reliability
    ):
        by_kind.setdefault(kind, []).append(link)
    listed = [(link, kind) for kind, group in by_kind.items() for link in group][:_MOST_LINKS]
    more = (
        f" (the first {len(listed)} of {len(links):,}; --output saves all)"
        if len(listed) < len(links)
        else ""
    )
    rows = (
        (
            link.source,
            link.target,
            kind,
            wording.amount(link.length),
            wording.amount(link.cost),
        )
        for link, kind in listed
    )
    print_table(f"Links{more}", ("from", "to", "type", length, "cost"), rows, left=3)
    groups = [*(by_kind.items() if len(by_kind) <= 20 else ()), ("total", list(links))]
    totals = (
        (
            kind,
            len(group),
            wording.amount(sum(link.length for link in group)),
            wording.amount(sum(link.cost for link in group)),
        )
        for kind, group in groups
    )
    print_table("By type", ("type", "links", length, "cost"), totals, left=1)


def _site_figures(result: DesignResult, network: Network) -> SiteResult | None:
    can_vary = (result.reliability and result.unreliability) or result.mean
    if not network.sources or not (can_vary or result.problem.min_site_reliability):
        return None
    with (
        contextlib.suppress(LimitError),
        warnings.catch_warnings(action="ignore", category=RuntimeWarning),
    ):
        seconds = _SECONDS + len(network.ends) * _SECONDS_A_LINK
        return site_reliability(network, time_limit=seconds, seed=result.seed)
    return None


def _print_along_routes(result: DesignResult, sites: SiteResult | None) -> None:
    if not result.links:
        return
    network = built_network(result)
    stretches = Stretches(network)
    print_trenches(result, stretches)
    if sites:
        print_sites(sites, _WEAKEST, only_connected=result.mean is not None)
    print_stretches(network, stretches, _WEAKEST)


def print_design(result: DesignResult) -> None:
    problem, network = result.problem, built_network(result)
    sites = _site_figures(result, network)
    print_facts(
        f"{problem.name or 'Design'}: {size_of(problem.network, 'candidate links')}",
        _design_facts(result, network, sites),
    )
    if follows_routes(result):
        _print_along_routes(result, sites)
        return
    if result.links and (result.feasible or len(result.links) <= _MOST_LINKS):
        _print_links(result)
    if not (sites or (result.reliability and result.unreliability)):
        return
    if result.exact and result.reliability and result.unreliability:
        with contextlib.suppress(LimitError):
            ranking = ranked_parts(network, _SECONDS, method="exact")
            print_ranking("Weakest links", ranking[:_WEAKEST], result.unreliability)
    if sites:
        print_sites(sites, _WEAKEST, only_connected=result.mean is not None)
    if served := among_connected(network) if result.mean else network:
        with contextlib.suppress(LimitError):
            finder = CutFinder(served, make_control(_SECONDS, 1, None))
            print_cuts(finder.likeliest(_WEAKEST), finder.single_points(), served)

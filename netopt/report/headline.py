"""The top of a page: what it costs, how often it is down, and how sure that is."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from netopt import wording
from netopt.model.network import Network, counts_customers, weight_title
from netopt.model.pieces import pieces_of, unconnected_sites
from netopt.model.problem import aims_at_mean
from netopt.model.results import DesignResult, ReliabilityResult
from netopt.model.site_result import SiteResult, connected_mean, weighted_mean, worst_first
from netopt.report.phrases import availability
from netopt.report.requirements import Requirement, requirements_of
from netopt.report.study import Study, lengths_of


class Figure(NamedTuple):
    label: str
    value: str
    remark: str


class Headline(NamedTuple):
    """`is_good` is None where nothing was asked."""

    verdict: str
    is_good: bool | None
    figures: list[Figure]
    requirements: list[Requirement]
    certainty: list[str]


def _a_year(unreliability: float, is_exact: bool) -> str:
    if not unreliability:
        return "none" if is_exact else "none seen"
    if unreliability == 1:
        return "all year"
    return "about " * (not is_exact) + wording.downtime(unreliability)


def _cost(result: DesignResult, study: Study) -> Figure:
    (lengths, unit), links = lengths_of(study), wording.counted(len(result.links), "link")
    if unit and lengths is not None:
        links += f", {wording.figure(lengths.sum())} {unit} in all"
    return Figure("Cost", wording.amount(result.cost), links)


def _site_figures(sites: SiteResult) -> Iterator[Figure]:
    network, is_apart = sites.network, unconnected_sites(sites.network)
    which, about = "connected " * bool(is_apart.any()), "about " * (not sites.exact)
    whose = "customer" if counts_customers(network) else "site"
    if network.weights is not None and not counts_customers(network):
        whose += f", by {weight_title(network)}"
    if (mean := connected_mean(sites)) is not None:
        remark = f"available {about}{availability(1 - mean, mean)} of the time"
        if (outages := sites.mean_outages_a_year) and not is_apart.any():
            remark += f"; outages: {about}{wording.outages(outages)}"
        label = f"Downtime a year of the average {which}{whose}"
        yield Figure(label, _a_year(mean, sites.exact), remark)
    if connected := [site for site in worst_first(sites) if not is_apart[site]]:
        down = float(sites.unreliability[connected[0]])
        name = f"{sites.nodes[connected[0]]}" * bool(down)
        yield Figure(f"Downtime a year of the worst {which}site", _a_year(down, sites.exact), name)
    if is_apart.any():
        share = wording.percent(weighted_mean(sites, is_apart.astype(float)))
        count = wording.counted(int(is_apart.sum()), "site")
        yield Figure("Not connected", count, f"{share} of the {weight_title(network)}")


def _whole_figure(whole: ReliabilityResult, network: Network) -> Figure:
    share = "about " * (not whole.exact) + availability(whole.value, whole.unreliability)
    remark = f"all are connected {share} of the time"
    if whole.outages_a_year:
        about = "about " * (not whole.outages_exact)
        remark += f"; outages: {about}{wording.outages(whole.outages_a_year)}"
    return Figure(
        "Time a year in which any site is cut off",
        _a_year(whole.unreliability, whole.exact),
        str(pieces_of(network) or remark),
    )


def _how_sure(
    subject: str, found: ReliabilityResult | SiteResult, least: float, most: float
) -> str:
    if found.exact:
        return f"{subject} is calculated exactly."
    span = f"{wording.downtime_interval(least, most)} a year"
    if found.guaranteed:
        return f"{subject} is bounded: it is certain to be {span}."
    return f"{subject} is an estimate from samples. With 95% confidence it is {span}."


def _how_good(result: DesignResult) -> str:
    problem = result.problem
    best = (
        "costs less and meets the requirements"
        if problem.budget is None
        else f"within the budget has less {'average ' * aims_at_mean(problem)}downtime"
    )
    if result.status == "optimal":
        return f"It is proved that no design {best}."
    if result.gap < math.inf:
        figure = "cost" if problem.budget is None else "downtime"
        gap = wording.percent_up(result.gap)
        return f"The {figure} is proved to be at most {gap} above the least possible."
    return f"This is the best design that the search found. It is not proved that no design {best}."


def _certainty(study: Study, shows_whole: bool) -> Iterator[str]:
    whole, sites = study.whole, study.sites
    if whole.exact and sites and sites.exact:
        yield "The downtimes are calculated exactly."
    else:
        if sites:
            means = (
                weighted_mean(sites, end)
                for end in (sites.unreliability_low, sites.unreliability_high)
            )
            yield _how_sure("The average downtime of all sites", sites, *means)
        elif study.network.sources:
            yield "The network is too large for each site's downtime to be worked out here."
        if shows_whole:
            subject = "The time in which any site is cut off"
            yield _how_sure(subject, whole, whole.unreliability_low, whole.unreliability_high)
    if study.design and study.design.feasible:
        yield _how_good(study.design)
    yield "Every figure is a long-run average, and is only as good as the rates and prices assumed."


def _verdict(result: DesignResult | None) -> str:
    if result is None:
        return ""
    if result.feasible:
        return "This design meets every requirement."
    opening = (
        "No design can meet the requirements: that is proved. The one below does not."
        if result.status == "infeasible"
        else "No design was found that meets the requirements. The nearest miss is shown."
    )
    why = result.obstacle
    return f"{opening} {why[:1].upper()}{why[1:]}." if why else opening


def headline_of(study: Study) -> Headline:
    design, sites = study.design, study.sites
    figures = [_cost(design, study)] if design else []
    figures += _site_figures(sites) if sites else ()
    shows_whole = not (sites and unconnected_sites(study.network).any())
    figures += [_whole_figure(study.whole, study.network)] * shows_whole
    return Headline(
        _verdict(design),
        design.feasible if design else None,
        figures,
        requirements_of(study),
        list(_certainty(study, shows_whole)),
    )

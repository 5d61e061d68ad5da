"""Each thing that was asked of a design, and whether the design does it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from netopt import wording
from netopt._core.population import first_single_failure
from netopt.analysis.resources import make_control
from netopt.model.compiled import compiled
from netopt.model.goal import Goal, Standing
from netopt.model.network import node_numbers
from netopt.model.results import DesignResult, ReliabilityResult
from netopt.model.site_result import SiteResult
from netopt.report.phrases import (
    allowed_downtime,
    availability,
    for_sites,
    in_per_cent,
    short_target,
)
from netopt.report.study import Study
from netopt.search.pareto import LOWEST_FLOOR

MET, MISSED, OPEN = "met", "not met", "not certain"


class Requirement(NamedTuple):
    asked: str
    found: str
    verdict: str


def _meets(target: float, unreliability: float) -> bool:
    return bool(Goal.of(target, None).spare(Standing(0, 1 - unreliability, unreliability)) >= 0)


def _verdict(target: float, least: float, most: float) -> str:
    """For an unreliability between the two."""
    return MET if _meets(target, most) else OPEN if _meets(target, least) else MISSED


def _target(target: float) -> str:
    return f"{in_per_cent(short_target(target))} of the time ({allowed_downtime(target)})"


def _of_figure(subject: str, target: float, found: ReliabilityResult) -> Requirement:
    return Requirement(
        f"{subject} {_target(target)}",
        availability(found.value, found.unreliability, target)
        + wording.inexact_remark(found.exact, found.guaranteed),
        _verdict(target, found.unreliability_low, found.unreliability_high),
    )


def site_verdicts(result: DesignResult, sites: SiteResult) -> list[tuple[float, str]]:
    """By node of the built network: its target after any allowance, and the verdict or nothing."""
    targets = compiled(result.problem).site_floors[
        node_numbers(result.problem.network, sites.nodes)
    ]
    rows = zip(targets.tolist(), sites.unreliability_low, sites.unreliability_high, strict=True)
    return [
        (target, "" if not target else MET if result.feasible else _verdict(target, least, most))
        for target, least, most in rows
    ]


def _of_sites(result: DesignResult, sites: SiteResult | None) -> Requirement:
    targets: Any = result.problem.min_site_reliability
    asked = (
        f"Each site is connected {_target(targets)}"
        if isinstance(targets, float)
        else f"Sites reach their own availability targets ({for_sites(targets)})"
    )
    if result.relaxed:
        asked += (
            f". No design can do that for {wording.counted(len(result.relaxed), 'site')}, so their "
            f"unavoidable downtime is allowed on top: {wording.some(list(result.relaxed))}"
        )
    if not sites:
        return Requirement(asked, "", OPEN)
    verdicts = [verdict for _, verdict in site_verdicts(result, sites) if verdict]
    found = f"{verdicts.count(MET):,} of {wording.counted(len(verdicts), 'site')}"
    found += f", {len(result.relaxed):,} of them with the allowance" * bool(result.relaxed)
    return Requirement(asked, found, next((v for v in (MISSED, OPEN) if v in verdicts), MET))


def _of_ports(result: DesignResult) -> Requirement:
    problem, ports = result.problem, compiled(result.problem).ports
    assert ports is not None
    assert problem.max_degree is not None
    degrees = np.bincount(problem.network.ends[result.levels > 0].ravel(), minlength=len(ports))
    over = [problem.nodes[site] for site in np.flatnonzero(degrees > ports).tolist()]
    return Requirement(
        f"No site has more than {wording.counted(limit, 'link')}"
        if isinstance(limit := problem.max_degree, int)
        else f"No site has more links than its own limit ({for_sites(limit)})",
        f"too many at {wording.some(over)}" if over else "none has",
        MISSED if over else MET,
    )


def _of_single_failures(result: DesignResult) -> Requirement:
    is_met = result.feasible or not first_single_failure(
        compiled(result.problem).catalog, result.levels, make_control(None, 1, None)
    )
    return Requirement(
        "No single failure cuts a site off"
        + ", but for links that no design can avoid" * result.problem.where_possible,
        "none does" if is_met else "at least one does",
        MET if is_met else MISSED,
    )


def _each(result: DesignResult, study: Study) -> Iterator[Requirement]:
    problem = result.problem
    if problem.budget is not None:
        is_within = result.cost <= Goal.of(None, problem.budget).most_cost
        yield Requirement(
            f"The cost is at most {wording.amount(problem.budget)}",
            wording.amount(result.cost),
            MET if is_within else MISSED,
        )
        if not (result.mean.value if problem.maximize == "mean" and result.mean else result.high):
            yield Requirement("The money connects the sites", "it does not", MISSED)
    if problem.min_reliability == LOWEST_FLOOR:
        yield Requirement("No site is left unconnected", "none is", MET if result.high else MISSED)
    elif problem.min_reliability:
        yield _of_figure("All sites are connected at once", problem.min_reliability, study.whole)
    if problem.min_mean_reliability and result.mean:
        yield _of_figure(
            "On average, a site is connected", problem.min_mean_reliability, result.mean
        )
    if problem.min_site_reliability:
        yield _of_sites(result, study.sites)
    if problem.no_single_failure:
        yield _of_single_failures(result)
    if problem.max_degree not in (None, {}):
        yield _of_ports(result)


def requirements_of(study: Study) -> list[Requirement]:
    """The search has checked a feasible design, perhaps more closely than the page has time to."""
    if not (result := study.design):
        return []
    found = list(_each(result, study))
    return [own._replace(verdict=MET) for own in found] if result.feasible else found

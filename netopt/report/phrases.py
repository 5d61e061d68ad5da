"""What the terminal and the page both say of a result."""

import math
from collections.abc import Mapping
from decimal import Decimal

from netopt import wording
from netopt.model.checks import Label
from netopt.model.network import Network, usual_terminals
from netopt.model.pieces import are_junctions, pieces_of
from netopt.model.problem import aims_at_mean
from netopt.model.results import DesignResult, ReliabilityResult

STOPS = {
    "converged": "a lack of further gains",
    "time_limit": "the time limit",
    "generations": "the last generation",
    "interrupt": "an interrupt",
    "gap": "the gap that was asked for",
    "proof": "a finished proof",
    "limit": "a design too hard to evaluate exactly",
    "unreachable": "a target that is out of reach",
}


def verdict(result: DesignResult) -> str:
    has_budget = result.problem.budget is not None
    if result.status == "optimal":
        return "optimal (proved)"
    if result.status == "feasible" and result.gap < math.inf:
        above = f"at most {wording.percent_up(result.gap)} above the"
        if has_budget:
            figure = "a mean downtime" if aims_at_mean(result.problem) else "an unreliability"
            return f"feasible, with {figure} {above} least possible"
        return f"feasible, and {above} cheapest possible"
    if result.status == "feasible":
        return f"feasible (not proved to be the {'most reliable' if has_budget else 'cheapest'})"
    if result.status == "infeasible" and not result.links:
        return "infeasible (proved)"
    if result.status == "infeasible" and (has_budget or result.problem.max_degree is not None):
        return "infeasible (proved); the design below does not meet the goal"
    if result.status == "infeasible":
        return "infeasible (proved); below is the most reliable design that can be had"
    return "not-found: no design met the goal; below is the nearest miss"


def for_sites(limits: float | Mapping[Label, float]) -> str:
    if not isinstance(limits, Mapping):
        return f"{limits!r}"
    ends = sorted({min(limits.values()), max(limits.values())})
    return f"{' to '.join(map(repr, ends))}, for {wording.counted(len(limits), 'site')}"


def size_of(network: Network, links_are: str) -> str:
    roles = [wording.counted(len(network.sources), "source")] * bool(network.sources)
    junctions = int(are_junctions(network).sum())
    if len(network.terminals) + junctions != len(usual_terminals(network)):
        roles.append(wording.counted(len(network.terminals), "terminal"))
    sites = f"{len(network.nodes) - junctions:,} sites" + f" ({', '.join(roles)})" * bool(roles)
    sites += f", {wording.counted(junctions, 'junction')}" * bool(junctions)
    risks = f", {wording.counted(len(network.risks), 'risk')}" * bool(network.risks)
    return f"{sites}, {len(network.ends):,} {links_are}{risks}"


def reliability_facts(
    result: ReliabilityResult | DesignResult, floor: float | None = None
) -> list[tuple[str, str]]:
    value = result.reliability if isinstance(result, DesignResult) else result.value
    unreliability, most = result.unreliability, result.unreliability_high
    interval = (
        wording.small_interval(result.low, result.high)
        if result.high < 0.01
        else wording.interval(result.unreliability_low, most)
    )
    kind = f"guaranteed: {interval}" if result.guaranteed else f"estimate; 95% interval {interval}"
    kind = "exact" if result.exact else kind
    facts = [("Reliability", f"{wording.chance(value, unreliability, floor)} ({kind})")]
    if unreliability == 0 and not result.exact:
        seen = f"no failure was seen; below {most:.3g}, at 95%"
        return [*facts, ("Unreliability", f"below {most:.3g}" if result.guaranteed else seen)]
    about = "" if result.exact else "about "
    nines = f" ({wording.nines(unreliability)} nines)" if unreliability else ""
    return [
        *facts,
        ("Unreliability", f"{about}{unreliability:.{6 if result.exact else 3}g}{nines}"),
        ("Downtime", f"{about}{wording.downtime(unreliability)} a year"),
    ]


def piece_facts(network: Network) -> list[tuple[str, str]]:
    """Why a reliability is 0, if that is why."""
    pieces = pieces_of(network)
    return [("In pieces", str(pieces))] if pieces else []


def outage_facts(result: ReliabilityResult) -> list[tuple[str, str]]:
    if result.outages_a_year is None:
        return []
    fact = "about " * (not result.outages_exact) + wording.outages(result.outages_a_year)
    if hours := result.mean_outage_hours:
        fact += f", lasting {wording.duration(3600 * hours)} on average"
    return [("Outages", fact)]


def short_target(target: float) -> str:
    """One that was given as a downtime, or that lies along a front, has too many digits to read."""
    return min(repr(target), wording.chance(target, 1 - target), key=len)


def allowed_downtime(target: float) -> str:
    return f"{wording.downtime(1 - target)} down a year at most"


def in_per_cent(chance: str) -> str:
    if chance.startswith("1 - "):
        return f"over 99.{'9' * 13}%"
    return f"{Decimal(chance).scaleb(2).normalize():f}%"


def availability(value: float, unreliability: float, target: float | None = None) -> str:
    """In per cent, with enough digits to tell it from 100 and from the target."""
    return in_per_cent(wording.chance(value, unreliability, target))

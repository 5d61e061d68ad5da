"""One network's figures as the page's script reads them: columns of plain values.

Nodes and links go by their numbers in the page's drawing, which all designs of a front share.
"""

from typing import Any

import numpy as np

from netopt import wording
from netopt.analysis.stretches import Stretches
from netopt.maps.ground import Indices
from netopt.model.checks import Floats
from netopt.model.cut import risk_numbers
from netopt.model.network import Network, node_numbers, risk_members, site_weights, weight_title
from netopt.model.pieces import are_junctions, sometimes_up
from netopt.model.rates import MINUTES_A_YEAR
from netopt.model.results import built_kinds
from netopt.model.risk import risk_title
from netopt.report.phrases import availability
from netopt.report.requirements import site_verdicts
from netopt.report.study import Study, lengths_of

Columns = dict[str, Any]
# What a link has by itself, in whichever design it is.
_OF_OFFER = ("link", "kind", "length", "cost", "ownMinutes")


def _short(values: Any, digits: int = 5) -> list[float | None] | None:
    """With no more digits than a reader has use for, since a front has many thousands."""
    if values is None:
        return None
    rounded = (float(f"{value:.{digits}g}") for value in values)
    return [
        int(own) if own.is_integer() and own < 1e9 else own if np.isfinite(own) else None
        for own in rounded
    ]


def _shares(shares: Floats) -> list[float | None] | None:
    """The page shows any below a thousandth alike, so one digit serves to sort those."""
    return _short([float(f"{share:.0e}") if share < 9e-4 else share for share in shares], 3)


def _minutes(unreliability: Any) -> list[float | None] | None:
    return None if unreliability is None else _short(np.asarray(unreliability) * MINUTES_A_YEAR)


def _sites(study: Study, nodes: Indices) -> Columns:
    network, sites, shares = study.network, study.sites, study.shares
    own = np.flatnonzero(~are_junctions(network))
    roles = np.where(site_weights(network) > 0, "site", "relay").astype(object)
    roles[node_numbers(network, network.terminals)] = "site"
    roles[node_numbers(network, network.sources)] = "source"
    columns = {
        "node": nodes[own].tolist(),
        "role": roles[own].tolist(),
        "weight": _short(site_weights(network)[own], 12),
        "ownMinutes": None if network.node_p is None else _minutes(1 - network.node_p[own]),
        "share": shares and _shares(shares.nodes[own]),
    }
    if sites:
        pairs = zip(sites.value[own], sites.unreliability[own], strict=True)
        columns["availability"] = [availability(*pair) for pair in pairs]
        columns["minutes"] = _minutes(sites.unreliability[own])
        columns["outages"] = (
            None if sites.outages_a_year is None else _short(sites.outages_a_year[own])
        )
    if sites and not sites.exact:
        ends = (
            end[own] * MINUTES_A_YEAR for end in (sites.unreliability_low, sites.unreliability_high)
        )
        columns["interval"] = list(map(wording.small_interval, *ends))
    if sites and study.design and study.design.problem.min_site_reliability:
        targets, verdicts = zip(*site_verdicts(study.design, sites), strict=True)
        columns["allowed"] = _minutes([1 - targets[at] if targets[at] else np.nan for at in own])
        columns["verdict"] = [verdicts[at] for at in own]
    return columns


def _kinds(study: Study) -> list[str]:
    if study.design:
        return built_kinds(study.design)
    names = study.network.link_attributes.get("type_name", [""] * len(study.network.ends))
    return [str(name or "link") for name in names]


def _links(study: Study, links: Indices) -> Columns:
    network, lengths, kinds = study.network, lengths_of(study)[0], _kinds(study)
    stretches, lost = Stretches(network), np.zeros(len(links))
    for stretch in stretches.found:
        lost[stretch.links] = stretch.weight
    return {
        "link": links.tolist(),
        "kind": list(map(wording.printable, kinds)),
        "length": _short(lengths, 9),
        "cost": study.design and _short([link.cost for link in study.design.links], 12),
        "ownMinutes": _minutes([] if network.p is None else 1 - network.p),
        "unprotected": stretches.is_unprotected.astype(int).tolist(),
        "lost": _short(lost, 12),
        "share": study.shares and _shares(study.shares.links),
    }


def _risks(study: Study, nodes: Indices, links: Indices) -> Columns:
    risks, members = study.network.risks, risk_members(study.network)
    return {
        "name": [wording.printable(risk_title(number, risk)) for number, risk in enumerate(risks)],
        "links": [links[sorted(held.links)].tolist() for held in members],
        "nodes": [nodes[sorted(held.nodes)].tolist() for held in members],
        "ownMinutes": _minutes([risk.probability for risk in risks]),
        "rate": _short([risk.failure_rate or np.nan for risk in risks]),
        "repairHours": _short([risk.repair_hours or np.nan for risk in risks]),
        "share": study.shares and _shares(study.shares.risks),
    }


def _cuts(study: Study, nodes: Indices, links: Indices) -> Columns | None:
    if study.cuts is None:
        return None
    return {
        "links": [links[list(cut.links)].tolist() for cut in study.cuts],
        "nodes": [nodes[node_numbers(study.network, cut.nodes)].tolist() for cut in study.cuts],
        "risks": [risk_numbers(cut, study.network) for cut in study.cuts],
        "ownMinutes": _minutes([cut.probability for cut in study.cuts]),
    }


def view_of(study: Study, drawn: Network, links: Indices) -> Columns:
    """`links` has the place in `drawn` of each of the study's links."""
    network, shares, sites = study.network, study.shares, study.sites
    nodes = np.array(node_numbers(drawn, network.nodes))
    works, is_up = sometimes_up(network)
    weight_name = "" if network.weights is None else weight_title(network)
    of_mean = shares and shares.of_mean
    return {
        "sites": _sites(study, nodes),
        "links": _links(study, links),
        "risks": _risks(study, nodes, links),
        "cuts": _cuts(study, nodes, links),
        "neverUp": {"links": links[~works].tolist(), "nodes": nodes[~is_up].tolist()},
        "lengthUnit": lengths_of(study)[1],
        "weightName": wording.printable(weight_name),
        "shareOf": "the average downtime" if of_mean else "the time in which any site is cut off",
        "sharesAreExact": bool(shares and shares.exact),
        "sitesAre": wording.inexact_remark(sites.exact, sites.guaranteed) if sites else "",
    }


def pooled(views: list[Columns]) -> Columns:
    """The designs of a front have most of their links in common. Each such *offer* is listed once,
    and a view names it by its number."""
    numbers: dict[tuple[Any, ...], int] = {}
    keys = [key for key in _OF_OFFER if views[0]["links"][key] is not None]

    def with_offers(links: Columns) -> Columns:
        rows = zip(*(links[key] for key in keys), strict=True)
        offers = [numbers.setdefault(row, len(numbers)) for row in rows]
        return {"offer": offers} | {key: links[key] for key in links if key not in _OF_OFFER}

    views = [view | {"links": with_offers(view["links"])} for view in views]
    return {
        "views": views,
        "offers": {key: [row[at] for row in numbers] for at, key in enumerate(keys)},
    }

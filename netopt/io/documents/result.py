"""The format netopt-result/1, and the documents of a reliability, its sites and its cuts."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

from netopt._version import __version__
from netopt.analysis.ranking import RankedPart
from netopt.errors import InputError, located
from netopt.io.documents.json_values import fields, items, label_to_json
from netopt.io.documents.problem import check_format, problem_arguments, problem_document
from netopt.model import checks
from netopt.model.compiled import compiled
from netopt.model.cut import Cut, risk_names
from netopt.model.network import Network, counts_customers
from netopt.model.problem import Problem, has_mean
from netopt.model.rates import MINUTES_A_YEAR
from netopt.model.results import (
    STATUSES,
    BuiltLink,
    DesignResult,
    Generation,
    ReliabilityResult,
    mean_between,
)
from netopt.model.site_result import SiteResult, worst_first
from netopt.wording import INSTANT_SWITCHING

FORMAT = "netopt-result/1"
_CHANCES = (
    "reliability",
    "unreliability",
    "low",
    "high",
    "unreliability_low",
    "unreliability_high",
)
_OF_MEAN = ("value", *_CHANCES[1:], "exact", "guaranteed")
_WORDS = ("method", "stopped_by", "version")
_PLAIN = (
    "status",
    "cost",
    *_CHANCES,
    "exact",
    "guaranteed",
    "lower_bound",
    *_WORDS,
    "seed",
    "seconds",
    "settings",
    "obstacle",
)


def link_document(link: BuiltLink) -> dict[str, object]:
    return link._asdict() | {
        "source": label_to_json(link.source),
        "target": label_to_json(link.target),
    }


def outcome_document(result: DesignResult) -> dict[str, Any]:
    """A result without its problem or its history."""
    document = {"format": FORMAT} | {key: getattr(result, key) for key in _PLAIN}
    if result.lower_bound == math.inf:
        document["lower_bound"] = None
    if result.mean:
        document["mean"] = {key: getattr(result.mean, key) for key in _OF_MEAN}
        document["unconnected"] = [label_to_json(site) for site in result.unconnected]
    if result.problem.where_possible:
        document["relaxed"] = [
            {"site": label_to_json(site), "least_unreliability": down}
            for site, down in result.relaxed.items()
        ]
    return document | {
        "links": [link_document(link) for link in result.links],
        "levels": result.levels.tolist(),
    }


def result_document(result: DesignResult) -> dict[str, Any]:
    return outcome_document(result) | {
        "history": [generation._asdict() for generation in result.history],
        "problem": problem_document(result.problem),
    }


def front_document(front: Sequence[DesignResult]) -> dict[str, Any]:
    return {"format": "netopt-pareto/1", "results": [result_document(result) for result in front]}


def reliability_document(result: ReliabilityResult) -> dict[str, Any]:
    head = {"format": "netopt-reliability/1", "version": __version__}
    return head | dataclasses.asdict(result) | {"mean_outage_hours": result.mean_outage_hours}


def site_figures(result: SiteResult) -> list[dict[str, Any]]:
    columns = {
        "availability": result.value,
        "unreliability": result.unreliability,
        "unreliability_low": result.unreliability_low,
        "unreliability_high": result.unreliability_high,
        "downtime_minutes_a_year": result.unreliability * MINUTES_A_YEAR,
    }
    if result.outages_a_year is not None:
        columns["outages_a_year"] = result.outages_a_year
    kind = {"exact": result.exact, "guaranteed": result.guaranteed}
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) | kind for row in rows]


def site_records(result: SiteResult) -> list[dict[str, Any]]:
    """The worst first, and the relays last."""
    figures, sources = site_figures(result), set(result.network.sources)
    worst = worst_first(result)
    relays = sorted({*range(len(figures))} - {*worst})
    return [
        {"site": label_to_json(node := result.nodes[at]), "is_source": node in sources}
        | {"weight": float(result.weights[at])}
        | figures[at]
        | {"is_relay": rank >= len(worst)}
        for rank, at in enumerate(worst + relays)
    ]


def sites_document(result: SiteResult) -> dict[str, Any]:
    keys = ("exact", "guaranteed", "method", "samples", "seed")
    document: dict[str, Any] = {"format": "netopt-sites/1", "version": __version__}
    document |= {
        key: getattr(result, key) for key in (*keys, "mean_unreliability", "mean_outages_a_year")
    }
    if counts_customers(result.network):
        minutes = result.mean_unreliability * MINUTES_A_YEAR
        document |= {"saidi_minutes": minutes, "saifi": result.mean_outages_a_year}
        document["assumed"] = INSTANT_SWITCHING
    return document | {"sites": site_records(result)}


def cut_document(cut: Cut, network: Network) -> dict[str, Any]:
    return {
        "probability": cut.probability,
        "single_point": cut.size == 1,
        "links": list(cut.links),
        "ends": [label_to_json(network.links[link]) for link in cut.links],
        "nodes": [label_to_json(node) for node in cut.nodes],
        "risks": risk_names(cut, network),
    }


def _flag(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} must be true or false, not {checks.shown(value)}")
    return value


def _generation(item: object) -> Generation:
    given = fields(item, Generation._fields, ())
    return Generation(
        checks.whole_number(given["generation"], "generation"),
        checks.number(given["cost"], "cost"),
        checks.probability(given["reliability"], "reliability"),
        checks.probability(given["unreliability"], "unreliability"),
        _flag(given["feasible"], "feasible"),
        checks.whole_number(given["evaluations"], "evaluations"),
    )


def _mean(item: object) -> ReliabilityResult:
    given = fields(item, _OF_MEAN, ())
    value, down, low, high, least, most = (checks.probability(given[k], k) for k in _OF_MEAN[:-2])
    return mean_between(value, down, (low, high), (least, most))


def result_from(document: object) -> DesignResult:
    if isinstance(document, dict):
        check_format(document.get("format"), FORMAT)
    derived = ("links", "unconnected", "relaxed")
    optional = ("lower_bound", "guaranteed", "obstacle", "history", "mean", *derived)
    needed = [key for key in _PLAIN if key not in optional]
    given = fields(document, ("format", *needed, "levels", "problem"), optional)
    with located("problem"):
        problem = Problem(**problem_arguments(given["problem"]))
    with located("history"):
        history = tuple(map(_generation, items(given.get("history", []), "it")))
    with located("mean"):
        mean = _mean(given.get("mean")) if has_mean(problem) else None
    designs = compiled(problem).checked_designs([items(given["levels"], "levels")], "levels")
    if not isinstance(given["settings"], dict):
        raise InputError(f"settings must be an object, not {checks.shown(given['settings'])}")
    result = DesignResult(
        problem=problem,
        levels=designs[0],
        history=history,
        mean=mean,
        status=checks.one_of(given["status"], "status", STATUSES),
        cost=checks.number(given["cost"], "cost"),
        exact=_flag(given["exact"], "exact"),
        guaranteed=_flag(given.get("guaranteed", given["exact"]), "guaranteed"),
        lower_bound=checks.number(given.get("lower_bound", math.inf), "lower_bound"),
        seed=checks.whole_number(given["seed"], "seed", most=2**64 - 1),
        seconds=checks.amount(given["seconds"], "seconds"),
        settings=given["settings"],
        obstacle=checks.text(given.get("obstacle", ""), "obstacle"),
        **{key: checks.probability(given[key], key) for key in _CHANCES},
        **{key: checks.text(given[key], key) for key in _WORDS},
    )
    # An edit to one of them would otherwise be ignored, or show a design with another's figures.
    built = [link_document(link) for link in result.links]
    listed = [
        fields(link, ("source", "target", "level"), BuiltLink._fields)
        for link in items(given.get("links", built), "links")
    ]
    same_links = len(listed) == len(built) and all(
        link[key] == expected[key]
        for link, expected in zip(listed, built, strict=True)
        for key in ("source", "target", "level")
    )
    if not (
        same_links and math.isclose(compiled(problem).catalog.cost_of(result.levels), result.cost)
    ):
        raise InputError("its levels, links, cost and problem do not agree: it has been edited")
    return result


def ranking_documents(ranking: Sequence[RankedPart]) -> dict[str, list[dict[str, Any]]]:
    """Links, sites and risks have a list each, since a link has other keys than the rest."""
    documents: dict[str, list[dict[str, Any]]] = {"importance": []}
    for part in ranking:
        record = part._asdict()
        names = ("link", "source", "target") if part.kind == "link" else ("name",)
        document = {key: label_to_json(record[key]) for key in names}
        document |= {key: record[key] for key in ("p", "importance", "gain", "error")}
        key = "importance" if part.kind == "link" else f"{part.kind}_importance"
        documents.setdefault(key, []).append(document)
    return documents

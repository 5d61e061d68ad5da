"""Puts a page together. It is one file, and its own policy forbids it to fetch anything."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from netopt import wording
from netopt.errors import InputError
from netopt.model.frozen import replaced
from netopt.model.network import Network
from netopt.model.problem import aims_at_mean
from netopt.model.results import DesignResult, aimed_figure, built_network, follows_routes
from netopt.model.skeleton import lines_of
from netopt.report.assumptions import Origin, assumptions_of
from netopt.report.drawing import drawing_of
from netopt.report.headline import headline_of
from netopt.report.study import SECONDS, Study, study_design
from netopt.report.view import pooled, view_of

_FILES = Path(__file__).with_name("template")
# They are joined in this order, and each uses only those before it.
_SCRIPTS = ("text", "network", "table", "contents", "viewport", "symbols", "map", "front", "main")


def _source(name: str) -> str:
    return (_FILES / name).read_text("utf-8")


def _allowed(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _render(title: str, studies: Sequence[Study], origin: Origin, data: dict[str, Any]) -> bytes:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["text"] = wording.printable
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    style, script = _source("page.css"), "\n".join(_source(f"{name}.js") for name in _SCRIPTS)
    design = studies[0].design
    page = environment.from_string(_source("page.html")).render(
        title=title,
        headlines=list(map(headline_of, studies)),
        assumptions=assumptions_of(studies, origin),
        notes=(design.problem.network if design else studies[0].network).notes,
        data=data,
        style=style,
        script=script,
        policy=f"default-src 'none'; img-src data:; style-src {_allowed(style)}; "
        f"script-src {_allowed(script)}",
    )
    return page.encode()


def network_page(study: Study, origin: Origin) -> bytes:
    network = study.network
    view = view_of(study, network, np.arange(len(network.ends)))
    data = {"drawing": drawing_of(network, None), "front": None, **pooled([view])}
    name = network.name or next((Path(path).stem for path in origin.files), "")
    return _render(f"{name}: reliability" if name else "Network reliability", [study], origin, data)


def _front(results: Sequence[DesignResult]) -> dict[str, Any]:
    figures = list(map(aimed_figure, results))
    return {
        "measure": "average of all sites, in which one that is not connected is down all year"
        if aims_at_mean(results[0].problem)
        else "time in which any site is cut off",
        "cost": [result.cost for result in results],
        "unreliability": [figure.unreliability for figure in figures],
        "remark": [wording.inexact_remark(figure.exact, figure.guaranteed) for figure in figures],
    }


def _same_candidates(a: Network, b: Network) -> bool:
    return a.nodes == b.nodes and np.array_equal(a.ends, b.ends)


def designs_page(results: Sequence[DesignResult], origin: Origin) -> bytes:
    """Of one design, or of the designs of a front."""
    if not results:
        raise InputError("there is no design to put on a page")
    first, candidates = results[0], results[0].problem.network
    if not all(_same_candidates(result.problem.network, candidates) for result in results):
        raise InputError("the designs on one page must have the same sites and candidate links")
    # Each link is drawn once, however many designs have it.
    is_used = np.any([result.levels for result in results], axis=0)
    drawn = built_network(replaced(first, levels=is_used.astype(np.uint8)))
    place_of = np.cumsum(is_used) - 1
    studies = [study_design(result, SECONDS * min(1, 2 / len(results))) for result in results]
    views = [
        view_of(study, drawn, place_of[result.levels > 0])
        for study, result in zip(studies, results, strict=True)
    ]
    data = {
        "drawing": drawing_of(drawn, lines_of(candidates) if follows_routes(first) else None),
        **pooled(views),
        "front": _front(results) if len(results) > 1 else None,
    }
    subject, name = (
        "cost against downtime" if data["front"] else "network design",
        first.problem.name,
    )
    return _render(f"{name}: {subject}" if name else subject.capitalize(), studies, origin, data)

"""The foot of a page: what went in, and how to get the same again."""

import hashlib
import shlex
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from netopt import wording
from netopt._version import __version__
from netopt.io.cells.units import length_unit
from netopt.model.checks import Floats
from netopt.model.link_type import LinkType
from netopt.model.network import Network, site_weights
from netopt.model.results import DesignResult
from netopt.report.phrases import STOPS, size_of
from netopt.report.study import Study

Facts = Iterator[tuple[str, str]]
_MOST_TYPES = 20
_MODEL = (
    "Parts fail independently of each other, except through the shared risks. Switching to another "
    "route is instant. Only lost connection counts as downtime: not lack of capacity, or planned "
    "work."
)


class Origin(NamedTuple):
    """The command line that a result came from, without the program's name, and its input files."""

    arguments: Sequence[str] = ()
    files: Sequence[str] = ()


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{end:.9g}" for end in (values.min(), values.max())))


def _type_in_words(kind: LinkType, unit: str) -> str:
    def by_length(each: float, fixed: float) -> str:
        parts = [f"{each:.9g} for each {unit}"] * bool(each) + [
            f"{fixed:.9g} for each link"
        ] * bool(fixed)
        return " and ".join(parts) or "nothing"

    facts = [f"It costs {by_length(kind.unit_cost, kind.fixed_cost)}."]
    if kind.repair_hours:
        failures = by_length(kind.unit_failure_rate, kind.failure_rate)
        facts.append(
            f"Its failures a year are {failures}, and a repair takes {kind.repair_hours:g} hours."
        )
    if kind.reliability < 1 or not kind.repair_hours:
        besides = " apart from those" * bool(kind.repair_hours)
        facts.append(f"It works {100 * kind.reliability:.12g}% of the time{besides}.")
    return " ".join(facts)


def _link_types(result: DesignResult) -> Facts:
    problem = result.problem
    unit = length_unit(problem.network) or "unit of length"
    for level, kind in enumerate(problem.link_types[:_MOST_TYPES], 1):
        yield f"Link type {kind.name or level}", _type_in_words(kind, unit)
    counts = {
        "further link types are not listed": max(len(problem.link_types) - _MOST_TYPES, 0),
        "candidates have link types or prices of their own": len(
            {
                *problem.own_types,
                *np.flatnonzero((problem.cost_factors != 1) | (problem.fixed_costs > 0)),
            }
        ),
        "links exist already, and cost nothing": np.count_nonzero(problem.existing),
    }
    if others := [f"{count:,} {words}" for words, count in counts.items() if count]:
        yield "Other prices", "; ".join(others)


def _parts(label: str, p: Floats | None, rates: Floats | None, hours: Floats | None) -> Facts:
    if p is None or not len(p):
        yield label, "They never fail."
    elif rates is not None and hours is not None and rates.any():
        fails = rates > 0
        fact = f"Failures a year: {_span(rates[fails])}. Hours to repair: {_span(hours[fails])}."
        if len(others := p[~fails & (p < 1)]):
            fact += f" Those without a rate work {_span(100 * others)}% of the time."
        yield label, fact
    else:
        yield label, f"Each works {_span(100 * p)}% of the time."


def _network(network: Network, links_are: str) -> Facts:
    yield "Network", size_of(network, links_are)
    if network.sources:
        yield (
            "Sources",
            f"{wording.some(network.sources)}. A site is connected while it reaches any of them.",
        )
    if network.weights is not None:
        yield (
            "Weights",
            f"{wording.amount(site_weights(network).sum())} {network.weight_name} in all",
        )
    yield from _parts("Sites", network.node_p, network.node_failure_rate, network.node_repair_hours)


def _search(result: DesignResult, is_front: bool) -> str:
    """A front's designs each had their own share of the time, and started from each other."""
    settings = [f"method {result.method}"]
    for key, value in result.settings.items():
        if value is None or (is_front and key in ("initial", "time_limit")):
            continue
        settings += ["from given designs"] * bool(value) if key == "initial" else [f"{key} {value}"]
    ended = f"; it was ended by {STOPS.get(result.stopped_by, result.stopped_by)}"
    return ", ".join(settings) + ended * (not is_front)


def _origin(origin: Origin, seed: int | None) -> Facts:
    for path in map(Path, origin.files):
        # A pipe cannot be read again.
        if path.is_file():
            with path.open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
            yield "Input", f"{path.name} (its SHA-256 begins with {digest[:16]})"
    if origin.arguments:
        words = ["netopt", *origin.arguments]
        if seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
            words += ["--seed", str(seed)]
        join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        yield "To repeat it", join(words)


def _of_designs(results: Sequence[DesignResult]) -> Facts:
    yield from _network(results[0].problem.network, "candidate links")
    yield from _link_types(results[0])
    yield "Model", _MODEL
    yield "Search", _search(results[0], len(results) > 1)
    if any(result.stopped_by in ("time_limit", "interrupt") for result in results):
        yield "Timing", "The search was stopped by the clock, so a repeat may give another design."


def _of_network(study: Study) -> Facts:
    network, sites = study.network, study.sites
    yield from _network(network, "links")
    yield from _parts("Links", network.p, network.failure_rate, network.repair_hours)
    yield "Model", _MODEL
    yield "Method", study.whole.method + (f"; for the sites, {sites.method}" if sites else "")


def assumptions_of(studies: Sequence[Study], origin: Origin) -> list[tuple[str, str]]:
    first, designs = studies[0], [study.design for study in studies if study.design]
    seeds = (own.seed for own in (first.design, first.whole, first.sites) if own)
    seed = next((seed for seed in seeds if seed is not None), None)
    version = designs[0].version if designs else __version__
    return [
        *(_of_designs(designs) if designs else _of_network(first)),
        *[("Seed", str(seed))] * (seed is not None),
        ("Version", f"netopt {version}; this page was written with NumPy {np.__version__}"),
        *_origin(origin, seed),
    ]

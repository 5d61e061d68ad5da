"""Links, sites and risks in the order in which they are worth improving."""

from typing import NamedTuple

import numpy as np

from netopt._core.control import Control
from netopt._core.graph import Graph
from netopt.analysis.estimate import Precision
from netopt.analysis.importance import importance
from netopt.analysis.reliability import solve
from netopt.analysis.resources import make_control
from netopt.analysis.slopes import AUTO_EXACT_WORK, Slopes, bounded_slopes, exact_slopes
from netopt.errors import LimitError
from netopt.model.checks import Label
from netopt.model.frozen import replaced
from netopt.model.network import Network, changed, own_p
from netopt.model.risk import risk_title
from netopt.model.served import Wiring

# A part that is never up has a slope too, but only states that have weight are followed.
_LEAST_CHANCE = 2.0**-53


class RankedPart(NamedTuple):
    """`importance` is dR/dp. `gain` is the rise in reliability if the part never failed.

    `error` is the most by which `importance` can be off. `kind` is "link", "site" or "risk". The
    first three fields are for a link, and `name` is for the others.
    """

    link: int | None
    source: Label
    target: Label
    p: float
    importance: float
    gain: float
    error: float
    kind: str
    name: Label

    @property
    def title(self) -> str:
        if self.kind == "link":
            return f"{self.source} - {self.target}"
        return (
            str(self.name) if str(self.name).startswith(self.kind) else f"{self.kind} {self.name}"
        )


def ranked_parts(
    network: Network,
    time_limit: float | None = None,
    max_memory: float | None = None,
    method: str = "auto",
) -> list[RankedPart]:
    """By gain, for a network that holds its own p. By dR/dp alone, a perfect bridge would lead.

    Sites and risks are listed if they can fail. `method` is "auto" or "exact".
    """
    control = make_control(time_limit, 1, max_memory)
    has_others = network.node_p is not None or any(risk.probability for risk in network.risks)
    share = time_limit and time_limit / (1 + has_others)
    slopes = importance(network, method=method, time_limit=share, max_memory=max_memory)
    rows = zip(
        network.links, own_p(network).tolist(), slopes.tolist(), slopes.error.tolist(), strict=True
    )
    parts = [
        RankedPart(link, a, b, p, slope, slope * (1 - p), error, "link", None)
        for link, ((a, b), p, slope, error) in enumerate(rows)
    ]
    if has_others:
        parts += _sites_and_risks(network, control, method)
    return sorted(parts, key=lambda part: -part.gain)


def _eased(network: Network) -> Network:
    risks = [
        replaced(risk, probability=1 - _LEAST_CHANCE, failure_rate=0.0, repair_hours=0.0)
        if risk.probability == 1
        else risk
        for risk in network.risks
    ]
    node_p = None if network.node_p is None else np.maximum(network.node_p, _LEAST_CHANCE)
    return changed(network, node_p=node_p, risks=risks)


def _switch_slopes(graph: Graph, causes: list[int], control: Control, method: str) -> Slopes:
    if not causes:
        return Slopes.exactly(np.empty(0))
    try:
        return Slopes.exactly(exact_slopes(graph, control.portion(0.7), AUTO_EXACT_WORK)[causes])
    except LimitError:
        if method != "auto":
            raise
    return bounded_slopes(graph, causes, control, None)


def _sites_and_risks(network: Network, control: Control, method: str) -> list[RankedPart]:
    eased = _eased(network)
    wiring = Wiring.of(eased)
    graph = wiring.graph(eased, own_p(eased))
    # The kind, name and chances of each part; and its cause, unless it is a failure by itself.
    parts: list[tuple[str, Label, float, float, int | None]] = []
    for node, p in enumerate([] if network.node_p is None else network.node_p.tolist()):
        cause = None if wiring.is_terminal[node] else graph.link_count + node
        parts += [("site", network.nodes[node], p, 1 - p, cause)] * (p < 1)
    causes = dict.fromkeys(wiring.vital_risks) | {
        number: graph.link_count + graph.node_count + at
        for at, number in enumerate(wiring.shared_risks)
    }
    for number, cause in sorted(causes.items()):
        risk = network.risks[number]
        parts.append(
            ("risk", risk_title(number, risk), 1 - risk.probability, risk.probability, cause)
        )

    switches = [cause for *_, cause in parts if cause is not None]
    whole = None
    if len(switches) < len(parts):
        whole = solve(graph, control.portion(0.5), method, Precision(), 0, 1)
    of_switches = zip(*_switch_slopes(graph, switches, control, method), strict=True)
    ranked = []
    for kind, name, up, down, cause in parts:
        if cause is None and whole is not None:
            # The reliability is then in proportion to the part's own.
            slope, error = np.array([whole.value, whole.high - whole.low]) / max(up, _LEAST_CHANCE)
        else:
            slope, error = next(of_switches)
        figures = float(slope), float(slope * down), float(error)
        ranked.append(RankedPart(None, None, None, up, *figures, kind, name))
    return ranked

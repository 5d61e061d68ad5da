"""dR/dp for a graph's causes of failure: its links, its failing relays and its risks."""

import math
from typing import NamedTuple

import numpy as np

from netopt._core import exact
from netopt._core.control import Control
from netopt._core.graph import Graph
from netopt.analysis.bounds import effort_for, rel_error_for
from netopt.analysis.narrowing import Aim, ExactRun, Run, narrow
from netopt.errors import LimitError
from netopt.model.checks import Floats

AUTO_EXACT_WORK = 10_000_000_000
_USUAL_REL_ERROR = 1e-3
# A link's two states must both have weight to be followed, so a sure link gets this much doubt.
_LEAST_CHANCE = 1e-9


class Slopes(NamedTuple):
    """Each value is within its error of the truth, for certain."""

    values: Floats
    errors: Floats

    @classmethod
    def exactly(cls, values: Floats) -> "Slopes":
        return cls(values, np.zeros(len(values)))


def exact_link_slopes(graph: Graph, control: Control, method: str, work_limit: int = -1) -> Floats:
    slopes = np.zeros(graph.link_count)
    exact.fill_slopes(graph, control, method, slopes, work_limit)
    return slopes


def exact_slopes(graph: Graph, control: Control, work_limit: int) -> Floats:
    """For all causes. Those of terminals, and of nodes that cannot fail, are left at 0."""
    if graph.has_failing_relays or graph.has_risks:
        # Derivatives depend on states without weight, so the threshold is 0.
        return ExactRun(graph, control, "slopes", work_limit).values(0)[0]  # type: ignore[no-any-return]
    of_links = exact_link_slopes(graph, control, "exact", work_limit)
    return np.concatenate((of_links, np.zeros(graph.node_count)))


def bounded_slopes(
    graph: Graph, causes: slice | list[int], control: Control, rel_error: float | None
) -> Slopes:
    """For some causes, to a share of the largest. A slope is a difference of two chances, given
    that the cause is spared and that it strikes. What was lost of either is at most all that was
    lost, over the chance of that condition.
    """
    chances, is_asked = graph.chances, np.zeros(graph.cause_count, bool)
    is_asked[causes] = True
    p = chances[0, : graph.link_count]
    eased = np.where(is_asked[: len(p)], np.clip(p, _LEAST_CHANCE, 1 - _LEAST_CHANCE), p)
    graph.set_p(eased)
    # A slope is linear in each other link's p, with a coefficient of 1 at most.
    from_easing = math.fsum(np.abs(eased - p))
    rarer = graph.chances.min(axis=0)[causes]
    rarest = float(rarer[rarer == chances.min(axis=0)[causes]].min(initial=0.5))
    aim = rel_error_for(rel_error, control, _USUAL_REL_ERROR)

    def enough(run: Run) -> float:
        return 0.9 * aim * rarest * float(run.values[0, causes].max(initial=0))

    run = narrow(
        graph, control, "slopes", Aim(enough, lambda _: math.inf, effort_for(rel_error, control))
    )
    slopes = run.values[0, causes]
    if run.lost == 0 and from_easing == 0:
        return Slopes.exactly(slopes)
    rounding = run.rounding * (min(run.up, run.down) + run.lost)
    errors = np.minimum(1, (run.lost + 2 * rounding) / rarer + from_easing)
    reached = run.lost / rarest / max(slopes.max(initial=0), 1e-300)
    if reached > (rel_error if rel_error and control.seconds_left == math.inf else 1):
        raise LimitError(
            f"the network is too hard: the importances are known only to within "
            f"{min(1, run.lost / rarest):.2g}, and the largest found is {slopes.max(initial=0):.2g}"
        )
    return Slopes(slopes, errors)

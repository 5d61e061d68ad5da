"""How often the terminals are parted.

An outage begins when a part fails while all depends on it, so the rate of outages is the sum over
the parts of dR/dp times the part's failures a year: its flow.
"""

import contextlib
import math

import numpy as np

from netopt._core.control import Control
from netopt._core.graph import Graph
from netopt._core.sampling import RareEvents, SiteRepairs
from netopt.analysis.estimate import Precision, sample_limits
from netopt.analysis.narrowing import Aim, Run, narrow
from netopt.analysis.slopes import AUTO_EXACT_WORK, exact_slopes
from netopt.errors import LimitError, OutOfTimeError, warn
from netopt.model.checks import Floats
from netopt.model.results import ReliabilityResult, with_outages

# Where the reliability is not exact, its slopes will hardly be.
_QUICK_EXACT_WORK = 100_000_000
_BOUNDS_EFFORT = 3e9
# Of the rarer outcome: the share that bounds aim to lose, and the most that they may.
_ENOUGH_LOSS, _MOST_LOSS = 1e-5, 3e-3
# The most by which a chance of failure is lowered, to see what follows.
_STEP = 0.02
_STANDARD_ERROR = 0.005
# In samples times causes: about a second.
_REPAIR_EFFORT = 2e8


def add_outages(
    result: ReliabilityResult, graph: Graph, control: Control, seed: int
) -> ReliabilityResult:
    """Exactly, or else from the states that bounds keep, or else from samples."""
    flows, up = graph.flows, graph.chances[0]
    terminals = graph.link_count + np.array(graph.terminals)
    # All depends on a terminal whenever all is well.
    of_terminals = result.value * float(
        (flows[terminals] / np.maximum(up[terminals], 1e-300)).sum()
    )
    with contextlib.suppress(LimitError):
        work = AUTO_EXACT_WORK if result.exact else _QUICK_EXACT_WORK
        slopes = exact_slopes(graph, control.portion(0.8), work)
        return with_outages(result, of_terminals + math.fsum(slopes * flows), result.exact)
    with contextlib.suppress(LimitError):
        aim = Aim(
            lambda r: _ENOUGH_LOSS * _rarer(r), lambda r: _MOST_LOSS * _rarer(r), _BOUNDS_EFFORT
        )
        run = narrow(graph, control.portion(0.5), "slopes", aim)
        if run.lost <= _MOST_LOSS * _rarer(run):
            return with_outages(result, of_terminals + math.fsum(run.values[0] * flows), False)
    try:
        return with_outages(result, _sampled(result, graph, control, seed), False)
    except OutOfTimeError:
        warn("the time limit left no time to count the outages")
        return result


def _rarer(run: Run) -> float:
    return min(run.up, run.down)


def _hazard(unreliability: float) -> float:
    return -math.log1p(-min(unreliability, 1 - 2**-53))


def _sampled(result: ReliabilityResult, graph: Graph, control: Control, seed: int) -> float:
    """From how the estimate falls when repairs go on for a moment, and nothing fails.

    The logarithm of -ln R falls nearly in a straight line, so the moment need not be short.
    """
    repair_rates = graph.flows / np.maximum(graph.chances[1], 1e-300)
    years = _STEP / max(repair_rates.max(), 1e-300)
    now, later = RareEvents(graph, control, seed), RareEvents(graph, control, seed)
    later.scale(np.exp(-years * repair_rates))
    limits = sample_limits("rare-event", graph, Precision(effort=0.5))
    count, hazards = max(limits.first // 8, 2), None
    try:
        while now.samples < limits.usual and not (
            now.total and now.standard_error * now.samples < _STANDARD_ERROR * now.total
        ):
            for sampler in (now, later):
                sampler.draw(count)
            hazards = [_hazard(sampler.total / sampler.samples) for sampler in (now, later)]
            count = min(now.samples, limits.usual - now.samples)
    except OutOfTimeError:
        if hazards is None:
            raise
    if hazards is None or not hazards[1]:
        return 0.0
    pace = math.log(hazards[0] / hazards[1]) / years
    return result.value * _hazard(result.unreliability) * pace


def sampled_site_outages(
    graph: Graph, control: Control, seed: int, unreliability: Floats, samples: int
) -> Floats:
    """A site that these fewer samples never cut off is taken to come back as fast as the rest."""
    count = min(samples, math.ceil(_REPAIR_EFFORT / graph.cause_count))
    unserved, repair_rates = SiteRepairs(graph, control, seed).draw(count)[:, :-1]
    usual = (
        repair_rates.sum() / unserved.sum()
        if unserved.any()
        else graph.flows.sum() / max(graph.chances[1].sum(), 1e-300)
    )
    rates: Floats = np.where(unserved > 0, repair_rates / np.maximum(unserved, 1), usual)
    return unreliability * rates

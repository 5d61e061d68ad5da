"""An interval for the reliability that is certain."""

import math

from netopt._core.control import Control
from netopt._core.graph import Graph
from netopt.analysis.estimate import Solved
from netopt.analysis.narrowing import Aim, Run, narrow
from netopt.errors import LimitError
from netopt.model.results import ReliabilityResult

USUAL_REL_ERROR = 1e-6
# A few seconds, and a few minutes.
_USUAL_EFFORT, _MOST_EFFORT = 3e9, 2e11


def effort_for(rel_error: float | None, control: Control) -> float:
    if control.seconds_left < math.inf:
        return math.inf
    return _USUAL_EFFORT if rel_error is None else _MOST_EFFORT


def rel_error_for(rel_error: float | None, control: Control, usual: float) -> float:
    """A time limit alone asks for the most that the time allows."""
    return rel_error or (usual if control.seconds_left == math.inf else 0.0)


def relative_width(result: ReliabilityResult) -> float:
    width = result.unreliability_high - result.unreliability_low
    return width / result.unreliability_low if result.unreliability_low else math.inf


def _result(run: Run, solved: Solved) -> ReliabilityResult:
    """The value is that of the states which were kept, and lies near the interval's good end."""
    kept = run.up + run.down
    up, down = (run.up / kept, run.down / kept) if kept else (0.5, 0.5)
    if run.lost == 0:
        return ReliabilityResult(solved.reliability * up, solved.total(down), "elimination")
    below, above = 1 - run.rounding, 1 + run.rounding
    least, most = (
        solved.total(run.down) * below,
        min(1.0, solved.total(run.down + run.lost) * above),
    )
    low = solved.reliability * run.up * below
    high = min(1.0, solved.reliability * (run.up + run.lost) * above)
    # Whichever is the smaller has the better digits.
    if most < 0.5:
        low, high = math.nextafter(1 - most, 0), min(1.0, math.nextafter(1 - least, 1))
    unreliability = min(max(solved.total(down), least), most)
    return ReliabilityResult(
        1 - unreliability if most < 0.5 else min(max(solved.reliability * up, low), high),
        unreliability,
        "bounds",
        interval=(least, most),
        value_interval=(low, high),
        guaranteed=True,
    )


def bounded(
    graph: Graph, control: Control, solved: Solved, rel_error: float, needed: float, effort: float
) -> ReliabilityResult:
    """Narrows to `rel_error`, but gives up early if even `needed` is far out of reach."""

    def loss_at(error: float, run: Run) -> float:
        return 0.9 * error * solved.total(run.down) / solved.reliability

    def enough(run: Run) -> float:
        # A tiny reliability deserves digits too.
        return min(loss_at(rel_error, run), max(rel_error, 0.01) * run.up)

    aim = Aim(enough, lambda run: loss_at(needed, run) if needed else math.inf, effort)
    return _result(narrow(graph, control, "outcome", aim), solved)


def by_bounds(
    graph: Graph, control: Control, solved: Solved, rel_error: float | None
) -> ReliabilityResult:
    """method="bounds"."""
    must_reach = rel_error if rel_error and control.seconds_left == math.inf else 0.0
    aim = rel_error_for(rel_error, control, USUAL_REL_ERROR)
    result = bounded(graph, control, solved, aim, must_reach, effort_for(rel_error, control))
    if must_reach and not result.exact and relative_width(result) > must_reach:
        raise LimitError(
            f"rel_error {must_reach:g} is out of reach of bounds: the unreliability is between "
            f"{result.unreliability_low:.9g} and {result.unreliability_high:.9g}; give time_limit, "
            "or method 'auto'"
        )
    return result

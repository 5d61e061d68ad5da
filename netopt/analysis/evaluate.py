"""Cost and reliability for a whole population of designs."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from netopt._core.control import Control
from netopt._core.population import score_population
from netopt.analysis.inputs import refuse_unable_engine
from netopt.analysis.reliability import METHODS
from netopt.analysis.resources import checked_seed, control_for_designs
from netopt.analysis.signals import interruptible
from netopt.model import checks
from netopt.model.checks import Floats, Levels
from netopt.model.compiled import CompiledProblem, compiled
from netopt.model.goal import Standing
from netopt.model.problem import Problem
from netopt.model.results import Evaluation, EvaluationWithMean

_METHODS = tuple(method for method in METHODS if method != "bounds")
# About a twentieth of a second for each design.
_AUTO_EXACT_WORK = 50_000_000
_DEFAULT_SAMPLES = 100_000
_DEFAULT_RARE_SAMPLES = 2_000


@interruptible
def evaluate(
    problem: Problem,
    population: ArrayLike,
    *,
    method: str = "auto",
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
) -> Evaluation:
    """Evaluates a (designs, candidates) array of levels in one compiled call.

    Equal designs are evaluated once. `method` is as for `reliability`, less "bounds"; "auto"
    samples the designs that would take more than about 0.05 s each. Past `time_limit` it raises
    LimitError.

    >>> import netopt
    >>> twins = netopt.Problem([("a", "b"), ("a", "b")], [(0.5, 10)], 0.7, lengths=1)
    >>> found = evaluate(twins, [[1, 0], [1, 1]])
    >>> found.cost.tolist(), found.reliability.tolist(), found.feasible.tolist()
    ([10.0, 20.0], [0.5, 0.75], [False, True])
    """
    control = control_for_designs(time_limit, threads)
    ready = compiled(problem)
    designs = ready.checked_designs(population, "population")
    checks.one_of(method, "method", _METHODS)
    refuse_unable_engine(ready.catalog.whole, method)
    if samples is None:
        samples = _DEFAULT_RARE_SAMPLES if method == "rare-event" else _DEFAULT_SAMPLES
    samples = checks.whole_number(samples, "samples", least=1)
    found, _, _, other = score(ready, designs, control, method, samples, checked_seed(seed))
    if not ready.has_mean:
        return found
    whole, mean = (other, found[1:3]) if ready.goal.by_mean else (found[1:3], other)
    both = EvaluationWithMean(found.cost, whole[0], whole[1], found.feasible, found.exact)
    both.means = mean[0], mean[1]
    return both


class Scored(NamedTuple):
    """`found` has the goal's measure. `other` has the other figure's two rows, if it has one."""

    found: Evaluation
    breaches: Floats
    distinct: int
    other: Floats


def score(
    problem: CompiledProblem,
    designs: Levels,
    control: Control,
    method: str,
    samples: int,
    seed: int,
) -> Scored:
    """For designs that are known to be valid."""
    work = _AUTO_EXACT_WORK if method == "auto" else -1
    table, distinct = score_population(
        problem.catalog, designs, control, method, work, samples, seed
    )
    cost, up, down, exact, breach = table[:5]
    feasible = problem.goal.is_met(Standing(cost, up, down, breach=breach))
    return Scored(Evaluation(cost, up, down, feasible, exact > 0), breach, distinct, table[5:])

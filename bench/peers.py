"""The programs that netopt is compared with."""

import ctypes
import math
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

# One thread against one thread. Graphillion reads this when it is loaded.
os.environ["OMP_NUM_THREADS"] = "1"

from graphillion import GraphSet

import netopt

Links = Sequence[tuple[Any, Any]]


def graphillion_reliability(
    links: Links, p: Sequence[float], order: str, terminals: Sequence[Any] | None = None
) -> float:
    GraphSet.set_universe(links, traversal=order)
    if terminals is None:
        terminals = list({node for link in links for node in link})
    return float(GraphSet.reliability(dict(zip(links, p, strict=True)), terminals))


def graphillion_design(problem: netopt.Problem, levels: Sequence[int]) -> float:
    built = [link for link, level in enumerate(levels) if level]
    links = [problem.links[link] for link in built]
    if not {node for link in links for node in link}.issuperset(problem.terminals):
        return 0.0
    p = [problem.link_types[levels[link] - 1].reliability for link in built]
    return graphillion_reliability(links, p, "greedy", list(problem.terminals))


def union_find_sampler() -> Callable[[netopt.Network, float, int], int]:
    """Compiles bench/union_find.c, and returns a function that counts failures."""
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "union_find.so")
        source = Path(__file__).with_name("union_find.c")
        subprocess.run(["cc", "-O3", "-shared", "-fPIC", source, "-o", library], check=True)
        count = ctypes.CDLL(str(library)).count_failures
    count.argtypes = [ctypes.c_int, ctypes.c_int, ctypes.c_void_p, ctypes.c_double, ctypes.c_long]
    count.restype = ctypes.c_long
    return lambda network, p, samples: int(
        count(len(network.nodes), len(network.ends), network.ends.ctypes.data, p, samples)
    )


def pymoo_costs(problem: netopt.Problem, seed: int) -> Iterator[float]:
    """The cheapest feasible cost after each generation of pymoo's GA, with Graphillion evaluating.

    Its first population is sparse, without which Graphillion does not finish on larger problems.
    """
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.operators.crossover.ux import UX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair

    top, count = len(problem.link_types), len(problem.links)
    unit_costs = np.array([0, *(kind.unit_cost for kind in problem.link_types)])

    class Design(ElementwiseProblem):
        def _evaluate(self, genes: Any, out: dict[str, float], *_: Any, **__: Any) -> None:
            levels = genes.astype(int)
            out["F"] = float(unit_costs[levels] @ problem.lengths)
            out["G"] = (
                (problem.min_reliability or 0)
                - 1e-12
                - graphillion_design(problem, levels.tolist())
            )

    rng = np.random.default_rng(seed)
    density = min(0.9, 2 * len(problem.nodes) / count)
    first = rng.integers(1, top + 1, (50, count)) * (rng.random((50, count)) < density)
    mutation = PM(prob=1.0, eta=1.0, vtype=float, repair=RoundingRepair())
    algorithm = GA(pop_size=50, sampling=first, crossover=UX(), mutation=mutation)
    design = Design(n_var=count, n_ieq_constr=1, xl=0, xu=top)
    algorithm.setup(design, termination=("n_gen", 10**9), seed=seed)
    yield math.inf
    while True:
        algorithm.next()
        best = algorithm.opt[0]
        yield float(best.F[0]) if best.G[0] <= 0 else math.inf

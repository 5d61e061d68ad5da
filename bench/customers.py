"""Designs for customers: rings through a hub, and the mean for a budget."""

from pathlib import Path

import netopt
from bench.measure import Rows, print_table
from bench.search import best_known, costs_of, gap_cell

_RING_SECONDS, _RING_SEEDS = 10, 5
_MEAN_SECONDS, _MEAN_SEEDS = 5, 3


def rings(data: Path) -> None:
    def rows() -> Rows:
        for name, best in best_known(data, "rings").items():
            problem = netopt.load_problem(data / "rings" / f"{name}.json")
            # That table has three decimals.
            costs = costs_of(problem, "memetic", _RING_SECONDS, _RING_SEEDS)
            yield name, f"{_RING_SECONDS} s", gap_cell([round(cost, 3) for cost in costs], best)

    print_table("Rings: mean gap to the best known cost", ("problem", "limit", "`memetic`"), rows())


def _mean_of(problem: netopt.Problem, seed: int) -> float:
    result = netopt.optimize(problem, seed=seed, time_limit=_MEAN_SECONDS, threads=2)
    if not result.feasible:
        raise SystemExit(f"{result} is not feasible")
    return netopt.site_reliability(result.to_network(), method="exact").mean_unreliability


def means(data: Path) -> None:
    def rows() -> Rows:
        for name, best in sorted(best_known(data, "planning").items()):
            if not name.endswith("each-site"):
                continue
            problem = netopt.load_problem(data / "planning" / f"{name}.json")
            for_floors = _mean_of(problem, 0)
            problem = problem.replace(budget=best, maximize="mean", min_site_reliability=None)
            shares = [_mean_of(problem, seed) / for_floors for seed in range(_MEAN_SEEDS)]
            yield name, f"{for_floors:.3g}", f"{min(shares):.3f} to {max(shares):.3f}"

    header = ("problem", "the design for the sites' targets", "for the mean, over that")
    print_table("Mean unavailability at the best known cost", header, rows())

"""How cheap the designs are that each method finds, and how far proofs reach."""

import concurrent.futures
import csv
import math
import statistics
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import netopt
from bench.measure import (
    PeerCrashedError,
    Rows,
    duration,
    isolated,
    print_table,
    require_agreement,
    streamed,
)

_HEURISTICS = ("memetic", "ga", "greedy")
_LIMITS = {
    1: "five-node ten-node source-sink classic-8-28 classic-9-36 classic-10-45 classic-11-55 "
    "classic-14-21 classic-16-24 classic-20-30",
    5: "random-20 classic-25-300",
    10: "nobel-eu germany50-five-terminals",
    30: "germany50 gabriel-100",
}
# By enumeration of all 4^10 designs.
_FIVE_NODE = {0.999: 5522, 0.995: 4352, 0.99: 3754, 0.95: 2634, 0.9: 2184, 0.85: 1904}
# best-known.csv has four decimals.
_ROUNDING = 1e-4


def _problem(data: Path, name: str) -> netopt.Problem:
    return netopt.load_problem(data / "problems" / f"{name}.json")


def best_known(data: Path, folder: str = "problems") -> dict[str, float]:
    with (data / folder / "best-known.csv").open() as file:
        return {row["problem"]: float(row["cost"]) for row in csv.DictReader(file)}


def _checked_cost(result: netopt.DesignResult) -> float:
    if not result.feasible:
        return math.inf
    # Exact, but for the dense designs that `ga` leaves on large problems.
    if not netopt.evaluate(result.problem, result.levels, seed=1).feasible[0]:
        raise SystemExit(f"{result} is not feasible")
    return result.cost


def gap_cell(costs: Sequence[float], best: float) -> str:
    """The mean gap, and how many runs reached the best known cost. NaN is a run that crashed."""
    found = [cost for cost in costs if cost < math.inf]
    crashed = sum(map(math.isnan, costs))
    counts = {"crashed": crashed, "without a design": len(costs) - len(found) - crashed}
    lost = "".join(f", {count} {what}" for what, count in counts.items() if count)
    if not found:
        return lost.removeprefix(", ")
    gap = statistics.fmean(found) / best - 1
    hits = sum(cost <= best + _ROUNDING for cost in costs)
    return f"{gap if abs(gap) > 1e-7 else 0:.{0 if gap > 1 else 2}%} ({hits}/{len(costs)}){lost}"


def _pymoo(problem: netopt.Problem, seconds: float, seeds: range) -> list[float]:
    """pymoo uses one core, so two seeds run at a time. Each is killed at the time limit."""
    from bench.peers import pymoo_costs

    def run(seed: int) -> float:
        try:
            return min(streamed(pymoo_costs, problem, seed, seconds=seconds))
        except PeerCrashedError:
            return math.nan

    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        return list(pool.map(run, seeds))


def costs_of(problem: netopt.Problem, method: str, seconds: float, seeds: int) -> list[float]:
    if method == "pymoo":
        return _pymoo(problem, seconds, range(seeds))
    keywords = {"method": method, "time_limit": seconds, "threads": 2}
    return [_checked_cost(netopt.optimize(problem, seed=seed, **keywords)) for seed in range(seeds)]


def gaps(data: Path, most_baseline_seeds: int) -> None:
    best = best_known(data)

    def rows() -> Rows:
        for seconds, names in _LIMITS.items():
            seeds = {1: 10, 30: 3}.get(seconds, 5)
            fewer = min(seeds, most_baseline_seeds)
            runs = {"memetic": seeds, "ga": fewer, "greedy": fewer, "pymoo": fewer}
            for name in names.split():
                columns = (costs_of(_problem(data, name), m, seconds, n) for m, n in runs.items())
                yield name, f"{seconds} s", *(gap_cell(column, best[name]) for column in columns)

    peer = "pymoo (one configuration, on a far slower evaluator)"
    header = ("problem", "limit", *(f"`{method}`" for method in _HEURISTICS), peer)
    print_table("Mean gap to the best known cost (runs that reached it)", header, rows())


def five_node() -> None:
    problem = netopt.load_example("five-node")

    def cell(floor: float) -> str:
        at_floor = problem.replace(min_reliability=floor)
        results = (
            netopt.optimize(at_floor, seed=seed, time_limit=1, threads=2) for seed in range(10)
        )
        return gap_cell([_checked_cost(result) for result in results], _FIVE_NODE[floor])

    print_table(
        "five-node at six targets, 1 s", list(map(str, _FIVE_NODE)), [list(map(cell, _FIVE_NODE))]
    )


def chapter_ga(data: Path) -> None:
    def row(name: str, params: netopt.GAParams, generations: int) -> Sequence[object]:
        results = [
            netopt.optimize(
                _problem(data, name), method="ga", params=params, generations=generations, seed=seed
            )
            for seed in range(10)
        ]
        gap = gap_cell([_checked_cost(result) for result in results], best_known(data)[name])
        return (
            name,
            params.evaluation,
            generations,
            gap,
            duration(statistics.median(r.seconds for r in results)),
        )

    cases = [
        ("ten-node", netopt.GAParams(evaluation="exact"), 1200),
        ("ten-node", netopt.GAParams(evaluation="monte-carlo"), 1200),
        ("source-sink", netopt.GAParams(40, 0.8, 0.05, evaluation="exact"), 2000),
    ]
    header = ("problem", "evaluation", "generations", "mean gap", "median time")
    print_table("The chapter's GA, with its parameters", header, (row(*case) for case in cases))


def _design(problem: netopt.Problem, method: str) -> netopt.DesignResult:
    return netopt.optimize(problem, method=method, seed=1, time_limit=60, threads=2)


def large(data: Path) -> None:
    def rows() -> Rows:
        points = np.random.default_rng(1).uniform(0, 1000, (1000, 2))
        types = _problem(data, "germany50").link_types
        problem = netopt.Problem.from_coordinates(points, types, 0.95)
        for method in ("memetic", "greedy"):
            run = isolated(_design, problem, method)
            assert run is not None
            result = run.value
            basis = "exact" if result.exact else f"at least {result.low:.5f}"
            figures = f"{result.cost:,.0f}", f"{result.reliability:.5f} ({basis})"
            memory = f"{run.megabytes:.0f} MB"
            yield f"`{method}`", result.status, *figures, duration(run.seconds), memory

    header = ("method", "status", "cost", "reliability", "time", "memory")
    print_table(
        "1,000 random sites, germany50's link types, a target of 0.95, 60 s", header, rows()
    )


def _random_sites(sites: int, draw: int) -> netopt.Problem:
    points = np.random.default_rng(draw).uniform(0, 100, (sites, 2))
    return netopt.Problem.from_coordinates(points, netopt.load_example("ten-node").link_types, 0.95)


def _proof(problem: netopt.Problem, seconds: float) -> netopt.DesignResult:
    return netopt.optimize(
        problem, method="branch-and-bound", seed=1, time_limit=seconds, threads=2
    )


def _outcomes(results: Sequence[netopt.DesignResult]) -> str:
    """The slowest proof, and the widest gap."""
    times = [result.seconds for result in results if result.status == "optimal"]
    gaps = [result.gap for result in results if result.status != "optimal"]
    count = f"{len(times)}/{len(results)} " if len(results) > 1 else ""
    parts = [f"{count}proved in {duration(max(times))}"] if times else []
    return "; ".join(parts + ([f"gap {max(gaps):.1%}"] if gaps else []))


def proofs(data: Path) -> None:
    cases = [
        ("8 random sites, ten draws", [_random_sites(8, draw) for draw in range(10)], 5),
        ("10 random sites, five draws", [_random_sites(10, draw) for draw in range(5)], 10),
        ("12 random sites, five draws", [_random_sites(12, draw) for draw in range(5)], 10),
        *((name, [_problem(data, name)], 10) for name in _LIMITS[1].split()),
        ("random-20", [_problem(data, "random-20")], 20),
        ("europe", [netopt.load_example("europe")], 30),
        ("nobel-eu", [_problem(data, "nobel-eu")], 30),
        *((name, [_problem(data, name)], 60) for name in _LIMITS[30].split()),
    ]

    best = best_known(data)

    def rows() -> Rows:
        for name, problems, seconds in cases:
            results = [_proof(problem, seconds) for problem in problems]
            for result in results:
                least = min(_checked_cost(result), best.get(name, math.inf) + _ROUNDING)
                require_agreement(name, result.lower_bound <= least * (1 + 1e-10), True)
            yield name, f"{seconds} s", _outcomes(results)

    header = ("problem", "limit", "`branch-and-bound`")
    print_table("Proofs, and gaps to the proved bound", header, rows())


def shapes() -> None:
    """The chapter's shapes, on cost matrices of our own: it does not print its own."""

    def rows() -> Rows:
        for sites in range(6, 12):
            hits, slowest = dict.fromkeys(_HEURISTICS, 0), 0.0
            for case, (p, floor) in enumerate([(0.9, 0.9), (0.9, 0.95), (0.95, 0.95)] * 5):
                costs = np.triu(
                    np.random.default_rng([sites, case]).integers(1, 101, (sites, sites)), 1
                )
                problem = netopt.Problem.from_distances(costs + costs.T, [(p, 1)], floor)
                proof = netopt.optimize(problem, method="branch-and-bound", seed=0)
                require_agreement("the proof", proof.status == "optimal", True)
                slowest = max(slowest, proof.seconds)
                for method in hits:
                    hits[method] += (
                        _checked_cost(netopt.optimize(problem, method=method, seed=1)) == proof.cost
                    )
            yield sites, *(f"{count}/15" for count in hits.values()), duration(slowest)

    header = ("sites", *(f"`{method}`" for method in _HEURISTICS), "slowest proof")
    print_table("The chapter's shapes: proved optima reached, with no limit given", header, rows())

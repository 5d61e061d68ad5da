"""Designs along roads, and Steiner trees, which are those without a need for rings."""

import csv
import itertools
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import netopt
from bench.districts import FIBRE, write_district
from bench.measure import Rows, duration, isolated, print_table
from bench.search import costs_of, gap_cell

_SEEDS = 2
_SECONDS, _SECONDS_FOR_BUILDINGS, _SECONDS_FOR_DENSE, _SECONDS_FOR_LARGEST = 15, 45, 10, 120


def _rows_of(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def _design(problem: netopt.Problem, seconds: float, seed: int) -> tuple[Any, float]:
    """Also how soon a design was feasible. Its sites' figures are found again, and checked."""
    began, feasible_at = time.perf_counter(), []

    def watch(latest: netopt.Generation) -> None:
        feasible_at.extend([time.perf_counter() - began] * latest.feasible)

    result = netopt.optimize(problem, seed=seed, time_limit=seconds, threads=2, callback=watch)
    sites = netopt.site_reliability(result.to_network(), threads=2)
    allowed = 1 - (problem.min_site_reliability or 0)
    downs = dict(zip(sites.nodes, sites.unreliability_low, strict=True))
    if not (result.feasible and sites.guaranteed) or any(
        downs[site] > (allowed + result.relaxed.get(site, 0)) * (1 + 1e-6)
        for site in problem.network.terminals
    ):
        raise SystemExit(f"{result} is not feasible")
    return result, feasible_at[0]


def roads(data: Path) -> None:
    def rows() -> Rows:
        for row in _rows_of(data / "roads" / "best-known.csv"):
            goal = (
                {"min_site_reliability": float(row["floor"]), "where_possible": True}
                if row["floor"]
                else {"budget": float(row["budget"]), "maximize": "mean"}
            )
            sites, routes = (data / "roads" / row[key] for key in ("sites", "routes"))
            problem = netopt.load_problem(sites, routes=routes, link_types=[FIBRE], **goal)
            seconds = _SECONDS_FOR_BUILDINGS if len(problem.network.terminals) > 500 else _SECONDS
            runs = [_design(problem, seconds, seed) for seed in range(_SEEDS)]
            gaps = [
                (result.cost if row["floor"] else result.mean.unreliability) / float(row["best"])
                - 1
                for result, _ in runs
            ]
            yield (
                row["problem"],
                f"{len(problem.nodes):,}",
                f"{seconds} s",
                f"{min(gaps):+.2%} to {max(gaps):+.2%}",
                duration(max(first for _, first in runs)),
            )

    header = ("problem", "nodes", "limit", "gap to the best known", "feasible after")
    print_table("Along real roads", header, rows())


def _as_steiner_tree(ends: Any, lengths: Any, terminals: Any) -> netopt.Problem:
    return netopt.Problem(ends, [(1 - 1e-7, 1)], 0.5, lengths=lengths, terminals=terminals)


def _pace_problem(path: Path) -> netopt.Problem:
    lines = [line.split() for line in path.read_text().splitlines()]
    links = np.array([words[1:] for words in lines if words[:1] == ["E"]], int)
    terminals = [int(words[1]) for words in lines if words[:1] == ["T"]]
    return _as_steiner_tree(links[:, :2], links[:, 2], terminals)


def vienna(data: Path) -> None:
    def rows() -> Rows:
        gaps = []
        for row in _rows_of(data / "vienna" / "optima.csv"):
            problem, best = (
                _pace_problem(data / "vienna" / f"{row['problem']}.gr"),
                int(row["cost"]),
            )
            costs = costs_of(problem, "memetic", _SECONDS, _SEEDS)
            gaps.append(statistics.fmean(costs) / best - 1)
            sizes = len(problem.nodes), len(problem.network.terminals)
            yield row["problem"], *(f"{size:,}" for size in sizes), gap_cell(costs, best)
        yield "mean", "", "", f"{statistics.fmean(gaps):.3%}"

    header = ("problem", "nodes", "terminals", "gap to the optimum")
    print_table(f"Fibre plans of Vienna, {_SECONDS} s", header, rows())


def _shortest_tree(lengths: np.ndarray, terminals: int) -> float:
    """Dreyfus and Wagner's algorithm, for the first nodes of a matrix."""
    for via in range(len(lengths)):
        lengths = np.minimum(lengths, lengths[:, via, None] + lengths[via])
    trees = {1 << terminal: lengths[terminal] for terminal in range(terminals)}
    for subset in range(3, 1 << terminals):
        parts = [part for part in trees if part < subset - part and part & subset == part]
        if parts:
            joined = np.min([trees[part] + trees[subset - part] for part in parts], axis=0)
            trees[subset] = (lengths + joined).min(axis=1)
    return trees[(1 << terminals) - 1].min()


def dense_steiner() -> None:
    """A link costs about 100, and as much again for each terminal at its ends (Duin's kind)."""
    nodes, links = 640, 41_000

    def rows() -> Rows:
        for terminals, draw in itertools.product((9, 12), range(2)):
            rng = np.random.default_rng([terminals, draw])
            ends = rng.permutation(np.column_stack(np.triu_indices(nodes, 1)))[:links]
            lengths = rng.normal(100 + 100 * (ends < terminals).sum(axis=1), 5).round()
            matrix = np.where(np.eye(nodes), 0, np.inf)
            matrix[*ends.T] = matrix[*ends.T[::-1]] = lengths
            problem = _as_steiner_tree(ends, lengths, range(terminals))
            costs = costs_of(problem, "memetic", _SECONDS_FOR_DENSE, 1)
            yield terminals, draw, gap_cell(costs, _shortest_tree(matrix, terminals))

    title = f"Dense Steiner trees of {nodes} nodes and {links:,} links, {_SECONDS_FOR_DENSE} s"
    print_table(title, ("terminals", "draw", "gap to the optimum"), rows())


def _read_and_design(sites: Path, routes: Path, seconds: float) -> list[str]:
    began = time.perf_counter()
    problem = netopt.load_problem(
        sites,
        routes=routes,
        link_types=[FIBRE],
        min_site_reliability=0.999995,
        where_possible=True,
    )
    reading = time.perf_counter() - began
    result, feasible_at = _design(problem, seconds - reading, 1)
    first = next(generation.cost for generation in result.history if generation.feasible)
    return [
        f"{len(problem.nodes):,}",
        duration(reading),
        duration(reading + feasible_at),
        f"{first:,.0f} km",
        f"{result.cost:,.0f} km",
    ]


def large_districts() -> None:
    def rows(folder: Path) -> Rows:
        for tenths in (1, 10):
            files = write_district(folder, 60 * tenths, 29_000 * tenths, 500 * tenths)
            seconds = _SECONDS_FOR_LARGEST * tenths / 10
            run = isolated(_read_and_design, *files, seconds, patience=3 * _SECONDS_FOR_LARGEST)
            assert run is not None
            yield f"{500 * tenths:,}", duration(seconds), *run.value, f"{run.megabytes:,.0f} MB"

    header = "sites,limit,nodes,read after,feasible after,first design,last design,memory"
    with tempfile.TemporaryDirectory() as folder:
        print_table("Generated districts, 0.999995 a site", header.split(","), rows(Path(folder)))

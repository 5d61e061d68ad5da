"""The default search on planners' problems, on large ones, and on small ones with no limit."""

from pathlib import Path

import netopt
from bench.measure import Rows, print_table
from bench.search import best_known, costs_of, gap_cell

# Name: (seconds, seeds).
_PLANNING = {
    "polska-each-site": (3, 10),
    "nobel-germany-each-site": (3, 10),
    "nobel-germany-ducts": (3, 10),
    "nobel-eu-each-site": (15, 3),
    "nobel-eu-ports": (15, 3),
    "germany50-each-site": (15, 3),
}
_LARGE = {
    "random-300.json": (10, 5),
    "relays-500.json": (10, 5),
    "steiner-1-133.json": (10, 2),
    "steiner-1-173.json": (10, 2),
    "steiner-2-69.json": (10, 2),
    "lin318.tsp": (30, 2),
    "rat783.tsp": (30, 2),
}
# The proved optima of PACE 2018 and of TSPLIB.
_PUBLISHED = {
    "steiner-1-133": 4132,
    "steiner-1-173": 71,
    "steiner-2-69": 86268,
    "lin318": 42029,
    "rat783": 8806,
}


def planning(data: Path) -> None:
    best = best_known(data, "planning")

    def rows() -> Rows:
        for name, (seconds, seeds) in _PLANNING.items():
            problem = netopt.load_problem(data / "planning" / f"{name}.json")
            runs = {"memetic": seeds, "greedy": 1}
            cells = (
                gap_cell(costs_of(problem, m, seconds, n), best[name]) for m, n in runs.items()
            )
            yield name, len(problem.network.nodes), f"{seconds} s", *cells

    header = ("problem", "sites", "limit", "`memetic`", "`greedy`")
    print_table("Planners' problems: mean gap to the best known cost", header, rows())


def _as_ring(path: Path) -> netopt.Problem:
    """A floor that a tour just meets, and no tree does."""
    problem = netopt.load_problem(path, link_types=[(0.5, 1)], min_reliability=0.5)
    sites = len(problem.network.nodes)
    down = 0.5 / sites**2
    floor = 1 - 0.51 * sites * (sites - 1) * down**2
    return problem.replace(link_types=[(1 - down, 1)], min_reliability=floor)


def large_known(data: Path) -> None:
    best = best_known(data, "large") | _PUBLISHED

    def rows() -> Rows:
        for name, (seconds, seeds) in _LARGE.items():
            path = data / "large" / name
            problem = _as_ring(path) if path.suffix == ".tsp" else netopt.load_problem(path)
            network = problem.network
            cell = gap_cell(costs_of(problem, "memetic", seconds, seeds), best[path.stem])
            yield path.stem, len(network.nodes), len(network.terminals), f"{seconds} s", cell

    header = ("problem", "sites", "terminals", "limit", "`memetic`")
    print_table("Large problems: mean gap to the best known cost", header, rows())

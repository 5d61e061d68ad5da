"""Named graphs and problems that several test modules use."""

import itertools
import subprocess
import sys
import textwrap
from unittest import mock

import numpy as np
import pytest
from hypothesis import settings

import netopt
from netopt.model.compiled import compiled

TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]
CHAPTER_TYPES = [(0.7, 8), (0.8, 10), (0.9, 14)]
FIBRE_TYPES = [(0.96, 333), (0.975, 433), (0.99, 583)]


# For properties whose every example is a whole search.
few_examples = settings(max_examples=settings().max_examples // 2)


def close(expected, rel=1e-11):
    """pytest.approx without its absolute tolerance, which would pass any tiny value."""
    return pytest.approx(expected, rel=rel, abs=1e-100)


def grid(rows, columns=None):
    columns = columns or rows
    across = [(n, n + 1) for n in range(rows * columns) if (n + 1) % columns]
    return across + [(n, n + columns) for n in range((rows - 1) * columns)]


def ring(nodes):
    return [(n, (n + 1) % nodes) for n in range(nodes)]


def complete(nodes):
    return list(itertools.combinations(range(nodes), 2))


def torus(side):
    """Too wide for exact answers from about 8 on, with no corners for the reductions."""
    return [
        (n, other)
        for n in range(side * side)
        for other in (n - n % side + (n + 1) % side, (n + side) % (side * side))
    ]


def random_network(seed, nodes, links, failing_nodes=False):
    """A ring with chords, unequal p, and terminals that are all nodes or a few."""
    rng = np.random.default_rng(seed)
    chords = rng.integers(nodes, size=(links - nodes, 2)).tolist()
    terminals = rng.choice(nodes, rng.integers(2, nodes), replace=False) if seed % 2 else None
    node_p = np.where(rng.random(nodes) < 0.4, rng.uniform(0.5, 1, nodes), 1)
    return netopt.Network(
        ring(nodes) + chords,
        p=rng.uniform(0.3, 1, links),
        terminals=terminals,
        node_p=node_p if failing_nodes else None,
    )


def scattered(sites, types=CHAPTER_TYPES, floor=0.95, seed=0, **keywords):
    points = np.random.default_rng(seed).uniform(0, 100, (sites, 2))
    return netopt.Problem.from_coordinates(points, types, floor, **keywords)


def heuristic_alone():
    """Within this, no branch and bound hides what the default search misses on a small problem."""
    return mock.patch("netopt.search.memetic.generation_for_shortcut", return_value=None)


def every_design(problem):
    choices = [compiled(problem).catalog.allowed_levels(link) for link in range(len(problem.links))]
    return np.array(list(itertools.product(*choices)), np.uint8)


def run_python(source, *arguments):
    """Runs a script in a process of its own and returns what it prints."""
    command = [sys.executable, "-c", textwrap.dedent(source), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()

"""The engine for planar meshes, against elimination, which shares none of its code."""

import networkx as nx
import numpy as np
import pytest
import shapely
from shapes import close, grid

import netopt


def triangulation(rng, nodes):
    points = rng.random((nodes, 2))
    number = {tuple(point): at for at, point in enumerate(points.tolist())}
    edges = shapely.delaunay_triangles(shapely.multipoints(points), only_edges=True)
    ends = shapely.get_coordinates(edges).reshape(-1, 2, 2).tolist()
    return [(number[tuple(a)], number[tuple(b)]) for a, b in ends]


def mesh(seed):
    rng = np.random.default_rng(seed)
    if seed % 4 == 0:
        links = grid(9, int(rng.integers(9, 12)))
    elif seed % 4 == 1:
        links = [
            *nx.grid_2d_graph(4, 9, periodic=(False, True)).edges,
            *(("hub", (0, i)) for i in range(9)),
        ]
    else:
        links = triangulation(rng, int(rng.integers(50, 75)))
    kept = rng.permutation(len(links))[: len(links) - seed % 7]
    low = [0.9, 1 - 1e-6, 0.02][seed % 3]
    return [links[at] for at in kept], low + (1 - low) * rng.random(len(kept)) / (1 + seed % 3 * 3)


def figures(links, p, method, **keywords):
    result = netopt.reliability(links, p, method=method, **keywords)
    return result.value, result.unreliability


@pytest.mark.parametrize("seed", range(24))
def test_meshes_come_to_what_elimination_gives(seed):
    links, p = mesh(seed)
    assert figures(links, p, "frontier") == close(figures(links, p, "elimination"))


def test_one_link_across_a_mesh_is_noticed():
    links = [*grid(9), (30, 50)]
    assert figures(links, 0.8, "frontier") == close(figures(links, 0.8, "elimination"))


def test_a_wide_grid_comes_to_what_graphillion_gives():
    assert figures(grid(12), 0.9, "exact")[0] == close(0.903002735137)


def test_threads_do_not_change_a_digit():
    links, p = grid(11), np.random.default_rng(1).uniform(0.5, 1, 220)
    assert figures(links, p, "exact", threads=1) == figures(links, p, "exact", threads=2)


def test_a_grid_too_wide_for_the_other_engines_is_exact_by_default():
    found = netopt.reliability(grid(14), 0.99)
    bounds = netopt.reliability(grid(14), 0.99, method="bounds", rel_error=1e-4)
    assert (found.exact, found.method) == (True, "frontier")
    assert bounds.unreliability_low <= found.unreliability <= bounds.unreliability_high

"""Places for sites that have no coordinates, such that distances on paper follow hops.

This is stress majorisation towards the distances from a few pivots, after Ortmann, Klimenta and
Brandes. NetworkX's layouts need SciPy from 500 nodes on, and tangle a large grid.
"""

import numpy as np
from numpy.typing import NDArray

from netopt.model.checks import Floats

_MOST_PIVOTS = 60
# In nodes times pivots times rounds.
_EFFORT = 3e7
_MOST_ROUNDS = 200


def _hops_from(start: int, neighbours: list[list[int]]) -> Floats:
    """NaN for what cannot be reached."""
    hops, queue = [-1] * len(neighbours), [start]
    hops[start] = 0
    for node in queue:
        for other in neighbours[node]:
            if hops[other] < 0:
                hops[other] = hops[node] + 1
                queue.append(other)
    found = np.array(hops, float)
    return np.where(found < 0, np.nan, found)


def _pivots(count: int, ends: NDArray[np.int32]) -> tuple[list[int], Floats]:
    """Each is as far as can be from those before it. Also the hops from each to every node, where
    what cannot be reached counts as fairly far."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for a, b in ends.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    pivots: list[int] = []
    rows = []
    nearest = np.array([count + len(others) if others else 0.5 for others in neighbours])
    while len(pivots) < min(count, _MOST_PIVOTS, max(5, 2e6 / (count + len(ends)))):
        pivots.append(int(nearest.argmax()))
        rows.append(_hops_from(pivots[-1], neighbours))
        nearest = np.fmin(nearest, rows[-1])
    hops = np.array(rows)
    return pivots, np.nan_to_num(hops, nan=0.7 * np.nanmax(hops) + 1)


def laid_out(count: int, ends: NDArray[np.int32]) -> Floats:
    if count < 3:
        return np.array([(node, 0.0) for node in range(count)])
    # Where most pairs are linked, hops say little, and only a circle keeps sites off the links.
    if len(ends) > 0.4 * count * (count - 1) > 3:
        turns = np.exp(2j * np.pi * np.arange(count) / count)
        return np.column_stack((turns.imag, turns.real))
    pivots, hops = _pivots(count, ends)
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    points: Floats = centred.T @ np.linalg.eigh(centred @ centred.T)[1][:, :-3:-1]
    points *= hops.max() / max(np.ptp(points, axis=0).max(), 1e-9)
    # Twins, such as two leaves on one site, would otherwise never part.
    places = points @ (1, 1j) + np.random.default_rng(0).normal(0, 0.1, (count, 2)) @ (1, 1j)
    region = np.bincount(hops.argmin(axis=0), minlength=len(pivots))[:, None]
    pull = np.where(hops > 0, np.minimum(region, hops**2) / np.maximum(hops, 1) ** 2, 0)
    own, other = np.concatenate((ends, ends[:, ::-1])).T
    total = pull.sum(axis=0) + np.bincount(own, minlength=count)
    for _ in range(int(min(_MOST_ROUNDS, 1 + _EFFORT / hops.size))):
        away = places - places[pivots, None]
        wanted = (pull * (places[pivots, None] + hops * away / (np.abs(away) + 1e-9))).sum(axis=0)
        away = places[own] - places[other]
        np.add.at(wanted, own, places[other] + away / (np.abs(away) + 1e-9))
        places = (places + 3 * wanted / np.maximum(total, 1e-9)) / 4
    return np.column_stack((places.real, places.imag))


def among_neighbours(points: Floats, ends: NDArray[np.int32]) -> Floats:
    """Puts the sites whose coordinates are NaN near the mean of their neighbours."""
    is_free, count = np.isnan(points[:, 0]), len(points)
    own, other = np.concatenate((ends, ends[:, ::-1])).T
    degrees = np.bincount(own, minlength=count)[:, None]
    spread = 0.02 * (np.ptp(points[~is_free], axis=0).max() or 1)
    offsets = np.random.default_rng(0).normal(0, spread, points.shape)
    placed = np.where(is_free[:, None], np.nanmean(points, axis=0), points)
    for _ in range(50):
        sums = np.column_stack([np.bincount(own, axis[other], count) for axis in placed.T])
        placed[is_free] = np.where(degrees, sums / np.maximum(degrees, 1), placed)[is_free]
    return placed + offsets * is_free[:, None]

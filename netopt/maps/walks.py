"""Short walks along a map, which tell a gap that needs closing from one that is closed already."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from netopt.maps.ground import Floats, Indices


class Walks:
    def __init__(self, count: int, ends: Indices, lengths: Floats) -> None:
        tails, heads = np.concatenate((ends, ends[:, ::-1])).T
        order = np.argsort(tails, kind="stable")
        self._starts: list[int] = np.searchsorted(tails[order], np.arange(count + 1)).tolist()
        self._heads: list[int] = heads[order].tolist()
        self._lengths: list[float] = np.tile(lengths, 2)[order].tolist()
        self._joined: dict[int, list[tuple[int, float]]] = defaultdict(list)

    def join(self, a: int, b: int) -> None:
        self._joined[a].append((b, 0.0))
        self._joined[b].append((a, 0.0))

    def reaches(self, start: int, goals: Mapping[int, float], limit: float) -> bool:
        """Within the limit. `goals` has, by node, what is still to be walked from there."""
        waiting, seen = [(0.0, start)], set()
        while waiting:
            walked, node = heapq.heappop(waiting)
            if node in seen:
                continue
            if node in goals and walked + goals[node] <= limit:
                return True
            seen.add(node)
            own = slice(self._starts[node], self._starts[node + 1])
            steps = zip(self._heads[own], self._lengths[own], strict=True)
            for other, length in (*steps, *self._joined.get(node, ())):
                if walked + length <= limit and other not in seen:
                    heapq.heappush(waiting, (walked + length, other))
        return False

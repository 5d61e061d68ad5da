"""The best-first prover on tangent planes, which needs every site to be a terminal.

Its open nodes are part of the stage, so the bound is always the least of theirs, and a checkpoint
loses none of the work.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netopt._core import planes
from netopt.errors import InputError
from netopt.search.proofs import known_design, proved, with_bound, with_design
from netopt.search.strategy import Setting, Stage

_MOST_CANDIDATES = 50_000
# A plane has a pull for every pair of them.
_MOST_SITES = 1_000
# Past this, the search goes depth first through the nodes that are nearest to closing.
_MOST_BYTES = 96_000_000
_ROOM_BYTES = 8_000_000
# In the core's units, for each share. Rounds start short, since a short one chooses its nodes best.
_MOST_WORK = 40_000_000
_WORK_SHARE = 0.01
_NEWTON_STEPS = 12
# In the diagram of one node. A larger one would take too long to replay.
_MOST_MOVES = 6_000_000


class Planes:
    def __init__(self, setting: Setting, most_moves: int = _MOST_MOVES) -> None:
        self._setting = setting
        self._most_moves = most_moves
        self._goal = setting.problem.goal
        self._has_checked = False

    @cached_property
    def _prover(self) -> planes.PlaneProver:
        return planes.PlaneProver(self._setting.problem.catalog, self._setting.control)

    @cached_property
    def _node(self) -> np.dtype[np.void]:
        """The struct `Node` of csrc/planes/explore.h, and what follows it."""
        links = len(self._setting.problem.existing)
        fields = dict.fromkeys(("bound", "exchange", "link", "shift", "surcharge"), "f8")
        fields |= {"strengths": f"({links},)f4", "low": f"({links},)u1", "high": f"({links},)u1"}
        layout: Any = {
            "names": [*fields],
            "formats": [*fields.values()],
            "itemsize": self._prover.node_size,
        }
        node: np.dtype[np.void] = np.dtype(layout)
        return node

    def apply(self, stage: Stage) -> bool:
        return (
            not stage.counters.get("is_stuck")
            and len(stage.best.levels) <= _MOST_CANDIDATES
            and len(self._setting.problem.network.nodes) <= _MOST_SITES
            and planes.apply_to(self._setting.problem.catalog, known_design(self._goal, stage.best))
        )

    def next_round(self, stage: Stage, work: int | None = None) -> Stage:
        """`work` is for each share, in place of the usual pace."""
        nodes, lessons = self._tree(stage)
        is_crowded = nodes.nbytes > _MOST_BYTES
        order = np.argsort(self._bounds(nodes), kind="stable")[:: -1 if is_crowded else 1]
        taken = max(planes.SHARES, int(stage.counters.get("explored", 0)))
        done = stage.counters.get("plane_work", 0)
        still_open, learnt, found, explored, spent, is_stuck = self._prover.explore(
            nodes[order[:taken]],
            lessons,
            stage.best.levels,
            known_design(self._goal, stage.best),
            work or int(min(1 + _WORK_SHARE * done, _MOST_WORK)),
            max(_ROOM_BYTES // self._prover.node_size, 2),
            is_crowded,
            _NEWTON_STEPS,
            self._most_moves,
        )
        for levels, figures in found:
            stage = with_design(self._goal, stage, levels, figures)
        stage = stage.after(
            stage.members, explored, explored=explored, plane_work=done + spent, is_stuck=is_stuck
        )

        to_beat = self._prover.to_beat(known_design(self._goal, stage.best))
        waiting = order[taken:][self._bounds(nodes)[order[taken:]] <= to_beat]
        nodes = np.concatenate(
            [nodes[waiting], *(n[self._bounds(n) <= to_beat] for n in still_open)]
        )
        if not len(nodes):
            return proved(self._setting, stage)
        tree: dict[str, NDArray[Any]] = (
            {} if is_stuck else {"nodes": nodes, "lessons": lessons + learnt}
        )
        return with_bound(self._goal, stage._replace(arrays=tree), float(self._bounds(nodes).min()))

    def open_bounds(self, stage: Stage) -> list[float]:
        """On the objective, for each node that is open."""
        bounds: list[float] = self._bounds(stage.arrays["nodes"]).tolist() if stage.arrays else []
        return bounds

    def _bounds(self, nodes: NDArray[np.uint8]) -> NDArray[Any]:
        return nodes.view(self._node)["bound"][:, 0]

    def _tree(self, stage: Stage) -> tuple[NDArray[np.uint8], NDArray[np.float64]]:
        if not stage.arrays:
            return self._prover.root(stage.best.levels), np.zeros((len(stage.best.levels), 4))
        if not (self._has_checked or self._fits(stage)):
            raise InputError("the checkpoint's proof tree does not fit the problem")
        self._has_checked = True
        return stage.arrays["nodes"], stage.arrays["lessons"]

    def _fits(self, stage: Stage) -> bool:
        """The core trusts a node's ranges and its link."""
        root, links = self._prover.root(stage.best.levels), len(stage.best.levels)
        nodes, lessons = (stage.arrays.get(name, np.empty(0)) for name in ("nodes", "lessons"))
        shapes = nodes.dtype, nodes.shape[1:], lessons.dtype, lessons.shape
        if shapes != (root.dtype, root.shape[1:], np.dtype(float), (links, 4)):
            return False
        own = nodes.view(self._node)
        return bool(
            ((own["low"] <= own["high"]) & (own["high"] <= root.view(self._node)["high"])).all()
            and ((own["link"] >= -1) & (own["link"] < links) & (own["bound"] >= 0)).all()
            and np.isfinite(own["strengths"]).all()
        )

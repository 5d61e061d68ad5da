from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from netopt._core.catalog import Catalog
from netopt._core.control import Control
from netopt._core.graph import Graph

_Bytes: TypeAlias = NDArray[np.uint8]
_Floats: TypeAlias = NDArray[np.float64]
_Figures: TypeAlias = tuple[float, float, float] | None

SHARES: int

def apply_to(catalog: Catalog, known: _Figures) -> bool: ...

class PlaneProver:
    node_size: int
    def __init__(self, catalog: Catalog, control: Control) -> None: ...
    def root(self, levels: _Bytes) -> _Bytes: ...
    def to_beat(self, known: _Figures) -> float: ...
    def explore(
        self,
        nodes: _Bytes,
        lessons: _Floats,
        levels: _Bytes,
        known: _Figures,
        work: int,
        room: int,
        depth_first: bool,
        most_steps: int,
        most_moves: int,
    ) -> tuple[list[_Bytes], _Floats, list[tuple[_Bytes, _Figures]], int, int, bool]: ...

def derivatives(
    graph: Graph, control: Control, strengths: _Floats
) -> tuple[float, _Floats, _Floats, _Floats]: ...

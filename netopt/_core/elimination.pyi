from typing import Literal

import numpy as np
from numpy.typing import NDArray

from netopt._core.control import Control
from netopt._core.graph import Graph

WAYS: int
EXACT_WAY: int
LEAST_THRESHOLD: float

class Eliminator:
    lacked_memory: bool
    def __init__(
        self, graph: Graph, control: Control, asks: Literal["outcome", "slopes", "sites"], /
    ) -> None: ...
    @property
    def work(self) -> int: ...
    def plan(self, way: int, work_ceiling: float = 0) -> float | None: ...
    def run(
        self, way: int, threshold: float, work_limit: float
    ) -> tuple[float, float, float, NDArray[np.float64], NDArray[np.float64]] | None: ...

def sites_by_frontier(
    graph: Graph, control: Control, most_work: float
) -> NDArray[np.float64] | None: ...

import numpy as np
from numpy.typing import NDArray

from netopt._core.control import Control
from netopt._core.graph import Graph

def solve(
    graph: Graph, control: Control, method: str, work_limit: int = -1
) -> tuple[float, float, str, Graph | None]: ...
def solve_plain(
    pairs: object, p: object, most_links: int, work_limit: int, max_memory: int
) -> tuple[float, float, str] | None: ...
def fill_slopes(
    graph: Graph, control: Control, method: str, slopes: NDArray[np.float64], work_limit: int = -1
) -> None: ...

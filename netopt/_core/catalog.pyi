import numpy as np
from numpy.typing import NDArray

from netopt._core.graph import Graph

class Catalog:
    def __init__(
        self,
        sites: Graph,
        types: NDArray[np.float64],
        menu: NDArray[np.int32],
        top_level: NDArray[np.uint8],
        existing: NDArray[np.uint8],
        lengths: NDArray[np.float64],
        fixed_costs: NDArray[np.float64],
        floor: tuple[float, float],
        budget: float,
    ) -> None: ...
    @property
    def has_failing_relays(self) -> bool: ...
    def most_reliable_design(self) -> NDArray[np.uint8]: ...
    def dearest_cost(self) -> float: ...
    def cost_of(self, levels: NDArray[np.uint8]) -> float: ...
    def allowed_levels(self, link: int) -> list[int]: ...
    def link_values(self, levels: NDArray[np.uint8]) -> NDArray[np.float64]: ...

import numpy as np
from numpy.typing import NDArray

from netopt._core.graph import Graph

class Catalog:
    def __init__(
        self,
        whole: Graph,
        by_site: Graph,
        types: NDArray[np.float64],
        menu: NDArray[np.int32],
        top_level: NDArray[np.uint8],
        existing: NDArray[np.uint8],
        lengths: NDArray[np.float64],
        fixed_costs: NDArray[np.float64],
        cost_factors: NDArray[np.float64],
        floor: tuple[float, float],
        budget: float,
    ) -> None: ...
    @property
    def whole(self) -> Graph: ...
    def set_sites(
        self,
        is_needed: NDArray[np.uint8],
        is_source: NDArray[np.uint8] | None,
        risk_start: NDArray[np.int32],
        risk_sites: NDArray[np.int32],
    ) -> None: ...
    def set_promises(
        self,
        site_floors: NDArray[np.float64] | None,
        ports: NDArray[np.int32] | None,
        no_single_failure: bool,
        excuses_bridges: bool,
    ) -> None: ...
    def set_mean(
        self, weights: NDArray[np.float64], is_measure: bool, other_floor: tuple[float, float]
    ) -> None: ...
    def most_reliable_design(self) -> NDArray[np.uint8]: ...
    def dearest_cost(self) -> float: ...
    def cost_of(self, levels: NDArray[np.uint8]) -> float: ...
    def allowed_levels(self, link: int) -> list[int]: ...
    def link_values(self, levels: NDArray[np.uint8]) -> NDArray[np.float64]: ...

import numpy as np
from numpy.typing import NDArray

from netopt._core.catalog import Catalog
from netopt._core.control import Control

class Prover:
    def __init__(
        self,
        catalog: Catalog,
        control: Control,
        levels: NDArray[np.uint8],
        known: tuple[float, float, float] | None,
    ) -> None: ...
    @property
    def best(self) -> tuple[float, float, float] | None: ...
    def search(self, threshold: float, most_nodes: int) -> tuple[bool, bool, float, int, int]: ...

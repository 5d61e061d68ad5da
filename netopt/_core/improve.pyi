import numpy as np
from numpy.typing import NDArray

from netopt._core.catalog import Catalog
from netopt._core.control import Control

class Improver:
    def __init__(self, catalog: Catalog, control: Control) -> None: ...
    @property
    def useful_sites(self) -> int: ...
    @property
    def is_routed(self) -> bool: ...
    def improve(
        self,
        designs: NDArray[np.uint8],
        scores: NDArray[np.void],
        mates: NDArray[np.uint8] | None,
        seeds: NDArray[np.uint64],
        work: int,
        exact_limit: int,
    ) -> tuple[NDArray[np.bool_], int]: ...

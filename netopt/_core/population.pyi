import numpy as np
from numpy.typing import NDArray

from netopt._core.catalog import Catalog
from netopt._core.control import Control

def score_population(
    catalog: Catalog,
    designs: NDArray[np.uint8],
    control: Control,
    method: str,
    work_limit: int,
    samples: int,
    seed: int,
) -> tuple[NDArray[np.float64], int]: ...
def breach_of(
    catalog: Catalog, levels: NDArray[np.uint8], control: Control, work_limit: int
) -> tuple[float, float, float, tuple[float, float], tuple[float, float]]: ...
def first_single_failure(
    catalog: Catalog, levels: NDArray[np.uint8], control: Control
) -> tuple[int, int] | None: ...
def least_unreliabilities(
    catalog: Catalog, control: Control, work_limit: int
) -> tuple[NDArray[np.float64], float]: ...

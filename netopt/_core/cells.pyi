from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

def floats_in(block: bytes) -> NDArray[np.float64]: ...

class NameCache:
    def __init__(self, number_of: Callable[[str], int], most_names: int) -> None: ...
    def pairs(self, firsts: str, seconds: str) -> NDArray[np.int32]: ...

"""Designs as users give them: a level for each candidate link."""

from typing import Any

import numpy as np

from netopt.errors import InputError
from netopt.model.checks import Levels
from netopt.model.network import Network
from netopt.model.skeleton import describe_link


def levels_in_range(candidates: Network, top_levels: Levels, designs: Any, what: str) -> Levels:
    """A new (designs, candidates) array, from one design or several."""
    count = len(top_levels)
    try:
        array = np.asarray(designs)
    except ValueError:
        raise InputError(f"every design in {what} must have {count} levels") from None
    if array.ndim == 1:
        array = array.reshape(1, -1) if array.size else np.empty((0, count), np.uint8)
    if array.ndim != 2 or array.shape[1] != count:
        raise InputError(
            f"{what} must have {count} levels for each design, one for each candidate link, "
            f"but has the shape {np.shape(designs)}"
        )
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must hold whole numbers, not values of type {array.dtype}")
    if array.size and (
        array.dtype.kind == "f" or array.min() < 0 or array.max() > top_levels.min()
    ):
        wrong = (array < 0) | (array > top_levels) | (array != np.floor(array))
        for row, link in np.argwhere(wrong)[:1]:
            raise InputError(
                f"{what}: design {row} has level {array[row, link]} for "
                f"{describe_link(candidates, link)}, whose levels are 0 to {top_levels[link]}"
            )
    return np.array(array, np.uint8, order="C")

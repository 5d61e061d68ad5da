"""What `importance` returns."""

from __future__ import annotations

from typing import Any

import numpy as np

from netopt.model.checks import Floats


class Importance(np.ndarray[Any, np.dtype[np.float64]]):
    """An array of dR/dp by link. Each value is within `error` of the truth, for certain.

    Whatever is computed from it, or cut out of it, is a plain array.
    """

    error: Floats

    @classmethod
    def of(cls, slopes: Floats, error: Floats | None = None) -> Importance:
        values = slopes.view(cls)
        values.error = np.zeros(len(slopes)) if error is None else error
        return values

    @property
    def exact(self) -> bool:
        return not self.error.any()

    def __array_finalize__(self, origin: object) -> None:
        """A copy may be in any order, so each of its values gets the worst error."""
        if isinstance(origin, Importance):
            self.error = np.full(self.shape, origin.error.max(initial=0))

    def __array_wrap__(
        self, array: Any, context: Any = None, return_scalar: bool = False, /
    ) -> Any:
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else plain

    def __getitem__(self, key: Any, /) -> Any:
        return np.asarray(self)[key]

    def __reduce__(self) -> tuple[Any, ...]:
        return Importance.of, (np.asarray(self), self.error)

    def __reduce_ex__(self, protocol: Any, /) -> tuple[Any, ...]:
        return self.__reduce__()

    def __repr__(self) -> str:
        remark = "" if self.exact else f" within {self.error.max():.2g}"
        return repr(np.asarray(self)) + remark

"""The base of values that hold arrays."""

from typing import Any, ClassVar, TypeVar

import numpy as np

_Value = TypeVar("_Value", bound="Frozen")


def _same(a: object, b: object) -> bool:
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.array_equal(a, b, equal_nan=True)
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return False
    return a == b


class Frozen:
    """Immutable down to its arrays, equal by value, and pickled as its annotated fields alone."""

    _uncompared: ClassVar[tuple[str, ...]] = ()
    _field_names: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        cls._field_names = cls._field_names or tuple(cls.__annotations__)

    def _fill(self, **fields: object) -> None:
        for value in fields.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(fields)

    def __getstate__(self) -> dict[str, Any]:
        return fields_of(self)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self._fill(**fields)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(
            _same(value, other.__dict__[name])
            for name, value in fields_of(self).items()
            if name not in self._uncompared
        )

    def __hash__(self) -> int:
        plain = (
            value
            for name, value in fields_of(self).items()
            if isinstance(value, str | int | float) and name not in self._uncompared
        )
        return hash(tuple(plain))


def fields_of(value: Frozen) -> dict[str, Any]:
    return {name: value.__dict__[name] for name in value._field_names}


def replaced(value: _Value, **fields: object) -> _Value:
    """A copy with other fields, which the caller has checked."""
    copy = object.__new__(type(value))
    copy._fill(**fields_of(value) | fields)
    return copy

"""What a caller can settle about how files are read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netopt.errors import InputError, did_you_mean
from netopt.io.cells.roles import ROLES, ROLES_WITH_UNITS
from netopt.io.cells.units import checked_unit
from netopt.model import checks

MATRIX_KINDS = ("adjacency", "reliability", "length")
_FOR_DESIGNS = ("length", "cost", "fixed_cost", "existing", "lon", "lat", "x", "y")
Columns = Mapping[str, str | int | None] | Iterable[str]


@dataclass(frozen=True)
class Options:
    """The loaders' keywords, checked. An empty heading in `column` drops its role."""

    for_design: bool = False
    encoding: str | None = None
    decimal: str | None = None
    column: dict[str, str] = field(default_factory=dict)
    no_link: str | None = None
    undirected: bool = False
    parallel: bool = False
    header: bool | None = None
    matrix: str | None = None
    part: tuple[str, ...] = ()
    unit: dict[str, str] = field(default_factory=dict)
    in_service: tuple[str, ...] = ()
    # Roles that the answer depends on this time, though it usually does not.
    needed: tuple[str, ...] = ()

    @classmethod
    def of(cls, **given: Any) -> Options:
        for name, choices in (("decimal", (".", ",")), ("matrix", MATRIX_KINDS)):
            if given.get(name) is not None:
                checks.one_of(given[name], name, choices)
        for name in ("header", "undirected", "parallel"):
            if given.get(name) not in (None, True, False):
                raise InputError(f"{name} must be true or false, not {checks.shown(given[name])}")
        if given.get("undirected") and given.get("parallel"):
            raise InputError(
                "undirected makes one link of opposite arcs, and parallel two; give one"
            )
        if given.get("no_link") is not None:
            given["no_link"] = str(given["no_link"]).strip()
        for name in ("part", "in_service"):
            given[name] = tuple(map(str, _listed(given.get(name))))
        given["column"] = _by_role(given.get("column"), "column", "HEADING", ROLES)
        given["unit"] = _by_role(given.get("unit"), "unit", "UNIT", ROLES_WITH_UNITS)
        for unit in given["unit"].values():
            checked_unit(unit)
        return cls(**given)

    def needs(self, role: str) -> bool:
        """Otherwise a fault in its column need not stop anything."""
        is_optional = role == "weight" or (role in _FOR_DESIGNS and not self.for_design)
        return role in self.needed or not is_optional

    @property
    def most_sites(self) -> int:
        return checks.MAX_SITES if self.for_design else checks.MAX_NODES

    def chosen_parts(self, names: Sequence[str], what: str) -> list[int]:
        """The positions of those that `part` names, or numbers from 1."""
        numbers = {str(at + 1): at for at in range(len(names))}
        numbers |= {name.casefold(): at for at, name in enumerate(names)}
        for name in self.part:
            if name.casefold() not in numbers:
                hint = did_you_mean(name, names) or f"; there are {len(names)}"
                raise InputError(f"there is no {what} {checks.shown(name)}{hint}")
        return sorted({numbers[name.casefold()] for name in self.part})

    def refuse_unheeded(self, heeded: Iterable[str]) -> None:
        """An option that no reader had a use for was meant for some other file."""
        for name in (
            "column",
            "unit",
            "no_link",
            "header",
            "matrix",
            "part",
            "undirected",
            "parallel",
            "in_service",
        ):
            if getattr(self, name) != getattr(_NONE, name) and name not in heeded:
                raise InputError(f"--{name.replace('_', '-')} does not apply to this kind of file")


_NONE = Options()


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    return [value] if isinstance(value, str) or not np.iterable(value) else list(value)


def _by_role(given: Any, what: str, value: str, roles: Sequence[str]) -> dict[str, str]:
    pairs: list[Any] = list(given.items()) if isinstance(given, Mapping) else []
    for text in [] if isinstance(given, Mapping) else _listed(given):
        if not isinstance(text, str) or "=" not in text:
            raise InputError(f"write a {what} as ROLE={value}, not {checks.shown(text)}")
        pairs.append(text.split("=", 1))
    headings: dict[str, str] = {}
    for name, heading in pairs:
        role = str(name).strip().casefold().replace("-", "_")
        if checks.one_of(role, f"the role of a {what}", roles) in headings:
            raise InputError(f"the role {role!r} is given two {what}s")
        headings[role] = "" if heading is None else str(heading).strip()
    return headings

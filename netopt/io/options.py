"""What a caller can settle about how files are read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from netopt.errors import InputError, did_you_mean
from netopt.io.keywords import KEYWORDS, Distance
from netopt.model import checks

_FOR_DESIGNS = ("length", "cost", "fixed_cost", "existing", "lon", "lat", "x", "y")


@dataclass(frozen=True)
class Options:
    """The loaders' keywords, checked. An empty heading in `column` drops its role."""

    for_design: bool = False
    # The links are roads or ducts, to which the sites are still to be joined.
    for_routes: bool = False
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
    snap: Distance | None = None
    shared_within: Distance | None = None
    crs: str | None = None
    # Roles that the answer depends on this time, though it usually does not.
    needed: tuple[str, ...] = ()

    @classmethod
    def of(cls, keywords: Mapping[str, Any], **own: Any) -> Options:
        """From all the loaders' keywords, once they are checked."""
        if keywords.get("undirected") and keywords.get("parallel"):
            raise InputError(
                "undirected makes one link of opposite arcs, and parallel two; give one"
            )
        return cls(**{f.name: keywords[f.name] for f in fields(cls) if f.name in keywords}, **own)

    def needs(self, role: str) -> bool:
        """Otherwise a fault in its column need not stop anything."""
        is_optional = role == "weight" or (role in _FOR_DESIGNS and not self.for_design)
        return role in self.needed or not is_optional

    @property
    def most_paired_sites(self) -> int:
        """Of a file that gives every pair of its sites."""
        return checks.MAX_SITES if self.for_design else checks.MAX_NODES

    def parts_among(self, names: Sequence[str]) -> dict[str, list[int]]:
        """By each of `part`, the positions of those that it names, or numbers from 1."""
        return {
            part: [at for at, name in enumerate(names) if name.casefold() == part.casefold()]
            or [at for at in range(len(names)) if str(at + 1) == part]
            for part in self.part
        }

    def chosen_parts(self, names: Sequence[str], what: str) -> list[int]:
        """Each of `part` must be one of them."""
        chosen = self.parts_among(names)
        for name in (name for name, positions in chosen.items() if not positions):
            hint = did_you_mean(name, names) or f"; there are {len(names)}"
            raise InputError(f"there is no {what} {checks.shown(name)}{hint}")
        return sorted({positions[-1] for positions in chosen.values()})

    def refuse_unheeded(self, heeded: Iterable[str]) -> None:
        """An option that no reader had a use for was meant for some other file."""
        for name in (name for name, keyword in KEYWORDS.items() if keyword.is_of_some_files):
            if getattr(self, name) != getattr(_NONE, name) and name not in heeded:
                raise InputError(f"--{name.replace('_', '-')} does not apply to this kind of file")


_NONE = Options()

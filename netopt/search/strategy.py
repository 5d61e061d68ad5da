"""What a search method gives to the loop in `optimize`, and what it gets."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt._core.control import Control
from netopt.model.checks import Levels
from netopt.model.compiled import CompiledProblem
from netopt.search.incumbent import Incumbent
from netopt.search.members import Members


@dataclass(frozen=True)
class Setting:
    problem: CompiledProblem
    control: Control
    seed: int
    _generators: dict[int, np.random.Generator] = field(default_factory=dict)

    def random(self, generation: int, purpose: int = 0) -> np.random.Generator:
        """Each generation has a stream of its own, so a checkpoint need not hold one.

        A new generator would cost as much as a tenth of a small generation, so the one for this
        purpose is reset: a stream lasts until the next is asked for.
        """
        if purpose not in self._generators:
            self._generators[purpose] = np.random.Generator(np.random.PCG64(0))
        digest = hashlib.blake2b(
            f"{self.seed} {generation} {purpose}".encode(), digest_size=32
        ).digest()
        self._generators[purpose].bit_generator.state = {
            "bit_generator": "PCG64",
            "state": {"state": int.from_bytes(digest[:16]), "inc": int.from_bytes(digest[16:]) | 1},
            "has_uint32": 0,
            "uinteger": 0,
        }
        return self._generators[purpose]


class Stage(NamedTuple):
    """All that a run carries from one generation to the next. It is never changed in place."""

    best: Incumbent
    # Before the first generation, these are -1 and None.
    generation: int = -1
    members: Members | None = None
    # The method's own.
    counters: Mapping[str, float] = MappingProxyType({})
    arrays: Mapping[str, NDArray[Any]] = MappingProxyType({})
    improved_at: int = 0
    evaluations: int = 0
    lower_bound: float = 0.0
    # "proof", or "limit" where the method can do no more.
    ends_with: str | None = None
    # Checksums: of the last sampled design that was checked, so that none is checked until it
    # passes; and of the initial designs that the method has had, so that it gets each only once.
    last_checked: int = 0
    admitted: tuple[int, ...] = ()

    def after(self, members: Members | None, evaluations: int, **counters: float) -> Stage:
        total, counted = self.evaluations + evaluations, {**self.counters, **counters}
        return self._replace(members=members, evaluations=total, counters=counted)

    def counting(self, **counters: float) -> Stage:
        return self._replace(counters={**self.counters, **counters})


class Strategy(ABC):
    @abstractmethod
    def step(self, stage: Stage, initial: Levels) -> tuple[Stage, Members]:
        """Makes generation `stage.generation`, with the `initial` designs among its starts.

        Also returns the generation's best design, if that may be news, for the loop to check.
        """

    @abstractmethod
    def is_done(self, stage: Stage) -> bool:
        """Whether a search with no limit should end after this generation."""

    def corrected(self, stage: Stage, design: Incumbent) -> Stage:
        """The stage once the loop has checked a sampled design on fresh samples."""
        return stage

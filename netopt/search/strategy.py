"""What a search method gives to the loop in `optimize`, and what it gets."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from netopt._core.control import Control
from netopt.model.checks import Levels
from netopt.model.problem import Problem
from netopt.search.members import Members


@dataclass(frozen=True)
class Setting:
    problem: Problem
    control: Control
    seed: int
    initial: Levels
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


class State(NamedTuple):
    """All that a method carries from one generation to the next. It is never changed in place."""

    members: Members
    counters: dict[str, float]


class Step(NamedTuple):
    state: State
    # The generation's best design, if it has one. The loop checks it before reporting it.
    offer: Members
    evaluations: int
    lower_bound: float = 0.0
    # "proof", or "limit" where the method can do no more.
    ends_with: str | None = None


class Strategy(ABC):
    @abstractmethod
    def step(self, generation: int, state: State | None, best: Members) -> Step:
        """Makes a generation. `state` is None for the first; `best` is the best checked design."""

    @abstractmethod
    def is_done(self, generation: int, improved_at: int, state: State) -> bool:
        """Whether a search with no limit should end after this generation."""

    def corrected(self, state: State, checked: Members) -> State:
        """The state once the loop has checked a sampled offer on fresh samples."""
        return state

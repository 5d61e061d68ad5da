"""One search of a batch, and how it travels to a worker and back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from netopt.analysis.resources import sharing_memory, usable_cores
from netopt.errors import LimitError
from netopt.model.frozen import fields_of
from netopt.model.problem import Problem
from netopt.model.results import DesignResult
from netopt.search.optimize import optimize

Answer = dict[str, Any]


@dataclass(frozen=True)
class Job:
    """`tag` is the caller's own, and tells the jobs apart."""

    tag: Any
    problem: Problem
    seed: int
    keywords: dict[str, Any]

    def result_from(self, answer: Answer) -> DesignResult:
        return DesignResult(**answer | {"problem": self.problem})


Outcome = tuple[Job, DesignResult | Exception]


class WorkerDiedError(LimitError):
    def __init__(
        self, message: str = "the worker process died, perhaps for want of memory"
    ) -> None:
        super().__init__(message)


def answer(job: Job, at_once: int, is_remote: bool = False) -> Answer:
    """Runs in a worker. The problem is left out of the answer, since the caller has it.

    `at_once` searches share the memory; on a remote machine, at most one for each core.
    """
    with sharing_memory(min(at_once, usable_cores()) if is_remote else at_once):
        result = optimize(job.problem, seed=job.seed, **job.keywords)
    return fields_of(result) | {"problem": None}

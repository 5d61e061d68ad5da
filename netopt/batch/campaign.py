"""A batch of problem files, kept in a journal so that a second start does only what is missing."""

from __future__ import annotations

import contextlib
import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from netopt.batch.jobs import Job
from netopt.batch.journal import Entry, Journal, run_key
from netopt.batch.runner import run_jobs
from netopt.errors import NetoptError
from netopt.model.problem import Problem, fingerprint
from netopt.search.optimize import checked_settings
from netopt.wording import amount

# Runs whose objectives differ by less than this share have found the same design.
_SAME = 1e-9


@dataclass
class Row:
    """One problem's runs at one floor. The objective is cost or, with a budget, unreliability."""

    problem: str
    min_reliability: float | None = None
    budget: float | None = None
    goal: str = ""
    entries: list[Entry] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def figures(self) -> dict[str, Any]:
        found = [
            e.cost if self.budget is None else e.unreliability for e in self.entries if e.feasible
        ]
        best, mean = (min(found), statistics.fmean(found)) if found else (None, None)
        spread = statistics.stdev(found) if len(found) > 1 else 0.0
        return {
            "problem": self.problem,
            "min_reliability": self.min_reliability,
            "budget": self.budget,
            "goal": self.goal,
            "runs": len(self.entries),
            "feasible": len(found),
            "best": best,
            "mean": mean,
            "variation": None if mean is None else spread and spread / mean,
            "hits": sum(math.isclose(value, best or 0, rel_tol=_SAME) for value in found),
            "seconds": statistics.fmean(e.seconds for e in self.entries) if self.entries else None,
            "errors": list(dict.fromkeys(self.errors)),
        }


def _goal_in_brief(problem: Problem) -> str:
    parts = {
        repr(problem.min_reliability): problem.min_reliability is not None,
        f"budget {amount(problem.budget or 0)}": problem.budget is not None,
        "for the mean": problem.maximize == "mean",
        f"mean {problem.min_mean_reliability!r}": problem.min_mean_reliability is not None,
        "by site": problem.min_site_reliability is not None,
        "no single failure": problem.no_single_failure,
    }
    return ", ".join(words for words, is_asked in parts.items() if is_asked)


def _message(error: Exception) -> str:
    return str(error) if isinstance(error, NetoptError) else f"{type(error).__name__}: {error}"


class Campaign:
    """`load` reads a path at a floor, or at the file's own goal for None."""

    def __init__(
        self,
        paths: Sequence[str],
        floors: Sequence[float | None],
        seeds: Sequence[int],
        load: Callable[[str, float | None], Problem],
        keywords: dict[str, Any],
    ) -> None:
        self._cases = [
            (path, floor) for path in dict.fromkeys(paths) for floor in dict.fromkeys(floors)
        ]
        self._seeds = seeds
        self._load = load
        self._keywords = keywords
        self._settings = {"method": keywords["method"]} | checked_settings(
            *(keywords[key] for key in ("method", "params", "generations", "time_limit", "gap"))
        )
        self.rows: list[Row] = []
        self.total = len(self._cases) * len(seeds)
        self.done = self.reused = 0

    def run(
        self,
        journal: Journal,
        executor: Executor | None,
        workers: int | None,
        threads: int,
        report: Callable[[], None],
    ) -> None:
        jobs = self._missing_jobs(journal, self._keywords | {"threads": threads})
        with contextlib.closing(run_jobs(jobs, executor, workers)) as outcomes:
            for job, outcome in outcomes:
                key, index = job.tag
                row = self.rows[index]
                if isinstance(outcome, Exception):
                    row.errors.append(_message(outcome))
                    journal.add_error(key, row.problem, job.seed, row.errors[-1])
                else:
                    if key not in journal.finished:
                        journal.add_result(key, row.problem, outcome)
                    row.entries.append(journal.finished[key])
                self.done += 1
                report()

    def _missing_jobs(self, journal: Journal, keywords: dict[str, Any]) -> Iterator[Job]:
        """Problems are read as their turn comes, so that only a few are in memory."""
        for path, floor in self._cases:
            self.rows.append(row := Row(path, floor))
            try:
                problem = self._load(path, floor)
            except (NetoptError, MemoryError) as error:
                row.errors.append(_message(error))
                journal.add_error("", path, None, row.errors[-1])
                self.done += len(self._seeds)
                continue
            row.min_reliability, row.budget = problem.min_reliability, problem.budget
            row.goal, content = _goal_in_brief(problem), fingerprint(problem)
            for seed in self._seeds:
                key = run_key(Path(path).name, content, seed, self._settings)
                if key in journal.finished:
                    row.entries.append(journal.finished[key])
                    self.done += 1
                    self.reused += 1
                else:
                    yield Job((key, len(self.rows) - 1), problem, seed, keywords)

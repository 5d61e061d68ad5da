"""A progress bar on standard error."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Iterator

from netopt.console import plain_console
from netopt.model.results import Generation
from netopt.wording import percent_up

Update = Callable[[float | None, str], None]


@contextlib.contextmanager
def progress_bar(title: str, shown: bool) -> Iterator[Update]:
    """Yields a function that takes the share done, or None where that is unknown, and a remark."""
    if not shown:
        yield lambda share, remark: None
        return
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    name, remarks = (TextColumn(text, markup=False) for text in (title, "{task.description}"))
    columns, console = (name, BarColumn(), TimeElapsedColumn(), remarks), plain_console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)

        def update(share: float | None, remark: str) -> None:
            total = None if share is None else 1
            bar.update(task, total=total, completed=min(share or 0, 0.999), description=remark)

        yield update


def generation_reporter(
    update: Update, generations: int | None, time_limit: float | None
) -> Callable[[Generation, float], None]:
    began = time.monotonic()

    def report(latest: Generation, gap: float) -> None:
        shares = [latest.generation / generations] if generations else []
        shares += [(time.monotonic() - began) / time_limit] if time_limit else []
        best = f"cost {latest.cost:,.7g}" if latest.feasible else "nothing feasible yet"
        if gap < math.inf:
            best += f", at most {percent_up(gap)} above the best possible"
        update(max(shares, default=None), f"generation {latest.generation}, {best}")

    return report

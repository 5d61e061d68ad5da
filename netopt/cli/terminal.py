"""Printing. Nothing that passes here is read as markup or as a control sequence."""

import enum
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from netopt.io.json_values import to_json
from netopt.wording import printable


class Exit(enum.IntEnum):
    DONE = 0
    NO_DESIGN = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def tell(message: str) -> None:
    print(f"netopt: {printable(message)}", file=sys.stderr)


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"note: {note}")


def wants_progress() -> bool:
    return sys.stderr.isatty()


def print_json(document: dict[str, Any]) -> None:
    sys.stdout.write(to_json(document))


def print_facts(title: str, facts: Sequence[tuple[str, str]]) -> None:
    width = max(len(name) for name, _ in facts)
    print(
        printable(title),
        *(f"  {name:{width}}  {printable(fact)}" for name, fact in facts),
        sep="\n",
    )


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], left: int
) -> None:
    """The first `left` columns are words, and the others numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for column, heading in enumerate(header):
        table.add_column(heading, justify="left" if column < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    print(f"\n{printable(title)}")
    # In a file or a pipe, no row is folded.
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as capture:
        console.print(table)
    sys.stdout.write(capture.get())

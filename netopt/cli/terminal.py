"""Printing. Nothing that passes here is read as markup or as a control sequence."""

import contextlib
import enum
import errno
import io
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any, Literal, TextIO

from netopt.console import plain_console
from netopt.files import writing
from netopt.io.documents.json_values import to_json
from netopt.wording import printable


class Exit(enum.IntEnum):
    DONE = 0
    NO_DESIGN = 1
    BAD_INPUT = 2
    FAULT = 70
    INTERRUPTED = 130


def prepare_streams() -> None:
    """Windows would write to a file or a pipe in a code page, which lacks most of the letters."""
    is_unicode_due = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = "utf-8" if is_unicode_due else None
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _is_closed_pipe(error: OSError) -> bool:
    return error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write("\n".join(map(printable, text.split("\n"))))
        stream.flush()
    except OSError:
        # What is left in the buffer would fail again at exit, and change the exit status.
        with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


def show(text: str) -> None:
    """A reader that has had enough, such as `head`, is no error."""
    with writing("to standard output"):
        try:
            _write(sys.stdout, text)
        except OSError as error:
            if not _is_closed_pipe(error):
                raise


def tell(message: str) -> None:
    with contextlib.suppress(OSError):
        _write(sys.stderr, f"netopt: {printable(message)}\n")


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"note: {note}")


def wants_progress() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def print_json(document: dict[str, Any]) -> None:
    show(to_json(document))


def print_facts(title: str, facts: Sequence[tuple[str, str]]) -> None:
    width = max(len(name) for name, _ in facts)
    lines = (f"  {name:{width}}  {printable(fact)}\n" for name, fact in facts)
    show(f"{printable(title)}\n{''.join(lines)}")


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], left: int
) -> None:
    """The first `left` columns are words, and the others numbers."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for column, heading in enumerate(header):
        side: Literal["left", "right"] = "left" if column < left else "right"
        table.add_column(printable(heading), justify=side, overflow="fold")
    for row in rows:
        table.add_row(*map(printable, row))
    # In a file or a pipe, no row is folded.
    console = plain_console(width=None if sys.stdout and sys.stdout.isatty() else 10_000)
    with writing("to standard output"), console.capture() as capture:
        console.print(table)
    show(f"\n{printable(title)}\n{capture.get()}")

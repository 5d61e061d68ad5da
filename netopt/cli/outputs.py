"""Where a command's results go."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from netopt.cli.flags import side_files
from netopt.cli.terminal import Exit, tell
from netopt.errors import InputError, NetoptError
from netopt.files import check_not_in_use, identity, write_atomically
from netopt.io.save import save
from netopt.model.results import DesignResult
from netopt.plot.canvas import write_picture
from netopt.report.assumptions import Origin
from netopt.report.page import designs_page


def refuse_overwriting(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    taken = {identity(path): "an input" for path in inputs if path}
    for path in filter(None, outputs):
        if role := taken.get(identity(path)):
            raise InputError(f"cannot write {path}: it is also {role}")
        taken[identity(path)] = "another output"


def check_outputs(inputs: Iterable[str | None], outputs: Sequence[str | None]) -> None:
    """For files that are to be replaced, before the work that fills them."""
    refuse_overwriting(inputs, outputs)
    for path in filter(None, outputs):
        check_not_in_use(path)


def picture(path: str | None, draw: Callable[[Any], object]) -> Callable[[], None]:
    """The way to deliver a picture, if one was asked for."""
    return lambda: write_picture(path, draw) if path else None


def origin_of(flags: argparse.Namespace) -> Origin:
    files = flags.file, *side_files(flags), *getattr(flags, "initial", ())
    return Origin(flags.arguments, [path for path in files if path])


def save_designs(value: DesignResult | list[DesignResult], path: str, origin: Origin) -> None:
    """As `save`, but a page also tells the command that made it."""
    if Path(path).suffix.casefold() != ".html":
        save(value, path)
    elif designs := value if isinstance(value, list) else [value]:
        write_atomically(path, designs_page(designs, origin))
    else:
        tell(f"note: {path} is not written, since there is no design to show")


def deliver(status: Exit, *ways: Callable[[], object]) -> Exit:
    """Tries every way, so that a full disk or a closed pipe loses no other copy of a result."""
    for way in ways:
        try:
            way()
        except NetoptError as error:
            tell(f"error: {error}")
            status = Exit.BAD_INPUT
    return status

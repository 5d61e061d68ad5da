"""The one way to Rich, so that no text is ever read as markup."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console


def plain_console(*, stderr: bool = False, width: int | None = None) -> Console:
    """What goes to standard output has no styles either, so it holds no control sequence."""
    from rich.console import Console

    return Console(
        stderr=stderr,
        width=width,
        markup=False,
        emoji=False,
        highlight=False,
        color_system="auto" if stderr else None,
    )

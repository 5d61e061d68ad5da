"""The apostrophes that keep a spreadsheet from running text as a formula."""

import re

# Where the decimal mark is a comma, Excel begins a cell after each semicolon, quoted or not.
_CELL_START = r"(?:^|(?<=;))"
_NEEDS_GUARD = r"""(?=[\s"]*['=+\-@#\uff1d\uff0b\uff0d\uff20])"""
_UNGUARDED = re.compile(_CELL_START + _NEEDS_GUARD)
_GUARD = re.compile(f"{_CELL_START}'{_NEEDS_GUARD}")


def guarded(cell: str) -> str:
    return _UNGUARDED.sub("'", cell)


def unguarded(cell: str) -> str:
    return _GUARD.sub("", cell) if "'" in cell else cell

"""The exceptions that every layer raises."""

import contextlib
import importlib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from typing import Any


class NetoptError(Exception):
    """The base of netopt's errors."""


class InputError(NetoptError, ValueError):
    """An argument or a file is wrong. The message names the cause and the place."""


class LimitError(NetoptError):
    """The work asked for is past a limit of size, time or memory."""


class OutOfTimeError(LimitError):
    """The time limit passed inside a compiled call."""


class NetoptWarning(RuntimeWarning):
    """Something is amiss, and the work goes on."""


def warn(message: str) -> None:
    """The warning points at the first caller outside the package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("netopt."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, NetoptWarning, stacklevel=level)


def did_you_mean(word: object, known: Iterable[object]) -> str:
    """A clause that suggests the nearest known word, or nothing if none is near."""
    import difflib

    by_spelling = {str(option).casefold(): option for option in known}
    nearest = difflib.get_close_matches(str(word).casefold(), by_spelling, n=1, cutoff=0.6)
    return f"; did you mean {by_spelling[nearest[0]]!r}?" if nearest else ""


@contextlib.contextmanager
def located(place: object) -> Iterator[None]:
    """Puts a place, such as a file or a key, before the message of any error that passes."""
    try:
        yield
    except NetoptError as error:
        if place != "":
            error.args = (f"{place}: {error}",)
        raise


class MissingExtraError(NetoptError, ImportError):
    """An optional dependency is not installed."""


def require(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}, which netopt's extra [{extra}] installs: "
            f'in its source folder, run pip install ".[{extra}]"'
        ) from error

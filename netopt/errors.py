"""The exceptions that every layer raises."""

from collections.abc import Iterable


class NetoptError(Exception):
    """The base of netopt's errors."""


class InputError(NetoptError, ValueError):
    """An argument or a file is wrong. The message names the cause and the place."""


class LimitError(NetoptError):
    """The work asked for is past a limit of size, time or memory."""


class OutOfTimeError(LimitError):
    """The time limit passed inside a compiled call."""


def did_you_mean(word: object, known: Iterable[object]) -> str:
    """A clause that suggests the nearest known word, or nothing if none is near."""
    import difflib

    by_spelling = {str(option).casefold(): option for option in known}
    nearest = difflib.get_close_matches(str(word).casefold(), by_spelling, n=1, cutoff=0.6)
    return f"; did you mean {by_spelling[nearest[0]]!r}?" if nearest else ""

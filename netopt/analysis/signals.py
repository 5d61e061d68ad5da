"""Ctrl-C inside `asyncio.run`."""

import functools
import sys
from collections.abc import Callable
from types import ModuleType
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def interruptible(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Lets Ctrl-C raise KeyboardInterrupt during a call that blocks an event loop.

    The handler that `asyncio.run` installs only cancels a task, which takes effect at its next
    `await`: after the whole call, and at the price of its result. Other handlers are left alone.
    """

    @functools.wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        asyncio = sys.modules.get("asyncio")
        if asyncio is None or not _blocks_runner(asyncio):
            return function(*arguments, **keywords)
        import signal

        theirs = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            return function(*arguments, **keywords)
        finally:
            signal.signal(signal.SIGINT, theirs)

    return call


def _blocks_runner(asyncio: ModuleType) -> bool:
    try:
        asyncio.get_running_loop()
    except (RuntimeError, AttributeError):  # the latter while another thread is importing it
        return False
    import signal
    import threading

    handler = getattr(signal.getsignal(signal.SIGINT), "func", None)
    is_runners = isinstance(getattr(handler, "__self__", None), asyncio.Runner)
    return is_runners and threading.current_thread() is threading.main_thread()

"""Defaults for threads, memory and seeds, and the control that enforces the limits."""

import contextlib
import math
import os
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from functools import cache

from netopt._core.control import Control
from netopt.analysis import cgroups
from netopt.model import checks

_DEFAULT_MEMORY = 2**31
_MOST_THREADS = 256


# How many searches share this machine's memory with the present one, itself included.
_searches_at_once = ContextVar("searches_at_once", default=1)
_core_quota = cache(cgroups.core_limit)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, _core_quota())))


@cache
def _machine_memory() -> float:
    if sys.platform == "win32":
        import ctypes

        # MEMORYSTATUSEX: its own size, the physical memory, and six more figures.
        status = (ctypes.c_uint64 * 8)(64)
        is_known = ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return float(status[1]) if is_known else math.inf
    return min(cgroups.memory_limit(), os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))


@cache
def default_memory(workspaces: int = 1) -> int:
    """Bytes for each of several workspaces: together they stay within half of the machine."""
    return int(min(_DEFAULT_MEMORY, _machine_memory() / 2 / workspaces))


def thread_count(threads: int | None) -> int:
    if threads is not None:
        threads = checks.whole_number(threads, "threads", least=1)
    return min(threads or usable_cores(), _MOST_THREADS)


def make_control(time_limit: float | None, threads: int, max_memory: float | None) -> Control:
    seconds = math.inf if time_limit is None else checks.positive(time_limit, "time_limit")
    if max_memory is None:
        return Control(seconds, threads, default_memory())
    return Control(seconds, threads, int(min(checks.positive(max_memory, "max_memory"), 2**62)))


def control_for_designs(time_limit: float | None, threads: int | None) -> Control:
    """Every thread may be solving a design of its own, so they share the memory out."""
    count = thread_count(threads)
    return make_control(time_limit, count, default_memory(count * _searches_at_once.get()))


@contextlib.contextmanager
def sharing_memory(searches: int) -> Iterator[None]:
    """For a search that is one of so many on its machine."""
    token = _searches_at_once.set(searches)
    try:
        yield
    finally:
        _searches_at_once.reset(token)


def checked_seed(seed: int | None) -> int:
    """Draws one where none is given, so that every result can name the seed that repeats it."""
    if seed is None:
        return int.from_bytes(os.urandom(4))
    return checks.whole_number(seed, "seed", most=2**64 - 1)

"""The limits of this process's control groups: a container's, systemd's or Slurm's."""

import contextlib
import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def _words(path: Path) -> list[list[str]]:
    try:
        return [line.split() for line in path.read_text("utf-8", "surrogateescape").splitlines()]
    except OSError:
        return []


def _unescaped(path: str) -> PurePosixPath:
    return PurePosixPath(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path))


def _folders(controller: str, root: Path) -> Iterator[Path]:
    """The process's own group and all above it, of versions 1 and 2. Any of them can limit it."""
    own_groups = {}
    for line in _words(root / "proc/self/cgroup"):
        controllers, _, group = " ".join(line).partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own_groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for mount in _words(root / "proc/self/mountinfo"):
        kind, _, options = mount[-3:] if len(mount) > 7 else ("", "", "")
        if kind not in own_groups or (kind == "cgroup" and controller not in options.split(",")):
            continue
        top = root / _unescaped(mount[4]).relative_to("/")
        yield top
        # A container may see only its own group, under a name from outside.
        with contextlib.suppress(ValueError):
            for part in own_groups[kind].relative_to(_unescaped(mount[3])).parts:
                yield (top := top / part)


def _limit(*files: Path) -> float:
    """The first number in these files, over the second if there is one. "max" and -1 mean none."""
    try:
        limit, *period = (float(word) for file in files for word in _words(file)[0])
        return (limit / period[0] if period else limit) if limit > 0 else math.inf
    except (ValueError, IndexError, ZeroDivisionError):
        return math.inf


def core_limit(root: Path = Path("/")) -> float:
    limits = (
        min(_limit(at / "cpu.max"), _limit(at / "cpu.cfs_quota_us", at / "cpu.cfs_period_us"))
        for at in _folders("cpu", root)
    )
    return min(limits, default=math.inf)


def memory_limit(root: Path = Path("/")) -> float:
    names = ("memory.max", "memory.high", "memory.limit_in_bytes")
    limits = (_limit(at / name) for at in _folders("memory", root) for name in names)
    return min(limits, default=math.inf)

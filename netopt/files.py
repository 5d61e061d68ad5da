"""Reading files within the size limit, and writing them so that a crash loses nothing."""

import contextlib
import itertools
import os
import stat
import sys
import time
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any, BinaryIO, Protocol, TypeAlias, TypeGuard

from netopt.errors import InputError, LimitError

MAX_FILE_BYTES = 256 * 2**20
_LONGEST_NAME = 255
_SHARING_VIOLATION = 32
# On Windows a virus scanner or an indexer holds each new file for a moment.
_PAUSES_FOR_SCANNERS = (0.05, 0.2, 0.5) if sys.platform == "win32" else ()


class MapInMemory(Protocol):
    """Such as a GeoDataFrame."""

    @property
    def __geo_interface__(self) -> Any: ...


FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = FilePath | MapInMemory


def is_in_memory(value: object) -> TypeGuard[MapInMemory]:
    """The class is asked first, since a GeoDataFrame takes long to make the attribute."""
    return hasattr(type(value), "__geo_interface__") or hasattr(value, "__geo_interface__")


def is_source(value: object) -> TypeGuard[Source]:
    return isinstance(value, str | os.PathLike) or is_in_memory(value)


def source_name(source: Source) -> str:
    return f"the {type(source).__name__}" if is_in_memory(source) else str(source)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"a file's path must be text or a Path, not {path!r:.60}")
    return Path(path)


def check_size(size: int, what: object) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"{what} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")


def _cause(error: OSError) -> str:
    """Windows says "Permission denied" of a folder too, and of a file that Excel has open."""
    if sys.platform == "win32" and isinstance(error, PermissionError) and error.filename:
        if Path(error.filename).is_dir():
            return "Is a directory"
        if error.winerror == _SHARING_VIOLATION:
            return "it is open in another program"
        return f"{error.strerror}; it may be open in another program"
    return str(error.strerror or error)


def read_bytes(path: FilePath) -> bytes:
    try:
        with as_path(path).open("rb") as file:
            check_size(size := os.fstat(file.fileno()).st_size, path)
            # A pipe or a device has no size to ask for.
            pieces = [file.read(size)]
            while piece := file.read(2**20):
                pieces.append(piece)
                check_size(size := size + len(piece), path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {_cause(error)}") from error
    return b"".join(pieces)


@contextlib.contextmanager
def writing(what: object) -> Iterator[None]:
    """Turns the system's refusal into an error that names what was being written."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {what}: {_cause(error)}") from error


def identity(path: FilePath) -> object:
    """Equal for two paths that lead to one file, whether or not it exists yet."""
    try:
        found = as_path(path).stat()
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return found.st_dev, found.st_ino


@contextlib.contextmanager
def _temporary_beside(path: FilePath) -> Iterator[tuple[BinaryIO, Path, Path]]:
    """Yields an open temporary file, its path, and the file that `path` leads to."""
    with writing(path):
        target = Path(os.path.realpath(as_path(path)))
        if len(target.name) > _LONGEST_NAME:
            raise InputError(f"cannot write {path}: its name is too long")
        # Unlike `exists`, `stat` tells a loop of links from a file that is not there yet.
        with contextlib.suppress(FileNotFoundError):
            if not stat.S_ISREG(target.stat().st_mode):
                raise InputError(f"cannot write {path}: it is a folder or a device")
            if not os.access(target, os.W_OK):
                raise InputError(f"cannot write {path}: it is read-only")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
        temporary = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.tmp")
        try:
            with temporary.open("xb") as file:
                yield file, temporary, target
        finally:
            with contextlib.suppress(OSError):
                temporary.unlink()


def check_writable(path: FilePath) -> None:
    """Raises if no file can be made at the path, and leaves what is there as it is."""
    with _temporary_beside(path):
        pass


def _patiently(move: Callable[[], object]) -> None:
    for pause in _PAUSES_FOR_SCANNERS:
        with contextlib.suppress(PermissionError):
            move()
            return
        time.sleep(pause)
    move()


def check_not_in_use(path: FilePath) -> None:
    """Windows cannot replace a file that is open. Giving it its own name fails in the same way."""
    if sys.platform == "win32" and (target := as_path(path)).is_file():
        with writing(path):
            _patiently(lambda: target.rename(target))


def checked_suffix(path: FilePath, suffixes: Collection[str]) -> str:
    """The extension of a file that can be written."""
    suffix = as_path(path).suffix.casefold()
    if suffix not in suffixes:
        raise InputError(f"cannot write {path}: its extension must be one of {', '.join(suffixes)}")
    check_writable(path)
    return suffix


def _free_name_beside(target: Path) -> Path:
    names = (target.with_stem(f"{target.stem}-{number}") for number in itertools.count(2))
    return next(name for name in names if not os.path.lexists(name))


def write_atomically(path: FilePath, content: bytes, *, is_precious: bool = True) -> None:
    """If the old file will not make way, precious content goes beside it; the error says where."""
    with _temporary_beside(path) as (file, temporary, target):
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
        file.close()
        if target.exists():
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        try:
            _patiently(lambda: temporary.replace(target))
        except PermissionError as error:
            if not is_precious:
                raise
            spare = temporary.rename(_free_name_beside(target))
            raise InputError(
                f"cannot write {path}: {_cause(error)}; the result is kept as {spare}"
            ) from error

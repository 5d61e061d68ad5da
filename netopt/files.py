"""Reading files within the size limit, and writing them so that a crash loses nothing."""

import contextlib
import os
import stat
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, BinaryIO, Protocol, TypeAlias, TypeGuard

from netopt.errors import InputError, LimitError

MAX_FILE_BYTES = 256 * 2**20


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
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    return b"".join(pieces)


@contextlib.contextmanager
def writing(what: object) -> Iterator[None]:
    """Turns the system's refusal into an error that names what was being written."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {what}: {error.strerror or error}") from error


def identity(path: FilePath) -> object:
    """Equal for two paths that lead to one file, whether or not it exists yet."""
    try:
        found = as_path(path).stat()
    except OSError:
        return os.path.realpath(path)
    return found.st_dev, found.st_ino


@contextlib.contextmanager
def _temporary_beside(path: FilePath) -> Iterator[tuple[BinaryIO, Path, Path]]:
    """Yields an open temporary file, its path, and the file that `path` leads to."""
    with writing(path):
        target = Path(os.path.realpath(as_path(path)))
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
    """Raises what `write_atomically` would, and leaves the file as it is."""
    with _temporary_beside(path):
        pass


def checked_suffix(path: FilePath, suffixes: Collection[str]) -> str:
    """The extension of a file that can be written."""
    suffix = as_path(path).suffix.casefold()
    if suffix not in suffixes:
        raise InputError(f"cannot write {path}: its extension must be one of {', '.join(suffixes)}")
    check_writable(path)
    return suffix


def write_atomically(path: FilePath, content: bytes) -> None:
    with _temporary_beside(path) as (file, temporary, target):
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
        file.close()
        if target.exists():
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        temporary.replace(target)

"""Writing a file so that it is either whole or as it was, and never over an input."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from otsuvulture.errors import InputError

PathLike = str | os.PathLike[str]

PARTIAL_SUFFIX = ".otsuvulture-partial"


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Open a hidden file beside ``path`` that takes its place once the block has succeeded.

    Missing folders are made. A kill or a power cut leaves at most a ``partial_path`` behind.
    """
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_path(target)
    try:
        with partial.open("w+b") as stream:
            yield stream
        flush_file(partial)  # Opened anew, since writers may close the stream.
        partial.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial)):
            error.filename = str(target)
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def partial_path(target: Path) -> Path:
    """Give a new hidden name beside ``target``, for a file that is to take its place."""
    return target.with_name(f".{os.urandom(8).hex()}{PARTIAL_SUFFIX}")


def flush_file(path: Path) -> None:
    """Make a file's content outlast a power cut."""
    _flush(path, os.O_RDWR)


def flush_folder(folder: Path) -> None:
    """Make the names in a folder outlast a power cut. Windows cannot open a folder to do so."""
    with suppress(PermissionError):
        _flush(folder, os.O_RDONLY)


def _flush(path: Path, access: int) -> None:
    descriptor = os.open(path, access)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # a file system that cannot
            raise
    finally:
        os.close(descriptor)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically. Bytes of a file name that are no Unicode are spelt out."""
    with atomic_write(path) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))


def identity(path: PathLike) -> tuple[int | str, ...]:
    """Give a value that is equal for all names of one file or folder.

    Unlike a resolved path, it sees through bind mounts, hard links and a disk's letter case. What
    does not exist, or lies on a drive that numbers no files, is known by its folder and its name.
    """
    with suppress(OSError):
        state = os.stat(path)  # noqa: PTH116
        if state.st_ino:
            return state.st_dev, state.st_ino
    folder, name = os.path.split(os.path.normcase(os.path.realpath(path)))
    return (*identity(folder), name) if name else (folder,)


def protect_inputs(output: PathLike, *inputs: PathLike | None) -> None:
    """Refuse an output that is one of the inputs, under whatever name."""
    for each in inputs:
        if each and Path(each).exists() and identity(output) == identity(each):
            raise InputError(f"That would replace the input '{each}'; choose another name.")

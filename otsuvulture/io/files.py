"""Writing a file so that it is either whole or as it was, and never over an input."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from otsuvulture.errors import InputError, may_be_open_elsewhere

PathLike = str | os.PathLike[str]

PARTIAL_SUFFIX = ".otsuvulture-partial"

_RETRY_SECONDS = (0.01, 0.03, 0.1, 0.3, 0.6)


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
        replace_file(partial, target)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial)):
            error.filename = str(target)
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def replace_file(source: Path, target: Path) -> None:
    """Rename a file over another, and wait a second for either to be closed if Windows needs it.

    Virus scanners, indexers and cloud drives open every new file for a moment.
    """
    # It would name a hidden stream of another file. Windows itself refuses other reserved names.
    if sys.platform == "win32" and ":" in target.name:
        raise OSError(errno.EINVAL, "A file's name cannot hold a colon", str(target))
    for pause in (*_RETRY_SECONDS, None):
        try:
            source.replace(target)
            return
        except OSError as error:
            if pause is None or not may_be_open_elsewhere(error):
                raise
            time.sleep(pause)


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
    # Opening in text mode, Windows' C runtime would cut off a final 0x1A, the end-of-file mark.
    descriptor = os.open(path, access | getattr(os, "O_BINARY", 0))
    try:
        if sys.platform == "darwin":  # Its fsync leaves the data in the drive's cache.
            import fcntl

            with suppress(OSError):  # Network drives refuse it, each with an errno of its own.
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
                return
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

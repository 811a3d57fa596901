"""Sole use of an output folder, and clearing what killed processes left in it."""

import errno
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from otsuvulture.errors import InputError
from otsuvulture.files import PARTIAL_SUFFIX

_LOCK_NAME = ".otsuvulture-lock"


@contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """Make the folder and keep other batches out. The system frees it however the process ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / _LOCK_NAME).open("ab")
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"The output '{folder}' is a file or below one; give a folder.") from None
    with lock:
        try:
            _lock(lock.fileno())
        except OSError as error:
            # Any other failure is a file system without locks, which is no reason to stop.
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise InputError(
                    f"Another batch is writing to '{folder}'; wait for it or choose another folder."
                ) from None
        yield


def clear_partial_files(folders: Iterable[Path]) -> None:
    """Delete the files that were being written when a process was killed."""
    for folder in folders:
        with suppress(OSError):
            for partial in folder.glob(f".*{PARTIAL_SUFFIX}"):
                partial.unlink()


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        # Unlike flock, this lock is not handed down to forked workers.
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

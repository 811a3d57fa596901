"""Taking an output folder into use: locking it, and clearing what a kill left."""

import errno
import os
import sys
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from otsuvulture.errors import InputError
from otsuvulture.io.files import PARTIAL_SUFFIX, identity

_LOCK_NAME = ".otsuvulture-lock"

_holders: dict[Hashable, object] = {}
"""The batch that each folder of this process is in use by."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and keep other batches out. The system frees it however the process ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"The output '{folder}' is a file or below one; give a folder.") from None
    busy = f"Another batch is writing to '{folder}'; wait for it or choose another folder."
    # The system's lock belongs to the whole process, which loses it on closing the file anywhere.
    # So a second batch of this process is turned away before it opens that file.
    key, holder = (os.getpid(), identity(folder)), object()
    if _holders.setdefault(key, holder) is not holder:
        raise InputError(busy)
    try:
        with (folder / _LOCK_NAME).open("ab") as lock:
            try:
                _lock(lock.fileno())
            except OSError as error:
                # Any other failure is a file system without locks, which is no reason to stop.
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    raise InputError(busy) from None
            yield
    finally:
        del _holders[key]


def clear_partial_files(folders: Iterable[Path]) -> None:
    """Delete the files that were being written when a process was killed, or that came late."""
    for folder in folders:
        with suppress(OSError):
            for partial in folder.glob(f".*{PARTIAL_SUFFIX}*"):
                partial.unlink()


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        # Unlike flock, this lock is not handed down to forked workers.
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

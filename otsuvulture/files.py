"""Writing a file so that it is either whole or as it was."""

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

    Missing folders are made. A process that is killed leaves only a file that ends in
    ``PARTIAL_SUFFIX``.
    """
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{os.urandom(8).hex()}{PARTIAL_SUFFIX}")
    try:
        with partial.open("w+b") as stream:
            yield stream
        partial.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial)):
            error.filename = str(target)
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically. Bytes of a file name that are no Unicode are spelt out."""
    with atomic_write(path) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))


def protect_inputs(output: PathLike, *inputs: PathLike) -> None:
    """Refuse an output that is one of the inputs, under whatever name."""
    for each in inputs:
        if Path(output).exists() and Path(each).exists() and Path(output).samefile(each):
            raise InputError(f"That would replace the input '{each}'; choose another name.")

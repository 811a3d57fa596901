"""A module for each family of file formats. Any module in this folder is found, and declares:

- ``SIGNATURES``: by each format's name, a pattern for the first ``HEAD_BYTES`` of its files;
- ``SUFFIXES``: the endings that promise an image, so that such a file is an error if it holds none;
- ``open_decoder(stream, resources) -> Decoder``, which reads headers only. ``resources`` is an
  ``ExitStack`` that lasts until the file is closed;
- optionally ``GZIPPED = True``, if its signatures are also looked for inside a gzip stream.

All are imported for any file, so each imports a slow decoder only where it uses it.
"""

import io
import os
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import PurePath
from pkgutil import iter_modules
from types import ModuleType

from otsuvulture.io.colour import Pixels
from otsuvulture.io.gzipped import GZIP
from otsuvulture.io.layout import Series

HEAD_BYTES = 1024  # NIfTI's signature ends at 348, and gzip's name and tables may come before it.
BLACK_OBJECT = "OtsuVulture: the object is black"
"""What an inverted mask says, in the place where its format names the program that wrote it."""


class DamagedError(Exception):
    """A file contradicts its own format."""


class BoundedReader(io.BufferedReader):
    """Python reserves all the bytes that a read asks for, and a damaged length asks for many."""

    def __init__(self, name: str, mode: str = "rb") -> None:
        super().__init__(io.FileIO(name, mode))

    def read(self, size: int | None = -1, /) -> bytes:
        """Read up to ``size`` bytes."""
        if size is not None and size > io.DEFAULT_BUFFER_SIZE:
            size = min(size, os.fstat(self.fileno()).st_size)
        return super().read(size)


@dataclass(frozen=True)
class Decoder:
    """An open file: its series, and a way to decode a plane by its number among all of them.

    ``decode`` gives upright grey or RGB samples, with straight alpha last if there is any.
    ``true_is_black`` marks an inverted mask, or saved booleans that show as their negative.
    ``is_ome`` asks for masks in OME-TIFF. ``is_document`` numbers the planes as pages, through all
    series. ``largest_part`` is the height and width of the largest picture that is decoded on the
    way to a plane, for the pixel limit.
    """

    series: tuple[Series, ...]
    decode: Callable[[int], Pixels]
    is_ome: bool = False
    true_is_black: bool = False
    is_document: bool = False
    largest_part: tuple[int, int] = (0, 0)
    nifti_header: bytes | None = None


def identify(head: bytes) -> tuple[str, ModuleType] | None:
    """Give the name and the module of the format whose signature matches most of ``head``."""
    modules = _modules()
    if head.startswith(GZIP):
        with suppress(zlib.error):
            head = zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(head, HEAD_BYTES)
            modules = [module for module in modules if getattr(module, "GZIPPED", False)]
    found = {
        match.end(): (name, module)
        for module in modules
        for name, signature in module.SIGNATURES.items()
        if (match := re.match(signature, head, re.S))
    }
    return found[max(found)] if found else None


def is_image_suffix(name: str) -> bool:
    """Tell whether a file's name, or its suffix alone, ends as some format's files do."""
    return name.lower().endswith(_suffixes())


def image_stem(name: str) -> str:
    """Give a file's name without its suffix, which may be a double one.

    >>> image_stem("a.nii.gz"), image_stem("a.b.png"), image_stem("a.tar.gz")
    ('a', 'a.b', 'a.tar')
    """
    known = [len(suffix) for suffix in filter(name[1:].lower().endswith, _suffixes())]
    return name[: -max(known)] if known else PurePath(name).stem


@cache
def _suffixes() -> tuple[str, ...]:
    return tuple(suffix for module in _modules() for suffix in module.SUFFIXES.split())


@cache
def _modules() -> list[ModuleType]:
    return [import_module(each.name) for each in iter_modules(__path__, f"{__name__}.")]

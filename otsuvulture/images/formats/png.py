"""PNG, at full depth and without the start-up cost of Pillow."""

import struct
from contextlib import ExitStack
from typing import BinaryIO

import imagecodecs
import numpy as np

from otsuvulture.images.colour import Pixels, is_grey, oriented
from otsuvulture.images.formats import DamagedError, Source
from otsuvulture.images.layout import PixelSize, Series

_COLOUR_BIT, _INDEXED = 2, 3
_DESCRIPTIONS = (b"IHDR", b"PLTE", b"pHYs", b"eXIf", b"acTL")


def open_source(stream: BinaryIO, resources: ExitStack) -> Source:
    """Open a PNG; an animated one has a plane for each frame."""
    chunks = _describing_chunks(stream)
    width, height, _, kind = struct.unpack_from(">IIBB", chunks[b"IHDR"])
    colour = bool(kind & _COLOUR_BIT)
    if kind == _INDEXED:
        colour = not is_grey(np.frombuffer(chunks[b"PLTE"], np.uint8).reshape(-1, 3))
    orientation = 1
    if b"acTL" in chunks or b"eXIf" in chunks:
        from otsuvulture.images.formats import pictures

        if b"acTL" in chunks:
            return pictures.open_source(stream, resources)
        orientation = pictures.exif_orientation(chunks[b"eXIf"])

    def decode(_index: int) -> Pixels:
        stream.seek(0)
        return oriented(imagecodecs.png_decode(stream.read()), orientation)

    series = Series(height, width, colour, pixel_size=_pixel_size(chunks.get(b"pHYs", b"")))
    return Source((series.turned(orientation),), decode)


def _describing_chunks(stream: BinaryIO) -> dict[bytes, bytes]:
    chunks: dict[bytes, bytes] = {}
    position = 8
    while True:
        stream.seek(position)
        head = stream.read(8)
        if len(head) < 8:
            raise DamagedError("it ends early")
        length, name = struct.unpack(">I4s", head)
        if name == b"IEND":
            return chunks
        if name in _DESCRIPTIONS:
            chunks[name] = stream.read(length)
        position += length + 12


def _pixel_size(chunk: bytes) -> PixelSize | None:
    if chunk[8:] != b"\1":
        return None
    across, down = struct.unpack_from(">II", chunk)
    return PixelSize.from_density(across / 1000, down / 1000, "mm")

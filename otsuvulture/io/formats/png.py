"""PNG, at full depth and without the start-up cost of Pillow."""

import struct
from collections.abc import Container
from contextlib import ExitStack, suppress
from typing import BinaryIO

import imagecodecs
import numpy as np

from otsuvulture.io.colour import Pixels, is_grey, oriented
from otsuvulture.io.formats import BLACK_OBJECT, DamagedError, Decoder, pictures
from otsuvulture.io.layout import PixelSize, Series

SIGNATURES = {"PNG": rb"\x89PNG\r\n\x1a\n"}
SUFFIXES = ".png .apng"

_COLOUR_BIT, _INDEXED = 2, 3  # of the header's colour type
_HEADER_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"pHYs", b"eXIf", b"acTL")
_SAMPLES = {0: 1, 2: 3, 4: 2, 6: 4}  # by colour type
_SUB_FILTER = 1
_HEADER_END = 33  # the signature's 8 bytes and the IHDR chunk's 25
_END = b"\0\0\0\0IEND\xaeB`\x82"
_MAX_QUICK_BYTES = 1 << 25  # Bounds the memory that the quick way's copies take.


def open_decoder(stream: BinaryIO, resources: ExitStack) -> Decoder:
    """Open a PNG; an animated one has a plane for each frame."""
    chunks, spans = _read_chunks(stream)
    width, height, bits, kind, interlaced = struct.unpack(">IIBB2xB", chunks[b"IHDR"])
    colour = bool(kind & _COLOUR_BIT)
    if kind == _INDEXED:
        colour = not is_grey(np.frombuffer(chunks[b"PLTE"], np.uint8).reshape(-1, 3))
    if b"acTL" in chunks:
        return pictures.open_decoder(stream, resources)
    exif = pictures.exif_tags(chunks[b"eXIf"]) if b"eXIf" in chunks else {}
    orientation = exif.get("Orientation", 1)
    pixel_bytes = _SAMPLES.get(kind, 0) * (bits // 8)
    is_plain = not interlaced and b"tRNS" not in chunks

    def decode(_index: int) -> Pixels:
        stream.seek(0)
        contents = stream.read()
        if is_plain and 0 < height * width * pixel_bytes <= _MAX_QUICK_BYTES:
            # Any unusual file falls back to libpng.
            with suppress(imagecodecs.DeflateError, ValueError):
                pixels = _decode_quickly(contents, spans, (height, width, pixel_bytes), bits)
                return oriented(pixels, orientation)
        return oriented(imagecodecs.png_decode(contents), orientation)

    series = Series(height, width, colour, pixel_size=_pixel_size(chunks.get(b"pHYs", b""), exif))
    is_inverted = chunks.get(b"Software") == BLACK_OBJECT.encode()
    return Decoder((series.oriented(orientation),), decode, true_is_black=is_inverted)


def _read_chunks(stream: BinaryIO) -> tuple[dict[bytes, bytes], list[slice]]:
    """Return the chunks that describe the image, its writer, and where its pixels lie."""
    chunks: dict[bytes, bytes] = {}
    spans: list[slice] = []
    position = 8
    while True:
        stream.seek(position)
        head = stream.read(8)
        if len(head) < 8:
            raise DamagedError("it ends early")
        length, name = struct.unpack(">I4s", head)
        if name == b"IDAT":
            spans.append(slice(position + 8, position + 8 + length))
        elif name in _HEADER_CHUNKS:
            chunks[name] = stream.read(length)
        elif name == b"tEXt":
            keyword, _, text = stream.read(length).partition(b"\0")
            if keyword == b"Software":
                chunks[keyword] = text
        elif name == b"IEND":
            return chunks, spans
        position += length + 12


def _decode_quickly(
    contents: bytes, spans: list[slice], shape: tuple[int, int, int], bits: int
) -> Pixels:
    """Inflate with libdeflate, which is twice as fast as libpng at it, at the cost of a copy."""
    height, width, pixel_bytes = shape
    packed = b"".join(memoryview(contents)[span] for span in spans)
    inflated = imagecodecs.deflate_decode(packed, out=height * (1 + width * pixel_bytes))
    lines = np.frombuffer(inflated, np.uint8).reshape(height, 1 + width * pixel_bytes)
    if (lines[:, 0] == _SUB_FILTER).all():
        values = imagecodecs.delta_decode(lines[:, 1:].reshape(shape), axis=1)
        return np.asarray(values).view(f">u{bits // 8}")
    # The other filters depend on the row above, so libpng gets the rows back uncompressed.
    chunk = b"IDAT" + imagecodecs.deflate_encode(inflated, 0)
    length, check = struct.pack(">I", len(chunk) - 4), imagecodecs.deflate_crc32(chunk)
    parts = (contents[:_HEADER_END], length, chunk, struct.pack(">I", check), _END)
    return imagecodecs.png_decode(b"".join(parts))


def _pixel_size(chunk: bytes, exif: Container[str]) -> PixelSize | None:
    if chunk[8:] != b"\1":
        return None
    across, down = struct.unpack_from(">II", chunk)
    return PixelSize.from_density(across / 1000, down / 1000, "mm", exif)

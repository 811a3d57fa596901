"""JPEG: a check that the file is whole, and the 12-bit and lossless kinds that Pillow lacks."""

import struct
from contextlib import ExitStack
from typing import BinaryIO

import imagecodecs

from otsuvulture.io.colour import Pixels, oriented
from otsuvulture.io.formats import DamagedError, Decoder, pictures
from otsuvulture.io.layout import Series

SIGNATURES = {"JPEG": rb"\xff\xd8\xff"}
SUFFIXES = ".jpg .jpeg .jpe .jfif .mpo"

_FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}  # ITU-T T.81, table B.1
_HUFFMAN_FRAMES = (0xC0, 0xC1, 0xC2)
_SCAN, _EXIF = 0xDA, 0xE1
_END = b"\xff\xd9"


def open_decoder(stream: BinaryIO, resources: ExitStack) -> Decoder:
    """Open a JPEG."""
    contents = stream.read()
    segments, scan = _segments(contents)
    # Decoders paint what is missing grey.
    if contents.find(_END, scan) < 0:
        raise DamagedError("it ends early")
    frame, header = next(segment for segment in segments if segment[0] in _FRAME_MARKERS)
    bits, height, width, samples = struct.unpack_from(">BHHB", header)
    if bits == 8 and (frame in _HUFFMAN_FRAMES or samples == 4):
        return pictures.open_decoder(stream, resources)
    exif = [body for marker, body in segments if marker == _EXIF and body.startswith(b"Exif")]
    orientation = pictures.exif_tags(exif[0] if exif else b"").get("Orientation", 1)

    def decode(_index: int) -> Pixels:
        return oriented(imagecodecs.jpeg_decode(contents), orientation)

    return Decoder((Series(height, width, samples > 1).oriented(orientation),), decode)


def _segments(contents: bytes) -> tuple[list[tuple[int, bytes]], int]:
    """Return each marker before the first scan with its data, and where that scan starts."""
    segments: list[tuple[int, bytes]] = []
    position = 2
    while 0 <= (position := contents.find(b"\xff", position)) <= len(contents) - 4:
        marker, length = struct.unpack_from(">BH", contents, position + 1)
        if marker == _SCAN:
            return segments, position
        if marker in (0, 0xFF):  # padding
            position += 1
            continue
        segments.append((marker, contents[position + 4 : position + 2 + length]))
        position += 2 + length
    raise DamagedError("it ends early")

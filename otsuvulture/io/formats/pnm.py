"""PBM, PGM, PPM, PAM and PFM. Pillow rescales their deep samples, and cuts colour to eight bits."""

import re
from contextlib import ExitStack
from typing import BinaryIO, NamedTuple

import numpy as np

from otsuvulture.io.colour import Pixels, from_cmyk, stretched
from otsuvulture.io.formats import DamagedError, Decoder
from otsuvulture.io.layout import Series, join_pages

SIGNATURES = {"PNM": rb"P[1-6Ff]\s+(#|\d+\s+[\d#])|P7\n(#|[A-Z]{5})"}
SUFFIXES = ".pbm .pgm .ppm .pnm .pam .pfm"

_HEADER_BYTES = 1 << 16  # Room for long comments.
_FIELD = rb"(?:\s|#[^\r\n]*+)++([-+.\deE]++)"
_BITMAPS, _PLAIN, _FLOATS = (b"P1", b"P4"), (b"P1", b"P2", b"P3"), (b"Pf", b"PF")


class _Header(NamedTuple):
    magic: bytes
    shape: tuple[int, int, int]
    white: float
    start: int
    is_cmyk: bool = False

    @property
    def dtype(self) -> np.dtype[np.generic]:
        if self.magic in _FLOATS:
            return np.dtype("<f4" if self.white < 0 else ">f4")
        return np.dtype(">u2" if self.white > 255 else "u1")

    @property
    def length(self) -> int:
        height, width, samples = self.shape
        if self.magic == b"P4":
            return height * -(-width // 8)
        return height * width * samples * self.dtype.itemsize


def open_decoder(stream: BinaryIO, _resources: ExitStack) -> Decoder:
    """Open a Netpbm file; a binary one may hold several images, one after another."""
    headers: list[_Header] = []
    position = 0
    while header := _header(stream, position):
        headers.append(header)
        position = header.start + header.length
        if header.magic in _PLAIN:
            break
    if not headers:
        raise DamagedError("its header is incomplete")
    pages = (Series(*header.shape[:2], colour=header.shape[2] > 2) for header in headers)
    return Decoder(join_pages(pages), lambda index: _decode(stream, headers[index]))


def _header(stream: BinaryIO, position: int) -> _Header | None:
    stream.seek(position)
    head = stream.read(_HEADER_BYTES)
    magic = head[:2]
    if magic == b"P7":
        end = head.index(b"ENDHDR\n") + 7
        fields = dict(re.findall(rb"^([A-Z]+)[ \t]+(\w+)", head[:end], re.M))
        shape = int(fields[b"HEIGHT"]), int(fields[b"WIDTH"]), int(fields[b"DEPTH"])
        is_cmyk = fields.get(b"TUPLTYPE", b"").startswith(b"CMYK")
        return _Header(magic, shape, int(fields[b"MAXVAL"]), position + end, is_cmyk)
    count = 2 if magic in _BITMAPS else 3
    found = re.match(rb"P[1-6Ff]" + _FIELD * count + rb"(?:#[^\r\n]*)?\s", head)
    if not found:
        return None
    shape = int(found[2]), int(found[1]), 3 if magic in (b"P3", b"P6", b"PF") else 1
    return _Header(magic, shape, 1 if count == 2 else float(found[3]), position + found.end())


def _decode(stream: BinaryIO, header: _Header) -> Pixels:
    height, width, samples = header.shape
    stream.seek(header.start)
    values = _plain(stream, header) if header.magic in _PLAIN else _binary(stream, header)
    if values.size < height * width * samples:
        raise DamagedError("it ends early")
    pixels = values.ravel()[: height * width * samples].reshape(header.shape)
    if header.magic in _FLOATS:
        return pixels[::-1]
    if header.magic in _BITMAPS:
        return np.asarray(pixels == 0)
    if header.is_cmyk:
        pixels = np.dstack([from_cmyk(pixels[..., :4], header.white), pixels[..., 4:]])
    return stretched(pixels, int(header.white)) if header.white < 255 else pixels


def _plain(stream: BinaryIO, header: _Header) -> Pixels:
    text = re.sub(rb"#[^\r\n]*", b"", stream.read())
    if header.magic == b"P1":
        return np.frombuffer(b"".join(text.split()), np.uint8) - ord("0")
    return np.fromiter((int(word[0]) for word in re.finditer(rb"\S+", text)), header.dtype)


def _binary(stream: BinaryIO, header: _Header) -> Pixels:
    values = np.fromfile(stream, header.dtype, header.length // header.dtype.itemsize)
    if values.nbytes < header.length:
        raise DamagedError("it ends early")
    if header.magic == b"P4":
        return np.unpackbits(values.reshape(header.shape[0], -1), axis=1, count=header.shape[1])
    return values

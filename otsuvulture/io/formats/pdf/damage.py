"""Finding the damage that PDFium passes over: it draws what it can, and leaves the rest white."""

import ctypes
import io
import math
import os
import zlib
from typing import BinaryIO

import pypdfium2.raw as pdfium
from PIL.JpegImagePlugin import JpegImageFile

from otsuvulture.io.formats import DamagedError
from otsuvulture.io.formats.pdf.contents import Picture

_TAIL_BYTES = 1 << 16  # Some scanners and mail programs pad a file after its end.
_STEP_BYTES = 1 << 14  # Deflate expands by at most 1,032 times.
_JPEG_SCAN, _JPEG_END = b"\xff\xda", b"\xff\xd9"
_JPEG_FILLER = (
    b"".join(bytes([*range(90, 250), 0xFF, restart]) for restart in range(0xD0, 0xD8)) * 2
)


def check_ending(stream: BinaryIO) -> None:
    """Refuse a file that is cut short, even where an earlier revision in it is whole."""
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - _TAIL_BYTES))
    _, marker, rest = stream.read().rpartition(b"%%EOF")
    if not marker or b" obj" in rest:
        raise DamagedError("it ends early")


def check_picture(picture: Picture, page: int) -> None:
    """Refuse a picture whose data is incomplete, as far as its compression can show that."""
    if picture.bits == 0 or not _is_whole(picture):
        raise DamagedError(f"a picture on page {page + 1} cannot be decoded")


def _is_whole(picture: Picture) -> bool:
    if {"JPXDecode", "JBIG2Decode"} & {*picture.filters}:
        bitmap = pdfium.FPDFImageObj_GetBitmap(picture.handle)
        pdfium.FPDFBitmap_Destroy(bitmap)
        return bool(bitmap)
    if picture.filters == ("DCTDecode",):
        return _is_whole_jpeg(picture)
    if picture.filters[:1] == ("FlateDecode",) and not _inflates(_stored(picture)):
        return False
    if {"DCTDecode", "DCT", "CCITTFaxDecode", "CCF"} & {*picture.filters}:
        return True
    height, width = picture.stored_shape
    size: int = pdfium.FPDFImageObj_GetImageDataDecoded(picture.handle, None, 0)
    return size >= height * math.ceil(width * picture.stored_bits / 8)


def _is_whole_jpeg(picture: Picture) -> bool:
    """A decoder that has every block ignores what follows; one that lacks some decodes that too."""
    data, height = _stored(picture), picture.stored_shape[0]
    end = data.rfind(_JPEG_END)
    has_end = end > data.rfind(_JPEG_SCAN)
    body = data[:end] if has_end else data

    def decoded(tail: bytes) -> bytes:
        with JpegImageFile(io.BytesIO(body + tail + _JPEG_END)) as image:
            full = image.height
            if has_end:  # A reduced copy is quick, but would not show a progressive scan's loss.
                image.draft(None, (1, 1))
            rows = image.height * min(height, full) // full
            return image.tobytes()[: rows * image.width * len(image.mode)]

    try:
        if decoded(b"") != decoded(_JPEG_FILLER):
            return False
    except (OSError, SyntaxError):  # PDFium mends some headers that Pillow refuses.
        return has_end
    # PDFium would write the missing marker over the last two bytes, and lose the last blocks.
    return has_end or (picture.is_plain and picture.replace_jpeg(data + _JPEG_END))


def _stored(picture: Picture) -> bytes:
    size = pdfium.FPDFImageObj_GetImageDataRaw(picture.handle, None, 0)
    buffer = ctypes.create_string_buffer(size)
    pdfium.FPDFImageObj_GetImageDataRaw(picture.handle, buffer, size)
    return buffer.raw


def _inflates(data: bytes) -> bool:
    """Tell whether the data is sound as far as it goes. Some writers leave the checksum out."""
    inflater = zlib.decompressobj()
    try:
        for start in range(0, len(data), _STEP_BYTES):
            inflater.decompress(data[start : start + _STEP_BYTES])
    except zlib.error:
        return False
    return True

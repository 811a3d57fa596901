"""What PDFium does not tell of a picture: its stored depth, and the size of its mask.

A stream's dictionary is never compressed or encrypted (ISO 32000-1, 7.5.7 and 7.6.1), so these
are found by searching the file. PDFium gives no object numbers either, so pictures are told apart
by their size alone.
"""

import mmap
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import BinaryIO

Shape = tuple[int, int]

_MAX_DICTIONARY_BYTES = 1 << 13  # in bytes, with room for a palette


@dataclass(frozen=True)
class Header:
    """A picture's bits per component, and its mask's height and width; 0 where unknown."""

    depth: int
    mask: Shape
    is_plain: bool
    """Whether it has neither a mask nor a Decode array."""


def read_headers(stream: BinaryIO) -> dict[Shape, list[Header]]:
    """Give the headers of a file's pictures, by their height and width."""
    with mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:

        @cache
        def integers() -> dict[bytes, bytes]:
            found = re.finditer(rb"obj\s+(\d{1,9})\s+endobj", data)
            return {_object_number(data, each.start()): each[1] for each in found}

        def integer(entries: bytes, key: bytes) -> int:
            found = re.search(rb"/%s\s+(\d{1,9})(\s+\d+\s+R)?" % key, entries)
            return int(integers().get(found[1], 0) if found[2] else found[1]) if found else 0

        pictures = dict(
            _dictionary(data, found.start()) for found in re.finditer(rb"/Subtype\s*/Image", data)
        )
        shapes = {n: (integer(e, b"Height"), integer(e, b"Width")) for n, e in pictures.items()}
        headers = defaultdict(list)
        for number, entries in pictures.items():
            mask = re.search(rb"/S?Mask\s+(\d+)\s+\d+\s+R", entries)
            # The parameters of a predictor have a BitsPerComponent of their own.
            depth = integer(re.sub(rb"<<[^<>]*>>", b"", entries), b"BitsPerComponent")
            is_plain = not re.search(rb"/(S?Mask|Decode)\b", entries)
            headers[shapes[number]].append(
                Header(depth, shapes.get(mask[1] if mask else b"-", (0, 0)), is_plain)
            )
    return dict(headers)


def _dictionary(data: mmap.mmap, within: int) -> tuple[bytes, bytes]:
    """Give the number and the entries of the stream object around a position."""
    start = data.rfind(b"obj", max(0, within - _MAX_DICTIONARY_BYTES), within)
    end = data.find(b"stream", within, within + _MAX_DICTIONARY_BYTES)
    if min(start, end) < 0:
        return b"", b""
    return _object_number(data, start), data[start:end].partition(b"<<")[2]


def _object_number(data: mmap.mmap, keyword: int) -> bytes:
    found = re.search(rb"(\d+)\s+\d+\s*$", data[max(0, keyword - 32) : keyword])
    return found[1] if found else b""

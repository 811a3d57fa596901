"""Writing black-and-white pages in fax coding (CCITT Group 4), and as one TIFF of them."""

import io
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from PIL import Image
from tifffile import TiffFile

from otsuvulture.errors import InputError
from otsuvulture.io.colour import Pixels
from otsuvulture.io.files import PathLike, atomic_write
from otsuvulture.io.layout import PixelSize, Series, locate
from otsuvulture.io.plane_writer import PlaneWriter

_TEXT, _SHORT, _LONG, _RATIONAL = 2, 3, 4, 5  # TIFF's field types
_MAX_LONG = 2**32 - 1
_ROWS_PER_STRIP, _SOFTWARE = 278, 305


@dataclass(frozen=True)
class CodedPage:
    """A page, and where its coded bytes wait."""

    height: int
    width: int
    pixel_size: PixelSize | None
    start: int
    length: int


class CodedPages(PlaneWriter):
    """Takes boolean pages of any sizes.

    A set bit is always the object, and the file says which colour that is. So programs that give
    the bare bits, as scikit-image does, never give the background for the object.
    """

    def __init__(self, series: Sequence[Series], *, invert: bool = False) -> None:
        super().__init__(series, invert=invert)
        self._pages: dict[int, CodedPage] = {}

    def _store(self, number: int, plane: Pixels) -> None:
        pixel_size = self._series[locate(self._series, number)[0]].pixel_size
        height, width = plane.shape
        start = self._spool.seek(0, io.SEEK_END)
        length = self._spool.write(_encode(~plane if self._invert else plane))
        self._pages[number] = CodedPage(height, width, pixel_size, start, length)

    def _in_order(self) -> Iterator[tuple[CodedPage, bytes]]:
        if len(self._pages) != sum(each.count for each in self._series):
            raise ValueError("a page was not added")
        for _, page in sorted(self._pages.items()):
            self._spool.seek(page.start)
            yield page, self._spool.read(page.length)


class FaxWriter(CodedPages):
    """Saves the pages as one TIFF, each with its own size and resolution."""

    suffix = ".tif"

    def save(self, path: PathLike) -> None:
        with atomic_write(path) as stream:
            stream.write(b"II*\0\0\0\0\0")
            link = 4  # where the position of the next directory goes
            notes = []
            if self._note:
                text = self._note.encode() + b"\0"
                notes.append(struct.pack("<HHII", _SOFTWARE, _TEXT, len(text), stream.tell()))
                stream.write(text + b"\0" * (len(text) % 2))
            for number, (page, data) in enumerate(self._in_order()):
                start = stream.seek(0, io.SEEK_END)
                stream.write(data + b"\0" * (len(data) % 2))
                if stream.tell() > _MAX_LONG - 1024:
                    raise InputError(f"'{path}' would pass the 4 GB of a TIFF; save fewer pages.")
                unit, resolution = _resolution(page.pixel_size)
                rationals = stream.tell()
                position = rationals + stream.write(struct.pack("<4I", *resolution))
                place = number, len(self._pages)
                fields = _fields(page, start, rationals, unit, place, self._invert) + notes
                stream.write(struct.pack("<H", len(fields)) + b"".join(fields) + b"\0\0\0\0")
                following = stream.tell() - 4
                stream.seek(link)
                stream.write(struct.pack("<I", position))
                link = following


def _encode(plane: Pixels) -> bytes:
    """Have libtiff code the page as a single strip."""
    height, width = plane.shape
    picture = Image.frombytes("1", (width, height), np.packbits(plane, axis=1).tobytes())
    stream = io.BytesIO()
    picture.save(stream, "TIFF", compression="group4", tiffinfo={_ROWS_PER_STRIP: height})
    stream.seek(0)
    with TiffFile(stream) as file:
        (start,), (length,) = file.pages.first.dataoffsets, file.pages.first.databytecounts
    return stream.getvalue()[start : start + length]


def _resolution(size: PixelSize | None) -> tuple[int, tuple[int, ...]]:
    """Give TIFF's code for the unit, and the numerators and denominators across and down."""
    code, unit = (2, "inch") if size and size.unit == "inch" else (3, "cm")
    density = size and size.density(unit)
    if not density or not all(1e-6 < each < _MAX_LONG for each in density):
        return 1, (1, 1, 1, 1)
    ratios = (Fraction(n).limit_denominator(int(_MAX_LONG / (n + 1)) or 1) for n in density)
    return code, tuple(part for ratio in ratios for part in ratio.as_integer_ratio())


def _fields(
    page: CodedPage, start: int, rationals: int, unit: int, place: tuple[int, int], invert: bool
) -> list[bytes]:
    fields = [
        (256, _LONG, page.width),
        (257, _LONG, page.height),
        (258, _SHORT, 1),  # bits per sample
        (259, _SHORT, 4),  # Group 4
        (262, _SHORT, 0 if invert else 1),  # min-is-white, as a fax has it, or min-is-black
        (273, _LONG, start),
        (277, _SHORT, 1),  # samples per pixel
        (_ROWS_PER_STRIP, _LONG, page.height),
        (279, _LONG, page.length),
        (282, _RATIONAL, rationals),
        (283, _RATIONAL, rationals + 8),
        (296, _SHORT, unit),
    ]
    packed = [struct.pack("<HHII", tag, kind, 1, value) for tag, kind, value in fields]
    if place[1] < 2**16:  # the page's number, and of how many
        packed.append(struct.pack("<HHIHH", 297, _SHORT, 2, *place))
    return packed

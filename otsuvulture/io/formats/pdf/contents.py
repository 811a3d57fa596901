"""What is drawn on a PDF page, and where.

Places are shares of the page as a viewer shows it, from (0, 0) at the top left to (1, 1).
Matrices are 3 × 3 and act on columns (x, y, 1).
"""

import ctypes
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pypdfium2.raw as pdfium
from numpy.typing import NDArray

from otsuvulture.io.formats.pdf.headers import Header, Shape

Matrix = NDArray[np.float64]

_POINTS_PER_INCH = 72
_CORNERS = np.array([[0, 1, 0, 1], [0, 0, 1, 1], [1, 1, 1, 1]], float)
_GREY_SPACES = (
    pdfium.FPDF_COLORSPACE_UNKNOWN,  # a stencil's
    pdfium.FPDF_COLORSPACE_DEVICEGRAY,
    pdfium.FPDF_COLORSPACE_CALGRAY,
    pdfium.FPDF_COLORSPACE_ICCBASED,
)
_PLAIN_SPACES = (*_GREY_SPACES[1:], pdfium.FPDF_COLORSPACE_DEVICERGB)
_COMPONENTS = {
    pdfium.FPDF_COLORSPACE_DEVICERGB: (3,),
    pdfium.FPDF_COLORSPACE_CALRGB: (3,),
    pdfium.FPDF_COLORSPACE_LAB: (3,),
    pdfium.FPDF_COLORSPACE_DEVICECMYK: (4,),
    pdfium.FPDF_COLORSPACE_ICCBASED: (1, 3, 4),
}
_UNPAINTED_TEXT = (pdfium.FPDF_TEXTRENDERMODE_INVISIBLE, pdfium.FPDF_TEXTRENDERMODE_CLIP)


@dataclass(frozen=True, eq=False)
class Picture:
    """An image on a page. It can be used only while the page is loaded."""

    handle: Any
    stored_shape: Shape
    shape: Shape
    """Its height and width, or its mask's where finer: in a layered scan it only colours that."""
    filters: tuple[str, ...]
    bits: int | None
    """Per pixel as PDFium decodes it; 0 if its header is unreadable, and None for JPEG 2000."""
    stored_bits: int
    """The fewest per pixel that its header allows."""
    is_plain: bool
    """Whether its samples show as they are stored."""
    may_have_colour: bool
    placement: Matrix
    """From its unit square to the page."""
    frame: Matrix
    """From the space that it is drawn in, which may be a form's, to the page."""

    @property
    def corners(self) -> Matrix:
        """Its corners, as a row of x and a row of y."""
        return np.asarray(self.placement[:2] @ _CORNERS)

    @property
    def share(self) -> float:
        """The share of the page that lies within its bounds."""
        return float(np.ptp(self.corners.clip(0, 1), axis=1).prod())

    def replace_jpeg(self, data: bytes) -> bool:
        """Give it other data, in the loaded document only; tell whether that worked."""

        def read(_context: object, position: int, buffer: Any, size: int) -> bool:
            ctypes.memmove(buffer, data[position : position + size], size)
            return True

        access = pdfium.FPDF_FILEACCESS(m_FileLen=len(data))
        access.m_GetBlock = type(access.m_GetBlock)(read)
        return bool(pdfium.FPDFImageObj_LoadJpegFileInline(None, 0, self.handle, access))

    def move(self, placement: Matrix) -> None:
        """Place it anew, in the loaded page only."""
        own = np.linalg.solve(self.frame, placement)
        pdfium.FPDFPageObj_SetMatrix(self.handle, pdfium.FS_MATRIX(*own[:2].T.ravel()))


@dataclass(frozen=True, eq=False)
class Contents:
    """A page's width and height, its pictures in the order of drawing, and what else shows."""

    inches: tuple[float, float]
    pictures: tuple[Picture, ...]
    has_marks: bool
    """Whether text or graphics show. The text that OCR hides in or under a scan does not."""
    may_have_colour: bool


def read_contents(page: Any, headers: Mapping[Shape, Sequence[Header]]) -> Contents:
    """List what a loaded page draws, inside forms too."""
    count = pdfium.FPDFPage_CountObjects(page)
    objects = (pdfium.FPDFPage_GetObject(page, number) for number in range(count))
    drawn = list(_leaves(objects, _page_frame(page)))
    pictures = {
        order: picture
        for order, (handle, kind, frame) in enumerate(drawn)
        if kind == pdfium.FPDF_PAGEOBJ_IMAGE
        and (picture := _picture(page, handle, frame, headers)).share
    }
    largest = max(pictures, key=lambda order: pictures[order].share, default=-1)
    has_marks = is_painted = False
    for order, (handle, kind, frame) in enumerate(drawn):
        if kind != pdfium.FPDF_PAGEOBJ_IMAGE and _leaves_a_mark(handle, kind):
            is_painted = True
            if has_marks := order > largest or not _lies_under(handle, frame, pictures[largest]):
                break
    colour = is_painted or pdfium.FPDFPage_GetAnnotCount(page) > 0
    colour = colour or any(each.may_have_colour for each in pictures.values())
    # PDFium holds lengths in single precision.
    width, height = pdfium.FPDF_GetPageWidthF(page), pdfium.FPDF_GetPageHeightF(page)
    across, down = (float(str(np.float32(side))) / _POINTS_PER_INCH for side in (width, height))
    return Contents((across, down), tuple(pictures.values()), has_marks, colour)


def _page_frame(page: Any) -> Matrix:
    """Ask where three corners of the shown page lie, which covers its rotation and crop box."""
    corners = np.ones((3, 3))
    x, y = ctypes.c_double(), ctypes.c_double()
    for number, (across, down) in enumerate(((0, 0), (1, 0), (0, 1))):
        pdfium.FPDF_DeviceToPage(page, 0, 0, 1, 1, 0, across, down, x, y)
        corners[:2, number] = x.value, y.value
    return np.asarray(_CORNERS[:, :3] @ np.linalg.inv(corners))


def _leaves(objects: Iterator[Any], frame: Matrix) -> Iterator[tuple[Any, int, Matrix]]:
    for handle in objects:
        if (kind := pdfium.FPDFPageObj_GetType(handle)) == pdfium.FPDF_PAGEOBJ_FORM:
            count = pdfium.FPDFFormObj_CountObjects(handle)
            inner = (pdfium.FPDFFormObj_GetObject(handle, number) for number in range(count))
            yield from _leaves(inner, frame @ _matrix(handle))
        else:
            yield handle, kind, frame


def _matrix(handle: Any) -> Matrix:
    own = pdfium.FS_MATRIX()
    pdfium.FPDFPageObj_GetMatrix(handle, own)
    return np.array([[own.a, own.c, own.e], [own.b, own.d, own.f], [0, 0, 1]])


def _picture(
    page: Any, handle: Any, frame: Matrix, headers: Mapping[Shape, Sequence[Header]]
) -> Picture:
    filters = []
    for number in range(pdfium.FPDFImageObj_GetImageFilterCount(handle)):
        name = ctypes.create_string_buffer(32)
        pdfium.FPDFImageObj_GetImageFilter(handle, number, name, len(name))
        filters.append(name.value.decode("latin-1"))
    width, height = ctypes.c_uint(), ctypes.c_uint()
    pdfium.FPDFImageObj_GetImagePixelSize(handle, width, height)
    stored, stored_bits = (height.value, width.value), 1
    candidates, is_plain = headers.get(stored, ()), False
    # Given the page, PDFium would decode these two, or reserve their memory, to tell their depth.
    if "JPXDecode" in filters:
        bits, colour = None, True
    elif "JBIG2Decode" in filters:
        bits, colour = 1, False
    else:
        facts = pdfium.FPDF_IMAGEOBJ_METADATA()
        pdfium.FPDFImageObj_GetImageMetadata(handle, page, facts)
        bits = facts.bits_per_pixel
        colour = bits > 8 or facts.colorspace not in _GREY_SPACES
        stored_bits = _stored_bits(facts, {each.depth for each in candidates})
        is_plain = facts.colorspace in _PLAIN_SPACES and {c.is_plain for c in candidates} == {True}
    colour = colour or (bits == 1 and len(set(_fill(handle)[:3])) > 1)
    shape = max([stored, *(each.mask for each in candidates)], key=math.prod)
    placement = frame @ _matrix(handle)
    return Picture(
        handle, stored, shape, tuple(filters), bits, stored_bits, is_plain, colour, placement, frame
    )


def _stored_bits(facts: Any, depths: set[int]) -> int:
    """PDFium decodes 1 bit a pixel to 1, 2 to 8 bits to 8, and any more to 24."""
    least = {8: 2, 24: 9}.get(facts.bits_per_pixel, 0)
    possible = (depth * n for depth in depths for n in _COMPONENTS.get(facts.colorspace, (1,)))
    return min((bits for bits in possible if 0 < least <= bits), default=1)


def _fill(handle: Any) -> list[int]:
    """Give red, green, blue and alpha; opaque black where there is no plain colour."""
    parts = [ctypes.c_uint() for _ in range(4)]
    is_known = pdfium.FPDFPageObj_GetFillColor(handle, *parts)
    return [part.value for part in parts] if is_known else [0, 0, 0, 255]


def _leaves_a_mark(handle: Any, kind: int) -> bool:
    if kind == pdfium.FPDF_PAGEOBJ_TEXT:
        mode = pdfium.FPDFTextObj_GetTextRenderMode(handle)
        is_clear = mode == pdfium.FPDF_TEXTRENDERMODE_FILL and not _fill(handle)[3]
        return not (is_clear or mode in _UNPAINTED_TEXT)
    if kind == pdfium.FPDF_PAGEOBJ_PATH:
        is_filled, is_stroked = ctypes.c_int(), ctypes.c_int()
        pdfium.FPDFPath_GetDrawMode(handle, is_filled, is_stroked)
        *colour, alpha = _fill(handle)
        return bool(is_stroked or (is_filled and alpha and min(colour) < 255))
    return True


def _lies_under(handle: Any, frame: Matrix, picture: Picture) -> bool:
    left, bottom, right, top = (ctypes.c_float() for _ in range(4))
    pdfium.FPDFPageObj_GetBounds(handle, left, bottom, right, top)
    middle = frame @ ((left.value + right.value) / 2, (bottom.value + top.value) / 2, 1)
    corners = picture.corners
    return bool(((corners.min(axis=1) <= middle[:2]) & (middle[:2] <= corners.max(axis=1))).all())

"""An open PDF, and the only way into PDFium, which two threads must never be in at once.

The bare C functions are used, since pypdfium2's objects call the library when they are collected,
on whichever thread that happens.
"""

import ctypes
import math
import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, BinaryIO

import numpy as np
import pypdfium2.raw as pdfium

from otsuvulture.errors import InputError
from otsuvulture.io.colour import Pixels
from otsuvulture.io.formats import BLACK_OBJECT, DamagedError, Decoder
from otsuvulture.io.formats.pdf.contents import Contents, read_contents
from otsuvulture.io.formats.pdf.damage import check_ending, check_picture
from otsuvulture.io.formats.pdf.grid import Grid, choose_grid
from otsuvulture.io.formats.pdf.headers import read_headers
from otsuvulture.io.layout import PixelSize, Series, join_pages
from otsuvulture.strips import strips

_LOCK = threading.RLock()
_PAGES_PER_LOAD = 16  # PDFium keeps every stream that it has met until the document is closed.


class Document(AbstractContextManager["Document"]):
    """Describes and draws the pages of a PDF. Several may be used on different threads."""

    def __init__(self, stream: BinaryIO) -> None:
        check_ending(stream)
        self._stream, self._headers = stream, read_headers(stream)
        self._access = pdfium.FPDF_FILEACCESS(m_FileLen=stream.seek(0, os.SEEK_END))
        self._access.m_GetBlock = type(self._access.m_GetBlock)(self._read_block)
        self._handle: Any = None
        self._pages_loaded = 0
        self._failure: BaseException | None = None

    def __exit__(self, *_details: object) -> None:
        with _LOCK:
            self._close()

    def source(self) -> Decoder:
        """Describe every page, without decoding its pictures."""
        with self._loaded() as handle:
            count = pdfium.FPDF_GetPageCount(handle)
            is_repaired = not pdfium.FPDF_DocumentHasValidCrossReferenceTable(handle)
            is_inverted = _is_produced_by(handle, BLACK_OBJECT)
        pages, largest = [], (0, 0)
        for index in range(count):
            with self._page(index) as page:
                if is_repaired and not pdfium.FPDFPage_CountObjects(page):
                    raise DamagedError(f"its index is broken, and page {index + 1} is empty")
                contents = read_contents(page, self._headers)
                largest = max([largest, *(each.shape for each in contents.pictures)], key=math.prod)
                pages.append(_series(contents, choose_grid(contents)))
        return Decoder(
            join_pages(pages),
            self._decode,
            true_is_black=is_inverted,
            is_document=True,
            largest_part=largest,
        )

    def _decode(self, index: int) -> Pixels:
        with self._page(index) as page:
            contents = read_contents(page, self._headers)
            grid = choose_grid(contents)
            for picture in contents.pictures:
                check_picture(picture, index)
            for picture, placement in grid.placements:
                picture.move(placement)
            with _form_fields(self._handle, page) as form:
                pixels = _render(page, form, grid, contents.may_have_colour)
        return pixels[..., 0].copy() if pixels.ndim == 3 and _is_neutral(pixels) else pixels

    @contextmanager
    def _page(self, index: int) -> Iterator[Any]:
        with self._loaded() as handle:
            self._pages_loaded += 1
            if not (page := pdfium.FPDF_LoadPage(handle, index)):
                raise DamagedError(f"page {index + 1} cannot be read")
            try:
                yield page
            finally:
                pdfium.FPDF_ClosePage(page)

    @contextmanager
    def _loaded(self) -> Iterator[Any]:
        with _LOCK:
            if self._pages_loaded >= _PAGES_PER_LOAD:
                self._close()
            try:
                self._handle = self._handle or self._load()
                yield self._handle
            finally:
                if self._failure:
                    raise self._failure

    def _load(self) -> Any:
        if handle := pdfium.FPDF_LoadCustomDocument(self._access, None):
            return handle
        if pdfium.FPDF_GetLastError() in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY):
            raise InputError(
                f"'{self._stream.name}' is encrypted; open it with its password in a PDF viewer, "
                "and save a copy without one."
            )
        raise DamagedError("its structure cannot be read")

    def _close(self) -> None:
        if self._handle:
            pdfium.FPDF_CloseDocument(self._handle)
        self._handle, self._pages_loaded = None, 0

    def _read_block(self, _context: object, position: int, buffer: Any, size: int) -> bool:
        """No exception can pass through PDFium, which would draw the page without the block."""
        try:
            self._stream.seek(position)
            if len(block := self._stream.read(size)) != size:
                raise DamagedError("it ends early")
            ctypes.memmove(buffer, block, size)
        except BaseException as error:
            self._failure = error
        return self._failure is None


def _is_produced_by(handle: Any, producer: str) -> bool:
    expected = f"{producer}\0".encode("utf-16-le")
    found = ctypes.create_string_buffer(len(expected))  # Longer text leaves it untouched.
    pdfium.FPDF_GetMetaText(handle, b"Producer", found, len(expected))
    return found.raw == expected


def _series(contents: Contents, grid: Grid) -> Series:
    # Without the rounding, square pixels could differ in their last digit.
    sides = zip(contents.inches, (grid.width, grid.height), strict=True)
    across, down = (1 / float(f"{pixels / inches:.12g}") for inches, pixels in sides)
    size = PixelSize.create(across, down, "inch")
    return Series(grid.height, grid.width, contents.may_have_colour, pixel_size=size)


@contextmanager
def _form_fields(handle: Any, page: Any) -> Iterator[Any]:
    """PDFium draws a form's fields and signatures only through its form-filling module."""
    if not pdfium.FPDFPage_GetAnnotCount(page):
        yield None
        return
    callbacks = pdfium.FPDF_FORMFILLINFO(version=2)  # None are set, so no script or link runs.
    form = pdfium.FPDFDOC_InitFormFillEnvironment(handle, callbacks)
    pdfium.FORM_OnAfterLoadPage(page, form)
    try:
        yield form
    finally:
        pdfium.FORM_OnBeforeClosePage(page, form)
        pdfium.FPDFDOC_ExitFormFillEnvironment(form)


def _render(page: Any, form: Any, grid: Grid, in_colour: bool) -> Pixels:
    pixels = np.full((grid.height, grid.width, *[3] * in_colour), 255, np.uint8)
    kind = pdfium.FPDFBitmap_BGR if in_colour else pdfium.FPDFBitmap_Gray
    size = grid.width, grid.height
    bitmap = pdfium.FPDFBitmap_CreateEx(*size, kind, pixels.ctypes.data, pixels.strides[0])
    if not bitmap:
        raise MemoryError
    try:
        pdfium.FPDF_RenderPageBitmap(bitmap, page, 0, 0, *size, 0, pdfium.FPDF_ANNOT)
        if form:
            pdfium.FPDF_FFLDraw(form, bitmap, page, 0, 0, *size, 0, pdfium.FPDF_ANNOT)
    finally:
        pdfium.FPDFBitmap_Destroy(bitmap)
    return pixels[..., ::-1] if in_colour else pixels


def _is_neutral(pixels: Pixels) -> bool:
    parts = (pixels[rows] for rows in strips(pixels.shape))
    return all((part[..., 0] == part[..., other]).all() for part in parts for other in (1, 2))

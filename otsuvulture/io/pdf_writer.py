"""Writing black-and-white pages as one PDF, each on paper of its own size."""

from collections.abc import Sequence

from otsuvulture.errors import InputError
from otsuvulture.io.fax import CodedPage, CodedPages
from otsuvulture.io.files import PathLike, atomic_write
from otsuvulture.io.layout import Series

_DEFAULT_DPI = 300
_POINTS_PER_INCH = 72
_MIN_PAPER, _MAX_PAPER = 3, 14_400  # in points; annex C of the PDF 1.7 standard
_MAX_SIDE = 65_535  # PDFium, and so Chrome, draws no larger fax-coded picture.
_FIRST_PAGE, _OBJECTS_PER_PAGE = 3, 3  # After the catalogue and the list: page, drawing, picture.


class PdfWriter(CodedPages):
    """Saves each page as one fax-coded picture that fills its paper.

    A page must have a size, so one without a pixel size, or one that fits no paper, as a
    microscope's field or a satellite's does not, is laid out at 300 dpi.
    """

    suffix = ".pdf"

    def __init__(self, series: Sequence[Series], *, invert: bool = False) -> None:
        if (side := max(max(each.height, each.width) for each in series)) > _MAX_SIDE:
            raise InputError(
                f"A mask with a side of {side:,} pixels is too large for PDF viewers, which stop "
                f"at {_MAX_SIDE:,}; save it as g4 or tiff."
            )
        super().__init__(series, invert=invert)

    def save(self, path: PathLike) -> None:
        positions: list[int] = []
        with atomic_write(path) as stream:

            def put(entries: str, data: bytes | None = None) -> None:
                positions.append(stream.tell())
                length = "" if data is None else f" /Length {len(data)}"
                stream.write(f"{len(positions)} 0 obj\n<< {entries}{length} >>\n".encode())
                if data is not None:
                    stream.writelines((b"stream\n", data, b"\nendstream\n"))
                stream.write(b"endobj\n")

            stream.write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")  # The comment marks the file as binary.
            numbers = [_FIRST_PAGE + _OBJECTS_PER_PAGE * n for n in range(len(self._pages))]
            kids = "\n".join(f"{number} 0 R" for number in numbers)
            put("/Type /Catalog /Pages 2 0 R")
            put(f"/Type /Pages /Count {len(numbers)} /Kids [{kids}]")
            for (page, data), number in zip(self._in_order(), numbers, strict=True):
                width, height = (f"{side:.6f}".rstrip("0").rstrip(".") for side in _paper(page))
                put(
                    f"/Type /Page /Parent 2 0 R /MediaBox [0 0 {width} {height}] /Contents "
                    f"{number + 1} 0 R /Resources << /XObject << /Scan {number + 2} 0 R >> >>"
                )
                put("", f"q {width} 0 0 {height} 0 0 cm /Scan Do Q".encode())
                put(_picture(page, self._invert), data)
            put(f"/Producer ({self._note or 'OtsuVulture'})")
            index, count = stream.tell(), len(positions) + 1
            stream.write(f"xref\n0 {count}\n0000000000 65535 f \n".encode())
            stream.writelines(b"%010d 00000 n \n" % position for position in positions)
            stream.write(
                f"trailer\n<< /Size {count} /Root 1 0 R /Info {count - 1} 0 R >>\n".encode()
            )
            stream.write(f"startxref\n{index}\n%%EOF\n".encode())


def _paper(page: CodedPage) -> tuple[float, float]:
    """Give the width and the height in points."""
    width, height = page.width * _POINTS_PER_INCH, page.height * _POINTS_PER_INCH
    dpi = page.pixel_size and page.pixel_size.density("inch")
    if not dpi or not _MIN_PAPER <= max(width / dpi[0], height / dpi[1]) <= _MAX_PAPER:
        dpi = _DEFAULT_DPI, _DEFAULT_DPI
    return width / dpi[0], height / dpi[1]


def _picture(page: CodedPage, invert: bool) -> str:
    return (
        f"/Type /XObject /Subtype /Image /Width {page.width} /Height {page.height} "
        "/ColorSpace /DeviceGray /BitsPerComponent 1 /Filter /CCITTFaxDecode "
        f"/DecodeParms << /K -1 /Columns {page.width} /Rows {page.height} "
        f"/BlackIs1 {'false' if invert else 'true'} >>"
    )

"""Choosing the writer for a mask, for numbers of classes or objects, or for a picture."""

import os
from collections.abc import Iterable, Sequence

from otsuvulture.errors import InputError
from otsuvulture.io.colour import Pixels
from otsuvulture.io.files import PathLike
from otsuvulture.io.layout import PixelSize, Series
from otsuvulture.io.plane_writer import PlaneWriter
from otsuvulture.io.png_writer import PngWriter

FORMATS = {"png": ".png", "png8": ".png", "tiff": ".tif", "g4": ".tif", "pdf": ".pdf"}
"""Each format's suffix. Of those that share one, the first is the usual."""
AUTO = "auto"
"""NIfTI for the planes of a NIfTI, and otherwise png."""
NIFTI_SUFFIX = ".nii.gz"
BILEVEL = ("g4", "pdf")
"""The formats that hold nothing but masks."""
SINGLE = ("png", "png8")
"""Those that hold one plane."""


def open_writer(
    name: str,
    series: Sequence[Series],
    *,
    ome: bool = False,
    nifti_header: bytes | None = None,
    classes: int = 0,
    invert: bool = False,
) -> PlaneWriter:
    """Start a file of a format, or an 8-bit TIFF where that format cannot hold the planes.

    ``ome`` and ``nifti_header`` are the source's. With ``classes``, the planes hold their numbers.
    """
    if name == AUTO and nifti_header:
        from otsuvulture.io.nifti_writer import NiftiWriter

        return NiftiWriter(nifti_header, series[0], invert=invert)
    if name in (AUTO, *SINGLE) and sum(each.count for each in series) == 1:
        return PngWriter(series, classes=classes, plain=name == "png8", invert=invert)
    if name in BILEVEL and not classes:
        from otsuvulture.io.fax import FaxWriter
        from otsuvulture.io.pdf_writer import PdfWriter

        return (FaxWriter if name == "g4" else PdfWriter)(series, invert=invert)
    from otsuvulture.io.stacks import StackWriter

    return StackWriter(series, ome=ome, classes=classes, invert=invert)


def format_of(path: PathLike, among: Iterable[str], preferred: str = AUTO) -> str:
    """Give the format that a file's name asks for; of two with its suffix, the ``preferred``."""
    suffixes = {name: FORMATS.get(name, NIFTI_SUFFIX) for name in among}
    lowered = os.fspath(path).lower().replace(".tiff", ".tif")
    fitting = [name for name, suffix in suffixes.items() if lowered.endswith(suffix)]
    if not fitting:
        endings = " or ".join(dict.fromkeys(suffixes.values()))
        raise InputError(f"Cannot save that as '{path}'; end the name in {endings}.")
    return preferred if preferred in fitting else fitting[0]


def write_mask(
    path: PathLike,
    mask: Pixels,
    pixel_size: PixelSize | None = None,
    *,
    preferred: str = AUTO,
    invert: bool = False,
) -> None:
    """Write one plane's mask in the format that the name asks for."""
    series = Series(mask.shape[0], mask.shape[1], pixel_size=pixel_size)
    with open_writer(format_of(path, FORMATS, preferred), [series], invert=invert) as writer:
        writer.add(0, mask.astype(bool, copy=False))
        writer.save(path)


def write_picture(
    path: PathLike,
    pixels: Pixels,
    pixel_size: PixelSize | None = None,
    classes: int = 0,
    *,
    preferred: str = AUTO,
) -> None:
    """Write as PNG or TIFF one plane of 8-bit grey or RGB, or of the numbers of ``classes``."""
    name = format_of(path, (each for each in FORMATS if each not in BILEVEL), preferred)
    series = Series(pixels.shape[0], pixels.shape[1], pixel_size=pixel_size)
    with open_writer(name, [series], classes=classes) as writer:
        writer.add(0, pixels)
        writer.save(path)

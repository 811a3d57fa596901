"""Writing planes as one TIFF on the axes of the file that they came from."""

import math
import re
import zlib
from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import Any

import numpy as np
from tifffile import OmeXml, TiffWriter, imagej_description

from otsuvulture.io.colour import Pixels
from otsuvulture.io.files import PathLike, atomic_write
from otsuvulture.io.layout import Series, conversion, is_hyperstack
from otsuvulture.io.plane_writer import PlaneWriter
from otsuvulture.strips import strips

_CLASSIC_TIFF_BYTES = 2**32 - 2**28  # Offsets have 32 bits; the margin is for the directories.
_RESOLUTION_UNITS = {"cm": "CENTIMETER", "inch": "INCH"}


class StackWriter(PlaneWriter):
    """Takes boolean or 8-bit planes, or objects' numbers in int32, saved in 16 bits if they fit.

    The TIFF is OME if asked for, ImageJ's too where the axes allow it, or else plain pages.
    Where the planes hold the numbers of so many ``classes``, ImageJ shows the last as white.
    """

    suffix = ".tif"

    def __init__(
        self, series: Sequence[Series], *, ome: bool = False, classes: int = 0, invert: bool = False
    ) -> None:
        super().__init__(series, invert=invert)
        self._top = (classes or 256) - 1
        self._ome = ome and all(map(_has_known_axes, series))
        self._places: dict[int, tuple[int, list[int]]] = {}
        self._samples: tuple[int, ...] = ()
        self._type: type[np.unsignedinteger] = np.uint8

    def _store(self, number: int, plane: Pixels) -> None:
        start, lengths = self._spool.tell(), []
        for rows in strips(plane.shape[:2]):
            strip = plane[rows] * np.uint8(255) if plane.dtype == bool else plane[rows]
            lengths.append(self._spool.write(zlib.compress(strip.tobytes(), 1)))
        self._places[number] = start, lengths
        self._samples = plane.shape[2:]
        if plane.dtype == np.int32:
            self._top = max(int(plane.max()), 1 if self._type is np.uint8 else self._top)
            self._type = np.uint16 if self._top < 2**16 else np.uint32

    def save(self, path: PathLike) -> None:
        is_big = self._spool.tell() > _CLASSIC_TIFF_BYTES
        first, *others = self._series
        is_imagej = (
            not (others or is_big or self._type is np.uint32)
            and _has_known_axes(first)
            and not (self._samples and "C" in first.axes)
        )
        # ImageJ knows one order of pages. Only OME can say that the axes have another.
        is_ome = self._ome or (is_imagej and not is_hyperstack(self._series))
        is_both = is_ome and is_imagej
        kind: dict[str, Any] = {"imagej": is_imagej and not is_both, "ome": is_ome and not is_both}
        numbers = iter(_imagej_order(first).tolist()) if is_imagej else count()
        with (
            atomic_write(path) as stream,
            TiffWriter(stream, bigtiff=is_big, **kind) as writer,
        ):
            for series in self._series:
                writer.write(
                    self._strips(islice(numbers, series.count)),
                    shape=(*series.shape, series.height, series.width, *self._samples),
                    dtype=self._type,
                    photometric="rgb" if self._samples else "minisblack",
                    compression="zlib",
                    software=self._note or None,
                    rowsperstrip=strips((series.height, series.width))[0].stop,
                    **self._description(series, is_imagej, is_ome),
                )
            if is_both:  # As in Micro-Manager's files, OME reads the first and ImageJ the last.
                writer.overwrite_description(self._imagej_text(first))

    def _strips(self, numbers: Iterator[int]) -> Iterator[bytes]:
        for number in numbers:
            start, lengths = self._places[number]
            self._spool.seek(start)
            for strip in map(self._spool.read, lengths):
                if self._type is np.uint16:
                    wide = np.frombuffer(zlib.decompress(strip), np.int32)
                    strip = zlib.compress(wide.astype(np.uint16).tobytes(), 1)
                yield strip

    def _description(self, series: Series, is_imagej: bool, is_ome: bool) -> dict[str, Any]:
        axes = {"axes": series.axes + "YX" + "S" * len(self._samples)}
        size = series.pixel_size
        if is_imagej:
            return {
                "resolution": size and (1 / size.x, 1 / size.y),
                "resolutionunit": size and _RESOLUTION_UNITS.get(size.unit, "NONE"),
                "description": self._ome_xml(series, axes) if is_ome else None,
                "metadata": {} if is_ome else axes | _imagej_metadata(series, self._top),
            }
        unit = "inch" if size and size.unit == "inch" else "cm"
        density = size and size.density(unit)
        if density and max(density) >= 2**32:
            density = None
        return {
            "metadata": axes | (_ome_metadata(series) if is_ome else {}),
            "resolution": density,
            "resolutionunit": _RESOLUTION_UNITS[unit] if density else None,
        }

    def _ome_xml(self, series: Series, axes: dict[str, str]) -> bytes:
        """Describe a series on its own axes, with its pages in ImageJ's order."""
        plane = series.height, series.width, *self._samples
        stored = series.count, 1, 1, series.height, series.width, math.prod(self._samples)
        ome = OmeXml()
        ome.addimage(self._type, (*series.shape, *plane), stored, **axes, **_ome_metadata(series))
        pages = []
        for page, number in enumerate(_imagej_order(series)):
            steps = zip(series.axes, np.unravel_index(number, series.shape), strict=True)
            place = "".join(f' First{axis}="{step}"' for axis, step in steps)
            pages.append(f'<TiffData IFD="{page}"{place} PlaneCount="1"/>')
        return re.sub("<TiffData [^>]*/>", "".join(pages), ome.tostring(declaration=True)).encode()

    def _imagej_text(self, series: Series) -> str:
        lengths = dict(zip(series.axes, series.shape, strict=True))
        plane = series.height, series.width, math.prod(self._samples)
        metadata = _imagej_metadata(series, self._top)
        shape = *(lengths.get(axis, 1) for axis in "TZC"), *plane
        return imagej_description(shape, "TZCYXS", rgb=bool(self._samples), **metadata)


def _has_known_axes(series: Series) -> bool:
    return all(axis in "TZC" and series.axes.count(axis) == 1 for axis in series.axes)


def _imagej_order(series: Series) -> Pixels:
    """Give the planes' numbers with channels running fastest, then depth, then time."""
    axes = [series.axes.index(axis) for axis in "TZC" if axis in series.axes]
    return np.arange(series.count).reshape(series.shape).transpose(axes).ravel()


def _imagej_metadata(series: Series, top: int) -> dict[str, Any]:
    metadata: dict[str, Any] = {"finterval": series.frame_seconds}
    if size := series.pixel_size:
        escaped = re.sub(r"[^ -~]", lambda letter: f"\\u{ord(letter[0]):04X}", size.unit)
        metadata |= {"unit": "micron" if size.unit == "µm" else escaped, "spacing": size.z}
    metadata |= {"min": 0, "max": top}
    return {name: value for name, value in metadata.items() if value is not None}


def _ome_metadata(series: Series) -> dict[str, Any]:
    metadata: dict[str, Any] = {}
    if (size := series.pixel_size) and conversion(size.unit, "m"):
        for axis, step in zip("XYZ", (size.x, size.y, size.z), strict=True):
            if step:
                unit = "in" if size.unit == "inch" else size.unit
                metadata |= {f"PhysicalSize{axis}": step, f"PhysicalSize{axis}Unit": unit}
    if series.frame_seconds:
        metadata["TimeIncrement"] = series.frame_seconds
    if "C" in series.axes and series.channels == series.channel_names:
        metadata["Channel"] = {"Name": list(series.channels)}
    return metadata

"""Pixel sizes, frame intervals and channel names, from TIFF tags, ImageJ and OME."""

from dataclasses import replace
from typing import Any

import numpy as np
from tifffile import RESUNIT, TiffFile, TiffPage

from otsuvulture.io.colour import Pixels, rescaled
from otsuvulture.io.formats.tiff.microscopes import microscope_pixel_size
from otsuvulture.io.layout import PixelSize, Series, conversion
from otsuvulture.preprocess.channels import COLOURS

_UNITS: dict[int, str] = {
    RESUNIT.INCH: "inch",
    RESUNIT.CENTIMETER: "cm",
    RESUNIT.MILLIMETER: "mm",
    RESUNIT.MICROMETER: "µm",
}
_SECONDS = {
    **dict.fromkeys(("min", "minute"), 60.0),
    **dict.fromkeys(("h", "hr", "hour"), 3600.0),
    **dict.fromkeys(("d", "day"), 86400.0),
    **{
        prefix + second: float(f"1e{power}")
        for power, prefixes in (
            (3, "k"), (0, ""), (-1, "d"), (-2, "c"), (-3, "m milli"), (-6, "u μ micro \\u00b5"),
            (-9, "n nano"), (-12, "p pico"), (-15, "f femto"),
        )
        for prefix in prefixes.split(" ")
        for second in ("s", "sec", "second")
    },
}  # fmt: skip
"""OME's symbols, and the words that people type into ImageJ; case-folded."""
_LUT_COLOURS = {
    (255, 0, 0): "red",
    (0, 255, 0): "green",
    (0, 0, 255): "blue",
    (255, 255, 255): "grey",
    (0, 255, 255): "cyan",
    (255, 0, 255): "magenta",
    (255, 255, 0): "yellow",
}
"""In the order in which ImageJ gives them to the channels of a composite."""


def ome_descriptions(file: TiffFile) -> list[Any]:
    """Return the ``Pixels`` element of each image in a file's OME-XML."""
    if not file.is_ome:
        return []
    from xml.etree import ElementTree

    try:
        return ElementTree.fromstring(file.ome_metadata or "").findall("{*}Image/{*}Pixels")
    except ElementTree.ParseError:
        return []


def with_metadata(series: Series, file: TiffFile, page: TiffPage, ome: Any = None) -> Series:
    """Add to a series what its page's tags say, and ImageJ's or OME's description over that."""
    across, down = _density(page, "XResolution"), _density(page, "YResolution")
    size = microscope_pixel_size(file)
    if not size and (unit := _UNITS.get(page.resolutionunit)):
        exif = page.tags.valueof("ExifTag")
        size = PixelSize.from_density(
            across, down or across, unit, exif if isinstance(exif, dict) else ()
        )
    series = replace(series, pixel_size=size)
    if metadata := file.imagej_metadata:
        # Micro-Manager gives pixels per centimetre beside "unit=um", and ImageJ allows for it.
        is_per_cm = page.resolutionunit == RESUNIT.CENTIMETER and metadata.get("unit") == "um"
        scale = 1e-4 if is_per_cm else 1
        series = _with_imagej(series, metadata, across * scale, (down or across) * scale)
    if metadata := file.lsm_metadata:
        series = _with_lsm(series, metadata)
    return series if ome is None else _with_ome(series, ome)


def calibrated(pixels: Pixels, file: TiffFile) -> Pixels:
    """Apply ImageJ's calibration where it is a rising straight line, as for signed 16 bits."""
    metadata = file.imagej_metadata or {}
    intercept, slope = _number(metadata.get("c0")), _number(metadata.get("c1")) or 0
    is_line = metadata.get("cf") == 0 and slope > 0 and pixels.dtype.kind == "u"
    if not is_line or intercept is None or pixels.shape[2] > 1:
        return pixels
    return rescaled(pixels, slope, intercept)


def _density(page: TiffPage, tag: str) -> float:
    value = page.tags.valueof(tag, 0)
    if isinstance(value, tuple):
        return float(value[0] / value[1]) if value[1] else 0.0
    return _number(value) or 0.0


def _number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None


def _seconds(value: Any, unit: str) -> float | None:
    unit = str(unit).strip().casefold()
    scale = _SECONDS.get(unit) or _SECONDS.get(unit.removesuffix("s"), 0)
    return (_number(value) or 0) * scale or None


def _with_imagej(series: Series, metadata: dict[str, Any], across: float, down: float) -> Series:
    size = series.pixel_size
    if "unit" in metadata:
        unit = str(metadata["unit"])
        y, z = (conversion(str(metadata.get(f"{axis}unit", unit)), unit) or 0 for axis in "yz")
        # ImageJ leaves the spacing out where it is 1.
        z *= _number(metadata.get("spacing")) or bool({*"ZI"} & {*series.axes})
        size = PixelSize.create(1 / (across or 1), y / (down or 1), unit, z)
    names: tuple[str, ...] = ()
    if "C" in series.axes and "LUTs" in metadata:
        tables = np.reshape(metadata["LUTs"], (-1, 3, 256))
        names = tuple(_LUT_COLOURS.get(tuple(table[:, -1].tolist()), "") for table in tables)
    elif "C" in series.axes and metadata.get("mode") == "composite":
        names = tuple(_LUT_COLOURS.values())[: metadata.get("channels", 0)]
    seconds = _seconds(metadata.get("finterval"), metadata.get("tunit", "sec"))
    return replace(series, pixel_size=size, channel_names=names, frame_seconds=seconds)


def _with_lsm(series: Series, metadata: dict[str, Any]) -> Series:
    x, y, z = (metadata[f"VoxelSize{axis}"] * 1e6 for axis in "XYZ")
    channels = metadata.get("ChannelColors") or {}
    colours = tuple(_LUT_COLOURS.get(tuple(each[:3]), "") for each in channels.get("Colors", ()))
    return replace(
        series,
        pixel_size=PixelSize.create(x, y, "µm", z),
        channel_names=tuple(channels.get("ColorNames", ())),
        channel_colours=colours or COLOURS,
        frame_seconds=_seconds(metadata.get("TimeIntervall"), "s") if "T" in series.axes else None,
    )


def _with_ome(series: Series, pixels: Any) -> Series:
    unit = pixels.get("PhysicalSizeXUnit", "µm")

    def step(axis: str) -> float:
        scale = conversion(pixels.get(f"PhysicalSize{axis}Unit", "µm"), unit)
        return (_number(pixels.get(f"PhysicalSize{axis}")) or 0) * (scale or 0)

    size = PixelSize.create(step("X"), step("Y") or step("X"), unit, step("Z"))
    return replace(
        series,
        pixel_size=size or series.pixel_size,
        channel_names=tuple(each.get("Name", "") for each in pixels.findall("{*}Channel")),
        frame_seconds=_seconds(pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit", "s")),
    )

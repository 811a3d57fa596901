"""How a file's planes are arranged, and how large its pixels are."""

import math
import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self

from otsuvulture.io.colour import TRANSPOSING
from otsuvulture.preprocess.channels import COLOURS

_EXPONENTS = {"m": 0, "cm": -2, "mm": -3, "µm": -6, "nm": -9, "Å": -10, "pm": -12}
_METRES = {"inch": 0.0254} | {unit: 10.0**power for unit, power in _EXPONENTS.items()}
_SPELLINGS = {
    **dict.fromkeys(("micron", "um", "μm", "micrometer", "micrometre"), "µm"),
    **dict.fromkeys(("in", "inche"), "inch"),
    **dict.fromkeys(("meter", "metre"), "m"),
    **dict.fromkeys(("millimeter", "millimetre"), "mm"),
    **dict.fromkeys(("nanometer", "nanometre"), "nm"),
    **dict.fromkeys(("a", "å", "angstrom", "ångström"), "Å"),
}
"""Case-folded and without a final s. Folding joins the two micro signs, and the two for Å."""
_PLACEHOLDER_DOTS_PER_INCH = (
    1,
    72,
    96,
)  # tifffile's default, and the nominal Mac and Windows screens
_EXPOSURE_TAGS = ("ExposureTime", "FNumber", "FocalLength")
_HIGHEST_PRINT_DPI = 600  # Cameras write 72 to 480 dpi; a microscope's true scale is far higher.


@dataclass(frozen=True)
class PixelSize:
    """The width and height of a pixel in ``unit``, and the step between slices where known."""

    x: float
    y: float
    unit: str
    z: float | None = None

    @classmethod
    def create(cls, x: float, y: float, unit: str, z: float | None = None) -> Self | None:
        """Return the size that a file states, or None if it is no real size."""
        if not (0 < x < math.inf and 0 < y < math.inf) or unit.lower() in ("", "pixel", "pixels"):
            return None
        return cls(x, y, _unit_symbol(unit), abs(z) if z and math.isfinite(z) else None)

    @classmethod
    def from_density(
        cls, across: float, down: float, unit: str, exif: Container[str] = ()
    ) -> Self | None:
        """Return the size for so many pixels per unit, unless programs write that by default.

        ``exif`` holds the names of the file's Exif tags: a photograph's dpi is meant for printing.
        """
        if not (across > 0 and down > 0):
            return None
        dots_per_inch = across / _METRES[unit] * _METRES["inch"]
        if any(abs(dots_per_inch / usual - 1) < 0.01 for usual in _PLACEHOLDER_DOTS_PER_INCH):
            return None
        if dots_per_inch < _HIGHEST_PRINT_DPI + 1 and any(tag in exif for tag in _EXPOSURE_TAGS):
            return None
        return cls.create(1 / across, 1 / down, unit)

    @classmethod
    def from_metres(cls, x: float, y: float, z: float | None = None) -> Self | None:
        """Return in µm a size that a microscope states in metres."""
        across, down, deep = (float(f"{step * 1e6:.15g}") for step in (x, y, z or 0))
        return cls.create(across, down, "µm", deep)

    @property
    def steps(self) -> tuple[float, ...]:
        """The steps along Z, where that is known, Y and X."""
        return (self.z, self.y, self.x) if self.z else (self.y, self.x)

    def density(self, unit: str) -> tuple[float, float] | None:
        """Return the pixels per ``unit`` across and down; None if the own unit is no length."""
        scale = conversion(unit, self.unit)
        return (scale / self.x, scale / self.y) if scale else None


def sample_names(count: int) -> tuple[str, ...]:
    """Name a pixel's samples: the colours where there are three or more, and then by number."""
    colours = COLOURS if count >= 3 else ()
    return (*colours, *(str(number + 1) for number in range(len(colours), count)))


def conversion(unit: str, other: str) -> float | None:
    """Return how many of ``other`` make one ``unit``, or None if that is not known."""
    unit, other = _unit_symbol(unit), _unit_symbol(other)
    if unit == other:
        return 1.0
    if {unit, other} <= _EXPONENTS.keys():  # Dividing would make a metre 999999999.9999999 nm.
        return 10.0 ** (_EXPONENTS[unit] - _EXPONENTS[other])
    return _METRES[unit] / _METRES[other] if {unit, other} <= _METRES.keys() else None


def _unit_symbol(unit: str) -> str:
    """Give a unit's usual symbol. ImageJ writes what is not ASCII as Java's escapes."""
    unit = re.sub(r"\\u([0-9a-cA-C][0-9a-fA-F]{3})", lambda code: chr(int(code[1], 16)), unit)
    return _SPELLINGS.get(unit.casefold().removesuffix("s"), unit)


@dataclass(frozen=True)
class Series:
    """Planes of one size on a grid; most files hold a single series of a single plane.

    ``axes`` names the grid's axes as tifffile does (T time, Z depth, C channel, I page, Q unknown)
    and ``shape`` gives their lengths. Height and width are as displayed. ``unlabelled_samples`` is
    the length of a bare array's last axis, whose last sample may be alpha or a channel.
    """

    height: int
    width: int
    colour: bool = False
    axes: str = ""
    shape: tuple[int, ...] = ()
    channel_names: tuple[str, ...] = ()
    channel_colours: tuple[str, ...] = ()
    pixel_size: PixelSize | None = None
    frame_seconds: float | None = None
    unlabelled_samples: int = 0

    @property
    def count(self) -> int:
        """The number of planes."""
        return math.prod(self.shape)

    @property
    def channels(self) -> tuple[str, ...]:
        """The names along the channel axis (numbers where there are none), or else the colours."""
        count = self.shape[self.axes.index("C")] if "C" in self.axes else 1
        if count == 1 and (self.colour or self.unlabelled_samples):
            return sample_names(self.unlabelled_samples or 3)
        names = self.channel_names
        if len(names) == len(set(names)) == count and all(names):
            return names
        return tuple(str(number + 1) for number in range(count))

    def along(self, axes: str, shape: Iterable[int]) -> Self:
        """Return the series on the given grid, less the axes of length one."""
        kept = [(axis, length) for axis, length in zip(axes, shape, strict=True) if length != 1]
        return replace(self, axes="".join(a for a, _ in kept), shape=tuple(n for _, n in kept))

    def with_axis(self, axis: str) -> Self:
        """Return the series with a further axis, of length one."""
        return replace(self, axes=self.axes + axis, shape=(*self.shape, 1))

    def one_channel(self) -> Self:
        """Return the series without its channel axis."""
        lengths = zip(self.axes, self.shape, strict=True)
        return self.along(self.axes, [1 if axis == "C" else n for axis, n in lengths])

    def oriented(self, orientation: int) -> Self:
        """Return the series as it is displayed, given that it describes the stored pixels."""
        if orientation not in TRANSPOSING:
            return self
        size = self.pixel_size and replace(
            self.pixel_size, x=self.pixel_size.y, y=self.pixel_size.x
        )
        return replace(self, height=self.width, width=self.height, pixel_size=size)


def join_pages(pages: Iterable[Series]) -> tuple[Series, ...]:
    """Join each run of like pages into one series."""
    return tuple(page.along("I", [len(list(run))]) for page, run in groupby(pages))


def locate(series: Sequence[Series], index: int) -> tuple[int, int]:
    """Give the series that holds a file's ``index``-th plane, and the plane's number within it."""
    for number, each in enumerate(series):
        if index < each.count:
            return number, index
        index -= each.count
    raise IndexError("no such plane")


def is_hyperstack(series: Sequence[Series]) -> bool:
    """Tell whether ImageJ's own TIFF can hold these planes with their axes and spacing."""
    return len(series) == 1 and bool(re.fullmatch("T?Z?C?", series[0].axes))


Place = tuple[tuple[str, int], ...]
"""A step from 0 along each axis: "series", "T", "Z", "C", or "page" for an unnamed one."""


def spell_place(place: Place) -> str:
    """Print a place for people, counting from 1.

    >>> spell_place((("T", 1), ("Z", 4)))
    'T=2 Z=5'
    """
    return " ".join(f"{axis}={step + 1}" for axis, step in place)


def without_axis(axis: str, place: Place) -> Place:
    """Drop an axis from a place."""
    return tuple(part for part in place if part[0] != axis)


@dataclass(frozen=True)
class Plane:
    """One 2D image of a source.

    ``index`` counts all the source's planes from 0. ``channel`` is a name, empty for plain grey and
    for whole colour. ``colour`` is the RGB sample that was picked, if one was.
    """

    index: int
    channel: str
    place: Place
    height: int
    width: int
    pixel_size: PixelSize | None = None
    colour: int | None = None

    @property
    def label(self) -> str:
        """Its place for people, such as "T=2 Z=5"."""
        return spell_place(self.place)

    def lies_along(self, axis: str) -> bool:
        """Tell whether it has a step along an axis."""
        return axis in dict(self.place)

"""A source of planes on named axes: a file, or an array in memory."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, product

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.io.channels import Channel, find_channel
from otsuvulture.io.colour import Pixels, as_samples, ends_in_alpha, flattened
from otsuvulture.io.layout import Place, Plane, Series, locate
from otsuvulture.io.raster import Raster
from otsuvulture.preprocess.channels import COLOURS, is_mixed

Crop = tuple[slice, slice]
"""Rows and columns of a plane."""
WHOLE: Crop = (slice(None), slice(None))


class Source(ABC):
    """Lists its planes without decoding any, and reads regions of them.

    ``title`` is what an error calls it. The planes of a document are pages, through all series.
    """

    is_in_memory = False
    nifti_header: bytes | None = None
    """Where it lies in space, for a NIfTI and the masks that go with one."""

    def __init__(self, title: str, series: tuple[Series, ...], is_document: bool = False) -> None:
        self.title, self._series, self.is_document = title, series, is_document

    @abstractmethod
    def decode(self, plane: Plane) -> Pixels:
        """Give a plane's upright grey or RGB samples, with any alpha last."""

    @property
    def channels(self) -> tuple[str, ...]:
        """The channels' names: red, green and blue for colour, numbers where there are none."""
        return self._series[0].channels

    def mixes(self, channel: Channel) -> bool:
        """Tell whether a channel is computed from whole planes, and is none of the source's own."""
        own = {name.casefold() for series in self._series for name in series.channels}
        return is_mixed(channel) and str(channel).strip().casefold() not in own

    def series(self, channel: Channel = None) -> tuple[Series, ...]:
        """Describe the grids that ``planes(channel)`` fill, in order."""
        if channel is None or self.mixes(channel):
            return self._series
        return tuple(each.one_channel() for each in self._with(channel).values())

    def series_of(self, plane: Plane) -> Series:
        """Give the grid that a plane lies on."""
        return self._series[locate(self._series, plane.index)[0]]

    def planes(self, channel: Channel = None) -> tuple[Plane, ...]:
        """List the planes in the source's order: all of them, or those of one channel."""
        if self.mixes(channel):
            name = str(channel).strip().casefold()
            return tuple(
                replace(each, channel=name)
                if self.series_of(each).colour and not each.channel
                else each
                for each in self.planes()
            )
        planes: list[Plane] = []
        firsts = [0, *accumulate(each.count for each in self._series)]
        for number, series in self._with(channel).items():
            picked = None if channel is None else self._find(channel, series)
            prefix = (("series", number),) if len(self._series) > 1 else ()
            planes += _planes(series, firsts[number], picked, prefix)
        if self.is_document and len(planes) > 1:
            return tuple(replace(each, place=(("page", each.index),)) for each in planes)
        return tuple(planes)

    def plane(self, number: int, channel: Channel = None) -> Plane:
        """Give one of ``planes(channel)``, by a number that the user gave."""
        planes = self.planes(channel)
        if not isinstance(number, int | np.integer) or not 0 <= number < len(planes):
            raise InputError(f"{self.title} has no plane {number!r}; give 0 to {len(planes) - 1}.")
        return planes[number]

    def read(self, plane: Plane, crop: Crop = WHOLE) -> Pixels:
        """Decode a plane as a viewer shows it, at full depth: (H, W), or (H, W, 3) for colour.

        It is cropped last, as what lies behind transparency depends on the whole plane.
        """
        pixels, series = as_samples(self.decode(plane)), self.series_of(plane)
        count, sample = series.unlabelled_samples, plane.colour
        if count in (2, 4) and (sample == count - 1 or not ends_in_alpha(pixels)):
            if sample is None:
                raise InputError(
                    f"The last of the {count} channels of {self.title} is no transparency; pick "
                    f"one with --channel 1 to {count}, or channel= in Python."
                )
        else:
            pixels, sample = flattened(pixels), sample if series.colour else 0
        if pixels.ndim == 3 and sample is not None:
            pixels = pixels[..., sample]
        # A view would keep the whole plane in memory.
        return np.ascontiguousarray(pixels) if crop == WHOLE else pixels[crop].copy()

    def stack(self, planes: Sequence[Plane], crop: Crop = WHOLE) -> Pixels:
        """Decode planes into one array, along a new first axis if there are several."""
        first = self.read(planes[0], crop)
        if len(planes) == 1:
            return first
        voxels = np.empty((len(planes), *first.shape), first.dtype)
        for depth, plane in enumerate(planes):
            pixels = self.read(plane, crop) if depth else first
            if pixels.shape != first.shape:
                raise InputError("The planes differ in size or in colour, so are no volume.")
            # A file's slope may make some planes whole numbers, and others not.
            voxels = voxels.astype(np.result_type(voxels, pixels), copy=False)
            voxels[depth] = pixels
        return voxels

    def raster(self, *planes: Plane) -> Raster:
        """Decode a plane, or several as a volume, with what the source says of them."""
        first, is_volume = planes[0], len(planes) > 1
        return Raster(
            self.stack(planes), first.channel, first.pixel_size, is_volume, self.is_document
        )

    def in_each_channel(self, planes: Sequence[Plane]) -> Iterator[tuple[str, Pixels]]:
        """Decode the same places in each channel of their series, if it has several."""
        series = self.series_of(planes[0])
        if len(names := series.channels) == 1:
            return
        if "C" in series.axes:
            stride = math.prod(series.shape[series.axes.index("C") + 1 :])
            for number, name in enumerate(names):
                shift = stride * (number - dict(planes[0].place)["C"])
                yield name, self.stack([replace(p, index=p.index + shift) for p in planes])
        elif series.unlabelled_samples:
            for number, name in enumerate(names):
                yield name, self.stack([replace(each, colour=number) for each in planes])
        else:
            colour = self.raster(*(replace(each, colour=None) for each in planes))
            for number, name in enumerate(names):
                yield name, colour.pixels[..., number] if colour.is_colour else colour.pixels

    def _with(self, channel: Channel) -> dict[int, Series]:
        """Give the series by number; for a channel's name, without those that name only others."""
        every, wanted = dict(enumerate(self._series)), str(channel).strip().casefold()
        if channel is None or wanted.isdecimal() or wanted in COLOURS:
            return every
        named = {n: each for n, each in every.items() if wanted in map(str.casefold, each.channels)}
        return named or every

    def _find(self, channel: int | str, series: Series) -> int:
        wanted, count = str(channel).strip().casefold(), len(series.channels)
        if wanted in COLOURS and series.unlabelled_samples == 2:
            return 0
        if wanted and wanted in series.channel_colours[:count]:
            return series.channel_colours.index(wanted)
        return find_channel(channel, series.channels, self.title)


def _planes(series: Series, first: int, picked: int | None, prefix: Place) -> Iterator[Plane]:
    names, axis = series.channels, series.axes.find("C")
    titles = ["page" if letter in "IQ" else letter for letter in series.axes]
    for offset, position in enumerate(product(*map(range, series.shape))):
        channel = position[axis] if axis >= 0 else picked if len(names) > 1 else None
        if axis >= 0 and picked not in (None, channel):
            continue
        yield Plane(
            index=first + offset,
            channel="" if channel is None else names[channel],
            place=(*prefix, *zip(titles, position, strict=True)),
            height=series.height,
            width=series.width,
            pixel_size=series.pixel_size,
            colour=channel if axis < 0 else None,
        )

"""The images of a LIF file, and their planes.

liffile gives the header and the blocks of memory. The header states the bytes from one step to the
next along every axis, so a plane is read by itself, whatever the order and the padding.
"""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from otsuvulture.errors import import_extra
from otsuvulture.io.colour import Pixels
from otsuvulture.io.formats import DamagedError, Decoder
from otsuvulture.io.layout import PixelSize, Series, is_hyperstack, locate

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_AXES = {1: "X", 2: "Y", 3: "Z", 4: "T", 5: "λ", 9: "λ", 10: "M"}  # by DimID; M is the position
_RGB_TAGS = ["1", "2", "3"]
_DESCRIPTION = "Data/Image/ImageDescription"


@dataclass(frozen=True)
class _Axis:
    name: str
    count: int
    stride: int
    origin: float = 0
    step: float = 0
    unit: str = ""

    def step_in(self, unit: str) -> float:
        return abs(self.step) if self.unit == unit else 0


@dataclass(frozen=True)
class _Channel:
    name: str
    colour: str
    dtype: np.dtype[Any]
    offsets: tuple[int, ...]
    """Of its one sample, or of red, green and blue."""


@dataclass(frozen=True)
class _Image:
    start: int
    rows: _Axis
    columns: _Axis
    grid: tuple[_Axis, ...]
    channels: tuple[_Channel, ...]

    def decode(self, stream: BinaryIO, index: int) -> Pixels:
        place = np.unravel_index(index, [axis.count for axis in self.grid])
        steps = {axis: int(step) for axis, step in zip(self.grid, place, strict=True)}
        channel = self.channels[next(step for axis, step in steps.items() if axis.name == "C")]
        first = min(channel.offsets)
        within = sum(step * axis.stride for axis, step in steps.items() if axis.name != "C")
        stream.seek(self.start + within + first)
        data = stream.read(_reach(self.rows, self.columns) + _end(channel) - first)
        shape = self.rows.count, self.columns.count
        strides = self.rows.stride, self.columns.stride
        return np.dstack(
            [np.ndarray(shape, channel.dtype, data, at - first, strides) for at in channel.offsets]
        )


def open_images(stream: BinaryIO, resources: ExitStack) -> Decoder:
    """Find a file's images. Lists of photons, as FLIM stores, are no planes."""
    liffile = import_extra("liffile", "formats", "Reading LIF")
    file = resources.enter_context(liffile.LifFile(stream))
    size = stream.seek(0, os.SEEK_END)
    images: list[_Image] = []
    # liffile's own list keeps only the last of the images that share a name.
    for element in file.xml_element.iter("Element"):
        memory = element.find("Memory")
        if memory is None or not int(memory.get("Size", 0)) or element.find(_DESCRIPTION) is None:
            continue
        block = file.memory_blocks.get(memory.get("MemoryBlockID"))
        if block is None or block.offset + block.size > size:
            raise DamagedError("it ends early")
        images += _images(element, block.offset, block.size)
    series = tuple(map(_series, images))

    def decode(index: int) -> Pixels:
        number, offset = locate(series, index)
        return images[number].decode(stream, offset)

    return Decoder(series, decode, is_ome=not is_hyperstack(series))


def _images(element: "Element", start: int, size: int) -> Iterator[_Image]:
    described = map(_axis, element.findall(f"{_DESCRIPTION}/Dimensions/DimensionDescription"))
    axes = sorted((axis for axis in described if axis.count != 1), key=lambda axis: axis.stride)
    channels = _channels(element.findall(f"{_DESCRIPTION}/Channels/ChannelDescription"))
    if any(axis.count < 1 or axis.stride < 1 for axis in axes):
        raise DamagedError("an axis has no length")
    if _reach(*axes) + max(map(_end, channels)) > size:
        raise DamagedError("planes are missing")

    def take(name: str) -> _Axis | None:
        found = next((axis for axis in axes if axis.name == name), None)
        return found and axes.pop(axes.index(found))

    nothing = _Axis("", 1, 0)
    positions, columns = take("M") or nothing, take("X") or nothing
    rows = take("Y") or (axes.pop(0) if axes else nothing)  # An XZ or XT scan has no Y.
    apart = abs(channels[-1].offsets[0] - channels[0].offsets[0])
    axes.append(_Axis("C", len(channels), apart // max(1, len(channels) - 1)))
    grid = tuple(sorted(axes, key=lambda axis: -axis.stride))
    for position in range(positions.count):
        yield _Image(start + position * positions.stride, rows, columns, grid, channels)


def _axis(element: "Element") -> _Axis:
    facts = element.attrib
    count = int(facts["NumberOfElements"])
    return _Axis(
        _AXES.get(int(facts["DimID"]), "Q"),
        count,
        int(facts["BytesInc"]),
        float(facts.get("Origin") or 0),
        float(facts.get("Length") or 0) / max(1, count - 1),  # from the first centre to the last
        facts.get("Unit", ""),
    )


def _channels(elements: list["Element"]) -> tuple[_Channel, ...]:
    channels = []
    while elements:
        by_tag = sorted(elements[:3], key=lambda each: each.get("ChannelTag", ""))
        is_rgb = [each.get("ChannelTag") for each in by_tag] == _RGB_TAGS
        samples = by_tag if is_rgb else elements[:1]
        first, elements = samples[0], elements[len(samples) :]
        size = 2 ** max(0, math.ceil(math.log2(int(first.attrib["Resolution"]) / 8)))
        dtype = np.dtype(f"<{'f' if first.get('DataType') == '1' else 'u'}{size}")
        table = "" if is_rgb else first.get("LUTName", "")
        dye = first.findtext("ChannelProperty[Key='DyeName']/Value", "").removeprefix("Leica/")
        offsets = tuple(int(each.attrib["BytesInc"]) for each in samples)
        channels.append(_Channel(dye or table, table.casefold(), dtype, offsets))
    return tuple(channels)


def _reach(*axes: _Axis) -> int:
    return sum((axis.count - 1) * axis.stride for axis in axes)


def _end(channel: _Channel) -> int:
    return max(channel.offsets) + channel.dtype.itemsize


def _series(image: _Image) -> Series:
    named = {axis.name: axis for axis in image.grid}
    names = tuple(channel.name for channel in image.channels)
    colours = tuple(channel.colour for channel in image.channels)
    axes = "".join(axis.name for axis in image.grid)
    if axes.count("λ") == len(names) == 1:  # A sweep's wavelengths stand in for channels.
        sweep, axes, colours = named["λ"], axes.replace("λ", "C"), ()
        names = tuple(f"{(sweep.origin + n * sweep.step) * 1e9:g} nm" for n in range(sweep.count))
    depth = named["Z"].step_in("m") if "Z" in named else None
    return Series(
        image.rows.count,
        image.columns.count,
        colour=any(len(channel.offsets) > 1 for channel in image.channels),
        channel_names=names,
        channel_colours=colours,
        pixel_size=PixelSize.from_metres(
            image.columns.step_in("m"), image.rows.step_in("m"), depth
        ),
        frame_seconds=(named["T"].step_in("s") or None) if "T" in named else None,
    ).along(axes.replace("λ", "Q"), [axis.count for axis in image.grid])

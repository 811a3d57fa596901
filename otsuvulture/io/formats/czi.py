"""Zeiss CZI, through the ``formats`` extra. Each scene is a series, with its tiles put together.

czifile was rewritten in 2026 for Python 3.12 and later, so 3.11 gets the earlier one. Only the
directory and the sub-blocks are taken from it, which both give.
"""

import math
import os
import struct
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import TYPE_CHECKING, Any, BinaryIO

import imagecodecs
import numpy as np

from otsuvulture.errors import InputError, import_extra
from otsuvulture.io.colour import Pixels
from otsuvulture.io.formats import DamagedError, Decoder
from otsuvulture.io.layout import PixelSize, Series, is_hyperstack, locate
from otsuvulture.preprocess.channels import full_scale

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

SIGNATURES = {"CZI": rb"ZISRAWFILE\0{6}"}
SUFFIXES = ".czi"

_UNCOMPRESSED, _LZW, _ZSTD, _ZSTD_WITH_HEADER = 0, 2, 5, 6
_SEGMENT = struct.Struct("<16sqq")  # its name, and its allocated and used sizes
_UPDATE_PENDING = 100  # where the header flags that the directory may be out of date
_IMAGE = "Metadata/Information/Image/Dimensions"


@dataclass(frozen=True, eq=False)
class _Tile:
    """A sub-block. ``spans`` are its indices along each of its axes, in the order of its pixels."""

    spans: dict[str, range]
    scene: int
    order: int
    is_full_size: bool
    is_pyramid: bool
    samples: int
    read: Callable[[], Pixels]

    def span(self, axis: str) -> range:
        return self.spans.get(axis, range(1))


_Planes = dict[tuple[int, ...], list[_Tile]]
"""The full-size tiles of each plane, by its place along the axes."""


class _Scene:
    """Planes that fill a grid, whose last axes are T, Z and C."""

    def __init__(self, axes: list[str], planes: _Planes) -> None:
        self.axes, self._planes, self._places = axes, planes, sorted(planes)
        self.steps = _steps(planes)
        depths = self.steps[-2]
        if not _fills_grid(planes) or np.ptp(depths) >= len(depths):
            raise DamagedError("planes are missing")
        whole = [tile for tiles in planes.values() for tile in tiles]
        self.rows, self.columns = (
            range(min(t.span(axis).start for t in whole), max(t.span(axis).stop for t in whole))
            for axis in "YX"
        )
        self.colour = any(tile.samples > 1 for tile in whole)

    def decode(self, index: int) -> Pixels:
        """Put a plane together; a later tile covers an earlier."""
        place, plane = self._places[index], None
        for tile in self._planes[place]:
            steps = dict(zip(self.axes, place, strict=True))
            stored = tile.read().reshape(*map(len, tile.spans.values()), tile.samples)
            picks = (
                steps[a] - s.start if a in steps else slice(None) for a, s in tile.spans.items()
            )
            pixels = stored[(*picks, slice(3) if tile.samples > 1 else 0)]
            if [axis for axis in tile.spans if axis in "YX"] != ["Y", "X"]:
                pixels = pixels.swapaxes(0, 1)
            if plane is None:
                plane = self._blank(pixels)
            top, bottom, left, right = self._bounds(tile)
            plane[top:bottom, left:right] = pixels
        return np.asarray(plane)

    def _blank(self, tile: Pixels) -> Pixels:
        """Between the tiles, grey is no data; colour is bright field, and so white."""
        shape = len(self.rows), len(self.columns), *tile.shape[2:]
        if not self._has_gaps:
            return np.empty(shape, tile.dtype)
        if tile.ndim == 3:
            return np.full(shape, full_scale(tile), tile.dtype)
        return np.full(shape, np.nan, np.promote_types(tile.dtype, np.float32))

    def _bounds(self, tile: _Tile) -> tuple[int, int, int, int]:
        rows, columns, top, left = tile.span("Y"), tile.span("X"), self.rows[0], self.columns[0]
        return rows.start - top, rows.stop - top, columns.start - left, columns.stop - left

    @cached_property
    def _has_gaps(self) -> bool:
        for layout in {tuple(map(self._bounds, tiles)) for tiles in self._planes.values()}:
            bounds = np.array(layout)
            down = np.union1d(bounds[:, :2], [0, len(self.rows)])
            across = np.union1d(bounds[:, 2:], [0, len(self.columns)])
            covered = np.zeros((len(down) - 1, len(across) - 1), bool)
            for each in bounds:
                rows, columns = down.searchsorted(each[:2]), across.searchsorted(each[2:])
                covered[slice(*rows), slice(*columns)] = True
            if not covered.all():
                return True
        return False


def open_decoder(stream: BinaryIO, resources: ExitStack) -> Decoder:
    """Open a CZI file at its full resolution; pyramid levels and attachments are no planes."""
    from xml.etree.ElementTree import fromstring

    czifile = import_extra("czifile", "formats", "Reading CZI")
    stream.seek(_UPDATE_PENDING)
    if any(stream.read(4)):
        raise DamagedError("it was not written to its end")
    stream.seek(0)
    file = resources.enter_context(czifile.CziFile(stream))
    entries = _directory(file, stream)
    tiles = defaultdict(list)
    for tile in (_tile(entry, file) for entry in entries):
        if not tile.is_pyramid:
            tiles[tile.scene].append(tile)
    size = stream.seek(0, os.SEEK_END)
    scenes = [each for number in sorted(tiles) for each in _scenes(tiles[number], size)]
    metadata = fromstring((file.header.metadata_position and file.metadata()) or "<none/>")
    series = tuple(_series(scene, metadata) for scene in scenes)

    def decode(index: int) -> Pixels:
        number, offset = locate(series, index)
        return scenes[number].decode(offset)

    return Decoder(series, decode, is_ome=not is_hyperstack(series))


def _scenes(tiles: Sequence[_Tile], limit: int) -> list[_Scene]:
    """Sort one scene's tiles into planes, and those into as many grids as they need."""
    axes = [*sorted({axis for tile in tiles for axis in tile.spans} - {*"TZCYX"}), *"TZC"]
    if sum(math.prod(len(tile.span(axis)) for axis in axes) for tile in tiles) > limit:
        raise DamagedError("it claims more planes than it has bytes")
    planes: _Planes = defaultdict(list)
    for tile in sorted(tiles, key=lambda tile: tile.order):
        for place in product(*map(tile.span, axes)):
            planes[place] += [tile] if tile.is_full_size else []
    if not all(planes.values()):
        raise DamagedError("a plane is stored at another size than it is shown")
    views = [planes] if _fills_grid(planes) else _split(planes, lambda place: place[:-3])
    return [_Scene(axes, grid) for view in views for grid in _channel_groups(view)]


def _channel_groups(view: _Planes) -> list[_Planes]:
    """Set apart the channels that were taken at a single depth, or at a single time."""
    *_, times, depths, _ = _steps(view)
    extents = {}
    for channel in _split(view, lambda place: place[-1]):
        *_, own_times, own_depths, (number,) = _steps(channel)
        if len(own_times) not in (1, len(times)) or len(own_depths) not in (1, len(depths)):
            raise DamagedError("planes are missing")
        extents[number] = tuple(own_times), tuple(own_depths)
    return _split(view, lambda place: extents[place[-1]])


def _split(planes: _Planes, key: Callable[[tuple[int, ...]], object]) -> list[_Planes]:
    groups: dict[object, _Planes] = defaultdict(dict)
    for place in sorted(planes, key=lambda place: (place[:-3], place[-1])):
        groups[key(place)][place] = planes[place]
    return list(groups.values())


def _steps(planes: _Planes) -> list[list[int]]:
    return [sorted(set(steps)) for steps in zip(*planes, strict=True)]


def _fills_grid(planes: _Planes) -> bool:
    return len(planes) == math.prod(map(len, _steps(planes)))


def _directory(file: Any, stream: BinaryIO) -> Sequence[Any]:
    """List the sub-blocks. Left to itself, czifile makes do with those that it can find."""
    header, size = file.header, stream.seek(0, os.SEEK_END)

    def enter(position: int, name: bytes) -> None:
        stream.seek(position)
        found, allocated, used = _SEGMENT.unpack(stream.read(_SEGMENT.size).ljust(_SEGMENT.size))
        if stream.tell() + (used or allocated) > size:
            raise DamagedError("it ends early")
        if found.rstrip(b"\0") != name:
            raise DamagedError("it was not written to its end")

    if header.metadata_position:
        enter(header.metadata_position, b"ZISRAWMETADATA")
    enter(header.directory_position, b"ZISRAWDIRECTORY")
    count = int.from_bytes(stream.read(4), "little")
    entries: Sequence[Any] = file.subblock_directory
    if header.file_part or len(entries) < count or any(entry.file_part for entry in entries):
        raise InputError(
            f"'{stream.name}' is part of a CZI that is split over several files; save it as one."
        )
    if entries:
        enter(max(entry.file_position for entry in entries), b"ZISRAWSUBBLOCK")
    return entries


def _tile(entry: Any, file: Any) -> _Tile:
    is_rewritten = hasattr(entry, "read_segment_data")
    axes = (entry.dims if is_rewritten else entry.axes)[:-1]  # The last holds a pixel's samples.
    sizes = zip(axes, entry.start, entry.shape, strict=False)
    spans = {axis: range(start, start + size) for axis, start, size in sizes}
    is_full_size = entry.stored_shape == entry.shape
    return _Tile(
        spans,
        scene=entry.scene_index if is_rewritten else spans.pop("S", range(1)).start,
        order=entry.mosaic_index or 0,
        is_full_size=is_full_size,
        is_pyramid=bool(entry.pyramid_type) and not is_full_size,
        samples=entry.shape[-1],
        read=(lambda: entry.read_segment_data(file).data())
        if is_rewritten
        else partial(_read_with_earlier_czifile, entry),
    )


def _read_with_earlier_czifile(entry: Any) -> Pixels:
    """That one knows no Zstandard, fails on LZW with numpy 2, and trusts a damaged length."""
    segment = entry.data_segment()
    if entry.compression not in (_UNCOMPRESSED, _LZW, _ZSTD, _ZSTD_WITH_HEADER):
        return np.asarray(segment.data(resize=False))
    data, dtype = segment.data(raw=True), np.dtype(entry.dtype).base
    header = data[: data[0]] if entry.compression == _ZSTD_WITH_HEADER else b""
    unpack = imagecodecs.lzw_decode if entry.compression == _LZW else imagecodecs.zstd_decode
    size = math.prod(entry.shape) * dtype.itemsize
    data = unpack(data[len(header) :], out=size) if entry.compression else bytearray(data)
    stored = np.frombuffer(data, np.uint8, size)
    if len(header) == 3 and header[2] & 1 and dtype.itemsize == 2:  # all low bytes, then all high
        stored = stored.reshape(2, -1).T.ravel()
    pixels: Pixels = stored.view(dtype).reshape(entry.shape)
    return pixels[..., 2::-1] if entry.shape[-1] > 1 else pixels


def _series(scene: _Scene, metadata: "Element") -> Series:
    def number(path: str) -> float:
        return float((metadata.findtext(path) or "").strip() or 0)

    x, y, z = (number(f"Metadata/Scaling/Items/Distance[@Id='{axis}']/Value") for axis in "XYZ")
    names = [each.get("Name", "") for each in metadata.findall(f"{_IMAGE}/Channels/Channel")]
    *_, times, depths, channels = scene.steps
    seconds = number(f"{_IMAGE}/T/Positions/Interval/Increment")
    return Series(
        len(scene.rows),
        len(scene.columns),
        scene.colour,
        channel_names=tuple(names[each] for each in channels if 0 <= each < len(names)),
        pixel_size=PixelSize.from_metres(x, y, z if len(depths) > 1 else None),
        frame_seconds=seconds if len(times) > 1 and seconds > 0 else None,
    ).along("TZC".rjust(len(scene.axes), "Q"), map(len, scene.steps))

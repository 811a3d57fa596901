"""Nikon ND2, through the ``formats`` extra. Each stage position is a series."""

import math
import os
import re
import struct
from contextlib import ExitStack
from typing import Any, BinaryIO

import numpy as np

from otsuvulture.errors import InputError, import_extra
from otsuvulture.io.colour import Pixels
from otsuvulture.io.formats import DamagedError, Decoder
from otsuvulture.io.layout import PixelSize, Series, is_hyperstack

SIGNATURES = {"ND2": rb"\xda\xce\xbe\x0a.{12}ND2 FILE SIGNATURE"}
SUFFIXES = ".nd2"

_AXES = {"TimeLoop": "T", "NETimeLoop": "T", "ZStackLoop": "Z", "XYPosLoop": "P"}
_ENDING = struct.Struct("<32sQ")  # a signature, and the position of the map of chunks
_MAP_SIGNATURE = b"ND2 CHUNK MAP SIGNATURE 0000001!"
_LEGACY_SIGNATURE = b"LABORATORY IMAGING ND BOX MAP 00"


def open_decoder(stream: BinaryIO, resources: ExitStack) -> Decoder:
    """Open an ND2 file. A frame holds all the channels of one time, position and depth."""
    library = import_extra("nd2", "formats", "Reading ND2")
    stored = _stored_frames(stream)
    file = resources.enter_context(library.ND2File(stream))
    facts, loops = file.attributes, file.experiment
    if facts.compressionType == "lossy":
        raise InputError(f"'{stream.name}' is ND2 with lossy compression; export it as TIFF.")
    axes, shape = [_AXES.get(loop.type, "Q") for loop in loops], [loop.count for loop in loops]
    if not loops:
        axes, shape = ["I"], [len(stored)]
    count = math.prod(shape)
    # The library gives zeros for a frame that was never taken.
    if count > len(stored) or not stored.issuperset(range(count)):
        raise DamagedError("planes are missing")
    frames = np.arange(count).reshape(shape)
    frames = np.moveaxis(frames, axes.index("P"), 0) if "P" in axes else frames[None]
    if "P" in axes:
        axes.remove("P")
    samples = 3 if file.components_per_channel == 3 else 1
    channels = facts.componentCount // samples
    described = file.metadata.channels or []
    series = Series(
        facts.heightPx,
        facts.widthPx,
        colour=samples == 3,
        channel_names=tuple(each.channel.name for each in described),
        pixel_size=_pixel_size(described[0].volume) if described else None,
        frame_seconds=_frame_seconds(loops),
    ).along("".join(axes) + "C", [*frames.shape[1:], channels])

    def decode(index: int) -> Pixels:
        number, channel = divmod(index, channels)
        frame = file.read_frame(frames.flat[number])
        frame = frame.reshape(facts.channelCount or 1, series.height, series.width, -1)
        plane, sample = divmod(channel * samples, frame.shape[-1])
        # Colour is stored blue first. The copy outlives the library's map of the file.
        return np.array(frame[plane, ..., sample : sample + samples][..., ::-1])

    positions = (series,) * len(frames)
    return Decoder(positions, decode, is_ome=not is_hyperstack(positions))


def refuse_legacy(stream: BinaryIO) -> None:
    """The earliest ND2 starts as JPEG 2000, and would pass for its first frame alone."""
    if _ending(stream)[0] == _LEGACY_SIGNATURE:
        raise InputError(
            f"'{stream.name}' is ND2 of the early kind that is built on JPEG 2000; save it again "
            "in NIS-Elements, or export it as TIFF."
        )


def _ending(stream: BinaryIO) -> tuple[bytes, int]:
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - _ENDING.size))
    signature, position = _ENDING.unpack(stream.read().ljust(_ENDING.size))
    stream.seek(0)
    return signature, position


def _stored_frames(stream: BinaryIO) -> set[int]:
    signature, position = _ending(stream)
    if signature != _MAP_SIGNATURE:
        raise DamagedError("it ends early")
    size = stream.seek(0, os.SEEK_END)
    stream.seek(position)
    _magic, name_length, length = struct.unpack("<IIQ", stream.read(16))
    entries = re.findall(rb"ImageDataSeq\|(\d+)!(.{16})", stream.read(name_length + length), re.S)
    return {int(number) for number, place in entries if _end_of_chunk(place) <= size}


def _end_of_chunk(place: bytes) -> int:
    start, length = struct.unpack("<QQ", place)
    return int(start if length == start else start + length)  # Some files repeat the start.


def _pixel_size(volume: Any) -> PixelSize | None:
    """The library gives 1 µm for an axis that was not calibrated."""
    axes = zip(
        volume.axesCalibration, volume.axesCalibrated, volume.axesInterpretation, strict=True
    )
    x, y, z = (step if is_known and kind == "distance" else 0 for step, is_known, kind in axes)
    return PixelSize.create(x, y, "µm", z if volume.voxelCount[2] > 1 else None)


def _frame_seconds(loops: list[Any]) -> float | None:
    """Give the measured interval, or else the planned one; none for phases that may differ."""
    phases = [loop.parameters for loop in loops if loop.type == "TimeLoop"]
    phases += [p for loop in loops if loop.type == "NETimeLoop" for p in loop.parameters.periods]
    if len(phases) != 1:
        return None
    milliseconds = phases[0].periodDiff.avg or phases[0].periodMs
    return milliseconds / 1000 if milliseconds > 0 else None

"""NIfTI-1 and NIfTI-2 in one file, plain or gzipped, through the ``formats`` extra.

A plane is a slice as it is stored: the first axis runs across and the second down.
"""

import math
import os
from contextlib import ExitStack
from typing import Any, BinaryIO

import numpy as np

from otsuvulture.errors import InputError, import_extra
from otsuvulture.io.colour import Pixels, rescaled
from otsuvulture.io.formats import BLACK_OBJECT, DamagedError, Decoder
from otsuvulture.io.gzipped import GZIP, GzipReader
from otsuvulture.io.layout import PixelSize, Series

SIGNATURES = {
    "NIfTI": rb"(\x5c\x01\0\0|\0\0\x01\x5c).{340}n\+1\0|(\x1c\x02\0\0|\0\0\x02\x1c)n\+2\0"
}
SUFFIXES = ".nii .nii.gz"
GZIPPED = True

_MAX_HEADER_BYTES = 540  # NIfTI-2's
_LENGTHS = {1: "m", 2: "mm", 3: "µm"}  # by the codes in xyzt_units
_SECONDS = {8: 1, 16: 1e-3, 24: 1e-6}
_CIFTI_INTENTS = range(3000, 3100)


def parse_header(block: bytes) -> Any:
    """Give nibabel's header for the start of a file, as it is written, with nothing mended."""
    nibabel = import_extra("nibabel", "formats", "Reading NIfTI")
    kind = nibabel.Nifti2Header if block[4:7] == b"n+2" else nibabel.Nifti1Header
    return kind(block[: kind.sizeof_hdr], check=False)


def open_decoder(stream: BinaryIO, _resources: ExitStack) -> Decoder:
    """Open a volume; its third axis is depth, its fourth time and its fifth channels."""
    gzipped = GzipReader(stream) if stream.read(len(GZIP)) == GZIP else None

    def read(position: int, size: int) -> bytearray:
        if gzipped:
            return gzipped.read(position, size)
        stream.seek(position)
        return bytearray(stream.read(size))

    header = parse_header(bytes(read(0, _MAX_HEADER_BYTES)))
    dtype = _sample_type(header, stream.name)
    series = _series(header, colour=bool(dtype.shape))
    slope, intercept = header.get_slope_inter()
    start = max(header.get_data_offset(), header.single_vox_offset)
    size = series.height * series.width * dtype.itemsize
    end = start + series.count * size
    if gzipped:
        length = end if gzipped.states_size(end) else gzipped.finish()
    else:
        length = stream.seek(0, os.SEEK_END)
    if length < end:
        raise DamagedError("it ends early")

    def decode(index: int) -> Pixels:
        stored = np.frombuffer(read(start + index * size, size), dtype)
        if gzipped and index == series.count - 1:
            gzipped.finish()
        stored = stored.reshape(series.height, series.width, *dtype.shape)
        return stored if slope is None or series.colour else rescaled(stored, slope, intercept)

    is_inverted = header["descrip"].item() == BLACK_OBJECT.encode()
    return Decoder((series,), decode, true_is_black=is_inverted, nifti_header=header.binaryblock)


def _sample_type(header: Any, name: str) -> np.dtype[Any]:
    dtype: np.dtype[Any] = header.get_data_dtype()
    if header["intent_code"].item() in _CIFTI_INTENTS:
        raise InputError(f"'{name}' is CIFTI, a table of values and no image; give a volume.")
    if dtype.names:  # RGB or RGBA
        return np.dtype((np.uint8, len(dtype.names)))
    if dtype.kind == "c":
        raise InputError(f"'{name}' holds complex numbers; save their magnitude.")
    if dtype.kind not in "iuf":
        raise DamagedError(f"its voxels are of type {header['datatype']}")
    return dtype


def _steps(header: Any) -> Pixels:
    """Give the voxel's sides, which ``pixdim`` states and the sform implies.

    Where they differ, steps of 1 are a default that was never set. If neither is that, a qform
    vouches for ``pixdim``, since the sform may then lead to a template's space.
    """
    stated: Pixels = np.abs(header["pixdim"][1:4])
    with np.errstate(all="ignore"):
        implied = np.linalg.norm(header.get_sform()[:3, :3], axis=0).astype(stated.dtype)
    axes = slice(3 if header["dim"][0] > 2 and header["dim"][3] > 1 else 2)

    def agree(steps: Pixels, others: Pixels) -> bool:
        return np.allclose(steps[axes], others[axes], rtol=1e-3, atol=0)

    if header["sform_code"] < 1 or not all(0 < step < math.inf for step in implied[axes]):
        return stated
    if agree(implied, stated) or agree(implied, np.ones(3)):
        return stated
    return stated if header["qform_code"] > 0 and not agree(stated, np.ones(3)) else implied


def _series(header: Any, colour: bool) -> Series:
    shape: list[int] = list(header.get_data_shape())
    if not 1 <= header["dim"][0] <= 7 or min(shape) < 1:
        raise DamagedError("it holds no pixels")
    width, height, *grid = shape + [1] * (7 - len(shape))
    # By way of text, single precision's 0.8 does not become 0.800000011920929.
    x, y, z, interval = (abs(float(str(step))) for step in (*_steps(header), header["pixdim"][4]))
    units = int(header["xyzt_units"])
    z = z if grid[0] > 1 else 0
    # Many programs name no unit and mean millimetres; with steps of 1 they may mean nothing.
    unit = _LENGTHS.get(units & 0x07, "" if x == y == (z or 1) == 1 else "mm")
    seconds = interval * _SECONDS.get(units & 0x38, 0)
    return Series(
        height,
        width,
        colour,
        pixel_size=PixelSize.create(x, y, unit, z),
        frame_seconds=seconds if grid[1] > 1 and 0 < seconds < math.inf else None,
    ).along("QQCTZ", grid[::-1])

"""DICOM, through the ``formats`` extra: values are rescaled, and MONOCHROME1 is inverted."""

from contextlib import ExitStack
from typing import Any, BinaryIO

import imagecodecs
import numpy as np

from otsuvulture.errors import InputError, import_extra
from otsuvulture.images.colour import Pixels
from otsuvulture.images.formats import DamagedError, Source
from otsuvulture.images.layout import PixelSize, Series

_DEFERRED_BYTES = 1 << 16


def open_source(stream: BinaryIO, _resources: ExitStack) -> Source:
    """Open a DICOM file; each frame is a plane."""
    pydicom = import_extra("pydicom", "formats", "Reading DICOM")
    dataset = pydicom.dcmread(stream.name, defer_size=_DEFERRED_BYTES, force=True)
    if not any(f"{kind}PixelData" in dataset for kind in ("", "Float", "DoubleFloat")):
        raise InputError(
            f"'{stream.name}' is DICOM without pixels: a report, an index or a file cut short; "
            "leave it out or copy it again."
        )
    if "TransferSyntaxUID" not in dataset.file_meta:
        syntax = pydicom.uid.UID("1.2.840.10008.1.2" + ".1" * (not dataset.original_encoding[0]))
        dataset.file_meta.TransferSyntaxUID = syntax
    measures = _group(dataset, 0, "PixelMeasuresSequence")
    down, across = measures.get("PixelSpacing") or dataset.get("ImagerPixelSpacing") or (0, 0)
    series = Series(
        dataset.Rows,
        dataset.Columns,
        colour=not dataset.PhotometricInterpretation.startswith("MONOCHROME"),
        pixel_size=PixelSize.create(float(across), float(down), "mm"),
    )
    return Source((series.along("I", [_frames(dataset)]),), lambda index: _decode(dataset, index))


def _frames(dataset: Any) -> int:
    return int(dataset.get("NumberOfFrames") or 1)


def _group(dataset: Any, index: int, name: str) -> Any:
    """Find a frame's attributes, which the enhanced formats keep in functional groups."""
    own = dataset.get("PerFrameFunctionalGroupsSequence", [])[index : index + 1]
    for groups in (*own, *dataset.get("SharedFunctionalGroupsSequence", [])):
        if groups.get(name):
            return groups.get(name)[0]
    return dataset


def _decode(dataset: Any, index: int) -> Pixels:
    from pydicom.pixels.processing import apply_color_lut

    stored = _stored(dataset, index)
    if dataset.PhotometricInterpretation == "PALETTE COLOR":
        return np.asarray(apply_color_lut(stored, dataset))
    if stored.ndim == 3:
        return stored
    transform = _group(dataset, index, "PixelValueTransformationSequence")
    values = _rescaled(stored, transform)
    if dataset.PhotometricInterpretation != "MONOCHROME1":
        return values
    if stored.dtype.kind == "f":
        return -values
    levels = 1 << dataset.BitsStored
    lowest = -levels // 2 if stored.dtype.kind == "i" else 0
    ends = _rescaled(np.array([lowest, lowest + levels - 1], stored.dtype), transform)
    return np.asarray(ends[1] - values + ends[0])


def _stored(dataset: Any, index: int) -> Pixels:
    from pydicom import encaps, uid
    from pydicom.pixels.utils import pixel_array

    syntax = dataset.file_meta.TransferSyntaxUID
    is_lossless = syntax in (uid.JPEGLossless, uid.JPEGLosslessSV1)
    is_deep = syntax == uid.JPEGExtended12Bit and dataset.BitsStored > 8
    if not (is_lossless or is_deep or syntax in uid.JPEGLSTransferSyntaxes):
        return np.array(pixel_array(dataset, index=index))
    # pydicom would need further plug-ins for these, which are common in CT and MR.
    frame = encaps.get_frame(dataset.PixelData, index, number_of_frames=_frames(dataset))
    if b"\xff\xd9" not in frame[-8:]:
        raise DamagedError("it ends early")
    decode = imagecodecs.jpeg_decode if is_lossless or is_deep else imagecodecs.jpegls_decode
    stored = np.asarray(decode(frame))
    if not dataset.PixelRepresentation:
        return stored
    spare = 8 * stored.itemsize - dataset.BitsStored
    return np.asarray((stored << spare).view(f"i{stored.itemsize}") >> spare)


def _rescaled(stored: Pixels, transform: Any) -> Pixels:
    from pydicom.pixels.processing import apply_modality_lut

    if transform.get("ModalityLUTSequence"):
        return np.asarray(apply_modality_lut(stored, transform))
    slope = float(transform.get("RescaleSlope") or 1)
    intercept = float(transform.get("RescaleIntercept") or 0)
    if (slope, intercept) == (1, 0):
        return stored
    values = stored * np.float64(slope) + intercept
    is_whole = stored.dtype.kind != "f" and slope.is_integer() and intercept.is_integer()
    return values.astype(np.int32) if is_whole and np.abs(values).max() < 2**31 else values

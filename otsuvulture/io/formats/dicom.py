"""DICOM, through the ``formats`` extra: values are rescaled, and MONOCHROME1 is inverted."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any, BinaryIO

import imagecodecs
import numpy as np

from otsuvulture.errors import InputError, import_extra
from otsuvulture.io.colour import Pixels, from_ycbcr, rescaled
from otsuvulture.io.formats import BoundedReader, DamagedError, Decoder
from otsuvulture.io.layout import PixelSize, Series

SIGNATURES = {
    "DICOM": rb".{128}DICM",  # The longest, so it wins where the preamble is a TIFF header.
    "bare DICOM": rb"[\x02\x08]\0[\0\x01\x05\x08]\0([A-Z]{2}|.\0\0\0)",
}
SUFFIXES = ".dcm .dicom"

_DEFERRED_BYTES = 1 << 16  # Longer values, such as the pixels, are read when first used.
_PIXEL_KINDS = ("", "Float", "DoubleFloat")


def open_decoder(stream: BinaryIO, _resources: ExitStack) -> Decoder:
    """Open a DICOM file; each frame is a plane."""
    pydicom = import_extra("pydicom", "formats", "Reading DICOM")
    dataset = pydicom.dcmread(stream, defer_size=_DEFERRED_BYTES, force=True)
    dataset.fileobj_type = BoundedReader  # How pydicom opens the file again for what it deferred.
    if not any(f"{kind}PixelData" in dataset for kind in _PIXEL_KINDS):
        raise InputError(
            f"'{stream.name}' is DICOM without pixels: a report, an index or a file cut short; "
            "leave it out or copy it again."
        )
    if "TransferSyntaxUID" not in dataset.file_meta:
        is_implicit, uid = dataset.original_encoding[0], pydicom.uid
        syntax = uid.ImplicitVRLittleEndian if is_implicit else uid.ExplicitVRLittleEndian
        dataset.file_meta.TransferSyntaxUID = syntax
    measures = _group(dataset, 0, "PixelMeasuresSequence")
    down, across = measures.get("PixelSpacing") or dataset.get("ImagerPixelSpacing") or (0, 0)
    step = _slice_spacing(dataset, measures) if _frames(dataset) > 1 else None
    series = Series(
        dataset.Rows,
        dataset.Columns,
        colour=not dataset.PhotometricInterpretation.startswith("MONOCHROME"),
        pixel_size=PixelSize.create(float(across), float(down), "mm", step),
    ).along("Z" if step else "I", [_frames(dataset)])
    return Decoder((series,), lambda index: _decode(dataset, index))


def _slice_spacing(dataset: Any, measures: Any) -> float | None:
    """Give the step between frames, if they are evenly spaced slices and not moments in time."""
    with suppress(TypeError, ValueError):
        places = dataset.get("GridFrameOffsetVector")
        if "PerFrameFunctionalGroupsSequence" in dataset:
            count = len(dataset.PerFrameFunctionalGroupsSequence)
            groups = (_group(dataset, index, "PlanePositionSequence") for index in range(count))
            places = [group.get("ImagePositionPatient") for group in groups]
        if places and len(places) > 1 and None not in places:
            steps = np.diff(np.array(places, float).reshape(len(places), -1), axis=0)
            step = float(np.linalg.norm(steps.mean(axis=0)))
            # Positions are rounded decimals.
            return step if np.allclose(steps, steps.mean(axis=0), 0, step / 20) else None
        is_enhanced = measures is not dataset
        return float(
            measures.get("SpacingBetweenSlices")
            or dataset.get("SpacingBetweenSlices")
            or (is_enhanced and measures.get("SliceThickness"))
        )
    return None


def _frames(dataset: Any) -> int:
    return int(dataset.get("NumberOfFrames") or 1)


def _group(dataset: Any, index: int, name: str) -> Any:
    """Find a frame's attributes, which the enhanced formats keep in functional groups."""
    frames = dataset.get("PerFrameFunctionalGroupsSequence", [])
    own = [frames[index]] if index < len(frames) else []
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
    values, padding = _shown(dataset, index, stored), _padding(dataset, stored)
    # The frames of a stack keep one type, whether or not each has padding.
    if padding is None or not (padding.any() or _frames(dataset) > 1):
        return values
    return np.where(padding, np.float32(np.nan), values)


def _padding(dataset: Any, stored: Pixels) -> Pixels | None:
    """Mark the pixels that hold no data. Their limits are stored values (PS3.3 C.7.5.1.1.2)."""
    for kind in _PIXEL_KINDS:
        ends = [dataset.get(f"{kind}PixelPadding{end}") for end in ("Value", "RangeLimit")]
        if isinstance(ends[0], int | float):
            # The cast mends a signed limit that was written as unsigned.
            limits = np.array([end for end in ends if end is not None])
            limits = limits.astype(np.int16) if stored.dtype.kind == "i" else limits
            return np.asarray((limits.min() <= stored) & (stored <= limits.max()))
    return None


def _shown(dataset: Any, index: int, stored: Pixels) -> Pixels:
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
    # pydicom would need further plug-ins for these, and cuts deep colour short.
    decode: Callable[[bytes], Pixels]
    if syntax in uid.JPEG2000TransferSyntaxes:
        decode = imagecodecs.jpeg2k_decode
    elif syntax in uid.JPEGLSTransferSyntaxes:
        decode = imagecodecs.jpegls_decode
    elif is_lossless or (syntax == uid.JPEGExtended12Bit and dataset.BitsStored > 8):
        # Naming one colour space twice keeps the decoder from converting.
        space = "RGB" if dataset.SamplesPerPixel == 3 else None
        decode = partial(imagecodecs.jpeg_decode, colorspace=space, outcolorspace=space)
    else:
        return np.array(pixel_array(dataset, index=index))
    frame = encaps.get_frame(dataset.PixelData, index, number_of_frames=_frames(dataset))
    if b"\xff\xd9" not in frame[-8:]:
        raise DamagedError("it ends early")
    stored = np.asarray(decode(frame))
    if dataset.PhotometricInterpretation.startswith("YBR_FULL"):
        return from_ycbcr(stored, dataset.BitsStored)
    kind = "i" if dataset.PixelRepresentation else "u"
    if stored.dtype.kind == kind:
        return stored
    spare = max(0, 8 * stored.itemsize - dataset.BitsStored)
    return np.asarray((stored << spare).view(f"{kind}{stored.itemsize}") >> spare)


def _rescaled(stored: Pixels, transform: Any) -> Pixels:
    from pydicom.pixels.processing import apply_modality_lut

    if transform.get("ModalityLUTSequence"):
        return np.asarray(apply_modality_lut(stored, transform))
    slope = float(transform.get("RescaleSlope") or 1)
    intercept = float(transform.get("RescaleIntercept") or 0)
    return rescaled(stored, slope, intercept)

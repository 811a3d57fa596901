"""BMP, GIF, WebP, AVIF, JPEG 2000, 8-bit JPEG and animated PNG, through Pillow.

Where Pillow would cut samples to eight bits, it reads the header and imagecodecs the pixels.
"""

import struct
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import ExifTags, Image

from otsuvulture.images.colour import Pixels, from_cmyk, from_pillow, full_scale, is_grey, oriented
from otsuvulture.images.formats import DamagedError, Source
from otsuvulture.images.layout import PixelSize, Series

_FORMATS = ("JPEG", "BMP", "GIF", "PNG", "WEBP", "AVIF", "JPEG2000")
_GREY_MODES = ("1", "L", "LA", "I", "I;16", "F")
_BAD_EXIF = (SyntaxError, ValueError, TypeError, OSError, struct.error)
_AV1_HIGH_DEPTH = 0x40
_limit_lock = threading.Lock()


def open_source(stream: BinaryIO, resources: ExitStack) -> Source:
    """Open a picture; each frame of an animation is a plane."""
    stream.seek(0)
    with _no_size_limit():
        picture = resources.enter_context(Image.open(stream, formats=_FORMATS))
        # The further images of a camera's JPEG are previews, depth maps and gain maps.
        frames = 1 if picture.format == "MPO" else getattr(picture, "n_frames", 1)
    if picture.format == "GIF":
        _check_gif_is_whole(stream)
    orientation = _orientation(picture)
    across, down = picture.info.get("dpi", (0, 0))
    series = Series(
        picture.height,
        picture.width,
        colour=_has_colour(picture, frames),
        pixel_size=PixelSize.from_density(float(across), float(down), "inch"),
    )

    def decode(index: int) -> Pixels:
        return oriented(_decode(picture, stream, index), orientation)

    return Source((series.turned(orientation).along("I", [frames]),), decode)


def exif_orientation(block: bytes) -> int:
    """Return the orientation in a block of Exif data; upright if it is unreadable."""
    with suppress(*_BAD_EXIF):
        exif = Image.Exif()
        exif.load(block)
        return int(exif.get(ExifTags.Base.Orientation, 1))
    return 1


def _orientation(picture: Image.Image) -> int:
    with suppress(*_BAD_EXIF):
        # The base method, because that of a PNG decodes the pixels first.
        return int(Image.Image.getexif(picture).get(ExifTags.Base.Orientation, 1))
    return 1


@contextmanager
def _no_size_limit() -> Iterator[None]:
    """Lift Pillow's process-wide limit for a moment: ``max_pixels`` does its job."""
    with _limit_lock:
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            yield
        finally:
            Image.MAX_IMAGE_PIXELS = limit


def _has_colour(picture: Image.Image, frames: int) -> bool:
    if picture.mode == "P" and picture.palette and frames == 1:
        layout, entries = picture.palette.getdata()
        return not is_grey(np.frombuffer(entries, np.uint8).reshape(-1, len(layout))[:, :3])
    # Each frame of a GIF may bring a palette of its own.
    return picture.mode not in _GREY_MODES or (picture.format == "GIF" and frames > 1)


def _decode(picture: Image.Image, stream: BinaryIO, index: int) -> Pixels:
    if picture.format == "JPEG2000" and picture.mode not in ("P", "PA"):
        samples = imagecodecs.jpeg2k_decode(_contents(stream))
        is_ink = picture.mode == "CMYK" and samples.shape[-1] == 4
        return from_cmyk(samples, full_scale(samples)) if is_ink else samples
    if picture.format == "AVIF" and _is_deep_avif(contents := _contents(stream)):
        return imagecodecs.avif_decode(contents, index)
    if picture.format == "GIF":
        with _no_size_limit():
            picture.seek(index)
    else:
        picture.seek(index)
    return from_pillow(picture)


def _contents(stream: BinaryIO) -> bytes:
    stream.seek(0)
    return stream.read()


def _is_deep_avif(contents: bytes) -> bool:
    box = contents.find(b"av1C")
    return box >= 0 and bool(contents[box + 6] & _AV1_HIGH_DEPTH)


def _check_gif_is_whole(stream: BinaryIO) -> None:
    """Pillow takes an animation that is cut between two frames for a shorter one."""
    contents = _contents(stream)

    def palette_bytes(flags: int) -> int:
        return 3 << (flags & 7) + 1 if flags & 0x80 else 0

    position = 13 + palette_bytes(contents[10])
    while position < len(contents):
        if contents[position] == ord(";"):
            return
        if contents[position] not in b"!,":
            position += 1
            continue
        is_frame = contents[position] == ord(",")
        position += 11 + palette_bytes(contents[position + 9]) if is_frame else 2
        while position < len(contents) and contents[position]:
            position += contents[position] + 1
        position += 1
    raise DamagedError("it ends early")

"""BMP, GIF, WebP, AVIF, JPEG 2000, 8-bit JPEG and animated PNG, through Pillow.

Where Pillow would cut samples to eight bits, it reads the header and imagecodecs the pixels.
"""

import struct
import threading
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any, BinaryIO

import imagecodecs
import numpy as np

from otsuvulture.io.colour import Pixels, from_cmyk, from_pillow, is_grey, oriented
from otsuvulture.io.formats import HEAD_BYTES, DamagedError, Decoder, identify
from otsuvulture.io.formats.nd2 import refuse_legacy
from otsuvulture.io.layout import PixelSize, Series
from otsuvulture.preprocess.channels import full_scale

if TYPE_CHECKING:
    from PIL.Image import Image as Picture

SIGNATURES = {
    "BMP": rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "GIF": rb"GIF8[79]a",
    "WEBP": rb"RIFF....WEBP",
    "AVIF": rb"....ftyp(....){0,10}avi[fs]",
    "JPEG2000": rb"\0\0\0\x0cjP  \r\n|\xff\x4f\xff\x51",
}
SUFFIXES = ".bmp .dib .gif .webp .avif .jp2 .jpc .jpf .jpx .j2k .j2c"

_PLUGINS = {"WEBP": "WebP", "JPEG2000": "Jpeg2K"}  # Pillow names the others in title case.
_GREY_MODES = ("1", "L", "LA", "I", "I;16", "F")
_BAD_EXIF = (SyntaxError, ValueError, TypeError, OSError, struct.error)
_AV1_HIGH_DEPTH = 0x40  # the high_bitdepth flag in the av1C box
_limit_lock = threading.Lock()


def open_decoder(stream: BinaryIO, resources: ExitStack) -> Decoder:
    """Open a picture; each frame of an animation is a plane."""
    refuse_legacy(stream)
    picture = resources.enter_context(_open(stream))
    frames = getattr(picture, "n_frames", 1)
    if picture.format == "GIF":
        _check_gif_is_whole(stream)
    exif = exif_tags(picture.info.get("exif", b""))
    orientation = _orientation(picture)
    series = Series(
        picture.height,
        picture.width,
        colour=_has_colour(picture, frames),
        pixel_size=_pixel_size(picture, exif),
    )

    def decode(index: int) -> Pixels:
        return oriented(_decode(picture, stream, index), orientation)

    return Decoder((series.oriented(orientation).along("I", [frames]),), decode)


def exif_tags(block: bytes) -> dict[str, Any]:
    """Return the tags in a block of Exif data by name, as far as it is readable."""
    from PIL import ExifTags, Image

    tags: dict[int, Any] = {}
    with suppress(*_BAD_EXIF):
        exif = Image.Exif()
        exif.load(block)
        tags |= exif
        tags |= exif.get_ifd(ExifTags.IFD.Exif)
    return {ExifTags.TAGS.get(code, ""): value for code, value in tags.items()}


def _open(stream: BinaryIO) -> "Picture":
    """Go past ``Image.open``, for its limit on size: ``max_pixels`` does that job.

    This way a camera's JPEG is also one image, without its previews, depth maps and gain maps.
    """
    from PIL import Image

    stream.seek(0)
    kind, _ = identify(stream.read(HEAD_BYTES)) or ("", None)
    name = _PLUGINS.get(kind, kind.title())
    reader = getattr(import_module(f"PIL.{name}ImagePlugin"), f"{name}ImageFile")
    stream.seek(0)
    try:
        picture: Picture = reader(stream)
    except Image.DecompressionBombError:
        if name != "WebP":
            raise
        # This plug-in applies the limit itself, which can be lifted only for the whole process.
        with _limit_lock:
            limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
            try:
                stream.seek(0)
                picture = reader(stream)
            finally:
                Image.MAX_IMAGE_PIXELS = limit
    return picture


def _pixel_size(picture: "Picture", exif: dict[str, Any]) -> PixelSize | None:
    across, down = map(float, picture.info.get("dpi", (0, 0)))
    if picture.format == "JPEG" and picture.info.get("jfif_unit") not in (1, 2):
        # Pillow then takes Exif's resolution across for both directions.
        with suppress(*_BAD_EXIF, KeyError, ZeroDivisionError):
            down *= float(exif["YResolution"]) / float(exif["XResolution"])
    return PixelSize.from_density(across, down, "inch", exif)


def _orientation(picture: "Picture") -> int:
    from PIL import ExifTags, Image

    with suppress(*_BAD_EXIF):
        # The base method, because that of a PNG decodes the pixels first.
        return int(Image.Image.getexif(picture).get(ExifTags.Base.Orientation, 1))
    return 1


def _has_colour(picture: "Picture", frames: int) -> bool:
    if picture.mode == "P" and picture.palette and frames == 1:
        layout, entries = picture.palette.getdata()
        return not is_grey(np.frombuffer(entries, np.uint8).reshape(-1, len(layout))[:, :3])
    # Each frame of a GIF may bring a palette of its own.
    return picture.mode not in _GREY_MODES or (picture.format == "GIF" and frames > 1)


def _decode(picture: "Picture", stream: BinaryIO, index: int) -> Pixels:
    if picture.format == "JPEG2000" and picture.mode not in ("P", "PA"):
        samples = imagecodecs.jpeg2k_decode(_contents(stream))
        is_ink = picture.mode == "CMYK" and samples.shape[-1] == 4
        return from_cmyk(samples, full_scale(samples)) if is_ink else samples
    if picture.format == "AVIF" and _is_deep_avif(contents := _contents(stream)):
        return imagecodecs.avif_decode(contents, index)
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

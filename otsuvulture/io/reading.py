"""Opening image files of any supported format, and reading them plane by plane."""

import logging
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Never

import numpy as np
from numpy.typing import NDArray

from otsuvulture.errors import InputError, MissingFileError, refuse_keywords
from otsuvulture.io.channels import Channel
from otsuvulture.io.colour import Pixels
from otsuvulture.io.files import PathLike
from otsuvulture.io.formats import HEAD_BYTES, BoundedReader, DamagedError, Decoder, identify
from otsuvulture.io.layout import Plane
from otsuvulture.io.source import WHOLE, Crop, Source
from otsuvulture.preprocess.channels import luma, named_channel

MAX_PIXELS = 10**9  # A guard against files that unpack to fill the memory; --max-pixels lifts it.

_LOGGERS = [
    logging.getLogger(name) for name in ("imagecodecs", "tifffile", "PIL", "czifile", "liffile")
]


class ImageFile(Source):
    """An open image file. Use it from one thread at a time."""

    def __init__(self, path: Path, format: str, decoder: Decoder) -> None:
        super().__init__(f"'{path}'", decoder.series, decoder.is_document)
        self.path, self.format, self._decoder = path, format, decoder
        self.is_ome, self.nifti_header = decoder.is_ome, decoder.nifti_header

    def aligned_with(self, image: Source) -> "ImageFile":
        """Give a mask's planes in the order and the orientation of those of its ``image``."""
        from otsuvulture.io.alignment import aligned

        return ImageFile(self.path, self.format, aligned(self._decoder, image, str(self.path)))

    def read_mask(self, plane: Plane) -> NDArray[np.bool_]:
        """Decode a plane as a mask: True where it is neither black nor transparent.

        A file that says that its object is black is True where it is black.
        """
        samples = np.atleast_3d(self.decode(plane))
        has_alpha = samples.shape[2] in (2, 4)
        colour = samples[..., :-1] if has_alpha else samples
        if self._decoder.true_is_black:
            return np.asarray(samples[..., 0] == 0)
        if self.format == "JPEG":  # Compression leaves faint ripples round every edge.
            return np.asarray(colour.max(axis=2) > colour.max() / 2)
        mask = np.asarray(((colour > 0) | (colour < 0)).any(axis=2))
        if not has_alpha or (painted := samples[..., -1] > 0).all():
            return mask
        return np.asarray(mask & painted if (mask & painted).any() else painted)

    def decode(self, plane: Plane) -> Pixels:
        with _readable_errors(self.path, self.format):
            samples = self._decoder.decode(plane.index)
            if samples.shape[:2] != (plane.height, plane.width):
                raise DamagedError("its pixels do not match its header")
            return samples


class ReopenedFile(Source):
    """A file that is opened anew for each read, so that any thread may read it at any time."""

    def __init__(self, file: ImageFile, max_pixels: int) -> None:
        super().__init__(file.title, file.series(), file.is_document)
        self.nifti_header = file.nifti_header
        self._open = partial(open_file, file.path, max_pixels=max_pixels)

    def decode(self, plane: Plane) -> Pixels:
        with self._open() as file:
            return file.decode(plane)

    def stack(self, planes: Sequence[Plane], crop: Crop = WHOLE) -> Pixels:
        with self._open() as file:
            return file.stack(planes, crop)


@contextmanager
def open_file(path: PathLike, *, max_pixels: int = MAX_PIXELS) -> Iterator[ImageFile]:
    """Open an image, recognised by its content, and read its headers but no pixels.

    A file with a plane of more than ``max_pixels`` is refused.
    """
    if not isinstance(max_pixels, Real):
        raise InputError(f"'max_pixels' must be a number, not {max_pixels!r}.")
    file = _existing(path)
    with ExitStack() as resources:
        with _readable_errors(file, "image"):
            stream = resources.enter_context(BoundedReader(os.fspath(file)))
            head = stream.read(HEAD_BYTES)
            stream.seek(0)
        if not (found := identify(head)):
            raise InputError(
                f"'{file}' is {'not an image in a known format' if head else 'empty'}; "
                "give a PNG, JPEG, TIFF or other common image file."
            )
        kind, module = found
        with _readable_errors(file, kind):
            decoder: Decoder = module.open_decoder(stream, resources)
            if not decoder.series or not all(s.count * s.height * s.width for s in decoder.series):
                raise DamagedError("it holds no pixels")
            if sum(each.count for each in decoder.series) > file.stat().st_size:
                raise DamagedError("it claims more planes than it has bytes")
        sizes = [("is", series.height, series.width) for series in decoder.series]
        for verb, height, width in (*sizes, ("holds a picture of", *decoder.largest_part)):
            if height * width > max_pixels:
                raise InputError(
                    f"'{file}' {verb} {width} x {height} pixels, past the limit of "
                    f"{max_pixels:,}; raise --max-pixels if there is memory for it."
                )
        yield ImageFile(file, kind, decoder)


def read_image(
    path: PathLike,
    *,
    plane: int = 0,
    channel: Channel = None,
    as_gray: bool = True,
    max_pixels: int = MAX_PIXELS,
    **misspelt: Never,
) -> Pixels:
    """Read one plane of an image file as a viewer shows it: upright, transparency flattened.

    Parameters
    ----------
    path : str or path
    plane : int, default 0
        The plane of a stack, or of that channel, from 0.
    channel : int or str, optional
        One channel, by name ("red", "DAPI", "haematoxylin") or by number, from 1.
    as_gray : bool, default True
        Whether colour becomes Rec. 601 luma.
    max_pixels : int, default 10**9
        A file with a larger plane is refused before it is decoded.

    Returns
    -------
    (H, W) or (H, W, 3) array
        In the file's own depth, but for a computed channel, which is floating-point.

    Examples
    --------
    >>> import otsuvulture as ov
    >>> ov.read_image(ov.sample_path("ihc"), channel="red").shape
    (512, 512)
    """
    refuse_keywords(misspelt, read_image)
    with open_file(path, max_pixels=max_pixels) as file:
        pixels = file.read(file.plane(plane, channel))
        if file.mixes(channel):
            return named_channel(pixels, str(channel).strip().casefold())
        return luma(pixels) if as_gray else pixels


def read_mask(
    path: PathLike, image: Source | None = None, *, max_pixels: int = MAX_PIXELS
) -> NDArray[np.bool_]:
    """Read a file of one plane as a mask: True where it is neither black nor transparent."""
    with open_file(path, max_pixels=max_pixels) as file:
        file = file.aligned_with(image) if image else file
        plane, *others = file.planes()
        if others:
            raise InputError(
                f"The mask '{path}' has {len(others) + 1} planes; give a single one, which then "
                "applies to every plane."
            )
        return file.read_mask(plane)


def _existing(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A file's path is needed, not {type(path).__name__}; pass its name.")
    file = Path(path)
    with _readable_errors(file, "image"):
        mode = file.stat().st_mode
    if not stat.S_ISREG(mode):
        kind = "a folder" if stat.S_ISDIR(mode) else "not an ordinary file"
        raise InputError(f"'{file}' is {kind}; give an image file.")
    return file


@contextmanager
def _readable_errors(file: Path, kind: str) -> Iterator[None]:
    """Turn whatever a decoder raises into one sentence."""
    # Without a handler, Python prints what decoders log. A program that sets up logging gets it.
    handler = logging.NullHandler()
    for logger in _LOGGERS:
        logger.addHandler(handler)
    try:
        yield
    except (InputError, MemoryError):
        raise
    except (FileNotFoundError, NotADirectoryError) as error:
        raise MissingFileError(f"'{file}' does not exist; check the path.") from error
    except PermissionError as error:
        raise InputError(f"'{file}' may not be read; check its permissions.") from error
    except Exception as error:
        detail = " ".join(str(error).split()).rstrip(".")[:160] or type(error).__name__
        raise InputError(
            f"'{file}' is a damaged, truncated or unsupported {kind} file ({detail}); "
            "copy or export it again."
        ) from error
    finally:
        for logger in _LOGGERS:
            logger.removeHandler(handler)

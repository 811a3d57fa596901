"""Opening image files of any supported format, and reading them plane by plane."""

import logging
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Never

import numpy as np
from numpy.typing import NDArray

from otsuvulture.errors import InputError, MissingFileError, refuse_keywords
from otsuvulture.io.alignment import aligned
from otsuvulture.io.channels import Channel, find_channel
from otsuvulture.io.colour import Pixels, as_samples, ends_in_alpha, flattened
from otsuvulture.io.files import PathLike
from otsuvulture.io.formats import HEAD_BYTES, BoundedReader, DamagedError, Source, identify
from otsuvulture.io.image import Image
from otsuvulture.io.layout import Plane, Series, locate
from otsuvulture.preprocess.channels import COLOURS, is_mixed, luma, named_channel

MAX_PIXELS = 10**9  # A guard against files that unpack to fill the memory; --max-pixels lifts it.

_LOGGERS = [
    logging.getLogger(name) for name in ("imagecodecs", "tifffile", "PIL", "czifile", "liffile")
]


@dataclass(frozen=True, eq=False)
class ImageFile:
    """An open image file. Use it from one thread at a time."""

    path: Path
    format: str
    is_ome: bool
    _source: Source

    @property
    def channels(self) -> tuple[str, ...]:
        """The channels' names: red, green and blue for colour, numbers where there are none."""
        return self._source.series[0].channels

    @property
    def nifti_header(self) -> bytes | None:
        """A NIfTI file's header, for ``NiftiWriter``; None for any other format."""
        return self._source.nifti_header

    @property
    def is_document(self) -> bool:
        """Whether its planes are the pages of a document, as a PDF's are."""
        return self._source.is_document

    def aligned_with(self, image: "ImageFile") -> "ImageFile":
        """Give a mask's planes in the order and the orientation of those of its ``image``."""
        return replace(self, _source=aligned(self._source, image._source, str(self.path)))

    def mixes(self, channel: Channel) -> bool:
        """Tell whether a channel is worked out from whole planes, and is none of the file's own."""
        own = {name.casefold() for series in self._source.series for name in series.channels}
        return is_mixed(channel) and str(channel).strip().casefold() not in own

    def series(self, channel: Channel = None) -> tuple[Series, ...]:
        """Describe the grids that ``planes(channel)`` fill, in order."""
        if channel is None or self.mixes(channel):
            return self._source.series
        return tuple(each.one_channel() for each in self._source.series)

    def planes(self, channel: Channel = None) -> tuple[Plane, ...]:
        """List the planes in the file's order: all of them, or those of one channel."""
        if self.mixes(channel):
            name = str(channel).strip().casefold()
            return tuple(
                replace(each, channel=name)
                if self._series_of(each).colour and not each.channel
                else each
                for each in self.planes()
            )
        planes: list[Plane] = []
        first = 0
        for number, series in enumerate(self._source.series, start=1):
            picked = None if channel is None else self._find(channel, series)
            prefix = f"series={number} " if len(self._source.series) > 1 else ""
            planes += _planes(series, first, picked, prefix)
            first += series.count
        if self.is_document and len(planes) > 1:
            return tuple(replace(each, label=f"page={each.index + 1}") for each in planes)
        return tuple(planes)

    def plane(self, number: int, channel: Channel = None) -> Plane:
        """Give one of ``planes(channel)``, by a number that the user gave."""
        planes = self.planes(channel)
        if not isinstance(number, int | np.integer) or not 0 <= number < len(planes):
            raise InputError(f"'{self.path}' has no plane {number!r}; give 0 to {len(planes) - 1}.")
        return planes[number]

    def image(self, plane: Plane) -> Image:
        """Decode a plane, with what the file says of it."""
        return Image(self.read(plane), plane.channel, plane.pixel_size, is_page=self.is_document)

    def read(self, plane: Plane) -> Pixels:
        """Decode a plane as a viewer shows it, at full depth: (H, W), or (H, W, 3) for colour."""
        pixels, series = as_samples(self._decode(plane)), self._series_of(plane)
        count = series.unlabelled_samples
        if count in (2, 4) and (plane.colour == count - 1 or not ends_in_alpha(pixels)):
            if plane.colour is None:
                raise InputError(
                    f"The last of the {count} channels of '{self.path}' is no transparency; pick "
                    f"one with --channel 1 to {count}, or channel= in Python."
                )
            return np.ascontiguousarray(pixels[..., plane.colour])
        pixels = flattened(pixels)
        sample = plane.colour if series.colour else 0
        if pixels.ndim == 2 or sample is None:
            return pixels
        return np.ascontiguousarray(pixels[..., sample])

    def read_mask(self, plane: Plane) -> NDArray[np.bool_]:
        """Decode a plane as a mask: True where it is neither black nor transparent.

        A file that says that its object is black is True where it is black.
        """
        samples = np.atleast_3d(self._decode(plane))
        has_alpha = samples.shape[2] in (2, 4)
        colour = samples[..., :-1] if has_alpha else samples
        if self._source.true_is_black:
            return np.asarray(samples[..., 0] == 0)
        if self.format == "JPEG":  # Compression leaves faint ripples round every edge.
            return np.asarray(colour.max(axis=2) > colour.max() / 2)
        mask = np.asarray(((colour > 0) | (colour < 0)).any(axis=2))
        if not has_alpha or (painted := samples[..., -1] > 0).all():
            return mask
        return np.asarray(mask & painted if (mask & painted).any() else painted)

    def _decode(self, plane: Plane) -> Pixels:
        with _readable_errors(self.path, self.format):
            samples = self._source.decode(plane.index)
            if samples.shape[:2] != (plane.height, plane.width):
                raise DamagedError("its pixels do not match its header")
            return samples

    def _series_of(self, plane: Plane) -> Series:
        return self._source.series[locate(self._source.series, plane.index)[0]]

    def _find(self, channel: int | str, series: Series) -> int:
        wanted, count = str(channel).strip().casefold(), len(series.channels)
        if wanted in COLOURS and series.unlabelled_samples == 2:
            return 0
        if wanted and wanted in series.channel_colours[:count]:
            return series.channel_colours.index(wanted)
        return find_channel(channel, series.channels, f"'{self.path}'")


@contextmanager
def open_image(path: PathLike, *, max_pixels: int = MAX_PIXELS) -> Iterator[ImageFile]:
    """Open an image, recognised by its content, and read its headers but no pixels.

    A file with a plane of more than ``max_pixels`` is refused.
    """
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
            source: Source = module.open_source(stream, resources)
            if not source.series or not all(s.count * s.height * s.width for s in source.series):
                raise DamagedError("it holds no pixels")
            if sum(each.count for each in source.series) > file.stat().st_size:
                raise DamagedError("it claims more planes than it has bytes")
        sizes = [("is", series.height, series.width) for series in source.series]
        for verb, height, width in (*sizes, ("holds a picture of", *source.largest_part)):
            if height * width > max_pixels:
                raise InputError(
                    f"'{file}' {verb} {width} x {height} pixels, past the limit of "
                    f"{max_pixels:,}; raise --max-pixels if there is memory for it."
                )
        yield ImageFile(file, kind, source.is_ome, source)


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
    if not isinstance(max_pixels, Real):
        raise InputError(f"'max_pixels' must be a number, not {max_pixels!r}.")
    with open_image(path, max_pixels=max_pixels) as file:
        pixels = file.read(file.plane(plane, channel))
        if file.mixes(channel):
            return named_channel(pixels, str(channel).strip().casefold())
        return luma(pixels) if as_gray else pixels


def read_mask(
    path: PathLike, image: ImageFile | None = None, *, max_pixels: int = MAX_PIXELS
) -> NDArray[np.bool_]:
    """Read a file of one plane as a mask: True where it is neither black nor transparent."""
    with open_image(path, max_pixels=max_pixels) as file:
        file = file.aligned_with(image) if image else file
        plane, *others = file.planes()
        if others:
            raise InputError(
                f"The mask '{path}' has {len(others) + 1} planes; give a single one, which then "
                "applies to every plane."
            )
        return file.read_mask(plane)


def _planes(series: Series, first: int, picked: int | None, prefix: str) -> Iterator[Plane]:
    names, axis = series.channels, series.axes.find("C")
    titles = ["page" if letter in "IQ" else letter for letter in series.axes]
    for offset, position in enumerate(product(*map(range, series.shape))):
        channel = position[axis] if axis >= 0 else picked if len(names) > 1 else None
        if axis >= 0 and picked not in (None, channel):
            continue
        place = " ".join(f"{t}={step + 1}" for t, step in zip(titles, position, strict=True))
        yield Plane(
            index=first + offset,
            channel="" if channel is None else names[channel],
            label=(prefix + place).strip(),
            height=series.height,
            width=series.width,
            pixel_size=series.pixel_size,
            colour=channel if axis < 0 else None,
        )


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

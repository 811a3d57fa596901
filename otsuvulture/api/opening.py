"""Reading a file's stacks, channels and scale from Python."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from numbers import Integral
from types import TracebackType
from typing import Never, Self

import numpy as np

from otsuvulture import io
from otsuvulture.errors import InputError, refuse_keywords
from otsuvulture.io import Plane, Series
from otsuvulture.io.channels import Channel
from otsuvulture.io.colour import as_samples, ends_in_alpha
from otsuvulture.io.files import PathLike
from otsuvulture.io.image import Image, sizes_of
from otsuvulture.io.reading import MAX_PIXELS
from otsuvulture.io.source import WHOLE, Crop
from otsuvulture.preprocess.channels import COLOURS, named_channel
from otsuvulture.settings import OPTIONS


def open_image(path: PathLike, *, max_pixels: int = MAX_PIXELS, **misspelt: Never) -> "Reader":
    """Open an image file and read its headers; pixels are decoded when they are asked for.

    Parameters
    ----------
    path : str or path
    max_pixels : int, default 10**9
        A file with a larger plane is refused.

    Returns
    -------
    Reader
        To use in a ``with`` block. It has ``sizes``, ``channel_names``, ``spacing``, ``unit`` and
        ``series_count``, and its ``read`` gives an `Image`.

    Examples
    --------
    >>> import otsuvulture as ov
    >>> with ov.open_image(ov.sample_path("ihc")) as file:
    ...     print(file.sizes, file.channel_names)
    ...     image = file.read(channel="red", region=(100, 50, 40, 30))
    {'Y': 512, 'X': 512, 'S': 3} ('red', 'green', 'blue')
    >>> image.sizes
    {'Y': 30, 'X': 40}
    """
    refuse_keywords(misspelt, open_image)
    return Reader(path, max_pixels)


class Reader:
    """An open image file, as `open_image` gives it. Its attributes describe its first series."""

    def __init__(self, path: PathLike, max_pixels: int) -> None:
        self._resources, self._is_closed = ExitStack(), False
        self._file = self._resources.enter_context(io.open_file(path, max_pixels=max_pixels))
        first, *others = self._file.series()
        self.series_count = 1 + len(others)
        samples = first.unlabelled_samples or 3 * first.colour
        self.sizes = sizes_of(first.axes + "YX", (*first.shape, first.height, first.width))
        self.sizes |= {"S": samples} if samples > 1 else {}
        self.channel_names = first.channels
        size = first.pixel_size
        self.spacing, self.unit = size.steps if size else None, size.unit if size else None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        at: TracebackType | None,
    ) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Reader({self._file.title}, sizes={self.sizes})"

    def close(self) -> None:
        """Let go of the file. The images that were read stay usable."""
        self._is_closed = True
        self._resources.close()

    def read(
        self,
        *,
        t: int | None = None,
        z: int | None = None,
        page: int | None = None,
        series: int | None = None,
        level: int = 0,
        channel: Channel = None,
        region: Iterable[int] | str | None = None,
        **misspelt: Never,
    ) -> Image:
        """Decode the planes that are asked for. An axis that is not picked from is read whole.

        Parameters
        ----------
        t, z, page, series : int, optional
            One time, depth, page or series, from 0. By default the series is the first.
        level : int, default 0
            The level of a pyramid. Only 0, the full resolution, can be read.
        channel : int or str, optional
            As for `segment`: by its number from 1, or by a name such as ``"DAPI"`` or ``"dab"``.
        region : (x, y, width, height), optional
            A rectangle to cut out. Positions that are measured on it count from its corner.
        """
        refuse_keywords(misspelt, Reader.read)
        file = self._file
        if self._is_closed:
            raise InputError(f"{file.title} is closed; read it inside its 'with' block.")
        if level != 0:
            raise InputError(f"Only level 0 of {file.title} can be read, not {level!r}.")
        planes: Sequence[Plane] = file.planes(channel)
        if file.is_document and self.series_count > 1 and page is None and series is None:
            raise InputError(f"The pages of {file.title} differ in size; read one with page=.")
        if not (file.is_document and series is None):
            planes = self._at("series", "series", series or 0, planes)
        for keyword, axis, step in (("t", "T", t), ("z", "Z", z), ("page", "page", page)):
            planes = planes if step is None else self._at(keyword, axis, step, planes)
        own = file.series_of(planes[0])
        picked = "T" * (t is not None) + "Z" * (z is not None) + "IQ" * (page is not None)
        picked += "C" * (channel is not None and not file.mixes(channel))
        lengths = zip(own.axes, own.shape, strict=True)
        grid = own.along(own.axes, [1 if axis in picked else n for axis, n in lengths])
        image = self._decoded(planes, grid, channel, _crop(region, own))
        image.nifti_header = file.nifti_header if region is None else None
        return image

    def _at(self, keyword: str, axis: str, step: int, planes: Sequence[Plane]) -> list[Plane]:
        """Keep the planes at one step of an axis. Several axes of pages count as one."""
        groups: dict[object, list[Plane]] = {}
        for plane in planes:
            place = [each for each in plane.place if each[0] == axis]
            key = id(self._file.series_of(plane)) if axis == "series" else tuple(place)
            groups.setdefault(key, []).append(plane)
        if (
            isinstance(step, bool)
            or not isinstance(step, Integral)
            or step not in range(len(groups))
        ):
            raise InputError(
                f"{self._file.title} has no {keyword}={step!r}; give 0 to {len(groups) - 1}."
            )
        return list(groups.values())[step]

    def _decoded(
        self, planes: Sequence[Plane], grid: Series, channel: Channel, crop: Crop
    ) -> Image:
        file, axes, first = self._file, grid.axes + "YX", planes[0]
        names = grid.channels if "C" in axes else (first.channel,) * bool(first.channel)
        colours = grid.channel_colours[: len(names)] if "C" in axes else ()
        if channel is None and self._holds_samples(first, grid):
            names, axes = grid.channels, axes + "C"
            each = [[replace(p, colour=number) for p in planes] for number in range(len(names))]
            pixels = np.stack([file.stack(own, crop) for own in each], axis=-1)
        elif file.is_document and grid.colour and first.colour is None:
            # A page that may hold colour is decoded as grey if it turns out to have none.
            pages = [np.atleast_3d(file.read(plane, crop)) for plane in planes]
            pixels = np.stack([np.broadcast_to(each, (*each.shape[:2], 3)) for each in pages])
            pixels = pixels if len(planes) > 1 else pixels[0]
        else:
            pixels = file.stack(planes, crop)
        plane = pixels.shape[len(planes) > 1 :]
        if file.mixes(channel):
            mixed = named_channel(pixels.reshape(-1, *plane[1:]), str(channel).strip().casefold())
            pixels, plane = mixed, plane[:2]
        elif str(channel).strip().casefold() in COLOURS and "C" not in axes:
            colours = (str(channel).strip().casefold(),)
        axes += "S" * (len(grid.shape) + len(plane) > len(axes))
        size = grid.pixel_size
        return Image(
            pixels.reshape(*grid.shape, *plane),
            axes,
            channel_names=names,
            spacing=size.steps if size else None,
            unit=size.unit if size else None,
            channel_colours=colours,
            is_document=file.is_document,
        )

    def _holds_samples(self, plane: Plane, series: Series) -> bool:
        """Tell whether a bare array's two or four samples are all channels, and none is alpha."""
        is_in_doubt = series.unlabelled_samples in (2, 4)
        return is_in_doubt and not ends_in_alpha(as_samples(self._file.decode(plane)))


def _crop(region: Iterable[int] | str | None, series: Series) -> Crop:
    if region is None:
        return WHOLE
    x, y, width, height = OPTIONS["region"].convert(region)
    if not (width and height and x < series.width and y < series.height):
        raise InputError(
            f"The region holds no pixel of the image, which is {series.width} x {series.height}; "
            "give (x, y, width, height)."
        )
    return slice(y, y + height), slice(x, x + width)

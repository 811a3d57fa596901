"""An image in memory with named axes, and the source that reads its planes."""

import math
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from otsuvulture.errors import InputError
from otsuvulture.io.colour import Pixels, as_numbers, as_samples, flattened
from otsuvulture.io.layout import PixelSize, Plane, Series
from otsuvulture.io.source import WHOLE, Crop, Source
from otsuvulture.preprocess.filters import sample


class Image:
    """An array with named axes, channel names and a scale. ``np.asarray`` gives its pixels.

    Parameters
    ----------
    pixels : array
        Of any real type. It is not copied, and never changed.
    axes : str, default "YX"
        A letter for each axis: ``Y`` and ``X``; ``Z`` depth, ``T`` time, ``C`` channels, ``S`` red,
        green and blue, and ``I`` pages. Any other letter is a series of planes, as ``T`` is.
    channel_names : sequence of str, optional
        One for each channel; by default their numbers from 1.
    spacing : float or sequence of float, optional
        The size of a pixel, or its steps along (Y, X) or (Z, Y, X).
    unit : str, default "unit"
        That of ``spacing``, such as ``"um"``.
    channel_colours : sequence of str, optional
        The colour in which each channel is shown. ``"red"``, ``"green"`` and ``"blue"`` pick it.
    is_document : bool, default False
        Whether its planes are pages, in which ``auto`` takes the ink to be the object.

    Examples
    --------
    >>> import numpy as np, otsuvulture as ov
    >>> pixels = np.zeros((2, 8, 8))
    >>> pixels[1, 2:6, 2:6] = 100
    >>> image = ov.Image(pixels, "CYX", channel_names=["GFP", "DAPI"], spacing=0.5, unit="um")
    >>> image
    Image(C=2, Y=8, X=8, float64, channels GFP, DAPI, 0.5 x 0.5 µm)
    >>> ov.segment(image, channel="DAPI").objects["area"].tolist()
    [4.0]
    """

    nifti_header: bytes | None = None
    """Internal: that of the NIfTI file whose whole planes it holds."""

    def __init__(
        self,
        pixels: ArrayLike,
        axes: str = "YX",
        *,
        channel_names: Iterable[str] = (),
        spacing: float | Iterable[float] | None = None,
        unit: str | None = None,
        channel_colours: Iterable[str] = (),
        is_document: bool = False,
    ) -> None:
        self.pixels: Pixels = as_numbers(pixels)
        self.axes = _checked_axes(axes, self.pixels.shape)
        count = self.sizes.get("C", 1)
        self.channel_names = _checked_names(channel_names, count)
        size = _pixel_size(spacing, unit)
        self.spacing, self.unit = size.steps if size else None, size.unit if size else None
        self.channel_colours, self.is_document = tuple(channel_colours), is_document

    @property
    def shape(self) -> tuple[int, ...]:
        """That of its pixels."""
        return self.pixels.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        """That of its pixels."""
        return self.pixels.dtype

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each axis, by its letter."""
        return sizes_of(self.axes, self.shape)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Pixels:
        return np.array(self.pixels, dtype) if copy else np.asarray(self.pixels, dtype)

    def __repr__(self) -> str:
        facts = [*(f"{axis}={length}" for axis, length in self.sizes.items()), str(self.dtype)]
        if self.channel_names:
            facts.append(f"channels {', '.join(self.channel_names)}")
        if self.spacing:
            facts.append(f"{' x '.join(f'{step:g}' for step in self.spacing)} {self.unit}")
        return f"Image({', '.join(facts)})"


class ArraySource(Source):
    """The planes of an `Image`, which must not change for as long as they are needed."""

    is_in_memory = True

    def __init__(self, image: Image) -> None:
        last = [image.axes.index(axis) for axis in "YXS" if axis in image.axes]
        pixels = np.moveaxis(image.pixels, last, range(-len(last), 0))
        axes = "".join(axis for axis in image.axes if axis not in "YXS")
        sizes, names = image.sizes, image.channel_names
        series = Series(
            sizes["Y"],
            sizes["X"],
            colour="S" in sizes,
            channel_names=names,
            channel_colours=image.channel_colours,
            pixel_size=_pixel_size(image.spacing, image.unit),
        ).along(axes, pixels.shape[: len(axes)])
        if len(names) == 1:  # The axis lets its only channel be picked by name.
            series = series.with_axis("C")
        if sizes.get("Z") == 1:  # It can still be taken as a volume.
            series = series.with_axis("Z")
        super().__init__("The image", (series,), image.is_document)
        self.nifti_header = image.nifti_header
        self._pixels = pixels.reshape(*series.shape, *pixels.shape[len(axes) :])
        self._fingerprint = _fingerprint(pixels)

    def decode(self, plane: Plane) -> Pixels:
        return np.asarray(self._pixels[np.unravel_index(plane.index, self._series[0].shape)])

    def stack(self, planes: Sequence[Plane], crop: Crop = WHOLE) -> Pixels:
        """Give the array itself, where all of it is asked for: a volume's copy may not fit."""
        series = self._series[0]
        is_all = 1 < len(planes) == max(series.shape, default=0) == series.count
        if not is_all or crop != WHOLE or planes[0].colour is not None:
            return super().stack(planes, crop)
        plane = self._pixels.shape[len(series.shape) :]
        tall = flattened(as_samples(self._pixels.reshape(-1, *plane[1:])))
        return tall.reshape(len(planes), *plane[:2], *tall.shape[2:])

    def in_each_channel(self, planes: Sequence[Plane]) -> Iterator[tuple[str, Pixels]]:
        if _fingerprint(self._pixels) != self._fingerprint:
            raise InputError(
                "The image has changed since it was segmented, so its objects cannot be measured; "
                "read 'objects' first, or segment a copy."
            )
        return super().in_each_channel(planes)


def sizes_of(axes: str, shape: Sequence[int]) -> dict[str, int]:
    """Give the length along each letter. Axes of one letter, as unnamed ones are, count as one."""
    lengths = list(zip(axes, shape, strict=True))
    return {axis: math.prod(n for other, n in lengths if other == axis) for axis in axes}


def _fingerprint(pixels: Pixels) -> bytes:
    """Give enough of an array to notice that its memory was reused; a copy would cost more."""
    return sample(pixels).tobytes()


def _checked_axes(axes: str, shape: tuple[int, ...]) -> str:
    if not (isinstance(axes, str) and axes.isalpha() and len(axes) == len(shape)):
        raise InputError(
            f"An array of shape {shape} needs {len(shape)} letters as its axes, not {axes!r}; "
            "name them as in 'TZCYX', with a last 'S' for red, green and blue."
        )
    axes = axes.upper()
    if not {"Y", "X"} <= set(axes) or any(axes.count(axis) > 1 for axis in "YXZTCS"):
        raise InputError(f"The axes '{axes}' must hold Y and X, and none of YXZTCS twice.")
    if "S" in axes and (count := shape[axes.index("S")]) not in (3, 4):
        raise InputError(f"S is red, green, blue and any alpha, not {count} samples; call it C.")
    return axes


def _checked_names(names: Iterable[str], count: int) -> tuple[str, ...]:
    listed = (names,) if isinstance(names, str) else tuple(map(str, names))
    if listed and not (len(listed) == len(set(listed)) == count and all(listed)):
        raise InputError(f"The image has {count} channels; give each a name of its own.")
    return listed or (tuple(str(number + 1) for number in range(count)) if count > 1 else ())


def _pixel_size(spacing: float | Iterable[float] | None, unit: str | None) -> PixelSize | None:
    if spacing is None:
        if unit is not None:
            raise InputError(f"The unit '{unit}' needs a spacing; give both.")
        return None
    steps: list[Any] = list(spacing) if isinstance(spacing, Iterable) else [spacing]
    are_numbers = all(isinstance(step, Real) and 0 < float(step) < math.inf for step in steps)
    if not (are_numbers and 0 < len(steps) <= 3):
        raise InputError(
            f"'spacing' must be one to three positive numbers, not {spacing!r}; give their unit "
            "as unit='um'."
        )
    *z, y, x = map(float, steps * 2 if len(steps) == 1 else steps)
    if (size := PixelSize.create(x, y, unit or "unit", *z)) is None:
        raise InputError(f"'{unit}' is no unit of a spacing; leave both out to measure in pixels.")
    return size

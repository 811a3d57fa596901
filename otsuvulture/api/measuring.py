"""Measuring objects that were found elsewhere."""

from collections.abc import Iterable
from typing import Never

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.components import components
from otsuvulture.errors import InputError, refuse_keywords
from otsuvulture.io.arrays import to_image
from otsuvulture.io.colour import as_numbers
from otsuvulture.io.image import ArraySource
from otsuvulture.pipeline.blocks import blocks_of
from otsuvulture.pipeline.preparation import Preparation
from otsuvulture.pipeline.result import measure_block
from otsuvulture.settings import Settings


def measure(
    labels: ArrayLike,
    image: ArrayLike,
    *,
    channel: int | str | None = None,
    channel_axis: int | None = None,
    spacing: float | Iterable[float] | str | None = None,
    **misspelt: Never,
) -> dict[str, np.ndarray]:
    """Measure anybody's objects on an image, as `Result.objects` does for ours.

    Parameters
    ----------
    labels : (H, W) or (Z, H, W) array
        Whole numbers: 0 for the background, and a number of its own for each object, which need
        not be in one piece. A boolean mask's objects are its connected parts.
    image : array or Image
        One plane or one volume of that size, with any channels. An `Image` brings its scale.
    channel : int or str, optional
        The channel of ``intensity_mean`` and its like; by default the first, or a colour image's
        luma. Every channel also has columns of its own.
    channel_axis, spacing
        As for `segment`.

    Returns
    -------
    dict of str to array
        Columns of equal length, for ``pandas.DataFrame``. ``object`` holds the labels' numbers.

    Examples
    --------
    >>> import numpy as np, otsuvulture as ov
    >>> labels = np.array([[7, 7, 0, 9]])
    >>> objects = ov.measure(labels, np.array([[10, 20, 0, 40]]), spacing="2um")
    >>> objects["object"].tolist(), objects["area"].tolist(), objects["intensity_mean"].tolist()
    ([7, 9], [8.0, 4.0], [15.0, 40.0])
    """
    refuse_keywords(misspelt, measure)
    instances = _checked(labels)
    if channel is None and (channel_axis is not None or "C" in getattr(image, "axes", "")):
        channel = 1
    settings = Settings.create(channel=channel, spacing=spacing, volume=instances.ndim == 3)
    named, picked = to_image(image, settings.channel, channel_axis, settings.volume)
    block, *others = blocks_of(ArraySource(named), picked, settings.volume)
    raster = Preparation(block.read()).calibrated(settings)
    if others or raster.shape != instances.shape:
        raise InputError(
            f"The labels have the shape {instances.shape} but the image has {named.sizes}; give "
            "the one plane or volume that they were made for."
        )
    return measure_block(instances, raster, settings, block)


def _checked(labels: ArrayLike) -> np.ndarray:
    numbers = as_numbers(labels)
    if numbers.ndim not in (2, 3):
        raise InputError(f"The labels have the shape {numbers.shape}; give (H, W) or (Z, H, W).")
    if numbers.dtype == bool:
        return components(np.ascontiguousarray(numbers))[1]
    is_float = numbers.dtype.kind == "f"
    limit = 2**63 if is_float else 2**64
    if not 0 <= numbers.min() <= numbers.max() < limit or (is_float and (numbers % 1).any()):
        raise InputError(
            "The labels must be whole numbers, with 0 for the background and none below it; "
            "for a probability, pass a mask such as labels > 0.5."
        )
    return numbers.astype(np.int64) if is_float else numbers

"""Guessing the axes of a bare array."""

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import InputError
from otsuvulture.io.channels import Channel, find_channel
from otsuvulture.io.colour import Pixels, as_displayed, as_samples, ends_in_alpha, flattened
from otsuvulture.io.image import Image
from otsuvulture.io.layout import sample_names
from otsuvulture.preprocess.channels import COLOURS, is_mixed


def to_image(
    array: ArrayLike, channel: Channel = None, channel_axis: int | None = None, volume: bool = False
) -> tuple[Image, Channel]:
    """Name the axes of a plane or a volume, and give the ``channel`` as that image knows it.

    Without a ``channel_axis``, channels are on a last axis of up to four. A number picks the
    stored values. A colour is picked from what a viewer shows, so transparency applies to it.

    >>> to_image(np.zeros((2, 1, 3)), "2", 0)
    (Image(Y=1, X=3, C=2, float64, channels 1, 2), 2)
    """
    if isinstance(array, Image):
        if channel_axis is not None:
            raise InputError("An Image names its own axes; leave 'channel_axis' out.")
        return array, channel
    shape = volume_shape(array, channel_axis) if volume else None
    if shape:
        array, channel_axis = _laid_flat(array, channel_axis), None if channel_axis is None else -1
    names: tuple[str, ...] = ()
    if channel is None or is_mixed(channel):
        pixels = as_displayed(array if channel_axis is None else _as_colour(array, channel_axis))
        last = "S" * (pixels.ndim == 3)
    else:
        pixels, last = np.atleast_3d(as_samples(array, channel_axis)), "C"
        names = sample_names(count := pixels.shape[2])
        if str(channel).strip().casefold() in COLOURS and ends_in_alpha(pixels):
            pixels = np.dstack([flattened(pixels), pixels[..., -1]])
            channel = 1 if count == 2 else channel
        channel = find_channel(channel, names, "The image") + 1
        names = names if channel_axis is None and count > 1 else ()
    if shape:
        pixels = pixels.reshape(*shape, *pixels.shape[2:])
    return Image(pixels, "Z" * bool(shape) + "YX" + last, channel_names=names), channel


def _as_colour(array: ArrayLike, channel_axis: int) -> Pixels:
    samples = as_samples(array, channel_axis)
    if (count := samples.shape[2]) == 2 or count > 4:
        raise InputError(f"The image has {count} channels; pick one with channel=1 to {count}.")
    return samples


def volume_shape(array: ArrayLike, channel_axis: int | None) -> tuple[int, ...] | None:
    """Give the (Z, Y, X) of a bare array that may be a volume; None for a plane.

    A last axis of three is colour, and so is one of four whose last sample never changes.
    """
    if not isinstance(array, np.ndarray | list | tuple) and not hasattr(array, "shape"):
        return None
    try:
        shape = list(np.shape(array))
    except ValueError as error:
        raise InputError("The planes differ in size, so are no volume.") from error
    if len(shape) == 3 and channel_axis is None:
        is_rgba = shape[2] == 4 and len(np.unique(np.asarray(array)[..., 3])) == 1
        return None if shape[2] == 3 or is_rgba else tuple(shape)
    if len(shape) < 4:
        return None
    axis = -1 if channel_axis is None else channel_axis
    if len(shape) > 4 or axis not in range(-4, 4) or (channel_axis is None and shape[3] > 4):
        raise InputError(
            f"An array of shape {tuple(shape)} is not one volume; pass (Z, Y, X), with a last axis "
            "for colour or a channel_axis from -4 to 3, or name its axes with otsuvulture.Image."
        )
    del shape[axis]
    return tuple(shape)


def _laid_flat(array: ArrayLike, channel_axis: int | None) -> Pixels:
    """Lay a bare volume's planes one below another, with any channels last."""
    voxels = np.asanyarray(array)
    if channel_axis is not None:
        voxels = np.moveaxis(voxels, channel_axis, -1)
    return voxels.reshape(voxels.shape[0] * voxels.shape[1], *voxels.shape[2:])

"""Laying a mask on the grid of its image, where the two files store their axes differently."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.io.colour import Pixels
from otsuvulture.io.formats import Decoder
from otsuvulture.io.formats.nifti import parse_header
from otsuvulture.io.layout import Series
from otsuvulture.io.source import Source

_TOLERANCE = 0.25  # in voxels, at the corners


def aligned(mask: Decoder, image: Source, name: str) -> Decoder:
    """Give a ``mask`` in the order of an ``image``'s axes, and a NIfTI in its orientation too."""
    if len(mask.series) > 1:
        return mask
    if mask.nifti_header and image.nifti_header:
        mask = _reoriented(mask, mask.nifti_header, image.nifti_header, name)
    (series,), order = mask.series, image.series()[0].axes
    if not set(series.axes) <= set(order) & set("TZC"):
        return mask
    axes = sorted(range(len(series.axes)), key=lambda axis: order.index(series.axes[axis]))
    numbers = np.arange(series.count).reshape(series.shape).transpose(axes)
    series = series.along("".join(series.axes[axis] for axis in axes), numbers.shape)
    indices, decode = numbers.ravel().tolist(), mask.decode
    return replace(mask, series=(series,), decode=lambda index: decode(indices[index]))


def _reoriented(mask: Decoder, own: bytes, other: bytes, name: str) -> Decoder:
    """Flip and swap the axes of a NIfTI, if that puts its voxels on those of the other."""
    ours, theirs = _grid(own), _grid(other)
    if ours is None or theirs is None:
        return mask
    (affine, sizes), (target, target_sizes) = ours, theirs
    mapping = np.linalg.solve(target, affine)[:3]  # from the mask's (i, j, k, 1) to the image's
    moves_to = np.abs(mapping[:, :3]).argmax(axis=0)
    signs = np.sign(mapping[moves_to, range(3)])
    # One slice stands for every plane, so its place and direction in depth do not matter.
    count = 2 if sizes[2] == 1 and moves_to[2] == 2 else 3
    if (moves_to == range(3)).all() and (signs[:count] > 0).all():
        return mask
    corners = np.array([*product(*((0, size - 1) for size in sizes))])
    expected = np.where(signs > 0, corners, sizes - 1 - corners)
    found = (corners @ mapping[:, :3].T + mapping[:, 3])[:, moves_to]
    misfit = np.abs(found - expected)[:, :count].max()
    if misfit > _TOLERANCE or (sizes != target_sizes[moves_to])[:count].any():
        raise InputError(
            f"'{name}' is stored in another orientation than its counterpart, and does not cover "
            "the same voxels; resample it onto the other, or give it the other's affine."
        )
    comes_from, (series,) = np.argsort(moves_to), mask.series
    width, height, depth = sizes[comes_from].tolist()
    slices = int(sizes[2])

    @lru_cache(1)
    def volume(number: int) -> Pixels:
        voxels = np.array([mask.decode(number * slices + k) for k in range(slices)])
        voxels = np.flip(voxels, tuple(2 - np.flatnonzero(signs < 0)))
        return voxels.transpose(*(2 - comes_from[::-1]), *range(3, voxels.ndim))

    outer = series.axes.removesuffix("Z")
    turned = Series(height, width, series.colour)
    turned = turned.along(outer + "Z", (*series.shape[: len(outer)], depth))
    return replace(mask, series=(turned,), decode=lambda n: volume(n // depth)[n % depth])


def _grid(block: bytes) -> tuple[Pixels, Pixels] | None:
    """Give a NIfTI's affine and its first three sizes; None if it states no usable position."""
    header = parse_header(block)
    if header["sform_code"] < 1 and header["qform_code"] < 1:
        return None
    header["pixdim"][0] = -1 if header["pixdim"][0] < 0 else 1  # The standard reads 0 as 1.
    try:
        affine = header.get_best_affine()
    except Exception:  # nibabel has its own class for a qform that is no rotation.
        return None
    with np.errstate(all="ignore"):
        is_usable = np.isfinite(affine).all() and 0 < abs(np.linalg.det(affine)) < math.inf
    return (affine, np.array((*header.get_data_shape(), 1, 1)[:3])) if is_usable else None

"""Finding the planes of a stack that show something."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import cv2
import numpy as np

from otsuvulture.errors import Cancel, InputError, stop_if_cancelled
from otsuvulture.io import Raster
from otsuvulture.pipeline import Pipeline
from otsuvulture.preprocess.channels import luma
from otsuvulture.preprocess.signal import Signal, fit_units
from otsuvulture.preprocess.valid import NoPixelsError
from otsuvulture.preprocess.volumes import best_focused_planes
from otsuvulture.settings import Settings

FAIR_SHARE = 0.25
"""A plane has content from this share of the strongest plane's amplitude."""

# Budgets of time. A survey that has found content ends after so many planes, or pixels.
_MIN_PLANES, _MAX_PLANES, _MAX_PIXELS = 6, 32, 100_000_000
_SIDE = 512  # Larger planes are averaged down to about this.
# White noise on n pixels has a lag-1 autocorrelation of about n ** -0.5, far below this.
_MIN_AUTOCORRELATION = 0.2


def survey(
    count: int, read: Callable[[int], Pipeline], settings: Settings, cancel: Cancel | None = None
) -> dict[int, float]:
    """Give the amplitude of the structure in a sample of ``count`` images, by their numbers.

    The sample is spread evenly, and grows for as long as it holds only noise and shading.
    """
    amplitudes: dict[int, float] = {}
    pixels, has_content = 0, False
    # Multiples of the golden ratio fill an interval evenly, and follow no period of the planes.
    for number in (np.arange(count) * (math.sqrt(5) - 1) / 2 % 1).argsort().argsort().tolist():
        stop_if_cancelled(cancel)
        with suppress(InputError):  # An empty or damaged plane is reported in its own turn.
            each = read(number)
            covariance, variance = autocovariance(each.image, each.selected(settings))
            amplitudes[number] = math.sqrt(max(covariance, 0))
            has_content |= covariance > _MIN_AUTOCORRELATION * variance
            pixels += math.prod(each.image.shape)
            del each
        is_spent = len(amplitudes) >= (_MIN_PLANES if pixels > _MAX_PIXELS else _MAX_PLANES)
        if has_content and is_spent:
            break
    return dict(sorted(amplitudes.items()))


def weighted_sample(amplitudes: dict[int, float], count: int) -> dict[int, float]:
    """Pick ``count`` planes evenly among those with content, each with a weight of 1.

    If they are too few, the next strongest follow, with weights that fall with their variance.

    >>> weighted_sample({0: 0.5, 1: 8, 2: 1, 3: 7}, 3)
    {1: 1.0, 2: 0.25, 3: 1.0}
    """
    enough = FAIR_SHARE * max(amplitudes.values(), default=0)
    clear = [number for number, each in amplitudes.items() if each >= enough]
    picked = {clear[(2 * n + 1) * len(clear) // (2 * count)]: 1.0 for n in range(count) if clear}
    for number in sorted(amplitudes.keys() - clear, key=amplitudes.__getitem__, reverse=True):
        if len(picked) < count:
            picked[number] = max((amplitudes[number] / enough) ** 2, 1e-3)
    return dict(sorted(picked.items()))


def autocovariance(image: Raster, valid: np.ndarray | None) -> tuple[float, float]:
    """Give the covariance of neighbouring pixels, and the variance, of a high-passed image.

    White noise adds to the variance alone, and smooth shading to neither.
    """
    grey = luma(image.tall)
    stride = max(1, math.isqrt(grey.size) // (4 * _SIDE))
    values = grey[::stride, ::stride].astype(np.float32)
    inside = np.ones(1, bool) if valid is None else valid.reshape(grey.shape)[::stride, ::stride]
    inside = inside & np.isfinite(values)
    factor = max(1, math.isqrt(values.size) // _SIDE)
    size = [max(1, side // factor) for side in values.shape[::-1]]
    sums, weights = (
        cv2.resize(each, size, interpolation=cv2.INTER_AREA)
        for each in (np.where(inside, values, np.float32(0)), inside.astype(np.float32))
    )
    box = (max(3, min(size) // 4) | 1,) * 2
    background = cv2.blur(sums, box) / cv2.blur(weights, box).clip(1e-6)
    detail = (sums - background * weights).astype(float)
    products = np.vdot(detail[1:], detail[:-1]) + np.vdot(detail[:, 1:], detail[:, :-1])
    total = max(float(weights.sum()), 1)
    return float(products) / 2 / total, float(np.vdot(detail, detail)) / total


def representative_planes(pipeline: Pipeline, settings: Settings) -> Iterator[Pipeline]:
    """Give the planes of a volume that show the most, bright or dark; 2D input is unchanged."""
    image = pipeline.image
    if not image.is_volume:
        yield pipeline
        return
    with suppress(NoPixelsError):
        valid, grey = pipeline.selected(settings), luma(image.tall).reshape(image.shape)
        signals = (Signal(grey, valid, fit_units(grey, valid, dark)) for dark in (False, True))
        for depth in sorted({depth for each in signals for depth in best_focused_planes(each)}):
            yield Pipeline(image.plane(depth), None if valid is None else valid[depth])

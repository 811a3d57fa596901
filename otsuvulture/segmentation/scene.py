"""The first stages of the pipeline: from an image to its levels and their histogram."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import Cancel, InputError
from otsuvulture.images import as_displayed, to_grey
from otsuvulture.otsu import count_pairs
from otsuvulture.prepare import Scale, fit_scale, prepare
from otsuvulture.segmentation.selection import valid_pixels
from otsuvulture.segmentation.settings import Settings


class NoPixelsError(InputError):
    """Every pixel of an image is left out."""

    def __init__(self) -> None:
        super().__init__(
            "Every pixel is NaN, infinite, ignored or outside the region, so nothing is left to "
            "threshold; check the image and those settings."
        )


@dataclass(frozen=True, eq=False)
class Scene:
    """An image as the search sees it."""

    levels: np.ndarray
    valid: np.ndarray | None
    """The pixels that take part; None where all do."""
    scale: Scale
    histogram: np.ndarray


def build_scene(
    image: ArrayLike,
    settings: Settings,
    *,
    roi: ArrayLike | None = None,
    scale: Scale | None = None,
    cancel: Cancel | None = None,
) -> Scene:
    """Prepare an image and count its histogram, on its own scale unless one is given."""
    values, valid = _selected(image, settings, roi)
    if settings.recipe.is_plain:
        scale = scale or fit_scale(values, valid)
        levels = scale.to_levels(values)
    else:
        prepared = prepare(values, valid, settings.recipe, cancel)
        scale = scale or prepared.scale
        levels = prepared.to_levels(scale)
    return Scene(levels, valid, scale, count_pairs(levels, settings.window, valid))


def own_scale(image: ArrayLike, settings: Settings, *, roi: ArrayLike | None = None) -> Scale:
    """Give the scale that ``build_scene`` would choose."""
    values, valid = _selected(image, settings, roi)
    if settings.recipe.is_plain:
        return fit_scale(values, valid)
    return prepare(values, valid, settings.recipe).scale


def _selected(
    image: ArrayLike, settings: Settings, roi: ArrayLike | None
) -> tuple[np.ndarray, np.ndarray | None]:
    pixels = as_displayed(image)
    valid = valid_pixels(pixels, settings, roi)
    if valid is not None and not valid.any():
        raise NoPixelsError
    return to_grey(pixels), valid

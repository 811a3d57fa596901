"""From the classes' mask to the objects: fill holes > split > keep by size and border."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from otsuvulture.components import components
from otsuvulture.errors import InputError
from otsuvulture.io import Raster
from otsuvulture.postprocess.cleanup import select_objects, without_holes, without_specks
from otsuvulture.postprocess.distance import typical_pixels, typical_radius
from otsuvulture.settings import Settings
from otsuvulture.settings.measures import in_pixels


class Objects(NamedTuple):
    """A finished mask."""

    mask: np.ndarray
    instances: np.ndarray | None = None
    """The split objects; None where they are the mask's connected components."""
    specks: float = 0
    """The share of the mask that was dropped as small beside its typical object."""
    least: float = 0
    """The minimum size, in pixels."""


def find_objects(
    mask: np.ndarray,
    valid: np.ndarray | None,
    region: np.ndarray | None,
    image: Raster,
    grey: Callable[[], np.ndarray],
    settings: Settings,
    borders: np.ndarray | None = None,
) -> Objects:
    """Clean up, and perhaps overwrite, a calibrated image's mask. ``grey`` gives its channel.

    ``borders`` are a classifier's, and split objects in place of dark seams.
    """
    if settings.fill_holes:
        mask[:] = without_holes(mask, valid)
    radius = cache(partial(typical_radius, mask))

    def typical() -> float:
        # A mask that is nearly full has no background to measure a radius by.
        return min(typical_pixels(radius(), image.spacing), int(np.count_nonzero(mask)))

    least = in_pixels(settings.min_size, image, typical)
    most = math.inf if settings.max_size is None else in_pixels(settings.max_size, image, typical)
    is_relative = str(settings.min_size).endswith("%")
    if least > most and not is_relative and not str(settings.max_size).endswith("%"):
        raise InputError("The minimum size is above the maximum size; change one of them.")
    kept = without_specks(mask, least)
    specks = 0.0
    if is_relative and (before := int(np.count_nonzero(mask))):
        specks = 1 - int(np.count_nonzero(kept)) / before
    if settings.split:
        from otsuvulture.postprocess.splitting import split_objects

        instances = split_objects(
            kept, grey(), settings.foreground == "dark", radius(), image.spacing, borders
        )
    elif most < math.inf or settings.clear_border:
        instances = components(kept)[1]
    else:
        return Objects(kept, None, specks, least)
    select_objects(instances, least, most, settings.clear_border, region)
    return Objects(instances > 0, instances if settings.split else None, specks, least)

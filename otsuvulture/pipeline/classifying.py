"""What a classifier is given, and how its probability is cut."""

from dataclasses import replace

import numpy as np

from otsuvulture.classifier import COLOUR, GREY
from otsuvulture.classifier.planes import describe
from otsuvulture.errors import InputError
from otsuvulture.io import Raster
from otsuvulture.io.layout import sample_names
from otsuvulture.preprocess.channels import named_channel
from otsuvulture.threshold import LEVELS, Report

_EVEN = 127  # The greatest level whose probability is below a half.
_LOWEST, _HIGHEST = 63, 191


def classifier_input(image: Raster, channel: str, wanted: tuple[str, ...]) -> np.ndarray:
    """Give the pixels for a classifier of the ``wanted`` channels. ``channel`` is yet to be taken.

    An image's own channels are matched by name, or by their order where either side has none.
    """
    if wanted in (GREY, COLOUR):
        return named_channel(image.tall, channel).reshape(image.shape) if channel else image.pixels
    own = dict(image.channels)
    if own.keys() == set(wanted):
        return np.stack([own[name] for name in wanted], axis=-1)
    if len(own) == len(wanted) and any(_are_unnamed(tuple(each)) for each in (own, wanted)):
        return np.stack(list(own.values()), axis=-1)
    raise InputError(
        f"The classifier needs {describe(wanted)}, but the image has "
        f"{describe(tuple(own) or GREY)}; tune again on images like this one."
    )


def near_even_odds(report: Report) -> Report:
    """Keep two classes' thresholds between probabilities of a quarter and three quarters.

    Otsu's criterion splits any histogram, even that of an image with one class alone. Such an
    image is cut at a half, so its mask is empty, or full.
    """
    pixels = report.histogram.sum(axis=1)
    if report.is_local or len(report.chosen.pairs) > 1:
        return report
    if report.chosen.pairs and pixels[: _EVEN + 1].any() and pixels[_EVEN + 1 :].any():
        s, t = report.chosen.pairs[0]
        s, t = max(s, _LOWEST), max(t, _LOWEST)
        s = _HIGHEST if min(s, t) > _HIGHEST else s
    else:
        s, t = _EVEN, LEVELS - 1
    if (pairs := ((s, t),)) == report.chosen.pairs:
        return report
    moved = replace(report.chosen, pairs=pairs, thresholds=report.scale.pairs_to_units(pairs))
    return replace(report, chosen=moved, unscaled=report.chosen)


def _are_unnamed(names: tuple[str, ...]) -> bool:
    return names in (sample_names(len(names)), tuple(str(n + 1) for n in range(len(names))))

"""The classic methods as thresholders."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from time import perf_counter

import cv2
import numpy as np

from otsuvulture.errors import Cancel
from otsuvulture.preprocess import Scale
from otsuvulture.strips import map_strips, widened
from otsuvulture.threshold.classic.clustering import multi_otsu
from otsuvulture.threshold.classic.method import GlobalMethod, LocalMethod, NoThresholdError
from otsuvulture.threshold.classic.splits import LEVEL, class_means, nearest
from otsuvulture.threshold.criterion import LEVELS, Criterion
from otsuvulture.threshold.histogram import is_uniform
from otsuvulture.threshold.preprocessed import Preprocessed
from otsuvulture.threshold.report import Report, Solution
from otsuvulture.threshold.thresholders import Thresholder, scored

# OpenCV adds 8-bit pixels' squares up in int32, which holds 255² times the square of this.
_MAX_INT32_WINDOW = 181
# Mid-grey, so that the negative of a page, whose ink is darker than that, is left as it is.
_MIN_OBJECT_LEVEL = 128
# The standard deviation to which the background may be stretched: about a fifth of what Sauvola's
# default asks of an object, so that an empty frame stays empty.
_MAX_BACKGROUND_DEVIATION = 8
_ROUNDING_VARIANCE = 1 / 12


def global_thresholds(
    method: GlobalMethod, counts: np.ndarray, classes: int = 2
) -> tuple[int, ...]:
    """Apply a method to the counts of 256 levels, of which two or more are filled."""
    counts, filled = counts.astype(float), np.flatnonzero(counts)
    if method.several and classes > 2:
        return method.several(counts, classes)
    try:
        level = method.threshold(counts)
    except NoThresholdError as error:
        if len(filled) > 2:
            raise NoThresholdError(
                f"{method.title} finds no threshold: {error}; choose another method, such as otsu."
            ) from None
        level = -1
    # An image of two levels has only one split, which many methods' conditions miss.
    is_missed = len(filled) == 2 and not filled[0] <= level < filled[1]
    return (int(filled[0]) if is_missed else level,)


@dataclass(frozen=True)
class Global(Thresholder):
    """Thresholds for the pixel alone, each paired with a ``t`` that no mean exceeds."""

    method: GlobalMethod
    classes: int

    def choose(
        self, histogram: np.ndarray, scale: Scale, exact: Solution | None, cancel: Cancel | None
    ) -> Report:
        if is_uniform(histogram):
            return Report(histogram, scale, Solution(), exact)
        criterion, started = Criterion(histogram), perf_counter()
        levels = global_thresholds(self.method, histogram.sum(axis=1), self.classes)
        pairs = tuple((level, LEVELS - 1) for level in levels)
        return Report(histogram, scale, scored(pairs, criterion, scale, started), exact)


@dataclass(frozen=True)
class Local(Thresholder):
    """A threshold for each pixel, plane by plane. It sees bright objects as a negative."""

    method: LocalMethod
    parameters: Mapping[str, float]
    dark: bool

    def choose(
        self, histogram: np.ndarray, scale: Scale, exact: Solution | None, cancel: Cancel | None
    ) -> Report:
        return Report(histogram, scale, Solution(), exact, is_local=not is_uniform(histogram))

    def label(self, image: Preprocessed, report: Report) -> np.ndarray:
        constants = self.method.resolve(self.parameters)
        radius = int(constants.pop("radius"))
        labels = np.empty(image.levels.shape, np.uint8)
        table = None if self.dark != image.scale.is_reversed else _negative(image.histogram)

        def label(plane: tuple[int, ...], rows: slice) -> None:
            wide, own = widened(rows, radius)
            levels = image.levels[plane][wide]
            valid = None if image.valid is None else image.valid[plane][wide]
            page = levels if table is None else cv2.LUT(levels, table)
            mean, deviation = _local_statistics(page, valid, 2 * radius + 1, own)
            threshold = self.method.threshold(mean, deviation, **constants)
            # A flat area ties with its own mean. It is background, unless it is as dark as can be.
            is_bright = ((page[own] < threshold) | (page[own] == 0)) != self.dark
            labels[plane][rows] = is_bright if valid is None else is_bright & valid[own]

        for plane in np.ndindex(labels.shape[:-2]):
            map_strips(partial(label, plane), labels.shape[-2:], min_rows=2 * radius)
        return labels


def _negative(histogram: np.ndarray) -> np.ndarray:
    """Give the look-up table that turns high objects into ink, brightening a dim image first.

    Ink has to be darker than its paper by a share of the paper's level. In the plain negative of
    an image that uses a tenth of the range, nothing is.
    """
    counts = histogram.sum(axis=1).astype(float)
    (split,) = multi_otsu(counts, 2)
    background, objects = class_means(counts)[:, split]
    spread = np.sqrt(class_means(counts, (LEVEL - background) ** 2)[0, split] + _ROUNDING_VARIANCE)
    gain = max(1, min(_MIN_OBJECT_LEVEL / max(objects, 1), _MAX_BACKGROUND_DEVIATION / spread))
    return np.asarray((LEVELS - 1 - nearest(LEVEL * gain)).clip(0), np.uint8)


def _local_statistics(
    page: np.ndarray, valid: np.ndarray | None, window: int, rows: slice
) -> tuple[np.ndarray, np.ndarray]:
    """Give the mean and the standard deviation of the valid pixels around those of some rows."""

    def total(terms: np.ndarray, squared: bool = False) -> np.ndarray:
        add = cv2.sqrBoxFilter if squared else cv2.boxFilter
        terms = terms.astype(float) if squared and window > _MAX_INT32_WINDOW else terms
        return np.asarray(add(terms, cv2.CV_64F, (window, window), normalize=False)[rows])

    count = window**2 if valid is None else total(valid.view(np.uint8)).clip(1)
    page = page if valid is None else page * valid
    mean, variance = total(page), total(page, squared=True)
    mean /= count
    variance /= count
    variance -= mean * mean
    return mean, np.sqrt(variance.clip(0, out=variance), out=variance)

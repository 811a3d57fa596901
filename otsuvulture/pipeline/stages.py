"""One image from its pixels to its objects: prepare > threshold > label > objects."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from weakref import proxy

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import Cancel, Progress, stop_if_cancelled
from otsuvulture.io import Raster
from otsuvulture.pipeline.objects import find_objects
from otsuvulture.pipeline.pool import Pool, thresholder_for
from otsuvulture.pipeline.preparation import Preparation
from otsuvulture.pipeline.result import Result
from otsuvulture.postprocess.classes import mask_and_labels
from otsuvulture.preprocess import Findings
from otsuvulture.preprocess.valid import NoPixelsError
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import AUTO
from otsuvulture.threshold import Preprocessed, Report


class Pipeline(Preparation):
    """Segments one image, at its own thresholds or at those of a pool's ``report``."""

    def __init__(self, image: Raster, roi: ArrayLike | None = None) -> None:
        super().__init__(image, roi)
        # A weak reference, or each image's memory would wait for the garbage collector.
        itself = proxy(self)
        self._alone = Pool(lambda: [itself])

    def preprocessed(
        self, settings: Settings, cancel: Cancel | None = None, report: Report | None = None
    ) -> Preprocessed:
        """Give the image as a thresholder sees it."""
        histogram, scale = (
            (report.histogram, report.scale) if report else self._alone.histogram(settings, cancel)
        )
        levels, valid = self.levels(settings, scale, cancel), self.valid(settings)
        made, window = self.estimate(settings, cancel), self.window(settings)
        grey = self.lazy_grey(settings)

        def values() -> Callable[[slice], np.ndarray]:
            return partial(made.values, grey(), valid)

        self.latest.forget("grey")  # Its memory is better spent on the mask.
        return self.latest.get(
            "preprocessed",
            (made, scale, window, id(histogram)),
            lambda: Preprocessed(levels, valid, window, scale, histogram, values),
        )

    def report(
        self, settings: Settings, cancel: Cancel | None = None, progress: Progress | None = None
    ) -> Report:
        """Choose this image's own thresholds."""
        assert settings.preset != AUTO, "selection makes the choice first"
        return self._alone.report(settings, cancel, progress)

    def run(
        self,
        settings: Settings,
        report: Report | None = None,
        *,
        cancel: Cancel | None = None,
        progress: Progress | None = None,
    ) -> Result:
        """Segment the image."""
        report = report or self.report(settings, cancel, progress)
        stop_if_cancelled(cancel)
        original = self.calibrated(settings)
        try:
            image = self.preprocessed(settings, cancel, report)
        except NoPixelsError:  # Of this plane alone, or the pool would have raised it.
            return Result.empty(original, settings, report, Findings())
        findings = self.estimate(settings, cancel).findings
        if report.is_uniform:
            return Result.empty(original, settings, report, findings)
        labels = thresholder_for(settings).label(image, report)
        mask, get_labels = mask_and_labels(
            labels, settings.classes, settings.object_classes, image.valid
        )
        stop_if_cancelled(cancel)
        grey, region = self.lazy_grey(settings), self.region(settings)
        has_borders = settings.classifier and settings.classifier.has_borders
        borders = self.probabilities(settings, cancel)[1] if has_borders else None
        objects = find_objects(mask, image.valid, region, original, grey, settings, borders)
        return Result(
            objects.mask,
            get_labels,
            settings,
            report,
            replace(findings, specks=objects.specks),
            original,
            objects.instances,
            region,
            image.valid,
            objects.least,
        )

"""From the pixels of one or more images to one histogram and its thresholds."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce

import numpy as np

from otsuvulture.errors import Cancel, Progress, stop_if_cancelled
from otsuvulture.pipeline.cache import Latest, stage
from otsuvulture.pipeline.parameters import HistogramParameters, SearchParameters
from otsuvulture.pipeline.preparation import Preparation
from otsuvulture.preprocess import RankScale, Scale
from otsuvulture.preprocess.valid import NoPixelsError
from otsuvulture.settings import EXHAUSTIVE, Settings
from otsuvulture.threshold import Report, Solution
from otsuvulture.threshold.classic import GlobalMethod, LocalMethod
from otsuvulture.threshold.factor import with_factor
from otsuvulture.threshold.histogram import is_uniform, occupied_levels
from otsuvulture.threshold.thresholders import (
    Exhaustive,
    SwarmSearch,
    Thresholder,
    Typed,
    find_optimum,
)


def thresholder_for(settings: Settings | SearchParameters, *, record: bool = False) -> Thresholder:
    """Give what chooses the thresholds; a swarm may ``record`` its every step."""
    if settings.thresholds:
        return Typed(settings.thresholds, is_clipped=settings.has_tone)
    if settings.method == EXHAUSTIVE:
        return Exhaustive(settings.classes)
    if classic := settings.classic_method:
        from otsuvulture.threshold.classic.thresholders import Global, Local

        if isinstance(classic, GlobalMethod):
            return Global(classic, settings.classes)
        assert isinstance(classic, LocalMethod)
        return Local(classic, dict(settings.parameters), dark=settings.foreground == "dark")
    names = ("method", "population", "iterations", "evaluations", "stagnation", "seed")
    keywords = {name: getattr(settings, name) for name in names}
    keywords |= {"parameters": dict(settings.parameters), "record": record}
    return SwarmSearch(settings.classes, keywords)


class Pool:
    """Images that share one histogram, and so their thresholds. It holds one image at a time."""

    def __init__(self, images: Callable[[], Iterable[Preparation]]) -> None:
        self._images, self.latest = images, Latest()

    @stage(HistogramParameters)
    def histogram(
        self, settings: HistogramParameters, cancel: Cancel | None
    ) -> tuple[np.ndarray, Scale]:
        """Count the images' pixels on the scale that covers them all."""

        def images() -> Iterator[Preparation]:
            for image in self._images():
                stop_if_cancelled(cancel)
                with suppress(NoPixelsError):
                    image.selected(settings)
                    yield image

        def count(scale: Scale) -> tuple[np.ndarray, Scale]:
            return reduce(np.add, (each.count(settings, scale, cancel) for each in images())), scale

        if not (scales := [image.estimate(settings, cancel).scale for image in images()]):
            raise NoPixelsError
        histogram, scale = count(reduce(Scale.merge, scales))
        occupied = occupied_levels(histogram)
        if (
            not (settings.is_preprocessed or settings.classifier)
            and 1 < occupied < settings.classes
        ):
            distinct = reduce(np.union1d, (image.distinct_values(settings) for image in images()))
            if len(distinct) > occupied:
                return count(replace(RankScale.of(distinct), quantity=scale.quantity))
        return histogram, scale

    @stage(HistogramParameters)
    def optimum(
        self, settings: HistogramParameters, cancel: Cancel | None, progress: Progress | None
    ) -> Solution:
        """Search the histogram exhaustively."""
        histogram, scale = self.histogram(settings, cancel)
        return find_optimum(histogram, scale, settings.classes, cancel, progress)

    @stage(SearchParameters)
    def _search(
        self, settings: SearchParameters, cancel: Cancel | None, progress: Progress | None
    ) -> Report:
        histogram, scale = self.histogram(settings, cancel)
        is_checked = settings.classes == 2 or settings.check or settings.method == EXHAUSTIVE
        is_known = is_checked or is_uniform(histogram)
        exact = self.optimum(settings, cancel, progress) if is_known else None
        return thresholder_for(settings).choose(histogram, scale, exact, cancel)

    def report(
        self, settings: Settings, cancel: Cancel | None = None, progress: Progress | None = None
    ) -> Report:
        """Choose the thresholds, and apply their factor. Typed ones are final."""
        report = self._search(settings, cancel, progress)
        if settings.classifier and not settings.thresholds:
            from otsuvulture.pipeline.classifying import near_even_odds

            report = near_even_odds(report)
        if settings.thresholds or settings.threshold_factor == 1:
            return report
        return with_factor(report, settings.threshold_factor, settings.foreground == "dark")

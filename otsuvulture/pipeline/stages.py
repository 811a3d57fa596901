"""The stages in order: channel > estimate > preprocess > threshold > label > objects.

What a plain run does not need is imported where it is used, which keeps start-up short.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from typing import TYPE_CHECKING
from weakref import proxy

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import Cancel, Progress, stop_if_cancelled
from otsuvulture.io import Image, ImageFile, read_mask
from otsuvulture.pipeline.blocks import Block
from otsuvulture.pipeline.cache import forget, stage
from otsuvulture.pipeline.objects import find_objects
from otsuvulture.pipeline.result import Result
from otsuvulture.postprocess.classes import mask_and_labels
from otsuvulture.preprocess import Estimate, Findings, RankScale, Scale
from otsuvulture.preprocess.channels import COLOURS, formula, grey_for_objects, luma, named_channel
from otsuvulture.preprocess.valid import NoPixelsError, region_pixels, valid_pixels
from otsuvulture.preprocess.value_range import fit_scale
from otsuvulture.settings import EXHAUSTIVE, Settings
from otsuvulture.settings.definition import in_groups
from otsuvulture.settings.measures import pixel_size
from otsuvulture.settings.presets import AUTO
from otsuvulture.threshold import Preprocessed, Report, Solution, count_pairs
from otsuvulture.threshold.classic import GlobalMethod, LocalMethod
from otsuvulture.threshold.factor import with_factor
from otsuvulture.threshold.histogram import Window, box_window, is_uniform, occupied_levels
from otsuvulture.threshold.thresholders import (
    Exhaustive,
    SwarmSearch,
    Thresholder,
    Typed,
    find_optimum,
)

if TYPE_CHECKING:
    from otsuvulture.preprocess.preprocessing import Measurements

# What each stage reads, itself or through those before it.
_REGION = ("region", "roi", "max_pixels")
_SELECTED = (*_REGION, "ignore")
_GREY = ("channel", "foreground", "any_colour", "is_preprocessed")
_VALID = (*_SELECTED, *_GREY, "has_tone")
_ESTIMATE = (*_VALID, *in_groups("prepare"), "spacing")
_HISTOGRAM = (*_ESTIMATE, "window", "classes")
_REPORT = (*_HISTOGRAM, "method", "thresholds", *in_groups("search"))


def thresholder_for(settings: Settings, *, record: bool = False) -> Thresholder:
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


def read_region(settings: Settings, image: ImageFile | None = None) -> np.ndarray | None:
    """Read the region mask that the settings name, if any, in an ``image``'s orientation."""
    return (
        None
        if settings.roi is None
        else read_mask(settings.roi, image, max_pixels=settings.max_pixels)
    )


class Pool:
    """Planes that share one histogram, and so their thresholds. It holds one plane at a time."""

    def __init__(self, planes: Callable[[], Iterable["Pipeline"]]) -> None:
        self._planes = planes

    @stage(*_HISTOGRAM)
    def histogram(self, settings: Settings, cancel: Cancel | None) -> tuple[np.ndarray, Scale]:
        """Count the planes' pixels on the scale that covers them all."""
        assert settings.preset != AUTO, "selection makes the choice first"

        def planes() -> Iterator[Pipeline]:
            for plane in self._planes():
                stop_if_cancelled(cancel)
                with suppress(NoPixelsError):
                    plane.selected(settings)
                    yield plane

        def count(scale: Scale) -> tuple[np.ndarray, Scale]:
            return reduce(np.add, (p.count(settings, scale, cancel) for p in planes())), scale

        if not (scales := [plane.estimate(settings, cancel).scale for plane in planes()]):
            raise NoPixelsError
        histogram, scale = count(reduce(Scale.merge, scales))
        occupied = occupied_levels(histogram)
        if not settings.is_preprocessed and 1 < occupied < settings.classes:
            distinct = reduce(np.union1d, (plane.distinct_values(settings) for plane in planes()))
            if len(distinct) > occupied:
                return count(replace(RankScale.of(distinct), quantity=scale.quantity))
        return histogram, scale

    @stage(*_HISTOGRAM)
    def optimum(
        self, settings: Settings, cancel: Cancel | None, progress: Progress | None
    ) -> Solution:
        """Search the histogram exhaustively."""
        histogram, scale = self.histogram(settings, cancel)
        return find_optimum(histogram, scale, settings.classes, cancel, progress)

    @stage(*_REPORT)
    def report(
        self, settings: Settings, cancel: Cancel | None, progress: Progress | None
    ) -> Report:
        """Choose the thresholds as the settings say."""
        histogram, scale = self.histogram(settings, cancel)
        is_checked = settings.classes == 2 or settings.check or settings.method == EXHAUSTIVE
        is_known = is_checked or is_uniform(histogram)
        exact = self.optimum(settings, cancel, progress) if is_known else None
        return thresholder_for(settings).choose(histogram, scale, exact, cancel)


class Pipeline:
    """One image under any settings: a run redoes only the stages that a change affects.

    A ``roi`` array stands in for the file that the settings name. Use it from one thread at a time.
    """

    def __init__(
        self, image: Image, roi: ArrayLike | None = None, pool: Pool | None = None
    ) -> None:
        self.image, self._roi = image, roi
        # A weak reference, or each image's memory would wait for the garbage collector.
        alone = proxy(self)
        self._pool = pool or Pool(lambda: [alone])
        self._levels: tuple[Estimate, Scale, np.ndarray] | None = None

    @stage(*_SELECTED)
    def selected(self, settings: Settings) -> np.ndarray | None:
        """Mark the pixels that the settings let take part; None where all do."""
        region = self._region(settings)
        return valid_pixels(self.image.pixels, self.image.shape, settings.ignore, region)

    @stage(*_REGION)
    def _region(self, settings: Settings) -> np.ndarray | None:
        """Mark the pixels inside the rectangle and the region mask, whatever their values."""
        roi = read_region(settings) if self._roi is None else self._roi
        return region_pixels(self.image.shape, settings.region, roi)

    def _channel(self, settings: Settings) -> str:
        """Name the channel that is still to be taken; reading may have picked it already."""
        name = (settings.channel or "").strip().casefold()
        return "" if not self.image.is_colour and name == self.image.channel.casefold() else name

    def calibrated(self, settings: Settings) -> Image:
        """Give the image with the pixel size that holds."""
        return replace(self.image, pixel_size=pixel_size(settings.spacing, self.image.pixel_size))

    def _window(self, settings: Settings) -> Window:
        if not self.image.is_volume:
            return settings.window
        return box_window(settings.window, self.calibrated(settings).spacing)

    def telling_planes(self, settings: Settings) -> Iterator["Pipeline"]:
        """Give a plane itself, or those of a volume that show the most, bright or dark."""
        from otsuvulture.preprocess.signal import Signal, fit_units
        from otsuvulture.preprocess.volumes import best_focused_planes

        if not self.image.is_volume:
            yield self
            return
        with suppress(NoPixelsError):
            valid, grey = self.selected(settings), luma(self.image.tall).reshape(self.image.shape)
            signals = (Signal(grey, valid, fit_units(grey, valid, dark)) for dark in (False, True))
            for depth in sorted({depth for each in signals for depth in best_focused_planes(each)}):
                yield Pipeline(self.image.plane(depth), None if valid is None else valid[depth])

    @stage(*_GREY)
    def grey(self, settings: Settings) -> np.ndarray:
        """Give the one channel that is thresholded."""
        return _grey(self.image, self._channel(settings), settings)

    @stage(*_VALID)
    def valid(self, settings: Settings) -> np.ndarray | None:
        """Mark the pixels that take part. With a tone, a fill round the field does not."""
        selected = self.selected(settings)
        if not settings.has_tone:
            return selected
        from otsuvulture.preprocess.padding import detect_padding

        if (fill := detect_padding(self.grey(settings), selected)) is None:
            return selected
        field = ~fill if selected is None else selected & ~fill
        return field if field.any() else selected

    @stage(*_VALID, "object_size")
    def measurements(self, settings: Settings) -> "Measurements":
        """Measure the noise and the typical object."""
        from otsuvulture.preprocess.preprocessing import measure

        source = self.image.pixels if formula(self._channel(settings)) else None
        return measure(self.grey(settings), self.valid(settings), settings.preprocessing, source)

    @stage(*_ESTIMATE)
    def estimate(self, settings: Settings, cancel: Cancel | None) -> Estimate:
        """Work out how the image becomes levels."""
        grey, valid = self.grey(settings), self.valid(settings)
        if not settings.is_preprocessed:
            return Estimate(replace(fit_scale(grey, valid), quantity=self._quantity(settings)))
        from otsuvulture.preprocess.preprocessing import estimate

        spacing = self.calibrated(settings).spacing
        made = estimate(
            grey,
            valid,
            settings.preprocessing,
            self.measurements(settings),
            self.image.pixels,
            spacing[0] / min(spacing[-2:]),
            cancel,
        )
        return replace(made, scale=replace(made.scale, quantity=self._quantity(settings)))

    def _quantity(self, settings: Settings) -> str:
        """Name what the thresholds are measured in."""
        if settings.flatten != "off":
            is_evened = settings.tone == "even" or settings.flatten == "divide"
            return f"difference from background{', evened' * is_evened}"
        channel = self._channel(settings)
        if settings.is_preprocessed:
            return f"prepared {channel if formula(channel) else 'value'}"
        return (channel or "luma") if self.image.is_colour else Scale.quantity

    def levels(self, settings: Settings, scale: Scale, cancel: Cancel | None) -> np.ndarray:
        """Preprocess the image, and map it to uint8."""
        measured = self.estimate(settings, cancel)
        if self._levels is None or self._levels[:2] != (measured, scale):
            levels = measured.levels(self.grey(settings), self.valid(settings), scale)
            self._levels = measured, scale, levels
        return self._levels[2]

    def count(self, settings: Settings, scale: Scale, cancel: Cancel | None) -> np.ndarray:
        """Give this image's own 2D histogram."""
        return count_pairs(
            self.levels(settings, scale, cancel), self._window(settings), self.valid(settings)
        )

    def distinct_values(self, settings: Settings) -> np.ndarray:
        """List the values of the valid pixels."""
        grey, valid = self.grey(settings), self.valid(settings)
        return np.unique(grey if valid is None else grey[valid])

    @stage(*_HISTOGRAM)
    def preprocessed(self, settings: Settings, cancel: Cancel | None = None) -> Preprocessed:
        """Give the image as a thresholder sees it."""
        (histogram, scale), valid = self._pool.histogram(settings, cancel), self.valid(settings)
        levels, measured = self.levels(settings, scale, cancel), self.estimate(settings, cancel)
        grey = partial(_grey, self.image, self._channel(settings), settings)

        def values() -> Callable[[slice], np.ndarray]:
            return partial(measured.values, grey(), valid)

        forget(self, "grey")  # Its memory is better spent on the mask.
        return Preprocessed(levels, valid, self._window(settings), scale, histogram, values)

    def report(
        self, settings: Settings, cancel: Cancel | None = None, progress: Progress | None = None
    ) -> Report:
        """Choose the thresholds, and apply their factor. Typed ones are final."""
        report = self._pool.report(settings, cancel, progress)
        if settings.thresholds or settings.threshold_factor == 1:
            return report
        return with_factor(report, settings.threshold_factor, settings.foreground == "dark")

    def run(
        self, settings: Settings, *, cancel: Cancel | None = None, progress: Progress | None = None
    ) -> Result:
        """Segment the image."""
        report = self.report(settings, cancel, progress)
        stop_if_cancelled(cancel)
        original = self.calibrated(settings)
        try:
            image = self.preprocessed(settings, cancel)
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
        grey = partial(_grey, self.image, self._channel(settings), settings)
        region = self._region(settings)
        objects = find_objects(mask, image.valid, region, original, grey, settings)
        findings = replace(findings, specks=objects.specks)
        return Result(
            objects.mask,
            get_labels,
            settings,
            report,
            findings,
            original,
            objects.instances,
            region,
            _least=objects.least,
        )


def pools_by_channel(
    blocks: Sequence[Block], read: Callable[[Block], Image], roi: ArrayLike | None = None
) -> dict[str, Pool]:
    """Pool a stack's planes or volumes, never across channels."""

    def of(channel: str) -> Iterator[Pipeline]:
        return (Pipeline(read(block), roi) for block in blocks if block.channel == channel)

    return {block.channel: Pool(partial(of, block.channel)) for block in blocks if len(blocks) > 1}


def _grey(image: Image, channel: str, settings: Settings) -> np.ndarray:
    pixels, steps = image.tall, settings.preprocessing
    if channel in COLOURS or formula(channel):
        grey = named_channel(pixels, channel)
    elif steps.is_plain:
        grey = luma(pixels)
    else:
        grey = grey_for_objects(pixels, steps.dark, steps.any_colour)
    return grey.reshape(image.shape)

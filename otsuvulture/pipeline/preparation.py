"""The stages from an image to its levels: region > channel > padding > estimate > levels.

What a plain run does not need is imported where it is used, which keeps start-up short.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import Cancel
from otsuvulture.io import Raster, Source, read_mask
from otsuvulture.pipeline.cache import Latest, stage
from otsuvulture.pipeline.parameters import (
    EstimateParameters,
    GreyParameters,
    HistogramParameters,
    MeasurementParameters,
    ProbabilityParameters,
    RegionParameters,
    RoiParameters,
    SelectionParameters,
    ValidParameters,
)
from otsuvulture.preprocess import Estimate, Preprocessing, Scale
from otsuvulture.preprocess.channels import COLOURS, formula, grey_for_objects, luma, named_channel
from otsuvulture.preprocess.valid import region_pixels, valid_pixels
from otsuvulture.preprocess.value_range import fit_scale
from otsuvulture.settings import Settings
from otsuvulture.settings.measures import pixel_size
from otsuvulture.threshold import count_pairs
from otsuvulture.threshold.histogram import Window, box_window

if TYPE_CHECKING:
    from otsuvulture.classifier import Features
    from otsuvulture.preprocess.preprocessing import Measurements

_KEPT = 3 * 4_200_000  # Pixels times channels, whose features take about half a gigabyte.


class Preparation:
    """One image under any settings: a call redoes only the stages that a change affects.

    A ``roi`` array stands in for the file that the settings name. Use it from one thread at a time.
    """

    def __init__(self, image: Raster, roi: ArrayLike | None = None) -> None:
        self.image, self._roi, self.latest = image, roi, Latest()
        self.keeps_features = False
        """Whether one classifier after another is expected, so that memory buys time."""

    @stage(RegionParameters)
    def region(self, settings: RegionParameters) -> np.ndarray | None:
        """Mark the pixels inside the rectangle and the region mask, whatever their values."""
        roi = read_roi(settings) if self._roi is None else self._roi
        return region_pixels(self.image.shape, settings.region, roi)

    @stage(SelectionParameters)
    def selected(self, settings: SelectionParameters) -> np.ndarray | None:
        """Mark the pixels that the settings let take part; None where all do."""
        region = self.region(settings)
        return valid_pixels(self.image.pixels, self.image.shape, settings.ignore, region)

    def features(
        self,
        settings: ProbabilityParameters | Settings,
        channels: tuple[str, ...],
        keep: bool = False,
    ) -> "Features":
        """Give what a classifier of some ``channels`` sees."""
        from otsuvulture.classifier import Features
        from otsuvulture.pipeline.classifying import classifier_input

        pixels = classifier_input(self.image, channel_to_take(self.image, settings), channels)
        valid, spacing = self.selected(settings), self.calibrated(settings).spacing
        return Features(pixels, channels, valid=valid, spacing=spacing, keep=keep)

    @stage(ProbabilityParameters)
    def probabilities(self, settings: ProbabilityParameters, cancel: Cancel | None) -> np.ndarray:
        """Apply the classifier: from 0 to 255, the object's at ``[0]`` and any border's next."""
        assert settings.classifier
        channels, key = settings.classifier.channels, {**vars(settings), "classifier": None}
        if self.keeps_features and math.prod(self.image.shape) * max(3, len(channels)) <= _KEPT:
            kept = partial(self.features, settings, channels, keep=True)
            features = self.latest.get("features", (channels, key), kept)
        else:
            features = self.features(settings, channels)
        return settings.classifier.predict(features, cancel)

    def lazy_grey(self, settings: GreyParameters | Settings) -> Callable[[], np.ndarray]:
        """Give a way to the thresholded channel that keeps no stage in memory."""
        if settings.classifier:
            return partial(np.asarray, self.probabilities(settings, None)[0])
        return partial(grey_of, self.image, settings)

    @stage(GreyParameters)
    def grey(self, settings: GreyParameters) -> np.ndarray:
        """Give the one channel that is thresholded."""
        return self.lazy_grey(settings)()

    @stage(ValidParameters)
    def valid(self, settings: ValidParameters) -> np.ndarray | None:
        """Mark the pixels that take part. Padding does not, with a tone or at a volume's ends."""
        selected = self.selected(settings)
        if not settings.has_tone and (settings.classifier or not self.image.is_volume):
            return selected
        from otsuvulture.preprocess.padding import detect_padding, padding_planes

        detect = detect_padding if settings.has_tone else padding_planes
        if (padding := detect(self.grey(settings), selected)) is None:
            return selected
        field = ~padding if selected is None else selected & ~padding
        return field if field.any() else selected

    @stage(MeasurementParameters)
    def measurements(self, settings: MeasurementParameters) -> "Measurements":
        """Measure the noise and the typical object, which are alike under every tone."""
        from otsuvulture.preprocess.preprocessing import measure

        steps = Preprocessing(
            dark=settings.foreground == "dark",
            object_size=settings.object_size,
            tone="clip" if settings.has_tone else "off",
        )
        source = self.image.pixels if formula(channel_to_take(self.image, settings)) else None
        return measure(self.grey(settings), self.valid(settings), steps, source)

    @stage(EstimateParameters)
    def estimate(self, settings: EstimateParameters, cancel: Cancel | None) -> Estimate:
        """Work out how the image becomes levels."""
        if settings.classifier:
            self.probabilities(settings, cancel)
            return Estimate(Scale(quantity="probability of the object, of 255"))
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

    def levels(
        self, settings: EstimateParameters | Settings, scale: Scale, cancel: Cancel | None
    ) -> np.ndarray:
        """Preprocess the image, and map it to uint8."""
        made = self.estimate(settings, cancel)
        return self.latest.get(
            "levels",
            (made, scale),
            lambda: made.levels(self.grey(settings), self.valid(settings), scale),
        )

    def count(
        self, settings: HistogramParameters | Settings, scale: Scale, cancel: Cancel | None
    ) -> np.ndarray:
        """Give this image's own 2D histogram."""
        levels = self.levels(settings, scale, cancel)
        return count_pairs(levels, self.window(settings), self.valid(settings))

    def distinct_values(self, settings: ValidParameters) -> np.ndarray:
        """List the values of the valid pixels."""
        grey, valid = self.grey(settings), self.valid(settings)
        return np.unique(grey if valid is None else grey[valid])

    def calibrated(self, settings: ProbabilityParameters | Settings) -> Raster:
        """Give the image with the pixel size that holds."""
        return replace(self.image, pixel_size=pixel_size(settings.spacing, self.image.pixel_size))

    def window(self, settings: HistogramParameters | Settings) -> Window:
        """Give the neighbourhood, which in a volume is about as deep as it is wide."""
        if not self.image.is_volume:
            return settings.window
        return box_window(settings.window, self.calibrated(settings).spacing)

    def _quantity(self, settings: EstimateParameters) -> str:
        """Name what the thresholds are measured in."""
        steps, channel = settings.preprocessing, channel_to_take(self.image, settings)
        if steps.flatten != "off":
            is_evened = steps.tone == "even" or steps.flatten == "divide"
            return f"difference from background{', evened' * is_evened}"
        if settings.is_preprocessed:
            return f"prepared {channel if formula(channel) else 'value'}"
        return (channel or "luma") if self.image.is_colour else Scale.quantity


def read_roi(settings: RoiParameters | Settings, image: Source | None = None) -> np.ndarray | None:
    """Read the region mask that the settings name, if any, in an ``image``'s orientation."""
    if settings.roi is None:
        return None
    return read_mask(settings.roi, image, max_pixels=settings.max_pixels)


def channel_to_take(image: Raster, settings: ProbabilityParameters | Settings) -> str:
    """Name the colour or the computed channel that is still to be taken from an image, if any."""
    name = (settings.channel or "").strip().casefold()
    is_taken = not image.is_colour and name == image.channel.casefold()
    return name if not is_taken and (name in COLOURS or name == "luma" or formula(name)) else ""


def grey_of(image: Raster, settings: GreyParameters | Settings) -> np.ndarray:
    """Reduce an image to the one channel that is thresholded."""
    if (channel := channel_to_take(image, settings)) not in ("", "luma"):
        grey = named_channel(image.tall, channel)
    elif settings.is_preprocessed:
        grey = grey_for_objects(image.tall, settings.foreground == "dark", settings.any_colour)
    else:
        grey = luma(image.tall)
    return grey.reshape(image.shape)

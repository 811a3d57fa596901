"""Images with their right answers, and the small copies of them on which the swarm works."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.components import components
from otsuvulture.errors import InputError
from otsuvulture.io import Raster
from otsuvulture.pipeline import Pipeline
from otsuvulture.postprocess.edits import BACKGROUND, OBJECT, UNKNOWN
from otsuvulture.preprocess.channels import COLOURS
from otsuvulture.selection.candidates import for_view
from otsuvulture.selection.views import View
from otsuvulture.settings import EXHAUSTIVE, Settings
from otsuvulture.settings.channels import picks_alone

_NARROWEST = 7  # A copy is reduced no further than leaves a typical object this many pixels wide.


@dataclass(frozen=True, eq=False)
class Example:
    """An image, and what is known of each of its pixels."""

    images: Mapping[str | None, Raster]
    """Under None the image as it is seen, or else each of its own channels under its name."""
    marks: np.ndarray
    """``UNKNOWN``, ``BACKGROUND`` or ``OBJECT``, in uint8."""
    instances: np.ndarray | None = None
    """The true objects, where it is they that are scored."""
    roi: ArrayLike | None = None
    is_stroked: bool = False
    reduction: float | None = None
    """For a small copy: how many of the image's pixels one of its own is wide."""
    scores: dict[Settings, float] = field(default_factory=dict, init=False)
    """Those found so far, which the folds share."""
    _pipelines: dict[Raster, Pipeline] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls,
        name: str,
        images: Mapping[str | None, Raster],
        truth: np.ndarray,
        kind: str,
        roi: ArrayLike | None = None,
    ) -> "Example":
        """Check an image against its truth, whose ``kind`` is masks, objects or strokes."""
        if truth.ndim < 2 or truth.dtype.kind not in "buif" or not np.isfinite(truth).all():
            raise InputError(f"The truth of {name} must be an image of finite numbers.")
        for image in images.values():
            if image.shape != truth.shape:
                sizes = [" x ".join(map(str, each[::-1])) for each in (image.shape, truth.shape)]
                raise InputError(
                    f"{name} is {sizes[0]} but its truth is {sizes[1]}; give two of the same size."
                )
        if kind == "strokes":
            if truth.dtype.kind == "b" or not np.isin(truth, (UNKNOWN, BACKGROUND, OBJECT)).all():
                raise InputError(
                    f"The strokes on {name} must be 0 for unknown, 1 for background and 2 for "
                    "object, and hold no other value."
                )
            return cls(images, truth.astype(np.uint8), roi=roi, is_stroked=True)
        is_object = truth != 0
        marks = is_object.view(np.uint8) + np.uint8(BACKGROUND)
        is_numbered = len(np.unique(truth[is_object])) > 1
        if kind == "masks" and is_numbered:
            raise InputError(
                f"The mask of {name} holds several values besides 0. Say which are the object, as "
                "in mask > 0; or pass strokes as strokes=, or numbered objects with objects=True."
            )
        if kind == "masks":
            return cls(images, marks, roi=roi)
        return cls(images, marks, truth if is_numbered else components(is_object)[1], roi)

    @cached_property
    def places(self) -> tuple[np.ndarray, np.ndarray]:
        """The flat indices of the known background, and of the known object."""
        return np.flatnonzero(self.marks == BACKGROUND), np.flatnonzero(self.marks == OBJECT)

    @property
    def channels(self) -> tuple[tuple[str, np.ndarray], ...]:
        """Its own channels by name, or by number where the names would pass for colour."""
        own = {str(number): each for number, each in self.images.items() if number}
        names = tuple(each.channel for each in own.values())
        is_named = all(names) and len(set(names)) == len(names) and names != COLOURS
        pixels = (each.pixels for each in own.values())
        return tuple(zip(names if is_named else own, pixels, strict=True))

    def name_of(self, number: str | None) -> str | None:
        """Give the name of one of its own channels, unless that could be taken for another."""
        if number is None or number not in self.images:
            return None
        name = self.images[number].channel
        return name if picks_alone(name, (each.channel for each in self.images.values())) else None

    def ordered_as(self, other: "Example") -> "Example":
        """Number its own channels as another example does, if they have the same names."""
        own = {self.name_of(number): each for number, each in self.images.items()}
        numbers = {other.name_of(number): number for number in other.images}
        if None in own or own.keys() != numbers.keys():
            return self
        return replace(self, images={number: own[name] for name, number in numbers.items()})

    def pipeline(self, channel: str | None) -> Pipeline:
        """Give the pipeline of the image that a channel is taken from."""
        image = self.images.get(channel) or next(iter(self.images.values()))
        if image not in self._pipelines:
            whole = replace(image, channels=self.channels)
            self._pipelines[image] = Pipeline(whole, self.roi)
        return self._pipelines[image]

    def selected(self, settings: Settings) -> "Example":
        """Forget the truth of the pixels that the settings leave out."""
        if (valid := self.pipeline(settings.channel).selected(settings)) is None:
            return self
        return self.within(valid)

    def within(self, part: np.ndarray) -> "Example":
        """Forget the truth outside a part."""
        return self.marked(self.marks * part)

    def marked(self, marks: np.ndarray) -> "Example":
        """Give it other marks. The copy shares the pipelines, and what they keep."""
        copy = replace(self, marks=marks)
        object.__setattr__(copy, "_pipelines", self._pipelines)
        return copy

    def adapted(self, settings: Settings) -> Settings:
        """Scale settings to a small copy, whose border and left-out pixels are its own.

        For many classes, 1D Otsu stands in for the exact search, which would take most of the time.
        """
        if self.reduction is None:
            return settings
        is_slow = settings.classes > 2 and settings.method == EXHAUSTIVE
        return replace(
            for_view(settings, self.reduction),
            method="otsu" if is_slow else settings.method,
            window=int(settings.window / self.reduction) | 1,
            min_size=settings.min_size if str(settings.min_size).endswith("%") else 0,
            max_size=None,
            clear_border=False,
        )

    def object_size(self, settings: Settings) -> float | None:
        """Measure the width of a typical object."""
        typical = self.pipeline(settings.channel).measurements(settings).typical
        return typical.size if typical else None

    def small(self, settings: Settings, size: float | None, pixels: int) -> "Example":
        """Reduce it to about so many pixels, as far as objects of a ``size`` allow, and crop it."""
        if self.marks.ndim == 3:
            return self
        pipeline, most = self.pipeline(settings.channel), size / _NARROWEST if size else math.inf
        reduction = max(1, min(math.sqrt(self.marks.size / pixels), most))
        valid = pipeline.selected(settings)
        box = _most_telling(self.marks, pixels * reduction**2)
        if valid is not None and not valid[box].any():
            return self
        views = {n: View.of(each.pixels, valid, box, reduction) for n, each in self.images.items()}
        view = next(iter(views.values()))

        def cut(values: np.ndarray) -> np.ndarray:
            rows, columns = (
                ((np.arange(new) + 0.5) * old / new).astype(int)
                for old, new in zip(values[box].shape, view.image.shape, strict=True)
            )
            return np.asarray(values[box][np.ix_(rows, columns)])

        images = {n: replace(self.images[n], pixels=v.image.pixels) for n, v in views.items()}
        instances = None if self.instances is None else cut(self.instances)
        return Example(images, cut(self.marks), instances, view.valid, self.is_stroked, reduction)


def has_both_classes(examples: Sequence[Example]) -> bool:
    """Tell whether some pixel is known to be object, and some to be background."""
    return all(any(len(each.places[side]) for each in examples) for side in (0, 1))


def _most_telling(marks: np.ndarray, area: float) -> tuple[slice, slice]:
    """Find the box of an area whose known object and background are most like the whole's.

    Otsu's thresholds follow the classes' shares, so a box crowded with objects would mislead.
    """
    height = min(len(marks), math.ceil(max(math.sqrt(area), area / marks.shape[1])))
    width = min(marks.shape[1], math.ceil(area / height))
    step, misfit = max(1, min(height, width) // 8), 0.0
    tops = np.arange(0, len(marks) - height + 1, step)[:, None]
    lefts = np.arange(0, marks.shape[1] - width + 1, step)
    for value in (BACKGROUND, OBJECT):
        sums = cv2.integral((marks == value).view(np.uint8))
        inside = sums[tops + height, lefts + width] - sums[tops, lefts + width]
        inside -= sums[tops + height, lefts] - sums[tops, lefts]
        due = 1.2 * sums[-1, -1] * (height * width / marks.size)
        misfit = misfit + np.abs(np.log((inside + 1) / (due + 1)))
    row, column = np.unravel_index(np.argmin(misfit), np.shape(misfit))
    return np.s_[row * step : row * step + height, column * step : column * step + width]

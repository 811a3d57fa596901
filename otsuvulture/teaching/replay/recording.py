"""A recorded search for one image's thresholds, and the state of things at any moment of it."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from otsuvulture.errors import Cancel, InputError
from otsuvulture.optimize import Found, Recording
from otsuvulture.pipeline.pool import thresholder_for
from otsuvulture.postprocess.classes import object_mask
from otsuvulture.settings import Settings
from otsuvulture.threshold import HIT, Pairs, Preprocessed, Solution, ThresholdProblem, classify
from otsuvulture.threshold.histogram import neighbourhood_mean
from otsuvulture.threshold.thresholders import find_optimum

BANDS = ("explore", "contest", "attack")
"""What a vulture does, from the greatest ``|F|`` down."""
BAND_EDGES = (1.0, 0.5)  # AVOA's own limits on |F|.

_REDUCED_SIDE = 512  # Pixels; more than the panel of the mask shows.
_MAX_RECORDED_ITERATIONS = 100_000
_MAX_RECORDED_COORDINATES = 10_000_000  # 80 MB of positions.


@dataclass(frozen=True, eq=False)
class ReducedImage:
    """An image to search. Its histogram counts every pixel; the pixels kept are a sample."""

    name: str
    preprocessed: Preprocessed
    means: np.ndarray

    @classmethod
    def of(cls, name: str, preprocessed: Preprocessed) -> "ReducedImage":
        """Keep every n-th pixel with its true mean, so that each kept one is classed exactly."""
        means = neighbourhood_mean(preprocessed.levels, preprocessed.window, preprocessed.valid)
        stride = ceil(max(means.shape) / _REDUCED_SIDE)
        kept = np.s_[::stride, ::stride]
        valid = None if preprocessed.valid is None else preprocessed.valid[kept].copy()
        reduced = replace(preprocessed, levels=preprocessed.levels[kept].copy(), valid=valid)
        return cls(name, reduced, means[kept].copy())


@dataclass(frozen=True, eq=False)
class Replay:
    """One recorded run. Frame 0 is the start, and frame n follows iteration n.

    Attributes:
        gaps: by frame, the share of the optimum that the best so far falls short by.
    """

    image: ReducedImage
    settings: Settings
    problem: ThresholdProblem
    exact: Solution
    found: Found
    recording: Recording
    gaps: np.ndarray

    @property
    def last(self) -> int:
        """The number of the last frame."""
        return len(self.gaps) - 1

    @property
    def hit(self) -> int | None:
        """The first frame at the optimum; None if the run never reached it."""
        return int(np.argmax(self.gaps <= HIT)) if self.gaps[-1] <= HIT else None

    @property
    def last_gain(self) -> int:
        """The first frame that is as good as the last."""
        return int(np.argmax(self.gaps <= max(self.gaps[-1], HIT)))

    @property
    def has_hunger(self) -> bool:
        """Whether the method is one of the vultures."""
        return bool(np.isfinite(self.recording.hunger).any())

    def mask(self, pairs: Pairs) -> np.ndarray:
        """Give the reduced mask that the pipeline would make of thresholds, before clean-up."""
        image, pairs = self.image.preprocessed, self.problem.criterion.canonical(pairs)
        labels = classify(image.levels, self.image.means, pairs, image.scale.is_reversed)
        return object_mask(labels, self.settings.object_classes, image.valid)

    def move_counts(self, frame: int) -> np.ndarray:
        """Count the vultures that made each move."""
        return np.bincount(self.recording.moves[frame], minlength=len(self.recording.move_names))

    def band_counts(self, frame: int) -> list[int]:
        """Count the vultures in each of ``BANDS``."""
        bands = np.digitize(np.abs(self.recording.hunger[frame]), BAND_EDGES)
        return [int(count) for count in np.bincount(bands, minlength=len(BANDS))]


def as_points(positions: np.ndarray) -> np.ndarray:
    """Turn (..., d) positions into the (..., d / 2, 2) pairs ``(s, t)`` that they stand for.

    >>> as_points(np.array([9, 2, 1, 8])).tolist()
    [[1, 2], [9, 8]]
    """
    return np.sort(positions.reshape(*positions.shape[:-1], positions.shape[-1] // 2, 2), axis=-2)


def searching(settings: Settings) -> Settings:
    """Give the settings with the default swarm in place of whatever is no swarm."""
    if not settings.is_swarm:
        return settings.updated(method=Settings().method, thresholds=())
    return settings


def record_run(
    image: ReducedImage,
    settings: Settings,
    *,
    exact: Solution | None = None,
    cancel: Cancel | None = None,
) -> Replay:
    """Make the very search that the pipeline makes with these settings, and keep every step.

    ``exact`` saves an exhaustive search that already ran for this number of classes.
    """
    histogram, scale = image.preprocessed.histogram, image.preprocessed.scale
    if np.count_nonzero(histogram) == 1:
        raise InputError(
            "The image holds a single value or only noise, so no search runs; choose another."
        )
    settings = searching(settings).updated(check=True)
    _check_length(image.preprocessed, settings, cancel)
    exact = exact or find_optimum(histogram, scale, settings.classes, cancel)
    found = thresholder_for(settings, record=True).choose(histogram, scale, exact, cancel).found
    assert found is not None and found.recording is not None  # noqa: PT018
    problem = ThresholdProblem(histogram, settings.classes)
    best = -problem.cost(found.recording.leaders[:, 0])
    gaps = np.maximum(exact.variance - best, 0) / exact.variance
    return Replay(image, settings, problem, exact, found, found.recording, gaps)


def _check_length(image: Preprocessed, settings: Settings, cancel: Cancel | None) -> None:
    """Refuse a run whose recording would fill the memory."""
    coordinates = settings.population * 2 * (settings.classes - 1)
    most = min(_MAX_RECORDED_ITERATIONS, _MAX_RECORDED_COORDINATES // coordinates)
    length = settings.iterations
    if settings.evaluations is not None:
        length = min(length, settings.evaluations // settings.population)
    if length > most and settings.stagnation is not None:
        # Only running it tells when it stagnates.
        found = thresholder_for(settings).choose(image.histogram, image.scale, None, cancel).found
        length = len(found.history) if found else length
    if length > most:
        raise InputError(
            f"A run of {length:,} iterations with a population of {settings.population:,} is too "
            "large to replay; lower the iterations or the population."
        )

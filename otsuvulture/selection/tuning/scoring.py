"""How well settings reproduce the examples, and the threshold factor with which they do best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import Cancel
from otsuvulture.metrics.matching import score_objects
from otsuvulture.postprocess.edits import OBJECT
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.settings import Settings
from otsuvulture.threshold import LEVELS
from otsuvulture.threshold.factor import scaled_pairs
from otsuvulture.threshold.histogram import neighbourhood_mean

FACTORS = np.r_[0.2:0.5:0.1, 0.5:1.5:0.05, 1.5:2:0.1, 2:4.1:0.25].round(2)
_SAMPLED = 30_000  # The factor is solved on about this many pixels of each class.


@dataclass(frozen=True, eq=False)
class Scorer:
    """Scores settings on each of some examples: by the Dice of its known pixels, or object F1."""

    examples: Sequence[Example]
    cancel: Cancel | None = None

    def scores(self, settings: Settings, beating: float = 0) -> np.ndarray:
        """Give the scores. Once their mean must end below ``beating``, the rest count as 1."""
        scores = np.ones(len(self.examples))
        for number, example in enumerate(self.examples):
            if settings not in example.scores:
                example.scores[settings] = self._score(example, example.adapted(settings))
            scores[number] = example.scores[settings]
            if scores.mean() < beating:
                break
        return scores

    def by_factor(self, settings: Settings) -> np.ndarray:
        """Give the (factors, examples) Dice under ``FACTORS``, from histograms, before clean-up."""
        return np.array([self._by_factor(each, each.adapted(settings)) for each in self.examples]).T

    def _score(self, example: Example, settings: Settings) -> float:
        result = example.pipeline(settings.channel).run(settings, cancel=self.cancel)
        if example.instances is not None:
            known = example.marks > 0
            return score_objects(result.instances * known, example.instances * known).f1
        marked = example.marks * result.mask
        found = np.count_nonzero(marked == OBJECT)
        return float(_dice(example, np.count_nonzero(marked) - found, found))

    def _by_factor(self, example: Example, settings: Settings) -> np.ndarray:
        pipeline = example.pipeline(settings.channel)
        report = pipeline.report(replace(settings, threshold_factor=1), self.cancel)
        marked = np.zeros((2, len(FACTORS)))
        if report.chosen.pairs:
            image = pipeline.preprocessed(settings, self.cancel)
            means = neighbourhood_mean(image.levels, image.window, image.valid)
            s, t = scaled_pairs(report, FACTORS, settings.foreground == "dark").T
            for row, places in zip(marked, example.places, strict=True):
                places = places[:: (step := len(places) // _SAMPLED | 1)]
                places = places if image.valid is None else places[image.valid.flat[places]]
                below = _below(image.levels.take(places), means.take(places))[s + 1, t + 1]
                classes = np.diff(below, axis=0, prepend=0, append=len(places))
                classes = classes[::-1] if image.scale.is_reversed else classes
                row[:] = step * classes[list(settings.object_classes)].sum(axis=0)
        return _dice(example, *marked)


def _dice(example: Example, false: ArrayLike, true: ArrayLike) -> np.ndarray:
    """From how many known pixels of the background and of the object are marked.

    Strokes on the background alone score the share of them that is not marked.
    """
    background, objects = map(len, example.places)
    if not objects:
        wrong = np.divide(false, max(1, background)) if example.is_stroked else np.sign(false)
        return np.asarray(1.0 - wrong)
    return np.asarray(np.multiply(2, true) / (np.add(false, true) + objects))


def _below(levels: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Count the points under each corner of the 2D histogram."""
    counts = np.bincount(levels.astype(np.intp) * LEVELS + means, minlength=LEVELS**2)
    return cv2.integral(counts.reshape(LEVELS, LEVELS).astype(float))

"""Cross-validation: what is left out of the fitting in turn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from otsuvulture.components import components
from otsuvulture.postprocess.edits import BACKGROUND, OBJECT
from otsuvulture.selection.tuning.examples import Example, has_both_classes

FOLDS = 3


@dataclass(frozen=True)
class Fold:
    """What is fitted on, and what is then scored."""

    fitted: list[Example]
    left_out: list[Example]


def folds_of(examples: Sequence[Example]) -> list[Fold]:
    """Leave out whole strokes, whole examples, or else bands of the only one that shows objects.

    There are none if a class has a single stroke.
    """
    if examples[0].is_stroked:
        return _divided(examples, _stroke_folds(examples))
    if sum(has_both_classes([each]) for each in examples) == 1:
        return _divided(examples, [_band_folds(each) for each in examples])
    # Sorted, so that examples without objects are spread over the folds.
    ordered = sorted(examples, key=lambda each: not has_both_classes([each]))
    parts = (ordered[first::FOLDS] for first in range(min(FOLDS, len(ordered))))
    folds = (Fold([each for each in examples if each not in part], part) for part in parts)
    return [fold for fold in folds if has_both_classes(fold.fitted)]


def _divided(examples: Sequence[Example], numbers: Sequence[np.ndarray]) -> list[Fold]:
    """Make folds from each pixel's fold number."""

    def part(fold: int, is_inside: bool) -> list[Example]:
        pairs = zip(examples, numbers, strict=True)
        parts = (each.within((own == fold) == is_inside) for each, own in pairs)
        return [each for each in parts if each.marks.any()]

    folds = (Fold(part(fold, False), part(fold, True)) for fold in range(FOLDS))
    return [e for e in folds if has_both_classes(e.fitted) and has_both_classes(e.left_out)]


def _stroke_folds(examples: Sequence[Example]) -> list[np.ndarray]:
    """Deal each class's strokes to the folds in turn, so that every fold has both classes."""
    numbers = [np.zeros(each.marks.shape, np.uint8) for each in examples]
    strokes = [[components(e.marks == mark) for e in examples] for mark in (BACKGROUND, OBJECT)]
    folds = min(FOLDS, *(sum(count - 1 for count, _ in side) for side in strokes))
    for side in strokes:
        dealt = 0
        for own, (count, labels) in zip(numbers, side, strict=True):
            own[labels > 0] = (labels[labels > 0] + dealt) % folds
            dealt += count - 1
    return numbers


def _band_folds(example: Example) -> np.ndarray:
    """Cut across the longer side, into bands with equal shares of the object."""
    height, width = example.marks.shape[-2:]
    shown = example.places[1] if len(example.places[1]) else example.places[0]
    places = shown % width if width >= height else shown // width % height
    cuts = np.quantile(places, np.arange(1, FOLDS) / FOLDS)
    bands = cuts.searchsorted(np.arange(max(height, width)))
    return np.asarray(bands if width >= height else bands[:, None])

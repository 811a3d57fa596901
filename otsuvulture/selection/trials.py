"""Trying every candidate on one image."""

from dataclasses import dataclass

import cv2
import numpy as np

from otsuvulture.errors import Cancel, stop_if_cancelled
from otsuvulture.pipeline import Pipeline
from otsuvulture.selection.candidates import FAMILIES, Candidate, TrialMask, for_view, trial_mask
from otsuvulture.selection.features import describe
from otsuvulture.selection.views import View, detail_view, whole_view
from otsuvulture.settings import Settings

# Empirical. A detail is tried where the whole view is reduced by more than this factor, leaves
# the strokes under so many pixels wide, and they have this contrast-to-noise ratio.
_MIN_REDUCTION, _MIN_STROKE_WIDTH, _MIN_STROKE_CNR = 1.5, 3, 2.5
_COMPARED_SIDE = 96  # Pixels a side at which two masks are compared; enough for a rough Dice.
# Images differ in what they allow, so these also count relative to the greatest candidate's.
_RELATIVE_FEATURES = (
    "fine_to_all", "coarse_to_all", "fine_explained", "coarse_explained", "separability",
    "to_background_std", "coarse_to_outside", "fine_variation", "roughness", "ambiguous",
    "level_separation", "agreement", "skew", "detail_skew", "hue_contrast", "contrast",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Trials:
    """The candidates that gave a mask: their numbers, their features, and their masks' Dice."""

    numbers: list[int]
    features: list[dict[str, float]]
    agreement: np.ndarray


def views_of(pipeline: Pipeline, settings: Settings) -> tuple[View, np.ndarray | None]:
    """Give the whole view of an image, and the image's valid pixels."""
    tone = settings.tone if "tone" in settings.fixed else "clip"
    valid = pipeline.valid(settings.updated(tone=tone))
    return whole_view(pipeline.image.pixels, valid), valid


def run_trials(
    pipeline: Pipeline,
    whole: View,
    valid: np.ndarray | None,
    candidates: list[tuple[Candidate, Settings]],
    cancel: Cancel | None = None,
) -> Trials:
    """Try the candidates on the whole view or, for strokes too thin for it, on a detail."""
    is_reduced = whole.factor > _MIN_REDUCTION
    detail = detail_view(pipeline.image.pixels, valid, whole) if is_reduced else whole
    pipelines = {view: Pipeline(view.image, view.valid) for view in (whole, detail)}
    by_polarity: dict[str, View] = {}
    numbers, features, masks = [], [], []
    for number, (candidate, settings) in enumerate(candidates):
        stop_if_cancelled(cancel)
        view = whole
        if settings.flatten != "off" and is_reduced:
            if settings.foreground not in by_polarity:
                typical = pipelines[detail].measurements(for_view(settings, 1)).typical
                is_thin = typical and typical.size < _MIN_STROKE_WIDTH * whole.factor
                is_clear = typical and typical.contrast > _MIN_STROKE_CNR * typical.noise
                by_polarity[settings.foreground] = detail if is_thin and is_clear else whole
            view = by_polarity[settings.foreground]
        if described := describe(mask := trial_mask(pipelines[view], view, settings)):
            one_hot = {f"is_{name}": float(name == candidate.family) for name in FAMILIES}
            numbers.append(number)
            features.append(described | one_hot | {"is_detail": float(view is not whole)})
            masks.append(mask)
    agreement = pairwise_dice(masks)
    for row, each in zip(agreement, features, strict=True):
        others = np.sort(row)[:-1] if len(row) > 1 else np.zeros(1)
        each |= {"agreement": others.mean(), "best_agreement": others[-1]}
    for name in _RELATIVE_FEATURES:
        greatest = max((each[name] for each in features), default=0)
        for each in features:
            each[f"{name}_relative"] = each[name] - greatest
    return Trials(numbers, features, agreement)


def pairwise_dice(trials: list[TrialMask]) -> np.ndarray:
    """Give the Dice of each two masks, on the part of the image that both show."""

    def cropped(trial: TrialMask, box: tuple[slice, slice]) -> np.ndarray:
        places = []
        for own, part, side in zip(trial.view.box, box, trial.mask.shape, strict=True):
            start = (part.start - own.start) * side // (own.stop - own.start)
            stop = (part.stop - own.start) * side // (own.stop - own.start)
            places.append(slice(min(start, side - 1), max(stop, start + 1)))
        shown = trial.mask[tuple(places)].view(np.uint8) * np.uint8(255)
        return cv2.resize(shown, (_COMPARED_SIDE,) * 2, interpolation=cv2.INTER_AREA).ravel()

    table = np.zeros((len(trials),) * 2)
    for view in sorted({each.view for each in trials}, key=lambda each: -each.factor):
        numbers = [n for n, each in enumerate(trials) if each.view.factor >= view.factor]
        masks = np.array([cropped(trials[n], view.box) for n in numbers], np.float32)
        products, pairs = masks @ masks.T, np.ix_(numbers, numbers)
        dice = 2 * products / (products.diagonal() + products.diagonal()[:, None]).clip(1)
        own = np.array([trials[n].view is view for n in numbers])
        table[pairs] = np.where(own | own[:, None], dice, table[pairs])
    np.fill_diagonal(table, 1)
    return table

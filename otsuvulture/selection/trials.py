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

# A stroke survives a reduction that leaves it this many pixels wide.
_THINNEST = 3
# Fine marks are worth a closer look from this many times the noise.
_CLEAR = 2.5
_COMPARED_SIDE = 96  # Two masks are compared at this size.
# fmt: off
_COMPARED = (
    "fine_on_edge", "coarse_on_edge", "fine_explained", "coarse_explained", "separability",
    "to_ground", "coarse_to_outside", "fine_evenness", "ragged", "doubtful", "level_separation",
    "agreement", "skew", "detail_skew", "hue_contrast", "contrast",
)
# fmt: on


@dataclass(frozen=True, eq=False)
class Trials:
    """The candidates that gave a mask: their numbers, their features, and their masks' Dice."""

    numbers: list[int]
    features: list[dict[str, float]]
    agreement: np.ndarray


def views_of(pipeline: Pipeline, settings: Settings) -> tuple[View, np.ndarray | None]:
    """Give the whole view of an image, and the image's valid pixels."""
    valid = pipeline.valid(
        settings.updated(tone=settings.tone if "tone" in settings.fixed else "clip")
    )
    return whole_view(pipeline.image.pixels, valid), valid


def run_trials(
    pipeline: Pipeline,
    whole: View,
    valid: np.ndarray | None,
    candidates: list[tuple[Candidate, Settings]],
    cancel: Cancel | None = None,
) -> Trials:
    """Try the candidates on the whole view or, if their marks are too fine for it, on a detail."""
    pixels, pipelines = pipeline.image.pixels, {whole: Pipeline(whole.image, whole.valid)}
    fine: dict[str, View] = {}
    if whole.factor > 1.5:
        detail = detail_view(pixels, valid, whole)
        pipelines[detail] = Pipeline(detail.image, detail.valid)
    numbers, features, attempts = [], [], []
    for number, (candidate, settings) in enumerate(candidates):
        stop_if_cancelled(cancel)
        view = whole
        if settings.flatten != "off" and len(pipelines) > 1:
            if settings.foreground not in fine:
                typical = pipelines[detail].measurements(for_view(settings, detail.factor)).typical
                is_fine = (
                    typical
                    and typical.size < _THINNEST * whole.factor
                    and typical.contrast > _CLEAR * typical.noise
                )
                fine[settings.foreground] = detail if is_fine else whole
            view = fine[settings.foreground]
        made = trial_mask(pipelines[view], view, settings)
        if described := describe(made):
            family = {f"is_{name}": float(name == candidate.family) for name in FAMILIES}
            numbers.append(number)
            features.append(described | family | {"is_detail": float(view is not whole)})
            attempts.append(made)
    agreement = _agreement(attempts)
    for row, each in zip(agreement, features, strict=True):
        others = np.sort(row)[:-1] if len(row) > 1 else np.zeros(1)
        each |= {"agreement": others.mean(), "best_agreement": others[-1]}
    add_shortfalls(features)
    return Trials(numbers, features, agreement)


def add_shortfalls(features: list[dict[str, float]]) -> None:
    """Add how far each candidate falls below the greatest, as images differ in what they allow."""
    for name in _COMPARED if features else ():
        greatest = max(each[name] for each in features)
        for each in features:
            each[f"{name}_shortfall"] = each[name] - greatest


def _agreement(attempts: list[TrialMask]) -> np.ndarray:
    """Give the Dice of each two masks, on the part of the image that both show."""

    def cut(each: TrialMask, box: tuple[slice, slice]) -> np.ndarray:
        places = []
        for own, part, side in zip(each.view.box, box, each.mask.shape, strict=True):
            start, stop = (
                (end - own.start) * side // (own.stop - own.start)
                for end in (part.start, part.stop)
            )
            places.append(slice(min(start, side - 1), max(stop, start + 1)))
        shown = each.mask[tuple(places)].view(np.uint8) * np.uint8(255)
        return cv2.resize(shown, (_COMPARED_SIDE,) * 2, interpolation=cv2.INTER_AREA).ravel()

    table = np.zeros((len(attempts),) * 2)
    for view in sorted({each.view for each in attempts}, key=lambda each: -each.factor):
        numbers = [n for n, each in enumerate(attempts) if each.view.factor >= view.factor]
        masks = np.array([cut(attempts[n], view.box) for n in numbers], np.float32)
        products = masks @ masks.T
        own = np.array([attempts[n].view is view for n in numbers])
        dice = 2 * products / (products.diagonal() + products.diagonal()[:, None]).clip(1)
        table[np.ix_(numbers, numbers)] = np.where(
            own | own[:, None], dice, table[np.ix_(numbers, numbers)]
        )
    np.fill_diagonal(table, 1)
    return table

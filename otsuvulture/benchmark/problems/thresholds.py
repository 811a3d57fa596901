"""An image's thresholds as a problem for a study, with the exact optimum beside it."""

from functools import partial

import numpy as np

from otsuvulture.benchmark.problems.problem import Exhaustive, Problem
from otsuvulture.errors import Cancel, InputError, Progress
from otsuvulture.pipeline.wording import spell_thresholds
from otsuvulture.preprocess import Scale
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.threshold import HIT, LEVELS, Pairs, Preprocessed, ThresholdProblem
from otsuvulture.threshold.thresholders import find_optimum


def threshold_problem(
    name: str,
    image: Preprocessed,
    classes: int,
    *,
    cancel: Cancel | None = None,
    progress: Progress | None = None,
) -> Problem:
    """Search an image exhaustively, which ``cancel`` and ``progress`` follow, and pose it."""
    exact = find_optimum(image.histogram, image.scale, classes, cancel, progress)
    if not exact.pairs:
        raise InputError(
            "The image holds a single value or only noise, so it has no threshold; choose another."
        )
    thresholds = ThresholdProblem(image.histogram, classes)
    return Problem(
        name,
        thresholds.cost,
        tuple(thresholds.bounds),
        optimum=-exact.variance,
        tolerance=HIT,
        relative=True,
        format_solution=partial(_format_position, thresholds, image.scale),
        exhaustive=Exhaustive(
            _format(exact.pairs, image.scale), exact.seconds, LEVELS**2 if classes == 2 else None
        ),
    )


def study_title(settings: Settings) -> str:
    """Name a study of thresholds by the settings that shape its histograms."""
    shown = {"classes", "preset", "window"} | {
        name
        for name in settings.explicit()
        if OPTIONS[name].group in ("prepare", "input") or name == "foreground"
    }
    values = (f"{n} {o.spell(getattr(settings, n))}" for n, o in OPTIONS.items() if n in shown)
    return f"Swarms against the exact thresholds ({', '.join(values)})"


def _format_position(thresholds: ThresholdProblem, scale: Scale, x: np.ndarray) -> str:
    return _format(thresholds.criterion.canonical(thresholds.pairs(x)), scale)


def _format(pairs: Pairs, scale: Scale) -> str:
    return spell_thresholds(scale.pairs_to_units(pairs))

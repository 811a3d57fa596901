"""``auto``: choosing the preset, the polarity and the channel for an image."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from otsuvulture.errors import Cancel
from otsuvulture.pipeline import Pipeline
from otsuvulture.preprocess.channels import is_mixed, luma
from otsuvulture.preprocess.valid import NoPixelsError
from otsuvulture.selection.candidates import (
    BINARY_CANDIDATES,
    MULTILEVEL_PRESETS,
    Candidate,
    candidates,
)
from otsuvulture.selection.content import FAIR_SHARE, representative_planes
from otsuvulture.selection.ranking import Ranking, shipped
from otsuvulture.selection.trials import Trials, run_trials, views_of
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import AUTO, CHOSEN, SPECKS

READS = ("preset", "method", "fixed", *CHOSEN, "object_size", "roi", "region", "ignore", "volume")
"""The settings on which a choice depends."""

_ROWS = 64  # So many rows show most images to have more than two values.
# Set by eye; benchmarks/quality.py scores the suggestions and the warnings that follow from them.
# Two masks count as the same from this Dice or, if too few differ, from the next. One covers
# another by this power of their Dice.
_DUPLICATE_DICE, _COVERAGE_POWER = (0.8, 0.9, 1.0), 4
# A choice is in doubt below this expected Dice, or within this factor in odds of a mask that
# overlaps it this little.
_MIN_EXPECTED_DICE, _RIVAL_ODDS, _RIVAL_DICE = 0.75, 3, 0.5
ADVICE = "'otsuvulture try' shows the others, and 'otsuvulture tune' learns from a few strokes."


@dataclass(frozen=True)
class Choice:
    """What ``auto`` takes the object to be."""

    candidate: Candidate
    warnings: tuple[str, ...] = ()

    def applied(self, settings: Settings) -> Settings:
        """Give settings with this choice in the place of ``auto``."""
        return self.candidate.applied(settings)

    def suits(self, pipeline: Pipeline, settings: Settings) -> bool:
        """Tell whether a stack's choice can hold for one of its planes.

        One for two-valued planes takes no step, which a grey plane needs. And a document's
        two-valued page needs none.
        """
        try:
            share = _dark_share(pipeline, settings)
        except NoPixelsError:
            return True
        if self.candidate in BINARY_CANDIDATES.values():
            return share is not None
        return not (pipeline.image.is_page and share)


def automatic(settings: Settings) -> Settings:
    """Give ``auto`` a free hand again. A file's own channel and a typed size limit stay."""
    kept = {"channel": not is_mixed(settings.channel), "min_size": settings.min_size != SPECKS}
    kept["check"] = settings.preset not in MULTILEVEL_PRESETS  # Their candidates switch it on.
    dropped = {"preset", "classifier", "thresholds", "threshold_factor", "object_size", *CHOSEN}
    given = {n: v for n, v in settings.explicit().items() if kept.get(n, n not in dropped)}
    return Settings.create(preset=AUTO, **given)


def rank(
    images: Iterable[Pipeline],
    settings: Settings,
    count: int,
    cancel: Cancel | None = None,
    ranking: Ranking | None = None,
    weights: Iterable[float] | None = None,
) -> list[Choice]:
    """Give up to ``count`` different choices for all the images, best first; at least one."""
    totals: dict[Candidate, float] = {}
    clearest: tuple[float, list[Candidate], Trials] | None = None
    total_weight, shares = 0.0, []
    planes = (
        (image, weight, plane)
        for image, weight in zip(images, weights or repeat(1.0), strict=False)
        for plane in representative_planes(image, settings)
    )
    for image, own_weight, plane in planes:
        with suppress(NoPixelsError):
            if share := _dark_share(plane, settings):
                shares.append((share, own_weight))
                continue
            whole, valid = views_of(plane, settings)
            listed = candidates(settings, whole.has_colour)
            if image.image.is_volume:  # No volume is a page.
                listed = [each for each in listed if not each[0].is_document] or listed
            if not (trials := run_trials(plane, whole, valid, listed, cancel)).numbers:
                continue
            tried = [listed[number][0] for number in trials.numbers]
            scores = (ranking or shipped()).expected_dice(trials.features)
            if plane.image.is_page:
                _put_ink_first(scores, tried)
            total_weight += (weight := own_weight * float(scores.max()) ** 2)
            for candidate, score in zip(tried, scores.tolist(), strict=True):
                totals[candidate] = totals.get(candidate, 0) + weight * score
            if clearest is None or weight > clearest[0]:
                clearest = weight, tried, trials
    # A two-valued image is a mask already, and its rarer value is the object.
    if shares and total_weight < FAIR_SHARE**2 * max(weight for _, weight in shares):
        is_dark = sum((share - 0.5) * weight for share, weight in shares) <= 0
        sides = ("dark", "bright") if is_dark else ("bright", "dark")
        allowed = (settings.foreground,) if "foreground" in settings.fixed else sides
        return [Choice(BINARY_CANDIDATES[side]) for side in allowed[:count]]
    if clearest is None:  # Every trial was empty, which the first candidate will say.
        return [Choice(candidates(settings, False)[0][0])]
    _, tried, trials = clearest
    scores = np.array([totals[each] for each in tried]) / max(total_weight, 1e-9)
    best, *others = diverse(scores, trials.agreement, count)
    first = Choice(tried[best], _warnings(scores, trials.agreement))
    return [first, *(Choice(tried[number]) for number in others)]


def _put_ink_first(scores: np.ndarray, tried: Sequence[Candidate]) -> None:
    """A page's file tells what its pixels may not, as where a picture fills much of it."""
    if inks := [number for number, each in enumerate(tried) if each.is_document]:
        scores[max(inks, key=scores.__getitem__)] = scores.max() + 1e-6


def _dark_share(plane: Pipeline, settings: Settings) -> float | None:
    """Give the darker value's share of the selected pixels: 0 for one value, None past two."""
    if settings.channel:
        return None
    pixels, valid = plane.image.tall, plane.selected(settings)
    for step in (max(1, len(pixels) // _ROWS), 1):
        grey = luma(np.ascontiguousarray(pixels[::step]))
        if valid is not None:
            grey = grey[valid.reshape(pixels.shape[:2])[::step]]
        is_dark = grey == grey.min() if grey.size else grey
        if grey.size and not (is_dark | (grey == grey.max())).all():
            return None
    return 0 if is_dark.all() else float(is_dark.mean())


def diverse(scores: np.ndarray, agreement: np.ndarray, count: int) -> list[int]:
    """Pick the best candidate, and then greedily those that best cover the rest.

    This is facility location: a candidate's demand is its squared score, and another covers it by
    their masks' overlap.
    """
    picked, coverage = [int(scores.argmax())], agreement**_COVERAGE_POWER
    for duplicate in _DUPLICATE_DICE:
        while (
            len(picked) < count and (is_new := (agreement[:, picked] < duplicate).all(axis=1)).any()
        ):
            gains = (coverage - coverage[picked].max(axis=0)).clip(0) @ scores**2
            picked.append(int(np.where(is_new, gains, -1).argmax()))
    return picked


def _warnings(scores: np.ndarray, agreement: np.ndarray) -> tuple[str, ...]:
    best = scores.argmax()
    if scores[best] < _MIN_EXPECTED_DICE:
        return (f"No candidate for the object is convincing; {ADVICE}",)
    odds = scores / (1 - scores).clip(1e-9)
    if ((odds > odds[best] / _RIVAL_ODDS) & (agreement[best] < _RIVAL_DICE)).any():
        return (f"A quite different candidate is about as good; {ADVICE}",)
    return ()

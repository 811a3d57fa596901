"""``auto``: choosing the preset, the polarity and the channel for an image."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import Cancel
from otsuvulture.io import Image
from otsuvulture.pipeline import Pipeline, Result
from otsuvulture.pipeline.blocks import Block
from otsuvulture.preprocess.channels import is_mixed, luma
from otsuvulture.preprocess.valid import NoPixelsError
from otsuvulture.selection.candidates import BINARY_CANDIDATES, Candidate, candidates
from otsuvulture.selection.ranking import Ranking, shipped
from otsuvulture.selection.trials import Trials, run_trials, views_of
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import AUTO, CHOSEN, SPECKS

READS = ("preset", "method", "fixed", *CHOSEN, "object_size", "roi", "region", "ignore", "volume")
"""The settings on which a choice depends."""

_ROWS = 64  # So many rows show most images to have more than two values.
_PLANES = 5  # How many of a stack's planes have a say.
# Fitted on benchmarks/quality.py. Two masks are one reading from this Dice, or if there are too
# few readings, from the next. One stands for another by this power of their Dice.
_ALIKE, _LIKENESS = (0.8, 0.9, 1.0), 4
# A choice is in doubt below this expected Dice, or within this factor in odds of a mask that
# overlaps it this little.
_CONVINCING, _CLOSE, _OTHER = 0.75, 3, 0.5
ADVICE = "'otsuvulture try' or Try all shows the other readings."


@dataclass(frozen=True)
class Choice:
    """One reading of an image. Without a ``candidate``, the settings stay as they are."""

    candidate: Candidate | None = None
    warnings: tuple[str, ...] = ()

    def applied(self, settings: Settings) -> Settings:
        """Give settings with this choice in the place of ``auto``."""
        return self.candidate.applied(settings) if self.candidate else settings

    def run(self, pipeline: Pipeline, settings: Settings, **watch: Any) -> Result:
        """Segment an image in the ordinary way, and note what was chosen."""
        result = pipeline.run(self.applied(settings), **watch)
        if self.candidate is None:
            return result
        return replace(
            result, reading=self.candidate.description, _notes=result._notes + self.warnings
        )


def choose_for_stack(
    blocks: Sequence[Block],
    channel: str,
    read: Callable[[Block], Image],
    settings: Settings,
    roi: ArrayLike | None = None,
    cancel: Cancel | None = None,
) -> Choice:
    """Make one choice for all planes or volumes of a channel, from a few spread over them."""
    if settings.preset != AUTO:
        return Choice()
    images = (Pipeline(read(block), roi) for block in deciding_blocks(blocks, channel))
    return rank(images, settings, 1, cancel)[0]


def deciding_blocks(blocks: Sequence[Block], channel: str) -> list[Block]:
    """Pick the planes or volumes that have a say in a channel's choice."""
    own = [block for block in blocks if block.channel == channel]
    numbers = {(2 * each + 1) * len(own) // (2 * _PLANES) for each in range(_PLANES)}
    return [own[number] for number in sorted(numbers)]


def automatic(settings: Settings) -> Settings:
    """Give ``auto`` a free hand again. A file's own channel and a typed size limit stay."""
    kept = {"channel": not is_mixed(settings.channel), "min_size": settings.min_size != SPECKS}
    kept["check"] = settings.preset != "stained"  # A candidate of that preset switches it on.
    dropped = {"preset", "thresholds", "threshold_factor", "object_size", *CHOSEN}
    given = {n: v for n, v in settings.explicit().items() if kept.get(n, n not in dropped)}
    return Settings.create(preset=AUTO, **given)


def rank(
    images: Iterable[Pipeline],
    settings: Settings,
    count: int,
    cancel: Cancel | None = None,
    ranking: Ranking | None = None,
) -> list[Choice]:
    """Give up to ``count`` different readings, best first. There is always one."""
    totals: dict[Candidate, float] = {}
    clearest: tuple[float, list[Candidate], Trials] | None = None
    weight, shares = 0.0, []
    for image, plane in ((i, each) for i in images for each in i.telling_planes(settings)):
        if not settings.channel and (share := _dark_share(plane.image)) is not None:
            shares.append(share)
            continue
        with suppress(NoPixelsError):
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
            # A plane with little in it has little say.
            weight += (say := float(scores.max()) ** 2)
            for candidate, score in zip(tried, scores.tolist(), strict=True):
                totals[candidate] = totals.get(candidate, 0) + say * score
            if clearest is None or say > clearest[0]:
                clearest = say, tried, trials
    if clearest is None and shares:  # It is a mask already, and the rarer value is the object.
        sides = ("dark", "bright") if np.mean(shares) <= 0.5 else ("bright", "dark")
        allowed = (settings.foreground,) if "foreground" in settings.fixed else sides
        return [Choice(BINARY_CANDIDATES[side]) for side in allowed[:count]]
    if clearest is None:  # Every trial was empty, which the first candidate will say.
        return [Choice(candidates(settings, False)[0][0])]
    _, tried, trials = clearest
    scores = np.array([totals[each] for each in tried]) / max(weight, 1e-9)
    best, *others = different(scores, trials.agreement, count)
    first = Choice(tried[best], _doubts(scores, trials.agreement))
    return [first, *(Choice(tried[number]) for number in others)]


def _put_ink_first(scores: np.ndarray, tried: Sequence[Candidate]) -> None:
    """A page's file tells what its pixels may not, as where a picture fills much of it."""
    if inks := [number for number, each in enumerate(tried) if each.is_document]:
        scores[max(inks, key=scores.__getitem__)] = scores.max() + 1e-6


def _dark_share(image: Image) -> float | None:
    """Give the share of the darker value, if an image has exactly two."""
    for step in (max(1, len(image.pixels) // _ROWS), 1):
        grey = luma(np.ascontiguousarray(image.pixels[::step]))
        is_dark = grey == grey.min()
        if not (is_dark | (grey == grey.max())).all():
            return None
    return None if is_dark.all() else float(is_dark.mean())


def different(scores: np.ndarray, agreement: np.ndarray, count: int) -> list[int]:
    """Pick the best candidate, and then those that stand best for the ones not yet stood for.

    Any candidate may be the right one, the more likely the higher it scores.
    """
    picked, likeness = [int(scores.argmax())], agreement**_LIKENESS
    for alike in _ALIKE:
        while len(picked) < count and (is_new := (agreement[:, picked] < alike).all(axis=1)).any():
            gains = (likeness - likeness[picked].max(axis=0)).clip(0) @ scores**2
            picked.append(int(np.where(is_new, gains, -1).argmax()))
    return picked


def _doubts(scores: np.ndarray, agreement: np.ndarray) -> tuple[str, ...]:
    best = scores.argmax()
    if scores[best] < _CONVINCING:
        return (f"No reading of the image is convincing; {ADVICE}",)
    odds = scores / (1 - scores).clip(1e-9)
    if ((odds > odds[best] / _CLOSE) & (agreement[best] < _OTHER)).any():
        return (f"A quite different reading of the image is about as good; {ADVICE}",)
    return ()

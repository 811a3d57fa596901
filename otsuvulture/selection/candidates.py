"""The candidate settings that ``auto`` tries, and their masks on a small view of the image."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import cv2
import numpy as np

from otsuvulture.pipeline import Pipeline
from otsuvulture.postprocess.cleanup import without_holes
from otsuvulture.preprocess import Findings
from otsuvulture.selection.views import View
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import SPECKS
from otsuvulture.threshold.classic.clustering import multi_otsu

_BINS = 64  # A trial needs no finer threshold, and many classes then cost nothing.


@dataclass(frozen=True, eq=False)
class Candidate:
    """A preset with some ``changes`` to its settings."""

    family: str
    """The category under which the ranking knows it."""
    description: str
    preset: str
    changes: Mapping[str, Any]
    is_document: bool = False
    """Whether it looks for ink on a page, where a speck may be a full stop."""
    is_multilevel: bool = False
    """Whether it needs more than two classes."""

    def applied(self, settings: Settings) -> Settings:
        """Give its settings, with whatever the user set in place of its own values."""
        given = settings.explicit()
        del given["preset"]
        if settings.keep:
            given["classes"] = settings.classes
        # The gap is reported as it would be for two classes.
        check = self.is_multilevel and "classes" not in given
        cleanup = {} if self.is_document else {"min_size": SPECKS}
        own = Settings.create(preset=self.preset, **self.changes, **cleanup)
        return own.updated(**{"check": check} | given)


_ink = partial(Candidate, "ink", is_document=True)


def _luma_candidates(side: str) -> list[Candidate]:
    plain: dict[str, Any] = {"foreground": side}
    solid = plain | {"tone": "clip", "fill_holes": True}
    two = plain | {"keep": (0, 1) if side == "dark" else (1, 2)}
    multilevel = partial(Candidate, is_multilevel=True)
    return [
        Candidate("even", f"{side} objects, each by its own contrast", "fluorescence", plain),
        Candidate("solid", f"solid {side} objects on an uneven ground", "fluorescence", solid),
        Candidate("wide", f"{side} objects on an even ground", "particles", plain),
        multilevel("strongest", f"the {side}est of three classes", "stained", plain),
        multilevel("both", f"the two {side}er of three classes", "stained", two),
        _ink(f"sharp {side} marks, without faint ones", "document", plain),
    ]


# Those that share a channel and a polarity lie together, and so share their measurements.
LUMA_CANDIDATES = {side: _luma_candidates(side) for side in ("dark", "bright")}
_SATURATION = {"channel": "saturation", "fill_holes": True}
COLOUR_CANDIDATES = [
    Candidate("haematoxylin", "dark objects, by haematoxylin", "histology", {}),
    Candidate("green", "green objects", "vegetation", {}),
    Candidate("hue", "red or purple objects", "vegetation", {"foreground": "dark"}),
    Candidate("hue", "coloured objects, by saturation", "vegetation", _SATURATION),
]
BINARY_CANDIDATES = {
    side: _ink(f"the {side}er of two values", "plain", {"window": 1, "foreground": side})
    for side in LUMA_CANDIDATES
}
MULTILEVEL_PRESETS = {each.preset for each in LUMA_CANDIDATES["dark"] if each.is_multilevel}
FAMILIES = tuple(dict.fromkeys(each.family for each in LUMA_CANDIDATES["dark"] + COLOUR_CANDIDATES))


@lru_cache(maxsize=8)
def candidates(settings: Settings, has_colour: bool) -> list[tuple[Candidate, Settings]]:
    """List the candidates that the user's settings leave, each with its own.

    A foreground means dark or bright to the eye, which says nothing of a computed channel.
    """
    listed = LUMA_CANDIDATES["dark"] + LUMA_CANDIDATES["bright"]
    if "foreground" in settings.fixed:
        listed = LUMA_CANDIDATES[settings.foreground]
    elif has_colour and not settings.channel:
        listed += COLOUR_CANDIDATES
    if settings.classic_method and settings.classic_method.is_two_class:
        listed = [each for each in listed if not each.is_multilevel]
    found: dict[Settings, Candidate] = {}
    for candidate in listed:
        found.setdefault(candidate.applied(settings), candidate)
    return [(candidate, made) for made, candidate in found.items()]


@dataclass(frozen=True, eq=False)
class TrialMask:
    """A candidate's mask on a view, by 1D Otsu, which stands in for the search."""

    view: View
    mask: np.ndarray
    grey: np.ndarray
    """The channel that was thresholded."""
    levels: np.ndarray
    """The preprocessed view, with the objects high."""
    threshold: int
    is_dark: bool
    findings: Findings


def for_view(settings: Settings, factor: float) -> Settings:
    """Scale settings to a view that is reduced by a factor, and has left pixels out already."""
    if not (settings.object_size or settings.roi or settings.region or settings.ignore):
        return settings
    size = settings.object_size and max(1, settings.object_size / factor)
    return settings.updated(object_size=size, roi=None, region=None, ignore=())


def trial_mask(pipeline: Pipeline, view: View, settings: Settings) -> TrialMask:
    """Try settings on the view that a pipeline holds."""
    scaled = for_view(settings, view.factor)
    estimate, valid = pipeline.estimate(scaled, None), pipeline.valid(scaled)
    scale = estimate.scale
    levels, is_dark = pipeline.levels(scaled, scale, None), settings.foreground == "dark"
    levels = ~levels if is_dark and not scale.is_reversed else levels
    inside = None if valid is None else valid.view(np.uint8)
    counts = cv2.calcHist([levels], [0], inside, [_BINS], [0, 256]).ravel().astype(np.int64)
    thresholds = [(end + 1) * (256 // _BINS) - 1 for end in multi_otsu(counts, settings.classes)]
    classes = np.searchsorted(thresholds, np.arange(256))
    table = np.isin(settings.classes - 1 - classes if is_dark else classes, settings.object_classes)
    mask = cv2.LUT(levels, table.view(np.uint8)).view(bool) & bool(levels.any())
    mask = mask if valid is None else mask & valid
    mask = without_holes(mask, valid) if settings.fill_holes else mask
    grey, threshold = pipeline.grey(scaled), int(table.argmax())
    return TrialMask(view, mask, grey, levels, threshold, is_dark, estimate.findings)

"""Weak labels: every cell's probability of being object, from its cues, and a fit to them.

A small network weighs the cues. ``weak_labels.json`` holds its weights, and
``benchmarks/fit_strokes.py`` makes that file.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from otsuvulture.classifier.fitting import Samples, fit_samples
from otsuvulture.classifier.network import Network
from otsuvulture.errors import Cancel
from otsuvulture.selection.tuning.strokes.cues import Scene
from otsuvulture.selection.tuning.strokes.grid import SAMPLES, StrokeSample

FILE = Path(__file__).with_name("weak_labels.json")

# All are chosen on the design sets of benchmarks/strokes.py.
_DRAWN, _STEPS = 3000, 250
_STEEPNESS, _MAX_SHIFT = 2, 4  # Of the logits.
_STROKE_WEIGHT = 0.2  # Of one stroke, as a share of the rarer class's weak labels.


@cache
def shipped() -> Network:
    """Read the network that comes with the package."""
    stored = json.loads(FILE.read_text("utf-8"))
    return Network(*(np.array(each, np.float32) for each in stored["layers"]))


def cue_table(scene: Scene, strokes: Sequence[StrokeSample]) -> np.ndarray:
    """Give (cells, cues)."""
    cues = [each for _, each in scene.cues(strokes)]
    return np.array(np.broadcast_arrays(*cues), np.float32).T


def weak_labels(scene: Scene, strokes: Sequence[StrokeSample]) -> np.ndarray:
    """Give each valid cell's probability of being object, from strokes of both classes."""
    return shipped()(cue_table(scene, strokes))[:, 0]


def distil(
    scene: Scene,
    strokes: Sequence[StrokeSample],
    labels: np.ndarray,
    blanks: Sequence[Samples],
    rng: np.random.Generator,
    cancel: Cancel | None = None,
) -> Network:
    """Fit to the strokes, and to cells drawn alike from either class and from the doubtful."""
    is_object, doubt = labels > 0.5, labels * (1 - labels)
    chances = sum(each / max(each.sum(), 1) for each in (is_object, ~is_object, np.sqrt(doubt)))
    ends = np.cumsum(chances, dtype=float)
    points = ends.searchsorted((np.arange(_DRAWN) + 0.5) / _DRAWN * ends[-1])
    areas = 1 / np.take(chances, points)
    areas /= areas.sum()
    share = float(areas @ is_object[points])
    marked = np.hstack([np.full(len(each.features), each.is_object) for each in strokes])
    own = np.full(len(marked), _STROKE_WEIGHT * max(min(share, 1 - share), 1e-4) / SAMPLES)
    features = np.vstack([scene.features(points), *(each.features for each in strokes)])
    targets = np.r_[is_object[points], marked].astype(np.float32)
    weights = np.r_[areas * (1.02 - 4 * doubt[points]), own]
    drawn = features, np.c_[targets, 0 * targets], weights, scene.grids[0].columns
    network = fit_samples([drawn], blanks, _STEPS, rng, cancel=cancel)
    return _calibrated(network, features, targets, np.r_[areas, own])


def _calibrated(
    network: Network, features: np.ndarray, targets: np.ndarray, weights: np.ndarray
) -> Network:
    """Move even odds to where the Dice is best, and make the probability steeper there.

    Otsu's threshold lies low where objects are rare, and would otherwise widen small ones.
    """
    hidden = np.maximum(features @ network.first + network.first_bias, 0)
    logits = (hidden @ network.second + network.second_bias)[:, 0]
    order = np.argsort(-logits)
    dice = np.cumsum((weights * targets)[order]) / (np.cumsum(weights[order]) + weights @ targets)
    cut = logits[order[dice.argmax() :][:2]].mean().clip(-_MAX_SHIFT, _MAX_SHIFT)
    bias = _STEEPNESS * (network.second_bias - cut)
    return replace(network, second=_STEEPNESS * network.second, second_bias=bias)

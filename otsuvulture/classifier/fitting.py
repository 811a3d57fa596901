"""Fitting a classifier to masks, or to sparse labels."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from otsuvulture.classifier.borders import border_targets
from otsuvulture.classifier.features import Bank, Features, run_networks
from otsuvulture.classifier.model import Classifier
from otsuvulture.classifier.network import Network, fit_network
from otsuvulture.classifier.planes import COLOUR, Summary
from otsuvulture.classifier.pyramid import KNEES, LEVELS, Kind
from otsuvulture.errors import Cancel, InputError, stop_if_cancelled

UNKNOWN, BACKGROUND, OBJECT = 0, 1, 2

# All are chosen on the design sets of benchmarks/classifier.py.
STEPS, SAMPLES = 800, 36_000
_BALANCE = 0.75  # A class weighs its share of the pixels to this power.
_DAMPING, _UNDAMPED = 1.4, 2  # Few images say little of coarse levels: for each one above this.
# The sigmas of the augmentation: of the log of the contrast, and of the offset, likewise of hues.
_GAIN, _OFFSET, _SATURATION = 0.5, 0.3, 0.2
_STRENGTH, _SWAPPED = 1.5, 0.3
_CASTS = {Kind.CHROMA: 0.03, Kind.ABSOLUTE_CHROMA: 0.1}
_BORDER_WEIGHT = 0.5  # Of the border's loss, beside the object's.
_PLANES = 24  # Of a volume, for each class.
_NEAR = np.ones((11, 11), np.uint8)
_BLANK_SIDE, _BLANK_WEIGHT = 48, 0.02
_EMPTIED, _CROP_SIDES, _LEAST_CLEAR = 3, (96, 160, 320), 0.15

Samples = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""Some pixels' features, (object, border) targets and weights, and the features' ``columns``."""


@dataclass(frozen=True, eq=False)
class Labelled:
    """An image's features, with what is known of its pixels."""

    features: Features
    marks: np.ndarray
    """``UNKNOWN``, ``BACKGROUND`` or ``OBJECT``, in uint8."""
    weights: np.ndarray | None = None
    """How much each marked pixel counts, such as less for a guess than for a stroke."""
    instances: np.ndarray | None = None
    """The numbered objects, whose borders are then learnt too."""

    @cached_property
    def known(self) -> np.ndarray:
        """The marks that count."""
        marks = self.marks if self.features.valid is None else self.marks * self.features.valid
        return marks if self.weights is None else marks * (self.weights > 0)

    @cached_property
    def borders(self) -> np.ndarray | None:
        """The second output's targets."""
        spacing = (self.features.planes.depth_step or 1, 1, 1)[-self.marks.ndim :]
        return None if self.instances is None else border_targets(self.instances, spacing)


def fit(
    examples: Sequence[Labelled],
    *,
    seed: int = 0,
    stages: int = 2,
    steps: int = STEPS,
    samples: int = SAMPLES,
    is_pointwise: bool = False,
    cancel: Cancel | None = None,
) -> Classifier:
    """Fit a classifier. The same examples and seed give the same one.

    A second stage also sees the first one's probabilities around each pixel (auto-context; Tu
    and Bai 2010), and samples where that one errs. It needs dense labels. One that
    ``is_pointwise`` goes by intensity and colour alone, and not by shape or texture.
    """
    examples = [each for each in examples if each.known.any()]
    if not all(any((e.known == side).any() for e in examples) for side in (BACKGROUND, OBJECT)):
        raise InputError("A classifier needs marks on both the object and the background.")
    if len({(each.features.channels, each.features.is_volume) for each in examples}) > 1:
        raise InputError("The examples differ in their channels; give images of one kind.")
    rng, networks = np.random.default_rng(seed), list[Network]()
    has_borders = all(each.instances is not None for each in examples)
    blanks = _blanks(examples, rng)
    for _ in range(stages):
        count = max(samples // len(examples), 500)
        drawn = [_sample(each, networks, count, rng, cancel) for each in examples]
        empty = [_sample(each, networks, 2400, rng, cancel) for each in blanks]
        networks.append(fit_samples(drawn, empty, steps, rng, has_borders, is_pointwise, cancel))
    return Classifier.of(networks, examples[0].features.channels, examples[0].features.is_volume)


def fit_samples(
    drawn: Sequence[Samples],
    blanks: Sequence[Samples],
    steps: int,
    rng: np.random.Generator,
    has_borders: bool = False,
    is_pointwise: bool = False,
    cancel: Cancel | None = None,
) -> Network:
    """Fit one stage to the examples' samples, and to those of blank images."""
    features, targets, weights = (
        np.concatenate([e[n] for e in (*drawn, *blanks)]) for n in range(3)
    )
    weights = _balanced(weights, targets[:, 0] > 0, sum(len(each[0]) for each in drawn))
    levels, kinds = drawn[0][3]
    _augment(features, kinds, rng)
    _swap_surroundings(features, levels, rng)
    damping = _DAMPING ** (levels - _UNDAMPED).clip(0).astype(np.float32)
    if is_pointwise:
        damping[(levels > 1) | np.isin(kinds, (Kind.CONTRAST, Kind.RATIO))] = np.inf
    both = np.c_[weights, weights * targets[:, 0] * _BORDER_WEIGHT / (weights @ targets[:, 0])]
    outputs = np.s_[:, : 1 + has_borders]
    return fit_network(features, targets[outputs], both[outputs], damping, steps, rng, cancel)


def blank_samples(examples: Sequence[Labelled], rng: np.random.Generator) -> list[Samples]:
    """Sample blank images in the examples' colours, for a first stage."""
    return [_sample(each, [], 1000, rng, None) for each in _blanks(examples, rng)]


def _sample(
    example: Labelled,
    networks: list[Network],
    count: int,
    rng: np.random.Generator,
    cancel: Cancel | None,
) -> Samples:
    known = example.known.reshape(-1, *example.marks.shape[-2:])
    shown = (np.flatnonzero((known == side).any(axis=(1, 2))) for side in (BACKGROUND, OBJECT))
    depths = sorted({int(z) for each in shown for z in each[:: 1 + len(each) // _PLANES]})
    each_count = count // len(depths)
    features, places, weights = [], [], []
    for depth in depths:
        stop_if_cancelled(cancel)
        banks, first = [example.features.bank(depth)], depth * known[0].size
        if networks:
            outputs = run_networks(networks, banks[0], cancel)
            banks.append(Bank.of_context(outputs))
        is_hard = _hard(known[depth], outputs[0] if networks else None)
        given = None if example.weights is None else example.weights.reshape(len(known), -1)[depth]
        picked, shares = _stratified(known[depth], is_hard, given, each_count, rng)
        ys, xs = np.divmod(picked, known.shape[2])
        features.append(np.hstack([each.at(ys, xs) for each in banks]))
        places.append(first + picked)
        weights.append(shares)
    flat, weight = np.hstack(places), np.hstack(weights)
    targets = np.zeros((len(flat), 2), np.float32)
    targets[:, 0] = known.take(flat) == OBJECT
    if example.borders is not None:
        targets[:, 1] = example.borders.take(flat)
    columns = np.hstack([each.columns for each in banks])
    return np.vstack(features), targets, weight / weight.sum(), columns


def _hard(known: np.ndarray, probability: np.ndarray | None) -> np.ndarray:
    """Mark the pixels near the other class, or else those that an earlier stage doubts."""
    is_object = known == OBJECT
    if probability is not None:
        return np.where(is_object, probability < 230, probability > 25)
    return cv2.morphologyEx(is_object.view(np.uint8), cv2.MORPH_GRADIENT, _NEAR) > 0


def _stratified(
    known: np.ndarray,
    is_hard: np.ndarray,
    given: np.ndarray | None,
    count: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Draw alike from each class's hard and easy pixels, with the weight that each stands for."""
    places, weights = [], []
    for side in (BACKGROUND, OBJECT):
        for part in (is_hard, ~is_hard):
            if len(found := np.flatnonzero((known == side) & part)):
                size = min(len(found), math.ceil(count / 4) or 1)
                if given is None:
                    total, picked = len(found), rng.choice(found, size, replace=False)
                else:
                    total = (chances := given[found].astype(float)).sum()
                    picked = rng.choice(found, size, p=chances / total)
                # Repeats of a rare class's pixels are augmented differently.
                places.append(np.resize(picked, max(size, count // 16)))
                weights.append(np.full(len(places[-1]), total / len(places[-1])))
    return np.hstack(places), np.hstack(weights)


def _balanced(weights: np.ndarray, is_object: np.ndarray, real: int) -> np.ndarray:
    """Weigh the rarer class up. The samples after the ``real`` ones are of blank images."""
    share = weights[:real] @ is_object[:real] / (total := weights[:real].sum())
    weights[real:] *= _BLANK_WEIGHT * total * np.where(is_object[real:], share, 1 - share)
    weights = weights * np.where(is_object, share, 1 - share) ** (_BALANCE - 1)
    return np.asarray(weights / weights.sum())


def _augment(features: np.ndarray, kinds: np.ndarray, rng: np.random.Generator) -> None:
    """Give each sample another contrast, offset and colour cast, as another image's would be."""

    # Most change little, or a grey object between black and white could not be learnt.
    strength = _STRENGTH * rng.random((len(features), 1), np.float32) ** 2

    def drawn(sigma: float) -> np.ndarray:
        return sigma * strength * rng.standard_normal((len(features), 1), np.float32)

    gain = np.exp(drawn(_GAIN))
    for kind, offset in ((Kind.CONTRAST, 0), (Kind.INTENSITY, _OFFSET / KNEES[Kind.INTENSITY])):
        chosen = kinds == kind
        features[:, chosen] = np.arcsinh(np.sinh(features[:, chosen]) * gain + drawn(offset))
    saturation = np.exp(drawn(_SATURATION))
    for kind, cast in _CASTS.items():
        hues = np.flatnonzero(kinds == kind)
        for axis in (hues[::2], hues[1::2]):
            features[:, axis] = features[:, axis] * saturation + drawn(cast)


def _swap_surroundings(features: np.ndarray, levels: np.ndarray, rng: np.random.Generator) -> None:
    """Give some samples another's coarse levels, so that what is near counts for most."""
    rows = np.flatnonzero(rng.random(len(features)) < _SWAPPED)
    is_coarse = levels >= rng.integers(_UNDAMPED + 1, LEVELS, (len(rows), 1))
    features[rows] = np.where(is_coarse, features[rng.permutation(rows)], features[rows])


def _blanks(examples: Sequence[Labelled], rng: np.random.Generator) -> list[Labelled]:
    """Make an image of noise in the background's colour, since that holds no object.

    A coloured object that covers most of an example may cover all, so it gets such an image too.
    """
    covered = [e for e in examples if 2 * np.count_nonzero(e.known == OBJECT) > e.known.size]
    shown = [(next(each for each in examples if (each.known == BACKGROUND).any()), BACKGROUND)]
    shown += [(each, OBJECT) for each in covered[:1] if each.features.channels == COLOUR]
    blanks = []
    for example, mark in shown:
        planes, places = example.features.planes, np.flatnonzero(example.known == mark)
        picked = np.unravel_index(rng.choice(places, 1000), planes.voxels.shape[:3])
        colour = np.median(planes.voxels[picked].astype(float), axis=0)
        shape = (1,) * example.features.is_volume + (_BLANK_SIDE, _BLANK_SIDE)
        pixels = rng.normal(colour, planes.summary.spans[0] / 100, (*shape, len(colour)))
        features = Features(pixels, planes.channels, spacing=(1,) * len(shape), keep=True)
        blanks.append(Labelled(features, np.full(shape, mark, np.uint8)))
    masks = [each for each in examples if each.weights is None][:_EMPTIED]
    return blanks + [crop for each in masks for crop in _emptied(each, rng)]


def _emptied(example: Labelled, rng: np.random.Generator) -> Iterator[Labelled]:
    """Crop a mask's background, with the objects left out.

    Normalised on its own, its texture is stretched as that of an image without objects is.
    """
    planes = example.features.planes
    known = example.known.reshape(planes.voxels.shape[:3])
    depth = int(np.count_nonzero(known == BACKGROUND, axis=(1, 2)).argmax())
    clear = cv2.erode((known[depth] == BACKGROUND).view(np.uint8), _NEAR).view(bool)
    if clear.mean() < _LEAST_CLEAR:
        return
    for side in _CROP_SIDES:
        centre = divmod(int(rng.choice(np.flatnonzero(clear))), clear.shape[1])
        box = tuple(slice(max(0, each - side // 2), each + side // 2) for each in centre)
        whole = (None,) * example.features.is_volume
        pixels, valid = planes.voxels[depth][box][whole], clear[box][whole]
        # Taken for blank, it would be too faint to teach anything.
        crop, channels = planes.voxels[depth][box][None], planes.channels
        summary = Summary.of(crop, channels, clear[box][None], detects_blank=False)
        features = Features(
            pixels, channels, valid=valid, spacing=(1,) * valid.ndim, summary=summary, keep=True
        )
        yield Labelled(features, np.full(valid.shape, BACKGROUND, np.uint8))

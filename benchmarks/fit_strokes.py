"""Fit the network that weighs the strokes' cues, and write it into the package.

It needs the outside data, and sees none of the held-out sets. Simulated users correct the weak
labels of the network that is there, so what it is fitted on follows its own mistakes.
"""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from dabs import DESIGN_SETS, ROUNDS, correct, scribble
from scenes import scene
from truth import SETS, Case, read_set

from otsuvulture.classifier.network import Network
from otsuvulture.io import Raster
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.strokes.learner import StrokeLearner
from otsuvulture.selection.tuning.strokes.weak_labels import FILE, cue_table, shipped
from otsuvulture.selection.tuning.tuned import plan_of

# These were chosen by cross-validation over whole sets.
NETWORKS, UNITS, STEPS, BATCH, CELLS = 4, 12, 2000, 16, 1024
RATE, DECAY, JITTER, ENTROPY = 0.01, 2e-3, 0.15, 0.3
IMAGES = dict.fromkeys(DESIGN_SETS, 10) | dict.fromkeys(SETS, 4) | {"particles": 10}
TURNS, DRAWN, MAX_PIXELS = 2, 24, 1_300_000
# auto's ranking is fitted on the older sets, so they overstate how far it can be trusted.
FAMILIAR_WEIGHT = 0.4
PLAN = plan_of({}, is_stroked=True)


@dataclass(frozen=True)
class Round:
    """Some cells of one image under some strokes. Weights are in units of the object's area."""

    set: str
    cues: np.ndarray
    truth: np.ndarray
    weights: np.ndarray


def variant(case: Case, rng: np.random.Generator) -> Case:
    """Cut out a part around some object, at another resolution."""
    height, width = (int(side * rng.uniform(0.3, 0.8)) for side in case.truth.shape)
    y, x = divmod(rng.choice(np.flatnonzero(case.truth)), case.truth.shape[1])
    top, left = max(0, y - rng.integers(height)), max(0, x - rng.integers(width))
    box = np.s_[top : top + height, left : left + width]
    part = replace(case, image=case.image[box], truth=case.truth[box])
    return part.resized(min(rng.uniform(0.8, 3), (MAX_PIXELS / 3 / part.truth.size) ** 0.5))


def two_kinds(case: Case, rng: np.random.Generator) -> Case:
    """Give some of the objects another brightness, tint or texture, and ask for one kind."""
    count, labels = cv2.connectedComponents(case.truth.view(np.uint8))
    is_changed = (rng.random(count) < 0.5)[labels] & case.truth
    image = np.atleast_3d(case.image).astype(np.float32)
    change = rng.normal(0, 0.7, image.shape[2]) + rng.normal(0, rng.uniform(0, 0.6), image.shape)
    image += image.std() * change * cv2.blur(is_changed.astype("f4"), (3, 3))[..., None]
    truth = is_changed if rng.random() < 0.5 else case.truth & ~is_changed
    return (
        replace(case, image=image.reshape(case.image.shape), truth=truth) if truth.any() else case
    )


def cases(turn: int) -> Iterator[Case]:
    """Give images of each set, every other one as a variant, and drawn scenes."""
    rng = np.random.default_rng(turn)
    for name, count in IMAGES.items():
        found = [each for each in read_set(name) if each.truth.any()]
        for number in range(count):
            case = found[(number * len(found) // count + turn) % len(found)]
            case = variant(case, rng) if number % 2 else case
            yield case.resized(min(1, (MAX_PIXELS / case.truth.size) ** 0.5))
    for seed in 10**4 + turn * DRAWN + np.arange(DRAWN):
        yield two_kinds(scene(seed), rng) if turn else scene(seed)


def rounds(case: Case, rng: np.random.Generator) -> Iterator[Round]:
    """Let one user correct auto's mask, and another start by scribbles, at times on the rest."""
    example = Example.of(case.name, {None: Raster(case.image)}, case.truth + 1, "strokes")
    learner = StrokeLearner()
    hypotheses = (grids := learner.survey([example], PLAN).scene).hypotheses
    shape = grids.grids[0].valid.shape
    ys, xs = (
        (np.arange(n) + 0.5) * side / n for n, side in zip(shape, case.truth.shape, strict=True)
    )

    def enlarged(values: np.ndarray) -> np.ndarray:
        return cv2.resize(values.reshape(shape).astype("f4"), case.truth.shape[::-1]) > 0.5

    for scribbled in (0, rng.integers(1, 4)):
        is_inverse = scribbled and case.truth.mean() > 0.1 and rng.random() < 0.25
        truth = ~case.truth if is_inverse else case.truth
        if not 0 < (cells := truth[np.ix_(ys.astype(int), xs.astype(int))].ravel()).mean() < 1:
            return
        marks, labels = (
            np.zeros(truth.shape, np.uint8),
            hypotheses.mask(hypotheses.candidates[hypotheses.expected.argmax()]),
        )
        for number in range(ROUNDS):
            if number < scribbled:
                scribble(marks, truth, rng)
            else:
                correct(marks, enlarged(labels), truth)
            survey = learner.survey([example.marked(marks)], PLAN)
            labels = shipped()(table := cue_table(survey.scene, survey.strokes))[:, 0]
            false = labels * ~cells + 1e-9
            chances = 0.35 * cells / cells.sum() + 0.4 * false / false.sum() + 0.25 / len(cells)
            picked = rng.choice(len(cells), CELLS, p=chances / chances.sum())
            weights = 1 / (CELLS * chances[picked] * cells.sum())
            yield Round(case.name.partition("/")[0], table[picked], cells[picked], weights)


def fit(shown: Sequence[Round]) -> Network:
    """Fit several networks, and join them into one that gives their mean."""
    cues = np.array([each.cues for each in shown])
    mean, spread = cues[:, ::16].mean(axis=(0, 1)), cues[:, ::16].std(axis=(0, 1)) + 1e-6
    truths = np.array([each.truth for each in shown], np.float32)
    weights = np.array([each.weights for each in shown], np.float32)
    sizes = Counter(each.set for each in shown)
    shares = {name: 1 if name in DESIGN_SETS else FAMILIAR_WEIGHT for name in sizes}
    chances = np.array([shares[each.set] / sizes[each.set] ** 0.5 for each in shown])
    data = (cues - mean) / spread, truths, weights, chances / chances.sum()
    layers = zip(*(train(*data, seed) for seed in range(NETWORKS)), strict=True)
    first, first_bias, second, second_bias = map(np.hstack, layers)
    first = first / spread[:, None]
    bias = second_bias.mean(keepdims=True)
    return Network(first, first_bias - mean @ first, second[:, None] / NETWORKS, bias)


def train(
    cues: np.ndarray, truths: np.ndarray, weights: np.ndarray, chances: np.ndarray, seed: int
) -> list[np.ndarray]:
    """Learn by Adam to raise each round's soft Dice, and to lower its cross-entropy."""
    rng, count = np.random.default_rng(seed), cues.shape[2]
    shapes = (count, UNITS), UNITS, UNITS, 1
    layers = [rng.normal(0, 0.1, shape).astype("f4") for shape in shapes]
    moments = [[np.zeros_like(layer), np.zeros_like(layer)] for layer in layers]
    for step, batch in enumerate(rng.choice(len(cues), (STEPS, BATCH), p=chances), start=1):
        part = np.s_[batch, step % 4 :: 4]
        x = (cues[part] + JITTER * rng.standard_normal((BATCH, 1, count), "f4")).reshape(-1, count)
        y, weight, hidden = truths[part], weights[part], (x @ layers[0] + layers[1]).clip(0)
        p = 0.5 + 0.5 * np.tanh(0.5 * (hidden @ layers[2] + layers[3])).reshape(BATCH, -1)
        total = (weight * (p + y)).sum(axis=1, keepdims=True) + 1e-3
        dice = 2 * (weight * p * y).sum(axis=1, keepdims=True) / total
        error = (
            ((dice - 2 * y) * p * (1 - p) + ENTROPY * (p - y)) * weight / total
        ).ravel() / BATCH
        back = error[:, None] * layers[2] * (hidden > 0)
        gradients = x.T @ back, back.sum(axis=0), error @ hidden, error.sum(keepdims=True)
        for number, (layer, (mean, square)) in enumerate(zip(layers, moments, strict=True)):
            gradient = gradients[number] + DECAY * layer * (number % 2 == 0)
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            size = np.sqrt(square / (1 - 0.99**step)) + 1e-8
            layer -= RATE * min(1, 2 - 2 * step / STEPS) * mean / size
            layer[abs(layer) < 1e-10] = 0  # Denormal numbers are very slow.
    return layers


def write(network: Network) -> None:
    """Write the package's file."""
    rounded = np.vectorize(lambda value: float(f"{value:.4g}"))
    layers = [rounded(each).tolist() for each in vars(network).values()]
    FILE.write_text(json.dumps({"layers": layers}, separators=(",", ":")) + "\n", "utf-8")


if __name__ == "__main__":
    generator, collected = np.random.default_rng(1), []
    for each_turn in range(TURNS):
        collected += [each for case in cases(each_turn) for each in rounds(case, generator)]
        write(fit(collected))
        shipped.cache_clear()

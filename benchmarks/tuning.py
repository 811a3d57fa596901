"""What ``tune`` learns from three images: ``python benchmarks/tuning.py [PART...]``.

It needs the outside data, and `pip install scikit-learn` for the part "forest".
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import cv2
import numpy as np
from measuring import race
from preset_speed import a4_page, nuclei
from quality import table, with_preset
from skimage.feature import multiscale_basic_features
from speed import line
from truth import Case, read_set

import otsuvulture as ov

OF_ONE_KIND = (
    "documents",
    "nuclei16",
    "nuclei_uneven",
    "blood_cells",
    "histology",
    "plants",
    "vessels",
)
SHOWN, SEEDS, STROKED = 3, (0, 1, 2), 0.01

Learner = Callable[[list[Case], int], Callable[[Case], np.ndarray]]
"""From the examples and a seed, to what gives another image's mask."""


def strokes(truth: np.ndarray, seed: int) -> np.ndarray:
    """Draw short, thin lines on a hundredth of the pixels, half on each class and off its rim."""
    rng, marks = np.random.default_rng(seed), np.zeros(truth.shape, np.uint8)
    reach = np.sqrt(truth.size) / 20
    for value, side in ((1, ~truth), (2, truth)):
        inner = cv2.erode(side.view(np.uint8), np.ones((3, 3))).view(bool)
        inner = inner if inner.sum() > side.sum() / 2 else side
        places, drawn = np.argwhere(inner)[:, ::-1], np.zeros(truth.shape, np.uint8)
        while (drawn & inner).sum() < min(STROKED / 2 * truth.size, len(places) / 2):
            start, angle = rng.choice(places), rng.uniform(0, 2 * np.pi)
            end = start + reach * np.array([np.cos(angle), np.sin(angle)])
            cv2.line(drawn, start.tolist(), end.astype(int).tolist(), 1)
        marks[drawn.view(bool) & inner] = value
    return marks


def tuned(is_stroked: bool = False, **keywords: Any) -> Learner:
    """Learn by ``tune``'s search of the settings."""

    def learn(shown: list[Case], seed: int) -> Callable[[Case], np.ndarray]:
        truths = [strokes(each.truth, seed) if is_stroked else each.truth for each in shown]
        given = {"strokes" if is_stroked else "masks": truths, "seed": seed, **keywords}
        given["learn"] = "settings"
        settings = ov.tune([each.image for each in shown], **given).settings
        return lambda case: ov.segment(case.image, **settings).mask

    return learn


def random_forest(shown: list[Case], seed: int) -> Callable[[Case], np.ndarray]:
    """Learn as in scikit-image's example of trainable segmentation, from 20,000 pixels of each."""
    from sklearn.ensemble import RandomForestClassifier

    def features(case: Case) -> np.ndarray:
        colour = case.image if case.image.ndim == 3 else np.dstack([case.image] * channels)
        found = multiscale_basic_features(colour, sigma_min=1, sigma_max=16, channel_axis=-1)
        return found.reshape(case.truth.size, -1)[:, : 20 * channels]

    channels, rng = max(np.atleast_3d(c.image).shape[2] for c in shown), np.random.default_rng(seed)
    picks = [(case, rng.integers(0, case.truth.size, 20_000)) for case in shown]
    forest = RandomForestClassifier(50, max_depth=10, n_jobs=-1, random_state=seed).fit(
        np.vstack([features(case)[picked] for case, picked in picks]),
        np.hstack([case.truth.ravel()[picked] for case, picked in picks]),
    )
    return lambda case: forest.predict(features(case)).reshape(case.truth.shape)


def its_preset(_shown: list[Case], _seed: int) -> Callable[[Case], np.ndarray]:
    """Learn nothing, and be told the set's preset."""
    return lambda case: with_preset(case.name.partition("/")[0], case).mask


def compared(learners: Mapping[str, Learner], seeds: tuple[int, ...]) -> Iterator[str]:
    """Learn from each set's first images, and give the mean Dice on the rest."""
    rows: dict[str, dict[str, float]] = {}
    for name in OF_ONE_KIND:
        cases, rows[name] = read_set(name), {}
        for title, learn in learners.items():
            masks = [learn(cases[:SHOWN], seed) for seed in seeds]
            rows[name][title] = np.mean([c.dice(mask(c)) for mask in masks for c in cases[SHOWN:]])
    rows["**mean**"] = {title: np.mean([row[title] for row in rows.values()]) for title in learners}
    yield from table(rows)


def swarm() -> Iterator[str]:
    """The swarm beside random search, from all starts and from ``plain`` alone."""
    learners = {
        "Its preset": its_preset,
        "Tuned": tuned(),
        "Random search": tuned(method="random"),
        "From `plain`": tuned(preset="plain"),
        "From `plain`, random": tuned(preset="plain", method="random"),
        "From strokes": tuned(is_stroked=True),
    }
    yield from compared(learners, SEEDS)


def forest() -> Iterator[str]:
    """A pixel classifier, as in ilastik."""
    yield from compared({"Random forest": random_forest}, SEEDS[:1])


def speed() -> Iterator[str]:
    """Three images of 1 MP, against one run of a preset on one of them."""
    page, field = a4_page()[300:3300, 200:1200], nuclei(3000)[:, :1000]
    tissue = np.tile(ov.read_image(ov.sample_path("ihc"), as_gray=False), (6, 2, 1))[:3000, :1000]
    for preset, tall in (("document", page), ("fluorescence", field), ("histology", tissue)):
        images = np.split(tall, 3)
        masks = [ov.segment(each, preset=preset, threshold_factor=0.8).mask for each in images]
        ours, one = race(
            lambda images=images, masks=masks: ov.tune(images, masks),
            lambda images=images, preset=preset: ov.segment(images[0], preset=preset).mask,
            rounds=3,
        )
        yield line("tune on three images", ours, f"one run of `{preset}`", one)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (swarm, forest, speed)}
    for chosen in sys.argv[1:] or parts:
        print(*parts[chosen](), sep="\n", flush=True)

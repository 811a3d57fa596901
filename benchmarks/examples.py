"""What ``auto`` is fitted on: each candidate's features and Dice, for real and drawn images."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from multiprocessing import get_context

import cv2
import numpy as np
from scenes import scene
from truth import SETS, Case, read_set

import otsuvulture as ov
from otsuvulture.io import Raster
from otsuvulture.pipeline import Pipeline
from otsuvulture.selection.candidates import candidates, trial_mask
from otsuvulture.selection.trials import Trials, run_trials, views_of
from otsuvulture.selection.views import View
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import CHOSEN

DRAWN = 1100
AUTO = Settings.create(preset="auto")


@dataclass(frozen=True)
class Example:
    """One image's trials, with the Dice that each candidate reaches on the whole image."""

    name: str
    is_original: bool
    trials: Trials
    dices: np.ndarray

    @property
    def set(self) -> str:
        """The name of its set."""
        return self.name.partition("/")[0]


def copies(case: Case, seed: int) -> Iterator[Case]:
    """Give a part of an image at another resolution, and a noisier one, often as a negative."""
    rng = np.random.default_rng(seed)
    part = np.s_[:, : len(case.truth[0]) * 2 // 3] if seed % 2 else np.s_[len(case.truth) // 3 :]
    factor = rng.uniform(0.5, 0.8) if case.truth.size > 3e5 else rng.uniform(1.3, 2)
    yield replace(case, image=case.image[part], truth=case.truth[part]).resized(factor)
    small = case.resized(min(1, (4e5 / case.truth.size) ** 0.5))
    image = small.image if small.image.dtype == np.uint8 else small.noisy().image
    if image.ndim == 3 and rng.random() < 0.4:
        image = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    noise = rng.normal(0, rng.uniform(0.1, 0.5) * image.std(), (*image.shape[:2], 1)[: image.ndim])
    image = (image + noise).round().clip(0, 255).astype(np.uint8)
    yield replace(small, image=~image if image.ndim == 2 and seed % 2 else image)


def example(case: Case | int, is_original: bool) -> Example:
    """Try the candidates on an image, or on the scene of a seed."""
    cv2.setNumThreads(1)
    case = scene(case) if isinstance(case, int) else case
    pipeline = Pipeline(Raster(case.image))
    whole, valid = views_of(pipeline, AUTO)
    listed = candidates(AUTO, whole.has_colour)
    trials = run_trials(pipeline, whole, valid, listed)
    full = View(pipeline.image, None, 1, np.s_[:, :])
    dices = [case.dice(trial_mask(pipeline, full, listed[n][1]).mask) for n in trials.numbers]
    return Example(case.name, is_original, trials, np.array(dices))


def fingerprint() -> dict[str, list]:
    """Give what a ranking depends on, by behaviour and not by source text.

    That is each candidate's settings, and each feature's mean over the trials of some samples.
    """
    rows = []
    for name in ("coins", "text", "ihc", "noisy_shapes"):
        pipeline = Pipeline(Raster(ov.read_image(ov.sample_path(name), as_gray=False)))
        whole, valid = views_of(pipeline, AUTO)
        trials = run_trials(pipeline, whole, valid, candidates(AUTO, whole.has_colour))
        rows += [list(each.values()) for each in trials.features]
    listed = (settings for _, settings in candidates(AUTO, True))
    return {
        "candidates": [" ".join(str(getattr(each, name)) for name in CHOSEN) for each in listed],
        "feature_means": np.mean(rows, axis=0).round(5).tolist(),
    }


def all_examples() -> list[Example]:
    """Work the examples out, on every core."""
    real = [case for name in SETS for case in read_set(name)]
    tasks = [(case, True) for case in real]
    tasks += [(c, False) for n, case in enumerate(real) for c in copies(case, n) if c.truth.any()]
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with get_context("spawn").Pool() as pool:
        found = pool.starmap(example, tasks + [(seed, False) for seed in range(DRAWN)], 8)
    return [each for each in found if each.trials.numbers]

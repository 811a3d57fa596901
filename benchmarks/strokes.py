"""What a few strokes teach: ``python benchmarks/strokes.py [PART...]``.

It needs the outside data, and `pip install scikit-learn`. The user is simulated; see dabs.py.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import count

import numpy as np
from dabs import DESIGN_SETS, HELD_OUT_SETS, correct, corrected
from measuring import race
from quality import table
from skimage.feature import multiscale_basic_features
from speed import line
from truth import Case, read_set

import otsuvulture as ov
from otsuvulture.io import Raster
from otsuvulture.pipeline import Pipeline
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.strokes.learner import StrokeLearner
from otsuvulture.selection.tuning.tuned import plan_of

IMAGES = 4
"""Of each set, evenly spread."""

Learn = Callable[[np.ndarray], np.ndarray]
"""From an image's marks to its mask."""


def live(image: np.ndarray) -> Learn:
    """Learn as the window does. The masks are those of ``tune`` and ``segment``, only sooner."""
    example = Example.of("", {None: Raster(image)}, np.zeros(image.shape[:2]), "strokes")
    learner, plan, pipeline = StrokeLearner(), plan_of({}, is_stroked=True), Pipeline(Raster(image))
    pipeline.keeps_features = True
    return lambda marks: pipeline.run(learner.learn([example.marked(marks)], plan).settings).mask


def forest(image: np.ndarray) -> Learn:
    """Learn as in scikit-image's example of trainable segmentation, and as ilastik does."""
    from sklearn.ensemble import RandomForestClassifier

    is_grey = image.ndim == 2 or not np.ptp(image, axis=2).any()
    planes = np.atleast_3d(image)[..., : 1 if is_grey else 3]
    found = multiscale_basic_features(planes, sigma_min=1, sigma_max=16, channel_axis=-1)
    features = np.ascontiguousarray(found.reshape(-1, found.shape[-1]))

    def learn(marks: np.ndarray) -> np.ndarray:
        places = np.flatnonzero(marks)
        trees = RandomForestClassifier(50, max_depth=10, random_state=0)
        trees.fit(features[places], marks.flat[places] == 2)
        return trees.predict(features).reshape(marks.shape)

    return learn


def spread(name: str) -> list[Case]:
    """Give some images of a set that show an object."""
    cases = [each for each in read_set(name) if each.truth.any()]
    return [cases[(2 * number + 1) * len(cases) // (2 * IMAGES)] for number in range(IMAGES)]


def compared(names: Sequence[str]) -> Iterator[str]:
    """Give the mean Dice on the stroked image, after some dabs."""
    rows: dict[str, dict[str, float]] = {}
    for name in names:
        scores = []
        for case in spread(name):
            first = ov.segment(case.image, preset="auto").mask
            ours, peer = (corrected(first, case.truth, each(case.image)) for each in (live, forest))
            scores.append([case.dice(each) for each in (first, *ours, peer[1], peer[4])])
        titles = "`auto`", "2 dabs", "4", "6", "8", "10", "Forest, 4", "Forest, 10"
        rows[name] = dict(zip(titles, np.mean(scores, axis=0), strict=True))
    rows["**mean**"] = {title: np.mean([row[title] for row in rows.values()]) for title in titles}
    yield from table(rows)


def design() -> Iterator[str]:
    """The sets on which the method was designed, and its weak labels were fitted."""
    yield from compared(DESIGN_SETS)


def held_out() -> Iterator[str]:
    """The sets that had no part in it."""
    yield from compared(HELD_OUT_SETS)


def speed() -> Iterator[str]:
    """From two more dabs to the new mask on 1 MP, against one run of ``auto``."""
    for name, number, box in (
        ("bacteria", 2, np.s_[:1000, :1000]),
        ("leaf_lesions", 0, np.s_[:1000, 500:1500]),
    ):
        case = read_set(name)[number]
        image, truth = np.ascontiguousarray(case.image[box]), case.truth[box]
        marks, mask = np.zeros(truth.shape, np.uint8), ov.segment(image, preset="auto").mask
        learn, rounds = live(image), []
        for _ in range(6):
            correct(marks, mask, truth)
            rounds.append(marks.copy())
            mask = learn(marks)
        learn, turn = live(image), count()
        ours, one = race(
            lambda learn=learn, rounds=rounds, turn=turn: learn(rounds[next(turn)]),
            lambda image=image: ov.segment(image, preset="auto").mask,
            rounds=5,
        )
        yield line(f"a stroke on {name}", ours, "one run of `auto`", one)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (design, held_out, speed)}
    for chosen in sys.argv[1:] or parts:
        print(*parts[chosen](), sep="\n", flush=True)

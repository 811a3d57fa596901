"""What ``tune`` learns on unfamiliar images: ``python benchmarks/classifier.py [PART...]``.

It needs the outside data, and scikit-learn for the forest. Each set's first three images are the
examples, and the rest are scored. It takes about half an hour of CPU time.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence

import cv2
import numpy as np
from quality import table
from truth import Case, data_folder, read_set
from tuning import OF_ONE_KIND, SHOWN, random_forest

import otsuvulture as ov
from otsuvulture.metrics.matching import score_objects

DESIGN = (
    "bacteria",
    "infrared_targets",
    "leaf_lesions",
    "leaf_on_white",
    "neurons",
    "steel_defects",
    "superalloy",
    "worms",
)
HELD_OUT = ("clouds", "inclusions", "lungs_xray", "myelin")
"""Nothing was chosen on these."""
MAX_PIXELS = 20e6  # Of a set, for the sake of the forest's time.
NUMBERED = ("bacteria", "worms", "histology")

Rows = dict[str, dict[str, float]]


def tuned(cases: Sequence[Case], truths: Sequence[np.ndarray] = (), **keywords: object) -> ov.Tuned:
    """Tune on the first images."""
    shown = cases[:SHOWN]
    return ov.tune([c.image for c in shown], truths or [c.truth for c in shown], **keywords)


def mean_dice(cases: Sequence[Case], mask: Callable[[Case], np.ndarray]) -> float:
    """Score the images that were not shown."""
    return np.mean([case.dice(mask(case)) for case in cases[SHOWN:]])


def from_masks(names: Sequence[str], *, has_forest: bool) -> Rows:
    """Give the Dice of ``tune``, beside the forest's or beside that of tuned settings alone."""
    rows = {}
    for name in names:
        cases = read_set(name)
        if has_forest:
            cases = cases[: np.cumsum([c.truth.size for c in cases]).searchsorted(MAX_PIXELS)]

        def dice(found: ov.Tuned, cases: list[Case] = cases) -> float:
            return mean_dice(cases, lambda case: ov.segment(case.image, **found.settings).mask)

        found = tuned(cases)
        row = {"`tune`": dice(found), "Its left-out score": found.left_out_score}
        if has_forest:
            row["Forest"] = mean_dice(cases, random_forest(cases[:SHOWN], 0))
        elif found.chosen == "settings":
            row["Settings alone"] = row["`tune`"]
        else:
            row["Settings alone"] = dice(tuned(cases, learn="settings"))
        rows[f"{name} ({found.chosen})"] = row
        print(name, found.chosen, row, file=sys.stderr, flush=True)
    return rows


def mean_of(rows: Rows) -> dict[str, float]:
    """Average each column."""
    titles = next(iter(rows.values()))
    return {title: np.mean([row[title] for row in rows.values()]) for title in titles}


def unfamiliar() -> Iterator[str]:
    """The twelve sets that no preset was fitted on."""
    design, held_out = (from_masks(each, has_forest=True) for each in (DESIGN, HELD_OUT))
    rows = design | {"**design sets**": mean_of(design)}
    rows |= held_out | {"**held-out sets**": mean_of(held_out)}
    yield from table(rows | {"**all twelve**": mean_of(design | held_out)})


def familiar() -> Iterator[str]:
    """The seven sets that the presets were fitted on."""
    rows = from_masks(OF_ONE_KIND, has_forest=False)
    yield from table(rows | {"**mean**": mean_of(rows)})


def objects() -> Iterator[str]:
    """Object F1, from numbered objects."""
    rows: Rows = {}
    for name in NUMBERED:
        cases, rows[name] = read_set(name), {}
        truths = [
            ov.read_image(next((data_folder() / "truth" / name / "instances").glob(f"{stem}.*")))
            for stem in (case.name.partition("/")[2] for case in cases)
        ]
        for title, learn in (("`tune`", "auto"), ("Settings alone", "settings")):
            settings = tuned(cases, truths[:SHOWN], objects=True, learn=learn).settings
            rows[name][title] = np.mean(
                [
                    score_objects(ov.segment(case.image, **settings).instances, truth).f1
                    for case, truth in zip(cases[SHOWN:], truths[SHOWN:], strict=True)
                ]
            )
    yield from table(rows | {"**mean**": mean_of(rows)})


def speed() -> Iterator[str]:
    """All of ``segment`` on 4 MP, against the forest's features and prediction, in CPU time."""
    cv2.setNumThreads(1)

    def seconds(work: Callable[..., object], *arguments: object, **keywords: object) -> float:
        started = time.process_time()
        work(*arguments, **keywords)
        return time.process_time() - started

    for name in ("worms", "histology"):
        cases = read_set(name)
        settings, first = tuned(cases, learn="classifier").settings, cases[0]
        tiles = (5, 5, 1)[: first.image.ndim]
        image = np.tile(first.image, tiles)[:2000, :2000].copy()
        large = Case(name, image, np.zeros((2000, 2000), bool), is_held_out=False)
        theirs = seconds(random_forest(cases[:SHOWN], 0), large)
        ours = min(seconds(ov.segment, image, **settings) for _ in range(3))
        tracemalloc.start()
        ov.segment(image, **settings)
        peak = tracemalloc.get_traced_memory()[1] / large.truth.size
        tracemalloc.stop()
        yield (
            f"{name}, {'colour' if image.ndim == 3 else 'grey'}: {ours:.2f} s, {ours / theirs:.2f} "
            f"of the forest's {theirs:.1f} s, in {peak:.0f} bytes a pixel"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (unfamiliar, familiar, objects, speed)}
    for chosen in sys.argv[1:] or parts:
        print(*parts[chosen](), sep="\n", flush=True)

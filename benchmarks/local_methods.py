"""Score the local methods' defaults and their alternatives, without and with each set's preset."""

import numpy as np
from truth import SETS, read_set

from otsuvulture.io import Raster
from otsuvulture.pipeline import Pipeline
from otsuvulture.settings import Settings

NAMES = "documents", "nuclei16", "nuclei_uneven", "vessels", "blood_cells"
VARIANTS = (
    ("otsu", ""),
    ("sauvola", ""),
    ("sauvola", "radius=15"),
    ("sauvola", "k=0.5"),
    ("phansalkar", ""),
    ("niblack", ""),
    ("niblack", "offset=0"),
    ("local-mean", ""),
    ("local-mean", "offset=0"),
)


def mean_dice(name: str) -> np.ndarray:
    """Give a set's scores, indexed ``[variant, whether with the preset]``."""
    scores = []
    for case in read_set(name):
        pipeline = Pipeline(Raster(case.image))
        for keywords in ({"foreground": case.foreground}, {"preset": SETS[name]}):
            for method, parameters in VARIANTS:
                settings = Settings.create(method=method, parameters=parameters, **keywords)
                scores.append(case.dice(pipeline.run(settings).mask))
    return np.reshape(scores, (-1, 2, len(VARIANTS))).mean(axis=0).T


if __name__ == "__main__":
    print("| Method |", " | ".join(NAMES), "|\n" + "|---" * (len(NAMES) + 1) + "|")
    for variant, *cells in zip(VARIANTS, *map(mean_dice, NAMES), strict=True):
        scores = " | ".join(f"{plain:.2f} / {preset:.2f}" for plain, preset in cells)
        print(f"| `{' '.join(variant).strip()}` | {scores} |")

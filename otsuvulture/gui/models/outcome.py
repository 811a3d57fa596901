"""Everything that the window knows about one segmented plane."""

from dataclasses import dataclass

import numpy as np

from otsuvulture.segmentation import Result, Scene


@dataclass(frozen=True, eq=False)
class Outcome:
    """Frozen, so that background work can read it while the window moves on."""

    name: str
    image: np.ndarray
    """The plane as it was read."""
    picture: np.ndarray
    """The plane in 8 bits, grey or RGB."""
    scene: Scene
    means: np.ndarray
    result: Result

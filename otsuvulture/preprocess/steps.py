"""Which steps come before the histogram, and what they give. ``preprocessing`` takes them."""

import math
from dataclasses import dataclass

import numpy as np

from otsuvulture.preprocess.levels import Scale

FLATTENINGS = ("off", "subtract", "divide")
TONES = ("off", "clip", "even", "deep", "wide")


@dataclass(frozen=True, kw_only=True)
class Preprocessing:
    """Which steps to take; ``Settings`` describes each."""

    dark: bool = False
    object_size: float | None = None
    any_colour: bool = False
    denoise: float = 0
    flatten: str = "off"
    drop_faint: bool = False
    tone: str = "off"

    @property
    def is_plain(self) -> bool:
        """Whether no step is taken."""
        return self == Preprocessing(dark=self.dark, object_size=self.object_size)


@dataclass(frozen=True)
class Findings:
    """What the estimate found that may put the mask in doubt."""

    is_blank: bool = False
    erased: float = 0
    """The share of the marks' area that was erased as faint."""
    contrast_to_noise: float = math.inf
    """A typical contrast over the background's spread, where clipping hides it from Otsu."""
    specks: float = 0
    """The share of the mask that was dropped as small beside its typical object."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """How an image becomes levels. This one takes no step, and only maps its values."""

    scale: Scale
    """The scale that suits the image."""
    findings: Findings = Findings()

    def values(self, image: np.ndarray, valid: np.ndarray | None, rows: slice) -> np.ndarray:
        """Give preprocessed rows, in the image's units."""
        return image[rows]

    def levels(self, image: np.ndarray, valid: np.ndarray | None, scale: Scale) -> np.ndarray:
        """Map the preprocessed image to uint8, on its own scale or a shared one."""
        return scale.to_levels(image)

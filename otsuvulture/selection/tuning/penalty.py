"""What settings must gain over a start to be believed, since a few images are easily overfitted."""

import math

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.preprocess.channels import mix_weights
from otsuvulture.settings import OPTIONS, Settings

# All were set by trials of benchmarks/tuning.py, and are in units of the score.
_PER_CHANGE = 0.006
_STANDARD_ERRORS = 1.5
_MOST_DOUBT = 0.08  # Or mending the one example on which a start fails would never pay.
_OF_PLAIN = 0.1  # Leaving a start that takes no step costs only this share of those.
# These follow another image less well than the rest: a factor, by its squared logarithm, a mix of
# the colours, a given object size, and levels that are not fitted to the objects.
_FACTOR, _MIX, _OBJECT_SIZE, _NO_TONE = 0.2, 0.03, 0.01, 0.01
_FREE = ("preset", "foreground", "threshold_factor", "keep")


def differences(one: Settings, other: Settings) -> int:
    """Count the settings in which two differ, but for their names, polarity and factor."""
    return sum(getattr(one, name) != getattr(other, name) for name in OPTIONS if name not in _FREE)


def of_leaving(start: Settings, changes: int, gains: np.ndarray) -> np.ndarray:
    """Charge for each change, and for ``gains`` that differ along the last axis, the examples."""
    error = gains.std(axis=-1) / math.sqrt(max(1, gains.shape[-1] - 1))
    price = np.minimum(_STANDARD_ERRORS * error, _MOST_DOUBT) + _PER_CHANGE * changes
    return np.asarray(price if start.is_preprocessed else _OF_PLAIN * price)


def of_factor(factor: ArrayLike) -> np.ndarray:
    """Charge for moving the thresholds from where the classes part best."""
    return np.asarray(_FACTOR * np.log(factor) ** 2)


def of_settings(settings: Settings) -> float:
    """Charge for the settings that tie a mask to its examples."""
    return (
        float(of_factor(settings.threshold_factor))
        + _MIX * bool(mix_weights(settings.channel or ""))
        + _OBJECT_SIZE * bool(settings.object_size)
        + _NO_TONE * (not settings.has_tone)
    )

"""The factor on each place's contrast: shading correction and local contrast normalisation."""

from dataclasses import dataclass

import numpy as np

from otsuvulture.preprocess import documents, tone
from otsuvulture.preprocess.contrast import measure_contrast
from otsuvulture.preprocess.filters import blur, dilation, median, sample
from otsuvulture.preprocess.local_contrast import LocalContrast
from otsuvulture.preprocess.steps import Preprocessing

# Empirical, all of them. Peaks are in shares of the typical contrast.
MIN_SHADED_SNR = 2.3  # Shade is undone only while the contrast stays so far above the texture.
MAX_SHADING_GAIN = 50
CORE_SNR, CORE_SHARE = 3, 0.8  # A core exceeds these multiples of the texture and of its peak.
MIN_GLOW_CORRELATION = 0.7  # Objects glow if their log contrast follows the background so well.
MIN_COUNTED = 0.12  # Lower peaks are noise, and do not count towards the typical contrast.
MIN_PEAK = 0.03  # No peak is raised further than this one would be.
MAX_PEAK = 1.2  # No peak stays higher.
UNCERTAIN_PEAK = 0.9  # A peak without confidence counts as at least this high,
UNCERTAIN_POWER = 0.55  # and by this power only, since a bright object is also seen as wider.
SMOOTHING = 0.24  # The divisor's Gaussian sigma, as a share of the reach.


@dataclass(frozen=True, eq=False)
class Gain:
    """A factor for each cell, and the contrasts that it gives."""

    factors: np.ndarray | float
    typical: float
    level_range: tuple[float, float] = (0, 0)
    erased: float = 0
    """The share of the visible marks that were dropped as faint."""


def estimate_gain(
    local: LocalContrast,
    shading: np.ndarray | float,
    steps: Preprocessing,
    min_contrast: float,
    chroma: np.ndarray | None = None,
) -> Gain:
    """Start from the gain for ``shading``, normalise the objects, and zero the faint marks."""
    grid, factors, contrast = local.grid, shading, local.contrast * shading
    texture, erased, flat, valid = median(local.texture), 0.0, contrast, grid.valid
    if contrast.ndim == 3:  # Haze outnumbers the objects, but not in the maximum projection.
        flat, valid = contrast.max(axis=0), None if valid is None else valid.max(axis=0)
    found = measure_contrast(flat, valid, min_spread=min_contrast, favour_strong=steps.drop_faint)
    if (typical := found.background + found.contrast) <= 0:
        return Gain(factors, 0)
    normalised = np.divide(contrast, typical, out=contrast)
    if steps.tone == "even" or steps.drop_faint:
        confidence = local.confidence(contrast > 0.5, typical, chroma)
    if steps.tone == "even":
        divisor = normalising_divisor(dilation(contrast, grid.reach), confidence, grid.reach)
        factors, normalised = factors / divisor, contrast / divisor
    if steps.drop_faint:
        is_kept = ~documents.faint_marks(contrast, normalised, confidence, grid)
        factors = factors * is_kept.astype(np.float32)
        erased = documents.erased_share(local, contrast, is_kept & (normalised > 0.5), typical)
    low, high = tone.clipped_range(contrast, normalised, texture / typical, grid.reach)
    return Gain(factors, typical, (low * typical, high * typical), erased)


def shading_gain(
    local: LocalContrast, background: np.ndarray | float, ends: tuple[float, float], contrast: float
) -> np.ndarray:
    """Give a flat-field correction: the median light over the light at each place.

    Ink absorbs light, so darkness is the upper of the signal's ``ends``, unless the objects glow.
    """
    background, darkness = np.broadcast_to(np.float32(background), local.peaks.shape), ends[1]
    cores = local.contrast > np.maximum(CORE_SNR * local.texture, CORE_SHARE * local.peaks)
    if cores.any():
        x, y = sample(background, cores), np.log(sample(local.contrast, cores))
        if np.mean((x - x.mean()) * (y - y.mean())) > MIN_GLOW_CORRELATION * x.std() * y.std():
            darkness = ends[0]
    light = np.abs(background - np.float32(darkness))
    if not (usual := median(light, local.grid.valid)) or not contrast:
        return np.ones(light.shape, np.float32)
    least = local.texture * np.float32(MIN_SHADED_SNR * usual / contrast)
    np.maximum(light, least.clip(usual / MAX_SHADING_GAIN, usual), out=light)
    return np.asarray(np.divide(usual, light, out=light))


def normalising_divisor(peaks: np.ndarray, confidence: np.ndarray, reach: float) -> np.ndarray:
    """Give the smoothed local peak, dividing by which lets one threshold cut every object.

    A dim peak counts only as far as ``confidence`` goes, or the background would be raised too.
    """
    full = np.log(peaks.clip(MIN_PEAK))
    partial = np.float32(UNCERTAIN_POWER) * full.clip(np.log(UNCERTAIN_PEAK, dtype="f4"))
    partial = np.maximum(partial, full - np.log(MAX_PEAK, dtype="f4"))
    full -= partial
    partial += confidence * full.clip(None, 0, full)
    return np.asarray(np.exp(blur(partial, SMOOTHING * max(3, reach - 1))))

"""Trying every preset and scikit-image's usual methods on one image."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import Cancel, CancelledError, explain, stop_if_cancelled
from otsuvulture.prepare.filters import fill_gaps
from otsuvulture.prepare.scale import TOP_LEVEL
from otsuvulture.segmentation import Scene, Settings, build_scene, run_pipeline
from otsuvulture.segmentation.presets import PRESETS
from otsuvulture.segmentation.settings import UNPREPARED

PEERS = ("Otsu", "Multi-Otsu", "Li", "Yen", "Triangle", "Isodata", "Sauvola")
TRIAL_COUNT = len(PRESETS) + len(PEERS)


@dataclass(frozen=True, eq=False)
class Trial:
    """One method's mask, or the sentence that says why it has none."""

    title: str
    mask: np.ndarray | None = None
    error: str | None = None
    preset: str | None = None
    """The preset's name; None for one of scikit-image's methods."""
    pair: tuple[float, float] | None = None
    """A global 1D method's threshold in the image's units, and a ``t`` that no mean exceeds."""


def under_preset(settings: Settings, name: str) -> Settings:
    """Switch to a preset. One that names no foreground keeps the present one, as the peers do."""
    foreground = PRESETS[name].get("foreground", settings.foreground)
    return settings.updated(preset=name, foreground=foreground, thresholds=())


def try_all(
    image: ArrayLike,
    settings: Settings,
    *,
    roi: ArrayLike | None = None,
    cancel: Cancel | None = None,
) -> Iterator[Trial]:
    """Give ``TRIAL_COUNT`` trials: ``settings`` with each preset, then the peers.

    The peers see the unprepared image on the plain preset's 256 levels, with the foreground of
    ``settings``. Raises ``CancelledError`` on cancel, and ``InputError`` for an unusable image.
    """
    scene = build_scene(image, settings.updated(**UNPREPARED), roi=roi)

    def with_preset(name: str) -> Trial:
        chosen = under_preset(settings, name)
        return Trial(name, run_pipeline(image, chosen, roi=roi, cancel=cancel).mask, preset=name)

    for name in PRESETS:
        yield _attempt(partial(with_preset, name), name, name, cancel)
    for name in PEERS:
        peer = partial(_with_peer, name, scene, settings.foreground == "dark")
        yield _attempt(peer, name, None, cancel)


def peer_mask(
    name: str, grey: np.ndarray, dark: bool, valid: np.ndarray | None = None
) -> tuple[np.ndarray, float | None]:
    """Run one of ``PEERS`` with its defaults; give the mask, and the threshold if it is global.

    Multi-Otsu makes three classes and keeps the outermost. Sauvola is made for dark objects, so
    for bright ones it sees the negative of ``grey``, which must then be 8-bit.
    """
    from skimage import filters

    if name == "Sauvola":
        page = grey if dark else 255 - grey
        if valid is not None:
            filled = page.astype(np.float32)
            fill_gaps(filled, valid)
            page = filled.round().astype(np.uint8)
        mask, threshold = page <= filters.threshold_sauvola(page), None
    else:
        find = getattr(filters, f"threshold_{name.lower().replace('-', '')}")
        found = np.atleast_1d(find(grey if valid is None else grey[valid]))
        threshold = float(found[0 if dark else -1])
        mask = grey <= threshold if dark else grey > threshold
    return mask if valid is None else mask & valid, threshold


def _with_peer(name: str, scene: Scene, dark: bool) -> Trial:
    if np.count_nonzero(scene.histogram) == 1:
        return Trial(name, np.zeros(scene.levels.shape, bool))
    mask, level = peer_mask(name, scene.levels, dark, scene.valid)
    if level is None:
        return Trial(name, mask)
    return Trial(
        name, mask, pair=(scene.scale.to_units(int(level)), scene.scale.to_units(TOP_LEVEL))
    )


def _attempt(
    make: Callable[[], Trial], title: str, preset: str | None, cancel: Cancel | None
) -> Trial:
    stop_if_cancelled(cancel)
    try:
        return make()
    except CancelledError:
        raise
    except Exception as error:
        # scikit-image words its refusals as ValueError, in sentences that are fit to show.
        reason = " ".join(str(error).split()) if isinstance(error, ValueError) else explain(error)
        return Trial(title, error=reason, preset=preset)

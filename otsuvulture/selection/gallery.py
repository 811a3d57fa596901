"""Trying the suggestions, every preset and the classic methods on one image."""

import shlex
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from otsuvulture.errors import Cancel, CancelledError, InputError, explain, stop_if_cancelled
from otsuvulture.io import Raster
from otsuvulture.pipeline import Pipeline
from otsuvulture.pipeline.wording import flags
from otsuvulture.selection.auto import rank
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.definition import NO_PREPROCESSING, in_groups
from otsuvulture.settings.presets import AUTO, CHOSEN, PRESETS
from otsuvulture.threshold.classic import GLOBAL, LOCAL

_CLASSIC_TRIALS = {
    **{each.title: (each.name, 2) for each in GLOBAL.values()},
    "Multi-Otsu": ("otsu", 3),
    **{each.title: (each.name, 2) for each in LOCAL.values()},
}

SUGGESTIONS = 3
TRIAL_COUNT = SUGGESTIONS + len(PRESETS) + len(_CLASSIC_TRIALS)
"""There are fewer if an image has fewer distinct candidates."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One method's mask, or the sentence that says why it has none."""

    title: str
    mask: np.ndarray | None = None
    error: str | None = None
    settings: Settings | None = None
    """What gives this mask; None where there is none."""
    detail: str = ""
    """The flags that choose it, and a classic global method's threshold."""
    object_fraction: float = 0


def under_preset(settings: Settings, name: str) -> Settings:
    """Switch to a preset. One that names no foreground keeps it, and a chosen channel stays."""
    foreground = PRESETS[name].get("foreground", settings.foreground)
    kept = {"channel": settings.channel} if "channel" in settings.explicit() else {}
    return settings.updated(preset=name, foreground=foreground, thresholds=(), **kept)


def try_all(image: Raster, settings: Settings, cancel: Cancel | None = None) -> Iterator[Trial]:
    """Give the suggestions, then ``settings`` with each preset, then the classic methods.

    Those see the image without preprocessing or clean-up, with the foreground of ``settings``.
    Raises ``CancelledError`` on cancel, and ``InputError`` for an unusable image.
    """
    if settings.classifier:
        raise InputError(
            "The gallery compares presets, not a classifier; set 'classifier' to none."
        )
    pipeline, auto = Pipeline(image), settings.updated(preset=AUTO, thresholds=())
    pipeline.selected(settings)

    def run_preset(title: str, chosen: Settings) -> Trial:
        detail = shlex.join(["--preset", chosen.preset, *flags(chosen, CHOSEN)])
        result = pipeline.run(chosen, cancel=cancel)
        return Trial(title, result.mask, None, chosen, detail, result.object_fraction)

    makers: dict[str, Callable[[str], Trial]] = {}
    for place, choice in enumerate(rank([pipeline], auto, SUGGESTIONS, cancel), start=1):
        title = f"{place}. {choice.candidate.description}"
        makers[title] = partial(run_preset, chosen=choice.applied(auto))
        if place == 1 and settings.preset == AUTO:  # The others follow its polarity.
            settings = settings.updated(foreground=choice.applied(auto).foreground)
    makers |= {name: partial(run_preset, chosen=under_preset(settings, name)) for name in PRESETS}
    plain = under_preset(settings, "plain")
    makers |= dict.fromkeys(_CLASSIC_TRIALS, partial(_classic, pipeline, plain, cancel))
    for title, make in makers.items():
        stop_if_cancelled(cancel)
        try:
            yield make(title)
        except CancelledError:
            raise
        except Exception as error:
            yield Trial(title, error=explain(error))


def _classic(pipeline: Pipeline, settings: Settings, cancel: Cancel | None, title: str) -> Trial:
    method, classes = _CLASSIC_TRIALS[title]
    as_published = {**NO_PREPROCESSING, "keep": (), "threshold_factor": 1, "check": False}
    bare = settings.updated(**as_published, method=method, classes=classes)
    no_cleanup = {each: OPTIONS[each].default for each in in_groups("cleanup")}
    result = pipeline.run(bare.updated(**no_cleanup), cancel=cancel)
    detail = shlex.join(flags(bare, ("method", "parameters", *CHOSEN)))
    if result.thresholds:
        detail += f", at {result.thresholds[0 if bare.foreground == 'dark' else -1][0]:.6g}"
    return Trial(title, result.mask, None, bare, detail, result.object_fraction)

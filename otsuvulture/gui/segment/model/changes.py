"""What a change of some settings, or of the image, does to the other settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from otsuvulture.gui.segment.model.axes import Axes
from otsuvulture.gui.segment.model.history import History, State
from otsuvulture.gui.segment.model.source import Contents
from otsuvulture.io.layout import conversion
from otsuvulture.selection.auto import automatic
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.definition import NO_PREPROCESSING, in_groups
from otsuvulture.settings.measures import pixel_size
from otsuvulture.settings.presets import AUTO

RESCALING = {"channel", "preset", "classifier", *NO_PREPROCESSING}
"""These move the values that thresholds are measured in."""
# An image goes on following what is learnt when these are changed, and keeps their values.
_BESIDE_A_LESSON = {*in_groups("search", "cleanup", "input"), "method"} - {"channel", "classifier"}


def changed(state: State, effective: Settings, values: dict[str, Any]) -> State:
    """Set some values. ``effective`` has ``auto``'s choice in its place."""
    base, is_suggestion = state.settings, state.is_suggestion
    if values.keys() & RESCALING or ("foreground" in values and base.is_preprocessed):
        values = {"thresholds": (), **values}
    if "preset" in values:
        # What a suggestion has set belongs to its own preset.
        base = automatic(base) if values["preset"] == AUTO or is_suggestion else base
        values, is_suggestion = {"classifier": None, **values}, False
    elif values.get("thresholds"):
        # Thresholds mean something only with the preprocessing that they were set on.
        base, is_suggestion = effective, is_suggestion or base.preset == AUTO
    own = state.base.updated(**values) if state.base and values.keys() <= _BESIDE_A_LESSON else None
    return replace(state, settings=base.updated(**values), is_suggestion=is_suggestion, base=own)


def untaught(state: State) -> Settings:
    """Give ``auto``, with all that the user has set beside it."""
    return state.base or automatic(state.settings)


def taught(base: Settings, lesson: Settings) -> Settings:
    """Put what strokes have taught in the place of ``auto``."""
    if lesson.classifier and lesson.classifier.is_volume and not base.volume:
        return base
    own = {name: value for name, value in base.explicit().items() if name in _BESIDE_A_LESSON}
    return lesson.updated(**own)


def follow(history: History, lesson: Settings | None, keep: bool) -> None:
    """Make an image follow a new lesson, if it is on ``auto`` and was not mended.

    With no lesson left, a follower goes back to ``auto``, unless it is to ``keep`` its settings.
    """
    state = history.current
    if lesson is None and state.base:
        history.amend(settings=state.settings if keep else state.base, base=None)
    elif lesson and state.settings.preset == AUTO and not (state.base or state.strokes):
        history.amend(base=automatic(state.settings), is_suggestion=False)


def searching_again(history: History) -> State:
    """Drop thresholds that were set by hand, and go back to ``auto`` if they came from it."""
    state, past = history.current, reversed(history.past)
    settings = state.settings.updated(thresholds=())
    before = next((each.settings for each in past if not each.settings.thresholds), settings)
    if state.is_suggestion and before.preset == AUTO:
        fixed = {name: getattr(settings, name) for name in before.fixed}
        settings = automatic(settings).updated(**fixed)
    return replace(state, settings=settings)


def inherited(state: State, loaded: Mapping[str, Any]) -> Settings:
    """Give the settings for another image: these, less what was only about their own.

    The ``loaded`` values came from a settings file or from Tune, and so are not one image's.
    """
    settings = state.base or (automatic(state.settings) if state.is_suggestion else state.settings)
    own = (n for n in ("channel", "spacing") if (n, getattr(settings, n)) not in loaded.items())
    return _without(settings, "thresholds", "region", "roi", *own)


def adapted(settings: Settings, contents: Contents, loaded: Mapping[str, Any]) -> Settings:
    """Drop the inherited settings that do not apply to a file, once its headers are read."""
    first = contents.planes[0]
    dropped = ["spacing"] if first.pixel_size else []
    if len(contents.planes) == 1 or contents.is_pdf:
        dropped += "volume", "pool"
    elif "Z" not in Axes(contents.planes).at(0) and not loaded.get("volume"):
        dropped.append("volume")  # Unnamed pages may be anything.
    is_volume = settings.volume and "volume" not in dropped
    scale = first.pixel_size or pixel_size(settings.spacing, None)
    has_lengths = bool(scale and conversion(scale.unit, "m"))
    for name in ("min_size", "max_size"):
        size = getattr(settings, name)
        if str(size).endswith("%"):
            continue
        if is_volume != settings.volume or (isinstance(size, str) and not has_lengths):
            dropped.append(name)
    return _without(settings, *dropped)


def left_behind(before: Settings, after: Settings) -> list[str]:
    """Name the measurements' settings that did not pass from one image to the next."""
    names = ("spacing", "volume", "pool", "min_size", "max_size")
    typed, kept = before.explicit(), after.explicit()
    return [OPTIONS[name].label.lower() for name in names if name in typed and name not in kept]


def safest(settings: Settings) -> Settings:
    """Drop whatever of inherited settings an image may be unable to take."""
    return automatic(_without(settings, "channel", "min_size", "max_size", "volume", "pool"))


def _without(settings: Settings, *names: str) -> Settings:
    """Leave some settings to the preset again. Setting their defaults would fix them under auto."""
    return Settings.create(**{n: v for n, v in settings.explicit().items() if n not in names})

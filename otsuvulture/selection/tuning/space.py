"""The settings that are searched, as the changes that a position stands for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from otsuvulture.preprocess import FLATTENINGS, TONES
from otsuvulture.preprocess.channels import mix_weights, spell_mix
from otsuvulture.selection.tuning.channels import Channels
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import SPECKS

Change = Mapping[str, Any]
Axis = Callable[[Settings], Sequence[Change]]
"""Lists the changes of one kind that can be made to some settings."""

# Empirical. A coordinate from -1 to 1 changes nothing within this of 0, so a
# position changes a few settings and not all.
_UNCHANGED = 0.8
_CHANNELS = 5  # Only so many of the best channels are tried.
_TINT = 0.15  # A step in a mix's weight.


@dataclass(frozen=True)
class Space:
    """The settings that the user's ``fixed`` ones leave open."""

    fixed: Mapping[str, Any]
    channels: Channels
    size: float | None = None
    """The width of a typical object, in pixels."""
    counts_objects: bool = False

    def made(self, keywords: Change) -> Settings:
        """Make settings of keywords, but for what is fixed."""
        base = Settings.create(**keywords)
        if not {None, base.channel} & self.channels.separations.keys():
            base = base.updated(channel=self.channels.ranked[0])
        return base.updated(**self.fixed)

    @cached_property
    def axes(self) -> list[Axis]:
        """One for each coordinate of a position."""
        ladders: dict[str, Sequence[Any]] = {
            "foreground": ("bright", "dark"),
            "denoise": (0, 0.5, 0.8, 1.2, 2, 3, 5),
            "flatten": FLATTENINGS,
            "tone": TONES,
            "drop_faint": (False, True),
            "window": (1, 3, 7, 15),
            "fill_holes": (False, True),
            "min_size": (0, "3%", SPECKS, "25%"),
        }
        if self.size:
            sizes = (float(f"{max(1, self.size * times):.2g}") for times in (2, 4))
            ladders["object_size"] = (None, *dict.fromkeys(sizes))
        if self.channels.has_colour:
            ladders["any_colour"] = (False, True)
        if self.counts_objects:
            ladders["split"] = (False, True)
        axes = [_ladder(name, values) for name, values in ladders.items() if name not in self.fixed]
        if "classes" not in self.fixed:
            axes.append(_classes)
        if "channel" not in self.fixed and len(self.channels.ranked) > 1:
            axes.append(self._channels)
        return axes

    def changes(self, centre: Settings, position: np.ndarray) -> list[Change]:
        """Read a position from -1 to 1 as the changes to make to the ``centre``."""
        found = []
        for axis, offset in zip(self.axes, position.tolist(), strict=True):
            if abs(offset) > _UNCHANGED and (others := axis(centre)):
                place = 0.5 + (offset - np.copysign(_UNCHANGED, offset)) / (1 - _UNCHANGED) / 2
                found.append(others[min(int(place * len(others)), len(others) - 1)])
        return found

    def changed(self, centre: Settings, changes: Sequence[Change]) -> Settings:
        """Make changes. A setting that is fixed stays so."""
        values: dict[str, Any] = {"classes": centre.classes, "keep": centre.keep}
        values |= {name: value for change in changes for name, value in change.items()}
        if (values | dict(self.fixed)).get("foreground", centre.foreground) != centre.foreground:
            values["keep"] = sorted(values["classes"] - 1 - each for each in values["keep"])
        return centre.updated(**values | dict(self.fixed))

    def _channels(self, centre: Settings) -> list[Change]:
        others = [each for each in self.channels.ranked[:_CHANNELS] if each != centre.channel]
        return [*map(self.channels.change, others), *_tints(centre.channel or "")]


def _ladder(name: str, values: Sequence[Any]) -> Axis:
    return lambda centre: [{name: each} for each in values if each != getattr(centre, name)]


def _classes(centre: Settings) -> list[Change]:
    both = (0, 1) if centre.foreground == "dark" else (1, 2)
    ways = (2, ()), (3, ()), (3, both), (3, (1,))
    return [{"classes": n, "keep": k} for n, k in ways if (n, k) != (centre.classes, centre.keep)]


def _tints(channel: str) -> Iterator[Change]:
    """Give a mix with a little more or less of each of its lesser colours."""
    if weights := mix_weights(channel):
        for step in np.eye(3)[np.argsort(np.abs(weights))[:2]] * _TINT:
            yield from ({"channel": spell_mix((weights + s).round(2))} for s in (-step, step))

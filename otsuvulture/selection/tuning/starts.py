"""The settings from which a search begins."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

from otsuvulture.errors import Cancel, InputError
from otsuvulture.selection.auto import rank
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.space import Change, Space
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import AUTO, PRESETS

_ASKED, _SUGGESTIONS = 3, 3  # Auto is asked about so many examples, for so many candidates.
# One for each kind of preparation is tried on so many of the best channels.
_LEADING = 3
_PREPARATIONS = ("fluorescence", "particles", "vegetation")


def starts(
    space: Space, examples: Sequence[Example], preset: str | None, cancel: Cancel | None
) -> list[Settings]:
    """List the presets and what ``auto`` suggests, or else the one ``preset`` either way round."""
    listed: list[Change] = [{"preset": name} for name in ([preset] if preset else PRESETS)]
    listed += [{"preset": preset or "plain", "foreground": each} for each in ("bright", "dark")]
    auto = space.made({"preset": AUTO})
    for example in () if preset else examples[:_ASKED]:
        for choice in rank([example.pipeline(auto.channel)], auto, _SUGGESTIONS, cancel):
            listed.append(choice.applied(auto).explicit() | {"check": False})
    return _possible(space, listed) or [space.made(each) for each in listed]  # Raises the reason.


def leads(space: Space, preset: str | None) -> list[Settings]:
    """List some preparations on the channels that part the known pixels best."""
    listed: list[Change] = []
    for channel, name in product(
        space.channels.ranked[:_LEADING], [preset] if preset else _PREPARATIONS
    ):
        listed.append({"preset": name, **space.channels.change(channel)})
        if preset and space.channels.separations[channel].is_local:
            listed.append({**listed[-1], "flatten": "subtract"})
    return _possible(space, listed)


def _possible(space: Space, listed: Sequence[Change]) -> list[Settings]:
    found: dict[Settings, None] = {}
    for keywords in listed:
        with suppress(InputError):
            found[space.made(keywords)] = None
    return list(found)

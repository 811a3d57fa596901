"""Picking one channel, of a file or of a bare array."""

from collections.abc import Sequence

from otsuvulture.errors import InputError, unknown
from otsuvulture.preprocess.channels import COLOURS, MIXED

Channel = int | str | None
"""A channel's number, counted from 1, or its name; None for all of them."""


def find_channel(channel: int | str, names: Sequence[str], owner: str) -> int:
    """Give the index of a channel among ``names``. ``owner`` is what an error calls the image."""
    folded = [name.casefold() for name in names]
    wanted = str(channel).strip().casefold()
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if wanted in folded:
        return folded.index(wanted)
    if wanted in COLOURS and len(names) == 1:  # All three colours of grey are the same.
        return 0
    if wanted.lstrip("-").isdecimal():
        raise InputError(f"{owner} has no channel {channel}; they count from 1 to {len(names)}.")
    raise InputError(unknown("channel", channel, (*names, *MIXED)))

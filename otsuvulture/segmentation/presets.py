"""Presets: named sets of ``Settings`` values, each of which the user can override."""

from collections.abc import Mapping

PRESETS: Mapping[str, Mapping[str, object]] = {
    "plain": {},
}

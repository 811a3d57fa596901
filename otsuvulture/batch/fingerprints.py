"""Hashes that change whenever an input, or anything else that decides its mask, does."""

import hashlib
import json
import sys
from pathlib import Path

from otsuvulture.io.output_folder import checksum
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.output import OutputOptions
from otsuvulture.version import __version__

_HAS_CHANGE_TIME = sys.platform != "win32"  # There, st_ctime is the time of creation.


def of_settings(settings: Settings, options: OutputOptions) -> str:
    """Cover the release, all that shapes a mask or its file, and the region mask's content."""
    values = {name: getattr(settings, name) for name in OPTIONS if name != "max_pixels"}
    if classifier := values.pop("classifier"):
        values["classifier"] = classifier.to_data()
    values["fixed"] = settings.fixed
    values |= options.mask_encoding()
    if settings.roi is not None:
        values["roi"] = checksum(Path(settings.roi))
    text = json.dumps([__version__, values], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def changed_since(then: str, now: str, time_ns: int) -> bool:
    """Tell from two results of ``of_work`` whether a file has another size, or a newer date."""
    if not (then and now):
        return False
    (size, date), (new_size, new_date) = (map(int, each.split()[1:3]) for each in (then, now))
    return size != new_size or (date != new_date and new_date >= time_ns)


def of_work(location: str, settings_fingerprint: str) -> str:
    """Add a file's size and times; empty if it cannot be reached.

    The time of the last change of status catches a file that was replaced with its date kept.
    Without that time, only the content can.
    """
    path = Path(location)
    try:
        state = path.stat()
        change = state.st_ctime_ns if _HAS_CHANGE_TIME or not path.is_file() else checksum(path)
    except OSError:
        return ""
    return f"{settings_fingerprint} {state.st_size} {state.st_mtime_ns} {change}"

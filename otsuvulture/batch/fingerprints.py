"""Short texts that change whenever an input, or anything else that decides its mask, does."""

import hashlib
import json
from pathlib import Path

from otsuvulture import __version__
from otsuvulture.segmentation import OPTIONS, Settings


def of_settings(settings: Settings) -> str:
    """Cover the release, every setting that shapes a mask, and the region mask's content."""
    values = {name: getattr(settings, name) for name in OPTIONS if name != "max_pixels"}
    if settings.roi is not None:
        with Path(settings.roi).open("rb") as stream:
            values["roi"] = hashlib.file_digest(stream, "sha256").hexdigest()
    text = json.dumps([__version__, values], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def of_work(location: str, settings_fingerprint: str) -> str:
    """Add a file's size and times; empty if it cannot be reached.

    The time of the last change of status catches a file that was replaced with its date kept.
    """
    try:
        state = Path(location).stat()
    except OSError:
        return ""
    return f"{settings_fingerprint} {state.st_size} {state.st_mtime_ns} {state.st_ctime_ns}"

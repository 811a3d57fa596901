"""The errors that the package raises on purpose, and the wording that they share."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable
from importlib import import_module
from types import ModuleType
from unicodedata import category

Cancel = Callable[[], bool]
"""Asked now and then by long work, which stops once it answers True."""

Progress = Callable[[int, int], None]
"""Told by long work how many steps are done, and how many there are in all."""


class InputError(ValueError):
    """Something that the user gave cannot be used; the message names the cause and the remedy.

    Examples
    --------
    >>> import otsuvulture as ov
    >>> ov.sample_path("coin")
    Traceback (most recent call last):
    otsuvulture.errors.InputError: Unknown sample 'coin'; did you mean 'coins'?
    """


class KeywordError(InputError, TypeError):
    """A keyword that does not exist; also a ``TypeError``, as Python's own would be."""


class MissingFileError(InputError, FileNotFoundError):
    """A path that does not exist."""


class CancelledError(Exception):
    """Work was stopped on request before it had an answer."""


def stop_if_cancelled(cancel: Cancel | None) -> None:
    """Raise ``CancelledError`` if the work has been asked to stop."""
    if cancel is not None and cancel():
        raise CancelledError


def unknown(kind: str, name: object, known: Iterable[str], *, listed_by: str = "") -> str:
    """Word a name that is not among the known ones, with the nearest that is.

    ``listed_by`` is a command to point to, where the known names are too many to spell out.

    >>> unknown("preset", "documnet", ["plain", "document"])
    "Unknown preset 'documnet'; did you mean 'document'?"
    """
    from difflib import get_close_matches

    choices = list(known)
    if close := get_close_matches(str(name).lower(), choices, n=1):
        return f"Unknown {kind} {name!r}; did you mean {close[0]!r}?"
    if listed_by:
        return f"Unknown {kind} {name!r}; see '{listed_by}'."
    return f"Unknown {kind} {name!r}; choose one of: {', '.join(choices)}."


def printable(text: str) -> str:
    r"""Spell out what would break a line, steer a terminal or stop a font renderer.

    >>> print(printable("a\nb 细\x1b"))
    a\nb 细\x1b
    """
    return "".join(
        each if each.isprintable() or category(each) == "Zs" else ascii(each)[1:-1] for each in text
    )


def explain(error: BaseException) -> str:
    """Word any failure as one sentence, for places where a traceback must not show."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory; close other programs or use a smaller image."
    if isinstance(error, OSError) and error.strerror:
        place = f" ({error.filename})" if error.filename else ""
        return f"{error.strerror}{place}; {_remedy(error)}."
    return f"Unexpected {type(error).__name__}: {' '.join(str(error).split())}"


def may_be_open_elsewhere(error: OSError) -> bool:
    """Tell Windows' ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION, which an open file causes."""
    return getattr(error, "winerror", None) in (5, 32)


def _remedy(error: OSError) -> str:
    if may_be_open_elsewhere(error):
        return "close it in other programs, and check its permissions"
    if sys.platform == "win32" and isinstance(error, FileNotFoundError):
        path = os.path.abspath(str(error.filename))  # noqa: PTH100
        if len(path) > 200:  # The hidden file that is written first can have a longer name.
            return "Windows limits a path to 260 characters, so shorten it or enable long paths"
    return "check the path, its permissions and the free space"


def refuse_keywords(misspelt: Iterable[str], function: Callable[..., object]) -> None:
    """Raise for any keyword that ended up in a function's last parameter, ``**misspelt``."""
    for keyword in misspelt:
        from inspect import signature

        raise KeywordError(unknown("keyword", keyword, list(signature(function).parameters)[:-1]))


def silence_decoders() -> None:
    """Hide image decoders' warnings. This lasts for the process, so it is for our own ones."""
    warnings.filterwarnings("ignore", module=r"(PIL|pi_heif|pillow_heif|pydicom|tifffile)\b")


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module of an optional extra, or say which command installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the '{extra}' extra; "
            f'run pip install ".[{extra}]" in the OtsuVulture folder.'
        ) from error

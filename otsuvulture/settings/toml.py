"""Reading a settings file's TOML, with errors that name the file."""

import codecs
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from otsuvulture.errors import InputError, MissingFileError, explain
from otsuvulture.io.files import PathLike

T = TypeVar("T")

# UTF-32's marks come first, because one of them starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_toml(path: PathLike, interpret: Callable[[dict[str, Any]], T]) -> T:
    """Give what ``interpret`` makes of the file's table."""
    import tomllib

    file = Path(path)
    if file.is_dir():
        raise InputError(f"'{path}' is no settings file; give one such as DIR/settings.toml.")
    try:
        return interpret(tomllib.loads(_decode(file.read_bytes())))
    except FileNotFoundError:
        raise MissingFileError(f"There is no settings file '{file}'; check the path.") from None
    except OSError as error:
        raise InputError(explain(error)) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"'{file}' is not valid TOML: {error}; mend it there.") from None
    except InputError as error:
        raise InputError(f"In '{file}': {error}") from None


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"Line {line} is not Unicode text; save the file as UTF-8.") from None
    if not text.strip():
        raise InputError("It is empty; save the settings again.")
    if "\0" in text:
        raise InputError("It is not text, or is UTF-16 without its mark; save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")

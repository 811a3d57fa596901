"""The command line that makes the same mask as the window."""

import os
import re
import shlex
from pathlib import Path

from otsuvulture.segmentation import OPTIONS, Settings


def command_words(path: Path, settings: Settings) -> list[str]:
    """Give the words of the command. It writes into a folder named ``masks`` beside the image."""
    words = ["otsuvulture", "segment", str(path), "-o", str(path.parent / "masks")]
    for name, value in settings.explicit().items():
        option = OPTIONS[name]
        if isinstance(value, bool):
            words.append(option.flag if value else option.flag.replace("--", "--no-"))
        elif (text := option.spell(value)).startswith("-"):
            words.append(f"{option.flag}={text}")
        else:
            words += [option.flag, text]
    return words


def quoted(words: list[str], *, powershell: bool = os.name == "nt") -> str:
    """Join words so that a POSIX shell, or PowerShell on Windows, takes each as it is."""
    return " ".join(map(_for_powershell, words)) if powershell else shlex.join(words)


def _for_powershell(word: str) -> str:
    if re.fullmatch(r"[\w\\:-]+", word):
        return word
    # PowerShell takes curly single quotes for straight ones.
    return "'" + re.sub("(['\u2018-\u201b])", r"\1\1", word) + "'"

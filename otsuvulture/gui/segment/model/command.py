"""The command line that makes the same mask as the window."""

import os
import re
import shlex
from pathlib import Path

from otsuvulture.gui.segment.model.source import MASKS, is_sample
from otsuvulture.pipeline.wording import flags
from otsuvulture.settings import Settings
from otsuvulture.settings.output import OUTPUT_OPTIONS, OutputOptions


def command_arguments(path: Path, settings: Settings, options: OutputOptions) -> list[str]:
    """Give the arguments of the command. It writes into a folder beside the image.

    A sample lies inside the installation, so its folder is made where the command is run.
    """
    output = MASKS if is_sample(path) else path.parent / MASKS
    arguments = ["otsuvulture", "segment", str(path), "-o", str(output), *flags(settings)]
    for name, value in options.mask_encoding().items():
        arguments += OUTPUT_OPTIONS[name].arguments(value)
    return arguments


def quoted(arguments: list[str], *, powershell: bool = os.name == "nt") -> str:
    """Join arguments so that a POSIX shell, or PowerShell on Windows, takes each as it is."""
    return " ".join(map(_for_powershell if powershell else _for_posix, arguments))


def _for_posix(word: str) -> str:
    """The clipboard holds only Unicode, so the shell has to make any other bytes of a name."""
    first, *rest = re.split(r"([\udc80-\udcff])", word)
    return shlex.quote(first) + "".join(
        f"\"$(printf '\\{os.fsencode(byte)[0]:o}')\"{shlex.quote(text)}"
        for byte, text in zip(rest[::2], rest[1::2], strict=True)
    )


def _for_powershell(word: str) -> str:
    if re.fullmatch(r"[\w\\:-]+", word):
        return word
    # PowerShell takes curly single quotes for straight ones.
    return "'" + re.sub("(['\u2018-\u201b])", r"\1\1", word) + "'"

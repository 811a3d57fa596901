"""The ``otsuvulture`` command: finds the subcommand, runs it, and reports its failures.

A subcommand is a module with ``add_arguments(parser)`` and ``run(arguments) -> int``. Only the
one that is asked for is imported, which keeps start-up short.
"""

import argparse
import gc
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any, NoReturn

from otsuvulture.errors import InputError, explain, printable, silence_decoders, unknown
from otsuvulture.version import __version__

FAILED, WRONG_USAGE, INTERRUPTED = 1, 2, 130  # A shell's custom: 130 is 128 + SIGINT.

COMMANDS = {
    "gui": ("window", "open the window (the default)"),
    "segment": ("segment", "threshold files and folders"),
    "try": ("gallery", "one sheet of the presets beside the classic methods"),
    "score": ("score", "score masks against true masks"),
    "tune": ("tune", "find the settings that reproduce your own masks"),
    "compare": ("compare", "swarms against the exact optimum, on images"),
    "benchmark": ("benchmark", "swarms on test problems"),
    "replay": ("replay", "save a swarm's search as an animated GIF"),
    "methods": ("methods", "list the search methods and their parameters"),
}

# Before Python 3.14, argparse takes values such as -30,-30 and -1e9 for flags. So they pass through
# it with one more space in front, which int and float overlook.
_NEGATIVE = r" *-\.?\d"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # Abbreviated flags would stop working as soon as a later release adds a similar one.
        super().__init__(allow_abbrev=False, **options)

    def read(self, argv: Sequence[str]) -> argparse.Namespace:
        """Parse a command's arguments, and name the flag nearest to one that is unknown."""
        argv = [f" {word}" if re.match(_NEGATIVE, word) else word for word in argv]
        arguments, extra = self.parse_known_args(argv)
        if extra:  # Inputs may follow flags. This way mistakes "--", so it comes second.
            arguments, extra = self.parse_known_intermixed_args(argv)
        if extra:
            word, listing = _unpadded(extra[0]), f"{self.prog} --help"
            raise InputError(unknown("argument", word, self.flags(), listed_by=listing))
        return argparse.Namespace(**{name: _unpadded(v) for name, v in vars(arguments).items()})

    def flags(self) -> list[str]:
        """List the flags that head the entries of the help, which Python 3.14 may colour."""
        text = re.sub(r"\x1b\[[\d;]*m", "", self.format_help())
        heads = re.findall(r"^  (-.*?)(?:  |$)", text, re.MULTILINE)
        return [spelling.split()[0] for head in heads for spelling in head.split(", ")]

    def error(self, message: str) -> NoReturn:
        message = re.sub(f"' (?={_NEGATIVE})", "'", message)
        raise InputError(f"{message[0].upper()}{message[1:]}; see '{self.prog} --help'.")


def _unpadded(value: Any) -> Any:
    if isinstance(value, list):
        return [_unpadded(each) for each in value]
    if isinstance(value, str | os.PathLike):
        kind: Any = type(value)
        return kind(re.sub(f"^ (?={_NEGATIVE})", "", str(value)))
    return value


def say(text: str) -> None:
    """Print a line for people. A file's name must not be able to send codes to the terminal."""
    print(printable(text), file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    _prepare_streams()
    try:
        if argv is None:
            return _run(sys.argv[1:], _import_and_freeze)
        return _run(argv, import_module)
    except KeyboardInterrupt:
        say("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except (InputError, OSError, MemoryError) as error:
        say(f"otsuvulture: {explain(error)}")
        return WRONG_USAGE if isinstance(error, InputError) else FAILED


def _prepare_streams() -> None:
    """Let any text be printed, even where a stream is closed or its encoding is narrow."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _import_and_freeze(name: str) -> ModuleType:
    """Import a module that lasts as long as the process, so the process must be our own.

    Looking for garbage among its objects, as they load and at the exit, would find next to none
    and take a tenth of a short run.
    """
    gc.disable()
    try:
        return import_module(name)
    finally:
        gc.freeze()
        gc.enable()


def _run(argv: Sequence[str], load: Callable[[str], ModuleType]) -> int:
    name, *rest = argv or ["gui"]
    if name not in COMMANDS:
        _help_or_refuse(name)
    silence_decoders()
    module = load(f"otsuvulture.cli.{COMMANDS[name][0]}")
    parser = _Parser(prog=f"otsuvulture {name}", description=module.__doc__)
    module.add_arguments(parser)
    return int(module.run(parser.read(rest)))


def _help_or_refuse(word: str) -> NoReturn:
    """Answer a first word that is no command."""
    parser = _Parser(
        prog="otsuvulture",
        description="2D Otsu thresholding by vulture swarms, checked against exhaustive search.",
    )
    parser.add_argument("--version", action="version", version=f"otsuvulture {__version__}")
    if word != "--version":  # Only the help lists them.
        commands = parser.add_subparsers(title="commands", metavar="COMMAND")
        for command, (_, summary) in COMMANDS.items():
            commands.add_parser(command, help=summary)
    if word.startswith("-"):
        parser.parse_known_args([word])
        raise InputError(f"A command must come before {word!r}; see 'otsuvulture --help'.")
    raise InputError(unknown("command", word, COMMANDS))

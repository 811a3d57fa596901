"""The ``otsuvulture`` command: finds the subcommand, runs it, and words its failures.

A subcommand is a module with ``add_arguments(parser)`` and ``run(arguments) -> int``. Only the
one that is asked for is imported, which keeps start-up short.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from otsuvulture import __version__
from otsuvulture.errors import InputError, explain, unknown

FAILED, WRONG_USAGE, INTERRUPTED = 1, 2, 130

COMMANDS = {
    "gui": ("window", "open the window (the default)"),
    "segment": ("segment", "threshold files and folders"),
    "try": ("gallery", "one sheet of the presets beside the usual 1D methods"),
    "score": ("score", "score masks against true masks"),
    "compare": ("compare", "swarms against the exact optimum, on images"),
    "benchmark": ("benchmark", "swarms on test problems"),
    "replay": ("replay", "save a swarm's search as an animated GIF"),
    "methods": ("methods", "list the search methods and their parameters"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}; see '{self.prog} --help'.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(list(sys.argv[1:] if argv is None else argv) or ["gui"])
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except (InputError, OSError, MemoryError) as error:
        print(f"otsuvulture: {explain(error)}", file=sys.stderr)
        return WRONG_USAGE if isinstance(error, InputError) else FAILED


def _run(words: list[str]) -> int:
    name = words[0]
    if name not in COMMANDS and not name.startswith("-"):
        raise InputError(unknown("command", name, COMMANDS))
    parser = _Parser(
        prog="otsuvulture",
        description="2D Otsu thresholding by vulture swarms, checked against exhaustive search.",
    )
    parser.add_argument("--version", action="version", version=f"otsuvulture {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command, (module_name, summary) in COMMANDS.items():
        # Abbreviated flags would stop working as soon as a later release adds a similar one.
        subparser = commands.add_parser(command, help=summary, allow_abbrev=False)
        if command == name:
            module = import_module(f"otsuvulture.cli.{module_name}")
            subparser.description = module.__doc__
            subparser.set_defaults(run=module.run)
            module.add_arguments(subparser)
    arguments, extra = parser.parse_known_args(words)
    if extra:
        flags = commands.choices[name]._option_string_actions
        raise InputError(unknown("argument", extra[0], flags))
    return int(arguments.run(arguments))

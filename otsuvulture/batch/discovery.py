"""From the files, folders and patterns that were given to the images of a batch."""

import glob
import os
import re
import stat
import sys
import unicodedata
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from pathlib import Path

from otsuvulture.io.files import PathLike, identity
from otsuvulture.io.formats import HEAD_BYTES, identify, is_image_suffix

_SYSTEM_FILES = {"thumbs.db", "desktop.ini", "dicomdir", "__macosx", "@eadir", "$recycle.bin"}
_WILDCARD = re.compile(r"[*?[]")


@dataclass(frozen=True, slots=True)
class Input:
    """One file to segment."""

    path: str
    """As the user would write it."""
    location: str
    """Absolute, with links to folders resolved."""
    relative: str
    """Below the folder that was given, with forward slashes."""


def case_folded(path: str) -> str:
    """Normalise a path so that any two that some disk takes for the same file are equal."""
    return unicodedata.normalize("NFC", path).casefold()


def input_identity(location: str) -> Hashable:
    """Give a value that is equal however an input is reached. A link to it is another input."""
    folder, name = os.path.split(location)
    return identity(folder), case_folded(name), identity(location)


class Discovery:
    """The images among the arguments, in a fixed order, and what was wrong with the rest.

    In folders and patterns it passes over hidden files, the output folder, files that are no
    images, and any location for which ``is_not_input`` holds, given the folder being searched.
    A file that is named is always taken.
    """

    def __init__(
        self, arguments: Iterable[PathLike], output: Path, is_not_input: Callable[[str, str], bool]
    ) -> None:
        self.problems: dict[str, str] = {}
        self.passed_over: set[str] = set()
        self._output = identity(output)
        self._is_not_input = is_not_input
        self._real = cache(os.path.realpath)
        self._identity = cache(identity)
        self._found: dict[Hashable, Input] = {}
        self._matches = 0
        for argument in sorted(os.fspath(each) for each in arguments):
            self._take(argument)
        self.inputs = sorted(self._found.values(), key=_natural_order)

    def _take(self, argument: str) -> None:
        path, before = Path(argument), self._matches
        if not argument:
            self.problems[argument] = "An input's name is empty; give a file or a folder."
        elif os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            self._walk(path, path, frozenset())
            if self._matches == before:
                nothing = f"'{path}' holds no images; check the folder."
                self.problems.setdefault(str(path), nothing)
        elif os.path.lexists(path):
            self._add(path, path.parent)
        elif _WILDCARD.search(argument):
            self._expand(path)
            if self._matches == before:
                self.problems[argument] = f"No image matches '{argument}'; check the pattern."
        else:
            self.problems[argument] = f"'{argument}' does not exist; check the path."

    def _expand(self, pattern: Path) -> None:
        # Leading folders that exist are taken literally, so that "run [2]/*.tif" works.
        ancestors = takewhile(os.path.isdir, reversed(pattern.parents))
        root = [Path(pattern.anchor), *ancestors][-1]
        names = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
        for name in sorted(names):
            path = root / name
            if any(part.casefold() in _SYSTEM_FILES for part in Path(name).parts):
                continue
            if self._output in map(self._identity, [path, *path.parents][: len(Path(name).parts)]):
                continue
            if path.is_dir():
                self._walk(path, root, frozenset())
            else:
                self._consider(path, root)

    def _walk(self, folder: Path, root: Path, above: frozenset[Hashable]) -> None:
        if self._identity(folder) in above:  # a link back to a folder that contains this one
            return
        try:
            with os.scandir(folder) as listing:
                entries = [entry for entry in listing if not _is_hidden(entry)]
        except OSError as error:
            self.problems[str(folder)] = (
                f"The folder '{folder}' cannot be listed ({error.strerror}); check its permissions."
            )
            return
        for entry in entries:
            path = folder / entry.name
            if not os.path.isdir(entry):  # noqa: PTH112
                self._consider(path, root)
            elif self._identity(path) != self._output:
                self._walk(path, root, above | {self._identity(folder)})

    def _consider(self, path: Path, root: Path) -> None:
        location = self._locate(path)
        if self._is_not_input(location, self._real(root)):
            return
        if is_image_suffix(path.name) or may_be_image(path):
            self._add(path, root)
        else:
            self.passed_over.add(location)

    def _add(self, path: Path, root: Path) -> None:
        self._matches += 1
        found = Input(str(path), self._locate(path), path.relative_to(root).as_posix())
        key = input_identity(found.location)
        rival = self._found.get(key, found)
        # A file that is reached twice keeps its longer path, whatever the arguments' order.
        self._found[key] = min(found, rival, key=lambda i: (-len(i.relative), i.path))

    def _locate(self, path: Path) -> str:
        return str(Path(self._real(path.parent), path.name))


def may_be_image(path: Path) -> bool:
    """Tell whether a file starts like an image. One that cannot be read may be one."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return identify(stream.read(HEAD_BYTES)) is not None
    except OSError:
        return True


def _is_hidden(entry: os.DirEntry[str]) -> bool:
    if entry.name.startswith(".") or entry.name.casefold() in _SYSTEM_FILES:
        return True
    if sys.platform == "win32":
        return bool(
            entry.stat(follow_symlinks=False).st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN
        )
    return False


def _natural_order(found: Input) -> tuple[str, str]:
    """Put frame2 before frame10."""
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(20), found.location.casefold())
    return padded, found.location

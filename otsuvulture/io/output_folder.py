"""Putting files in place without overwriting or deleting content that we did not write.

A file is ours if a hidden list in its folder holds its checksum under its name. Any other file
that is in the way is kept as NAME-old. The list is JSON Lines, of which the last for a name holds.
A checksum is flushed to it before its file takes its place, so a kill leaves none of ours unlisted.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from otsuvulture.io.files import flush_file, flush_folder, partial_path, replace_file, write_text
from otsuvulture.io.formats import image_stem

CHECKSUMS_NAME = ".otsuvulture-checksums.jsonl"

_BACKUP = re.compile(r"-old\d*(?=(\.\w+)+$)")
_MAX_BACKUPS_NAMED = 10


def checksum(path: Path) -> str:
    """Give the SHA-256 of a file."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def original_name(path: str) -> str:
    """Give the path that a backup had; any other path is returned unchanged.

    >>> original_name("out/a_mask-old2.nii.gz")
    'out/a_mask.nii.gz'
    """
    return _BACKUP.sub("", path)


def describe_backups(backups: Mapping[Path, Path]) -> list[str]:
    """Describe ``OutputFolder.backups`` for people."""
    lines = [f"The earlier '{old}' is kept as '{new}'." for new, old in backups.items()]
    if (more := len(lines) - _MAX_BACKUPS_NAMED) > 1:
        lines[_MAX_BACKUPS_NAMED:] = [f"{more:,} more files are kept likewise."]
    return lines


class OutputFolder:
    """Writes and deletes files at any depth below a folder.

    Without ``is_listed`` the list on disk is only read. That is for files that the user names one
    by one, which later runs must take for the user's.
    """

    def __init__(self, path: Path, *, is_listed: bool = True) -> None:
        self.path, self._is_listed = path, is_listed
        self.backups: dict[Path, Path] = {}
        """The former path of each file that was in the way, by its new one."""
        self._list = path / CHECKSUMS_NAME
        self._checksums: dict[str, set[str]] = {}
        with suppress(OSError), self._list.open("rb") as stream:
            for line in stream:
                with suppress(ValueError, TypeError, KeyError):  # torn by a kill
                    values = json.loads(line)
                    self._checksums[values["name"]] = set(values["sha256"])

    def knows(self, path: Path) -> bool:
        """Tell whether we ever wrote under this name."""
        return self._name(path) in self._checksums

    def owns(self, path: Path) -> bool:
        """Tell whether a file holds what we wrote there."""
        return self.knows(path) and _content(path) in self._checksums[self._name(path)]

    def claim(self, path: Path, digest: str) -> None:
        """Take some content under a name for ours, on other evidence than the list."""
        self._checksums.setdefault(self._name(path), set()).add(digest)

    @contextmanager
    def writing(self, path: Path) -> Iterator[Path]:
        """Give a hidden path with the same suffix, whose file is then placed at ``path``."""
        partial = Path(f"{partial_path(path)}{path.suffix}")
        try:
            yield partial
            self.place({path: partial})
        except OSError as error:
            if error.filename == str(partial):
                error.filename, error.filename2 = str(path), None
            raise
        finally:
            with suppress(OSError):
                partial.unlink()

    def place(self, files: Mapping[Path, Path]) -> None:
        """Move finished files, given by their destinations, into place."""
        written = {path: checksum(partial) for path, partial in files.items()}
        present = {path: _content(path) for path in files}
        for path, digest in written.items():
            self.claim(path, digest)
        # Were a power cut to lose the line, a replaced mask would pass for an edited one. A new
        # one would only be taken for the user's, and kept, which is not worth a flush.
        self._append([self._name(path) for path in files], flush=any(present.values()))
        for path, partial in files.items():
            if present[path] not in self._checksums[self._name(path)] and _holds_data(path):
                self.back_up(path)
            replace_file(partial, path)
            self._checksums[self._name(path)] = {written[path]}

    def discard(self, path: Path) -> None:
        """Delete a file if it is ours and nothing holds it open."""
        if self.owns(path):
            with suppress(OSError):
                path.unlink()

    def compact(self) -> None:
        """Rewrite the list with one line for each name, if the disk allows."""
        with suppress(OSError):
            for folder in {(self.path / name).parent for name in self._checksums}:
                with suppress(FileNotFoundError):
                    flush_folder(folder)  # or a power cut could bring back an unlisted file
            write_text(self._list, "".join(map(self._line, self._checksums)))

    def _append(self, names: list[str], flush: bool) -> None:
        if self._is_listed:
            with self._list.open("ab") as stream:
                # The first line break ends a line that a kill has torn.
                stream.write("".join(["\n", *map(self._line, names)]).encode())
            if flush:
                flush_file(self._list)

    def back_up(self, path: Path) -> None:
        """Give a file of the user's a free name that ends in -old."""
        stem = image_stem(path.name)
        suffix = path.name.removeprefix(stem)
        names = (path.with_name(f"{stem}-old{n if n > 1 else ''}{suffix}") for n in count(1))
        self.backups[path.rename(next(n for n in names if not os.path.lexists(n)))] = path

    def _line(self, name: str) -> str:
        return json.dumps({"name": name, "sha256": sorted(self._checksums[name])}) + "\n"

    def _name(self, path: Path) -> str:
        return path.relative_to(self.path).as_posix()


def _content(path: Path) -> str | None:
    with suppress(OSError):
        return checksum(path) if path.is_file() else None
    return None


def _holds_data(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0

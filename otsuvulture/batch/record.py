"""The record of finished work that lets a batch carry on.

It is JSON Lines in the output folder: a header with the format's version, then one line for each
event, of which the last for a name holds. Lines are only appended while work goes on, so a crash
can tear nothing but the last, and a torn line is passed over.
"""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from otsuvulture.batch.naming import kind_of, split_output
from otsuvulture.batch.rows import Row
from otsuvulture.errors import InputError
from otsuvulture.io.files import atomic_write, flush_folder, identity
from otsuvulture.io.output_folder import original_name

RECORD_NAME = ".otsuvulture-record.jsonl"
FORMAT = 1


@dataclass(frozen=True, slots=True)
class Entry:
    """What the output folder holds under one name."""

    name: str
    input: str
    """The location of the input that the name belongs to."""
    fingerprint: str = ""
    """A hash of the input's state and the settings; empty unless the work is whole."""
    outputs: Mapping[str, int] = field(default_factory=dict)
    """The size of each file that was written, by the ending after the name."""
    begun: tuple[str, ...] = ()
    """The kinds of output that may lie there besides: from unfinished work, or no longer ours."""
    digests: Mapping[str, str] = field(default_factory=dict)
    """Each output's checksum, by its ending; empty for an edited mask. 0.1.0 wrote none."""


class Record:
    """Holds the entries in memory, and leaves their rows on disk until they are asked for."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder.resolve()
        self.path = folder / RECORD_NAME
        self.entries: dict[str, Entry] = {}
        self._offsets: dict[str, int] = {}
        with suppress(FileNotFoundError, NotADirectoryError):
            self._load()

    def origin(self, location: str) -> str | None:
        """Give the input from which a batch wrote this file, or a backup's original, here."""
        parts = split_output(original_name(location))
        if not parts or not self.entries:
            return None
        name, ending, kind = parts
        own = identity(self._folder)
        folder = next((each for each in Path(name).parents if identity(each) == own), None)
        entry = self.entries.get(Path(name).relative_to(folder).as_posix()) if folder else None
        return entry.input if entry and (ending in entry.outputs or kind in entry.begun) else None

    def begin(self, entries: Iterable[Entry]) -> None:
        """Rewrite the record with these entries in place of their names' finished work.

        Doing this first means that a mask is never taken for the work of earlier settings.
        """
        for entry in entries:
            self.entries[entry.name] = entry
            self._offsets.pop(entry.name, None)
        offsets = {}
        with atomic_write(self.path) as stream:
            stream.write(_line({"format": FORMAT, "folder": str(self._folder)}))
            for name, entry in self.entries.items():
                offsets[name] = stream.tell()
                stream.write(_entry_line(entry, self._stored_rows(name)))
        self._offsets = offsets
        flush_folder(self._folder)

    def finish(self, entry: Entry, rows: Iterable[Row]) -> None:
        """Add an entry with its rows."""
        try:
            with self.path.open("ab") as stream:
                offset = stream.tell()
                stream.write(_entry_line(entry, [vars(row) for row in rows]))
        except OSError as error:
            error.filename = str(self.path)
            raise
        self.entries[entry.name], self._offsets[entry.name] = entry, offset

    def rows(self, name: str) -> Iterator[Row]:
        """Read back the rows of a name."""
        return map(Row.restore, self._stored_rows(name))

    def _stored_rows(self, name: str) -> list[dict[str, Any]]:
        if name not in self._offsets:
            return []
        with self.path.open("rb") as stream:
            stream.seek(self._offsets[name])
            return list(json.loads(stream.readline())["rows"])

    def _load(self) -> None:
        with self.path.open("rb") as stream:
            earlier_folder = self._read_header(stream.readline())
            offset = stream.tell()
            for line in stream:
                with suppress(ValueError, TypeError, KeyError):
                    entry = self._moved(_parse(line), earlier_folder)
                    self.entries[entry.name], self._offsets[entry.name] = entry, offset
                offset += len(line)

    def _read_header(self, line: bytes) -> str:
        try:
            header = json.loads(line)
            version = header["format"]
        except (ValueError, TypeError, KeyError):
            return str(self._folder)
        if version != FORMAT:
            raise InputError(
                f"'{self.path}' is of format {version}, and this release reads {FORMAT}; "
                "update OtsuVulture or choose another output folder."
            )
        earlier = str(header.get("folder", self._folder))
        return str(self._folder) if identity(earlier) == identity(self._folder) else earlier

    def _moved(self, entry: Entry, earlier_folder: str) -> Entry:
        """Follow an input that was moved or copied together with the output folder."""
        if earlier_folder == str(self._folder):
            return entry
        with suppress(ValueError):  # on another drive
            place = os.path.normpath(self._folder / os.path.relpath(entry.input, earlier_folder))
            if os.path.lexists(place):
                return replace(entry, input=place)
        return entry


def _parse(line: bytes) -> Entry:
    values = json.loads(line)
    if not values["rows"]:
        values["fingerprint"] = ""
    for row in values["rows"]:
        Row.restore(row)
    name, source, fingerprint = (str(values[key]) for key in ("name", "input", "fingerprint"))
    if ".." in Path(name).parts or Path(name).anchor:
        raise ValueError(name)
    outputs = {end: size for end, size in dict(values["outputs"]).items() if kind_of(end)}
    digests = dict(values.get("digests", {}))
    return Entry(name, source, fingerprint, outputs, tuple(values["begun"]), digests)


def _entry_line(entry: Entry, rows: list[dict[str, Any]]) -> bytes:
    return _line({name: getattr(entry, name) for name in Entry.__slots__} | {"rows": rows})


def _line(values: Mapping[str, Any]) -> bytes:
    return json.dumps(values, separators=(",", ":")).encode() + b"\n"

"""The state of one batch: what is done already, what is left, and the table of both."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from otsuvulture.batch import fingerprints
from otsuvulture.batch.discovery import Input, input_identity
from otsuvulture.batch.naming import OutputNames, kind_of
from otsuvulture.batch.outputs import OBJECTS_ENDING, TEXT_COLUMNS, output_kinds
from otsuvulture.batch.record import Entry, Record
from otsuvulture.batch.rows import Row
from otsuvulture.batch.work import FileResult
from otsuvulture.errors import InputError
from otsuvulture.io import open_file
from otsuvulture.io.files import flush_folder
from otsuvulture.io.output_folder import OutputFolder, checksum
from otsuvulture.io.tables import change_separator, separator_of
from otsuvulture.settings import Settings
from otsuvulture.settings.output import OutputOptions

_MASK_KINDS = ("mask", "labels", "instances")
"""The outputs that people correct by hand. An edited one stays until its input changes."""
_EDITED = (
    "{name} was edited by hand and is kept in place of a new one, which --overwrite writes; the "
    "tables do not measure that edit."
)


class BatchState:
    """Names the inputs' outputs, and sorts the inputs into ``skipped`` and ``pending``."""

    def __init__(
        self,
        inputs: Sequence[Input],
        folder: OutputFolder,
        record: Record,
        settings: Settings,
        options: OutputOptions,
        *,
        overwrite: bool,
    ) -> None:
        kinds = output_kinds(settings, options)
        owners = {name: entry.input for name, entry in record.entries.items()}
        inputs = _as_recorded(inputs, set(owners.values()))
        self.inputs, self._folder, self._record, self._kinds = inputs, folder, record, kinds
        self._output, self._max_pixels = folder.path, settings.max_pixels
        self._overwrite = overwrite
        protected = {*(each.location for each in inputs), *owners.values()}
        if settings.roi is not None:
            protected.add(str(Path(settings.roi).resolve()))
        self._output_names = OutputNames(
            folder.path, owners, protected, kinds, self._is_output, options.mask_format
        )
        self._names = self._output_names.assign(inputs)
        self.avoided = self._output_names.avoided
        for each in inputs:
            self._claim_recorded(each)
        self.edited: dict[Input, list[str]] = {}
        """The endings of the finished inputs' masks that were edited by hand, and are kept."""
        # Taken before any input is read: one that changes meanwhile is done again next time.
        shared = fingerprints.of_settings(settings, options)
        self._fingerprints = {each: fingerprints.of_work(each.location, shared) for each in inputs}
        self._earlier = {each: self._entry(each).fingerprint for each in inputs}
        self.skipped = {each: None for each in inputs if not overwrite and self._is_done(each)}
        self._written: set[Input] = set()
        self.pending = [each for each in inputs if each not in self.skipped]

    def path(self, source: Input, ending: str) -> Path:
        """Give the path of one of an input's outputs."""
        return self._output / (self._names[source] + ending)

    def folders(self) -> set[Path]:
        """Give the folders that batches have written to."""
        below = {name.rpartition("/")[0] for name in self._record.entries}
        return {self._output, *(self._output / folder for folder in below)}

    def begin(self) -> None:
        """Record the pending inputs' names, before anything is written under them."""
        entries = (self._entry(each) for each in self.pending)
        self._record.begin(
            replace(entry, fingerprint="", begun=tuple(sorted({*entry.begun, *self._kinds})))
            for entry in entries
        )

    def convert_tables(self, separator: str) -> None:
        """Give the finished inputs' tables of objects this separator, without redoing them."""
        for source in self.skipped if "objects" in self._kinds else ():
            entry, path = self._entry(source), self.path(source, OBJECTS_ENDING)
            if separator_of(path) != separator:
                with self._folder.writing(path) as partial:
                    change_separator(path, partial, separator, TEXT_COLUMNS)
                entry = replace(
                    entry,
                    outputs={**entry.outputs, OBJECTS_ENDING: path.stat().st_size},
                    digests={**entry.digests, OBJECTS_ENDING: checksum(path)},
                )
                self._record.finish(entry, self._record.rows(entry.name))

    def move_into_place(self, source: Input, prefix: str, result: FileResult) -> None:
        """Give the outputs that a worker wrote at ``prefix`` their names, for good.

        Only the holder of the folder's lock does this, so a task that outlives its batch on a
        cluster cannot overwrite the masks of the next.
        """
        if not result.outputs:
            return
        # Looked for only now, since a mask may be edited while the batch runs.
        edited, states = [], (self._earlier[source], self._fingerprints[source])
        for ending in self._edited_masks(source):
            path = self.path(source, ending)
            if self._overwrite or fingerprints.changed_since(*states, path.stat().st_mtime_ns):
                self._folder.back_up(path)
            else:
                edited.append(ending)
        endings = (end for end in result.outputs if kind_of(end) not in map(kind_of, edited))
        self._folder.place({self.path(source, end): Path(prefix + end) for end in endings})
        flush_folder(Path(prefix).parent)
        self.edited[source] = edited

    def finish(self, source: Input, result: FileResult) -> None:
        """Record an input's result, and delete its older outputs, which no longer match."""
        entry = self._entry(source)
        if result.outputs:
            self._written.add(source)
            edited = self.edited[source]
            outputs = {
                ending: size
                for ending, size in result.outputs.items()
                if kind_of(ending) not in map(kind_of, edited)
            }
            digests = {ending: result.digests[ending] for ending in outputs}
            for ending in edited:
                outputs[ending], digests[ending] = entry.outputs[ending], ""
            left = set()
            for ending in entry.outputs.keys() - outputs.keys():
                if not self._output_names.is_protected(path := self.path(source, ending)):
                    self._folder.discard(path)
                if path.exists():
                    left.add(kind_of(ending))
            is_whole = all(row.status != "error" for row in result.rows)
            fingerprint = self._fingerprints[source] if is_whole else ""
            entry = Entry(
                entry.name, entry.input, fingerprint, outputs, tuple(sorted(left)), digests
            )
        self._record.finish(entry, result.rows)

    def rows(self, sources: Iterable[Input]) -> Iterator[Row]:
        """Read some inputs' rows from the record; one has none until it is finished."""
        for source in sources:
            yield from self.with_paths(source, self._record.rows(self._names[source]))

    def with_paths(self, source: Input, rows: Iterable[Row]) -> Iterator[Row]:
        """Fill in paths as this run spells them; the run that did the work may have differed."""
        paths = {kind_of(end): str(self.path(source, end)) for end in self._entry(source).outputs}
        names = (self.path(source, ending).name for ending in self.edited.get(source, ()))
        notes = [_EDITED.format(name=name) for name in names]
        for row in rows:
            written = {} if row.status == "error" else paths
            yield replace(
                row,
                input=source.path,
                status="skipped" if source in self.skipped else row.status,
                mask=written.get("mask"),
                labels=written.get("labels"),
                warnings=" ".join([*notes, row.warnings]).strip(),
            )

    def finished_outputs(self, ending: str) -> list[tuple[str, Path]]:
        """List the inputs that have such an output from these settings, each with its path."""
        return [
            (each.path, self.path(each, ending))
            for each in self.inputs
            if (each in self.skipped or each in self._written)
            and ending in self._entry(each).outputs
        ]

    def unlisted(self) -> int:
        """Count the inputs that earlier batches finished here, and that this one leaves out."""
        finished = {entry.input for entry in self._record.entries.values() if entry.outputs}
        return len(finished - {each.location for each in self.inputs})

    def _entry(self, source: Input) -> Entry:
        name = self._names[source]
        return self._record.entries.get(name) or Entry(name, source.location)

    def _is_done(self, source: Input) -> bool:
        entry = self._entry(source)
        wanted = [ending for ending in entry.outputs if kind_of(ending) in self._kinds]
        is_current = entry.fingerprint and entry.fingerprint == self._fingerprints[source]
        if not is_current or set(map(kind_of, wanted)) != set(self._kinds):
            return False
        changed = [ending for ending in wanted if not self._is_intact(source, ending)]
        if not all(self._is_edited(source, ending) for ending in changed):
            return False
        self.edited[source] = [ending for ending in changed if kind_of(ending) in _MASK_KINDS]
        return True

    def _is_intact(self, source: Input, ending: str) -> bool:
        entry, path = self._entry(source), self.path(source, ending)
        digest = entry.digests.get(ending)
        try:
            is_same_size = path.stat().st_size == entry.outputs[ending]
            return is_same_size and (digest is None or digest == checksum(path))
        except OSError:
            return False

    def _edited_masks(self, source: Input) -> list[str]:
        kinds, endings = set(_MASK_KINDS) & set(self._kinds), self._entry(source).outputs
        return [end for end in endings if kind_of(end) in kinds and self._is_edited(source, end)]

    def _is_edited(self, source: Input, ending: str) -> bool:
        """An image that is not as we wrote it was edited if it still decodes, and else damaged."""
        if self._folder.owns(path := self.path(source, ending)):
            return False
        try:
            with open_file(path, max_pixels=self._max_pixels) as file:
                for plane in file.planes():
                    file.read(plane)
        except (InputError, OSError):
            return False
        return True

    def _is_output(self, path: str) -> bool:
        return self._folder.knows(Path(path)) or self._record.origin(path) is not None

    def _claim_recorded(self, source: Input) -> None:
        """Earlier releases kept checksums only in the record, and 0.1.0 only sizes."""
        entry = self._entry(source)
        for ending in entry.outputs:
            path = self.path(source, ending)
            if digest := entry.digests.get(ending):
                self._folder.claim(path, digest)
            elif not self._folder.knows(path) and self._is_intact(source, ending):
                self._folder.claim(path, checksum(path))


def _as_recorded(inputs: Sequence[Input], recorded: set[str]) -> list[Input]:
    """Give an input that an earlier batch reached by another way the location it had then."""
    others = sorted(recorded - {each.location for each in inputs})
    earlier = {input_identity(location): location for location in others}
    return [
        replace(each, location=earlier.get(input_identity(each.location), each.location))
        if earlier and each.location not in recorded
        else each
        for each in inputs
    ]

"""The accounts of one batch: what is done already, what is left, and the table of both."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from otsuvulture.batch import fingerprints
from otsuvulture.batch.discovery import Input
from otsuvulture.batch.naming import Namer, split_output
from otsuvulture.batch.record import Entry, Record
from otsuvulture.batch.rows import Row
from otsuvulture.batch.work import Outcome
from otsuvulture.segmentation import Settings


class Ledger:
    """Names the inputs' outputs, and sorts the inputs into ``skipped`` and ``pending``."""

    def __init__(
        self,
        inputs: Sequence[Input],
        output: Path,
        record: Record,
        settings: Settings,
        kinds: tuple[str, ...],
        *,
        overwrite: bool,
    ) -> None:
        self._inputs, self._output, self._record, self._kinds = inputs, output, record, kinds
        claims = {name: entry.input for name, entry in record.entries.items()}
        self._protected = {*(each.location for each in inputs), *claims.values()}
        if settings.roi is not None:
            self._protected.add(str(Path(settings.roi).resolve()))
        self._names = Namer(output, claims, self._protected, kinds).assign(inputs)
        # Taken before any input is read: one that changes meanwhile is done again next time.
        shared = fingerprints.of_settings(settings)
        self._fingerprints = {each: fingerprints.of_work(each.location, shared) for each in inputs}
        self.skipped = {each: None for each in inputs if not overwrite and self._is_done(each)}
        self.pending = [each for each in inputs if each not in self.skipped]

    def start(self, source: Input) -> str:
        """Give the path that the endings of an input's outputs are added to."""
        return str(self._output / self._names[source])

    def unsettled_folders(self) -> set[Path]:
        """Give the folders where work has begun and not ended."""
        names = (entry.name for entry in self._record.entries.values() if entry.begun)
        return {self._output, *(self._output / name.rpartition("/")[0] for name in names)}

    def begin(self) -> None:
        """Record the pending inputs' names, before anything is written under them."""
        entries = (self._entry(each) for each in self.pending)
        self._record.begin(
            replace(entry, fingerprint="", begun=tuple(sorted({*entry.begun, *self._kinds})))
            for entry in entries
        )

    def finish(self, source: Input, outcome: Outcome) -> None:
        """Record an input's outcome, and delete its older outputs, which no longer match."""
        entry = self._entry(source)
        if outcome.outputs:
            for ending in entry.outputs.keys() - outcome.outputs.keys():
                path = Path(self.start(source) + ending)
                if self._is_intact(source, ending) and str(path.resolve()) not in self._protected:
                    with suppress(OSError):
                        path.unlink()
            is_whole = all(row.status != "error" for row in outcome.rows)
            fingerprint = self._fingerprints[source] if is_whole else ""
            entry = Entry(entry.name, entry.input, fingerprint, outcome.outputs)
        self._record.finish(entry, outcome.rows)

    def rows(self, source: Input) -> Iterator[Row]:
        """Read an input's rows from the record; there are none until it is finished."""
        return self.presented(source, list(self._record.rows(self._names[source])))

    def presented(self, source: Input, rows: Sequence[Row]) -> Iterator[Row]:
        """Fill in paths as this run spells them; the run that did the work may have differed."""
        entry, start = self._entry(source), self.start(source)
        paths = {_kind(ending): start + ending for ending in entry.outputs}
        for row in rows:
            written = {} if row.status == "error" else paths
            yield replace(
                row,
                input=source.path,
                status="skipped" if source in self.skipped else row.status,
                mask=written.get("mask"),
                labels=written.get("labels"),
            )

    def all_rows(self) -> Iterator[Row]:
        """Read the rows of every finished input, in the inputs' order."""
        return (row for source in self._inputs for row in self.rows(source))

    def unlisted(self) -> int:
        """Count the inputs that earlier batches finished here, and that this one leaves out."""
        finished = {entry.input for entry in self._record.entries.values() if entry.outputs}
        return len(finished - {each.location for each in self._inputs})

    def _entry(self, source: Input) -> Entry:
        name = self._names[source]
        return self._record.entries.get(name) or Entry(name, source.location)

    def _is_done(self, source: Input) -> bool:
        entry = self._entry(source)
        wanted = [ending for ending in entry.outputs if _kind(ending) in self._kinds]
        return (
            bool(entry.fingerprint)
            and entry.fingerprint == self._fingerprints[source]
            and set(map(_kind, wanted)) == set(self._kinds)
            and all(self._is_intact(source, ending) for ending in wanted)
        )

    def _is_intact(self, source: Input, ending: str) -> bool:
        try:
            size = Path(self.start(source) + ending).stat().st_size
        except OSError:
            return False
        return size == self._entry(source).outputs[ending]


def _kind(ending: str) -> str:
    parts = split_output(ending)
    return parts[2] if parts else ""

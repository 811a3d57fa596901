"""The open images, their settings, and the result that follows from them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.gui.models.analysis import Analyst, Request
from otsuvulture.gui.models.events import Event
from otsuvulture.gui.models.history import History
from otsuvulture.gui.models.outcome import Outcome
from otsuvulture.gui.models.source import Contents, Source
from otsuvulture.gui.models.workers import Job, Workshop
from otsuvulture.otsu import LEVELS, Pairs
from otsuvulture.segmentation import Settings
from otsuvulture.segmentation.settings import UNPREPARED

# These are about one image, so another does not inherit them.
_OWN_SETTINGS: dict[str, Any] = {"thresholds": (), "region": None, "roi": None, "channel": None}
# These move the values that thresholds are measured in.
_RESCALING = {"channel", "preset", *UNPREPARED}


@dataclass(eq=False)
class Document:
    """An open image, with its own settings and their history."""

    source: Source
    history: History[Settings]
    plane: int = 0
    truth: Path | None = None
    contents: Contents | None = None
    """None until the file's headers have been read."""


class Session:
    """Re-runs the pipeline whenever something changes; a newer run cancels an older."""

    def __init__(self, workshop: Workshop) -> None:
        self._workshop, self._worker, self._analyst = workshop, workshop.worker(), Analyst()
        self._spare_history = History(Settings())
        self._answered: Request | None = None
        self._wanted: tuple[Document | None, int | None] = None, None
        self._pastes = 0
        self.documents: list[Document] = []
        self.document: Document | None = None
        self.outcome: Outcome | None = None
        self.dragged: Pairs | None = None
        """Thresholds that the user is moving, shown until their own outcome arrives."""
        self.running = False

        self.documents_changed: Event[[]] = Event()
        self.settings_changed: Event[[]] = Event()
        self.outcome_changed: Event[[]] = Event()
        self.thresholds_moved: Event[[]] = Event()
        self.progressed: Event[[float | None]] = Event()
        """A run started or ended (None), or got this share of a long search done."""
        self.opened: Event[[Path]] = Event()
        self.user_acted: Event[[]] = Event()
        """The user asked for another result, so an earlier error no longer applies."""

    @property
    def history(self) -> History[Settings]:
        """The current image's settings, and those to undo and redo."""
        return self.document.history if self.document else self._spare_history

    @property
    def settings(self) -> Settings:
        """The current settings."""
        return self.history.current

    @property
    def request(self) -> Request | None:
        """What the window should be showing."""
        if (document := self.document) is None:
            return None
        return Request(document.source, document.plane, self.settings, document.truth)

    @property
    def fresh_outcome(self) -> Outcome | None:
        """The outcome, unless a change has overtaken it."""
        return self.outcome if self._answered == self.request else None

    @property
    def pairs(self) -> Pairs:
        """The thresholds to show, in levels."""
        return self.dragged or (self.outcome.result.solution.chosen.pairs if self.outcome else ())

    def open(self, paths: Iterable[Path], truth: Path | None = None) -> None:
        """Add files to the list, and show the first."""
        known = {each.source.path: each for each in self.documents}
        documents = [
            known.get(path) or self._add(Source(path.name, path), truth)
            for path in dict.fromkeys(path.absolute() for path in paths)
        ]
        if documents:
            self.select(documents[0])

    def reveal(self, path: Path, plane_index: int | None, settings: Settings) -> None:
        """Show one plane of a file, by its index among all the file's planes, with settings."""
        self.open([path])
        self.adopt(settings)
        self._wanted = self.document, plane_index

    def paste(self, pixels: np.ndarray) -> None:
        """Add an image that has no file, and show it."""
        self._pastes += 1
        self.select(self._add(Source(f"Pasted image {self._pastes}", pixels)))

    def select(self, document: Document | None) -> None:
        """Show one of the open images."""
        if document is not self.document:
            self.document = document
            self._show(None, None)
        self.documents_changed.emit()
        self._refresh()

    def close(self) -> None:
        """Take the current image off the list."""
        if self.document is not None:
            place = self.documents.index(self.document)
            del self.documents[place]
            self.select(self.documents[max(place - 1, 0)] if self.documents else None)

    def show_plane(self, plane: int) -> None:
        """Move through a stack."""
        if self.document is not None and plane != self.document.plane:
            self.document.plane = plane
            self.documents_changed.emit()
            self._refresh()

    def set_truth(self, path: Path | None) -> None:
        """Compare the mask with a true one, or stop doing so."""
        if self.document is not None:
            self.document.truth = path
            self._refresh()

    def change(self, **values: Any) -> None:
        """Change settings. A wrong value is reported, and changes nothing."""
        turns_over = "foreground" in values and not self.settings.recipe.is_plain
        if turns_over or values.keys() & _RESCALING:
            values.setdefault("thresholds", ())
        try:
            self.adopt(self.settings.updated(**values))
        except InputError as error:
            self._workshop.failed.emit(str(error))
            self.settings_changed.emit()

    def adopt(self, settings: Settings) -> None:
        """Replace all the settings, as one step to undo."""
        if settings != self.settings:
            self.history.record(settings)
            self._refresh()

    def undo(self) -> None:
        """Go back to the settings before the last change."""
        self.history.undo()
        self._refresh()

    def redo(self) -> None:
        """Make an undone change again."""
        self.history.redo()
        self._refresh()

    def drag(self, index: int, s: int, t: int) -> None:
        """Move one pair of thresholds for a look, pushing along any that are in its way."""
        if not self.pairs:
            return
        s, t = (min(max(level, -1), LEVELS - 1) for level in (s, t))
        self.dragged = (
            *((min(old_s, s), min(old_t, t)) for old_s, old_t in self.pairs[:index]),
            (s, t),
            *((max(old_s, s), max(old_t, t)) for old_s, old_t in self.pairs[index + 1 :]),
        )
        self.thresholds_moved.emit()

    def drop(self) -> None:
        """Keep the dragged thresholds as manual ones."""
        if self.dragged and self.outcome:
            self.change(thresholds=self.outcome.result.solution.in_units(self.dragged))
        if not self.running:
            self.dragged = None
            self.thresholds_moved.emit()

    def _add(self, source: Source, truth: Path | None = None) -> Document:
        history = History(replace(self.settings, **_OWN_SETTINGS))
        self.documents.append(Document(source, history, truth=truth))
        return self.documents[-1]

    def _refresh(self) -> None:
        self.user_acted.emit()
        self.settings_changed.emit()
        request, dragged = self.request, self.dragged
        self._set_running(request is not None)
        if request is None:
            self._worker.cancel()
            return

        def work(job: Job) -> Outcome:
            job.send(self._describe, self._analyst.contents(request))
            return self._analyst.analyse(
                request,
                job.cancelled,
                lambda done, total: job.send(self.progressed.emit, done / total),
            )

        def done(outcome: Outcome) -> None:
            # A drag that began after this run did is still in the user's hand.
            self._show(request, outcome, None if self.dragged is dragged else self.dragged)

        self._worker.submit(work, done, self._recover)

    def _describe(self, contents: Contents) -> None:
        document = self.document
        if document is not None and contents != document.contents:
            if document.contents is None and document.source.path:
                self.opened.emit(document.source.path)
            document.contents = contents
            document.plane = min(document.plane, len(contents.planes) - 1)
            self.documents_changed.emit()
        (wanted, index), self._wanted = self._wanted, (None, None)
        if wanted is document and index is not None:
            self.show_plane(next((n for n, p in enumerate(contents.planes) if p.index == index), 0))

    def _recover(self, sentence: str) -> None:
        """Report a failed run, and leave no mask in view that the settings would not make."""
        document, good = self.document, self._answered
        if document is not None and document.contents is None and not document.history.past:
            self.close()
        elif document and good and good != self.request and good.plane == document.plane:
            while document.history.past and self.settings != good.settings:
                document.history.undo()
            document.history.future.clear()
            document.history.current, document.truth = good.settings, good.truth
            self.settings_changed.emit()
            self._show(good, self.outcome)
        else:
            self._show(None, None)
        self._workshop.failed.emit(sentence)

    def _show(
        self, request: Request | None, outcome: Outcome | None, dragged: Pairs | None = None
    ) -> None:
        self._answered, self.outcome, self.dragged = request, outcome, dragged
        self._set_running(False)
        self.outcome_changed.emit()

    def _set_running(self, running: bool) -> None:
        self.running = running
        self.progressed.emit(None)

"""The open images, their settings, and the result that follows from them."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from otsuvulture.errors import CancelledError, InputError, printable
from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model import changes
from otsuvulture.gui.segment.model.document import Document
from otsuvulture.gui.segment.model.history import History, State
from otsuvulture.gui.segment.model.output import Output
from otsuvulture.gui.segment.model.picture import Picture, plane_with_content
from otsuvulture.gui.segment.model.segmentation import Segmentation, Segmenter
from otsuvulture.gui.segment.model.source import Contents, ListedImage, list_images
from otsuvulture.gui.segment.model.stack import Request
from otsuvulture.gui.workers import Job, Workers
from otsuvulture.postprocess.edits import Stroke
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import AUTO

FIRST_SETTINGS = Settings.create(preset=AUTO)

_QUICK_PIXELS = 2_000_000  # The mask of so small a plane follows within about a fifth of a second.


class Session:
    """Re-runs the pipeline whenever something changes; a newer run cancels an older."""

    def __init__(self, workers: Workers) -> None:
        self._workers, self._worker, self._segmenter = workers, workers.worker(), Segmenter()
        self._lister = workers.worker()
        self._spare_history = History(FIRST_SETTINGS)
        self._shown_request: Request | None = None
        self._wanted: tuple[Document | None, int | None] = None, None
        self._pastes = 0
        self._fallbacks: list[Document] = []
        """Where to go if the image on view cannot be opened, the last being the first choice."""
        self.documents: list[Document] = []
        self.document: Document | None = None
        self.picture: Picture | None = None
        self.segmentation: Segmentation | None = None
        """That of the ``picture``, though perhaps with earlier settings."""
        self._previous = FIRST_SETTINGS
        self.loaded: dict[str, Any] = {}
        """The values of the settings file that was loaded last, and the channel that Tune found."""
        self.lesson: Settings | None = None
        """What the scribbles on all images have taught."""
        self.running = False
        self.output = Output()

        self.documents_changed: Event[[]] = Event()
        self.settings_changed: Event[[]] = Event()
        self.picture_changed: Event[[]] = Event()
        self.segmentation_changed: Event[[]] = Event()
        self.progressed: Event[[float | None]] = Event()
        """A run started or ended (None), or got this share of a long search done."""
        self.opened: Event[[Path]] = Event()
        self.selected: Event[[]] = Event()
        """Another image is about to be shown."""
        self.opened_several: Event[[]] = Event()

    @property
    def history(self) -> History:
        """The current image's state, and those to undo and redo."""
        return self.document.history if self.document else self._spare_history

    @property
    def settings(self) -> Settings:
        """The current settings."""
        return self.history.current.settings

    @property
    def base(self) -> Settings:
        """What a scribble here would be learnt beside. Of a file's channels, it is on one."""
        base, contents = (
            changes.untaught(self.history.current),
            self.document and self.document.contents,
        )
        if self.picture and self.picture.plane.channel and contents and len(contents.channels) > 1:
            return base.updated(channel=self.picture.plane.channel)
        return base

    @property
    def request(self) -> Request | None:
        """What the window should be showing."""
        return self.document.request if self.document else None

    @property
    def fresh_segmentation(self) -> Segmentation | None:
        """The segmentation, unless a change has overtaken it."""
        return self.segmentation if self._shown_request == self.request else None

    @property
    def effective_settings(self) -> Settings:
        """The settings with ``auto``'s choice in its place, once that is known."""
        is_current = self._shown_request and self._shown_request.settings == self.settings
        return (
            self.segmentation.result.settings if self.segmentation and is_current else self.settings
        )

    @property
    def can_drag(self) -> bool:
        """Whether the thresholds on view are of the number and the scale that the settings give."""
        if not (self.segmentation and self.segmentation.result.thresholds and self._shown_request):
            return False
        shown, wanted = self._shown_request.settings, self.settings
        if AUTO in (shown.preset, wanted.preset):
            shown, wanted = self.segmentation.result.settings, self.effective_settings
        names = "classes", *changes.RESCALING, *(("foreground",) if wanted.is_preprocessed else ())
        return all(getattr(shown, name) == getattr(wanted, name) for name in names)

    def open(self, paths: Iterable[Path], truth: Path | None = None) -> None:
        """Add files, and the images in folders, to the list, and show the first."""
        wanted = [path.absolute() for path in paths]
        if any(map(os.path.isdir, wanted)):
            self._lister.submit(lambda job: list_images(wanted, job.cancelled), self.open)
            return
        known = {each.source.path: each for each in self.documents}
        documents = [
            known.get(path) or self._add(ListedImage(printable(path.name), path), truth)
            for path in dict.fromkeys(wanted)
        ]
        if documents:
            self._fall_back_on(reversed(documents))
            self.select(documents[0])
        if len(documents) > 1:
            self.opened_several.emit()

    def reveal(self, path: Path, plane_index: int | None, settings: Settings) -> None:
        """Show one plane of a file, by its index among all the file's planes, with settings."""
        self.open([path])
        self.adopt(settings)
        self._wanted = self.document, plane_index

    def paste(self, pixels: np.ndarray) -> None:
        """Add an image that has no file, and show it."""
        self._pastes += 1
        self.select(self._add(ListedImage(f"Pasted image {self._pastes}", pixels)))

    def select(self, document: Document | None) -> None:
        """Show one of the open images. At first sight it takes over the current settings."""
        if document is not self.document:
            self.selected.emit()
            if document is not None and document.is_unseen:
                state = self.history.current
                self._previous = state.base or state.settings
                document.history = History(changes.inherited(state, self.loaded), bool(state.base))
            self.document = document
            self._fall_back_on([document] if document else [])
            self._shown_request = self.segmentation = None
            self._set_picture(None)
            self._show(None, None)
        self.documents_changed.emit()
        self._refresh()

    def close(self, document: Document) -> None:
        """Take an image off the list, and show the next if it was on view."""
        if document in self.documents:
            place = self.documents.index(document)
            self._remove(document)
            following = (
                self.documents[min(place, len(self.documents) - 1)] if self.documents else None
            )
            self.select(following if document is self.document else self.document)

    def step(self, by: int) -> None:
        """Show the next image of the list, or the one before, counting round."""
        if self.document is not None:
            place = self.documents.index(self.document) + by
            self.select(self.documents[place % len(self.documents)])

    def show_plane(self, plane: int) -> None:
        """Move through a stack."""
        if self.document is not None and plane != self.document.plane:
            self.document.plane = plane
            self.documents_changed.emit()
            self._refresh()

    def set_truth(self, path: Path) -> None:
        """Compare the mask of the plane on view with a true one."""
        if self.document is not None:
            self.document.truths[self.document.plane] = path
            self._refresh()

    def change(self, **values: Any) -> None:
        """Change settings. A wrong value is reported, and changes nothing."""
        values |= self._own_channel() if values.get("thresholds") else {}
        try:
            self._record(changes.changed(self.history.current, self.effective_settings, values))
        except InputError as error:
            self._workers.failed.emit(str(error))
            self.settings_changed.emit()

    def search_again(self) -> None:
        """Drop thresholds that were set by hand."""
        self._record(changes.searching_again(self.history))

    def adopt(self, settings: Settings, *, is_suggestion: bool = False) -> None:
        """Replace all the settings, as one step to undo."""
        state = replace(self.history.current, is_suggestion=is_suggestion, base=None)
        self._record(replace(state, settings=settings))

    def paint(self, stroke: Stroke) -> None:
        """Add a stroke of the brush or the eraser."""
        state = self.history.current
        self._record(replace(state, strokes=(*state.strokes, stroke)))

    def scribble(self, stroke: Stroke) -> None:
        """Add a stroke to learn from. The image then follows what is learnt."""
        state = replace(self.history.current, is_suggestion=False, base=self.base)
        self._record(replace(state, scribbles=(*state.scribbles, stroke)))

    def clear_scribbles(self) -> None:
        """Drop those of all images. Each has its own step to undo."""
        for history in (each.history for each in self.documents if each.history.current.scribbles):
            history.record(replace(history.current, scribbles=()))
        self._refresh()

    def teach(self, lesson: Settings | None, keep: bool = False) -> None:
        """Hand a new lesson, or the end of the last, to the images that follow it."""
        self.lesson = lesson
        for each in self.documents:
            changes.follow(each.history, lesson, keep)
        self._refresh(by_user=False)

    def clear_edits(self) -> None:
        """Drop the strokes on all planes of the image."""
        self._record(replace(self.history.current, strokes=()))

    def undo(self) -> None:
        """Take back the last change or stroke."""
        self.history.undo()
        self._refresh()

    def redo(self) -> None:
        """Make an undone change again."""
        self.history.redo()
        self._refresh()

    def _record(self, state: State) -> None:
        current = self.history.current
        if replace(state, is_suggestion=current.is_suggestion) != current:
            self.history.record(state)
            self._refresh()

    def _own_channel(self) -> dict[str, Any]:
        """Choose the channel on view, if there are others that its thresholds would not suit."""
        contents = self.document and self.document.contents
        if not (self.picture and contents and len({p.channel for p in contents.planes}) > 1):
            return {}
        name = self.picture.plane.channel
        self._workers.informed.emit(
            f"Thresholds by hand suit one channel, so {name} is now chosen."
        )
        return {"channel": name}

    def _add(self, source: ListedImage, truth: Path | None = None) -> Document:
        self.documents.append(Document(source, truths={0: truth} if truth else {}))
        return self.documents[-1]

    def _remove(self, document: Document) -> None:
        self.documents.remove(document)
        self._fallbacks.remove(document)

    def _fall_back_on(self, documents: Iterable[Document]) -> None:
        latest = dict.fromkeys(documents)
        self._fallbacks = [*(each for each in self._fallbacks if each not in latest), *latest]

    def _refresh(self, by_user: bool = True) -> None:
        if by_user:
            self._workers.moved_on.emit()
        if self.lesson and (base := self.history.current.base):
            self.history.amend(settings=changes.taught(base, self.lesson))
        self.settings_changed.emit()
        request, document, segmenter = self.request, self.document, self._segmenter
        self._set_running(request is not None)
        if request is None or document is None:
            self._worker.cancel()
            return
        is_new = document.contents is None

        def work(job: Job) -> Segmentation:
            contents = segmenter.contents(request)
            start = plane_with_content(contents, job.cancelled) if is_new else 0
            job.send(partial(self._describe, start), contents)
            if start and start != request.plane:  # That call asks for the other plane.
                raise CancelledError
            job.send(self._show_early, segmenter.picture(request))
            return segmenter.segment(
                request,
                job.cancelled,
                lambda done, total: job.send(self.progressed.emit, done / total),
            )

        self._worker.submit(work, partial(self._show, request), self._recover)

    def _describe(self, start: int, contents: Contents) -> None:
        (wanted, index), self._wanted = self._wanted, (None, None)
        if (document := self.document) is None:
            return
        running, notice = document.request, ""
        if document.contents is None:
            document.plane = start
            notice = self._adapt(document, contents)
            if document.source.path:
                self.opened.emit(document.source.path)
        if contents != document.contents:
            document.relist(contents)
        if wanted is document and index is not None:
            document.plane = next((n for n, p in enumerate(contents.planes) if p.index == index), 0)
        self.documents_changed.emit()
        if start or document.request != running:
            self._refresh()
        if notice:
            self._workers.informed.emit(notice)

    def _adapt(self, document: Document, contents: Contents) -> str:
        """Fit inherited settings to a new image, and say what it does not take over."""
        if document.history.past:
            return ""
        state = document.history.current
        settings = changes.adapted(state.base or state.settings, contents, self.loaded)
        document.history = History(settings, bool(state.base))
        names = ", ".join(changes.left_behind(self._previous, settings))
        return names and f"{document.source.name} does not take over the last image's {names}."

    def _show_early(self, picture: Picture) -> None:
        """Show a plane before its mask. Among small ones that would only make the mask flicker."""
        is_large = math.prod(picture.image.shape) > _QUICK_PIXELS
        if picture is not self.picture and (self.segmentation is None or is_large):
            self._shown_request = self.segmentation = None
            self._set_picture(picture)
            self.segmentation_changed.emit()

    def _recover(self, sentence: str) -> None:
        """Report a failed run, and leave no mask in view that the settings would not make."""
        document, good, channel = self.document, self._shown_request, self.settings.channel
        fresh = changes.safest(self.settings)
        if document and not (good or document.history.past) and self.settings != fresh:
            # The settings came from another image, and may be all that is wrong.
            document.history = History(fresh)
            self._refresh()
            sentence = f"This image starts on auto, as the last one's settings failed: {sentence}"
        elif document is not None and document.is_unseen:
            self._remove(document)
            self.select(self._fallbacks[-1] if self._fallbacks else None)
        elif not (document and good and document.step_back(good)):
            if document and self.picture and not document.shows(self.picture.plane):
                self._shown_request = self.segmentation = None
                self._set_picture(None)
            self._show(None, None)
        elif self.request == good and channel == good.settings.channel:
            self.settings_changed.emit()
            self._show(good, self.segmentation)
        else:
            self._refresh()
        self._workers.failed.emit(sentence)

    def _show(self, request: Request | None, segmentation: Segmentation | None) -> None:
        self._shown_request, self.segmentation = request, segmentation
        self.running = False
        if segmentation:
            self._set_picture(segmentation.picture)
        self.segmentation_changed.emit()
        self.progressed.emit(None)

    def _set_picture(self, picture: Picture | None) -> None:
        if picture is not self.picture:
            self.picture = picture
            self.picture_changed.emit()

    def _set_running(self, running: bool) -> None:
        self.running = running
        self.progressed.emit(None)

"""Tuning the settings on the mended mask of the image on view."""

from dataclasses import replace
from functools import partial
from threading import Event as Flag

from otsuvulture.errors import Cancel, InputError
from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.document import Document
from otsuvulture.gui.segment.model.segmentation import Segmenter
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.stack import Request
from otsuvulture.gui.workers import Job, Workers
from otsuvulture.selection.auto import automatic
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.tuned import Tuned, plan_of, tune_examples
from otsuvulture.settings import Settings

_LIMITS = ("min_size", "max_size", "clear_border")
# What the user has set of these holds while the others are tuned.
_FIXED = ("volume", "spacing", "roi", "region", "ignore", "max_pixels", *_LIMITS)
# These play no part in the search, and are put back after it.
_KEPT = ("channel", "split", "pool")


class Tuning:
    """One search at a time. What it finds becomes the image's settings, as one step to undo.

    Whatever the user has meanwhile changed of the settings that are not tuned stays changed.
    """

    def __init__(self, session: Session, workers: Workers) -> None:
        self._session, self._workers, self._worker = session, workers, workers.worker()
        self._stop_early = Flag()
        self.running = False
        self.steps = 0, 0
        """How many are done, of how many."""
        self.best: Tuned | None = None
        self.changed: Event[[]] = Event()
        self._document: Document | None = None
        session.documents_changed.connect(self._forget)

    def start(self) -> None:
        """Learn from the whole mask of each plane that has edits."""
        document = self._session.document
        if document is None or not document.history.current.strokes:
            self._workers.failed.emit(
                "The mask has no edits to learn from; mend it with the brush or the eraser."
            )
            return
        request, stop_early = document.request, Flag()
        own = automatic(request.settings).explicit()
        plan = plan_of({name: own[name] for name in _FIXED if name in own}, "settings")

        def watch(job: Job, best: Tuned) -> None:
            job.send(self._watch, best)
            if best.score == 1:
                stop_early.set()

        def work(job: Job) -> Settings:
            tuned = tune_examples(
                _examples(request, job.cancelled),
                plan,
                lambda: job.cancelled() or stop_early.is_set(),
                lambda *steps: job.send(self._count, steps),
                partial(watch, job),
            )
            job.send(self._watch, tuned)
            kept = {name: own[name] for name in _KEPT if name in own}
            found = Settings.create(**tuned.settings | kept)
            # With two classes a swarm finds the same thresholds, and its search can be watched.
            is_alike = found.classes == 2 and request.settings.is_swarm
            return found.updated(method=request.settings.method) if is_alike else found

        self._workers.moved_on.emit()
        self._worker.submit(work, partial(self._finish, document, request.settings), self._fail)
        self._stop_early, self.steps = stop_early, (0, 0)
        self.running, self.best, self._document = True, None, document
        self.changed.emit()

    def keep_best(self) -> None:
        """End the search early, with the best so far."""
        if self.best:
            self._stop_early.set()

    def cancel(self) -> None:
        """End the search, and change nothing."""
        self._worker.cancel()
        self.running, self.best = False, None
        self.changed.emit()

    def _forget(self) -> None:
        """A finished search's figures are about its own image."""
        if self.best and not self.running and self._session.document is not self._document:
            self.cancel()

    def _count(self, steps: tuple[int, int]) -> None:
        self.steps = steps

    def _watch(self, best: Tuned) -> None:
        self.best = best
        self.changed.emit()

    def _finish(self, document: Document, before: Settings, settings: Settings) -> None:
        self.running, now = False, document.history.current.settings
        names = [n for n in (*_FIXED, *_KEPT) if getattr(now, n) != getattr(before, n)]
        settings = settings.updated(**{name: getattr(now, name) for name in names})
        self._session.loaded["channel"] = settings.channel
        if document is self._session.document:
            self._session.adopt(settings)
        else:
            history = document.history
            history.record(
                replace(history.current, settings=settings, is_suggestion=False, base=None)
            )
            self._workers.informed.emit(f"Tuned the settings of {document.source.name}")
            self.best = None
        self.changed.emit()

    def _fail(self, sentence: str) -> None:
        self.cancel()
        self._workers.failed.emit(sentence)


def _examples(request: Request, cancel: Cancel) -> list[Example]:
    """Make an example of each plane or volume that has strokes, as ``auto`` would read it."""
    segmenter, examples = Segmenter(), []
    free = replace(request, settings=automatic(request.settings))
    for block in segmenter.runner(free).blocks:
        if any(each.plane in block.indices for each in request.strokes):
            truth = segmenter.segment(replace(request, plane=block.numbers[0]), cancel).whole.mask
            examples.append(Example.of(request.source.name, {None: block.read()}, truth, "masks"))
    if not examples:
        raise InputError("The edits are on another channel; choose that one, or paint on this.")
    return examples

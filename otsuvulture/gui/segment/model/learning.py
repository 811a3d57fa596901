"""Learning from the scribbles on all open images, whenever those change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.changes import untaught
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.source import ListedImage
from otsuvulture.gui.segment.model.stack import Request, Stack
from otsuvulture.gui.segment.model.tools import Tools
from otsuvulture.gui.workers import Job, Workers
from otsuvulture.pipeline import Pipeline
from otsuvulture.pipeline.blocks import Block
from otsuvulture.pipeline.preparation import read_roi
from otsuvulture.postprocess.edits import BACKGROUND, OBJECT, Stroke, stroke_marks
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.search import Plan
from otsuvulture.selection.tuning.strokes.learner import Lesson, StrokeLearner
from otsuvulture.selection.tuning.tuned import plan_of, taking_part
from otsuvulture.settings import Settings

_READ = ("channel", "volume", "spacing", "roi", "region", "ignore", "max_pixels")
_MISSING = {OBJECT: "the object (F)", BACKGROUND: "the background (G)"}


@dataclass(frozen=True)
class Scribbled:
    """An image with its scribbles, and the settings that decide what is read of it."""

    source: ListedImage
    settings: Settings
    scribbles: tuple[Stroke, ...]


class Learning:
    """Gives the session a lesson, which is what ``tune`` makes of the same strokes."""

    def __init__(self, session: Session, tools: Tools, workers: Workers) -> None:
        self._session, self._tools, self._workers = session, tools, workers
        self._worker, self._teacher = workers.worker(), _Teacher()
        self._shown: tuple[Scribbled, ...] = ()
        self._unscored: Lesson | None = None
        self._waiting: list[Callable[[], object]] = []
        self._learnt, self._advice = "", ""
        self.running = False
        self.changed: Event[[]] = Event()
        for event in (session.settings_changed, session.documents_changed):
            event.connect(self._follow)
        for event in (session.segmentation_changed, tools.chosen):
            event.connect(self._use_idle_time)

    @property
    def has_scribbles(self) -> bool:
        """Whether any open image has."""
        return bool(self._shown)

    @property
    def description(self) -> str:
        """What was learnt, if the image on view follows it; else how to begin, if that is asked."""
        if self._learnt and self._session.history.current.base:
            return f"{self._learnt} {self._advice}".strip()
        return "Paint on the object, and on the background." * self._tools.teaches

    def after(self, action: Callable[[], object]) -> None:
        """Do something with the settings once they follow every stroke."""
        self._waiting.append(action) if self.running else action()

    def on_saved(self) -> Callable[[], None]:
        """Give what to call once the current settings are stored, with what they have learnt."""
        documents = self._session.documents if self._session.history.current.base else []
        held = [(each, each.history.current.scribbles) for each in documents]

        def note() -> None:
            for document, scribbles in held:
                document.saved_scribbles = scribbles

        return note

    def _follow(self) -> None:
        documents = self._session.documents
        shown = tuple(
            Scribbled(each.source, _reading(untaught(state)), state.scribbles)
            for each in documents
            if (state := each.history.current).scribbles
        )
        if shown == self._shown:
            return
        is_closed = {e.source for e in self._shown} - {e.source for e in documents}
        self._shown, self._unscored, self.running = shown, None, bool(shown)
        if shown:
            self._worker.submit(partial(self._teacher.learn, shown), self._receive, self._fail)
            self.changed.emit()
        else:
            self._worker.cancel()
            self._teacher = _Teacher()
            self._receive(None, keep=bool(is_closed))

    def _receive(self, lesson: Lesson | None, keep: bool = False) -> None:
        self.running, self._unscored, self._learnt, self._advice = False, lesson, "", ""
        if lesson:
            marks = [stroke.mark for each in self._shown for stroke in each.scribbles]
            images = f" on {len(self._shown)} images" * (len(self._shown) > 1)
            found = f"Chose {lesson.candidate.description}"
            found = "Learnt a classifier" if lesson.settings.classifier else found
            self._learnt = f"{found} from {len(marks)} stroke{'s' * (len(marks) > 1)}{images}."
            missing = [text for mark, text in _MISSING.items() if mark not in marks]
            self._advice = f"Now paint on {missing[0]}." if missing else "Paint where it errs."
        self._session.teach(lesson.settings if lesson else None, keep)
        self.changed.emit()
        while self._waiting:
            self._waiting.pop(0)()

    def _fail(self, sentence: str) -> None:
        self.running, self._learnt = False, "The latest strokes could not be learnt from."
        self._advice = ""
        self._waiting.clear()
        self.changed.emit()
        self._workers.failed.emit(sentence)

    def _use_idle_time(self) -> None:
        """Once the mask is shown: cross-validate, or else prepare for this plane's first stroke."""
        session, teacher = self._session, self._teacher
        if self.running or session.running:
            return
        if lesson := self._unscored:
            self._unscored = None
            self._worker.submit(
                lambda job: lesson.left_out_scores(job.cancelled).get(lesson.chosen), self._score
            )
        elif self._tools.teaches and session.document and session.picture and not self._worker.busy:
            state, source = session.history.current, session.document.source
            if all(each.plane != session.picture.plane.index for each in state.scribbles):
                y, x = (side // 2 for side in session.picture.image.shape)
                dot = Stroke(session.picture.plane.index, ((x, y),), 1, OBJECT)
                own = Scribbled(source, _reading(session.base), (*state.scribbles, dot))
                listed = {each.source: each for each in (*self._shown, own)}
                shown = [listed[e.source] for e in session.documents if e.source in listed]
                # A fault is reported when a real stroke meets it.
                self._worker.submit(lambda _job: teacher.prepare(shown), id, id)

    def _score(self, score: float | None) -> None:
        if score is not None:
            self._advice = f"Dice on strokes left out of the fitting: {score:.2f}."
            self.changed.emit()


class _Teacher:
    """Keeps the scribbled planes, and all that is known of them. For one thread at a time."""

    def __init__(self) -> None:
        self._learner = StrokeLearner()
        self._stacks: dict[ListedImage, Stack] = {}
        self._read: dict[tuple[Block, Settings], Example] = {}

    def learn(self, shown: Sequence[Scribbled], job: Job) -> Lesson:
        return self._learner.learn(*self._examples(shown), job.cancelled)

    def prepare(self, shown: Sequence[Scribbled]) -> None:
        self._learner.survey(*self._examples(shown))

    def _examples(self, shown: Sequence[Scribbled]) -> tuple[list[Example], Plan]:
        channel, *others = {each.settings.channel for each in shown}
        if others:
            raise InputError(
                "The strokes are on different channels; choose the same one on each image, or use "
                "Edit > Clear strokes."
            )
        self._stacks = {e.source: self._stacks.get(e.source) or Stack() for e in shown}
        known, self._read, examples = self._read, {}, []
        for each in shown:
            for block in (
                self._stacks[each.source].runner(Request(each.source, 0, each.settings)).blocks
            ):
                if own := [stroke for stroke in each.scribbles if stroke.plane in block.indices]:
                    key = block, each.settings
                    example = self._read[key] = known.get(key) or _example(*key)
                    marks = stroke_marks(own, block.indices, example.marks.shape)
                    examples.append(example.marked(marks))
        plan = plan_of({"channel": channel} if channel else {}, is_stroked=True)
        if not (examples := taking_part(examples, plan)):
            raise InputError("No stroke lies in the region and on the channel that are chosen.")
        return examples, plan


def _example(block: Block, settings: Settings) -> Example:
    """Read a block, with its own pixel size and left-out pixels, so that no lesson holds those."""
    pipeline = Pipeline(block.read(), read_roi(settings, block.source))
    image, marks = pipeline.calibrated(settings), np.zeros(pipeline.image.shape, np.uint8)
    return Example({None: image}, marks, roi=pipeline.selected(settings), is_stroked=True)


def _reading(settings: Settings) -> Settings:
    return Settings(**{name: getattr(settings, name) for name in _READ})

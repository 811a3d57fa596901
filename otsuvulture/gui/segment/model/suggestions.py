"""The best candidates for the image on view, as small pictures."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from otsuvulture.errors import Cancel, InputError
from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.picture import Picture
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.stack import Request, Stack
from otsuvulture.gui.workers import Workers
from otsuvulture.pipeline import Pipeline
from otsuvulture.preprocess.preview import shrink
from otsuvulture.selection.auto import READS, Choice, automatic
from otsuvulture.selection.candidates import trial_mask
from otsuvulture.selection.gallery import SUGGESTIONS
from otsuvulture.selection.trials import views_of
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import CHOSEN

_SIDE = 192  # Of a thumbnail; enough for a screen of twice the usual density.


@dataclass(frozen=True, eq=False)
class Suggestion:
    """A candidate, and the mask that it gives on a small copy of the plane."""

    choice: Choice
    description: str
    thumbnail: np.ndarray


class Suggestions:
    """They are worked out after the mask, and the same whichever of them is in use."""

    def __init__(self, session: Session, workers: Workers) -> None:
        self._session, self._worker = session, workers.worker()
        self._stack = Stack()
        self._key: object = None
        self.listed: list[Suggestion] = []
        self.changed: Event[[]] = Event()
        session.segmentation_changed.connect(self._follow)

    @property
    def in_use(self) -> int | None:
        """The number of the one that the settings amount to."""
        current, free = self._session.effective_settings, automatic(self._session.settings)
        for number, each in enumerate(self.listed):
            own = each.choice.applied(free)
            if all(getattr(own, name) == getattr(current, name) for name in CHOSEN):
                return number
        return None

    def take(self, number: int) -> None:
        """Apply one. The first is ``auto`` itself."""
        free = automatic(self._session.settings)
        settings = self.listed[number].choice.applied(free) if number else free
        self._session.adopt(settings, is_suggestion=True)
        self.changed.emit()

    def _follow(self) -> None:
        picture, request = self._session.picture, self._session.request
        if picture is None or request is None:
            self._key = None
            self._worker.cancel()
            self._receive([])
        elif not self._session.running:
            request = replace(request, settings=automatic(request.settings))
            if (key := (picture, _read(request.settings))) != self._key:
                self._key, work = key, partial(self._suggest, request, picture)
                self._worker.submit(lambda job: work(job.cancelled), self._receive)
        self.changed.emit()

    def _suggest(self, request: Request, picture: Picture, cancel: Cancel) -> list[Suggestion]:
        settings = request.settings
        try:
            runner, block = self._stack.runner(request), self._stack.block(request)
            if not block.is_volume:
                runner.pipeline(block, settings, picture.image)
            choices = runner.choices(block, settings, SUGGESTIONS, cancel)
            view = views_of(Pipeline(picture.image), settings)[0]
            small = Pipeline(view.image, view.valid)
            masks = [trial_mask(small, view, each.applied(settings)).mask for each in choices]
        except InputError:  # The run that makes the mask has said why.
            return []
        return [
            Suggestion(each, each.candidate.description, shrink(mask, _SIDE))
            for each, mask in zip(choices, masks, strict=True)
        ]

    def _receive(self, listed: list[Suggestion]) -> None:
        self.listed = listed
        self.changed.emit()


def _read(settings: Settings) -> list[object]:
    return [getattr(settings, name) for name in READS]

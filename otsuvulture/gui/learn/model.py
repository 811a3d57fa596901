"""The state of the Learn tab: the replay, its export, and each lesson."""

from dataclasses import replace
from functools import partial
from math import ceil, floor
from pathlib import Path
from typing import Any

import numpy as np

from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.segmentation import Segmentation
from otsuvulture.gui.segment.model.source import FIRST_SAMPLE
from otsuvulture.gui.workers import Job, Workers
from otsuvulture.io import Raster, read_image
from otsuvulture.io.output_folder import OutputFolder, describe_backups
from otsuvulture.pipeline import Pipeline
from otsuvulture.plots.colours import Theme
from otsuvulture.samples import sample_path
from otsuvulture.settings import Settings
from otsuvulture.teaching.lessons.lesson import Cache, Choices, Experiment, Lesson, Step
from otsuvulture.teaching.replay.narration import describe_best, describe_rest, narrate
from otsuvulture.teaching.replay.recording import ReducedImage, Replay, record_run, searching

SPEEDS = (0.5, 1.0, 2.0, 5.0, 10.0, 25.0)
"""In iterations a second."""
_ITERATIONS_BEFORE_PAUSE = 2  # Play pauses so many iterations after the last gain.


class ReplayModel:
    """Records a run only while it is ``shown``. ``moment`` counts iterations, and parts of one."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._worker = workers.worker()
        self._segmentation: Segmentation | None = None
        self._uniform = False
        self._earlier: Replay | None = None
        self._shown = False
        self._problem = ""
        self._stop = 0.0
        self.settings = Settings()
        self.replay: Replay | None = None
        self.moment = 0.0
        self.speed = 2.0
        self.playing = False
        self.run_changed: Event[[]] = Event()
        self.moved: Event[[]] = Event()

    @property
    def frame(self) -> int:
        """The iteration that the flock is making, or has just made."""
        return ceil(self.moment)

    @property
    def gliding(self) -> bool:
        """Whether time is passing, in play or to the end of a single step."""
        return self.replay is not None and self.moment < self._stop

    @property
    def sentence(self) -> str:
        """What is happening."""
        if self.replay is None:
            return self._problem or "Recording the run and finding the exact optimum…"
        is_waiting = not self.playing and self.moment == self._ending < self.replay.last
        if is_waiting or (self.moment == self.replay.last and self.replay.hit is None):
            return f"{describe_best(self.replay, self.frame)} {describe_rest(self.replay)}"
        return narrate(self.replay, self.frame)

    @property
    def origin(self) -> str:
        """How the run relates to the mask in the window."""
        if self._uniform:
            return "Your image holds a single value or only noise, so this is a run on a sample."
        if self._segmentation is None:
            return "A run on a sample. Open an image to replay your own."
        if self.settings == self._segmentation.result.settings:
            return f"The very run that made the mask of {self._segmentation.picture.name}"
        return f"Not the run that made the mask, but another on {self._segmentation.picture.name}"

    @property
    def _ending(self) -> int:
        """Where play pauses first; what follows is played only on request."""
        return (
            min(self.replay.last_gain + _ITERATIONS_BEFORE_PAUSE, self.replay.last)
            if self.replay
            else 0
        )

    def set_segmentation(self, segmentation: Segmentation | None) -> None:
        """Go to the start of the run that made a segmentation, or of one like it."""
        self._segmentation, self._earlier = _searchable(segmentation), None
        self._uniform = segmentation is not self._segmentation
        self._choose(self._own_settings())

    def choose(self, method: str, seed: int) -> None:
        """Replay another run on the same image; the segmentation's method keeps its parameters."""
        self._choose(self._own_settings().updated(method=method, seed=seed))

    def play_own_run(self) -> None:
        """Play the segmentation's run from its start."""
        if self.settings != self._own_settings():
            self._choose(self._own_settings())
        self.seek(0)
        self.set_playing(True)

    def set_shown(self, shown: bool) -> None:
        """Start work when the page appears, and drop it when the page goes."""
        self._shown = shown
        if shown:
            self._record()
        else:
            self._worker.cancel()
            self.seek(self.frame)

    def set_playing(self, playing: bool) -> None:
        """Play, from the start if the run is over, or pause once the flock has landed."""
        last = self.replay.last if self.replay else 0
        playing = playing and not self._problem
        if playing and self.moment >= last:
            self.moment = 0
        end = self._ending if self.moment < self._ending else last
        self.playing, self._stop = playing, end if playing else self.frame
        self.moved.emit()

    def seek(self, frame: int) -> None:
        """Pause at an iteration."""
        self.moment = self._stop = min(max(frame, 0), self.replay.last if self.replay else 0)
        self.playing = False
        self.moved.emit()

    def step(self) -> None:
        """Glide through the next iteration, and pause."""
        self.seek(self.frame)
        if self.replay is not None:
            self._stop = min(floor(self.moment) + 1, self.replay.last)
            self.advance(1e-3)

    def advance(self, seconds: float) -> None:
        """Let time pass."""
        if self.gliding:
            self.moment = min(self.moment + seconds * self.speed, self._stop)
            self.playing &= self.gliding
            self.moved.emit()

    def _own_settings(self) -> Settings:
        return searching(self._segmentation.result.settings) if self._segmentation else Settings()

    def _choose(self, settings: Settings) -> None:
        self._worker.cancel()
        self.settings, self.replay, self._problem = settings, None, ""
        self.moment = self._stop = 0
        self._record()
        self.run_changed.emit()

    def _record(self) -> None:
        if not self._shown or self.replay is not None or self._problem:
            return
        segmentation, settings, earlier = self._segmentation, self.settings, self._earlier

        def work(job: Job) -> Replay:
            image = earlier.image if earlier else _reduced_image(segmentation)
            known = segmentation.result.report.exact if segmentation else None
            exact = earlier.exact if earlier else known
            return record_run(image, settings, exact=exact, cancel=job.cancelled)

        self._worker.submit(work, self._receive, self._fail)

    def _receive(self, replay: Replay) -> None:
        self.replay = self._earlier = replay
        self.run_changed.emit()
        self.set_playing(self.playing and replay.last > 0)

    def _fail(self, sentence: str) -> None:
        self._problem, self.playing = sentence, False
        self.run_changed.emit()
        self._workers.failed.emit(sentence)


class GifExport:
    """Saves a replay in the background. ``percent`` is None while nothing is being saved."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._worker = workers.worker()
        self.percent: int | None = None
        self.changed: Event[[]] = Event()

    def start(self, replay: Replay, path: Path, theme: Theme) -> None:
        """Begin to save. A file that is there stays as it is until the new one is whole."""
        folder = OutputFolder(path.parent, is_listed=False)

        def work(job: Job) -> int:
            from otsuvulture.teaching.replay.gif import check_gif_name, save_gif

            def report(done: int, total: int) -> None:
                job.send(self._set, 100 * done // total)

            check_gif_name(path)
            with folder.writing(path) as aside:
                return save_gif(replay, aside, theme=theme, cancel=job.cancelled, progress=report)

        def done(shown: int) -> None:
            self._set(None)
            saved = f"Saved {shown} of {replay.last:,} iterations as {path.name}."
            self._workers.informed.emit(" ".join([saved, *describe_backups(folder.backups)]))

        self._worker.submit(work, done, self._fail)
        self._set(0)

    def cancel(self) -> None:
        """Stop, and write nothing."""
        self._worker.cancel()
        self._set(None)

    def _fail(self, sentence: str) -> None:
        self._set(None)
        self._workers.failed.emit(sentence)

    def _set(self, percent: int | None) -> None:
        self.percent = percent
        self.changed.emit()


class LessonModel:
    """Runs its experiment only while it is shown. ``experiment`` lags while it is ``stale``."""

    def __init__(self, workers: Workers, lesson: Lesson) -> None:
        self._workers = workers
        self._worker = workers.worker()
        self._shown = False
        self._cache = Cache(partial(_reduced_image, None))
        self.lesson = lesson
        self.number = 0
        self.choices = Choices()
        self.experiment: Experiment | None = None
        self.stale = True
        self.step_changed: Event[[]] = Event()
        self.experiment_changed: Event[[]] = Event()
        self.go_to(0)

    @property
    def step(self) -> Step:
        """The step in view."""
        return self.lesson.steps[self.number]

    def go_to(self, number: int) -> None:
        """Open a step, with the choices that it begins with."""
        before = self.step
        self.number = number
        if self.step.experiment is not before.experiment:
            self.experiment = None
        self.choose(**self.step.choices)
        self.step_changed.emit()

    def choose(self, **changes: Any) -> None:
        """Change some choices, and run the experiment again."""
        self.choices, self.stale = replace(self.choices, **changes), True
        self._run()
        self.experiment_changed.emit()

    def set_segmentation(self, segmentation: Segmentation | None) -> None:
        """Experiment on the window's image, or on a sample if it has none to search."""
        self._cache, self.experiment = (
            Cache(partial(_reduced_image, _searchable(segmentation))),
            None,
        )
        self.choose()

    def set_shown(self, shown: bool) -> None:
        """Start work when the page appears, and drop it when the page goes."""
        self._shown = shown
        self._run()

    def _run(self) -> None:
        self._worker.cancel()
        if self._shown and self.stale:
            run = partial(self.step.experiment, self._cache, self.choices)
            self._worker.submit(lambda job: run(job.cancelled), self._receive, self._fail)

    def _receive(self, experiment: Experiment | None) -> None:
        self.experiment, self.stale = experiment, False
        self.experiment_changed.emit()

    def _fail(self, sentence: str) -> None:
        self._receive(None)
        self._workers.failed.emit(sentence)


def _searchable(segmentation: Segmentation | None) -> Segmentation | None:
    """Give the segmentation, unless its image is of one value and so has nothing to search."""
    return (
        segmentation
        if segmentation and np.count_nonzero(segmentation.result.report.histogram) > 1
        else None
    )


def _reduced_image(segmentation: Segmentation | None) -> ReducedImage:
    """Reduce the window's image, or read a sample where there is none. It is for a worker."""
    if segmentation is not None:
        return ReducedImage.of(segmentation.picture.name, segmentation.preprocessed)
    path = sample_path(FIRST_SAMPLE)
    return ReducedImage.of(path.name, Pipeline(Raster(read_image(path))).preprocessed(Settings()))

"""Measure the replay on a 24-megapixel image: pictures painted a second, and the longest stall.

    python benchmarks/replay.py

It needs a display (``xvfb-run`` gives one) and an idle machine; ``QT_SCALE_FACTOR=2`` measures a
high-DPI screen. The exit status is 1 if a target is missed.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise

import cv2
import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from otsuvulture.gui.context import Context
from otsuvulture.gui.learn.tab import LearnTab
from otsuvulture.gui.models.outcome import Outcome
from otsuvulture.images import read_image
from otsuvulture.otsu import neighbourhood_mean
from otsuvulture.samples import sample_path
from otsuvulture.segmentation import Settings, build_scene, finish, solve

LEAST_RATE, LONGEST_STALL = 25, 0.1
SECONDS = 6
CASES = (("beta-pavoa", 2, 2.0), ("avoa", 2, 25.0), ("hweavoa", 4, 5.0))
"""Method, classes and iterations a second."""


def large_outcome(settings: Settings) -> Outcome:
    """Segment a sample that is enlarged to 6000 x 4000, with fresh grain."""
    image = cv2.resize(read_image(sample_path("coins")), (6000, 4000))
    image = cv2.add(image, np.random.default_rng(0).integers(0, 12, image.shape, np.uint8))
    scene = build_scene(image, settings)
    result = finish(scene, solve(scene.histogram, scene.scale, settings), settings)
    means = neighbourhood_mean(scene.levels, settings.window)
    return Outcome("large", image, image, scene, means, result)


def longest_stall(begin: Callable[[], object], finished: Callable[[], bool]) -> float:
    """Run the event loop, and give the longest time between the beats of a quick timer."""
    beats, loop, timer = [time.perf_counter()], QEventLoop(), QTimer(interval=2)

    def beat() -> None:
        beats.append(time.perf_counter())
        if finished():
            loop.quit()

    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(beat)
    timer.start()
    begin()
    loop.exec()
    timer.stop()
    return max(later - earlier for earlier, later in pairwise(beats))


def measure(context: Context, outcome: Outcome, speed: float) -> tuple[float, float]:
    """Give the rate of distinct pictures, and the longest stall from opening the tab onwards."""
    painted: dict[float, float] = {}
    tabs: list[LearnTab] = []

    def begin() -> None:
        tab = LearnTab(context)
        tabs.append(tab)
        tab.replay.stage.painted.connect(lambda at: painted.setdefault(at, time.perf_counter()))
        tab.replay.model.speed = speed
        tab.set_outcome(outcome)
        tab.resize(1270, 610)
        tab.show()
        tab.show_replay()

    def finished() -> bool:
        return bool(painted) and time.perf_counter() > min(painted.values()) + SECONDS

    stall = longest_stall(begin, finished)
    tabs[0].close()
    return (len(painted) - 1) / SECONDS, stall


def main() -> int:
    application = QApplication([])
    application.setStyle("Fusion")
    application.setQuitOnLastWindowClosed(False)
    met = True
    with tempfile.TemporaryDirectory() as folder:
        context = Context(QSettings(f"{folder}/preferences.ini", QSettings.Format.IniFormat))
        context.workshop.failed.connect(lambda sentence: sys.exit(sentence))
        for method, classes, speed in CASES:
            outcome = large_outcome(Settings.create(method=method, classes=classes))
            rate, stall = measure(context, outcome, speed)
            met &= rate >= LEAST_RATE and stall <= LONGEST_STALL
            print(
                f"{method}, {classes} classes, {speed:g} iterations a second: "
                f"{rate:.1f} pictures a second (at least {LEAST_RATE}), "
                f"longest stall {1000 * stall:.0f} ms (at most {1000 * LONGEST_STALL:.0f})"
            )
        context.workshop.close()
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

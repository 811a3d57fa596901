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

from measuring import photograph
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from otsuvulture.gui.application import make_window
from otsuvulture.gui.window import MainWindow

LEAST_RATE, LONGEST_STALL = 25, 0.1
SECONDS = 6
CASES = (("beta-pavoa", 2, 2.0), ("avoa", 2, 25.0), ("hweavoa", 4, 5.0))
"""Method, classes and iterations a second."""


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


def measure(window: MainWindow, speed: float) -> tuple[float, float]:
    """Give the rate of distinct pictures, and the longest stall from asking for the replay on."""
    page = window.learn.replay
    painted: dict[float, float] = {}
    listener = page.stage.painted.connect(lambda at: painted.setdefault(at, time.perf_counter()))
    page.model.speed = speed

    def finished() -> bool:
        return bool(painted) and time.perf_counter() > min(painted.values()) + SECONDS

    stall = longest_stall(window.replay, finished)
    page.stage.disconnect(listener)
    window.tabs.setCurrentWidget(window.segment)
    return (len(painted) - 1) / SECONDS, stall


def main() -> int:
    application, met = QApplication([]), True
    with tempfile.TemporaryDirectory() as folder:
        preferences = QSettings(f"{folder}/preferences.ini", QSettings.Format.IniFormat)
        window = make_window(application, preferences)
        workshop = window.context.workshop
        workshop.failed.connect(sys.exit)
        window.resize(1280, 720)
        window.show()
        window.session.paste(photograph(24))
        for method, classes, speed in CASES:
            window.session.change(method=method, classes=classes)
            longest_stall(lambda: None, lambda: not workshop.busy)
            rate, stall = measure(window, speed)
            met &= rate >= LEAST_RATE and stall <= LONGEST_STALL
            print(
                f"{method}, {classes} classes, {speed:g} iterations a second: "
                f"{rate:.1f} pictures a second (at least {LEAST_RATE}), "
                f"longest stall {1000 * stall:.0f} ms (at most {1000 * LONGEST_STALL:.0f})"
            )
        workshop.close()
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

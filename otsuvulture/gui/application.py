"""The window's process, from its first image to a clean exit."""

import gc
import logging
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication

from otsuvulture.errors import explain
from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.source import FIRST_SAMPLE
from otsuvulture.gui.window import MainWindow

_INTERRUPTED = 130  # The shell's status for Ctrl+C: 128 + SIGINT.
_MODULES_IN_A_LIBRARY = 30  # So many new modules are taken to mean a newly loaded library.


def make_window(application: QApplication, preferences: QSettings) -> MainWindow:
    """Set the process up for a responsive interface, and build the window."""
    application.setApplicationName("OtsuVulture")
    application.setDesktopFileName("otsuvulture")
    application.setStyle("Fusion")
    # The interface thread waits this long for a busy worker at each of its many calls into Python.
    sys.setswitchinterval(0.0005)
    gc.callbacks.append(_LibraryFreezer())
    window = MainWindow(Context(preferences, application))
    show_exceptions(window.context)
    return window


def show_exceptions(context: Context) -> None:
    """Put any exception of a slot or an event in the window. Qt only prints it, and goes on."""

    def report(_kind: object, error: BaseException, _trace: TracebackType | None) -> None:
        logging.getLogger(__name__).error("The window failed", exc_info=error)
        context.workers.failed.emit(explain(error))

    sys.excepthook = report


class _LibraryFreezer:
    """Keeps loaded libraries out of full garbage collections, which stop every thread.

    Most load on a worker when they are first needed, so freezing once at the start is not enough.
    """

    def __init__(self) -> None:
        self._modules = 0

    def __call__(self, phase: str, collection: dict[str, int]) -> None:
        is_full = phase == "start" and collection["generation"] == 2
        if is_full and len(sys.modules) > self._modules + _MODULES_IN_A_LIBRARY:
            self._modules = len(sys.modules)
            gc.freeze()


def run_window(application: QApplication, paths: Sequence[Path]) -> int:
    """Open the files, or a sample, and run until the window closes."""
    window = make_window(application, QSettings("OtsuVulture", "OtsuVulture"))
    window.show()
    if paths:
        window.session.open(paths)
    else:
        window.opener.sample(FIRST_SAMPLE)
    signal.signal(signal.SIGINT, lambda *_: application.exit(_INTERRUPTED))
    # Python sees a signal only while it runs.
    waker = QTimer(application, interval=250)
    waker.timeout.connect(lambda: None)
    waker.start()
    try:
        return application.exec()
    finally:
        window.shut_down()
        window.context.workers.close()

"""Starting Qt, with a sentence instead of an abort where it cannot start."""

import ctypes
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from otsuvulture.errors import InputError

if TYPE_CHECKING:
    from PySide6.QtCore import QtMsgType
    from PySide6.QtWidgets import QApplication

DEBIAN_PACKAGES = (
    "libegl1 libgl1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-randr0 libxcb-shape0 libxcb-sync1 libxcb-xfixes0"
)
_WITHOUT_A_WINDOW = "or use 'otsuvulture segment', which needs no window"
_CANNOT_START = 2  # The exit status of any bad input.


def launch(paths: Sequence[Path]) -> int:
    """Show the window until it is closed, and give the exit status."""
    application = _start_qt()

    from otsuvulture.gui.application import run_window

    return run_window(application, paths)


def _start_qt() -> "QApplication":
    wanted = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, wanted)):
        raise InputError(f"There is no display; run this on a desktop, {_WITHOUT_A_WINDOW}.")
    try:
        from PySide6.QtCore import qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise InputError(_missing_library(error)) from None

    # Qt aborts the process as soon as its handler returns from a fatal message.
    qInstallMessageHandler(lambda kind, _where, _text: _exit_if_fatal(kind))
    try:
        application = QApplication(["otsuvulture"])
    finally:
        qInstallMessageHandler(None)
    return application


def _exit_if_fatal(kind: "QtMsgType") -> None:
    from PySide6.QtCore import QLibraryInfo, QtMsgType

    if kind != QtMsgType.QtFatalMsg:
        return
    shown = os.environ.get("QT_QPA_PLATFORM") or os.environ.get("DISPLAY", "")
    sentence = (
        f"The display '{shown}' cannot be opened; check DISPLAY and QT_QPA_PLATFORM, "
        f"{_WITHOUT_A_WINDOW}."
    )
    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms/libqxcb.so")
    try:
        if plugin.exists():
            ctypes.CDLL(str(plugin))
    except OSError as error:
        sentence = _missing_library(error)
    print(f"otsuvulture: {sentence}", file=sys.stderr, flush=True)
    os._exit(_CANNOT_START)


def _missing_library(error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError) or sys.platform != "linux":
        remedy = "run 'pip install PySide6-Essentials'"
    else:
        remedy = f"on Debian or Ubuntu run 'sudo apt-get install {DEBIAN_PACKAGES}'"
    return f"Qt cannot load ({error}); {remedy}, {_WITHOUT_A_WINDOW}."

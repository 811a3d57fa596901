"""What every part of one window shares: its workers, its theme and its stored preferences."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from otsuvulture.gui.models.events import Event
from otsuvulture.gui.models.workers import Workshop
from otsuvulture.plots.colours import LIGHT


class Context(QObject):
    """Given to each tab. It is a QObject so that it can carry calls to the interface thread."""

    _posted = Signal(object)

    def __init__(self, preferences: QSettings, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.preferences = preferences
        self.workshop = Workshop(self._posted.emit)
        self.theme = LIGHT
        self.theme_changed: Event[[]] = Event()
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def ask_to_open(self, parent: QWidget, title: str, filters: str = "") -> list[Path]:
        """Ask for existing files; none if the user cancels."""
        names, _ = QFileDialog.getOpenFileNames(parent, title, str(self._folder()), filters)
        return [self._remember(name) for name in names]

    def ask_to_save(self, parent: QWidget, title: str, name: str, filters: str) -> Path | None:
        """Ask where to save. The dialog adds the filter's suffix before it checks for overwriting."""
        dialog = QFileDialog(parent, title, str(self._folder()), filters)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix)
        dialog.selectFile(name)
        dialog.filterSelected.connect(
            lambda chosen: dialog.setDefaultSuffix(chosen.split("*")[1].strip(" )"))
        )
        chosen = dialog.selectedFiles() if dialog.exec() else []
        dialog.deleteLater()
        return self._remember(chosen[0]) if chosen else None

    def ask_for_folder(self, parent: QWidget, title: str) -> Path | None:
        """Ask for a folder."""
        name = QFileDialog.getExistingDirectory(parent, title, str(self._folder()))
        return self._remember(name) if name else None

    def _folder(self) -> Path:
        return Path(str(self.preferences.value("folder", Path.home())))

    def _remember(self, name: str) -> Path:
        self.preferences.setValue("folder", str(Path(name).parent))
        return Path(name)

    def _call(self, function: Callable[[], object]) -> None:
        function()

"""The main window: four tabs over one session."""

from pathlib import Path

from PySide6.QtCore import QByteArray
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QShowEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QMainWindow, QTabWidget

from otsuvulture.gui.batch.tab import BatchTab
from otsuvulture.gui.compare.tab import CompareTab
from otsuvulture.gui.context import Context
from otsuvulture.gui.help import ManualDialog, ShortcutsDialog
from otsuvulture.gui.learn.tab import LearnTab
from otsuvulture.gui.menus import TABS, Menus
from otsuvulture.gui.opening import Opener, files_in
from otsuvulture.gui.segment.gallery import GalleryDialog
from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.segment.save_progress import SaveProgress
from otsuvulture.gui.segment.tab import OBJECTS, SEARCH, TUNE, SegmentTab
from otsuvulture.gui.widgets.basics import column, named, panel
from otsuvulture.gui.widgets.message_bar import MessageBar

_NOTICE_MILLISECONDS = 10_000
_MIN_WIDE_LAYOUT = 1600  # From this width the image keeps half of the window beside both panels.
_IN_THE_SIDE_PANEL = {"table": OBJECTS, "tune": TUNE}


class MainWindow(QMainWindow):
    """Wires the models to the tabs, and remembers the layout."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.setWindowIcon(QIcon(str(Path(__file__).with_name("icon.svg"))))
        self.setAcceptDrops(True)
        self._is_first_layout = True
        self.context, workers = context, context.workers
        self._follow_theme()
        context.enlarge_text(0)
        self.workspace = workspace = Workspace(workers)
        self.session = session = workspace.session
        self.opener = Opener(self, context, session)
        self.tabs = named(QTabWidget(documentMode=True), "Views")
        named(self.tabs.tabBar(), "Views")
        self.menus = Menus(self, context, workspace, self.opener, self.go_to)

        self.segment = SegmentTab(context, workspace, self.menus.actions)
        self.compare = CompareTab(context, session)
        self.batch = BatchTab(context, session, self.workspace.learning)
        self.learn = learn = LearnTab(context)
        self.gallery = GalleryDialog(self, context, session)
        self.manual = ManualDialog(self)
        self.shortcuts = ShortcutsDialog(self, self.menus.actions.values())
        self._dialogs = {
            "gallery": self.gallery.present,
            "manual": self.manual.present,
            "shortcuts": self.shortcuts.show,
        }
        tabs = self.segment, self.compare, self.batch, self.learn
        for tab, title in zip(tabs, TABS, strict=True):
            self.tabs.addTab(tab, title)
        self.message = MessageBar()
        # Below the tabs, so that its coming and going moves no control from under the pointer.
        layout = column((self.tabs, 1), self.message)
        layout.setSpacing(0)
        self.setCentralWidget(panel(layout))

        workers.failed.connect(self.message.show_message)
        status, readout = self.statusBar(), self.segment.viewer.status
        progress = SaveProgress(workspace.saves)
        status.setSizeGripEnabled(False)
        status.addPermanentWidget(readout)
        status.addPermanentWidget(progress)
        self.tabs.currentChanged.connect(lambda index: readout.setVisible(index == 0))
        workers.informed.connect(lambda text: status.showMessage(text, _NOTICE_MILLISECONDS))
        workers.moved_on.connect(self.message.hide)
        session.documents_changed.connect(self._show_title)
        session.segmentation_changed.connect(lambda: learn.set_segmentation(session.segmentation))
        self.batch.row_opened.connect(lambda: self.tabs.setCurrentWidget(self.segment))
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_theme)
        self._restore_layout()
        self._show_title()

    def go_to(self, place: str) -> None:
        """Show a tab, a part of one, or a dialog."""
        if place in self._dialogs:
            self._dialogs[place]()
        elif place == "replay":
            self.tabs.setCurrentWidget(self.learn)
            self.learn.show_replay()
        elif place in _IN_THE_SIDE_PANEL:
            self.tabs.setCurrentWidget(self.segment)
            self.segment.unfold(_IN_THE_SIDE_PANEL[place])
        else:
            self.tabs.setCurrentIndex(TABS.index(place))

    def showEvent(self, event: QShowEvent) -> None:
        """Until the user has folded any, show the panels that the window has room for."""
        if self._is_first_layout:
            self._is_first_layout = False
            self.menus.actions["settings panel"].setChecked(self.width() >= _MIN_WIDE_LAYOUT)
            side = self.segment.side
            side.folds[OBJECTS].setChecked(side.has_room(SEARCH, OBJECTS))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.opener.accepts(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = files_in(event.mimeData())
        if self.tabs.currentWidget() is self.batch and len(paths) == 1 and paths[0].is_dir():
            self.batch.take_folder(paths[0], self.childAt(event.position()))
        else:
            self.opener.take(event.mimeData())
            self.tabs.setCurrentWidget(self.segment)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.workspace.tools.release()
        if self.menus.closer.may_close_window():
            self.shut_down()
        else:
            self.tabs.setCurrentWidget(self.segment)
            event.ignore()

    def shut_down(self) -> None:
        """Remember the layout, and close the dialogs."""
        preferences = self.context.preferences
        preferences.setValue("layout/window", self.saveGeometry())
        preferences.setValue("layout/panels", self.segment.columns.saveState())
        for name, switch in self._switches().items():
            preferences.setValue(f"layout/{name}", int(switch.isChecked()))
        for dialog in self.findChildren(QDialog):
            dialog.close()

    def _switches(self) -> dict[str, QAbstractButton | QAction]:
        """Name all that is folded or unfolded."""
        folds = *self.segment.form.folds, *self.segment.side.folds.values()
        panels = {name: self.menus.actions[name] for name in ("settings panel", "side panel")}
        return {**{each.text(): each for each in folds}, **panels}

    def _restore_layout(self) -> None:
        def stored(name: str) -> QByteArray:
            value = self.context.preferences.value(f"layout/{name}")
            return value if isinstance(value, QByteArray) else QByteArray()

        if not self.restoreGeometry(stored("window")):
            room = self.screen().availableGeometry()
            self.resize(min(1840, room.width() - 10), min(1020, room.height() - 40))
        self._is_first_layout = not self.segment.columns.restoreState(stored("panels"))
        for name, switch in self._switches().items():
            usual = int(name in (SEARCH, "side panel"))
            switch.setChecked(str(self.context.preferences.value(f"layout/{name}", usual)) == "1")

    def _follow_theme(self) -> None:
        self.context.set_theme(self.context.chosen_theme)

    def _show_title(self) -> None:
        document = self.session.document
        # Qt takes [*] in a title for a placeholder, unless it is doubled.
        name = f"{document.source.name.replace('[*]', '[*][*]')} – " if document else ""
        self.setWindowTitle(f"{name}OtsuVulture")

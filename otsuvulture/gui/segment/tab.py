"""The Segment tab: the image, between a panel of settings and one on its result."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow, QSplitter

from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.document_list import DocumentList
from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.segment.objects_panel import ObjectsPanel
from otsuvulture.gui.segment.search_panel import SearchPanel
from otsuvulture.gui.segment.settings_form import SettingsForm
from otsuvulture.gui.segment.toolbar import SegmentToolBar
from otsuvulture.gui.segment.tune_panel import TunePanel
from otsuvulture.gui.segment.viewer import Viewer
from otsuvulture.gui.widgets.basics import column, panel
from otsuvulture.gui.widgets.folds import Accordion, Scroller

SEARCH, OBJECTS, TUNE = "Search for the thresholds", "Objects", "Tune the settings"

_SETTINGS_WIDTH, _SIDE_WIDTH = 18, 22  # In lines of text.


class SegmentTab(QMainWindow):
    """A window within the window, since only that unfolds a toolbar that is too long.

    ``actions`` are the window's commands, of which it shows some as buttons.
    """

    def __init__(
        self, context: Context, workspace: Workspace, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._actions, session = actions, workspace.session
        self.toolbar = SegmentToolBar(workspace, actions)
        self.addToolBar(self.toolbar)
        self.documents, self.form = DocumentList(session), SettingsForm(context, session)
        settings = panel(column(self.documents, (Scroller(self.form), 1)), margin=3)
        self.viewer = Viewer(workspace, actions)
        self.search = SearchPanel(context, workspace, actions)
        self.objects = ObjectsPanel(context, workspace, actions)
        self.tune = TunePanel(context, workspace.tuning, actions)
        self.side = Accordion({SEARCH: self.search, OBJECTS: self.objects, TUNE: self.tune})

        self.columns = QSplitter(childrenCollapsible=False)
        for each in (settings, self.viewer, self.side):
            self.columns.addWidget(each)
        self.columns.setStretchFactor(1, 1)
        self.setCentralWidget(self.columns)
        self._line = 0
        self._fit_text()
        context.theme_changed.connect(self._fit_text)
        for name, part in (("settings panel", settings), ("side panel", self.side)):
            part.setVisible(actions[name].isChecked())
            actions[name].toggled.connect(part.setVisible)
        for key, by in (("Left", -1), ("Right", 1)):  # A click in the list leaves the focus there.
            step = partial(self.viewer.planes.step, by, 0)
            shortcut = QShortcut(QKeySequence(key), self.documents, step)
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
        workspace.tools.chosen.connect(self.viewer.view.setFocus)
        session.selected.connect(self._focus_image)
        workspace.objects.picked.connect(lambda: self.unfold(OBJECTS))
        session.opened_several.connect(lambda: actions["settings panel"].setChecked(True))

    def unfold(self, title: str) -> None:
        """Bring one of the side panel's parts into view."""
        self._actions["side panel"].setChecked(True)
        self.side.folds[title].setChecked(True)

    def _focus_image(self) -> None:
        """Or a button that is disabled meanwhile would pass the keys on to some field."""
        if not self.documents.hasFocus():
            self.viewer.view.setFocus()

    def _fit_text(self) -> None:
        """Make the panels as wide as the text's size asks for."""
        if (line := self.fontMetrics().height()) == self._line:
            return
        self._line = line
        widths = {0: _SETTINGS_WIDTH * line, 2: _SIDE_WIDTH * line}
        for place, width in widths.items():
            if part := self.columns.widget(place):
                part.setMinimumWidth(width * 3 // 4)
        self.columns.setSizes([widths[0], self.width() - sum(widths.values()), widths[2]])

"""The toolbar: the usual commands, the tools, and the settings that matter most."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QComboBox, QToolBar, QToolButton

from otsuvulture.gui.segment.model.frames import Mode
from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.segment.setting_editors import setting_editors
from otsuvulture.gui.widgets.basics import label, named, narrow_combo, title_of

IN_THE_TOOLBAR = ("preset", "foreground", "split")


class SegmentToolBar(QToolBar):
    """What does not fit goes behind a button at its end."""

    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__(movable=False)
        named(self, "Toolbar")
        self.toggleViewAction().setVisible(False)
        self._actions, display = actions, workspace.display
        self.editors = setting_editors(workspace.session, IN_THE_TOOLBAR)
        if isinstance(presets := self.editors["preset"].widget, QComboBox):
            presets.setPlaceholderText("learnt")
        self.mode = named(narrow_combo("View"), "View", "How to show the result")
        self.mode.addItems([mode.value for mode in Mode])
        self.mode.textActivated.connect(lambda text: display.set_mode(Mode(text)))
        display.options_changed.connect(lambda: self.mode.setCurrentText(display.mode.value))

        self._add(open="Open", mask="Save")
        self._add(**{"settings panel": "Settings"})
        for editor in self.editors.values():
            if isinstance(editor.widget, QCheckBox):
                editor.widget.setText(editor.widget.accessibleName())
            else:
                self.addWidget(label(f" {editor.widget.accessibleName()} "))
            self.addWidget(editor.widget)
            self.addWidget(label(" "))
        self.addSeparator()
        self._add(OBJECT="Object", BACKGROUND="Background")
        self._add(PAN="", REGION="", BRUSH="", ERASER="")
        self._add(undo="", redo="")
        self.addWidget(self.mode)
        self._add(**{"adjust": "", "fit": "", "side panel": ""})
        for box in self.findChildren(QComboBox):
            box.setMinimumContentsLength(4 if box.accessibleName() == "Foreground" else 8)
        self._fit_icons()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._fit_icons()
        super().changeEvent(event)

    def _fit_icons(self) -> None:
        side = self.fontMetrics().height() + 5
        self.setIconSize(QSize(side, side))

    def _add(self, **texts: str) -> None:
        """Add a group of commands, each with the word that stands beside its icon, if any."""
        for name, text in texts.items():
            action = self._actions[name]
            action.setIconText(text)
            self.addAction(action)
            button = self.widgetForAction(action)
            assert isinstance(button, QToolButton)
            named(button, title_of(action)).setFocusPolicy(Qt.FocusPolicy.TabFocus)
            if text:
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addSeparator()

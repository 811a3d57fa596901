"""The rows that appear beside the image on request: its contrast, and the brush's options."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from otsuvulture.gui.segment.model.display import Display
from otsuvulture.gui.segment.model.tools import Tools
from otsuvulture.gui.widgets.basics import (
    button_for,
    check_box,
    fill,
    label,
    named,
    row,
    slider,
)

_STEPS = 100


class AdjustBar(QWidget):
    """How the image and its overlay look. None of it changes the mask."""

    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display, contrast = display, display.contrast
        self.brightness, self.contrast = (slider(n, -_STEPS) for n in ("Brightness", "Contrast"))
        for each in (self.brightness, self.contrast):
            each.valueChanged.connect(self._adjust)
        self.automatic = named(
            check_box("Auto"), "Automatic contrast", "Stretch most of the values, not all of them"
        )
        self.automatic.clicked.connect(contrast.set_automatic)
        self.opacity = slider("Opacity", 0)
        self.opacity.setValue(round(_STEPS * display.opacity))
        self.opacity.valueChanged.connect(lambda value: display.set_opacity(value / _STEPS))
        self.prepared = check_box("Prepared", "Show the image as the search sees it")
        self.prepared.clicked.connect(display.set_prepared)
        fill(
            self,
            row(
                *(label("Brightness"), self.brightness, label("Contrast"), self.contrast),
                *(self.automatic, label("  Opacity"), self.opacity, self.prepared),
            ),
        )
        contrast.changed.connect(self._show)
        display.options_changed.connect(self._show)
        self._show()

    def _adjust(self) -> None:
        values = (each.value() / _STEPS for each in (self.brightness, self.contrast))
        self._display.contrast.adjust(*values)

    def _show(self) -> None:
        now, is_prepared = self._display.contrast, self._display.prepared
        for each, value in ((self.brightness, now.brightness), (self.contrast, now.contrast)):
            with QSignalBlocker(each):
                each.setValue(round(_STEPS * value))
        for control in (self.brightness, self.contrast, self.automatic):
            control.setEnabled(not is_prepared)
        self.automatic.setChecked(now.is_automatic)
        self.prepared.setChecked(is_prepared)


class BrushBar(QWidget):
    """Shown while a tool that paints is in hand."""

    def __init__(self, tools: Tools, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        size = slider("Brush size", 1)
        size.setValue(tools.size)
        size.valueChanged.connect(tools.set_size)
        edits, strokes = (button_for(actions[name]) for name in ("clear edits", "clear strokes"))
        fill(self, row(label("Size"), size, edits, strokes))

        def show() -> None:
            self.setVisible(tools.paints)
            edits.setVisible(not tools.teaches)
            strokes.setVisible(tools.teaches)

        tools.changed.connect(show)
        self.hide()

"""The suggestions, as thumbnails."""

from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QToolButton, QWidget

from otsuvulture.gui.segment.model.suggestions import Suggestions
from otsuvulture.gui.widgets.basics import fill, named, retain_size, row, to_qimage
from otsuvulture.selection.gallery import SUGGESTIONS

_THUMBNAIL = QSize(76, 54)


class SuggestionBar(QWidget):
    """A button for each; the one in use is pressed in and framed."""

    def __init__(self, suggestions: Suggestions) -> None:
        super().__init__()
        self._suggestions = suggestions
        self.buttons = [QToolButton() for _ in range(SUGGESTIONS)]
        for number, each in enumerate(self.buttons):
            each.setCheckable(True)
            each.setIconSize(_THUMBNAIL)
            each.clicked.connect(partial(self._take, number))
            retain_size(named(each, f"Suggestion {number + 1}"))
        self.setStyleSheet(
            "QToolButton { border: 3px solid transparent; border-radius: 3px }"
            "QToolButton:hover, QToolButton:focus { border-color: palette(placeholder-text) }"
            "QToolButton:checked { border-color: palette(highlight) }"
        )
        layout = row(*self.buttons)
        layout.setSpacing(0)
        fill(self, layout)
        suggestions.changed.connect(self._show)
        self._show()

    def _take(self, number: int) -> None:
        self._suggestions.take(number)

    def _show(self) -> None:
        listed, in_use = self._suggestions.listed, self._suggestions.in_use
        for number, each in enumerate(self.buttons):
            each.setVisible(number < len(listed))
            each.setChecked(number == in_use)
            if number < len(listed):
                tip = f"Suggestion {number + 1}: {listed[number].description}"
                named(each, each.accessibleName(), tip)
                each.setIcon(QIcon(QPixmap.fromImage(to_qimage(listed[number].thumbnail))))

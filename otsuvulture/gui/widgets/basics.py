"""Small constructors that keep layouts short, users' text plain and controls named."""

from collections.abc import Callable
from html import escape
from typing import TypeVar

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QSlider,
    QWidget,
)

W = TypeVar("W", bound=QWidget)

STRETCH = None
"""Among the items of a row or column, the place that takes up spare room."""

ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
"""Each arrow key's step, rightward and upward."""

Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def named(widget: W, name: str, tip: str = "") -> W:
    """Give a widget the name that screen readers say, and a tooltip."""
    widget.setAccessibleName(name)
    if tip:
        widget.setToolTip(plain_tip(tip))
        widget.setAccessibleDescription(tip)
    return widget


def plain_tip(text: str) -> str:
    """Make a tooltip that wraps, and in which a user's text is never read as markup."""
    return f"<qt>{escape(text)}</qt>"


def label(text: str = "", *, wrap: bool = False, bold: bool = False) -> QLabel:
    """Make a label that shows its text as it is."""
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    font = widget.font()
    font.setBold(bold)
    widget.setFont(font)
    return widget


class Line(QLabel):
    """One line of plain text. What does not fit ends in an ellipsis, and is in its tooltip."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(text and plain_tip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


def button(text: str, clicked: Callable[[], object], tip: str = "") -> QPushButton:
    """Make a push button."""
    widget = named(QPushButton(text), text.replace("&", "").rstrip("…"), tip)
    widget.clicked.connect(lambda: clicked())
    return widget


def title_of(action: QAction) -> str:
    """Give a command's name without its menu's marks."""
    return action.text().replace("&", "").rstrip("…")


def button_for(action: QAction) -> QPushButton:
    """Make a push button for a command."""
    made = button(action.text().replace("&", ""), action.trigger, action.statusTip())
    action.enabledChanged.connect(made.setEnabled)
    made.setEnabled(action.isEnabled())
    return made


def retain_size(widget: W) -> W:
    """Have a hidden widget keep its room, so that its neighbours stay put."""
    policy = widget.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    widget.setSizePolicy(policy)
    return widget


def check_box(text: str, tip: str = "") -> QCheckBox:
    """Make a check box."""
    return named(QCheckBox(text), text, tip)


def slider(name: str, least: int = 0, most: int = 100) -> QSlider:
    """Make a horizontal slider."""
    made = named(QSlider(Qt.Orientation.Horizontal), name)
    made.setRange(least, most)
    return made


def narrow_combo(name: str) -> QComboBox:
    """Make a combo box that its longest entry does not widen."""
    box = named(QComboBox(), name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def add_entry(box: QComboBox, title: str, value: str, tip: str = "") -> None:
    """Add an entry to a combo box, with a tooltip if there is one."""
    box.addItem(title, value)
    if tip:
        box.setItemData(box.count() - 1, plain_tip(tip), Qt.ItemDataRole.ToolTipRole)


def row(*items: Item) -> QBoxLayout:
    """Lay items out from left to right; ``(item, n)`` gives one a stretch factor."""
    return _box(QBoxLayout.Direction.LeftToRight, items)


def column(*items: Item) -> QBoxLayout:
    """Lay items out from top to bottom; ``(item, n)`` gives one a stretch factor."""
    return _box(QBoxLayout.Direction.TopToBottom, items)


def fill(widget: W, layout: QLayout, margin: int = 0) -> W:
    """Give a widget a layout that reaches to its edges."""
    layout.setContentsMargins(margin, margin, margin, margin)
    widget.setLayout(layout)
    return widget


def panel(layout: QLayout, margin: int = 0) -> QWidget:
    """Wrap a layout in a widget."""
    return fill(QWidget(), layout, margin)


def to_qimage(pixels: np.ndarray) -> QImage:
    """Copy a uint8 grey, RGB or RGBA array into an image."""
    formats = QImage.Format
    kind = {
        (): formats.Format_Grayscale8,
        (3,): formats.Format_RGB888,
        (4,): formats.Format_RGBA8888,
    }
    pixels = np.ascontiguousarray(pixels)
    height, width = pixels.shape[:2]
    return QImage(pixels.data, width, height, pixels[0].nbytes, kind[pixels.shape[2:]]).copy()


def draw_focus(painter: QPainter, widget: QWidget) -> None:
    """Frame a widget that paints itself, while the keyboard has moved the focus to it."""
    by_keyboard = widget.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
    if widget.hasFocus() and by_keyboard:
        painter.setPen(QPen(widget.palette().highlight(), 3))
        painter.drawRect(widget.rect())


def _box(direction: QBoxLayout.Direction, items: tuple[Item, ...]) -> QBoxLayout:
    box = QBoxLayout(direction)
    for entry in items:
        item, stretch = entry if isinstance(entry, tuple) else (entry, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box

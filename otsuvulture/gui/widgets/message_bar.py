"""Where errors appear: a sentence across the foot of the window."""

from PySide6.QtGui import QAccessible, QAccessibleEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from otsuvulture.gui.widgets.basics import button, label, named, row
from otsuvulture.plots.colours import VERMILION


class MessageBar(QFrame):
    """Hidden until there is something to say. It never takes the focus or blocks the window."""

    def __init__(self) -> None:
        super().__init__()
        named(self, "Error message")
        self.text = label(wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = row((self.text, 1), button("Dismiss", self.hide))
        layout.setContentsMargins(14, 3, 6, 3)
        self.setLayout(layout)
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        # A style sheet would pin the text to the theme that the window started with.
        with QPainter(self) as painter:
            painter.fillRect(0, 0, 5, self.height(), VERMILION)
            painter.setOpacity(0.2)
            painter.fillRect(self.rect(), VERMILION)

    def show_message(self, sentence: str) -> None:
        """Show a sentence until it is dismissed or the user's next change or command."""
        self.text.setText(sentence)
        self.setAccessibleDescription(sentence)
        self.show()
        QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))

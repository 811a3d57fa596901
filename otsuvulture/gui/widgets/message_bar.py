"""Where errors appear: a sentence across the top of the window."""

from PySide6.QtGui import QAccessible, QAccessibleEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from otsuvulture.gui.widgets.basics import button, label, named, row
from otsuvulture.plots.colours import VERMILION


class MessageBar(QFrame):
    """Hidden until there is something to say. It never takes the focus or blocks the window."""

    def __init__(self) -> None:
        super().__init__()
        named(self, "Error message")
        self.setObjectName("message")
        self.setStyleSheet(
            f"#message {{ border-left: 5px solid {VERMILION}; background: rgba(213, 94, 0, 45) }}"
        )
        self.text = label(wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = row((self.text, 1), button("Dismiss", self.hide))
        layout.setContentsMargins(14, 3, 6, 3)
        self.setLayout(layout)
        self.hide()

    def say(self, sentence: str) -> None:
        """Show a sentence until it is dismissed or the user's next change."""
        self.text.setText(sentence)
        self.setAccessibleDescription(sentence)
        self.show()
        QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))

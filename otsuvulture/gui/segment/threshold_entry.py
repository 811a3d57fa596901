"""Typing thresholds, in the image's own units."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QComboBox, QSpinBox, QWidget

from otsuvulture.gui.models.session import Session
from otsuvulture.gui.widgets.basics import button, label, named, row
from otsuvulture.gui.widgets.fields import guard
from otsuvulture.otsu import LEVELS
from otsuvulture.prepare import Scale
from otsuvulture.segmentation.kinds import Number


class LevelBox(QSpinBox):
    """Holds a level, and shows and reads it in the image's units."""

    def __init__(self) -> None:
        self.scale = Scale()
        super().__init__()
        self.setRange(-1, LEVELS - 1)
        self.setKeyboardTracking(False)
        self.setMinimumWidth(72)
        guard(self)

    def show_level(self, level: int, scale: Scale) -> None:
        """Show a level without announcing it as the user's change."""
        if self.text() and (level, scale) == (self.value(), self.scale):
            return  # A run that ends must not disturb the selection, or what is being typed.
        self.scale = scale
        with QSignalBlocker(self):
            self.setValue(level)
            self.lineEdit().setText(self.textFromValue(level))

    def textFromValue(self, level: int) -> str:
        value = self.scale.to_units(level)
        texts = (f"{value:.{digits}g}" for digits in range(6, 18))
        return next((t for t in texts if self.scale.from_units(float(t)) == level), str(value))

    def valueFromText(self, text: str) -> int:
        return self.scale.from_units(float(text))

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        try:
            Number().convert(text)
        except ValueError:
            return QValidator.State.Intermediate, text, position
        return QValidator.State.Acceptable, text, position


class ThresholdEntry(QWidget):
    """One pair at a time, and the way back to automatic thresholds."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.pair = named(QComboBox(), "Threshold pair", "The classes that this pair separates")
        self.pair.activated.connect(session.hold)
        self.s = named(LevelBox(), "Pixel threshold", "A pixel above s is in the upper class")
        self.t = named(
            LevelBox(), "Mean threshold", "So is one whose neighbourhood's mean is above t"
        )
        for box in (self.s, self.t):
            box.valueChanged.connect(self._apply)
        self.automatic = button(
            "Auto", lambda: session.change(thresholds=()), "Search for them again"
        )
        self.automatic.setMaximumWidth(56)
        layout = row(self.pair, label("s"), (self.s, 1), label("t"), (self.t, 1), self.automatic)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        for event in (session.outcome_changed, session.settings_changed, session.thresholds_moved):
            event.connect(self._show)
        self._show()

    def _apply(self) -> None:
        self._session.drag(self._session.held, self.s.value(), self.t.value())
        self._session.drop()

    def _show(self) -> None:
        pairs, outcome = self._session.pairs, self._session.outcome
        for box in (self.s, self.t):
            box.setEnabled(self._session.can_drag)
        self.automatic.setEnabled(bool(self._session.settings.thresholds))
        if self.pair.count() != len(pairs):
            self.pair.clear()
            self.pair.addItems([f"{number} | {number + 1}" for number in range(len(pairs))])
        self.pair.setVisible(len(pairs) > 1)
        self.pair.setCurrentIndex(self._session.held)
        if pairs and outcome:
            for box, level in zip((self.s, self.t), pairs[self._session.held], strict=True):
                box.show_level(level, outcome.scene.scale)
        else:
            self.s.clear()
            self.t.clear()

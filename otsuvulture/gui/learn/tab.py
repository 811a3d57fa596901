"""The Learn tab."""

from PySide6.QtWidgets import QTabWidget

from otsuvulture.gui.context import Context
from otsuvulture.gui.learn.replay_page import ReplayPage
from otsuvulture.gui.models.outcome import Outcome
from otsuvulture.gui.widgets.basics import named


class LearnTab(QTabWidget):
    """The replay and the lessons, a page each. Only the page in view does any work."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        named(self, "Learn")
        named(self.tabBar(), "Replay and lessons")
        self.setDocumentMode(True)
        self.replay = ReplayPage(context)
        self.addTab(self.replay, "Replay")

    def set_outcome(self, outcome: Outcome | None) -> None:
        """Teach on the window's image, or on a sample while there is none."""
        self.replay.model.set_outcome(outcome)

    def show_replay(self) -> None:
        """Play the run that made the outcome's mask."""
        self.setCurrentWidget(self.replay)
        self.replay.model.play_own_run()
        self.replay.setFocus()

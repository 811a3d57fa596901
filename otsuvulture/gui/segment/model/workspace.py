"""The models of the Segment tab, made in the order in which they must hear of a change."""

from otsuvulture.gui.segment.model.display import Display
from otsuvulture.gui.segment.model.learning import Learning
from otsuvulture.gui.segment.model.objects import Objects
from otsuvulture.gui.segment.model.saves import Saves
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.suggestions import Suggestions
from otsuvulture.gui.segment.model.thresholds import Thresholds
from otsuvulture.gui.segment.model.tools import Tools
from otsuvulture.gui.segment.model.tuning import Tuning
from otsuvulture.gui.segment.model.viewport import Viewport
from otsuvulture.gui.workers import Workers


class Workspace:
    """One session, and the models that follow it."""

    def __init__(self, workers: Workers) -> None:
        self.session, self.viewport = session, viewport = Session(workers), Viewport()
        self.thresholds = Thresholds(session)
        self.objects = Objects(session, viewport, workers)
        self.tools = Tools(session, viewport, self.objects)
        self.display = Display(session, workers, self.thresholds, self.objects, self.tools)
        self.suggestions = Suggestions(session, workers)
        self.learning = Learning(session, self.tools, workers)
        self.tuning = Tuning(session, workers)
        self.saves = Saves(workers)

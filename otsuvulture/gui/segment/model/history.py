"""What can be undone of the work on one image."""

from dataclasses import dataclass, replace
from typing import Any

from otsuvulture.postprocess.edits import Stroke
from otsuvulture.settings import Settings


@dataclass(frozen=True)
class State:
    """The settings and the edits at one moment."""

    settings: Settings
    strokes: tuple[Stroke, ...] = ()
    is_suggestion: bool = False
    """Whether the preset is one that ``auto`` proposed for this image, and so for no other."""
    scribbles: tuple[Stroke, ...] = ()
    """The strokes that are learnt from. Unlike the edits, they do not lie over the mask."""
    base: Settings | None = None
    """While the settings follow what is learnt: ``auto``, with what the user has set beside it."""


class History:
    """The current state, the ones before it, and the ones that were undone."""

    def __init__(self, settings: Settings, follows: bool = False) -> None:
        self.current = State(settings, base=settings if follows else None)
        self.past: list[State] = []
        self.future: list[State] = []

    def record(self, state: State) -> None:
        """Make a state current; what was undone can no longer be redone."""
        self.past.append(self.current)
        self.current = state
        self.future.clear()

    def amend(self, **changes: Any) -> None:
        """Change the current state, without a step to undo."""
        self.current = replace(self.current, **changes)

    def undo(self) -> None:
        """Go one state back, if there is one."""
        self._move(self.past, self.future)

    def redo(self) -> None:
        """Go one state forward, if there is one."""
        self._move(self.future, self.past)

    def step_towards(self, settings: Settings) -> bool:
        """Go one step towards some settings, forgetting new ones on the way but no stroke.

        False if there is no such step.
        """
        if settings == self.current.settings:
            return False
        if earlier := [each for each in self.past if each.settings == settings]:
            strokes, scribbles = self.current.strokes, self.current.scribbles
            if (self.past[-1].strokes, self.past[-1].scribbles) == (strokes, scribbles):
                self.current = self.past.pop()
            else:
                self.current = replace(earlier[-1], strokes=strokes, scribbles=scribbles)
        elif any(each.settings == settings for each in self.future):
            self.redo()
        else:
            return False
        return True

    def _move(self, source: list[State], keep: list[State]) -> None:
        if source:
            keep.append(self.current)
            self.current = source.pop()

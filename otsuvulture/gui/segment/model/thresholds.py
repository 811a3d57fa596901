"""Setting the thresholds by hand: dragging a ring, sliding both together, or typing."""

from typing import TypeVar

import numpy as np

from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.threshold import LEVELS, Pairs

N = TypeVar("N", bound=float)

BELOW_ALL, TOP = -1, LEVELS - 1
"""The ends of a threshold's range, in levels."""


class Thresholds:
    """The thresholds on view, which are the session's unless they are being moved."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._held: Pairs = ()
        """Where the pairs were when the move began; empty while none is going on."""
        self.dragged: Pairs = ()
        """Thresholds that the user is moving, shown until their own segmentation arrives."""
        self.active = 0
        """The number of the pair that the keys move and the boxes show."""
        self.moved: Event[[]] = Event()
        session.settings_changed.connect(self._follow_settings)
        session.segmentation_changed.connect(self._follow_segmentation)

    @property
    def pairs(self) -> Pairs:
        """The thresholds to show, in levels, from the dark classes to the bright."""
        session = self._session
        if self.dragged or session.segmentation is None:
            return self.dragged
        if session.settings.thresholds and session.can_drag:
            level = session.segmentation.preprocessed.scale.from_units
            return tuple((level(s), level(t)) for s, t in session.settings.thresholds)
        report = session.segmentation.result.report
        return report.chosen.pairs[:: report.scale.direction]

    @property
    def values(self) -> tuple[tuple[float, float], ...]:
        """The same in the image's units. A typed one stays as typed until its level is moved."""
        session = self._session
        if (segmentation := session.segmentation) is None:
            return ()
        scale = segmentation.preprocessed.scale
        known = (session.can_drag and session.settings.thresholds) or segmentation.result.thresholds
        if not self.dragged:
            return known

        def moved(value: float, level: int) -> float:
            return value if scale.from_units(value) == level else scale.to_units(level)

        pairs = tuple(
            (moved(s, levels[0]), moved(t, levels[1]))
            for (s, t), levels in zip(known, self.dragged, strict=True)
        )
        return _replace_pair(pairs, self.active, *pairs[self.active])

    @property
    def border(self) -> int:
        """The number of the pair between object and background; of several, the active one."""
        segmentation = self._session.segmentation
        kept = segmentation.result.settings.object_classes if segmentation else ()
        borders = [n for n in range(len(self.pairs)) if (n in kept) != (n + 1 in kept)]
        return borders[0] if borders and self.active not in borders else self.active

    @property
    def level(self) -> int | None:
        """The slider's place: the lower level of that pair, which decides where all is flat."""
        return min(self.pairs[self.border]) if self.pairs else None

    def select(self, index: int) -> None:
        """Pick the pair of thresholds to work on, counting round."""
        self.active = index % max(len(self.pairs), 1)
        self.moved.emit()

    def drag(self, index: int, s: int, t: int) -> None:
        """Move one pair of thresholds for a look, pushing along any that are in its way."""
        if not self._session.can_drag or (segmentation := self._session.segmentation) is None:
            return
        self._held = self._held or self.pairs
        s, t = (min(max(level, BELOW_ALL), TOP) for level in (s, t))
        direction = segmentation.preprocessed.scale.direction
        index = range(len(self._held))[::direction][index]
        self.dragged = _replace_pair(self._held[::direction], index, s, t)[::direction]
        self.moved.emit()

    def slide(self, level: int) -> None:
        """Move ``s`` and ``t`` together, so that both reach each end of the range at once."""
        if not self._session.can_drag:
            return
        self.active = self.border
        pair = (self._held or self.pairs)[self.active]

        def along(start: int) -> int:
            if start == min(pair):
                return level
            if start == TOP:  # It takes no part, as with a classic method.
                return TOP
            return round(np.interp(level, (BELOW_ALL, min(pair), TOP), (BELOW_ALL, start, TOP)))

        self.drag(self.active, *map(along, pair))

    def drop(self) -> None:
        """Keep the dragged thresholds as manual ones."""
        if self._held and self.dragged:
            self._held = ()
            self._session.change(thresholds=self.values)
        if not self._session.running:
            self.dragged = ()
            self.moved.emit()

    def enter(self, s: float, t: float) -> None:
        """Set the active pair to values in the image's units, exactly as they are."""
        if self._session.can_drag:
            values = _replace_pair(self.values, self.active, s, t)
            self.dragged = self._held = ()
            self._session.change(thresholds=values)
        self.moved.emit()

    def _follow_settings(self) -> None:
        if self.dragged and not self._session.can_drag:
            self.dragged = self._held = ()
            self.moved.emit()

    def _follow_segmentation(self) -> None:
        if not (self._held and self._session.can_drag):
            self.dragged = self._held = ()
        self.active = min(self.active, max(len(self.pairs) - 1, 0))


def _replace_pair(
    pairs: tuple[tuple[N, N], ...], index: int, s: N, t: N
) -> tuple[tuple[N, N], ...]:
    """Replace one pair, and move the others as far as keeps them in order."""
    return (
        *((min(old_s, s), min(old_t, t)) for old_s, old_t in pairs[:index]),
        (s, t),
        *((max(old_s, s), max(old_t, t)) for old_s, old_t in pairs[index + 1 :]),
    )

"""Brightness and contrast. They change what is seen, and never the mask."""

from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.picture import Limits
from otsuvulture.gui.segment.model.session import Session

_MAX_GAIN = 16


class Contrast:
    """``brightness`` and ``contrast`` run from -1 to 1 about the automatic or the full limits.

    The planes of a channel share their limits, so that an empty one does not show its noise.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._of: object = None
        self._base: Limits = 0, 255
        self.is_automatic, self.brightness, self.contrast = True, 0.0, 0.0
        self.changed: Event[[]] = Event()
        session.picture_changed.connect(self._follow_picture)

    @property
    def limits(self) -> Limits:
        """The values that are shown as black and as white."""
        low, high = self._base
        half = high / 2 - low / 2
        centre, reach = low + (1 - self.brightness) * half, half / _MAX_GAIN**self.contrast
        return centre - reach, centre + reach

    def adjust(self, brightness: float, contrast: float) -> None:
        """Move away from the limits."""
        self.brightness, self.contrast = brightness, contrast
        self.changed.emit()

    def set_automatic(self, is_automatic: bool) -> None:
        """Start anew from the plane on view: from most of its values, or from all."""
        self.is_automatic, self._of = is_automatic, None
        self._follow_picture()

    def _follow_picture(self) -> None:
        if (picture := self._session.picture) is None:
            return
        low, high = picture.usual if self.is_automatic else picture.full
        of = self._session.document, picture.plane.channel, picture.image.pixels.dtype
        if of == self._of:
            self._base = min(low, self._base[0]), max(high, self._base[1])
        else:
            self._of, self._base = of, (low, high)
            self.adjust(0, 0)

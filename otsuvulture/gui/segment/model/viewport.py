"""Zoom and pan, shared by the linked views."""

import math
from dataclasses import dataclass

from otsuvulture.gui.events import Event

_MAX_ZOOM = 64  # Pixels of the pane to one of the image.
_MIN_OBJECT_SPAN = 12  # Pixels of the pane that an object which is looked for spans at least.


@dataclass(frozen=True)
class Area:
    """A part of an image, and the stride at which its pixels are worth showing."""

    left: int
    top: int
    right: int
    bottom: int
    stride: int = 1

    @property
    def slices(self) -> tuple[slice, slice]:
        """Index an image with these to sample the area."""
        return slice(self.top, self.bottom, self.stride), slice(self.left, self.right, self.stride)


class Viewport:
    """Maps an image onto a pane. It keeps the whole image in view until the user zooms."""

    def __init__(self) -> None:
        self.image, self.pane = (1, 1), (1.0, 1.0)
        self.zoom, self.centre = 1.0, (0.5, 0.5)
        self._fitted = True
        self.changed: Event[[]] = Event()

    def set_image(self, width: int, height: int) -> None:
        """Show an image; one of the same size keeps the zoom, for stepping through planes."""
        if (width, height) != self.image:
            self.image = width, height
            self.fit()

    def set_pane(self, width: float, height: float) -> None:
        """Follow the widget's size."""
        self.pane = max(width, 1), max(height, 1)
        if self._fitted:
            self.fit()
        else:
            self._place(self.zoom, self.centre)

    def fit(self) -> None:
        """Show the whole image."""
        self._place(self._fitting_zoom(), (self.image[0] / 2, self.image[1] / 2))
        self._fitted = True

    def zoom_by(self, factor: float, anchor: tuple[float, float] | None = None) -> None:
        """Zoom about a point of the pane, which stays over the same pixel."""
        x, y = self.to_image(*anchor) if anchor else self.centre
        fitting = self._fitting_zoom()
        zoom = min(max(self.zoom * factor, min(fitting, 1)), max(fitting, _MAX_ZOOM))
        kept = self.zoom / zoom
        self._fitted = False
        self._place(zoom, (x + (self.centre[0] - x) * kept, y + (self.centre[1] - y) * kept))

    def pan(self, across: float, down: float) -> None:
        """Move the image by a distance in the pane."""
        x, y = self.centre
        self._place(self.zoom, (x - across / self.zoom, y - down / self.zoom))

    def reveal(self, area: Area) -> None:
        """Bring an area into view, large enough to be seen. One that is so already stays put."""
        sides = area.right - area.left, area.bottom - area.top
        fitting = min(pane / side for pane, side in zip(self.pane, sides, strict=True))
        zoom = min(
            max(self.zoom, _MIN_OBJECT_SPAN / max(sides)), max(fitting, self._fitting_zoom())
        )
        corners = *self.to_pane(area.left, area.top), *self.to_pane(area.right, area.bottom)
        is_inside = all(-1 < at < end + 1 for at, end in zip(corners, 2 * self.pane, strict=True))
        if zoom > self.zoom or not is_inside:
            self._fitted = False
            self._place(zoom, (area.left + sides[0] / 2, area.top + sides[1] / 2))

    def to_image(self, x: float, y: float) -> tuple[float, float]:
        """Give the place in the image that a point of the pane shows."""
        (left, top), zoom = self.to_pane(0, 0), self.zoom
        return (x - left) / zoom, (y - top) / zoom

    def to_pane(self, x: float, y: float) -> tuple[float, float]:
        """Give the point of the pane that shows a place in the image."""
        return (
            (x - self.centre[0]) * self.zoom + self.pane[0] / 2,
            (y - self.centre[1]) * self.zoom + self.pane[1] / 2,
        )

    def area_between(self, start: tuple[float, float], end: tuple[float, float]) -> Area:
        """Give the whole pixels that two points of the pane enclose."""
        (left, right), (top, bottom) = (
            (min(max(math.floor(min(ends)), 0), size), min(max(math.ceil(max(ends)), 0), size))
            for size, *ends in zip(
                self.image, self.to_image(*start), self.to_image(*end), strict=True
            )
        )
        return Area(left, top, right, bottom)

    def area_to_draw(self, pixel_ratio: float) -> Area:
        """Give what is in view and a margin for panning, at about the screen's resolution."""
        width, height = self.pane
        seen = self.area_between((-width / 8, -height / 8), (width * 9 / 8, height * 9 / 8))
        stride = max(1, round(1 / (self.zoom * pixel_ratio)))
        # On a fixed grid, or the samples would shimmer as the image is panned.
        left, top = seen.left - seen.left % stride, seen.top - seen.top % stride
        return Area(left, top, max(seen.right, left + 1), max(seen.bottom, top + 1), stride)

    def _fitting_zoom(self) -> float:
        return min(pane / image for pane, image in zip(self.pane, self.image, strict=True))

    def _place(self, zoom: float, centre: tuple[float, float]) -> None:
        def clamp(wanted: float, image: int, pane: float) -> float:
            half = min(pane / zoom, image) / 2
            return min(max(wanted, half), image - half)

        x, y = map(clamp, centre, self.image, self.pane)
        self.zoom, self.centre = zoom, (x, y)
        self.changed.emit()

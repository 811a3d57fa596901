"""What a press, a move and a release on the image do, by mouse or by keys."""

import math
from dataclasses import replace
from enum import Enum

from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.objects import Objects
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.viewport import Area, Viewport
from otsuvulture.postprocess.edits import BACKGROUND, OBJECT, Stroke

Point = tuple[float, float]
"""In the pane."""

_CLICK_TOLERANCE = 4  # A press that moves no more pixels than this is a click.


class Tool(Enum):
    """The tools."""

    PAN = "Pan and pick"
    REGION = "Draw region"
    OBJECT = "Show the object"
    BACKGROUND = "Show the background"
    BRUSH = "Brush"
    ERASER = "Eraser"


_SCRIBBLES = {Tool.OBJECT: OBJECT, Tool.BACKGROUND: BACKGROUND}
_MARKS = {Tool.BRUSH: OBJECT, Tool.ERASER: BACKGROUND, **_SCRIBBLES}


class Tools:
    """The brush's ``size`` is in pixels of the pane, so zooming in makes it finer."""

    def __init__(self, session: Session, viewport: Viewport, objects: Objects) -> None:
        self._session, self.viewport, self._objects = session, viewport, objects
        self._held: tuple[Tool, Point, Point] | None = None
        """The tool in use, where it was pressed, and where it was last."""
        self._has_moved = False
        self._stroke: Stroke | None = None
        self.tool, self.size = Tool.PAN, 12
        self.rubber: Area | None = None
        self.changed: Event[[]] = Event()
        self.chosen: Event[[]] = Event()
        self.painted: Event[[]] = Event()
        session.picture_changed.connect(self._follow_picture)

    @property
    def paints(self) -> bool:
        """Whether the tool makes strokes."""
        return self.tool in _MARKS

    @property
    def teaches(self) -> bool:
        """Whether those are scribbles, which are learnt from, and not edits."""
        return self.tool in _SCRIBBLES

    @property
    def is_held(self) -> bool:
        """Whether a press awaits its release."""
        return self._held is not None

    @property
    def strokes(self) -> tuple[Stroke, ...]:
        """The edits on the plane on view, with the one that is being made."""
        return self._on_view(self._session.history.current.strokes, not self.teaches)

    @property
    def shown(self) -> tuple[Stroke, ...]:
        """The strokes of the tool's own kind, likewise."""
        if self.teaches:
            return self._on_view(self._session.history.current.scribbles, True)
        return self.strokes if self.paints else ()

    def choose(self, tool: Tool) -> None:
        """Take up a tool."""
        self.release()
        self.tool = tool
        self.changed.emit()
        self.chosen.emit()

    def set_size(self, size: int) -> None:
        """Set the width of strokes."""
        self.size = size
        self.changed.emit()

    def press(self, point: Point, tool: Tool | None = None) -> None:
        """Begin to use the current tool, or another for this once."""
        if self._held or (picture := self._session.picture) is None:
            return
        self._held, self._has_moved = (tool := tool or self.tool, point, point), False
        if tool in _MARKS:
            width = max(1, round(self.size / self.viewport.zoom))
            self._stroke = Stroke(picture.plane.index, (self._pixel(point),), width, _MARKS[tool])
            self.painted.emit()

    def move(self, point: Point) -> None:
        """Carry on, if there was a press."""
        if self._held is None:
            return
        tool, start, last = self._held
        self._held = tool, start, point
        self._has_moved |= math.dist(start, point) > _CLICK_TOLERANCE
        if tool is Tool.PAN:
            self.viewport.pan(point[0] - last[0], point[1] - last[1])
        elif tool is Tool.REGION:
            self.rubber = self.viewport.area_between(start, point)
        elif self._stroke and (pixel := self._pixel(point)) != self._stroke.points[-1]:
            self._stroke = replace(self._stroke, points=(*self._stroke.points, pixel))
            self.painted.emit()

    def release(self) -> None:
        """Keep the stroke or the region, or pick the object that was clicked."""
        held, stroke, area = self._held, self._stroke, self.rubber
        self._held = self._stroke = self.rubber = None
        if stroke and _overlaps_image(stroke, *self.viewport.image):
            (self._session.scribble if self.teaches else self._session.paint)(stroke)
        elif area and self._has_moved and area.right > area.left and area.bottom > area.top:
            size = area.right - area.left, area.bottom - area.top
            self._session.change(region=(area.left, area.top, *size))
            self.choose(Tool.PAN)
        elif held and held[0] is self.tool is Tool.PAN and not self._has_moved:
            self._objects.pick(*self._pixel(held[1]))

    def abandon(self) -> None:
        """Drop what is being drawn or, if nothing is, go back to panning."""
        tool = self.tool if self._held else Tool.PAN
        self._held = self._stroke = self.rubber = None
        self.choose(tool)

    def _on_view(self, strokes: tuple[Stroke, ...], is_growing: bool) -> tuple[Stroke, ...]:
        picture, every = (
            self._session.picture,
            (*strokes, *filter(None, [self._stroke] * is_growing)),
        )
        return tuple(each for each in every if picture and each.plane == picture.plane.index)

    def _pixel(self, point: Point) -> tuple[int, int]:
        x, y = self.viewport.to_image(*point)
        return math.floor(x), math.floor(y)

    def _follow_picture(self) -> None:
        """A stroke belongs to the plane that it was begun on."""
        picture = self._session.picture
        if self._stroke and not (picture and picture.plane.index == self._stroke.plane):
            self.abandon()


def _overlaps_image(stroke: Stroke, width: int, height: int) -> bool:
    """Tell whether the box round a stroke meets the image."""
    reach = stroke.width // 2
    return all(
        max(steps) + reach >= 0 and min(steps) - reach < end
        for steps, end in zip(zip(*stroke.points, strict=True), (width, height), strict=True)
    )

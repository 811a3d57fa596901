"""The image and its result: one pane, or two that share zoom and pan."""

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from otsuvulture.gui.segment.model.frames import MARKS, SELECTED, Frame, Mode, Swatch
from otsuvulture.gui.segment.model.tools import Point, Tool
from otsuvulture.gui.segment.model.viewport import Area
from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.segment.scale_bar import draw_scale_bar
from otsuvulture.gui.widgets.basics import ARROWS, draw_focus, named, to_qimage
from otsuvulture.plots.colours import YELLOW

KEYS = {
    "Left, Right": "On a stack: step through its planes",
    "Up, Down": "On a stack: step along its second axis",
    "Arrows": "On the image: move the pointer, farther with Shift; on a stack, hold Alt or Shift",
    "Ctrl+Arrows": "On the image: pan",
    "Space": "On the image: press or release the tool; twice picks an object",
    "Esc": "On the image: drop the stroke, or put the tool away",
}

_GUTTER = 6  # Pixels between two panes.
_KEY_STEP, _LONG_KEY_STEP = 8, 40  # Pixels that an arrow key moves.
_ZOOM_PER_WHEEL_UNIT = 1.0015  # A notch is 120 units, so it zooms by a fifth.
_STROKE_OPACITY = 0.6


class ImageView(QWidget):
    """Paints the display's frame, and hands the mouse and the keys to the tools."""

    pointed = Signal(str)
    stepped = Signal(int, int)
    """An arrow key asks for another plane: steps to the right, and up."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        named(self, "Image and result")
        self.setAccessibleDescription("; ".join(f"{key}: {does}" for key, does in KEYS.items()))
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._session, self._display = session, display = workspace.session, workspace.display
        self._viewport, self._tools = workspace.viewport, workspace.tools
        self._objects = workspace.objects
        self._frame: Frame | None = None
        self._picture, self._codes, self._marks = QImage(), QImage(), QImage()
        self._pointer: QPointF | None = None
        self._origin = QPointF()
        """The corner of the pane that the pointer works in."""
        self._is_keyed = False
        display.frame_changed.connect(self._take_frame)
        display.options_changed.connect(self._measure)
        session.picture_changed.connect(self._measure)
        self._viewport.changed.connect(self.update)
        self._tools.changed.connect(self._show_tool)
        session.progressed.connect(lambda _share: self._frame or self.update())

    def minimumSizeHint(self) -> QSize:
        return QSize(300, 200)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._measure()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._display.pixel_ratio != self.devicePixelRatioF():
            self._measure()
        with QPainter(self) as painter:
            panes = self._panes()
            for pane in panes:
                painter.fillRect(pane, self.palette().mid())
                if self._frame is not None:
                    self._paint_pane(painter, self._frame, pane, with_result=pane is panes[-1])
            if self._frame is None:
                painter.fillRect(self.rect(), self.palette().mid())
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self._hint())
            elif self._pointer is not None and (self._tools.paints or self._is_keyed):
                self._paint_pointer(painter, self._pointer)
            draw_focus(painter, self)

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = _ZOOM_PER_WHEEL_UNIT ** event.angleDelta().y()
        self._viewport.zoom_by(factor, self._point_at(event.position()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        held, pointer = event.modifiers(), self._pointer or self._panes()[0].center()
        if (step := ARROWS.get(event.key())) and held & Qt.KeyboardModifier.ControlModifier:
            self._viewport.pan(-step[0] * _LONG_KEY_STEP, step[1] * _LONG_KEY_STEP)
        elif step and self._steps_planes(held):
            self.stepped.emit(*step)
        elif step:
            size = _LONG_KEY_STEP if held & Qt.KeyboardModifier.ShiftModifier else _KEY_STEP
            x = min(max(pointer.x() + size * step[0], 0), self.width() - 1)
            y = min(max(pointer.y() - size * step[1], 0), self.height() - 1)
            self._tools.move(self._point_at(QPointF(x, y), is_keyed=True))
        elif event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            point = self._point_at(pointer, is_keyed=True)
            self._tools.release() if self._tools.is_held else self._tools.press(point)
        elif event.key() == Qt.Key.Key_Escape:
            self._tools.abandon()
        else:
            super().keyPressEvent(event)

    def _steps_planes(self, held: Qt.KeyboardModifier) -> bool:
        is_plain = not held & ~Qt.KeyboardModifier.KeypadModifier  # macOS sets that for arrows.
        document = self._session.document
        return bool(is_plain and document and document.is_stack and not self._tools.is_held)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._tools.press(self._point_at(event.position()), None if is_left else Tool.PAN)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._tools.tool is Tool.PAN:
            self._viewport.fit()
        else:
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._tools.move(self._point_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._tools.release()
        self.update()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._is_keyed = False
        self._tools.release()
        super().focusOutEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        if not self._is_keyed:
            self._pointer = None
            self.pointed.emit("")
            self.update()

    def _point_at(self, place: QPointF, *, is_keyed: bool = False) -> Point:
        """Move the pointer, tell what is under it, and give its place in its pane."""
        if not self._tools.is_held:
            first, *others = self._panes()
            self._origin = next((p for p in others if p.contains(place)), first).topLeft()
        if self._tools.tool is not Tool.PAN or is_keyed or self._is_keyed:
            self.update()
        self._pointer, self._is_keyed = place, is_keyed
        point = place.x() - self._origin.x(), place.y() - self._origin.y()
        if shown := self._session.segmentation or self._session.picture:
            x, y = self._viewport.to_image(*point)
            self.pointed.emit(shown.describe_pixel(math.floor(x), math.floor(y)))
        return point

    def _show_tool(self) -> None:
        is_plain = self._tools.tool is Tool.PAN
        self.setCursor(Qt.CursorShape.ArrowCursor if is_plain else Qt.CursorShape.CrossCursor)
        self.update()

    def _hint(self) -> str:
        if self._session.document is None:
            return "Drop an image here, paste one, or choose Open."
        return "Reading…" if self._session.running or self._session.picture else "No result."

    def _panes(self) -> list[QRectF]:
        if self._display.mode is not Mode.SIDE_BY_SIDE:
            return [QRectF(self.rect())]
        (across, down), width, height = self._viewport.image, self.width(), self.height()
        half_width, half_height = (width - _GUTTER) // 2, (height - _GUTTER) // 2
        # A wide image, such as a line of text, is larger with one pane above the other.
        if min(width / across, half_height / down) > 1.2 * min(half_width / across, height / down):
            return [QRectF(0, top, width, half_height) for top in (0, half_height + _GUTTER)]
        return [QRectF(left, 0, half_width, height) for left in (0, half_width + _GUTTER)]

    def _measure(self) -> None:
        self._display.pixel_ratio = self.devicePixelRatioF()
        pane = self._panes()[0]
        self._viewport.set_pane(pane.width(), pane.height())

    def _take_frame(self) -> None:
        frame, old = self._display.frame, self._frame
        if frame is not None:
            if old is None or frame.picture is not old.picture:
                self._picture = to_qimage(frame.picture)
            opacities = (self._display.opacity if s.blends else 1 for s in frame.swatches)
            self._codes = _indexed(frame.codes, frame.swatches, opacities)
            self._marks = _indexed(frame.marks, MARKS, [_STROKE_OPACITY] * len(MARKS))
        self._frame = frame
        self.update()

    def _paint_pane(self, painter: QPainter, frame: Frame, pane: QRectF, with_result: bool) -> None:
        area, zoom = frame.area, self._viewport.zoom * frame.area.stride
        whole = self._outline(Area(0, 0, *self._viewport.image))
        painter.save()
        painter.setClipRect(pane)
        painter.translate(pane.topLeft())
        painter.setClipRect(whole, Qt.ClipOperation.IntersectClip)
        # Enlarged pixels stay square, so that one can see which of them the mask holds.
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, zoom < 2)
        target = QRectF(self._outline(area).topLeft(), self._picture.size().toSizeF() * zoom)
        if not with_result or not all(swatch.colour for swatch in frame.swatches):
            painter.drawImage(target, self._picture)
        if with_result:
            painter.drawImage(target, self._codes)
        painter.drawImage(target, self._marks)
        if region := self._tools.rubber or _area_of(self._session.settings.region):
            painter.setPen(QPen(QColor(YELLOW), 2, Qt.PenStyle.DashLine))
            painter.drawRect(self._outline(region))
        if box := self._objects.box:
            painter.setPen(QPen(QColor(SELECTED), 2))
            painter.drawRect(self._outline(box).adjusted(-4, -4, 4, 4))
        if with_result and (picture := self._session.picture):
            seen = QRectF(QPointF(), pane.size())
            painter.setClipRect(seen)
            draw_scale_bar(painter, seen, self._viewport.zoom, picture.image.pixel_size)
        painter.restore()

    def _paint_pointer(self, painter: QPainter, pointer: QPointF) -> None:
        radius = max(self._tools.size, self._viewport.zoom) / 2 if self._tools.paints else 3
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for pen in (QPen(Qt.GlobalColor.black, 3), QPen(Qt.GlobalColor.white, 1)):
            painter.setPen(pen)
            painter.drawEllipse(pointer, radius, radius)

    def _outline(self, area: Area) -> QRectF:
        place = self._viewport.to_pane
        return QRectF(
            QPointF(*place(area.left, area.top)), QPointF(*place(area.right, area.bottom))
        )


def _indexed(
    codes: np.ndarray | None, swatches: Iterable[Swatch], opacities: Iterable[float]
) -> QImage:
    if codes is None:
        return QImage()
    image = to_qimage(codes)
    image.reinterpretAsFormat(QImage.Format.Format_Indexed8)
    image.setColorTable(
        [
            round(255 * opacity) << 24 | int(each.colour[1:], 16) if each.colour else 0
            for each, opacity in zip(swatches, opacities, strict=True)
        ]
    )
    return image


def _area_of(region: tuple[int, ...] | None) -> Area | None:
    if region is None:
        return None
    x, y, width, height = region
    return Area(x, y, x + width, y + height)

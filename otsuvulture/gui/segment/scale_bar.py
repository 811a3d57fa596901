"""The scale bar."""

import math

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from otsuvulture.io import PixelSize

_MAX_LENGTH = 140  # Pixels of the pane.
_GAP = 6


def scale_bar(zoom: float, size: PixelSize | None) -> tuple[float, str]:
    """Give the longest round length that fits, in pixels of the pane and as a label."""
    step, unit = (size.x, size.unit) if size else (1, "px")
    most = _MAX_LENGTH / zoom * step
    power = 10 ** math.floor(math.log10(most))
    length = next((each * power for each in (5, 2) if each * power <= most), power)
    return length / step * zoom, f"{length:g} {unit}"


def draw_scale_bar(painter: QPainter, seen: QRectF, zoom: float, size: PixelSize | None) -> None:
    """Draw it in the lower left corner of what is seen of the image."""
    (length, text), metrics = scale_bar(zoom, size), painter.fontMetrics()
    width, height = max(length, metrics.horizontalAdvance(text)), metrics.height() + 2 * _GAP
    plate = QRectF(seen.left() + _GAP, seen.bottom() - _GAP - height, width + 2 * _GAP, height)
    painter.fillRect(plate, QColor(0, 0, 0, 150))
    bar = QRectF(plate.center().x() - length / 2, plate.bottom() - _GAP - 2, length, 3)
    painter.fillRect(bar, Qt.GlobalColor.white)
    painter.setPen(Qt.GlobalColor.white)
    painter.drawText(plate.adjusted(0, 2, 0, 0), Qt.AlignmentFlag.AlignHCenter, text)

"""The toolbar's icons, as lines on a grid of 24, in the theme's ink.

They are drawn here because QtAwesome adds half a second to the start, and installs its fonts on
Windows.
"""

from PySide6.QtCore import QByteArray
from PySide6.QtGui import QIcon, QImage, QPixmap

PATHS = {
    "open": "M3 19V5h6l2 2h8v3M3 19l3-9h16l-3 9z",
    "mask": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-7h8v7",
    "PAN": "M6 3v15l4-3.5 3 6.5 2.5-1.2-3-6.3H18z",
    "REGION": "M4 8V4h4M16 4h4v4M20 16v4h-4M8 20H4v-4M11 4h2M11 20h2M4 11v2M20 11v2",
    "BRUSH": "M21 3L10 12l3 3zM9 14c-4 0-2 5-6 6c5 2 9 0 8-4z",
    "ERASER": "M9 20l-6-6L14 4l7 7-9 9zM8 9.5l7 7M12 20h9",
    "OBJECT": "M3 20c3-7 5 2 8-3s5 3 10-1M9 3v8M5 7h8",
    "BACKGROUND": "M3 20c3-7 5 2 8-3s5 3 10-1M5 7h8",
    "adjust": "M12 3a9 9 0 1 0 0 18a9 9 0 1 0 0-18v18M12 7h7M12 10h8M12 13h8M12 16h7",
    "fit": "M3 9V3h6M15 3h6v6M21 15v6h-6M9 21H3v-6M9 9h6v6H9z",
    "undo": "M9 4L4 9l5 5M4 9h10a5.5 5.5 0 0 1 0 11h-4",
    "redo": "M15 4l5 5-5 5M20 9H10a5.5 5.5 0 0 0 0 11h4",
    "settings panel": "M3 6h18M3 12h18M3 18h18M8 3.5v5M16 9.5v5M10 15.5v5",
    "side panel": "M3 4h18v16H3zM14 4v16M17 8h1M17 12h1",
}
_SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="72" height="72" viewBox="0 0 24 24">'
    '<path d="{path}" fill="none" stroke="{ink}" stroke-opacity="{opacity}" stroke-width="1.8" '
    'stroke-linecap="round" stroke-linejoin="round"/></svg>'
)


def icon(name: str, ink: str) -> QIcon:
    """Draw one of ``PATHS``, and paler for a disabled command."""
    made = QIcon()
    for mode, opacity in ((QIcon.Mode.Normal, 1), (QIcon.Mode.Disabled, 0.3)):
        svg = _SVG.format(path=PATHS[name], ink=ink, opacity=opacity)
        made.addPixmap(QPixmap.fromImage(QImage.fromData(QByteArray(svg.encode()))), mode)
    return made

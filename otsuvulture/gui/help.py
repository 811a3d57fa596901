"""The Help menu's windows: the manual, which comes with the package, and the shortcuts."""

import re
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QDesktopServices, QImage, QKeySequence, QTextCursor
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from otsuvulture.benchmark.markup import Table
from otsuvulture.gui.segment.image_view import KEYS
from otsuvulture.gui.widgets.basics import column, named, row, title_of
from otsuvulture.gui.widgets.table_view import TableView
from otsuvulture.samples import shipped

_FIRST_PAGES = ("window", "tutorial", "recipes", "how-it-works", "settings")
_MARGINS = 40  # Pixels beside a picture, with room for the scroll bar.
_MORE_KEYS = {
    "Arrows, Home, End": "On the slider: move the threshold",
    "Space ": "In the table of objects: sort by the current column",
    "Tab": "Go to the next control",
}


class ManualDialog(QDialog):
    """The pages that hold the search text, beside one of them."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual")
        self._texts: dict[Path, str] = {}
        self._listed: list[Path] = []
        self.query = named(QLineEdit(placeholderText="Search"), "Search the manual")
        self.pages, self.page = named(QListWidget(), "Pages"), named(_Page(), "Page")
        self.query.textChanged.connect(self._list)
        self.pages.currentRowChanged.connect(self._show_page)
        self.setLayout(row((column(self.query, self.pages), 1), (self.page, 4)))
        self.resize(1060, 640)

    def present(self) -> None:
        """Show it, at first on the window's own page."""
        self.show()
        self.raise_()
        if not self._texts:
            folder = shipped("docs")
            paths = *(folder / f"{name}.md" for name in _FIRST_PAGES), *sorted(folder.glob("*.md"))
            self._texts = {path: path.read_text("utf-8") for path in paths}
            self._list("")

    def _list(self, query: str) -> None:
        self._listed = [p for p, text in self._texts.items() if query.casefold() in text.casefold()]
        self.pages.clear()
        self.pages.addItems([self._texts[p].partition("\n")[0].lstrip("# ") for p in self._listed])
        self.pages.setCurrentRow(0)

    def _show_page(self, number: int) -> None:
        if number >= 0:
            self.page.follow(QUrl.fromLocalFile(self._listed[number]))
            self.page.find(self.query.text())


class _Page(QTextBrowser):
    """Qt gives Markdown's headings no anchors, and lets pictures run off the page."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.anchorClicked.connect(self.follow)

    def follow(self, link: QUrl) -> None:
        link = self.source().resolved(link)
        if not link.isLocalFile():
            QDesktopServices.openUrl(link)
            return
        self.setSource(QUrl.fromLocalFile(link.toLocalFile()))
        block = self.document().begin()
        while link.fragment() and block.isValid():
            slug = re.sub(r"[^\w\- ]", "", block.text().casefold()).replace(" ", "-")
            if block.blockFormat().headingLevel() and slug == link.fragment():
                self.moveCursor(QTextCursor.MoveOperation.End)
                self.setTextCursor(QTextCursor(block))
                return
            block = block.next()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        path = self.source().resolved(QUrl(name)).toLocalFile()
        if kind != self.document().ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image, ratio = QImage(path), self.devicePixelRatioF()
        width = min(image.width(), self.viewport().width() - _MARGINS)
        image = image.scaledToWidth(
            round(width * ratio), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(ratio)
        return image


class ShortcutsDialog(QDialog):
    """Every command that has keys, and the keys of the image and the slider."""

    def __init__(self, parent: QWidget, actions: Iterable[QAction]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Shortcuts")
        native = QKeySequence.SequenceFormat.NativeText
        rows = [[each.shortcut().toString(native), title_of(each)] for each in actions]
        rows = [each for each in rows if each[0]] + list(map(list, (KEYS | _MORE_KEYS).items()))
        self.table = TableView("Shortcuts")
        self.table.show_table(Table("Shortcuts", ["Keys", "Do"], rows, labels=2))
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(0, header.ResizeMode.ResizeToContents)
        self.setLayout(column(self.table))
        self.resize(620, 620)

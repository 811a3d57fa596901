"""The ways that images come into the window: dialog, drop, paste, recent files and samples."""

import os
from functools import partial
from pathlib import Path
from urllib.parse import unquote_to_bytes, urlsplit

import numpy as np
from PySide6.QtCore import QMimeData, QUrl
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from otsuvulture.errors import printable
from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.source import is_sample
from otsuvulture.gui.workers import Policy
from otsuvulture.samples import sample_names, sample_path, sample_truth

_MAX_RECENT_FILES = 10


class Opener:
    """Opens images in the session, and remembers the files."""

    def __init__(self, parent: QWidget, context: Context, session: Session) -> None:
        self._parent, self._context, self._session = parent, context, session
        self._worker = context.workers.worker(Policy.QUEUE)
        session.opened.connect(self._remember)

    def ask(self) -> None:
        """Open the files that the user picks. There is no filter: content decides, not names."""
        self._session.open(self._context.ask_to_open(self._parent, "Open images"))

    def ask_for_truth(self) -> None:
        """Load a true mask for the current image."""
        for path in self._context.ask_to_open(self._parent, "Load a true mask")[:1]:
            self._session.set_truth(path)

    def sample(self, name: str) -> None:
        """Open a sample, with its true mask if it has one."""
        self._session.open([sample_path(name)], sample_truth(name))

    def paste(self) -> None:
        """Open the clipboard's files or picture."""
        data = QApplication.clipboard().mimeData()
        if data is None or not self.accepts(data):
            self._context.workers.failed.emit("The clipboard holds no image; copy one first.")
        else:
            self.take(data)

    @staticmethod
    def accepts(data: QMimeData) -> bool:
        """Say whether dropped or pasted data holds files or a picture."""
        return bool(files_in(data)) or data.hasImage()

    def take(self, data: QMimeData) -> None:
        """Open dropped or pasted data."""
        if files := files_in(data):
            self._session.open(files)
        else:
            image = QImage(data.imageData())
            self._worker.submit(lambda _job: _to_array(image), self._session.paste)

    def fill_samples(self, menu: QMenu) -> None:
        """List the samples in a menu."""
        for name in sample_names():
            menu.addAction(name.replace("_", " "), partial(self.sample, name))

    def fill_recent(self, menu: QMenu) -> None:
        """List the recent files in a menu, in place of its entries."""
        menu.clear()
        for address in self._recent():
            path = _path_of(QUrl(address))
            # A menu reads & as a mnemonic.
            text = printable(str(path)).replace("&", "&&")
            menu.addAction(text, partial(self._session.open, [path]))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def _recent(self) -> list[str]:
        """They are kept as URLs, which can spell any bytes of a name."""
        stored = self._context.preferences.value("recent") or []
        return [str(name) for name in stored] if isinstance(stored, list) else [str(stored)]

    def _remember(self, path: Path) -> None:
        if not is_sample(path):
            self._context.start_dialogs_in(path.parent)
            recent = list(dict.fromkeys([path.as_uri(), *self._recent()]))
            self._context.preferences.setValue("recent", recent[:_MAX_RECENT_FILES])


def files_in(data: QMimeData) -> list[Path]:
    """Give the files and folders in dropped or pasted data."""
    return [_path_of(url) for url in data.urls() if url.isLocalFile()]


def _path_of(url: QUrl) -> Path:
    if os.name == "nt":
        return Path(url.toLocalFile())
    # Qt's own conversion loses the bytes of a name that are no UTF-8.
    encoded = url.toEncoded().data()
    return Path(os.fsdecode(unquote_to_bytes(urlsplit(bytes(encoded)).path)))


def _to_array(image: QImage) -> np.ndarray:
    formats = QImage.Format
    is_deep = image.depth() > 32 or image.format() == formats.Format_Grayscale16
    rgba = image.convertToFormat(formats.Format_RGBA64 if is_deep else formats.Format_RGBA8888)
    if rgba.isNull():
        return np.empty((0, 0))
    samples = np.frombuffer(rgba.constBits(), np.uint16 if is_deep else np.uint8)
    return samples.reshape(rgba.height(), -1, 4)[:, : rgba.width()].copy()

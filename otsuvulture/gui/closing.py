"""Asking before edits are lost."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QMessageBox, QWidget

from otsuvulture.gui.saving import Saver
from otsuvulture.gui.segment.model.document import Document
from otsuvulture.gui.segment.model.session import Session

_Button = QMessageBox.StandardButton


class Closer:
    """Closes an image or the window once its edits are saved, or given up."""

    def __init__(self, window: QWidget, session: Session, saver: Saver) -> None:
        self._window, self._session, self._saver = window, session, saver

    def close_image(self) -> None:
        """Take the current image off the list."""
        if document := self._session.document:
            self._confirm_unsaved([document], lambda: self._session.close(document))

    def may_close_window(self) -> bool:
        """Say yes, or else ask, and close the window later if the answers allow it."""
        if unsaved := [each for each in self._session.documents if each.unsaved_planes]:
            self._confirm_unsaved(unsaved, lambda: self._discard_edits(unsaved))
        return not unsaved

    def _discard_edits(self, documents: list[Document]) -> None:
        for each in documents:
            each.note_saved(each.history.current.strokes, each.unsaved_planes)
            each.saved_scribbles = each.history.current.scribbles
        self._window.close()

    def _confirm_unsaved(self, documents: list[Document], then: Callable[[], object]) -> None:
        if not (unsaved := [each for each in documents if each.unsaved_planes]):
            then()
            return
        document, *others = unsaved
        self._session.select(document)
        box = QMessageBox(self._window)
        box.setWindowTitle("Unsaved edits")
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"The mask of {document.source.name} has edits that are not saved.")
        chosen = {each.index for each in document.contents.planes} if document.contents else set()
        if document.history.current.scribbles:
            box.setInformativeText(
                "Its strokes go with it. To keep what they taught, press Cancel and use "
                "File > Save settings."
            )
        if document.unsaved_planes - chosen:
            box.setInformativeText(
                "Some are on a channel that is not chosen, which Save leaves out. To keep those, "
                "press Cancel and choose that channel."
            )
        box.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
        box.setDefaultButton(_Button.Save)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        def answer(button: QAbstractButton) -> None:
            box.hide()
            if box.standardButton(button) == _Button.Discard:
                self._confirm_unsaved(others, then)
            elif box.standardButton(button) == _Button.Save:
                # Asked again if it was painted on meanwhile, or has edits on another channel.
                self._saver.result("mask", then=lambda: self._confirm_unsaved(unsaved, then))

        box.buttonClicked.connect(answer)
        box.open()

"""What the mask holds, what was chosen, and any warnings."""

from html import escape

from PySide6.QtWidgets import QProgressBar, QWidget

from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.widgets.basics import Line, column, fill, label, named, retain_size, row
from otsuvulture.selection.auto import ADVICE

_OWN_ADVICE = "paint a stroke with Object (F), or click another thumbnail."


class Headline(QWidget):
    """Its figures are of the last finished run, and grey while a newer one is under way."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._session, self._thresholds = workspace.session, workspace.thresholds
        self._learning, self._tools = workspace.learning, workspace.tools
        self.result, self.details, self.warnings = label(bold=True), Line(), label(wrap=True)
        self._progress = retain_size(named(QProgressBar(textVisible=False), "Progress"))
        self._progress.setFixedHeight(3)
        layout = column(row(self.result, (self.details, 1)), self.warnings, self._progress)
        layout.setSpacing(1)
        fill(self, layout)
        self._session.progressed.connect(self._show_progress)
        self._session.segmentation_changed.connect(self._show)
        self._session.output.changed.connect(self._show)
        self._thresholds.moved.connect(self._grey_out)
        workspace.tools.chosen.connect(self._show)
        self._learning.changed.connect(self._show)
        self._learning.changed.connect(lambda: self._show_progress(None))
        self._show()
        self._show_progress(None)

    @property
    def _is_busy(self) -> bool:
        return self._session.running or self._learning.running

    def _show_progress(self, share: float | None) -> None:
        self._progress.setVisible(self._is_busy)
        self._progress.setRange(0, 0 if share is None else 100)
        self._progress.setValue(round(100 * (share or 0)))
        self._grey_out()

    def _grey_out(self) -> None:
        for text in (self.result, self.details, self.warnings):
            text.setEnabled(not (self._is_busy or self._thresholds.dragged))

    def _show(self) -> None:
        session, segmentation = self._session, self._session.segmentation
        waiting = "" if not session.picture else "Segmenting…" if session.running else "No mask"
        self.result.setText(segmentation.headline() if segmentation else waiting)
        saving = "  ·  saved black on white" * session.output.options.invert
        self.details.setText(f"  ·  {segmentation.details()}{saving}" if segmentation else "")
        warnings = " ".join(segmentation.warnings if segmentation else ()).replace(
            ADVICE, _OWN_ADVICE
        )
        lesson = self._learning.description if session.history.current.base or not warnings else ""
        # One line keeps its place, so that a warning seldom moves the image from under the brush.
        self.warnings.setText(f"{lesson} {warnings and '⚠'} {warnings}".strip() or " ")
        # Each stroke changes the text, so it then has two lines, and any more are in its tooltip.
        lines = 2 * self.fontMetrics().lineSpacing() * self._tools.teaches
        self.warnings.setMinimumHeight(lines)
        self.warnings.setMaximumHeight(lines or self.maximumHeight())
        self.warnings.setToolTip(warnings and f"<p>{escape(warnings)}</p>")

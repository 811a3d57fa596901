"""The image view with the controls around it."""

from collections.abc import Mapping
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QWidget

from otsuvulture.gui.segment.headline import Headline
from otsuvulture.gui.segment.image_view import ImageView
from otsuvulture.gui.segment.model.frames import MARKS, SCRIBBLES
from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.segment.option_bars import AdjustBar, BrushBar
from otsuvulture.gui.segment.plane_bar import PlaneBar
from otsuvulture.gui.segment.suggestion_bar import SuggestionBar
from otsuvulture.gui.segment.threshold_slider import ThresholdSlider
from otsuvulture.gui.widgets.basics import button_for, column, fill, label, panel, row


class Viewer(QWidget):
    """The headline above the image; the planes, the suggestions and the slider below.

    ``status``, with the readout and the legend, is for the window's status bar.
    """

    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._display, self._tools, session = workspace.display, workspace.tools, workspace.session
        self.headline, self.view = Headline(workspace), ImageView(workspace)
        self.planes, self.adjust = PlaneBar(session), AdjustBar(self._display)
        self.view.stepped.connect(self.planes.step)
        self.adjust.hide()
        actions["adjust"].toggled.connect(self.adjust.setVisible)
        head = row((self.headline, 1), BrushBar(workspace.tools, actions))
        self.suggestions = SuggestionBar(workspace.suggestions)
        buttons = column(button_for(actions["gallery"]), button_for(actions["found"]))
        self.slider = ThresholdSlider(workspace)
        buttons.setSpacing(2)
        foot = row(self.suggestions, buttons, (self.slider, 1))
        layout = column(head, (self.view, 1), self.planes, self.adjust, foot)
        layout.setSpacing(3)
        fill(self, layout, margin=3)

        self.readout, self._legend = label(), QLabel(textFormat=Qt.TextFormat.RichText)
        self.status = panel(row(self.readout, self._legend))
        self.view.pointed.connect(self.readout.setText)
        self._display.frame_changed.connect(self._show_legend)
        session.segmentation_changed.connect(self.readout.clear)

    def _show_legend(self) -> None:
        swatches = self._display.frame.swatches if self._display.frame else ()
        marks = SCRIBBLES if self._tools.teaches else MARKS * self._tools.paints
        ink = self.palette().mid().color().name()
        self._legend.setText(
            " ".join(
                f'<span style="color:{each.colour}; background:{ink}">&#9632;</span>'
                f"&nbsp;{escape(each.meaning)}"
                for each in (*swatches, *marks)
                if each.meaning
            )
        )

"""The controls that move through a stack."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QWidget

from otsuvulture.gui.segment.model.axes import Axes
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.source import Contents
from otsuvulture.gui.widgets.basics import (
    STRETCH,
    check_box,
    fill,
    label,
    named,
    panel,
    row,
    slider,
)
from otsuvulture.preprocess.channels import COLOURS, OFFERED, mix_weights
from otsuvulture.settings.channels import picks_alone

_AXES = {"series": "Series", "T": "Time", "Z": "Depth", "C": "Channel on view", "page": "Page"}
_BY_KEYS = ("Z", "page", "T", "C", "series")
"""The order in which the axes get the arrow keys."""


class AxisSlider(QWidget):
    """One axis, between its letter and the step on view."""

    def __init__(self, axis: str) -> None:
        super().__init__()
        self.slider = slider(_AXES.get(axis, axis))
        self.slider.setPageStep(1)
        self._step = label()
        fill(self, row(label(axis), (self.slider, 1), self._step))

    def show_step(self, step: int, count: int) -> None:
        """Show a place, counted from 1."""
        with QSignalBlocker(self.slider):
            self.slider.setRange(1, count)
            self.slider.setValue(step)
        self._step.setText(f"{step}/{count}")
        self._step.setMinimumWidth(self.fontMetrics().horizontalAdvance(f"{count}/{count} "))


class PlaneBar(QWidget):
    """A slider for each axis that the image has, and the choice of a channel if it has several."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._contents: Contents | None = None
        self._axes = Axes(())
        self.channel = named(QComboBox(), "Channel", "Segment and save one channel, or all")
        self.channel.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.channel.activated.connect(
            lambda index: session.change(channel=self.channel.itemData(index))
        )
        self.volume = check_box("Whole volume", "Segment in 3D, so that an object counts once")
        self.volume.clicked.connect(lambda is_on: session.change(volume=is_on))
        # A click leaves the arrow keys with the image.
        self.volume.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.sliders: dict[str, AxisSlider] = {}
        self._row = row()
        self._stack = panel(self._row)
        for axis in _AXES:
            self._add(axis)
        fill(self, row(self.channel, (self._stack, 100), self.volume, STRETCH))
        session.documents_changed.connect(self._show)
        session.settings_changed.connect(self._show)
        self._show()

    def step(self, right: int, up: int) -> None:
        """Move along the first axis or, for ``up``, along the second if there is one."""
        axes = dict.fromkeys((*_BY_KEYS, *self.sliders))
        shown = [self.sliders[axis].slider for axis in axes if not self.sliders[axis].isHidden()]
        if self.isHidden():
            return
        for each in shown[:1] if right else shown[:2][-1:]:
            each.setValue(each.value() + right + up)

    def _add(self, axis: str) -> None:
        self.sliders[axis] = AxisSlider(axis)
        self.sliders[axis].slider.valueChanged.connect(partial(self._move, axis))
        self._row.addWidget(self.sliders[axis], 1)

    def _move(self, axis: str, step: int) -> None:
        if document := self._session.document:
            self._session.show_plane(self._axes.moved(document.plane, axis, step))

    def _show(self) -> None:
        document = self._session.document
        contents = document.contents if document else None
        self.setVisible(bool(contents and max(len(contents.channels), len(contents.planes)) > 1))
        if document is None or contents is None:
            return
        if contents is not self._contents:
            self._contents, self._axes = contents, Axes(contents.planes)
        place = self._axes.at(document.plane)
        for axis in place.keys() - self.sliders.keys():
            self._add(axis)
        for axis, each in self.sliders.items():
            each.setVisible(axis in place)
            if axis in place:
                each.show_step(*place[axis])
        self._stack.setVisible(bool(place))
        self.volume.setVisible("Z" in place or ("page" in place and not contents.is_pdf))
        self.volume.setChecked(self._session.settings.volume)
        self._list_channels(contents)

    def _list_channels(self, contents: Contents) -> None:
        channels, chosen = contents.channels, contents.planes[0].channel
        self.channel.setVisible(len(channels) > 1)
        self.channel.clear()
        self.channel.addItem("All channels")
        for number, name in enumerate(channels, start=1):
            self.channel.addItem(f"Channel {name}", name if picks_alone(name, channels) else number)
        if channels[:3] == COLOURS:
            for name in (*OFFERED, *[chosen] * bool(mix_weights(chosen))):
                self.channel.addItem(f"Channel {name}", name)
        if contents.channel:
            is_own = chosen in channels
            found = channels.index(chosen) + 1 if is_own else self.channel.findData(chosen)
            self.channel.setCurrentIndex(max(found, 0))

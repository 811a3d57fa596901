import threading
import time
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, QSettings, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QLabel,
    QLineEdit,
    QMenu,
    QMenuBar,
    QMessageBox,
    QScrollArea,
    QScrollBar,
    QStackedWidget,
    QTabBar,
    QTextBrowser,
    QWidget,
)

import otsuvulture as ov
from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.frames import Mode
from otsuvulture.gui.segment.tab import SEARCH
from otsuvulture.gui.window import MainWindow
from otsuvulture.settings import Settings

QT_DIALOGS = "QFileDialog", "QMessageBox"
LEFT = Qt.MouseButton.LeftButton
CONTROLS = (
    *(QAbstractButton, QAbstractItemView, QAbstractSlider, QAbstractSpinBox),
    *(QComboBox, QLineEdit, QTabBar, QTextBrowser),
)


@pytest.fixture(scope="module")
def coins():
    return ov.read_image(ov.sample_path("coins"))


@pytest.fixture
def preferences(tmp_path):
    return QSettings(str(tmp_path / "preferences.ini"), QSettings.Format.IniFormat)


@pytest.fixture
def context(qapp, preferences, caplog):
    """A window's context. The test fails if a worker leaks or meets an unexpected error."""
    context = Context(preferences)
    yield context
    context.workers.close()
    context.enlarge_text(-9)
    qapp.processEvents()
    assert not [each for each in threading.enumerate() if each.name.startswith("otsuvulture")]
    assert not [each for each in caplog.get_records("call") if each.name.startswith("otsuvulture")]


@pytest.fixture
def settle(qtbot, context):
    """Wait until all background work has ended and its results have been shown."""

    def wait():
        for _ in range(2):
            deadline = time.monotonic() + 120
            while context.workers.busy:
                assert time.monotonic() < deadline
                time.sleep(0.002)  # Unlike Qt's waits, this lets the workers run.
                QApplication.processEvents()
            qtbot.wait(1)

    return wait


@pytest.fixture
def new_window(qtbot, context):
    """The main window at 1280 x 720, as a new user finds it but with no image."""
    window = MainWindow(context)
    qtbot.addWidget(window)
    window.resize(1280, 720)
    window.show()
    return window


@pytest.fixture
def window(new_window, settle, monkeypatch):
    """The window with all settings in view, showing the coins' plain mask beside them.

    It makes no suggestions and has its plots folded away; both take longer than most tests.
    """
    monkeypatch.setattr(new_window.workspace.suggestions, "_suggest", lambda *_: [])
    new_window.menus.actions["settings panel"].setChecked(True)
    new_window.segment.side.folds[SEARCH].setChecked(False)
    new_window.workspace.display.set_mode(Mode.SIDE_BY_SIDE)
    new_window.session.adopt(Settings())
    new_window.opener.sample("coins")
    settle()
    return new_window


@pytest.fixture
def plots(window, settle):
    """Unfold the search's panel."""
    window.segment.unfold(SEARCH)
    settle()


@pytest.fixture
def newcomer(new_window, settle):
    """The user of a new window."""
    return User(new_window, settle)


@pytest.fixture
def use(window, monkeypatch, settle):
    """Trigger a menu command by name, answer its file dialog with ``path``, and wait."""

    def trigger(name, path=None):
        monkeypatch.setattr(window.context, "ask_to_open", lambda *_: [path])
        monkeypatch.setattr(window.context, "ask_to_save", lambda *_: path)
        assert window.menus.actions[name].isEnabled()
        window.menus.actions[name].trigger()
        settle()

    return trigger


@pytest.fixture
def drop(window, settle):
    """Drop files or folders as a file manager does, on the window or one of its widgets."""

    def let_go(*paths, on=window):
        data = QMimeData()
        data.setUrls([QUrl.fromEncoded(path.as_uri().encode()) for path in paths])
        place = QPointF(on.mapTo(window, on.rect().center()))
        how = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        window.dropEvent(QDropEvent(place, Qt.DropAction.CopyAction, data, *how))
        settle()

    return let_go


@pytest.fixture
def choose():
    """Pick a combo box's entry as a user does."""

    def pick(box, text):
        index = box.findText(text)
        assert index >= 0
        box.setCurrentIndex(index)
        box.activated.emit(index)
        box.textActivated.emit(text)

    return pick


@pytest.fixture
def type_into(qtbot):
    """Replace a field's text, and press Enter."""

    def enter(field, text):
        field.selectAll()
        qtbot.keyClicks(field, text)
        qtbot.keyClick(field, Qt.Key.Key_Return)

    return enter


@pytest.fixture
def column_of():
    """Read the cells of a table's column."""

    def read(table, number):
        model = table.model()
        return [model.index(row, number).data() for row in range(model.rowCount())]

    return read


@pytest.fixture
def user(window, settle):
    return User(window, settle)


class User:
    """Works the window with mouse and key events alone, and finds controls as a screen reader does.

    A control's address is its tab or dialog and its accessible name, as in "Batch/Start"; a
    command's is its way through the menus, as in "File > Open".
    """

    def __init__(self, window, settle):
        self.window, self.settle = window, settle
        self.used = set()

    def controls(self):
        """Give every control and command of the window, each with its address."""
        widgets = filter(is_control, self.window.findChildren(QWidget))
        return [(address_of(each), each) for each in widgets] + commands(self.window.menuBar())

    def __getitem__(self, address):
        (found,) = [control for each, control in self.controls() if each == address]
        return found

    def reads(self):
        """Give the text of all labels in view."""
        labels = self.window.findChildren(QLabel)
        return "\n".join(each.text() for each in labels if each.isVisible())

    def reach(self, address):
        widget, tab = self[address], self.window.segment
        if tab.search.isAncestorOf(widget) and not tab.search.isVisible():
            self.click(f"Segment/{SEARCH}")
        assert widget.isVisible(), address
        assert widget.isEnabled(), address
        for area in ancestors(widget):
            if isinstance(area, QScrollArea):
                area.ensureWidgetVisible(widget)
        self.used.add(address)
        return widget

    def click(self, address, *, wait=True):
        widget = self.reach(address)
        is_box = isinstance(widget, QCheckBox)
        place = QPoint(6, widget.height() // 2) if is_box else widget.rect().center()
        QTest.mouseClick(widget, LEFT, pos=place)
        if wait:
            self.settle()

    def press(self, address, key):
        QTest.keyClick(self.reach(address), key)
        self.settle()

    def type(self, address, text):
        field = self.reach(address)
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.settle()

    def choose(self, address, text):
        """Click a tab, a row of a list, or an entry of a combo box."""
        widget = self.reach(address)
        if isinstance(widget, QTabBar):
            place = [widget.tabText(n) for n in range(widget.count())].index(text)
            QTest.mouseClick(widget, LEFT, pos=widget.tabRect(place).center())
        elif isinstance(widget, QComboBox):
            QTest.mouseClick(widget, LEFT)
            view = widget.view()
            QTest.keyClick(view, Qt.Key.Key_Home)
            for _ in range(widget.findText(text)):
                QTest.keyClick(view, Qt.Key.Key_Down)
            QTest.keyClick(view, Qt.Key.Key_Return)
            assert not view.isVisible()
        else:
            model = widget.model()
            (index,) = model.match(model.index(0, 0), Qt.ItemDataRole.DisplayRole, text)
            widget.scrollTo(index)
            # The left end of a row holds its check box, if it has one.
            cell = widget.visualRect(index)
            place = QPoint(cell.left() + 9, cell.center().y())
            is_tile = cell.height() > 50
            QTest.mouseClick(widget.viewport(), LEFT, pos=cell.center() if is_tile else place)
        self.settle()

    def drag(self, address, start, end):
        widget = self.reach(address)
        QTest.mousePress(widget, LEFT, pos=start.toPoint())
        QTest.mouseMove(widget, end.toPoint())
        QTest.mouseRelease(widget, LEFT, pos=end.toPoint())
        self.settle()

    def point_of(self, x, y):
        """Give where the middle of one of the image's pixels is shown."""
        return QPointF(*self.window.workspace.viewport.to_pane(x + 0.5, y + 0.5))

    def stroke(self, start, end):
        """Drag over the image from one pixel (x, y) to another."""
        self.drag("Segment/Image and result", self.point_of(*start), self.point_of(*end))

    def open(self, path):
        self.answer(path)
        self.command("File > Open")

    def save(self, command, path):
        self.answer(path)
        self.command(f"File > Save {command}")
        return path

    def reply(self, text):
        """Click a button of the question that is open, and give the question."""
        (box,) = [each for each in self.window.findChildren(QMessageBox) if each.isVisible()]
        words = box.text()
        (button,) = [each for each in box.buttons() if text in each.text().replace("&", "")]
        QTest.mouseClick(button, LEFT)
        self.settle()
        return words

    @property
    def mask(self):
        return self.window.session.fresh_segmentation.whole.mask

    def command(self, address):
        menu = self.window.menuBar()
        for title in address.split(" > "):
            (action,) = [each for each in menu.actions() if title_of(each) == title]
            assert menu.isVisible(), address
            assert action.isEnabled(), address
            QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
            below = submenu(menu, action)
            if below and not below.isVisible():  # It opens by itself only after a delay.
                QTest.keyClick(menu, Qt.Key.Key_Right)
            menu = below
        self.used.add(address)
        self.settle()

    def answer(self, reply):
        """Enter a path in the next modal dialog, or hand that dialog to a function."""

        def look():
            dialog = QApplication.activeModalWidget()
            if dialog is None or not type(dialog).__module__.startswith("PySide6"):
                return
            timer.stop()
            try:
                if callable(reply):
                    reply(dialog)
                else:
                    # Whole, since the completer's popup would swallow keys after the first.
                    field = dialog.findChild(QLineEdit, "fileNameEdit")
                    # Without the focus, Qt shortens a path to its last part, in the folder shown.
                    dialog.activateWindow()
                    field.setFocus()
                    QApplication.processEvents()
                    assert field.hasFocus()
                    field.setText(str(reply))
                    assert [Path(each) for each in dialog.selectedFiles()] == [Path(reply)]
                    QTest.keyClick(field, Qt.Key.Key_Return)
            finally:
                if dialog.isVisible():
                    dialog.reject()

        timer = QTimer(self.window, interval=5)
        timer.timeout.connect(look)
        timer.start()


def ancestors(widget):
    while widget := widget.parentWidget():
        yield widget


def is_control(widget):
    """Qt's controls, and any widget of our own that takes input; not the parts of either."""
    handlers = {"mousePressEvent", "mouseReleaseEvent", "keyPressEvent", "wheelEvent"}
    ours = [each for each in type(widget).__mro__ if each.__module__.startswith("otsuvulture")]
    takes_input = any(handlers & vars(each).keys() for each in ours) or (
        ours and widget.focusPolicy() == Qt.FocusPolicy.StrongFocus
    )
    is_part = (
        isinstance(widget, QScrollBar)
        or widget.inherits("QToolBarExtension")
        or any(
            isinstance(each, (*CONTROLS, QMenuBar)) or type(each).__name__ in QT_DIALOGS
            for each in ancestors(widget)
        )
    )
    return (isinstance(widget, CONTROLS) or takes_input) and not is_part


def address_of(widget):
    places = []
    for each in ancestors(widget):
        if isinstance(each, QDialog):
            return f"{each.accessibleName() or each.windowTitle()}/{widget.accessibleName()}"
        if isinstance(stack := each.parentWidget(), QStackedWidget):
            places.insert(0, stack.parentWidget().tabText(stack.indexOf(each)).split(".")[0])
    return "/".join([*places, widget.accessibleName()])


def title_of(action):
    return action.text().replace("&", "").rstrip("…")


def submenu(menu, action):
    return next((each for each in menu.findChildren(QMenu) if each.menuAction() is action), None)


def commands(menu, way=()):
    found = []
    for action in menu.actions():
        here = (*way, title_of(action))
        if (below := submenu(menu, action)) and below.actions():
            found += commands(below, here)
        elif not action.isSeparator():
            found.append((" > ".join(here), action))
    return found

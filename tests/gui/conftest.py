import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, QSettings, Qt, QUrl
from PySide6.QtGui import QDropEvent

import otsuvulture as ov
from otsuvulture.gui.context import Context
from otsuvulture.gui.window import MainWindow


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
    context.workshop.close()
    qapp.processEvents()
    assert not [each for each in threading.enumerate() if each.name.startswith("otsuvulture")]
    assert not [each for each in caplog.get_records("call") if each.name.startswith("otsuvulture")]


@pytest.fixture
def settle(qtbot, context):
    """Wait until all background work has ended and its results have been shown."""

    def wait():
        for _ in range(2):
            qtbot.waitUntil(lambda: not context.workshop.busy, timeout=120_000)
            qtbot.wait(1)

    return wait


@pytest.fixture
def window(qtbot, context, settle):
    """The main window at 1280 x 720, showing the coins."""
    window = MainWindow(context)
    qtbot.addWidget(window)
    window.resize(1280, 720)
    window.show()
    window.opening.sample("coins")
    settle()
    return window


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

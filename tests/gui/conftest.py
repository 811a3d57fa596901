import threading

import pytest
from PySide6.QtCore import QSettings

from otsuvulture.gui.context import Context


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

import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PySide6.QtCore import Qt

import otsuvulture as ov
from otsuvulture.io import read_mask


@pytest.fixture
def batch(window, tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("coins", "text"):
        shutil.copy(ov.sample_path(name), tmp_path / "in")
    window.tabs.setCurrentWidget(window.batch)
    window.batch.source.setText(str(tmp_path / "in"))
    window.batch.output.setText(str(tmp_path / "out"))
    return window.batch


def test_a_batch_uses_the_settings_and_lists_failures(window, batch, settle, tmp_path, column_of):
    (tmp_path / "in" / "broken.png").write_bytes(b"\x89PNG\r\n\x1a\n")
    window.session.change(foreground="dark")
    batch.start.click()
    settle()
    expected = ov.segment(ov.read_image(ov.sample_path("text")), foreground="dark").mask
    assert np.array_equal(read_mask(tmp_path / "out" / "text_mask.png"), expected)
    assert column_of(batch.table, 2) == ["error", "done", "done"]
    assert "damaged" in column_of(batch.table, 8)[0]
    batch.table.sortByColumn(3, Qt.SortOrder.DescendingOrder)
    assert column_of(batch.table, 0) == ["broken.png", "text.png", "coins.png"]


def test_a_click_opens_the_rows_plane(qtbot, window, batch, settle, tmp_path, rng):
    planes = rng.integers(0, 255, (5, 20, 20), np.uint8)
    tifffile.imwrite(tmp_path / "in" / "a.tif", planes)
    batch.start.click()
    settle()
    cell = batch.table.visualRect(batch.rows.index(3, 0))
    qtbot.mouseClick(batch.table.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    settle()
    assert window.tabs.currentWidget() is window.segment
    assert np.array_equal(window.session.segmentation.picture.image.pixels, planes[3])


def test_a_cancelled_batch_resumes(window, batch, settle, tmp_path, rng, column_of):
    # The uniform image needs no search, so it is done long before the others.
    tifffile.imwrite(tmp_path / "in" / "blank.tif", np.zeros((5, 5), np.uint8))
    window.session.change(iterations=8000)
    stop = [batch.stop.click]
    batch.model.rows_added.connect(lambda _rows: stop and stop.pop()())
    batch.start.click()
    settle()
    assert batch.start.text() == "Resume"
    assert len(batch.rows.rows) < 3
    batch.start.click()
    settle()
    assert column_of(batch.table, 2) == ["done"] * 3
    assert "skipped" in (tmp_path / "out" / "results.csv").read_text("utf-8")


def test_folders_can_be_dropped_and_the_proposed_masks_follow(window, drop, settle, tmp_path):
    tab = window.batch
    window.tabs.setCurrentWidget(tab)
    settle()
    for name in "abc":
        (tmp_path / name).mkdir()
    drop(tmp_path / "a")
    drop(tmp_path / "b")
    assert tab.output.text() == str(tmp_path / "b" / "masks")
    drop(tmp_path / "c", on=tab.output)
    drop(tmp_path / "a")
    assert (tab.source.text(), tab.output.text()) == (str(tmp_path / "a"), str(tmp_path / "c"))


def test_rows_name_their_subfolder_and_a_start_clears_the_error(
    window, batch, settle, tmp_path, column_of
):
    (tmp_path / "in" / "day2").mkdir()
    shutil.copy(ov.sample_path("coins"), tmp_path / "in" / "day2")
    window.message.show_message("An earlier error.")
    batch.start.click()
    settle()
    assert column_of(batch.table, 0) == ["coins.png", str(Path("day2/coins.png")), "text.png"]
    assert not window.message.isVisible()

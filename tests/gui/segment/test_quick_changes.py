"""Changes that overtake one another. No result arrives before the test lets the event loop run."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

import otsuvulture as ov
from otsuvulture.io import read_mask, write_mask

CONTROL = Qt.KeyboardModifier.ControlModifier


def editor(window, name):
    tab = window.segment
    return (tab.form.editors | tab.toolbar.editors | tab.objects.editors)[name].widget


@pytest.fixture
def focus(qtbot, window):
    """Give a field the keyboard, with its text selected."""

    def move_to(field):
        for fold in window.segment.form.folds:
            fold.setChecked(True)
        if window.segment.objects.isAncestorOf(field):
            window.go_to("table")
        window.activateWindow()
        field.setFocus()
        qtbot.waitUntil(field.hasFocus, timeout=60_000)
        field.selectAll()
        return field

    return move_to


@pytest.mark.parametrize(("name", "flag"), [("window", "--window 9"), ("min_size", "--min-size 9")])
def test_a_command_takes_a_value_that_was_typed_without_enter(
    qtbot, window, use, focus, name, flag
):
    qtbot.keyClicks(focus(editor(window, name)), "9")
    use("command")
    assert QApplication.clipboard().text().endswith(f"{flag} --mask-format png8")


def test_saving_takes_a_threshold_that_was_typed_without_enter(
    qtbot, window, use, focus, coins, tmp_path
):
    qtbot.keyClicks(focus(window.segment.search.entry.s), "60")
    use("mask", tmp_path / "m.png")
    assert np.array_equal(
        read_mask(tmp_path / "m.png"), ov.segment(coins, thresholds=(60, 118)).mask
    )


def test_saving_takes_a_threshold_that_is_still_being_dragged(window, use, coins, tmp_path):
    window.workspace.thresholds.drag(0, 60, 70)
    use("mask", tmp_path / "m.png")
    assert np.array_equal(
        read_mask(tmp_path / "m.png"), ov.segment(coins, thresholds=(60, 70)).mask
    )


@pytest.mark.parametrize("name", ["window", "min_size", "s"])
def test_the_undo_key_works_from_inside_a_field(qtbot, window, settle, focus, type_into, name):
    tab = window.segment
    field = focus(tab.search.entry.s if name == "s" else editor(window, name))
    before = window.session.settings, field.text()
    type_into(field, "9")
    settle()
    assert window.session.settings != before[0]
    qtbot.keyClick(field, Qt.Key.Key_Z, CONTROL)
    settle()
    assert (window.session.settings, field.text()) == before


def test_a_run_that_ends_leaves_a_half_typed_threshold(qtbot, window, settle, focus, type_into):
    entry = window.segment.search.entry
    focus(entry.t)
    type_into(entry.s, "90")
    qtbot.keyClicks(entry.t, "1")
    settle()
    qtbot.keyClicks(entry.t, "50\r")
    assert window.session.settings.thresholds == ((90, 150),)


@pytest.mark.parametrize("change", [{"classes": 4}, {"preset": "document"}])
@pytest.mark.parametrize("is_held_first", [False, True])
def test_thresholds_of_an_overtaken_result_are_not_kept(window, settle, change, is_held_first):
    session = window.session
    if is_held_first:
        window.workspace.thresholds.drag(0, 40, 40)
    session.change(**change)
    wanted = session.settings
    window.workspace.thresholds.drag(0, 50, 50)
    window.workspace.thresholds.drop()
    settle()
    assert session.fresh_segmentation.result.settings == wanted


def test_a_drag_outlasts_a_run_that_ends_under_it(window, settle):
    window.session.change(min_size=50)
    window.workspace.thresholds.drag(0, 50, 60)
    settle()
    window.workspace.thresholds.drop()
    assert window.session.settings.thresholds == ((50, 60),)


def test_a_drag_that_changes_nothing_ends_in_the_cleaned_mask(window, settle, coins):
    session = window.session
    session.change(thresholds=(100, 100), fill_holes=True)
    window.workspace.thresholds.drag(0, 100, 100)
    window.workspace.thresholds.drop()
    settle()
    expected = ov.segment(coins, thresholds=(100, 100), fill_holes=True).mask
    assert np.array_equal(window.workspace.display.frame.codes, expected)


def test_the_boxes_follow_the_pair_that_the_keys_move(qtbot, window, settle):
    window.session.change(thresholds="50,50,100,100")
    settle()
    search = window.segment.search
    qtbot.keyClick(search.histogram, Qt.Key.Key_Space)
    qtbot.keyClick(search.histogram, Qt.Key.Key_Right)
    assert (search.entry.pair.currentText(), search.entry.s.text()) == ("1 | 2", "101")


def test_only_the_change_that_cannot_run_is_taken_back(window, settle):
    window.session.change(window=7)
    window.session.change(region=(900, 900, 5, 5))
    settle()
    assert window.message.isVisible()
    assert window.session.fresh_segmentation.result.settings.explicit() == {"window": 7}


def test_an_undo_that_cannot_run_keeps_the_history(window, use, settle, coins, tmp_path):
    write_mask(tmp_path / "roi.png", coins > 50)
    for change in ({"window": 7}, {"roi": str(tmp_path / "roi.png")}, {"roi": None, "seed": 1}):
        window.session.change(**change)
    settle()
    (tmp_path / "roi.png").unlink()
    use("undo")
    assert window.message.isVisible()
    assert (len(window.session.history.past), window.session.settings.seed) == (3, 1)


def test_an_error_moves_no_setting_from_under_the_pointer(window, settle):
    field = editor(window, "preset")
    before = field.mapTo(window, field.rect().center())
    window.message.show_message("A sentence.")
    settle()
    assert field.mapTo(window, field.rect().center()) == before

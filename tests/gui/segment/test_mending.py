"""The brush and the eraser, what becomes of their edits, and Tune."""

import numpy as np
import pytest
import tifffile
from claims import drives
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import otsuvulture as ov
from otsuvulture.io import read_mask

Key, IMAGE = Qt.Key, "Segment/Image and result"
# Two pixels of the coins: of the dark ground, and of a coin.
GROUND, COIN = (80, 230), (335, 45)


def at(mask, pixel):
    return mask[pixel[::-1]]


@drives("Segment/", "Brush", "Eraser", "Brush size", "Undo", "Redo", "Clear edits")
def test_edits_survive_the_settings_and_are_undone_and_saved(user, coins, tmp_path):
    user.click("Segment/Brush")
    user.press("Segment/Brush size", Key.Key_PageUp)
    user.stroke(GROUND, GROUND)
    width = 22 / user.window.workspace.viewport.zoom
    added = user.mask & ~ov.segment(coins).mask
    assert added.sum() == pytest.approx(np.pi * width**2 / 4, rel=0.15)
    user.click("Segment/Eraser")
    user.stroke(COIN, COIN)
    user.choose("Segment/Preset", "nuclei")
    unedited = ov.segment(coins, preset="nuclei").mask
    assert (at(unedited, GROUND), at(unedited, COIN)) == (False, True)
    saved = read_mask(user.save("mask", tmp_path / "mask.png"))
    assert np.array_equal(saved, user.mask)
    assert (at(saved, GROUND), at(saved, COIN)) == (True, False)
    assert np.count_nonzero(saved != unedited) < 2 * width**2
    user.command("Edit > Copy as command")
    assert user.window.statusBar().currentMessage().startswith("Copied, without the edits")
    assert "--preset nuclei" in QApplication.clipboard().text()
    for button, is_there in (("Undo", False), ("Undo", True), ("Redo", False)):
        user.click(f"Segment/{button}")
        assert at(user.mask, COIN) == is_there
    user.click("Segment/Clear edits")
    assert np.array_equal(user.mask, ov.segment(coins).mask)


@drives("Tools > ", "Brush", "Eraser", "Pan and pick", "Draw region")
@drives("Edit > ", "Clear edits")
def test_the_tools_work_by_keys_alone(user, coins):
    def drag_by_keys():
        for key in (Key.Key_Space, *[Key.Key_Right] * 3, *[Key.Key_Up] * 3, Key.Key_Space):
            QTest.keyClick(user.reach(IMAGE), key)
        user.settle()

    plain, session = ov.segment(coins).mask, user.window.session
    user.command("Tools > Brush")
    drag_by_keys()
    assert (user.mask & ~plain).any()
    user.command("Edit > Clear edits")
    user.command("Tools > Eraser")
    drag_by_keys()
    assert user.mask.sum() < plain.sum()
    for key in (Key.Key_Space, Key.Key_Left, Key.Key_Escape):
        user.press(IMAGE, key)
    assert len(session.history.current.strokes) == 1
    user.command("Tools > Draw region")
    drag_by_keys()
    assert session.settings.region[2] == pytest.approx(
        24 / user.window.workspace.viewport.zoom, abs=2
    )
    user.command("Tools > Pan and pick")
    assert user["Segment/Pan and pick"].isChecked()


def test_a_stroke_shows_while_it_is_made(user):
    user.click("Segment/Brush")
    view = user[IMAGE]
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=user.point_of(*GROUND).toPoint())
    user.settle()
    assert at(user.window.workspace.display.frame.codes, GROUND)
    assert not at(user.mask, GROUND)


@pytest.fixture
def stack(user, tmp_path, coins):
    planes = np.array([coins] * 3)
    tifffile.imwrite(tmp_path / "z.tif", planes, imagej=True, metadata={"axes": "ZYX"})
    user.open(tmp_path / "z.tif")
    user.press("Segment/Depth", Key.Key_End)
    user.click("Segment/Brush")
    user.stroke(GROUND, GROUND)


@pytest.mark.parametrize("is_volume", [False, True])
def test_a_stack_is_saved_with_each_planes_own_edits(user, stack, tmp_path, is_volume):
    user.window.session.change(volume=is_volume)
    user.press("Segment/Depth", Key.Key_Home)
    for what in ("mask", "numbered objects"):
        saved = tifffile.imread(user.save(what, tmp_path / f"{what}.tif"))
        assert [bool(at(plane, GROUND)) for plane in saved] == [False, False, True]


def test_closing_an_image_asks_until_its_edits_are_saved(user, stack, tmp_path):
    user.press("Segment/Depth", Key.Key_Home)
    user.save("this plane's mask", tmp_path / "first.png")
    user.command("File > Close image")
    assert "z.tif has edits that are not saved" in user.reply("Cancel")
    user.command("File > Close image")
    user.answer(tmp_path / "masks.txt")
    user.reply("Save")
    assert user.window.session.document.source.name == "z.tif"
    user.command("File > Close image")
    user.answer(tmp_path / "masks.tif")
    user.reply("Save")
    assert at(tifffile.imread(tmp_path / "masks.tif")[2], GROUND)
    assert user.window.session.document.source.name == "coins.png"


def test_quitting_asks_about_each_image_with_edits(user, stack):
    user.choose("Segment/Open images", "coins.png")
    user.stroke(GROUND, GROUND)
    for last in ("Cancel", "Discard"):
        assert user.window.isVisible()
        user.command("File > Quit")
        assert "coins.png" in user.reply("Discard")
        assert "z.tif" in user.reply(last)
    assert not user.window.isVisible()


@pytest.fixture
def patches(user, tmp_path, rng):
    """Open green and red patches of one luma on grey, and give the green ones."""
    image, green = np.full((96, 128, 3), 110.0), np.zeros((96, 128), bool)
    green[10:40, 10:40] = green[55:85, 80:110] = True
    image[green], image[10:40, 80:110] = (60, 145, 60), (190, 75, 80)
    tifffile.imwrite(tmp_path / "patches.tif", rng.normal(image, 4).astype(np.uint8))
    user.open(tmp_path / "patches.tif")
    return green


def mend(user):
    user.choose("Segment/Channel", "Channel saturation")
    user.click("Segment/Eraser")
    user.press("Segment/Brush size", Key.Key_End)
    user.stroke((95, 14), (95, 36))
    user.click("Segment/Tune the settings")


@drives("Segment/", "Tune the settings", "Keep best")
def test_tuning_can_end_early_and_be_undone(user, qtbot, patches):
    mend(user)
    tuning = user.window.workspace.tuning
    user.click("Segment/Brush")
    user.press("Segment/Brush size", Key.Key_Home)
    user.stroke((60, 90), (70, 90))  # No setting agrees with this, so the search goes on.
    before = user.window.session.settings
    user.click("Segment/Tune from the mended mask", wait=False)
    qtbot.waitUntil(lambda: tuning.steps[0] > 0, timeout=60_000)
    assert tuning.running
    user.click("Segment/Keep best")
    assert len(tuning.best.history) < 100
    assert (user.mask != patches).mean() < 0.02
    assert "The settings are applied" in user.reads()
    assert not user.window.segment.tune.convergence.image.isNull()
    user.command("Edit > Undo")
    assert user.window.session.settings == before


@drives("Tools > ", "Tune from the mended mask")
@drives("Segment/", "Tune from the mended mask", "Cancel tuning")
def test_a_mended_mask_tunes_the_settings_unless_that_is_cancelled(user, patches):
    session = user.window.session
    user.command("Tools > Tune from the mended mask")
    assert "has no edits" in user.reads()
    user.click("Segment/Tune the settings")
    mend(user)
    mended, settings = user.mask, session.settings
    assert (mended != patches).mean() < 0.03
    user.click("Segment/Tune from the mended mask", wait=False)
    user.click("Segment/Cancel tuning")
    assert session.settings == settings
    user.click("Segment/Tune from the mended mask")
    user.command("Edit > Clear edits")
    assert (user.mask != mended).mean() < 0.02


def test_what_is_set_while_tune_runs_stays_set(user, patches):
    mend(user)
    user.click("Segment/Tune from the mended mask", wait=False)
    user.click("Segment/Split")
    assert user.window.session.settings.split
    assert (user.mask != patches).mean() < 0.02


def test_edits_count_as_saved_only_as_they_were_saved_last(user, tmp_path):
    user.click("Segment/Brush")
    user.stroke(GROUND, GROUND)
    user.save("mask", tmp_path / "with.png")
    user.click("Segment/Undo")
    user.save("mask", tmp_path / "without.png")
    user.click("Segment/Redo")
    user.command("File > Close image")
    assert "not saved" in user.reply("Cancel")

"""The mask follows the strokes of Object and Background, on all open images."""

import shlex

import cv2
import numpy as np
import pytest
import tifffile
from claims import drives
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import otsuvulture as ov
from otsuvulture.cli.main import main
from otsuvulture.io import read_mask
from otsuvulture.postprocess.edits import stroke_marks

PLACES = [(x, y) for y in (8, 56) for x in (8, 50, 92)]
STRIPED, PLAIN, BRIGHT = (0, 4), (1, 5), (2, 3)


def squares(seed):
    """Striped squares, plain ones of the same mean, and bright ones: no threshold parts them."""
    image = np.full((96, 128), 60.0)
    for number, (x, y) in enumerate(PLACES):
        stripes = 45 * (-1) ** (np.arange(30) // 2) * (number in STRIPED)
        image[y : y + 30, x : x + 30] = stripes + (200 if number in BRIGHT else 130)
    return np.random.default_rng(seed).normal(image, 3).astype(np.uint8)


def shares(mask):
    return np.array([mask[y : y + 30, x : x + 30].mean() for x, y in PLACES])


def found(mask):
    return tuple(np.flatnonzero(shares(mask) > 0.6)) if shares(~mask).max() > 0.8 else "all"


def show(user, what, *numbers):
    user.click(f"Segment/Show the {what}")
    for x, y in (PLACES[number] for number in numbers):
        user.stroke((x + 7, y + 9), (x + 22, y + 20))


def teach(user):
    show(user, "object", STRIPED[0])
    show(user, "background", PLAIN[0], BRIGHT[0])
    user.stroke((10, 47), (110, 47))


@pytest.fixture
def folder(user, tmp_path):
    (tmp_path / "in").mkdir()
    for seed in range(3):
        tifffile.imwrite(tmp_path / "in" / f"{seed}.tif", squares(seed))
    user.command("File > Close image")
    user.choose("Segment/Preset", "auto")
    user.open(tmp_path / "in" / "0.tif")
    return tmp_path / "in"


def marks_of(user):
    documents = user.window.session.documents
    return [stroke_marks(each.history.current.scribbles, [0], (96, 128)) for each in documents]


@drives("Segment/", "Show the object", "Show the background")
def test_the_mask_follows_each_stroke_and_each_undo(user, folder):
    masks = [user.mask]
    show(user, "object", STRIPED[0])
    assert "Now paint on the background" in user.reads()
    masks.append(user.mask)
    show(user, "background", PLAIN[0])
    masks.append(user.mask)
    user.stroke((10, 47), (110, 47))
    masks.append(user.mask)
    show(user, "background", BRIGHT[0])
    assert found(masks[0]) != found(user.mask) == STRIPED
    assert "Learnt a classifier from 4 strokes" in user.reads()
    assert "Dice" not in user.reads()
    last = user.mask
    for mask in reversed(masks):
        user.click("Segment/Undo")
        assert np.array_equal(user.mask, mask)
    assert user["Segment/Preset"].currentText() == "auto"
    for _ in masks:
        user.click("Segment/Redo")
    assert np.array_equal(user.mask, last)


def test_strokes_on_two_images_add_up_to_what_tune_gives(user, folder):
    show(user, "object", *STRIPED)
    user.open(folder / "1.tif")
    show(user, "background", PLAIN[0], BRIGHT[0])
    user.stroke((10, 47), (110, 47))
    tuned = ov.tune([squares(0), squares(1)], strokes=marks_of(user))
    assert "from 5 strokes on 2 images" in user.reads()
    assert f"left out of the fitting: {tuned.left_out_score:.2f}" in user.reads()
    assert np.array_equal(user.mask, ov.segment(squares(1), **tuned.settings).mask)
    user.command("File > Previous image")
    assert np.array_equal(user.mask, ov.segment(squares(0), **tuned.settings).mask)
    user.open(folder / "2.tif")
    assert found(user.mask) == STRIPED


@drives("Segment/", "Classifier")
def test_batch_settings_and_command_carry_what_was_learnt(user, folder, tmp_path):
    teach(user)
    expected = user.mask
    saved = user.save("settings", tmp_path / "learnt.toml")
    assert np.array_equal(ov.segment(squares(0), classifier=saved).mask, expected)
    user.answer(tmp_path / "for the command.toml")
    user.command("Edit > Copy as command")
    assert main(shlex.split(QApplication.clipboard().text().replace("\\", "/"))[1:]) == 0
    assert np.array_equal(read_mask(folder / "masks" / "0_mask.png"), expected)
    user.command("Edit > Reset settings")
    user.click("Segment/Input")
    user.type("Segment/Classifier", str(saved))
    assert np.array_equal(user.mask, expected)
    user.command("Edit > Undo")
    user.command("Edit > Undo")
    user.choose("Views", "Batch")
    assert "a learnt classifier" in user.reads()
    user.type("Batch/Masks", str(tmp_path / "out"))
    user.click("Batch/Start")
    assert np.array_equal(read_mask(tmp_path / "out" / "0_mask.png"), expected)
    assert found(read_mask(tmp_path / "out" / "2_mask.png")) == STRIPED


def test_a_save_waits_for_the_latest_stroke(user, folder, tmp_path, monkeypatch):
    show(user, "object", STRIPED[0])
    user.click("Segment/Show the background")
    monkeypatch.setattr(user.window.context, "ask_to_save", lambda *_: tmp_path / "mask.png")
    before, view = user.mask, user["Segment/Image and result"]
    QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=user.point_of(65, 23).toPoint())
    user.click("Segment/Save mask")
    assert not np.array_equal(user.mask, before)
    assert np.array_equal(read_mask(tmp_path / "mask.png"), user.mask)


def test_edits_and_own_settings_stay_while_a_preset_ends_the_following(user, folder):
    user.click("Segment/Split")
    user.click("Segment/Brush")
    user.stroke((45, 92), (45, 92))
    teach(user)
    assert user.window.session.settings.split
    assert user.mask[92, 45]
    assert found(user.mask) == STRIPED
    user.choose("Segment/Preset", "plain")
    assert user.window.session.settings.classifier is None
    user.open(folder / "1.tif")
    show(user, "object", STRIPED[1])
    user.command("File > Previous image")
    assert user.window.session.settings.classifier is None


@drives("Segment/", "Clear strokes")
@drives("Edit > ", "Clear strokes")
def test_strokes_are_cleared_on_all_images(user, folder):
    first = user.mask
    teach(user)
    user.open(folder / "1.tif")
    show(user, "object", STRIPED[1])
    user.click("Segment/Clear strokes")
    assert user["Segment/Preset"].currentText() == "auto"
    user.command("File > Previous image")
    assert np.array_equal(user.mask, first)
    user.click("Segment/Undo")
    assert found(user.mask) == STRIPED
    user.command("Edit > Clear strokes")
    assert np.array_equal(user.mask, first)


def test_closing_asks_and_the_other_images_keep_the_last_lesson(user, folder):
    teach(user)
    user.open(folder / "1.tif")
    user.command("File > Previous image")
    user.command("File > Close image")
    assert "0.tif" in user.reply("Discard")
    assert found(user.mask) == STRIPED


def test_it_shows_where_it_is_unsure(user, folder):
    teach(user)
    user.choose("Segment/View", "Where it is unsure")
    frame, levels = (
        user.window.workspace.display.frame,
        user.window.session.segmentation.preprocessed.levels,
    )
    is_unsure = frame.codes == [each.meaning for each in frame.swatches].index("unsure")
    assert 0 < is_unsure.mean() < 0.2
    assert is_unsure[(levels > 100) & (levels < 155)].all()
    assert not is_unsure[(levels < 10) | (levels > 245)].any()


@drives("Tools > ", "Show the object", "Show the background")
def test_strokes_choose_the_channel_and_the_plane_that_they_are_on(user, tmp_path, rng):
    stack = rng.integers(50, 70, (3, 2, 96, 128), np.uint8)
    stack[:, 0] = [squares(seed) for seed in range(3)]
    tifffile.imwrite(tmp_path / "z.tif", stack, imagej=True, metadata={"axes": "ZCYX"})
    user.open(tmp_path / "z.tif")
    user.command("Tools > Show the object")
    user.command("Tools > Show the background")
    teach(user)
    assert found(user.mask) == STRIPED
    assert len(user.window.session.document.contents.planes) == 3
    for _ in range(2):
        user.click("Segment/Whole volume")
        is_volume = user.window.session.settings.volume
        assert user.window.session.settings.classifier.is_volume == is_volume
        assert found(user.mask[1] if is_volume else user.mask) == STRIPED


def test_a_doubt_invites_a_stroke(user, tmp_path, rng):
    clouds = cv2.GaussianBlur(rng.normal(0, 1, (96, 128)), (0, 0), 4)
    tifffile.imwrite(tmp_path / "clouds.tif", (128 + 300 * clouds).astype(np.uint8))
    user.choose("Segment/Preset", "auto")
    user.open(tmp_path / "clouds.tif")
    assert "paint a stroke with Object" in user.reads()


def test_an_image_that_the_lesson_cannot_take_starts_on_auto(user, folder):
    tinted = (squares(0)[..., None] * [1, 0.8, 0.5]).astype(np.uint8)
    tifffile.imwrite(folder / "tinted.tif", tinted)
    user.open(folder / "tinted.tif")
    teach(user)
    user.command("File > Previous image")
    assert "needs colour" in user.reads()
    assert np.array_equal(user.mask, ov.segment(squares(0), preset="auto").mask)
    teach(user)
    show(user, "object", STRIPED[1])
    assert user.window.session.settings.classifier.channels == ("grey",)
    assert found(user.mask) == STRIPED


def test_a_stroke_outside_the_region_is_refused_and_can_be_undone(user, folder):
    user.click("Segment/Draw region")
    user.stroke((2, 50), (125, 94))
    before = user.mask
    show(user, "object", STRIPED[0])
    assert "No stroke lies in the region" in user.reads()
    user.click("Segment/Undo")
    assert np.array_equal(user.mask, before)
    show(user, "object", STRIPED[1])
    show(user, "background", PLAIN[1], BRIGHT[1])
    user.stroke((10, 91), (110, 91))
    assert found(user.mask) == STRIPED[1:]

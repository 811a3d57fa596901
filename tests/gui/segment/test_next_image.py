"""What belongs to one image reaches neither the next nor a batch."""

import csv

import numpy as np
import pytest
import tifffile
from claims import drives
from drawing import balls
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import otsuvulture as ov

Key = Qt.Key
SHARE = "Batch/Use this image's pixel size for every image"
MICRONS = {"imagej": True, "resolution": (2, 2), "metadata": {"unit": "um"}}


@pytest.fixture
def square(tmp_path):
    """A file with no pixel size, and one object of 400 pixels."""
    pixels = np.zeros((60, 60), np.uint8)
    pixels[10:30, 10:30] = 200
    (tmp_path / "in").mkdir()
    Image.fromarray(pixels).save(tmp_path / "in" / "square.png")
    return tmp_path / "in" / "square.png"


@pytest.fixture
def volume(user, tmp_path):
    voxels = balls(1)[0]
    for name in ("z.tif", "z2.tif"):
        tifffile.imwrite(tmp_path / name, voxels, imagej=True, metadata={"axes": "ZYX"})
    user.open(tmp_path / "z.tif")


def areas(user):
    return user.window.session.segmentation.whole.objects["area"].tolist()


def type_pixel_size(user, text):
    user.click("Segment/Input")
    user.type("Segment/Pixel size", text)


@pytest.mark.parametrize(("typed", "shown"), [("0,3 nm", "0.3nm"), ("1,5 um", "1.5µm")])
def test_a_pixel_size_may_have_a_decimal_comma(user, typed, shown):
    type_pixel_size(user, typed)
    assert user["Segment/Pixel size"].text() == shown


def test_a_typed_pixel_size_stays_with_its_image(user, square):
    type_pixel_size(user, "2um")
    user.command("View > Table of objects")
    user.type("Segment/Minimum size", "2,5")
    assert user["Segment/Minimum size"].text() == "2.5µm²"
    user.open(square)
    assert user.window.session.settings.explicit() == {}
    assert areas(user) == [pytest.approx(400, abs=4)]
    assert "last image's pixel size, minimum size" in user.window.statusBar().currentMessage()
    user.command("File > Previous image")
    assert user["Segment/Pixel size"].text() == "2µm"


def test_a_loaded_pixel_size_passes_to_files_without_their_own(user, square, tmp_path):
    (tmp_path / "lab.toml").write_text('spacing = "2um"\nwindow = 1\nmin_size = "20um2"')
    user.answer(tmp_path / "lab.toml")
    user.command("File > Load settings")
    user.open(square)
    assert (areas(user), user[SHARE].isChecked()) == ([1600], True)
    tifffile.imwrite(tmp_path / "own.tif", np.array(Image.open(square)), **MICRONS)
    user.open(tmp_path / "own.tif")
    assert (areas(user), user["Segment/Minimum size"].text()) == ([100], "20µm²")


@drives("", SHARE)
def test_a_typed_pixel_size_passes_to_a_batch_only_by_request(user, square, tmp_path):
    def unit_after_a_batch(name):
        user.type("Batch/Masks", str(tmp_path / name))
        user.click("Batch/Start")
        with (tmp_path / name / "objects.csv").open(encoding="utf-8-sig") as text:
            return next(csv.DictReader(text))["unit"]

    type_pixel_size(user, "2um")
    user.command("View > Batch")
    user.type("Batch/Images", str(square.parent))
    user.click("Batch/Object tables")
    assert "without the pixel size" in user.reads()
    assert unit_after_a_batch("first") == "pixel"
    user.click(SHARE)
    assert unit_after_a_batch("second") == "µm"


@pytest.mark.parametrize("name", ["pages.pdf", "pages.tif"])
def test_whole_volume_passes_to_a_z_stack_but_not_to_pages(user, volume, tmp_path, coins, name):
    first, second = (Image.fromarray(each) for each in (coins[:90], coins[90:250]))
    first.save(tmp_path / name, save_all=True, append_images=[second])
    user.click("Segment/Whole volume")
    user.command("View > Table of objects")
    user.type("Segment/Minimum size", "30px")
    user.open(tmp_path / "z2.tif")
    assert (user.mask.ndim, user["Segment/Minimum size"].text()) == (3, "30 px")
    user.open(tmp_path / name)
    assert (user.mask.ndim, user.window.session.settings.explicit()) == (2, {})


def test_settings_that_fail_on_an_image_leave_auto_a_free_hand(user, tmp_path):
    user.command("File > Open sample > ihc")
    user.choose("Segment/Preset", "vegetation")
    tifffile.imwrite(tmp_path / "grey.tif", ov.read_image(ov.sample_path("coins"))[:99])
    user.open(tmp_path / "grey.tif")
    assert user.window.session.settings.explicit() == {"preset": "auto"}


def test_the_arrow_keys_step_through_planes(user, tmp_path, rng):
    def place_after(*keys, held=Qt.KeyboardModifier.NoModifier):
        for key in keys:
            QTest.keyClick(user.window.focusWidget(), key, held)
        user.settle()
        return user.window.session.picture.plane.label

    planes = rng.integers(0, 255, (2, 3, 30, 30), np.uint8)
    tifffile.imwrite(tmp_path / "tz.tif", planes, imagej=True, metadata={"axes": "TZYX"})
    user.open(tmp_path / "tz.tif")
    assert place_after(Key.Key_Down, *[Key.Key_Left] * 3) == "T=1 Z=1"
    assert place_after(Key.Key_Right) == "T=1 Z=2"
    user.click("Segment/Whole volume")
    assert place_after(Key.Key_Up, *[Key.Key_Right] * 2) == "T=2 Z=3"
    assert place_after(Key.Key_Left, held=Qt.KeyboardModifier.AltModifier) == "T=2 Z=3"
    user.window.activateWindow()
    user.choose("Segment/Open images", "tz.tif")
    assert (place_after(Key.Key_Left), place_after(Key.Key_Right)) == ("T=2 Z=2", "T=2 Z=3")
    user.click("Segment/Brush")
    assert place_after(Key.Key_Space, Key.Key_Left, Key.Key_Space) == "T=2 Z=3"
    assert len(user.window.session.history.current.strokes) == 1


def test_saving_over_a_file_of_the_users_keeps_it(user, tmp_path, use):
    (path := tmp_path / "truth.png").write_text("mine")
    use("mask", path)
    assert "truth-old.png" in user.window.statusBar().currentMessage()
    user.choose("Segment/Foreground", "dark")
    use("mask", path)
    assert [each.read_text() for each in tmp_path.glob("*-old*")] == ["mine"]
    assert np.array_equal(ov.read_image(path) > 0, user.mask)


def test_a_mask_that_was_mended_in_the_window_outlives_the_batch(user, square, use, column_of):
    mask = square.parent / "masks" / "square_mask.png"
    user.open(square)
    user.command("View > Batch")
    user.click("Batch/Start")
    user.choose("Batch/Results", "square.png")
    user.click("Segment/Brush")
    user.stroke((45, 45), (50, 50))
    use("mask", mask)
    mended = mask.read_bytes()
    user.command("View > Batch")
    user.click("Batch/Start")
    assert mask.read_bytes() == mended
    assert "Kept the hand-edited mask of 1 input" in user.reads()
    assert "edited by hand" in column_of(user["Batch/Results"], 7)[0]
    user.click("Batch/Redo finished files")
    user.click("Batch/Start")
    assert [each.read_bytes() for each in mask.parent.glob("*-old*")] == [mended]
    assert mask.read_bytes() != mended

"""Contrast, colour, the scale bar, the axes of a stack, and the table of objects."""

import csv

import numpy as np
import pytest
import tifffile
from claims import drives
from drawing import balls
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import otsuvulture as ov
from otsuvulture.gui.segment.scale_bar import scale_bar
from otsuvulture.io import PixelSize

Key, TABLE, IMAGE = Qt.Key, "Segment/Table of objects", "Segment/Image and result"


def shown(user):
    return user.window.workspace.display.frame.picture


@drives("Segment/", "Brightness", "Contrast", "Automatic contrast")
@drives("View > ", "Brightness and contrast")
def test_contrast_works_on_all_16_bits_and_leaves_the_mask(user, tmp_path):
    ramp = np.tile(np.arange(1000, 1256, dtype=np.uint16), (200, 1))
    ramp[0, 0] = 60_000
    tifffile.imwrite(tmp_path / "ramp.tif", ramp)
    user.open(tmp_path / "ramp.tif")
    mask = user.mask
    assert shown(user)[1].tolist() == list(range(256))
    user.command("View > Brightness and contrast")
    user.press("Segment/Brightness", Key.Key_End)
    assert shown(user)[1, [0, 64, 128]].tolist() == pytest.approx([128, 192, 255], abs=1)
    user.press("Segment/Contrast", Key.Key_End)
    assert shown(user)[1, [0, 4, 8]].tolist() == pytest.approx([128, 192, 255], abs=1)
    user.click("Segment/Automatic contrast")
    assert (shown(user)[1].max(), shown(user)[0, 0], user["Segment/Contrast"].value()) == (
        1,
        255,
        0,
    )
    assert user.mask is mask


def test_colour_is_shown_as_it_is_whatever_is_thresholded(user):
    user.command("File > Open sample > ihc")
    user.choose("Segment/View", "Overlay")
    user.choose("Segment/Channel", "Channel dab")
    assert np.array_equal(shown(user), ov.read_image(ov.sample_path("ihc"), as_gray=False))


@pytest.mark.parametrize(
    ("zoom", "size", "expected"),
    [
        (1, None, (100, "100 px")),
        (2, PixelSize(0.65, 9, "µm"), (20 / 0.65 * 2, "20 µm")),
        (0.25, PixelSize(0.001, 0.001, "inch"), (125, "0.5 inch")),
    ],
)
def test_the_scale_bar_has_a_round_length(zoom, size, expected):
    assert scale_bar(zoom, size) == (pytest.approx(expected[0]), expected[1])


@drives("Segment/", "Time", "Channel on view", "Page", "Series")
def test_each_axis_has_its_own_slider(user, tmp_path, rng):
    def on_view():
        return user.window.session.picture.image.pixels

    planes = rng.integers(0, 50, (2, 3, 2, 20, 24), np.uint8)
    planes[0, 1, 0, :10] += 200
    tifffile.imwrite(tmp_path / "tzc.tif", planes, imagej=True, metadata={"axes": "TZCYX"})
    user.open(tmp_path / "tzc.tif")
    assert np.array_equal(on_view(), planes[0, 1, 0])
    for name, place in (("Time", (1, 1, 0)), ("Channel on view", (1, 1, 1)), ("Depth", (1, 2, 1))):
        user.press(f"Segment/{name}", Key.Key_Right)
        assert np.array_equal(on_view(), planes[place])
    with tifffile.TiffWriter(tmp_path / "two.tif") as writer:
        writer.write(planes[1, :, 0], photometric="minisblack")
        writer.write(planes[1, :2, 1, :9], photometric="minisblack")
    user.open(tmp_path / "two.tif")
    user.press("Segment/Page", Key.Key_Right)
    user.press("Segment/Series", Key.Key_Right)
    assert np.array_equal(on_view(), planes[1, 1, 1, :9])
    assert user["Segment/Page"].maximum() == 2


@pytest.fixture
def squares(user, tmp_path):
    """Open squares of 100, 900 and 400 pixels, each pixel being half a micron wide."""
    image = np.zeros((200, 300), np.uint8)
    image[20:30, 20:30] = image[60:90, 200:230] = image[150:170, 100:120] = 200
    scale = {"resolution": (2, 2), "metadata": {"unit": "um"}}
    tifffile.imwrite(tmp_path / "squares.tif", image, imagej=True, **scale)
    user.window.session.change(window=1)
    user.open(tmp_path / "squares.tif")


@drives("", TABLE, "Segment/Pan and pick", "Segment/Save object table")
def test_an_object_finds_its_row_and_a_row_its_object(user, squares, column_of, tmp_path):
    table, workspace = user[TABLE], user.window.workspace
    user.click("Segment/Pan and pick")
    user.stroke((110, 160), (110, 160))
    assert table.isVisible()
    assert (table.currentIndex().row(), column_of(table, 1)) == (2, ["25", "225", "100"])
    assert table.model().headerData(1, Qt.Orientation.Horizontal) == "area (µm²)"
    header = table.horizontalHeader()
    place = QPoint(header.sectionViewportPosition(1) + 12, 8)
    QTest.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert (table.currentIndex().row(), column_of(table, 0)) == (1, ["1", "3", "2"])
    user.press(TABLE, Key.Key_Space)
    assert column_of(table, 0) == ["2", "3", "1"]

    workspace.viewport.zoom_by(8, workspace.viewport.to_pane(0, 0))
    user.choose(TABLE, "2")
    assert workspace.viewport.centre == (215, 75)
    assert np.count_nonzero(workspace.display.frame.marks) == 900
    user.answer(tmp_path / "table.csv")
    user.click("Segment/Save object table")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig") as saved:
        assert [float(row["area"]) for row in csv.DictReader(saved)] == [25, 225, 100]


@drives("View > ", "Table of objects")
def test_the_table_and_the_sizes_follow_the_limits(user, squares, column_of):
    user.command("View > Table of objects")
    sizes = user.window.segment.objects.sizes
    before = sizes.grab().toImage()
    user.type("Segment/Minimum size", "50um2")
    assert column_of(user[TABLE], 1) == ["225", "100"]
    assert sizes.grab().toImage() != before
    assert "2 objects" in user.reads()


def test_a_row_finds_its_object_in_depth(user, tmp_path):
    voxels, truth = balls(1)
    tifffile.imwrite(tmp_path / "z.tif", voxels, imagej=True, metadata={"axes": "ZYX"})
    user.window.session.change(preset="fluorescence", volume=True)
    user.open(tmp_path / "z.tif")
    assert truth[user["Segment/Depth"].value() - 1].any()
    user.command("View > Table of objects")
    user.press("Segment/Depth", Key.Key_Home)
    user.choose(TABLE, "4")
    depths = np.nonzero(user.window.session.segmentation.whole.instances == 4)[0]
    assert user["Segment/Depth"].value() - 1 == pytest.approx(depths.mean(), abs=1)
    assert user.window.workspace.display.frame.marks.any()


@pytest.mark.parametrize(
    ("typed", "shown", "count"), [("150", "150µm²", 1), ("150px", "150 px", 2), ("0", "0", 3)]
)
def test_a_bare_size_is_in_the_tables_unit(user, squares, typed, shown, count):
    user.command("View > Table of objects")
    user.type("Segment/Minimum size", typed)
    assert user["Segment/Minimum size"].text() == shown
    assert user.window.session.segmentation.count == count


def test_a_selection_does_not_pass_to_a_plane_of_another_size(user, tmp_path, coins):
    with tifffile.TiffWriter(tmp_path / "two.tif") as writer:
        writer.write(coins[:100])
        writer.write(coins[:150])
    user.open(tmp_path / "two.tif")
    user.stroke((335, 45), (335, 45))
    session, objects, seen = user.window.session, user.window.workspace.objects, []
    assert objects.selected
    session.picture_changed.connect(lambda: seen.append(objects.on_view))
    user.press("Segment/Series", Key.Key_Right)
    assert (seen, objects.selected) == ([None], 0)


def test_a_chosen_channel_is_kept_by_its_name_which_outlasts_another_order(user, rng, tmp_path):
    metadata = {"axes": "CYX", "Channel": {"Name": ["GFP", "DAPI"]}}
    tifffile.imwrite("a.ome.tif", rng.integers(0, 99, (2, 40, 40), np.uint8), metadata=metadata)
    user.answer(tmp_path / "a.ome.tif")
    user.command("File > Open")
    user.choose("Segment/Channel", "Channel DAPI")
    assert user.window.workspace.session.settings.channel == "DAPI"
    assert user["Segment/Channel"].currentText() == "Channel DAPI"

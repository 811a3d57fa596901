"""Every control and command, worked by mouse and keys, with its effect.

A control that no test claims fails the first test, and a test fails if it does not work all
that it claims.
"""

import csv
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from claims import CLAIMED, drives
from drawing import balls
from PIL import Image
from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import otsuvulture as ov
from otsuvulture.gui.segment.model.frames import Mode
from otsuvulture.io import read_mask, write_mask
from otsuvulture.optimize import METHODS
from otsuvulture.plots.colours import DARK, LIGHT
from otsuvulture.samples import sample_names
from otsuvulture.settings import Settings
from otsuvulture.teaching.lessons import LESSONS

Key = Qt.Key
# A part of the window that lies within the figure, under Compare and in each lesson.
FIGURE = QRect(500, 110, 750, 220)


def result(user):
    return user.window.session.fresh_segmentation.result


@pytest.fixture
def stack(user, tmp_path, coins):
    """Open two channels of two planes, the second plane being dimmer."""
    planes = np.array([[coins, 255 - coins], [coins // 2, coins // 3]])[..., :120, :160]
    tifffile.imwrite(tmp_path / "stack.tif", planes, imagej=True, metadata={"axes": "ZCYX"})
    user.answer(tmp_path / "stack.tif")
    user.command("File > Open")
    return planes


@pytest.fixture
def folders(user, tmp_path, coins):
    """Go to Batch, and name a folder of two images and a folder for their masks."""
    (tmp_path / "in").mkdir()
    for name, image in (("a", coins[:100, :150]), ("b", coins[100:200, :150])):
        tifffile.imwrite(tmp_path / "in" / f"{name}.tif", image)
    user.choose("Views", "Batch")
    user.type("Batch/Images", str(tmp_path / "in"))
    user.type("Batch/Masks", str(tmp_path / "out"))
    return tmp_path / "in", tmp_path / "out"


def test_every_control_has_an_address_of_its_own_and_a_test(user):
    for path in Path(__file__).parent.rglob("test_*.py"):  # Also when this file is run alone.
        runpy.run_path(str(path))
    addresses = [address for address, _ in user.controls()]
    assert sorted(addresses) == sorted(CLAIMED)


# By fold: a control's name, what is entered (None for a click), and the keyword that this means.
SETTINGS = {
    "": [
        ("Preset", "document", {"preset": "document"}),
        ("Foreground", "dark", {"foreground": "dark"}),
        ("Split", None, {"split": True}),
        ("Classes", "3", {"classes": 3}),
        ("Method group", "Rivals", {"method": "gjo"}),
        ("Method", "PSO", {"method": "pso"}),
    ],
    "Preparation": [
        ("Object size", "40", {"object_size": 40}),
        ("Any colour", None, {"any_colour": True}),
        ("Denoise", "2", {"denoise": 2}),
        ("Flatten background", "subtract", {"flatten": "subtract"}),
        ("Tone", "clip", {"tone": "clip"}),
        ("Drop faint marks", None, {"drop_faint": True}),
    ],
    "Thresholds and classes": [
        ("Window", "7", {"window": 7}),
        ("Keep classes", "0", {"keep": 0}),
        ("Threshold factor", "1.3", {"threshold_factor": 1.3}),
    ],
    "Search": [
        ("Iterations", "4", {"iterations": 4}),
        ("Population", "9", {"population": 9}),
        ("Evaluation budget", "30", {"evaluations": 30}),
        ("Stagnation", "2", {"stagnation": 2}),
        ("Seed", "5", {"seed": 5}),
        ("Check exactly", None, {"check": True}),
    ],
    "Objects and clean-up": [
        ("Fill holes", None, {"fill_holes": True}),
        ("Clear border", None, {"clear_border": True}),
    ],
    "Objects": [
        ("Split touching objects", None, {"split": True}),
        ("Minimum size", "50", {"min_size": 50}),
        ("Maximum size", "1500", {"max_size": 1500}),
    ],
    "Input": [
        ("Volume", None, {"volume": True}),
        ("Pixel size", "0.5um", {"spacing": "0.5um"}),
        ("Pool planes", None, {"pool": True}),
        ("Region", "10,20,200,100", {"region": (10, 20, 200, 100)}),
        ("Ignore values", "50,60", {"ignore": (50, 60)}),
        ("Pixel limit", "200000", {"max_pixels": 200_000}),
    ],
}
OF_FILES = {"pool", "max_pixels"}
CLAIMED.update(f"Segment/{fold}" for fold in SETTINGS if fold)
CLAIMED.update(f"Segment/{name}" for rows in SETTINGS.values() for name, _, _ in rows)


@pytest.mark.parametrize("fold", SETTINGS)
def test_each_setting_gives_the_result_of_its_keyword(user, coins, fold):
    if fold:
        assert not user[f"Segment/{SETTINGS[fold][0][0]}"].isVisible()
        user.click(f"Segment/{fold}")
    keywords = {}
    for name, text, keyword in SETTINGS[fold]:
        address = f"Segment/{name}"
        if text is None:
            user.click(address)
        else:
            (user.choose if user[address].inherits("QComboBox") else user.type)(address, text)
        assert result(user).settings == Settings.create(**keywords | keyword), name
        expected = ov.segment(coins, **keywords | ({} if keyword.keys() & OF_FILES else keyword))
        assert np.array_equal(result(user).mask, expected.mask), name
        if text is None:
            user.click(address)
            assert not getattr(result(user).settings, *keyword), name
        else:
            keywords |= keyword


@drives("Segment/", *(each.name for each in METHODS["beta-pavoa"].parameters))
def test_each_parameter_of_the_method_is_set(user):
    user.click("Segment/Search")
    user.type("Segment/Iterations", "3")
    for each in METHODS["beta-pavoa"].parameters:
        value = each.default / 2 + each.low / 2
        user.type(f"Segment/{each.name}", str(value))
        assert dict(result(user).settings.parameters)[each.name] == value


@drives("Segment/", "Region mask", "Choose a region mask")
def test_a_region_mask_is_typed_or_chosen(user, coins, tmp_path):
    left = np.indices(coins.shape)[1] < 150
    write_mask(tmp_path / "left.png", left)
    write_mask(tmp_path / "right.png", ~left)
    user.click("Segment/Input")
    user.type("Segment/Region mask", str(tmp_path / "left.png"))
    assert set(left[result(user).mask]) == {True}
    user.answer(tmp_path / "right.png")
    user.click("Segment/Choose a region mask")
    assert set(left[result(user).mask]) == {False}


@drives("Segment/", "Channel", "Depth")
def test_a_stack_is_moved_through_pooled_and_saved(user, stack, tmp_path):
    user.choose("Segment/Channel", user["Segment/Channel"].itemText(1))
    assert np.array_equal(user.window.session.picture.image.pixels, stack[0, 0])
    user.press("Segment/Depth", Key.Key_Right)
    assert np.array_equal(user.window.session.segmentation.picture.image.pixels, stack[1, 0])
    alone = result(user).thresholds
    user.click("Segment/Input")
    user.click("Segment/Pool planes")
    pooled = result(user).thresholds
    user.press("Segment/Depth", Key.Key_Left)
    assert result(user).thresholds == pooled != alone


@drives("Segment/", "Whole volume")
def test_a_volume_is_moved_through_and_its_objects_are_saved_once(user, tmp_path):
    voxels, truth = balls(0)
    tifffile.imwrite(tmp_path / "z.tif", voxels, imagej=True, metadata={"axes": "ZYX"})
    user.answer(tmp_path / "z.tif")
    user.command("File > Open")
    user.choose("Segment/Preset", "fluorescence")
    user.click("Segment/Whole volume")
    user.press("Segment/Depth", Key.Key_Home)
    expected = ov.segment(voxels, preset="fluorescence", volume=True).mask
    for depth in range(1, 12):
        user.press("Segment/Depth", Key.Key_Right)
        assert np.array_equal(result(user).mask, expected[depth])
    assert f"{truth.max()} objects, {100 * expected.mean():.2g}% of the volume" in user.reads()
    user.answer(tmp_path / "objects.csv")
    user.command("File > Save object table")
    assert len((tmp_path / "objects.csv").read_text("utf-8").splitlines()) == 1 + truth.max()


def test_a_colour_image_offers_the_named_channels(user, tmp_path):
    user.command("File > Open sample > ihc")
    colour = ov.read_image(ov.sample_path("ihc"), as_gray=False)
    user.choose("Segment/Channel", "Channel dab")
    assert np.array_equal(result(user).mask, ov.segment(colour, channel="dab").mask)
    user.choose("Segment/Preset", "histology")
    assert np.array_equal(result(user).mask, ov.segment(colour, preset="histology").mask)
    assert user["Segment/Channel"].currentText() == "Channel haematoxylin"
    (tmp_path / "tuned.toml").write_text('channel = "green-0.5red"\nthreshold_factor = 1.2')
    user.answer(tmp_path / "tuned.toml")
    user.command("File > Load settings")
    assert user["Segment/Channel"].currentText() == "Channel green-0.5red"
    expected = ov.segment(colour, channel="green-0.5red", threshold_factor=1.2)
    assert np.array_equal(result(user).mask, expected.mask)
    tifffile.imwrite(tmp_path / "next.tif", colour[:90])
    user.answer(tmp_path / "next.tif")
    user.command("File > Open")
    assert (result(user).settings.channel, len(result(user).mask)) == ("green-0.5red", 90)


def test_auto_shows_its_choice_keeps_what_is_set_and_hands_over_to_typed_thresholds(user):
    user.command("File > Open sample > text")
    text = ov.read_image(ov.sample_path("text"))
    user.choose("Segment/Preset", "auto")
    chosen = ov.segment(text, preset="auto")
    assert np.array_equal(result(user).mask, chosen.mask)
    assert user["Segment/Foreground"].currentText() == "dark"
    assert f"auto chose {chosen.reading}" in user.reads()
    user.press("Segment/Pixel threshold", Key.Key_Up)
    assert (
        result(user).settings.preset
        == user["Segment/Preset"].currentText()
        == chosen.choice["preset"]
    )
    assert result(user).thresholds[0][0] > chosen.thresholds[0][0]
    user.command("Edit > Undo")
    user.choose("Segment/Foreground", "bright")
    expected = ov.segment(text, preset="auto", foreground="bright")
    assert np.array_equal(result(user).mask, expected.mask)


def test_a_dark_presets_thresholds_step_and_are_typed_in_the_images_direction(user, coins):
    user.choose("Segment/Preset", "stained")
    (s, t), upper = result(user).thresholds
    user.press("Segment/Pixel threshold", Key.Key_Up)
    (raised, same), other = result(user).thresholds
    assert (raised > s, same, other) == (True, t, upper)
    user.type("Segment/Pixel threshold", "250")
    assert result(user).thresholds == ((250, t), (250, upper[1]))


@drives("Segment/", "View", "Opacity", "Prepared", "Fit", "Draw region", "Image and result")
@drives("", "Segment/Brightness and contrast", "Edit > Clear region")
def test_the_viewer(user):
    display, viewport = user.window.workspace.display, user.window.workspace.display.viewport
    user.choose("Segment/View", "Overlay")
    user.click("Segment/Brightness and contrast")
    before = user["Segment/Image and result"].grab().toImage()
    user.press("Segment/Opacity", Key.Key_End)
    assert (display.mode, display.opacity) == (Mode.OVERLAY, 1)
    assert user["Segment/Image and result"].grab().toImage() != before
    user.click("Segment/Prepared")
    assert display.prepared
    whole = viewport.zoom
    user.command("View > Zoom in")
    user.click("Segment/Fit")
    assert viewport.zoom == whole
    user.click("Segment/Draw region")
    corners = (QPointF(*viewport.to_pane(*place)) for place in ((20, 30), (220, 130)))
    user.drag("Segment/Image and result", *corners)
    assert result(user).settings.region == pytest.approx((20, 30, 200, 100), abs=2)
    user.command("Edit > Clear region")
    assert result(user).settings.region is None


PLOTS = {"2D histogram": "2D histogram (log)", "Criterion surface": "Two-class criterion"}


@drives("Segment/", "Threshold plots", *PLOTS, "Reset threshold")
def test_a_ring_is_dragged_on_either_plot(user):
    for plot, tab in PLOTS.items():
        user.choose("Segment/Threshold plots", tab)
        point_of = user[f"Segment/{plot}"].point_of
        user.drag(f"Segment/{plot}", point_of(105, 118), point_of(160, 200))
        assert result(user).thresholds[0] == pytest.approx((160, 200), abs=2)
        user.click("Segment/Reset threshold")
        assert result(user).thresholds == ((105, 118),)


@drives("Segment/", "Threshold pair", "Pixel threshold", "Mean threshold")
def test_a_pair_is_picked_typed_and_stepped(user):
    user.type("Segment/Classes", "3")
    first = result(user).thresholds[0]
    user.choose("Segment/Threshold pair", "1 | 2")
    user.type("Segment/Pixel threshold", "200")
    user.type("Segment/Mean threshold", "210")
    user.press("Segment/Mean threshold", Key.Key_Up)
    assert result(user).thresholds == (first, (200, 211))


@drives("Segment/", "The method against exhaustive search")
def test_the_table_of_the_search_is_read_by_keys(user):
    address = "Segment/The method against exhaustive search"
    user.choose(address, "Thresholds")
    user.press(address, Key.Key_Right)
    assert user[address].currentIndex().data() == "(105, 118)"


@drives(
    "",
    *("Segment/Open", "Segment/Open images", "Dismiss", "File > Open", "File > Open recent"),
    *("File > Close image", "Edit > Paste image", "File > Quit"),
)
def test_images_come_and_go(user, tmp_path):
    def shown():
        return user.window.session.segmentation.picture.name

    path = shutil.copy(ov.sample_path("text"), tmp_path / "own.png")
    user.answer(path)
    user.click("Segment/Open")
    assert shown() == "own.png"
    user.command("File > Close image")
    assert shown() == "coins.png"
    user.command(f"File > Open recent > {path}")
    user.used.add("File > Open recent")
    assert shown() == "own.png"
    user.choose("Segment/Open images", "coins.png")
    assert shown() == "coins.png"
    (tmp_path / "bad.png").write_text("words")
    user.answer(tmp_path / "bad.png")
    user.command("File > Open")
    assert "bad.png' is not an image" in user.reads()
    user.click("Dismiss")
    assert ("bad.png" in user.reads(), shown()) == (False, "coins.png")
    QApplication.clipboard().setImage(QImage(str(path)))
    user.command("Edit > Paste image")
    assert shown() == "Pasted image 1"
    user.command("File > Quit")
    assert not user.window.isVisible()


@drives("File > Open sample > ", *(name.replace("_", " ") for name in sample_names()))
def test_each_sample_opens(user):
    user.choose("Views", "Batch")  # Hidden plots are not drawn, which is quicker.
    for name in sample_names():
        user.command(f"File > Open sample > {name.replace('_', ' ')}")
        assert user.window.session.segmentation.picture.name.startswith(ov.sample_path(name).name)


@drives(
    "",
    *("Segment/Save mask", "File > Save mask", "File > Save class numbers", "File > Save overlay"),
    *("File > Save object table", "File > Save numbered objects", "File > Save figure"),
)
def test_each_kind_of_result_is_saved(user, coins, tmp_path):
    def saved(command, name):
        user.answer(tmp_path / name)
        (user.command if ">" in command else user.click)(command)
        return tmp_path / name

    expected = ov.segment(coins).mask
    assert np.array_equal(read_mask(saved("Segment/Save mask", "a.png")), expected)
    assert np.array_equal(read_mask(saved("File > Save mask", "b.png")), expected)
    assert np.array_equal(Image.open(saved("File > Save class numbers", "c.png")), expected)
    assert np.ptp(np.array(Image.open(saved("File > Save overlay", "d.png"))), axis=2).any()
    assert "area" in saved("File > Save object table", "e.csv").read_text("utf-8")
    numbered = tifffile.imread(saved("File > Save numbered objects", "g.tif"))
    assert np.array_equal(numbered, ov.segment(coins).instances)
    assert saved("File > Save figure", "f.png").read_bytes().startswith(b"\x89PNG")


@drives("File > ", "Save this plane's mask")
def test_a_stacks_masks_are_saved(user, stack, tmp_path):
    user.answer(tmp_path / "masks.tif")
    user.command("File > Save mask")
    masks = tifffile.imread(tmp_path / "masks.tif") > 0
    assert np.array_equal(masks[1, 1], ov.segment(stack[1, 1]).mask)
    one = user.save("this plane's mask", tmp_path / "one.png")
    assert np.array_equal(read_mask(one), ov.segment(stack[0, 0]).mask)


@drives(
    "",
    *("File > Save settings", "File > Load settings", "Edit > Undo", "Edit > Redo"),
    *("Edit > Reset settings", "Edit > Copy as command"),
)
def test_settings_are_kept_and_brought_back(user, tmp_path):
    user.choose("Segment/Foreground", "dark")
    user.answer(tmp_path / "kept.toml")
    user.command("File > Save settings")
    for command, foreground in (("Undo", "bright"), ("Redo", "dark"), ("Reset settings", "bright")):
        user.command(f"Edit > {command}")
        assert result(user).settings.foreground == foreground
    user.answer(tmp_path / "kept.toml")
    user.command("File > Load settings")
    user.command("Edit > Copy as command")
    assert QApplication.clipboard().text().endswith("--foreground dark --mask-format png8")


@drives("", "Segment/Try all", "Tools > Try all", "Try all/Close", "Try all/Masks to choose from")
def test_the_gallery(user):
    user.click("Segment/Try all", wait=False)
    user.click("Try all/Close")
    assert not user["Try all/Close"].isVisible()
    user.command("Tools > Try all")
    user.choose("Try all/Masks to choose from", "fluorescence")
    assert result(user).settings.preset == "fluorescence"


TABS = "Compare", "Batch", "Learn", "Segment"
ZOOMS = "Zoom in", "Zoom out", "Actual pixels", "Fit"
THEMES = {"Theme > Dark": DARK, "Theme > Light": LIGHT, "Theme > System": LIGHT}


@drives("", "Views", "File > Load true mask", "Help > About OtsuVulture")
@drives("View > ", *TABS, *ZOOMS, *THEMES, *(mode.value for mode in Mode))
def test_the_view_and_help_menus(user, coins, tmp_path):
    tabs, viewport = user["Views"], user.window.workspace.display.viewport
    user.choose("Views", "Batch")
    assert user["Batch/Start"].isVisible()
    for title in TABS:
        user.command(f"View > {title}")
        assert tabs.tabText(tabs.currentIndex()) == title
    write_mask(tmp_path / "truth.png", ov.segment(coins).mask)
    user.answer(tmp_path / "truth.png")
    user.command("File > Load true mask")
    assert "Dice 1.000" in user.reads()
    for mode in reversed(Mode):
        user.command(f"View > {mode.value}")
        assert (user.window.workspace.display.mode, user["Segment/View"].currentText()) == (
            mode,
            mode.value,
        )
    whole = viewport.zoom
    for command, zoom in zip(ZOOMS, (1.4 * whole, whole, 1, whole), strict=True):
        user.command(f"View > {command}")
        assert viewport.zoom == pytest.approx(zoom)
    for command, theme in THEMES.items():
        user.command(f"View > {command}")
        assert user.window.palette().windowText().color().name() == theme.ink
    told = []
    user.answer(lambda box: told.append(box.text()))
    user.command("Help > About OtsuVulture")
    assert ov.__version__ in told[0]


@drives(
    "Compare/",
    *("Problem", "Methods", "Runs", "Population", "Iterations", "Equal evaluations", "Run"),
    *("Stop", "Export report", "Curves of", "Table", "Results"),
)
def test_a_comparison(user, tmp_path, column_of):
    user.choose("Views", "Compare")
    for title in ("β-PAVOA", "IROAVOA", "TAVOA", "ci-AVOA", "PSO", "DE", "Random"):
        user.choose("Compare/Methods", title)
    for name, text in (("Runs", "2"), ("Population", "6"), ("Iterations", "4")):
        user.type(f"Compare/{name}", text)
    user.click("Compare/Run")
    table = user["Compare/Results"]
    assert column_of(table, 0) == ["AVOA", "HWEAVOA", "Exhaustive"]
    assert column_of(table, 3)[:2] == ["30", "30"]
    user.choose("Compare/Results", "HWEAVOA")
    assert table.currentRow() == 1
    user.click("Compare/Equal evaluations")
    user.click("Compare/Run")
    assert int(column_of(table, 3)[1]) > 30
    user.answer(tmp_path)
    user.click("Compare/Export report")
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig") as runs:
        assert [run["seed"] for run in csv.DictReader(runs)] == ["0", "1"] * 2

    user.choose("Compare/Problem", "Suite: engineering")
    user.type("Compare/Iterations", "3")
    user.click("Compare/Run")
    user.choose("Compare/Table", "Mean cost")
    assert "spring" in column_of(table, 0)
    before = user.window.grab().toImage().copy(FIGURE)
    user.choose("Compare/Curves of", user["Compare/Curves of"].itemText(1))
    assert user.window.grab().toImage().copy(FIGURE) != before
    user.type("Compare/Iterations", "1000000")
    user.click("Compare/Run", wait=False)
    user.click("Compare/Stop")
    assert (user["Compare/Run"].isEnabled(), table.rowCount()) == (True, 0)


FORMS = "Mask format", "Invert", "CSV separator"


@drives("Segment/", "Output", *FORMS)
def test_the_chosen_forms_are_saved_kept_and_copied(user, coins, tmp_path):
    def saved(command, name):
        user.answer(tmp_path / name)
        user.command(f"File > Save {command}")
        return tmp_path / name

    black_on_white = ~ov.segment(coins).mask
    user.click("Segment/Output")
    user.click("Segment/Invert")
    user.choose("Segment/CSV separator", ";")
    for name, file, mode in (("png8", "a.png", "L"), ("g4", "b.tif", "1"), ("g4", "c.png", "1")):
        user.choose("Segment/Mask format", name)
        with Image.open(saved("mask", file)) as picture:
            assert picture.mode == mode
            assert np.array_equal(np.array(picture) > 0, black_on_white)
    assert np.array_equal(ov.read_image(saved("mask", "d.pdf")) > 0, black_on_white)
    assert "." not in saved("object table", "e.csv").read_text("utf-8").split(";", 1)[1]
    for command, name in (("mask", "coins_mask.tif"), ("overlay", "coins_overlay.png")):
        offered = []
        user.answer(lambda dialog, offered=offered: offered.extend(dialog.selectedFiles()))
        user.command(f"File > Save {command}")
        assert offered[0].endswith(name)
    saved("settings", "kept.toml")
    user.click("Segment/Invert")
    user.answer(tmp_path / "kept.toml")
    user.command("File > Load settings")
    assert user["Batch/Invert"].isChecked()
    user.command("Edit > Copy as command")
    assert QApplication.clipboard().text().endswith("--mask-format g4 --invert")


@drives("Batch/", *FORMS)
def test_a_batch_writes_the_chosen_forms(user, folders, coins):
    user.choose("Batch/Mask format", "pdf")
    user.click("Batch/Invert")
    user.choose("Batch/CSV separator", ";")
    user.click("Batch/Start")
    expected = ov.segment(coins[:100, :150]).mask
    assert np.array_equal(ov.read_image(folders[1] / "a_mask.pdf") == 0, expected)
    assert (folders[1] / "results.csv").read_text("utf-8-sig").startswith("input;plane;")
    user.click("Batch/Invert")
    user.click("Batch/Start")
    assert "Invert: on then, off now" in user.reads()
    user.click("Earlier results/Resume with the old settings")
    assert "2 already done" in user.reads()
    assert user["Batch/Invert"].isChecked()


EXTRAS = {
    "Outlines": "a_overlay.png",
    "Figures": "a_figure.png",
    "Object tables": "a_objects.csv",
    "Numbered objects": "a_instances.tif",
}


@drives(
    "Batch/",
    *("Images", "Masks", "Folder of images", "Folder for the masks", *EXTRAS),
    *("Redo finished files", "Start", "Cancel", "Results"),
)
def test_a_batch(user, folders, tmp_path, column_of):
    source, output = folders
    (source / "b.tif").unlink()
    user.click("Batch/Start", wait=False)
    user.click("Batch/Cancel")
    assert not (output / "a_mask.png").exists()
    for name, file in EXTRAS.items():
        assert not (output / file).exists()
        user.click(f"Batch/{name}")
        user.click("Batch/Start")
        assert (output / file).exists()
        user.click(f"Batch/{name}")
    user.click("Batch/Start")
    assert "1 already done" in user.reads()
    assert column_of(user["Batch/Results"], 2) == ["done"]
    user.click("Batch/Redo finished files")
    user.click("Batch/Start")
    assert "1 segmented" in user.reads()
    assert not user["Batch/Redo finished files"].isChecked()
    for chooser, field, folder in (
        ("of images", "Images", output),
        ("for the masks", "Masks", source),
    ):
        user.answer(folder)
        user.click(f"Batch/Folder {chooser}")
        assert user[f"Batch/{field}"].text() == str(folder)
    user.choose("Batch/Results", "a.tif")
    assert user.window.session.segmentation.picture.name == "a.tif"
    assert user["Segment/Open"].isVisible()


@drives("Batch/", "Use this image's region for every image")
def test_a_region_passes_to_a_batch_only_by_request(user, folders, tmp_path, coins):
    share, image = "Batch/Use this image's region for every image", coins[:100, :150]
    assert not user[share].isVisible()
    write_mask(tmp_path / "roi.png", coins > 50)
    user.window.session.change(region=(0, 0, 60, 60), roi=str(tmp_path / "roi.png"))
    assert "without the region: preset plain\n" in user.reads()
    user.click("Batch/Start")
    assert np.array_equal(read_mask(folders[1] / "a_mask.png"), ov.segment(image).mask)
    user.window.session.change(roi=None)
    user.click(share)
    assert "region 0,0,60,60" in user.reads()
    user.type("Batch/Masks", str(tmp_path / "parts"))
    user.click("Batch/Start")
    expected = ov.segment(image, region=(0, 0, 60, 60)).mask
    assert np.array_equal(read_mask(tmp_path / "parts" / "a_mask.png"), expected)
    user.window.session.change(region=(5, 5, 60, 60))
    assert not user[share].isChecked()


@drives(
    "Earlier results/",
    *("Resume with the old settings", "Replace them", "Choose another folder", "Cancel"),
)
def test_results_of_other_settings_are_replaced_only_by_request(user, folders, tmp_path, coins):
    def made_with(path, image, foreground):
        return np.array_equal(read_mask(path), ov.segment(image, foreground=foreground).mask)

    (source, output), first, third = folders, coins[:100, :150], coins[200:, :150]
    user.click("Batch/Start")
    tifffile.imwrite(source / "c.tif", third)
    user.window.session.change(foreground="dark")
    before = {each: each.read_bytes() for each in output.iterdir()}
    user.click("Batch/Start")
    assert "holds the results of 2 images" in user.reads()
    assert "Foreground: bright then, dark now" in user.reads()
    user.click("Earlier results/Cancel")
    assert {each: each.read_bytes() for each in output.iterdir()} == before

    user.click("Batch/Redo finished files")
    user.click("Batch/Start")
    user.click("Earlier results/Resume with the old settings")
    assert "1 segmented, 2 already done" in user.reads()
    assert "made with: preset plain\n" in user.reads()
    assert made_with(output / "c_mask.png", third, "bright")

    (tmp_path / "other").mkdir()
    user.click("Batch/Start")
    user.answer(tmp_path / "other")
    user.click("Earlier results/Choose another folder")
    assert made_with(tmp_path / "other" / "a_mask.png", first, "dark")
    assert made_with(output / "a_mask.png", first, "bright")

    user.type("Batch/Masks", str(output))
    user.click("Batch/Start")
    user.click("Earlier results/Replace them")
    assert made_with(output / "a_mask.png", first, "dark")


@drives("", "Segment/Replay run", "View > Replay run")
@drives(
    "Learn/Replay/",
    *("Method", "Seed", "Next seed", "Export GIF", "Replay of the search", "Play", "Back"),
    *("Step", "Go to the hit", "Iteration", "Speed"),
)
def test_the_replay(user, qtbot, tmp_path):
    here, model = "Learn/Replay/", user.window.learn.replay.model
    for ask, address in ((user.click, "Segment/Replay run"), (user.command, "View > Replay run")):
        user.choose("Views", "Segment")
        ask(address, **({"wait": False} if ask == user.click else {}))
        assert model.playing
        user.click(here + "Pause")
        assert not model.playing
    user.choose(here + "Speed", "25 a second")
    assert model.speed == 25
    user.click(here + "Go to the hit")
    assert model.frame == model.replay.hit > 1
    user.click(here + "Back")
    assert model.frame == model.replay.hit - 1
    user.click(here + "Step")
    assert model.frame == model.replay.hit
    user.press(here + "Iteration", Key.Key_Up)
    assert model.frame == model.replay.hit + 1
    picture = user.reach(here + "Replay of the search")
    user.window.activateWindow()
    picture.setFocus()
    qtbot.waitUntil(picture.hasFocus)
    QTest.keyClick(picture, Key.Key_End)
    assert "Iteration 200 of 200" in user.reads()
    user.click(here + "Play", wait=False)
    assert (model.playing, model.frame) == (True, 0)
    user.window.session.change(iterations=2)
    user.settle()
    user.choose(here + "Method", "PSO")
    user.type(here + "Seed", "7")
    user.click(here + "Next seed")
    assert (model.replay.settings.method, model.replay.settings.seed) == ("pso", 8)
    user.answer(tmp_path / "run.gif")
    user.click(here + "Export GIF")
    assert (tmp_path / "run.gif").read_bytes().startswith(b"GIF89a")


CLAIMED.add("Learn/Replay and lessons")
for number, lesson in enumerate(LESSONS, 1):
    labels = {
        "Back",
        "Next",
        *(control.label for step in lesson.steps for control in step.controls),
    }
    CLAIMED.update(f"Learn/{number}/{label}" for label in labels)


@pytest.mark.parametrize("number", range(1, len(LESSONS) + 1))
def test_each_control_of_a_lesson_changes_its_experiment(user, number):
    lesson, here = LESSONS[number - 1], f"Learn/{number}/"
    model = user.window.learn.lessons[number - 1].model
    user.choose("Views", "Learn")
    user.choose("Learn/Replay and lessons", f"{number}. {lesson.title}")
    for step in lesson.steps:
        assert step.text in user.reads()
        for control in (each for each in step.controls if here + each.label not in user.used):
            user.settle()
            values, before = list(control.options), user.window.grab().toImage().copy(FIGURE)
            place = values.index(getattr(model.choices, control.name))
            expected = values[place - 1 if place else 1]
            is_list = user[here + control.label].inherits("QComboBox")
            user.press(here + control.label, Key.Key_Up if is_list == bool(place) else Key.Key_Down)
            assert getattr(model.choices, control.name) == expected
            assert user.window.grab().toImage().copy(FIGURE) != before, control.label
            assert model.experiment.findings[0] in user.reads()
        if step is not lesson.steps[-1]:
            user.click(here + "Next", wait=False)
    user.click(here + "Back", wait=False)
    assert lesson.steps[-2].text in user.reads()
    assert {each for each in CLAIMED if each.startswith(here)} <= user.used


def test_a_full_path_is_not_taken_for_its_namesake_in_the_folder_shown(user, tmp_path):
    wanted = tmp_path / "elsewhere" / "out"
    for folder in (wanted, tmp_path / "out"):
        folder.mkdir(parents=True)
    user.choose("Views", "Batch")
    user.window.context.start_dialogs_in(tmp_path)
    user.answer(wanted)
    user.click("Batch/Folder for the masks")
    assert user["Batch/Masks"].text() == str(wanted)

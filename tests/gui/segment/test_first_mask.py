"""From a dropped image to a saved mask: auto, the suggestions and the slider."""

from itertools import pairwise
from threading import Event

import numpy as np
import pytest
import tifffile
from claims import drives
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import otsuvulture as ov
from otsuvulture.gui.segment.model.segmentation import Segmenter
from otsuvulture.pipeline import Pipeline

Key, SLIDER = Qt.Key, "Segment/Threshold"


def test_the_first_view_is_a_good_mask_on_a_large_image(newcomer, coins):
    newcomer.command("File > Open sample > coins")
    chosen, tab = ov.segment(coins, preset="auto"), newcomer.window.segment
    assert np.array_equal(newcomer.mask, chosen.mask)
    assert tab.viewer.headline.result.text() == f"24 objects, {chosen.mask.mean():.0%} of the image"
    assert f"auto chose {chosen.reading}" in newcomer.reads()
    assert newcomer["Segment/View"].currentText() == "Overlay"
    assert tab.viewer.view.width() * tab.viewer.view.height() >= 0.45 * 1280 * 720
    for part in (tab.search.histogram, tab.search.convergence, tab.search.table):
        assert part.visibleRegion().boundingRect() == part.rect()


@drives("Segment/Suggestion ", "1", "2", "3")
def test_a_suggestion_is_one_click_and_holds_for_its_image_alone(newcomer, coins):
    newcomer.command("File > Open sample > coins")
    suggested = ov.suggest(coins)
    for number in (3, 1, 2):
        newcomer.click(f"Segment/Suggestion {number}")
        assert np.array_equal(newcomer.mask, suggested[number - 1].mask)
        checked = [n for n in (1, 2, 3) if newcomer[f"Segment/Suggestion {n}"].isChecked()]
        assert checked == [number]
        assert (newcomer["Segment/Preset"].currentText() == "auto") == (number == 1)
    newcomer.command("File > Open sample > text")
    assert newcomer.window.session.settings.explicit() == {"preset": "auto"}


@drives("", SLIDER, "Edit > Reset threshold")
def test_the_slider_is_live_and_a_reset_goes_back_to_auto(newcomer):
    newcomer.command("File > Open sample > coins")
    found, slider, workspace = newcomer.mask, newcomer.reach(SLIDER), newcomer.window.workspace
    ((s, t),) = workspace.thresholds.values
    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=slider.point_of(240).toPoint())
    newcomer.settle()
    assert 0 < np.count_nonzero(workspace.display.frame.codes) < 0.9 * found.sum()
    assert not workspace.session.history.past
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton)
    newcomer.settle()
    assert np.greater(workspace.session.settings.thresholds, (s, t)).all()
    newcomer.command("Edit > Reset threshold")
    assert workspace.session.settings.explicit() == {"preset": "auto"}
    assert np.array_equal(newcomer.mask, found)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"foreground": "dark", "classes": 3},
        {"classes": 3, "keep": "1,2"},
        {"preset": "document"},
        {"preset": "stained", "fill_holes": False},
        {"method": "li"},
    ],
)
def test_the_slider_runs_from_a_full_mask_to_an_empty_one(user, settings):
    user.window.menus.actions["side panel"].setChecked(False)
    user.window.session.change(**settings)
    user.settle()
    slider, shares = user[SLIDER], []
    for value in (0, 80, 150, 256):
        user.drag(SLIDER, slider.point_of(slider.value()), slider.point_of(value))
        shares.append(user.mask.mean())
    is_dark = user.window.session.settings.foreground == "dark"
    shares = shares[:: 1 if is_dark else -1]
    assert (shares[0], shares[-1]) == (0, 1)
    assert all(less < more for less, more in pairwise(shares))


def test_the_sliders_keys_step_both_thresholds(user):
    user.press(SLIDER, Key.Key_PageUp)
    # The mean's threshold keeps its share of the way to the top: 118 + 10 * 137 / 150.
    assert user.window.session.settings.thresholds == ((115, 127),)


@pytest.mark.parametrize(
    ("keywords", "quantity"),
    [
        ({}, "luma"),
        ({"channel": "dab"}, "dab"),
        ({"channel": "red"}, "pixel value"),
        ({"preset": "stained"}, "prepared value"),
        ({"preset": "histology"}, "prepared haematoxylin"),
        ({"flatten": "subtract"}, "difference from background"),
        ({"preset": "document"}, "difference from background, evened"),
    ],
)
def test_the_axes_name_what_is_thresholded(keywords, quantity):
    colour = ov.read_image(ov.sample_path("ihc"), as_gray=False)[:64, :64]
    assert ov.segment(colour, "exhaustive", **keywords).report.scale.quantity == quantity


def test_an_image_is_shown_before_its_mask(newcomer, qtbot, monkeypatch, coins):
    go, run, window = Event(), Segmenter.segment, newcomer.window
    monkeypatch.setattr(Segmenter, "segment", lambda *given: go.wait(60) and run(*given))
    window.opener.sample("coins")
    try:
        qtbot.waitUntil(lambda: window.workspace.display.frame is not None, timeout=60_000)
        assert window.workspace.display.frame.picture.shape == coins.shape
        assert "Segmenting" in newcomer.reads()
    finally:
        go.set()
    newcomer.settle()
    assert window.workspace.display.frame.codes.any()


def test_a_warning_is_in_the_headline(newcomer, rng):
    newcomer.window.session.paste(rng.normal(100, 5, (90, 90)).astype(np.uint8))
    newcomer.settle()
    assert "0 objects, 0% of the image" in newcomer.reads()
    assert "only noise" in newcomer.window.segment.viewer.headline.warnings.text()


def test_settings_that_do_not_suit_the_next_image_give_way_to_auto(user, tmp_path, coins):
    user.command("File > Open sample > ihc")
    user.choose("Segment/Preset", "vegetation")
    tifffile.imwrite(tmp_path / "grey.tif", coins[:99])
    user.open(tmp_path / "grey.tif")
    assert np.array_equal(user.mask, ov.segment(coins[:99], preset="auto").mask)
    assert "This image starts on auto" in user.reads()


def test_masks_have_8_bits_and_are_inverted_only_by_request(user, tmp_path):
    def saved():
        with Image.open(
            user.save("mask", tmp_path / f"{len(list(tmp_path.iterdir()))}.png")
        ) as file:
            assert file.mode == "L"
            return np.array(file)

    assert np.array_equal(saved(), 255 * user.mask)
    user.choose("Segment/Preset", "document")
    assert np.array_equal(saved(), 255 * user.mask)
    assert "Invert, under Settings" in user.window.statusBar().currentMessage()
    assert not user["Batch/Invert"].isChecked()
    user.click("Segment/Output")
    user.click("Segment/Invert")
    assert np.array_equal(saved(), 255 * ~user.mask)
    user.choose("Segment/Preset", "plain")
    assert np.array_equal(saved(), 255 * ~user.mask)


@drives("", "Cancel saving")
def test_a_long_save_shows_its_progress_and_can_be_cancelled(
    user, qtbot, monkeypatch, tmp_path, coins
):
    tifffile.imwrite(tmp_path / "stack.tif", [coins[:60]] * 5, photometric="minisblack")
    user.open(tmp_path / "stack.tif")
    (earlier := tmp_path / "masks.tif").write_text("an earlier file")
    go, run, runs = Event(), Pipeline.run, iter(range(99))

    def slow(*given, **watch):
        return (next(runs) < 2 or go.wait(60)) and run(*given, **watch)

    monkeypatch.setattr(Pipeline, "run", slow)
    monkeypatch.setattr(user.window.context, "ask_to_save", lambda *_: earlier)
    user.click("Segment/Save mask", wait=False)
    bar = user["Cancel saving"].parent().bar
    try:
        qtbot.waitUntil(lambda: (bar.value(), bar.maximum()) == (2, 5), timeout=60_000)
        user.click("Cancel saving", wait=False)
    finally:
        go.set()
    user.settle()
    assert (earlier.read_text(), next(runs)) == ("an earlier file", 3)
    assert not bar.isVisible()


def test_a_microscopes_image_is_never_taken_for_a_document(user, tmp_path, coins):
    scale = {"resolution": (2, 2), "metadata": {"unit": "um"}}
    tifffile.imwrite(tmp_path / "cells.tif", coins[:80], imagej=True, **scale)
    user.choose("Segment/Preset", "document")
    assert user.window.session.segmentation.is_document
    user.open(tmp_path / "cells.tif")
    assert not user.window.session.segmentation.is_document


def test_a_threshold_by_hand_keeps_to_its_channel(user, tmp_path, coins):
    planes = np.array([coins[:80], coins[:80] // 5])
    tifffile.imwrite(tmp_path / "two.tif", planes, imagej=True, metadata={"axes": "CYX"})
    user.open(tmp_path / "two.tif")
    user.press("Segment/Channel on view", Key.Key_Right)
    user.press(SLIDER, Key.Key_Right)
    assert user["Segment/Channel"].currentText() == "Channel 2"
    assert np.array_equal(user.window.session.picture.image.pixels, planes[1])
    assert np.array_equal(tifffile.imread(user.save("mask", tmp_path / "m.tif")) > 0, user.mask)

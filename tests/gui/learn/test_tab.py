import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSlider

from otsuvulture.gui.learn.tab import LearnTab
from otsuvulture.gui.segment.model.segmentation import Segmenter
from otsuvulture.gui.segment.model.source import ListedImage
from otsuvulture.gui.segment.model.stack import Request
from otsuvulture.io import read_image
from otsuvulture.plots.colours import DARK
from otsuvulture.samples import sample_path
from otsuvulture.settings import Settings
from otsuvulture.teaching.lessons import LESSONS

TEXT = read_image(sample_path("text"))


def segmentation_of(image=TEXT, name="text.png", **chosen):
    settings = Settings.create(**{"population": 10, "iterations": 12, **chosen})
    return Segmenter().segment(Request(ListedImage(name, image), 0, settings))


@pytest.fixture
def failures(context):
    sentences = []
    context.workers.failed.connect(sentences.append)
    return sentences


@pytest.fixture
def tab(qtbot, context):
    tab = LearnTab(context)
    qtbot.addWidget(tab)
    tab.resize(1270, 610)
    tab.set_segmentation(segmentation_of())
    return tab


@pytest.fixture
def page(tab, settle):
    tab.show()
    settle()
    return tab.replay


def test_a_hidden_tab_does_no_work(tab, context):
    tab.set_segmentation(segmentation_of(seed=1))
    context.theme_changed.emit()
    assert not context.workers.busy


def test_replay_this_run_plays_the_run_that_made_the_mask_to_its_end(qtbot, tab):
    segmentation = segmentation_of(method="avoa", seed=2**40, parameters={"p_best": 0.5}, classes=3)
    page, painted = tab.replay, []
    page.animation.painted.connect(painted.append)
    page.playback.speed.setCurrentText("25 a second")
    tab.set_segmentation(segmentation)
    tab.show()
    tab.show_replay()
    qtbot.waitUntil(lambda: 12 in painted, timeout=60_000)
    assert painted[0] == 0
    assert page.playback.play.text() == "Play"
    assert np.array_equal(page.model.replay.found.x, segmentation.result.report.found.x)
    assert page.origin.text() == "The very run that made the mask of text.png"
    assert (page.method.currentText(), page.seed.text()) == ("AVOA", str(2**40))


def test_the_keyboard_steps_scrubs_and_plays(qtbot, tab, page):
    tab.activateWindow()
    page.setFocus()
    qtbot.waitUntil(page.animation.hasFocus)
    model, keys = page.model, Qt.Key
    qtbot.keyClick(page.animation, keys.Key_End)
    qtbot.keyClick(page.animation, keys.Key_Left)
    assert (model.moment, page.playback.scrubber.value()) == (11, 11)
    qtbot.keyClick(page.animation, keys.Key_Home)
    qtbot.keyClick(page.animation, keys.Key_Plus)
    assert model.speed == 5
    for _ in range(2):
        qtbot.keyClick(page.animation, keys.Key_Right)
    qtbot.waitUntil(lambda: not model.gliding)
    assert (model.moment, page.playback.counter.text()) == (2, "Iteration 2 of 12")
    qtbot.keyClick(page.animation, keys.Key_Space)
    assert page.playback.play.text() == "Pause"
    qtbot.keyClick(page.animation, keys.Key_Space)
    assert not model.playing


def test_scrubbing_changes_the_picture_and_the_sentence(page, settle):
    picture, sentence = page.animation.image, page.sentence.text()
    page.playback.scrubber.setValue(7)
    settle()
    assert page.animation.image != picture
    assert page.sentence.text() != sentence


def test_hiding_stops_play(tab, page):
    page.playback.play.click()
    page.model.advance(0.2)
    tab.hide()
    assert (page.model.playing, page.model.gliding, page.model.moment) == (False, False, 1)


def test_another_run_is_called_another(tab, page, settle):
    page.method.setCurrentText("PSO")
    page.another.click()
    settle()
    expected = segmentation_of(method="pso", seed=1).result.report.found.x
    assert np.array_equal(page.model.replay.found.x, expected)
    assert page.origin.text().startswith("Not the run")
    tab.show_replay()
    assert page.method.currentText() == "β-PAVOA"
    tab.set_segmentation(segmentation_of(method="exhaustive"))
    assert page.method.currentText() == "β-PAVOA"
    assert page.origin.text().startswith("Not the run")


@pytest.mark.parametrize("image", [None, np.zeros((5, 5), np.uint8)], ids=["none", "uniform"])
def test_a_sample_stands_in_where_there_is_nothing_to_search(tab, image, settle):
    tab.set_segmentation(None if image is None else segmentation_of(image))
    tab.show()
    settle()
    assert tab.replay.model.replay.image.name == "coins.png"
    assert "sample" in tab.replay.origin.text()


def test_the_picture_follows_the_theme(context, page, settle):
    context.theme = DARK
    context.theme_changed.emit()
    settle()
    assert page.animation.image.pixelColor(0, 0).name() == DARK.paper


def test_exporting_can_be_cancelled_can_fail_and_can_succeed(
    tab, context, settle, failures, tmp_path, monkeypatch
):
    page, paths = tab.replay, [tmp_path / "a.gif", tmp_path / "b.png", tmp_path / "c.gif"]
    monkeypatch.setattr(context, "ask_to_save", lambda *_: paths.pop(0))
    tab.set_segmentation(segmentation_of(iterations=2))
    tab.show()
    settle()
    page.save.click()
    assert (page.save.text(), page.progress.isVisible()) == ("Cancel export", True)
    for _ in range(3):
        page.save.click()
        settle()
    assert [each.name for each in tmp_path.glob("*.*") if each.suffix != ".ini"] == ["c.gif"]
    assert ["end the name in .gif" in sentence for sentence in failures] == [True]
    assert not page.progress.isVisible()
    with Image.open(tmp_path / "c.gif") as gif:
        assert gif.is_animated


@pytest.mark.parametrize("number", range(len(LESSONS)))
def test_next_leads_through_every_step_of_a_lesson(tab, number, settle, failures):
    page = tab.lessons[number]
    page.model.choose(classes=3)
    tab.setCurrentWidget(page)
    tab.show()
    pictures = []
    for step in LESSONS[number].steps:
        settle()
        assert page.title.text() == step.title
        assert page.model.experiment.findings[0] in page.findings.text()
        shown = {name for name, control in page.controls.items() if control.isVisible()}
        assert shown == {control.name for control in step.controls}
        assert page.figure.image not in pictures
        pictures.append(page.figure.image)
        page.forward.click()
    assert tab.currentIndex() == (number + 2) % 5
    assert not failures


def test_a_control_and_a_new_image_run_the_experiment_again(tab, settle):
    page = tab.lessons[1]
    tab.setCurrentWidget(page)
    tab.show()
    page.controls["seed"].widget.setValue(3)
    settle()
    assert page.model.experiment.replay.settings.seed == 3
    tab.set_segmentation(segmentation_of(255 - TEXT, "<b>$x$</b>.png"))
    settle()
    assert "On <b>$x$</b>.png" in page.findings.text()
    assert page.findings.textFormat() == Qt.TextFormat.PlainText


def test_the_tab_fits_a_small_window_and_its_controls_are_named(tab):
    assert tab.minimumSizeHint().width() <= 1270
    assert tab.minimumSizeHint().height() <= 610
    for kind in (QAbstractButton, QComboBox, QSlider, QLineEdit):
        assert all(control.accessibleName() for control in tab.findChildren(kind))


def test_the_windows_replay_command_plays_its_own_run(window, qtbot):
    window.go_to("replay")
    page = window.learn.replay
    qtbot.waitUntil(lambda: page.model.moment > 0, timeout=60_000)
    assert np.array_equal(
        page.model.replay.found.x, window.session.segmentation.result.report.found.x
    )
    assert (window.width(), window.height()) == (1280, 720)

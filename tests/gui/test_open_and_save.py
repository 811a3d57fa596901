import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QLineEdit

import otsuvulture as ov
from otsuvulture.gui.models.command import quoted
from otsuvulture.gui.widgets.basics import to_qimage
from otsuvulture.images import read_mask


@pytest.fixture
def own_image(tmp_path):
    return shutil.copy(ov.sample_path("text"), tmp_path / "it's <b>my $scan & ü.png")


@pytest.fixture
def stack(tmp_path, rng):
    planes = rng.normal(100, 4, (3, 2, 40, 50))
    for z in range(3):
        planes[z, 0, 5:15, 5 + 10 * z : 15 + 10 * z] += 200 * (z + 1)
    planes[:, 1, 25:35, 5:45] += 900
    path = tmp_path / "stack.tif"
    tifffile.imwrite(path, planes.astype(np.uint16), imagej=True, metadata={"axes": "ZCYX"})
    return path


def answer_dialog(qtbot, text):
    def answer():
        name = QApplication.activeModalWidget().findChild(QLineEdit, "fileNameEdit")
        name.setText(text)
        qtbot.keyClick(name, Qt.Key.Key_Return)

    QTimer.singleShot(0, answer)


def test_the_first_view_is_a_segmented_sample(window):
    assert window.segment.verdict.text().startswith("β-PAVOA found the exact optimum after")
    table = window.segment.search.table
    assert [table.item(0, column).text() for column in (1, 2)] == ["(105, 118)"] * 2
    assert [table.item(3, column).text() for column in (1, 2)] == ["10,050", "65,536"]
    assert not window.segment.search.convergence.image.isNull()


def test_open_then_save_gives_the_mask(qtbot, window, settle, own_image, tmp_path):
    answer_dialog(qtbot, str(own_image))
    window.segment.buttons["open"].click()
    settle()
    answer_dialog(qtbot, str(tmp_path / "mine"))
    window.segment.buttons["mask"].click()
    settle()
    expected = ov.segment(ov.read_image(own_image)).mask
    assert np.array_equal(read_mask(tmp_path / "mine.png"), expected)
    assert window.segment.documents.currentItem().text() == own_image.name


def test_a_dropped_file_opens_and_becomes_recent(window, use, settle, own_image):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(own_image))])
    action, button = Qt.DropAction.CopyAction, Qt.MouseButton.LeftButton
    window.dropEvent(QDropEvent(QPointF(), action, data, button, Qt.KeyboardModifier.NoModifier))
    settle()
    use("close")
    assert window.session.outcome.name == "coins.png"

    window.menus.recent.aboutToShow.emit()
    (entry,) = window.menus.recent.actions()
    assert entry.text().endswith("$scan && ü.png")
    entry.trigger()
    settle()
    assert window.session.outcome.result.thresholds == ((114, 116),)


def test_a_pasted_picture_is_segmented_but_has_no_command(window, use):
    QApplication.clipboard().setImage(to_qimage(ov.read_image(ov.sample_path("text"))))
    use("paste")
    assert window.session.outcome.result.thresholds == ((114, 116),)
    use("command")
    assert "pasted image" in window.message.text.text()


def test_a_file_that_is_no_image_is_a_sentence_and_the_work_stays(window, use, tmp_path):
    window.session.change(window=7)
    (tmp_path / "<i>notes.png").write_text("words")
    use("open", tmp_path / "<i>notes.png")
    assert window.message.isVisible()
    assert "<i>notes.png' is not an image" in window.message.text.text()
    assert window.message.text.textFormat() == Qt.TextFormat.PlainText
    assert (window.segment.documents.count(), window.session.outcome.result.settings.window) == (
        1,
        7,
    )


def test_each_image_keeps_its_own_settings(window, use, settle, own_image):
    window.session.change(thresholds=(50, 60), window=5)
    use("open", own_image)
    assert (window.session.settings.thresholds, window.session.settings.window) == ((), 5)
    window.segment.documents.setCurrentRow(0)
    settle()
    assert window.session.outcome.result.thresholds == ((50, 60),)


def test_saving_during_a_run_saves_that_run(window, use, tmp_path):
    window.session.change(foreground="dark")
    use("mask", tmp_path / "mask.tif")
    expected = ov.segment(ov.read_image(ov.sample_path("coins")), foreground="dark").mask
    assert np.array_equal(read_mask(tmp_path / "mask.tif"), expected)


def test_an_open_image_is_never_overwritten(window, use, own_image):
    before = own_image.read_bytes()
    use("open", own_image)
    use("mask", own_image)
    assert own_image.read_bytes() == before
    assert "would replace the input" in window.message.text.text()


@pytest.mark.parametrize(
    ("command", "name", "mark"),
    [
        ("figure", "f.png", b"PNG"),
        ("figure", "f.svg", b"<svg"),
        ("figure", "f.pdf", b"%PDF"),
        ("overlay", "o.png", b"PNG"),
        ("objects", "o.csv", b"mean_intensity"),
    ],
)
def test_other_results_are_saved_in_the_named_format(use, tmp_path, command, name, mark):
    use(command, tmp_path / name)
    assert mark in (tmp_path / name).read_bytes()[:400]


def test_class_numbers_are_saved(window, use, tmp_path):
    window.session.change(classes=4)
    use("classes", tmp_path / "classes.png")
    with Image.open(tmp_path / "classes.png") as saved:
        assert np.array_equal(saved, window.session.outcome.result.labels)


def test_saved_settings_load_again(window, use, tmp_path):
    window.session.change(preset="document", seed=5)
    saved = window.session.settings
    use("save settings", tmp_path / "s.toml")
    use("reset")
    assert window.session.settings != saved
    use("load settings", tmp_path / "s.toml")
    assert window.session.outcome.result.settings == saved


@pytest.mark.skipif(sys.platform == "win32", reason="the command is quoted for PowerShell there")
@pytest.mark.parametrize(
    "values",
    [
        {"method": "avoa", "classes": 4, "iterations": 3, "seed": 9, "keep": "1,3"},
        {"preset": "stained", "fill_holes": False, "region": (10, 10, 300, 120), "ignore": "-1,90"},
        {"preset": "document", "thresholds": (-20, -15), "min_size": 12},
    ],
)
def test_the_copied_command_makes_the_same_mask(window, use, own_image, tmp_path, values):
    use("open", own_image)
    window.session.change(**values)
    use("mask", tmp_path / "window.png")
    use("command")
    command = f"{shlex.quote(sys.executable)} -m {QApplication.clipboard().text()}"
    subprocess.run(command, shell=True, check=True, cwd="/")
    made = read_mask(tmp_path / "masks" / f"{own_image.stem}_mask.png")
    assert 0 < made.mean() < 1
    assert np.array_equal(made, read_mask(tmp_path / "window.png"))


def test_powershell_gets_its_own_quoting():
    words = ["otsuvulture", r"C:\it's $x.png", "--keep", "1,2"]
    assert quoted(words, powershell=True) == r"otsuvulture 'C:\it''s $x.png' --keep '1,2'"


def test_a_stack_has_a_plane_slider_and_a_channel_choice(window, use, settle, choose, stack):
    use("open", stack)
    bar = window.segment.viewer.planes
    assert (bar.isVisible(), bar.slider.maximum()) == (True, 5)
    choose(bar.channel, "Channel 1")
    settle()
    bar.slider.setValue(2)
    settle()
    assert bar.slider.maximum() == 2
    assert np.argwhere(window.session.outcome.result.mask)[[0, -1]].tolist() == [[5, 25], [14, 34]]


def test_a_pooled_stack_is_saved_as_it_is_shown(window, use, settle, stack, tmp_path):
    use("open", stack)
    window.session.change(pool=True)
    use("stack", tmp_path / "all.tif")
    saved = tifffile.imread(tmp_path / "all.tif")
    assert saved.shape == (3, 2, 40, 50)
    for plane, mask in enumerate(saved.reshape(6, 40, 50)):
        window.session.show_plane(plane)
        settle()
        assert np.array_equal(window.session.outcome.result.mask, mask > 0)

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QLineEdit

import otsuvulture as ov
from otsuvulture.gui.segment.model import source
from otsuvulture.gui.segment.model.command import quoted
from otsuvulture.gui.widgets.basics import to_qimage
from otsuvulture.io import read_mask, write_mask

MARKUP = "&lt;" if sys.platform == "win32" else "<b>"  # Windows allows no < in a name.


@pytest.fixture
def own_image(tmp_path):
    return shutil.copy(ov.sample_path("text"), tmp_path / f"it's {MARKUP}my $scan & ü.png")


@pytest.fixture
def stack(tmp_path, rng):
    planes = rng.normal(100, 4, (3, 2, 40, 50))
    for z in range(3):
        planes[z, 0, 5:15, 5 + 10 * z : 15 + 10 * z] += 200 * (z + 1)
    planes[:, 1, 25:35, 5:45] += 900
    path = tmp_path / "stack.tif"
    tifffile.imwrite(
        path, planes.astype(np.uint16), imagej=True, metadata={"axes": "ZCYX", "mode": "grayscale"}
    )
    return path


def answer_dialog(qtbot, text):
    def answer():
        name = QApplication.activeModalWidget().findChild(QLineEdit, "fileNameEdit")
        name.setText(text)
        qtbot.keyClick(name, Qt.Key.Key_Return)

    QTimer.singleShot(0, answer)


def run_copied_command(folder):
    command = f"{shlex.quote(sys.executable)} -m {QApplication.clipboard().text()}"
    subprocess.run(command, shell=True, check=True, cwd=folder)


def listed(window):
    documents = window.segment.documents
    return [documents.item(row).text() for row in range(documents.count())]


def test_the_search_is_set_beside_exhaustive_search(plots, window):
    assert window.segment.search.verdict.text().startswith("β-PAVOA found the exact optimum after")
    table = window.segment.search.table
    assert [table.item(0, column).text() for column in (1, 2)] == ["(105, 118)"] * 2
    assert [table.item(3, column).text() for column in (1, 2)] == ["10,050", "65,536"]
    assert not window.segment.search.convergence.image.isNull()


def test_open_then_save_gives_the_mask(qtbot, window, settle, own_image, tmp_path):
    answer_dialog(qtbot, str(own_image))
    window.menus.actions["open"].trigger()
    settle()
    answer_dialog(qtbot, str(tmp_path / "mine"))
    window.menus.actions["mask"].trigger()
    settle()
    expected = ov.segment(ov.read_image(own_image)).mask
    assert np.array_equal(read_mask(tmp_path / "mine.png"), expected)
    assert window.segment.documents.currentItem().text() == own_image.name


def test_a_dropped_file_opens_and_becomes_recent(window, use, drop, settle, own_image):
    drop(own_image)
    use("close")
    assert window.session.segmentation.picture.name == "coins.png"

    window.menus.recent.aboutToShow.emit()
    (entry,) = window.menus.recent.actions()
    assert entry.text().endswith("$scan && ü.png")
    entry.trigger()
    settle()
    assert window.session.segmentation.result.thresholds == ((114, 116),)


def test_a_pasted_picture_is_segmented_but_has_no_command(window, use):
    QApplication.clipboard().setImage(to_qimage(ov.read_image(ov.sample_path("text"))))
    use("paste")
    assert window.session.segmentation.result.thresholds == ((114, 116),)
    use("command")
    assert "pasted image" in window.message.text.text()


def test_a_file_that_is_no_image_is_a_sentence_and_the_work_stays(window, use, tmp_path):
    window.session.change(window=7)
    (tmp_path / f"{MARKUP}notes.png").write_text("words")
    use("open", tmp_path / f"{MARKUP}notes.png")
    assert window.message.isVisible()
    assert f"{MARKUP}notes.png' is not an image" in window.message.text.text()
    assert window.message.text.textFormat() == Qt.TextFormat.PlainText
    assert (
        window.segment.documents.count(),
        window.session.segmentation.result.settings.window,
    ) == (
        1,
        7,
    )


def test_no_kind_of_region_passes_to_the_next_image(window, drop, coins, tmp_path):
    write_mask(tmp_path / "roi.png", coins > 50)
    write_mask(tmp_path / "same size.png", coins > 100)
    window.session.change(roi=str(tmp_path / "roi.png"), region=(0, 0, 90, 90), window=5)
    drop(tmp_path / "same size.png")
    assert window.session.fresh_segmentation.result.settings.explicit() == {"window": 5}


def test_each_image_keeps_its_own_settings(window, use, settle, own_image):
    window.session.change(thresholds=(50, 60), window=5)
    use("open", own_image)
    assert (window.session.settings.thresholds, window.session.settings.window) == ((), 5)
    window.segment.documents.setCurrentRow(0)
    settle()
    assert window.session.segmentation.result.thresholds == ((50, 60),)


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
    use("mask", own_image.with_name("other.png"))
    assert not window.message.isVisible()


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
        assert np.array_equal(saved, window.session.segmentation.result.labels)


def test_saved_settings_load_again(window, use, tmp_path):
    window.session.change(preset="document", seed=5)
    saved = window.session.settings
    use("save settings", tmp_path / "s.toml")
    use("reset")
    assert window.session.settings != saved
    use("load settings", tmp_path / "s.toml")
    assert window.session.segmentation.result.settings == saved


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
    run_copied_command("/")
    made = read_mask(tmp_path / "masks" / f"{own_image.stem}_mask.png")
    assert 0 < made.mean() < 1
    assert np.array_equal(made, read_mask(tmp_path / "window.png"))


def test_powershell_gets_its_own_quoting():
    words = ["otsuvulture", r"C:\it's $x.png", "--keep", "1,2"]
    assert quoted(words, powershell=True) == r"otsuvulture 'C:\it''s $x.png' --keep '1,2'"


def test_a_stack_has_a_plane_slider_and_a_channel_choice(window, use, settle, choose, stack):
    use("open", stack)
    bar = window.segment.viewer.planes
    assert {n: s.slider.maximum() for n, s in bar.sliders.items() if s.isVisible()} == {
        "Z": 3,
        "C": 2,
    }
    assert bar.channel.width() > bar.fontMetrics().horizontalAdvance("All channels") + 16
    choose(bar.channel, "Channel 1")
    settle()
    bar.sliders["Z"].slider.setValue(3)
    settle()
    assert not bar.sliders["C"].isVisible()
    assert np.argwhere(window.session.segmentation.result.mask)[[0, -1]].tolist() == [
        [5, 25],
        [14, 34],
    ]


def test_a_pooled_stack_is_saved_as_it_is_shown(window, use, settle, stack, tmp_path):
    use("open", stack)
    window.session.change(pool=True)
    use("mask", tmp_path / "all.tif")
    saved = tifffile.imread(tmp_path / "all.tif")
    assert saved.shape == (3, 2, 40, 50)
    for plane, mask in enumerate(saved.reshape(6, 40, 50)):
        window.session.show_plane(plane)
        settle()
        assert np.array_equal(window.session.segmentation.result.mask, mask > 0)


def test_all_planes_are_saved_in_the_format_that_the_name_asks_for(window, use, tmp_path, rng):
    nibabel = pytest.importorskip("nibabel")
    truth, affine = rng.random((9, 8, 3)) > 0.5, np.diag([2.0, -3, 4, 1])
    nibabel.save(nibabel.Nifti1Image(np.uint8(truth) * 99, affine), tmp_path / "a.nii")
    use("open", tmp_path / "a.nii")
    window.session.change(window=1)
    for name in ("m.nii.gz", "m.pdf", "m.png"):
        use("mask", tmp_path / name)
    saved = nibabel.load(tmp_path / "m.nii.gz")
    assert np.array_equal(saved.dataobj, truth)
    assert np.array_equal(saved.affine, affine)
    assert np.array_equal(ov.read_image(tmp_path / "m.pdf", plane=2) > 0, truth[..., 2].T)
    assert "end the name in .nii.gz or .tif or .pdf" in window.message.text.text()


def test_another_channel_stays_at_the_same_depth(window, use, settle, choose, stack):
    use("open", stack)
    bar = window.segment.viewer.planes
    window.session.show_plane(3)
    for channel, plane in (("Channel 1", (1, 0)), ("Channel 2", (1, 1)), ("All channels", (1, 1))):
        choose(bar.channel, channel)
        settle()
        assert np.array_equal(
            window.session.fresh_segmentation.picture.image.pixels, tifffile.imread(stack)[plane]
        )


def test_a_true_mask_scores_its_own_plane_alone(window, use, settle, stack, tmp_path):
    use("open", stack)
    window.session.show_plane(0)
    settle()
    write_mask(tmp_path / "truth.png", window.session.segmentation.result.mask)
    use("truth", tmp_path / "truth.png")
    for plane, is_scored in ((2, False), (0, True)):
        window.session.show_plane(plane)
        settle()
        assert ("Dice" in window.segment.viewer.headline.details.text()) == is_scored


def test_a_mask_is_offered_beside_its_image_and_named_for_its_plane(window, drop, stack):
    drop(stack)
    window.session.show_plane(3)
    offered = []

    def look():
        dialog = QApplication.activeModalWidget()
        offered.extend(map(Path, dialog.selectedFiles()))
        dialog.reject()

    for command in ("plane", "mask"):
        QTimer.singleShot(0, look)
        window.menus.actions[command].trigger()
    assert offered == [stack.with_name(f"stack{end}") for end in ("_Z2_C2_mask.png", "_mask.tif")]


def test_a_dropped_folder_opens_its_images(window, drop, tmp_path, monkeypatch):
    folder = tmp_path / "scans"
    (folder / "masks").mkdir(parents=True)
    (folder / "notes.txt").write_text("words")
    drop(folder)
    assert "holds no images" in window.message.text.text()
    for name in ("b10.png", "b2.png", "masks/b2_mask.png"):
        shutil.copy(ov.sample_path("text"), folder / name)
    drop(folder)
    assert listed(window) == ["coins.png", "b2.png", "b10.png"]
    monkeypatch.setattr(source, "MOST_IMAGES", 1)
    drop(folder)
    assert "Batch tab" in window.message.text.text()


def test_an_image_takes_the_settings_of_when_it_is_first_shown(window, drop, own_image, stack):
    drop(own_image, stack)
    window.session.change(window=7, thresholds=(50, 60))
    window.segment.documents.setCurrentRow(2)
    assert window.session.settings.explicit() == {"window": 7}


def test_a_bad_file_among_several_gives_way_to_the_next(window, drop, own_image, tmp_path):
    (tmp_path / "bad.png").write_text("words")
    drop(tmp_path / "bad.png", own_image)
    assert window.session.segmentation.picture.name == own_image.name
    assert "bad.png" in window.message.text.text()


@pytest.mark.parametrize("is_from_the_list", [False, True])
def test_a_broken_file_leaves_the_image_that_was_on_view(
    window, drop, settle, own_image, tmp_path, is_from_the_list
):
    (tmp_path / "bad.png").write_text("words")
    drop(own_image, *[tmp_path / "bad.png"] * is_from_the_list, ov.sample_path("text"))
    window.segment.documents.setCurrentRow(0)
    settle()
    if is_from_the_list:
        window.segment.documents.setCurrentRow(2)
        settle()
    else:
        drop(tmp_path / "bad.png")
    assert window.session.segmentation.picture.name == "coins.png"
    assert "bad.png" in window.message.text.text()


def test_an_image_without_thresholds_shows_none(window, drop, tmp_path):
    write_mask(tmp_path / "dot.png", np.ones((1, 1), bool))
    drop(tmp_path / "dot.png")
    assert window.segment.search.entry.s.text() == ""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_of_any_bytes_survives_drop_recent_figure_and_command(
    window, use, drop, settle, tmp_path
):
    stem = os.fsdecode(b"caf\xe9 #1?%41\n")
    drop(shutil.copy(ov.sample_path("text"), tmp_path / f"{stem}.png"))
    use("close")
    window.menus.recent.aboutToShow.emit()
    window.menus.recent.actions()[0].trigger()
    settle()
    assert listed(window)[1] == r"caf\udce9 #1?%41\n.png"
    use("figure", tmp_path / "figure.png")
    assert not window.message.isVisible()
    use("command")
    run_copied_command("/")
    made = read_mask(tmp_path / "masks" / f"{stem}_mask.png")
    assert np.array_equal(made, window.session.segmentation.result.mask)


def test_a_samples_command_writes_nothing_into_the_installation(use):
    use("command")
    assert QApplication.clipboard().text().endswith(" -o masks --mask-format png8")


def test_a_sample_is_known_under_another_name(tmp_path, own_image, symlink):
    symlink("link.png", ov.sample_path("coins"))
    assert source.is_sample(tmp_path / "link.png")
    assert not source.is_sample(own_image)


def test_a_region_mask_is_chosen_or_typed_and_kept_by_its_full_path(
    window, settle, type_into, monkeypatch, coins, tmp_path
):
    form = window.segment.form
    for name in ("a.png", "b.png"):
        write_mask(tmp_path / name, coins > 50)
    type_into(form.editors["roi"].widget, "a.png")
    assert window.session.settings.roi == str(tmp_path / "a.png")
    monkeypatch.setattr(window.context, "ask_to_open", lambda *_: [tmp_path / "b.png"])
    form.choose_roi.click()
    settle()
    assert window.session.segmentation.result.settings.roi == str(tmp_path / "b.png")

import os
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from claims import drives
from PySide6.QtCore import QEventLoop, QPoint, QRect, Qt, QTimer, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QWidget,
)

import otsuvulture as ov
from otsuvulture.gui import launch
from otsuvulture.gui.application import show_exceptions
from otsuvulture.gui.window import MainWindow
from otsuvulture.plots.colours import DARK, LIGHT

CONTROLS = (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="about X11 and its libraries")


def start(*code, **variables):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    words = ["-c", "\n".join(code)] if code else ["-m", "otsuvulture"]
    return subprocess.run(
        [sys.executable, *words],
        env=environment | variables,
        capture_output=True,
        text=True,
        timeout=90,
    )


def test_opening_the_window_imports_nothing_slow():
    script = (
        "import sys, otsuvulture.gui.application; "
        "print(*{'matplotlib', 'scipy', 'skimage'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""


def test_plots_follow_the_theme(plots, window, use):
    for name, theme in (("dark", DARK), ("light", LIGHT)):
        use(name)
        assert window.segment.search.histogram.image.pixelColor(1, 1).name() == theme.paper
        assert window.message.text.palette().windowText().color().name() == theme.ink


def test_every_control_that_takes_the_focus_has_a_name(window):
    nameless = [
        widget
        for widget in window.findChildren(QWidget)
        if isinstance(widget, CONTROLS)
        and widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        and not isinstance(widget.parent(), CONTROLS)
        and not isinstance(widget.parent().parent(), QComboBox)
        and not widget.accessibleName()
    ]
    assert nameless == []


def test_no_two_commands_share_a_shortcut(window):
    keys = [
        key.toString() for each in window.menus.actions.values() for key in set(each.shortcuts())
    ]
    keys = [key for key in keys if key]
    assert {"Ctrl+O", "Ctrl+S", "Ctrl+Z", "Ctrl+V"} <= set(keys)
    assert len(keys) == len(set(keys))


def test_everything_fits_a_small_screen(plots, window):
    for fold in window.segment.form.folds:
        fold.setChecked(True)
    window.message.show_message("A sentence.")
    least = window.minimumSizeHint()
    assert least.width() <= 1280
    assert least.height() <= 690


def test_the_layout_is_remembered(qtbot, window, context):
    window.segment.form.folds[1].setChecked(True)
    window.resize(1280, 650)
    window.close()
    again = MainWindow(context)
    qtbot.addWidget(again)
    assert again.height() == 650
    assert [fold.isChecked() for fold in again.segment.form.folds][:3] == [False, True, False]


def test_the_replay_button_plays_the_run_that_made_the_mask(window, use):
    use("replay")
    assert window.tabs.currentWidget() is window.learn
    assert window.learn.currentWidget() is window.learn.replay


def test_closing_in_mid_run_exits_cleanly(tmp_path):
    ended = start(
        "from PySide6.QtCore import QTimer",
        "from otsuvulture.cli.main import main",
        "from otsuvulture.gui.window import MainWindow",
        "def busy(window, _event):",
        "    window.compare.form.problem.setCurrentIndex(2)",
        "    window.compare.run.click()",
        "    window.session.change(iterations=10**8)",
        "    QTimer.singleShot(700, window.close)",
        "MainWindow.showEvent = busy",
        "raise SystemExit(main([]))",
        QT_QPA_PLATFORM="offscreen",
        QT_LOGGING_RULES="*.warning=false",
        XDG_CONFIG_HOME=str(tmp_path),
    )
    assert (ended.returncode, ended.stderr) == (0, "")


@on_linux
@pytest.mark.parametrize(
    "variables", [{}, {"QT_QPA_PLATFORM": "xcb"}, {"QT_QPA_PLATFORM": "nonsense"}]
)
def test_without_a_display_the_command_points_to_segment(variables):
    ended = start(**variables)
    assert ended.returncode == 2
    assert "otsuvulture segment" in ended.stderr
    assert ended.stderr.count("\n") == 1


@on_linux
@pytest.mark.parametrize("library", ["libEGL.so.1", "libxcb-cursor.so.0"])
def test_a_system_library_that_does_not_load_is_named_with_its_remedy(tmp_path, library):
    (tmp_path / library).write_text("")
    ended = start(QT_QPA_PLATFORM="xcb", LD_LIBRARY_PATH=str(tmp_path))
    assert ended.returncode == 2
    assert library in ended.stderr
    assert "apt-get install" in ended.stderr


def test_the_readme_lists_the_same_libraries():
    readme = (Path(__file__).parents[2] / "README.md").read_text("utf-8")
    assert f"sudo apt-get install {launch.DEBIAN_PACKAGES}\n" in readme


def test_an_exception_in_a_slot_is_shown_in_the_window(user, context, monkeypatch, caplog):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    show_exceptions(context)
    # Queued, since some releases of PySide raise a direct slot's exception in its Python caller.
    user["Segment/Fit"].clicked.connect(lambda: QTimer.singleShot(0, lambda: 1 / 0))
    user.click("Segment/Fit", wait=False)
    loop = QEventLoop()  # As in the program; processEvents is such a caller too.
    QTimer.singleShot(50, loop.quit)
    loop.exec()
    assert "Unexpected ZeroDivisionError: division by zero" in user.reads()
    assert "Traceback" in caplog.text
    caplog.clear()


def contrast(widget, area):
    """Give WCAG's ratio between the lightest and the darkest pixel of a part of a widget."""
    window = widget.window()
    image = window.grab(area.translated(widget.mapTo(window, QPoint()))).toImage()
    places = product(range(image.width()), range(image.height()))
    linear = np.array([image.pixelColor(*each).getRgbF()[:3] for each in places]) ** 2.2
    luminance = linear @ (0.2126, 0.7152, 0.0722) + 0.05
    return luminance.max() / luminance.min()


def test_boxes_and_arrows_stand_out_in_the_dark_theme(user, qapp):
    qapp.setStyle("Fusion")
    user.command("View > Theme > Dark")
    box, fold, choice = (user[f"Segment/{name}"] for name in ("Split", "Input", "Preset"))
    ratios = {
        "box": contrast(box, QRect(0, 0, 16, box.height())),
        "fold": contrast(fold, QRect(2, 4, 14, fold.height() - 8)),
        "choice": contrast(choice, QRect(choice.width() - 16, 4, 12, choice.height() - 8)),
    }

    def measure(dialog):
        up = dialog.findChild(QAbstractButton, "toParentButton")
        ratios["folder above"] = contrast(up, up.rect())

    user.answer(measure)
    user.click("Segment/Open")
    user.choose("Views", "Compare")
    methods = user["Compare/Methods"]
    (unticked,) = methods.findItems("GJO", Qt.MatchFlag.MatchExactly)
    row = methods.visualItemRect(unticked)
    ratios["box in a list"] = contrast(methods.viewport(), QRect(1, row.y(), 17, row.height()))
    # WCAG 2.1 asks for 3 to 1 of the parts of a control.
    assert (len(ratios), {name: each for name, each in ratios.items() if each < 3}) == (5, {})


@drives("Segment/", "Settings panel", "Side panel", "Search for the thresholds")
@drives("View > ", "Settings panel", "Side panel")
def test_the_panels_fold_away(user, plots):
    view = user["Segment/Image and result"]
    for name in ("Settings panel", "Side panel"):
        width = view.width()
        user.click(f"Segment/{name}")
        assert view.width() > width + 150
        user.command(f"View > {name}")
        assert view.width() == width
    user.click("Segment/Search for the thresholds")
    assert not user["Segment/2D histogram"].isVisible()


@drives("File > ", "Next image", "Previous image")
def test_several_images_bring_their_list_into_view(user, drop):
    user.click("Segment/Settings panel")
    drop(ov.sample_path("text"), ov.sample_path("cell"))
    assert user["Segment/Open images"].isVisible()
    for command, name in (("Previous", "coins"), ("Previous", "cell"), ("Next", "coins")):
        user.command(f"File > {command} image")
        assert user.window.session.picture.name == f"{name}.png"


@drives("View > ", "Larger text", "Smaller text")
def test_text_is_enlarged_everywhere(user):
    def sizes():
        tab = user.window.segment
        texts = tab.viewer.headline.result, user["Segment/Preset"], user["Batch/Start"]
        rows = tab.objects.table.verticalHeader().defaultSectionSize()
        plot = tab.search.histogram.minimumSizeHint().height()
        return np.array([*(each.fontMetrics().height() for each in texts), rows, plot])

    usual = sizes()
    for command, is_larger in (("Larger", True), ("Smaller", False)):
        user.command(f"View > {command} text")
        assert (sizes() > usual).tolist() == [is_larger] * 5


@drives("", "Help > Manual", "Help > Shortcuts", "Shortcuts/Shortcuts")
@drives("Manual/", "Search the manual", "Pages", "Page")
def test_the_manual_is_searched_and_its_links_are_followed(user, column_of):
    user.command("Help > Manual")
    page = user.reach("Manual/Page")
    assert page.toPlainText().startswith("The window")
    page.anchorClicked.emit(QUrl("batches.md#mask-formats"))
    assert page.textCursor().block().text() == "Mask formats"
    everything = user["Manual/Pages"].count()
    user.type("Manual/Search the manual", "phansalkar")
    assert 0 < user["Manual/Pages"].count() < everything
    user.choose("Manual/Pages", "Classic methods")
    assert page.textCursor().selectedText().lower() == "phansalkar"
    user.command("Help > Shortcuts")
    user.choose("Shortcuts/Shortcuts", "B")
    table = user["Shortcuts/Shortcuts"]
    assert column_of(table, 1)[table.currentRow()] == "Brush"


def test_the_tab_key_reaches_every_control_in_view(user, plots):
    user.click("Segment/Brush")
    user.click("Segment/Brightness and contrast")
    wanted = {
        address
        for address, each in user.controls()
        if isinstance(each, QWidget) and each.isVisible() and each.isEnabled()
    }
    reached = set()
    for _ in range(2 * len(wanted)):
        QTest.keyClick(user.window.focusWidget() or user.window, Qt.Key.Key_Tab)
        reached.add(user.window.focusWidget())
    assert {address for address, each in user.controls() if each in reached} >= wanted


def test_a_replay_pauses_soon_after_its_hit_and_can_go_on(window, use):
    use("replay")
    model = window.learn.replay.model
    model.advance(1000)
    assert (model.playing, model.frame) == (False, model.replay.hit + 2)
    assert model.sentence.endswith("No later iteration does better.")
    model.set_playing(True)
    model.advance(1000)
    assert model.frame == 200


@pytest.mark.parametrize(
    ("settings", "reason"),
    [({"iterations": 1, "population": 3}, "no move finds that"), ({"classes": 5}, "a plateau")],
)
def test_a_replay_says_why_its_swarm_missed(window, use, settle, coins, settings, reason):
    window.session.change(**settings)
    settle()
    use("replay")
    model = window.learn.replay.model
    model.seek(model.replay.last)
    pairs, found = model.replay.found.x, -model.replay.found.fun
    steps = [pairs + sign * step for sign in (1, -1) for step in np.eye(len(pairs))]
    around = [ov.segment(coins, thresholds=np.sort(np.round(x).reshape(-1, 2), 0)) for x in steps]
    is_summit = max(each.variance for each in around) <= found + 1e-9
    assert (reason in model.sentence, is_summit) == (True, reason == "a plateau")


def test_the_proposed_folder_of_masks_follows_typed_images(user, tmp_path):
    user.choose("Views", "Batch")
    for name in ("a", "b"):
        (tmp_path / name).mkdir()
        user.type("Batch/Images", str(tmp_path / name))
        assert user["Batch/Masks"].text() == str(tmp_path / name / "masks")

"""The menu bar, with every command's shortcut."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox

from otsuvulture.gui.appearance import THEMES
from otsuvulture.gui.closing import Closer
from otsuvulture.gui.context import Context
from otsuvulture.gui.icons import PATHS, icon
from otsuvulture.gui.opening import Opener
from otsuvulture.gui.saving import RESULTS, Saver
from otsuvulture.gui.segment.model.frames import Mode
from otsuvulture.gui.segment.model.session import FIRST_SETTINGS
from otsuvulture.gui.segment.model.tools import Tool
from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.widgets.basics import title_of
from otsuvulture.gui.widgets.fields import confirm_typing
from otsuvulture.version import __version__

TABS = ("Segment", "Compare", "Batch", "Learn")

Show = Callable[[str], object]
"""Shows one of ``TABS``, or the "gallery", "replay", "tune", "table", "manual" or "shortcuts"."""

_Key = QKeySequence.StandardKey
_ZOOM_STEP = 1.4
_NEED_A_RESULT = (*RESULTS, "command", "gallery", "replay", "truth")
_USE_THE_SETTINGS = (*RESULTS, "plane", "command", "save settings")
_TOOL_KEYS = {
    Tool.PAN: "H",
    Tool.REGION: "R",
    Tool.OBJECT: "F",
    Tool.BACKGROUND: "G",
    Tool.BRUSH: "B",
    Tool.ERASER: "E",
}
_TIPS = {
    "open": "Open images; you can also drop or paste them",
    "truth": "Score the mask against a true one",
    "mask": "Save the mask with its edits; of a stack, all planes",
    "figure": "PNG, SVG or PDF",
    "gallery": "See every preset beside the classic methods",
    "replay": "Watch the vultures search, under Learn",
    "found": "Drop the threshold that was set by hand, and search for it again",
    "PAN": "Drag to pan, and click an object to find its row",
    "REGION": "Drag a rectangle to threshold within it alone",
    "BRUSH": "Add to the mask; the right button pans",
    "ERASER": "Take from the mask, or cut objects apart; the right button pans",
    "OBJECT": "Paint on what you want, and the mask learns from it; the right button pans",
    "BACKGROUND": "Paint on what you do not want, and the mask learns from it",
    "clear strokes": "Drop the strokes that are learnt from, on all open images",
    "tune mask": "Search for the settings that give the mask of each plane that has edits",
    "settings panel": "The open images, and all further settings",
    "side panel": "The search, the objects and Tune",
}

_ABOUT = f"""OtsuVulture {__version__}

Splits an image into object and background by 2D Otsu thresholding. African-vulture swarms \
search for the thresholds, and an exhaustive search says how close they came.

Drop an image on the window, look at its mask, and save it."""


class Menus:
    """Builds a window's menus. ``actions`` holds the commands by name."""

    def __init__(
        self,
        window: QMainWindow,
        context: Context,
        workspace: Workspace,
        opener: Opener,
        show: Show,
    ) -> None:
        self._window, self._context, self._show = window, context, show
        self._workspace, self._session = workspace, workspace.session
        self.actions: dict[str, QAction] = {}
        bar, saver = window.menuBar(), Saver(window, context, workspace)
        self.closer = Closer(window, self._session, saver)
        self._file(bar.addMenu("&File"), opener, saver)
        self._edit(bar.addMenu("&Edit"), opener, saver)
        self._tools(bar.addMenu("&Tools"))
        self._view(bar.addMenu("&View"))
        self._help(bar.addMenu("&Help"))
        for event in (
            *(self._session.settings_changed, self._session.segmentation_changed),
            *(workspace.display.options_changed, workspace.tools.changed, workspace.tuning.changed),
            workspace.learning.changed,
        ):
            event.connect(self._enable)
        context.theme_changed.connect(self._draw_icons)
        self._draw_icons()
        self._enable()

    def _file(self, menu: QMenu, opener: Opener, saver: Saver) -> None:
        add = partial(self._add, menu)
        add("open", "&Open…", opener.ask, _Key.Open)
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(partial(opener.fill_recent, self.recent))
        self.samples = menu.addMenu("Open sa&mple")
        opener.fill_samples(self.samples)
        add("truth", "Load &true mask…", opener.ask_for_truth)
        add("next", "Ne&xt image", partial(self._session.step, 1), "Ctrl+PgDown")
        add("previous", "Prev&ious image", partial(self._session.step, -1), "Ctrl+PgUp")
        add("close", "&Close image", self.closer.close_image, "Ctrl+W")
        menu.addSeparator()
        add("mask", "&Save mask…", partial(saver.result, "mask"), _Key.Save)
        add("plane", "Save this &plane's mask…", partial(saver.result, "mask", one_plane=True))
        add("classes", "Save cl&ass numbers…", partial(saver.result, "classes"))
        add("overlay", "Save o&verlay…", partial(saver.result, "overlay"))
        add("objects", "Save o&bject table…", partial(saver.result, "objects"), "Ctrl+Shift+S")
        add("instances", "Save &numbered objects…", partial(saver.result, "instances"))
        add("figure", "Save &figure…", partial(saver.result, "figure"))
        menu.addSeparator()
        add("load settings", "&Load settings…", saver.load_settings)
        add("save settings", "Save s&ettings…", saver.settings)
        menu.addSeparator()
        add("quit", "&Quit", self._window.close, "Ctrl+Q")

    def _edit(self, menu: QMenu, opener: Opener, saver: Saver) -> None:
        session, add = self._session, partial(self._add, menu)
        add("undo", "&Undo", session.undo, _Key.Undo)
        add("redo", "&Redo", session.redo, _Key.Redo)
        add("reset", "Reset &settings", lambda: session.adopt(FIRST_SETTINGS))
        add("found", "Reset thres&hold", session.search_again)
        add("clear edits", "Clear &edits", session.clear_edits)
        add("clear strokes", "Clear stro&kes", session.clear_scribbles)
        add("clear region", "Clear re&gion", lambda: session.change(region=None))
        menu.addSeparator()
        add("paste", "&Paste image", opener.paste, _Key.Paste)
        add("command", "&Copy as command", saver.copy_command, "Ctrl+Shift+C")

    def _tools(self, menu: QMenu) -> None:
        add, tools = partial(self._add, menu), QActionGroup(menu)
        for tool, key in _TOOL_KEYS.items():
            action = add(tool.name, tool.value, partial(self._workspace.tools.choose, tool), key)
            tools.addAction(action).setCheckable(True)
        menu.addSeparator()
        add("gallery", "&Try all…", partial(self._show, "gallery"), "Ctrl+T")
        add("tune mask", "Tune from the &mended mask", self._tune, "Ctrl+Shift+T")

    def _view(self, menu: QMenu) -> None:
        display, viewport = self._workspace.display, self._workspace.viewport
        add = partial(self._add, menu)
        for index, title in enumerate(TABS, start=1):
            add(title, title, partial(self._show, title), f"Ctrl+{index}")
        add("replay", "&Replay run", partial(self._show, "replay"), "Ctrl+R")
        menu.addSeparator()
        for name, text, keys in (
            ("settings panel", "&Settings panel", "F9"),
            ("side panel", "Side &panel", "F8"),
            ("adjust", "&Brightness and contrast", "C"),
        ):  # The tab shows each while it is ticked.
            add(name, text, lambda: None, keys).setCheckable(True)
        add("table", "Table of ob&jects", partial(self._show, "table"), "O")
        menu.addSeparator()
        modes = QActionGroup(menu)
        for number, mode in enumerate(Mode, start=1):
            action = add(mode.name, mode.value, partial(display.set_mode, mode), f"Alt+{number}")
            modes.addAction(action).setCheckable(True)
        menu.addSeparator()
        zoom_in = add("zoom in", "Zoom &in", partial(viewport.zoom_by, _ZOOM_STEP), _Key.ZoomIn)
        zoom_in.setShortcuts([*zoom_in.shortcuts(), QKeySequence("Ctrl+=")])
        add("zoom out", "Zoom &out", partial(viewport.zoom_by, 1 / _ZOOM_STEP), _Key.ZoomOut)
        add("fit", "&Fit", viewport.fit, "Ctrl+0")
        add("actual", "&Actual pixels", display.show_actual_pixels)
        menu.addSeparator()
        add("larger", "&Larger text", partial(self._context.enlarge_text, 1), "Alt+=")
        add("smaller", "S&maller text", partial(self._context.enlarge_text, -1), "Alt+-")
        context, submenu, themes = self._context, menu.addMenu("&Theme"), QActionGroup(menu)
        for name in THEMES:
            action = self._add(submenu, name, f"&{name.title()}", partial(context.set_theme, name))
            themes.addAction(action).setCheckable(True)
        self.actions[context.chosen_theme].setChecked(True)

    def _help(self, menu: QMenu) -> None:
        add = partial(self._add, menu)
        add("manual", "&Manual", partial(self._show, "manual"), _Key.HelpContents)
        add("shortcuts", "&Shortcuts", partial(self._show, "shortcuts"), "Ctrl+/")
        about = partial(QMessageBox.about, self._window, "About OtsuVulture", _ABOUT)
        add("about", "&About OtsuVulture", about)

    def _add(
        self, menu: QMenu, name: str, text: str, run: Callable[[], object], keys: str | _Key = ""
    ) -> QAction:
        action = self.actions[name] = menu.addAction(text)
        action.setShortcuts(
            [QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys)
        )
        action.setStatusTip(_TIPS.get(name, ""))
        if shortcut := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
            action.setToolTip(f"{title_of(action)} ({shortcut})")
        action.triggered.connect(lambda: self._run(run, name in _USE_THE_SETTINGS))
        return action

    def _run(self, command: Callable[[], object], uses_settings: bool) -> None:
        """A command acts on what the user sees, so half-made changes are finished first."""
        self._context.workers.moved_on.emit()
        confirm_typing(self._window)
        self._workspace.thresholds.drop()
        self._workspace.tools.release()
        self._workspace.learning.after(command) if uses_settings else command()

    def _tune(self) -> None:
        self._show("tune")
        self._workspace.tuning.start()

    def _draw_icons(self) -> None:
        for name in PATHS:
            self.actions[name].setIcon(icon(name, self._context.theme.ink))
            # An icon would hide a tick.
            self.actions[name].setIconVisibleInMenu(not self.actions[name].isCheckable())

    def _enable(self) -> None:
        session, document, workspace = self._session, self._session.document, self._workspace
        enabled = dict.fromkeys(_NEED_A_RESULT, session.segmentation is not None) | {
            "close": document is not None,
            "plane": bool(document and document.is_stack and session.segmentation),
            "undo": bool(session.history.past),
            "redo": bool(session.history.future),
            "found": bool(session.settings.thresholds),
            "clear edits": bool(session.history.current.strokes),
            "clear strokes": workspace.learning.has_scribbles,
            "tune mask": not workspace.tuning.running,
            "clear region": session.settings.region is not None,
        }
        enabled |= dict.fromkeys(("next", "previous"), len(session.documents) > 1)
        for name, is_enabled in enabled.items():
            self.actions[name].setEnabled(is_enabled)
        for each in (workspace.display.mode, workspace.tools.tool):
            self.actions[each.name].setChecked(True)

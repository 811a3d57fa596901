"""The ways that results leave the window: files, and a command on the clipboard."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from otsuvulture.errors import Cancel, Progress
from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model import exports
from otsuvulture.gui.segment.model.command import command_arguments, quoted
from otsuvulture.gui.segment.model.document import Document
from otsuvulture.gui.segment.model.segmentation import Segmenter
from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.workers import Policy
from otsuvulture.io.formats import image_stem
from otsuvulture.io.writing import AUTO, FORMATS, NIFTI_SUFFIX, SINGLE
from otsuvulture.settings.file import SettingsFile, read_settings, write_settings

_SETTINGS = "Settings (*.toml)"
_FILTERS = {
    ".png": "PNG (*.png)",
    ".tif": "TIFF (*.tif *.tiff)",
    ".pdf": "PDF (*.pdf)",
    NIFTI_SUFFIX: f"NIfTI (*{NIFTI_SUFFIX})",
    ".svg": "SVG (*.svg)",
    ".csv": "CSV (*.csv)",
}

# By what is saved: its file's ending, the suffixes that it may have, and what writes one plane's.
RESULTS = {
    "mask": ("_mask", (".png", ".tif", ".pdf"), exports.write_mask),
    "classes": ("_labels", (".png", ".tif"), exports.write_labels),
    "overlay": ("_overlay", (".png", ".tif"), exports.write_overlay),
    "objects": ("_objects", (".csv",), exports.write_objects),
    "instances": ("_instances", (".tif",), exports.write_instances),
    "figure": ("_figure", (".png", ".svg", ".pdf"), exports.write_figure),
}
_OF_ALL_PLANES = ("mask", "objects", "instances")


class Saver:
    """Asks where, and has files written as the settings and the edits on view make them."""

    def __init__(self, parent: QWidget, context: Context, workspace: Workspace) -> None:
        self._parent, self._context = parent, context
        self._session, self._saves = workspace.session, workspace.saves
        self._learning = workspace.learning
        self._loader = context.workers.worker(Policy.QUEUE)

    def result(
        self, kind: str, *, one_plane: bool = False, then: Callable[[], object] = lambda: None
    ) -> None:
        """Save one of ``RESULTS``: of a whole stack where that can be, unless told otherwise."""
        if not ((document := self._session.document) and (contents := document.contents)):
            return
        is_whole = document.is_stack and kind in _OF_ALL_PLANES and not one_plane
        title = f"Save {kind}{f' of all {len(contents.planes):,} planes' * is_whole}"
        if not (path := self._ask(title, document, kind, is_whole)):
            return
        request, fresh = document.request, self._session.fresh_segmentation
        output, scribbles = self._session.output.options, document.history.current.scribbles
        planes = contents.planes if is_whole else [contents.planes[document.plane]]
        indices = {each.index for each in planes} if kind in ("mask", "instances") else ()

        def write(aside: Path, cancel: Cancel, progress: Progress) -> str | None:
            if is_whole:
                return exports.write_stack(kind, aside, request, output, cancel, progress)
            RESULTS[kind][2](aside, fresh or Segmenter().segment(request, cancel), output)
            return None

        def done() -> None:
            document.note_saved(request.strokes, indices)
            document.saved_scribbles = scribbles if indices else document.saved_scribbles
            then()

        note = f", of all {len(planes):,} planes" * is_whole
        if kind == "mask" and output.invert:
            note += ", black on white"
        elif kind == "mask" and fresh and fresh.is_document:
            note += ", white on black (Invert, under Settings > Output, gives black on white)"
        note += ", without the edits" * (kind == "classes" and bool(request.strokes))
        self._saves.start(path, write, self._inputs(), note, done)

    def settings(self) -> Path | None:
        """Write the settings file that ``--settings`` takes."""
        path = self._context.ask_to_save(self._parent, "Save settings", "settings.toml", _SETTINGS)
        settings, output = self._session.settings, self._session.output.options
        if path:
            self._saves.start(
                path,
                lambda aside, *_: write_settings(aside, settings, output),
                self._inputs(),
                "",
                self._learning.on_saved(),
            )
        return path

    def load_settings(self) -> None:
        """Adopt saved settings."""
        if paths := self._context.ask_to_open(self._parent, "Load settings", _SETTINGS):
            self._loader.submit(lambda _job: read_settings(paths[0]), self._adopt)

    def copy_command(self) -> None:
        """Copy the command that makes the same mask. A classifier is saved first."""
        path = self._session.document.source.path if self._session.document else None
        if path is None:
            self._context.workers.failed.emit(
                "A command needs a file, and a pasted image has none; open it from a file."
            )
            return
        settings = self._session.settings
        words = command_arguments(path, settings, self._session.output.options)
        if settings.classifier:
            if not (saved := self.settings()):
                return
            words[words.index("--classifier") + 1] = str(saved)
        command = quoted(words)
        QApplication.clipboard().setText(command)
        but = ", without the edits by hand" * bool(self._session.history.current.strokes)
        self._context.workers.informed.emit(f"Copied{but}: {command}")

    def _adopt(self, stored: SettingsFile) -> None:
        self._session.output.set(stored.output)
        self._session.loaded = stored.settings.explicit()
        self._session.adopt(stored.settings)

    def _ask(self, title: str, document: Document, kind: str, is_whole: bool) -> Path | None:
        """Offer a name with the usual suffix or, where the mask format applies, with that one's."""
        ending, usual, _ = RESULTS[kind]
        contents, name, suffixes = (
            document.contents,
            self._session.output.options.mask_format,
            list(usual),
        )
        if contents and is_whole and kind == "mask":
            suffixes = [FORMATS.get(n, NIFTI_SUFFIX) for n in exports.stack_formats(contents)]
        if contents and contents.is_pdf and kind == "mask" and name in (AUTO, *SINGLE):
            name = "pdf"
        if kind in ("mask", "classes") and name not in (AUTO, *SINGLE):
            suffixes.insert(0, FORMATS[name] if FORMATS[name] in suffixes else ".tif")
        # Each plane gets a name of its own, or the second would replace the first.
        place = [] if is_whole else document.plane_label.replace("=", "").split()
        offered = "_".join([image_stem(document.source.name), *place]) + ending + suffixes[0]
        filters = ";;".join(_FILTERS[each] for each in dict.fromkeys(suffixes))
        return self._context.ask_to_save(self._parent, title, offered, filters)

    def _inputs(self) -> list[Path | str]:
        inputs: list[Path | str | None] = [self._session.settings.roi]
        for document in self._session.documents:
            inputs += document.source.path, *document.truths.values()
        return list(filter(None, inputs))

"""Controls for settings, which follow the session wherever in the window they stand."""

import os
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker

from otsuvulture.gui.segment.editors import Editor, make_editor
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.io.layout import conversion
from otsuvulture.settings import OPTIONS
from otsuvulture.settings.kinds import with_decimal_point
from otsuvulture.settings.measures import Size
from otsuvulture.settings.option import UNSET
from otsuvulture.settings.presets import AUTO, CHOSEN


def setting_editors(session: Session, names: Iterable[str]) -> dict[str, Editor]:
    """Make a control for each of some settings. Under ``auto`` they show what it chose."""

    def show() -> None:
        for name, editor in editors.items():
            settings = session.effective_settings if name in CHOSEN else session.settings
            with QSignalBlocker(editor.widget):
                is_learnt = name == "preset" and settings.classifier
                editor.show(None if is_learnt else getattr(settings, name))

    def show_choice() -> None:
        if session.settings.preset == AUTO:
            show()

    editors = {n: make_editor(OPTIONS[n], partial(change_setting, session, n)) for n in names}
    session.settings_changed.connect(show)
    session.segmentation_changed.connect(show_choice)
    show()
    return editors


def change_setting(session: Session, name: str, value: Any) -> None:
    """Take what was entered; None is the default."""
    if name == "roi" and value not in (None, UNSET):
        # The copied command has to find the file from any folder.
        value = os.path.abspath(os.path.expanduser(value))  # noqa: PTH100, PTH111
    if name == "spacing" and value and (found := re.fullmatch(r"(\d+,\d+)(\D*)", value)):
        # The command refuses 1,5um, which might be two sizes. Here the field shows how it was read.
        value = with_decimal_point(found[1]) + found[2]
    if isinstance(OPTIONS[name].kind, Size) and value:
        value = _with_unit(value, session)
    session.change(**{name: OPTIONS[name].default if value is None else value})


def _with_unit(text: str, session: Session) -> str:
    """As in Fiji, a bare size is in the table's unit. Nobody means the square inches of a scan."""
    size = session.picture.image.pixel_size if session.picture else None
    is_bare = re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text)
    if is_bare and size and size.unit != "inch" and conversion(size.unit, "m"):
        is_volume = session.segmentation and session.segmentation.whole.mask.ndim == 3
        return f"{text}{size.unit}{3 if is_volume else 2}"
    return text.removesuffix("px").strip()

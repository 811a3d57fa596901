"""The further settings: the classes and the method up front, and the others folded away."""

from functools import partial

from PySide6.QtWidgets import QFormLayout, QToolButton, QWidget

from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.editors import Editor, described, text_editor
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.objects_panel import WITH_THE_OBJECTS
from otsuvulture.gui.segment.output_editors import output_editors
from otsuvulture.gui.segment.setting_editors import change_setting, setting_editors
from otsuvulture.gui.segment.toolbar import IN_THE_TOOLBAR
from otsuvulture.gui.widgets.basics import STRETCH, column, named, panel, row
from otsuvulture.gui.widgets.folds import fold
from otsuvulture.optimize import METHODS
from otsuvulture.settings import OPTIONS
from otsuvulture.settings.definition import GROUPS
from otsuvulture.settings.output import FORMAT_OPTIONS, OUTPUT_OPTIONS
from otsuvulture.threshold.classic import CLASSIC

# These have controls of their own, elsewhere in the tab.
_NOT_IN_FORM = ("channel", "thresholds", "parameters", *IN_THE_TOOLBAR, *WITH_THE_OBJECTS)


class SettingsForm(QWidget):
    """Made from the settings' own descriptions, so a new setting appears here by itself."""

    def __init__(self, context: Context, session: Session) -> None:
        super().__init__()
        self._context, self._session = context, session
        self.parameters: dict[str, Editor] = {}
        titles = {**GROUPS, "output": "Output"}
        self._forms = {group: QFormLayout() for group in titles}
        self.editors = setting_editors(session, (n for n in OPTIONS if n not in _NOT_IN_FORM))
        for name, editor in self.editors.items():
            field = self._with_chooser(editor.widget) if name == "roi" else editor.widget
            self._forms[OPTIONS[name].group].addRow(OPTIONS[name].label, field)
        for name, widget in output_editors(session, FORMAT_OPTIONS).items():
            self._forms["output"].addRow(OUTPUT_OPTIONS[name].label, widget)
        main, *others = (panel(form, margin=2) for form in self._forms.values())
        self.folds = [
            fold(title, body) for title, body in zip(list(titles.values())[1:], others, strict=True)
        ]
        folded = (part for both in zip(self.folds, others, strict=True) for part in both)
        layout = column(main, *folded, STRETCH)
        layout.setContentsMargins(0, 0, 4, 0)
        layout.setSpacing(3)
        self.setLayout(layout)
        self._method: object = None
        session.settings_changed.connect(self._show)
        self._show()

    def _with_chooser(self, field: QWidget) -> QWidget:
        def choose() -> None:
            for path in self._context.ask_to_open(self, "Choose a region mask")[:1]:
                change_setting(self._session, "roi", path)

        self.choose_roi = named(QToolButton(), "Choose a region mask", "Choose the file")
        self.choose_roi.setText("…")
        self.choose_roi.clicked.connect(choose)
        line = row((field, 1), self.choose_roi)
        line.setSpacing(2)
        return panel(line)

    def _change_parameter(self, name: str, text: str | None) -> None:
        values = {**dict(self._session.settings.parameters), name: text}
        self._session.change(parameters={n: v for n, v in values.items() if v is not None})

    def _show(self) -> None:
        settings = self._session.settings
        if settings.method != self._method:
            self._method = settings.method
            self._list_parameters(str(settings.method))
        for name, editor in self.parameters.items():
            editor.show(dict(settings.parameters).get(name))

    def _list_parameters(self, method: str) -> None:
        form = self._forms["search"]
        while self.parameters:
            form.removeRow(self.parameters.popitem()[1].widget)
        previous = self.editors["check"].widget
        found = METHODS.get(method) or CLASSIC.get(method)
        for each in found.parameters if found else ():
            editor = text_editor(
                f"{each.default:g}", str, partial(self._change_parameter, each.name)
            )
            limits = f"{each.help}, from {each.low:g} to {each.high:g}"
            self.parameters[each.name] = described(editor, each.name, limits)
            form.addRow(each.name, editor.widget)
            QWidget.setTabOrder(previous, editor.widget)
            previous = editor.widget

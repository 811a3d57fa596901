"""What is written of a result, and in which form. None of it changes what counts as object."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from otsuvulture.errors import InputError, unknown
from otsuvulture.io.tables import DECIMAL_MARKS
from otsuvulture.io.writing import AUTO, FORMATS
from otsuvulture.settings.kinds import Choice, Kind, Switch
from otsuvulture.settings.option import Option


class _Marks(Choice):
    @property
    def expected(self) -> str:
        return " or ".join(map(repr, self.names))


def _option(default: Any, kind: Kind, label: str, help: str) -> Any:
    return field(default=default, metadata={"kind": kind, "label": label, "help": help})


def _extra(label: str, what: str) -> Any:
    return _option(False, Switch(), label, f"also write {what}")


@dataclass(frozen=True)
class OutputOptions:
    """The flags, the settings file's ``[output]`` and the window's controls are made from these."""

    overlay: bool = _extra("Outlines", "the image with the mask's outline")
    figure: bool = _extra(
        "Figures", "a sheet of the image, the mask, the 2D histogram and the convergence"
    )
    objects: bool = _extra("Object tables", "tables of the objects' sizes, shapes and intensities")
    instances: bool = _extra("Numbered objects", "a TIFF in which each object has its number")
    mask_format: str = _option(
        AUTO,
        Choice((AUTO, *FORMATS)),
        "Mask format",
        "png has 1 bit; png8 and tiff hold 0 and 255, as Fiji wants; g4 is a fax TIFF; pdf has "
        "1-bit pages of the paper's size; auto is png, or NIfTI for a NIfTI. A stack gets tiff in "
        "place of a PNG",
    )
    invert: bool = _option(
        False, Switch(), "Invert", "write the object black on white, as OCR and printing want"
    )
    csv_separator: str = _option(
        ",",
        _Marks(tuple(DECIMAL_MARKS)),
        "CSV separator",
        "what separates the tables' columns; with ';' numbers get decimal commas",
    )

    def mask_encoding(self) -> dict[str, Any]:
        """Give the options that change the mask's file, where they are not the defaults."""
        values = {name: getattr(self, name) for name in MASK_ENCODING}
        return {name: v for name, v in values.items() if v != OUTPUT_OPTIONS[name].default}

    def updated(self, /, **values: Any) -> Self:
        """Check some values, or their text, and give a copy with them."""
        for name in values:
            if name not in OUTPUT_OPTIONS:
                raise InputError(unknown("output", name, OUTPUT_OPTIONS))
        return replace(self, **{n: OUTPUT_OPTIONS[n].convert(v) for n, v in values.items()})


OUTPUT_OPTIONS = {
    each.name: Option(each.name, each.default, group="output", **each.metadata)
    for each in fields(OutputOptions)
}
EXTRAS = ("overlay", "figure", "objects", "instances")
"""The options that each add a kind of file."""
MASK_ENCODING = ("mask_format", "invert")
"""Those that change the mask's file."""
FORMAT_OPTIONS = (*MASK_ENCODING, "csv_separator")
"""Those that also apply to a file that is saved by itself."""

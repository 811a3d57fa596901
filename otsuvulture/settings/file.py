"""Settings as a TOML file with a format version."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from otsuvulture.errors import InputError
from otsuvulture.io.files import PathLike, write_text
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.option import UNSET
from otsuvulture.settings.output import OUTPUT_OPTIONS, OutputOptions
from otsuvulture.settings.presets import AUTO, CHOSEN
from otsuvulture.settings.toml import read_toml

FORMAT = 1


@dataclass(frozen=True)
class SettingsFile:
    """What a settings file holds: the settings, and what is to be written."""

    settings: Settings
    output: OutputOptions = field(default_factory=OutputOptions)


def write_settings(path: PathLike, settings: Settings, output: OutputOptions | None = None) -> None:
    """Write every value, so that the run repeats even if a later release changes a preset.

    What ``auto`` is to choose is left out.
    """
    import tomli_w

    if not isinstance(settings.method, str):
        raise InputError("A method of your own cannot be saved; choose a built-in one.")
    table: dict[str, Any] = {"format": FORMAT}
    for name in OPTIONS:
        if settings.preset != AUTO or name not in CHOSEN or name in settings.fixed:
            value = getattr(settings, name)
            table[name] = UNSET if value is None else value
    table["parameters"] = dict(settings.parameters)
    if settings.roi is not None:
        table["roi"] = str(Path(settings.roi).absolute())
    if output:
        table["output"] = vars(output)
    del table["classifier"]  # It is long, so it goes last; without one, 0.2.0 can read the file.
    if settings.classifier:
        table["classifier"] = settings.classifier.to_data()
    write_text(path, tomli_w.dumps(table))


def read_settings(path: PathLike) -> SettingsFile:
    """Read a settings file. What it leaves out comes from its preset, then the defaults."""
    return read_toml(path, lambda table: _interpret(table, Path(path).parent))


def _interpret(table: dict[str, Any], folder: Path) -> SettingsFile:
    version = table.pop("format", FORMAT)
    if type(version) is not int:
        raise InputError(
            f"'format' must be a bare number, not {version!r}; write format = {FORMAT}."
        )
    if version != FORMAT:
        raise InputError(
            f"This release reads settings of format {FORMAT}, not {version!r}; "
            "mend that line, or update OtsuVulture."
        )
    output = table.pop("output", {})
    if not isinstance(output, dict):
        raise InputError(
            f"'output' must be a table of {', '.join(OUTPUT_OPTIONS)}; give a folder with -o."
        )
    for name in sorted(output.keys() & OPTIONS.keys()):
        raise InputError(f"'{name}' is not an output; move it above the first [table].")
    for name in sorted(table.keys() & OUTPUT_OPTIONS.keys()):
        raise InputError(f"'{name}' is an output; move it below a line that says [output].")
    if isinstance(name := table.get("classifier", UNSET), str) and name != UNSET:
        table["classifier"] = folder / name
    settings = Settings.create(**table)
    if settings.roi is not None:
        settings = settings.updated(roi=folder / settings.roi)
    return SettingsFile(settings, OutputOptions().updated(**output))

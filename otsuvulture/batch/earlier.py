"""What earlier batches left in an output folder, where other settings made it."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from otsuvulture.batch import fingerprints
from otsuvulture.batch.discovery import Discovery, input_identity
from otsuvulture.batch.naming import SETTINGS_NAME
from otsuvulture.batch.record import Record
from otsuvulture.errors import InputError
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.file import SettingsFile, read_settings
from otsuvulture.settings.option import Option
from otsuvulture.settings.output import MASK_ENCODING, OUTPUT_OPTIONS, OutputOptions


@dataclass(frozen=True)
class EarlierResults:
    """Results that a batch would replace, or mix its own with."""

    count: int
    """The inputs that have such results."""
    differences: tuple[str, ...]
    """A phrase for each setting that differs; none where the folder no longer says."""
    resumable: SettingsFile | None
    """The folder's own settings, if a batch with them would keep all that is finished."""


def earlier_results(
    source: Path, output: Path, settings: Settings, options: OutputOptions | None = None
) -> EarlierResults | None:
    """Look, without writing, for results in ``output`` that ``settings`` would not have made."""
    written = [entry for entry in Record(output).entries.values() if entry.outputs]
    if not written:
        return None
    found = Discovery([source], output, lambda *_: False).inputs
    inputs = {input_identity(each.location) for each in found}
    finished = [
        e.fingerprint for e in written if e.fingerprint and input_identity(e.input) in inputs
    ]

    def redone_by(candidate: SettingsFile) -> int:
        shared = fingerprints.of_settings(candidate.settings, candidate.output)
        return sum(not each.startswith(shared) for each in finished)

    wanted = SettingsFile(settings, options or OutputOptions())
    redone = redone_by(wanted)
    differences: tuple[str, ...] = ()
    resumable = None
    with suppress(InputError, OSError):  # The settings file, or its region mask, may be gone.
        stored = read_settings(output / SETTINGS_NAME)
        differences = _differences(stored, wanted)
        resumable = None if redone_by(stored) else stored
    if not differences and not redone:
        return None
    return EarlierResults(redone or len(written), differences, resumable)


def _differences(then: SettingsFile, now: SettingsFile) -> tuple[str, ...]:
    settings = now.settings
    if settings.roi is not None:
        settings = settings.updated(roi=str(Path(settings.roi).absolute()))
    # The pixel limit shapes no mask.
    compared: list[tuple[Option, object, object]] = [
        *((OPTIONS[name], then.settings, settings) for name in OPTIONS if name != "max_pixels"),
        *((OUTPUT_OPTIONS[name], then.output, now.output) for name in MASK_ENCODING),
    ]
    return tuple(
        f"{option.label}: {option.describe(old)} then, {option.describe(new)} now"
        for option, earlier, later in compared
        if (old := getattr(earlier, option.name)) != (new := getattr(later, option.name))
    )

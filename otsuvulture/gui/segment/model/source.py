"""Where open images come from: files, folders, or the clipboard."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from otsuvulture.batch.discovery import Discovery
from otsuvulture.errors import Cancel, InputError, stop_if_cancelled
from otsuvulture.io import Plane, open_file
from otsuvulture.io.arrays import to_image
from otsuvulture.io.colour import as_samples, flattened
from otsuvulture.io.files import identity
from otsuvulture.io.image import ArraySource
from otsuvulture.io.reading import ReopenedFile
from otsuvulture.pipeline.blocks import channel_to_list
from otsuvulture.samples import sample_names, sample_path
from otsuvulture.settings import Settings

FIRST_SAMPLE = "coins"  # Shown, and taught on, while the user has opened nothing.
MASKS = "masks"
"""The folder, beside the images, that the window proposes for their masks."""

MOST_IMAGES = 500  # Of one folder; more are a job for the Batch tab.


@dataclass(frozen=True)
class Contents:
    """A source's channels, and its planes of the chosen channel."""

    channels: tuple[str, ...]
    planes: tuple[Plane, ...]
    source: ArraySource | ReopenedFile = field(compare=False)
    channel: str | None = field(default=None, compare=False)
    """The chosen one, unless the pixels are pasted: those are one plane."""
    is_nifti: bool = False
    is_pdf: bool = False


@dataclass(frozen=True, eq=False)
class ListedImage:
    """A file's path, or pasted pixels."""

    name: str
    origin: Path | np.ndarray

    @property
    def path(self) -> Path | None:
        """The file, where there is one."""
        return self.origin if isinstance(self.origin, Path) else None

    def contents(self, settings: Settings) -> Contents:
        """Read the headers."""
        if isinstance(self.origin, np.ndarray):  # The clipboard's fourth sample is always alpha.
            pasted = ArraySource(to_image(flattened(as_samples(self.origin)))[0])
            return Contents((), pasted.planes(), pasted)
        with open_file(self.origin, max_pixels=settings.max_pixels) as file:
            channel = channel_to_list(settings, file.channels)
            planes, source = file.planes(channel), ReopenedFile(file, settings.max_pixels)
            kinds = bool(file.nifti_header), file.is_document
            return Contents(file.channels, planes, source, channel, *kinds)


def file_stamp(path: Path | str | None) -> object:
    """Give a file's size and time of change; None if there is no such file."""
    if path is None or not Path(path).exists():
        return None
    facts = Path(path).stat()
    return facts.st_size, facts.st_mtime_ns


def is_sample(path: Path) -> bool:
    """Say whether a file came with the package, under whatever name."""
    return identity(path) in {identity(sample_path(name)) for name in sample_names()}


def list_images(paths: Sequence[Path], cancel: Cancel) -> list[Path]:
    """Replace each folder by the images that a batch would find in it."""
    return [each for path in paths for each in (_images(path, cancel) if path.is_dir() else [path])]


def _images(folder: Path, cancel: Cancel) -> list[Path]:
    def is_not_input(_location: str, _root: str) -> bool:
        stop_if_cancelled(cancel)
        return False

    found = Discovery([folder], folder / MASKS, is_not_input)
    if not found.inputs:
        raise InputError(next(iter(found.problems.values())))
    if len(found.inputs) > MOST_IMAGES:
        raise InputError(
            f"'{folder}' holds {len(found.inputs):,} images, too many to list; open a few of "
            "them, or drop the folder on the Batch tab."
        )
    return [Path(each.path) for each in found.inputs]

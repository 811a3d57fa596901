"""Finding the files of two places that belong together, for ``score`` and ``tune``."""

from pathlib import Path

from otsuvulture.batch.discovery import Discovery
from otsuvulture.batch.naming import split_output
from otsuvulture.errors import InputError, MissingFileError
from otsuvulture.io.files import identity
from otsuvulture.io.output_folder import original_name
from otsuvulture.metrics.mask_files import Pair, pair_files


def find_pairs(masks: Path, truth: Path, kind: str, *, of_images: bool = False) -> list[Pair]:
    """Pair two files, or the files of two folders.

    Images may stand in the masks' place, and may then share one folder with their truth.
    """
    for path in (masks, truth):
        if not path.exists():
            raise MissingFileError(f"'{path}' does not exist; check the path.")
    if not masks.is_dir() and not truth.is_dir():
        return [Pair(masks.name, masks, truth)]
    ours, theirs = _files(masks, truth, kind), _files(truth, masks, kind)
    if of_images and masks.is_dir():
        ours = {name: path for name, path in ours.items() if not split_output(name)}
    if of_images:
        images = set(map(identity, ours.values()))
        theirs = {name: path for name, path in theirs.items() if identity(path) not in images}
    pairs = pair_files(ours, theirs)
    # Whoever names one file asks about that file alone.
    if not masks.is_dir():
        return [pair for pair in pairs if pair.mask]
    return pairs if truth.is_dir() else [pair for pair in pairs if pair.truth]


def _is_backup(location: str, _folder: str) -> bool:
    original = original_name(location)
    return original != location and bool(split_output(original))


def _files(place: Path, other: Path, kind: str) -> dict[str, Path]:
    """Find the images in a place; of a batch's outputs, only those of a ``kind`` or the masks."""
    if not place.is_dir():
        return {place.name: place}
    found = Discovery([place], other, _is_backup)
    for problem in found.problems.values():
        raise InputError(problem)
    outputs = {each.relative: split_output(each.relative) for each in found.inputs}
    taken = {p[0]: each for each in ("mask", kind) for p in outputs.values() if p and p[2] == each}
    extras = {
        n for n, parts in outputs.items() if parts and taken.get(parts[0], parts[2]) != parts[2]
    }
    return {each.relative: Path(each.path) for each in found.inputs if each.relative not in extras}

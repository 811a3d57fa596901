"""Pairing mask files with true masks by name, and scoring a pair without guessing its meaning."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np

from otsuvulture.components import components
from otsuvulture.errors import InputError
from otsuvulture.io import ImageFile, Plane, open_file, to_grey
from otsuvulture.io.formats import image_stem
from otsuvulture.metrics.matching import ObjectScore, score_objects
from otsuvulture.metrics.overlap import Score, score_mask

_ENDINGS = re.compile("_(mask|instances)$")
_RANGE = re.compile(r"(\d+)(?:(-)(\d*))?")
_VALUES_SHOWN = 6


class NoPlainMaskError(InputError):
    """A mask has several non-zero values, so its object is ambiguous."""


@dataclass(frozen=True)
class Pair:
    """A mask and its true mask, or one of them and the reason why it has no partner."""

    name: str
    mask: Path | None
    truth: Path | None
    problem: str = ""


@dataclass(frozen=True)
class ObjectValues:
    """Which values of a mask file are the object; without ``ranges``, all but black."""

    flag: str
    """What the user gives the values with."""
    ranges: tuple[tuple[float, float], ...] = ()

    @classmethod
    def parse(cls, flag: str, text: str | None) -> "ObjectValues":
        """Read values and ranges such as ``2``, ``1,3``, ``1-4`` or ``128-``."""
        ranges = []
        for word in [] if text is None else text.split(","):
            found = _RANGE.fullmatch(word.strip())
            if not found or (found[3] and int(found[3]) < int(found[1])):
                raise InputError(f"{flag} takes values such as 2, 1,3 or 128-, not {text!r}.")
            low, is_range, high = found.groups()
            ranges.append((float(low), float(high or math.inf) if is_range else float(low)))
        return cls(flag, tuple(ranges))

    def mask(self, values: np.ndarray) -> np.ndarray:
        """Mark the values that lie in the ranges."""
        return np.asarray(
            np.any([(values >= low) & (values <= high) for low, high in self.ranges], 0)
        )


def pair_files(masks: Mapping[str, Path], truths: Mapping[str, Path]) -> list[Pair]:
    """Pair files, each given under its path below its folder; none is left out.

    Letter case, file type and an ending of ``_mask`` or ``_instances`` do not matter. Nor do
    subfolders, where one side has none. A name that fits several files pairs with none of them.
    """
    flat = any(all("/" not in name for name in side) for side in (masks, truths))

    def exact(name: str) -> str:
        path = PurePosixPath(unicodedata.normalize("NFC", name).casefold())
        return str(PurePosixPath("" if flat else path.parent, image_stem(path.name)))

    def source(name: str) -> str:
        return _ENDINGS.sub("", exact(name))

    def output_source(name: str) -> str:
        return source(name) if _ENDINGS.search(exact(name)) else ""

    masks, truths = dict(masks), dict(truths)
    pairs: list[Pair] = []
    for mask_key, truth_key in ((output_source, exact), (exact, exact), (source, source)):
        ours, theirs = _grouped(masks, mask_key), _grouped(truths, truth_key)
        for key in ours.keys() & theirs.keys():
            rivals = {name: masks.pop(name) for name in ours[key]}
            pairs += _match(rivals, {name: truths.pop(name) for name in theirs[key]})
    for name, path in masks.items():
        pairs.append(Pair(name, path, None, "No true mask has this name; check the two folders."))
    for name, path in truths.items():
        pairs.append(Pair(name, None, path, "This true mask has no mask; segment its image."))
    return sorted(pairs, key=lambda pair: pair.name)


def score_files(
    mask: Path, truth: Path, mask_values: ObjectValues, truth_values: ObjectValues
) -> Score:
    """Score one file against another. A stack counts as one volume."""
    with open_file(mask) as ours, open_file(truth) as theirs:
        theirs = _matched(ours, theirs)
        return sum(
            map(score_mask, read_masks(ours, mask_values), read_masks(theirs, truth_values)),
            Score(),
        )


def score_object_files(
    mask: Path,
    truth: Path,
    values: tuple[ObjectValues, ObjectValues],
    group: Callable[[Sequence[Plane]], Iterable[Sequence[int]]],
) -> tuple[Score, ObjectScore]:
    """Score pixels and objects. ``group`` numbers the planes in which an object counts once."""
    pixels, objects = Score(), ObjectScore()
    with open_file(mask) as ours, open_file(truth) as theirs:
        theirs = _matched(ours, theirs)
        planes = ours.planes(), theirs.planes()
        for numbers in group(planes[0]):
            own = ([each[number] for number in numbers] for each in planes)
            found, true = map(_instances, own, (ours, theirs), values)
            pixels, objects = pixels + score_mask(found, true), objects + score_objects(found, true)
    return pixels, objects


def _matched(ours: ImageFile, theirs: ImageFile) -> ImageFile:
    """Give the true mask with its planes as those of the mask are stored."""
    theirs = theirs.aligned_with(ours)
    counts = len(ours.planes()), len(theirs.planes())
    if counts[0] != counts[1]:
        raise InputError(
            f"The mask has {counts[0]} planes but the true mask has {counts[1]}; "
            "give two of the same size."
        )
    return theirs


def read_instances(numbers: Sequence[int], file: ImageFile, chosen: ObjectValues) -> np.ndarray:
    """Read numbered or coloured objects. Those of a plain mask are its connected components."""
    planes = file.planes()
    return _instances([planes[number] for number in numbers], file, chosen)


def _instances(planes: Sequence[Plane], file: ImageFile, chosen: ObjectValues) -> np.ndarray:
    layers = []
    if len({(plane.height, plane.width) for plane in planes}) > 1:
        raise InputError(f"The planes of '{file.path}' differ in size; add --no-volume.")
    for plane in planes:
        inside = chosen.mask(stored_values(file, plane)) if chosen.ranges else file.read_mask(plane)
        values = file.read(plane).astype(float)
        values = values @ (1, 2**16, 2**32) if values.ndim == 3 else values
        # An object may be black, on a background that is transparent or not chosen.
        layers.append(inside if file.format == "JPEG" else np.where(inside, values + 0.5, 0))
    instances = np.squeeze(layers, 0) if len(layers) == 1 else np.array(layers)
    present = instances[instances != 0]
    if not (present != present[:1]).any():
        return components(instances != 0)[1]
    if instances.ndim == 3 and _restarts_in_each_plane(instances):
        raise InputError(
            f"'{file.path}' numbers its objects anew in each plane; segment with --volume to count "
            "each once, or add --no-volume to count them in each plane."
        )
    return instances


def _restarts_in_each_plane(instances: np.ndarray) -> bool:
    """Tell whether every plane holds the first few numbers, and one number marks separate parts."""
    numbers = np.unique(instances[instances != 0])
    for plane in instances:
        if ((own := np.unique(plane[plane != 0])) != numbers[: len(own)]).any():
            return False
    from skimage.measure import label  # Unlike SciPy's, it keeps touching numbers apart.

    ranks = np.where(instances != 0, numbers.searchsorted(instances) + 1, 0)
    return bool(label(ranks, return_num=True)[1] > len(numbers))


def _grouped(names: Mapping[str, Path], key: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return groups


def _match(masks: dict[str, Path], truths: dict[str, Path]) -> list[Pair]:
    if len(masks) == len(truths) == 1:
        ((name, mask),), (truth,) = masks.items(), truths.values()
        return [Pair(name, mask, truth)]
    problem = f"One name fits {', '.join([*masks, *truths])}; rename or move the extra files."
    return [
        *(Pair(name, path, None, problem) for name, path in masks.items()),
        *(Pair(name, None, path, problem) for name, path in truths.items()),
    ]


def read_masks(file: ImageFile, chosen: ObjectValues) -> Iterator[np.ndarray]:
    """Read each plane as a mask, and refuse one whose object is ambiguous."""
    for plane in file.planes():
        if chosen.ranges:
            yield chosen.mask(stored_values(file, plane))
            continue
        mask = file.read_mask(plane)
        if file.format != "JPEG" and ((shades := file.read(plane)[mask]) != shades[:1]).any():
            present = np.unique(stored_values(file, plane))
            shown = ", ".join(f"{value:g}" for value in present[:_VALUES_SHOWN].tolist())
            raise NoPlainMaskError(
                f"'{file.path}' is no plain mask: it holds {shown}"
                f"{' and more' * (len(present) > _VALUES_SHOWN)}; name the object's values with "
                f"{chosen.flag}, such as 2, or 1- for all but 0."
            )
        yield mask


def stored_values(file: ImageFile, plane: Plane) -> np.ndarray:
    """Give a plane's values; for an indexed PNG, its class numbers and not their colours."""
    if file.format == "PNG" and len(file.planes()) == 1:
        from PIL import PngImagePlugin

        with PngImagePlugin.PngImageFile(file.path) as picture:
            if picture.mode == "P":
                return np.asarray(picture)
    return to_grey(file.read(plane))

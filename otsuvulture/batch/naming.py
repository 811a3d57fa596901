"""Choosing the name that an input's outputs start with, so that nothing else is overwritten."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import count, islice
from pathlib import Path, PurePosixPath

from otsuvulture.batch.discovery import Input, case_folded
from otsuvulture.io.files import identity
from otsuvulture.io.formats import image_stem
from otsuvulture.io.writing import FORMATS, NIFTI_SUFFIX

TABLE_NAME = "results.csv"
SETTINGS_NAME = "settings.toml"
OBJECTS_NAME = "objects.csv"

_SUFFIXES = (*dict.fromkeys(FORMATS.values()), NIFTI_SUFFIX, ".csv")
_OUTPUT = re.compile(
    r"(?P<name>.*)(?P<ending>_(?P<kind>mask|labels|instances|overlay|figure|objects)(-\d+)?"
    f"({'|'.join(map(re.escape, _SUFFIXES))}))",
    re.S | re.I,
)
_READABLE_CANDIDATES = 3  # those that ``_candidates`` gives before it turns to digits


def split_output(path: str) -> tuple[str, str, str] | None:
    """Split a path that an output could have into name, ending and kind.

    >>> split_output("out/a_mask.png")
    ('out/a', '_mask.png', 'mask')
    """
    found = _OUTPUT.fullmatch(path)
    return found and (found["name"], found["ending"], found["kind"].lower())


def kind_of(ending: str) -> str:
    """Give the kind of output that an ending such as "_mask.png" stands for; empty if none."""
    parts = split_output(ending)
    return parts[2] if parts and not parts[0] else ""


class OutputNames:
    """Hands out names below an output folder.

    ``owners`` maps the names given in earlier runs to the location of their inputs. ``protected``
    are locations that must not be written, and ``kinds`` the outputs that will be. ``is_output``
    tells whether an earlier run wrote a file. A new name avoids all other files, and an old one
    is given up only where such a file has the mask's very name.
    """

    def __init__(
        self,
        output: Path,
        owners: Mapping[str, str],
        protected: Collection[str],
        kinds: Collection[str],
        is_output: Callable[[str], bool],
        mask_format: str,
    ) -> None:
        self._output, self._owners, self._is_output = output, owners, is_output
        self.avoided: set[str] = set()
        """The user's files whose names an input's outputs would otherwise have had."""
        self._endings = [f"_{kind}{suffix}" for kind in kinds for suffix in _SUFFIXES]
        self._mask_ending = f"_mask{FORMATS.get(mask_format, FORMATS['png'])}"
        self._protected = set(map(identity, protected))
        canonical: dict[Hashable, str] = {}
        self._canonical = cache(
            lambda folder: canonical.setdefault(identity(folder), os.path.realpath(folder))
        )
        targets = [*protected, *map(os.path.realpath, filter(os.path.islink, protected))]
        outputs = filter(None, map(split_output, targets))
        self._blocked = {self._key(prefix) for prefix, _, kind in outputs if kind in kinds}
        self._taken = {self._key(name) for name in owners}

    def assign(self, inputs: Sequence[Input]) -> dict[Input, str]:
        """Name each input. Those that want the same name all pass on to their next candidate."""
        names = {each: name for each in inputs if (name := self._earlier(each))}
        waiting = [each for each in inputs if each not in names]
        for rank in count():
            if not waiting:
                break
            wanted = {each: next(islice(_candidates(each), rank, None)) for each in waiting}
            keys = {each: self._key(name) for each, name in wanted.items()}
            demand = Counter(keys.values())
            for each, key in keys.items():
                if (
                    demand[key] == 1
                    and key not in self._taken
                    and self._is_safe(wanted[each])
                    and self._is_free(self._files(wanted[each]))
                ):
                    names[each] = wanted[each]
                    self._taken.add(key)
            waiting = [each for each in waiting if each not in names]
        return names

    def is_protected(self, path: str | Path) -> bool:
        """Tell whether a file is a protected one, under whatever name."""
        return identity(path) in self._protected

    def _earlier(self, source: Input) -> str | None:
        for name in islice(_candidates(source), _READABLE_CANDIDATES + 2):
            if (
                self._owners.get(name) == source.location
                and self._is_safe(name)
                and self._is_free([f"{self._output}/{name}{self._mask_ending}"])
            ):
                return name
        return None

    def _is_safe(self, name: str) -> bool:
        is_blocked = self._key(name) in self._blocked
        return not (is_blocked or any(map(self.is_protected, self._files(name))))

    def _is_free(self, paths: Iterable[str]) -> bool:
        foreign = {path for path in filter(os.path.isfile, paths) if not self._is_output(path)}
        self.avoided |= foreign
        return not foreign

    def _files(self, name: str) -> Iterator[str]:
        """List what exists where the outputs of a name would go."""
        return filter(os.path.lexists, (f"{self._output}/{name}{end}" for end in self._endings))

    def _key(self, prefix: str) -> str:
        """Normalise a name below the output folder, or an absolute one."""
        folder, stem = os.path.split(os.path.join(self._output.absolute(), prefix))  # noqa: PTH118
        return case_folded(self._canonical(folder).rstrip(os.sep) + os.sep + stem)


def _candidates(source: Input) -> Iterator[str]:
    """For day1/a.png: a, a_png, day1_a, and then a with a hash of its location."""
    relative = PurePosixPath(source.relative)
    # What follows the last dot of "1.2.840.17" or "scan.003" tells files apart: it is no type.
    stem = relative.name if relative.suffix[1:].isdecimal() else image_stem(relative.name)
    prefix = source.relative.removesuffix(relative.name)
    yield prefix + stem
    yield prefix + "_".join(relative.name.rsplit(".", 1))
    above = Path(source.location).parts[: -len(relative.parts)]
    yield f"{prefix}{above[-1] if len(above) > 1 else ''}_{stem}"
    for attempt in count():
        digest = hashlib.sha256(os.fsencode(f"{attempt}{source.location}")).hexdigest()
        yield f"{prefix}{stem}_{digest[:8]}"

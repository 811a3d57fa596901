"""Objects as runs of pixels along their rows, from which all their sums follow at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.memory import require_memory
from otsuvulture.strips import map_strips, tall

T = TypeVar("T")

_BYTES_PER_RUN = 130  # at the peak of measuring a volume


@dataclass(frozen=True, eq=False)
class Runs:
    """The run-length encoding of a label image, sorted by label. 0 is the background."""

    instances: np.ndarray
    labels: np.ndarray
    """Each object's number, ascending."""
    starts: np.ndarray
    """(runs, axes): the place of each run's first pixel."""
    lengths: np.ndarray
    firsts: np.ndarray
    """The index of each object's first run."""
    _order: np.ndarray
    """The runs' numbers in the order of the image's pixels."""

    @classmethod
    def of(cls, instances: np.ndarray) -> "Runs":
        """Find the runs."""
        flat = tall(instances)

        def of_strip(rows: slice) -> tuple[np.ndarray, ...]:
            padded = np.pad(flat[rows], ((0, 0), (1, 1)))
            y, x = np.divmod(np.flatnonzero(padded[:, 1:] != padded[:, :-1]), flat.shape[1] + 1)
            numbers = padded[y, x + 1]
            own = np.flatnonzero(numbers)
            places = (y[own] + rows.start) * flat.shape[1] + x[own]
            return places, x[own + 1] - x[own], numbers[own]

        places, lengths, numbers = map(
            np.hstack, zip(*_in_order(of_strip, flat.shape), strict=True)
        )
        remedy = "drop the specks with a minimum size, or crop the image"
        require_memory(len(places) * _BYTES_PER_RUN, "Measuring such ragged objects", remedy)
        order = np.argsort(numbers, kind="stable")
        starts = np.column_stack(np.unravel_index(places[order], instances.shape))
        labels, firsts = np.unique(numbers[order], return_index=True)
        return cls(instances, _whole_numbers(labels), starts, lengths[order], firsts, order)

    @cached_property
    def lasts(self) -> np.ndarray:
        """The place of each run's last pixel."""
        lasts = self.starts.copy()
        lasts[:, -1] += self.lengths - 1
        return lasts

    @cached_property
    def counts(self) -> np.ndarray:
        """How many runs each object has."""
        return np.diff(self.firsts, append=len(self.lengths))

    def by_object(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        """Reduce a value of each run to one of each object."""
        return operation.reduceat(values, self.firsts) if len(self.firsts) else values[:0]

    def of_pixels(
        self, values: Callable[[slice], np.ndarray], *operations: np.ufunc
    ) -> list[np.ndarray]:
        """Reduce values to one of each object, by each operation.

        ``values`` gives, for a strip, those of the objects' pixels in their order.
        """
        lengths, rows = np.empty_like(self.lengths), np.empty_like(self.lengths)
        lengths[self._order], rows[self._order] = self.lengths, self.starts[:, 0]

        def of_strip(strip: slice) -> np.ndarray:
            own = lengths[slice(*rows.searchsorted([strip.start, strip.stop]))]
            if not own.size:
                return np.empty((len(operations), 0))
            found = values(strip).astype(float)
            return np.array([each.reduceat(found, own.cumsum() - own) for each in operations])

        by_run = np.hstack(_in_order(of_strip, self.instances.shape))[:, self._order]
        return list(map(self.by_object, operations, by_run))


def _whole_numbers(labels: np.ndarray) -> np.ndarray:
    """Give labels in 64 bits. ImageJ, for one, stores them as floating point."""
    is_valid = labels > 0
    if labels.dtype.kind == "f":
        is_valid &= (labels == np.floor(labels)) & (labels < np.float64(2**63))
    if not is_valid.all():
        raise InputError(
            f"The labels hold {labels[~is_valid][0]:g}; give whole numbers from 1 for the objects, "
            "and 0 for the background."
        )
    return labels.astype(np.uint64 if len(labels) and int(labels[-1]) >= 2**63 else np.int64)


def _in_order(work: Callable[[slice], T], shape: tuple[int, ...]) -> list[T]:
    found = dict(map_strips(lambda rows: (rows.start, work(rows)), shape))
    return [found[start] for start in sorted(found)]

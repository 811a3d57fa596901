"""The results of a stack's planes or volumes, as one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.pipeline.blocks import PLACE_COLUMNS, Block
from otsuvulture.pipeline.result import Result, analysed_pixels, segmented_channel

Answers = Mapping[Block, Result | str]
"""Each block's result, or the sentence that says why it has none."""


def _shared(name: str) -> Any:
    def get(stack: "StackResult") -> Any:
        first, *others = (getattr(part, name) for part in stack.parts.values())
        if not all(np.array_equal(first, other) for other in others):
            raise InputError(f"The planes differ in their '{name}'; see each one's in 'parts'.")
        return first

    return property(get, doc="That of every part, or an error if they differ.")


@dataclass(frozen=True, eq=False, repr=False)
class StackResult(Result):
    """Its arrays have the stack's axes before Y and X. Each part numbers its objects from 1."""

    _answers: Answers = field(default_factory=dict)

    @classmethod
    def of(cls, answers: Answers) -> "StackResult":
        """Join the results. A block without one is blank, unless no block has any."""
        first = next((each for each in answers.values() if isinstance(each, Result)), None)
        if first is None:
            raise InputError(next(iter(answers.values())))
        made = cls(**{f.name: getattr(first, f.name) for f in fields(Result)}, _answers=answers)
        return replace(made, mask=made._stacked(attrgetter("mask")))

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, shape={self.mask.shape}, parts={len(self.parts)})"

    @cached_property
    def parts(self) -> dict[str, Result]:
        """Each plane's or volume's own result, by its ``position``, such as ``"T=2 C=1"``."""
        return {b.label: each for b, each in self._answers.items() if isinstance(each, Result)}

    @cached_property
    def labels(self) -> np.ndarray:
        return self._stacked(attrgetter("labels"))

    @cached_property
    def instances(self) -> np.ndarray:
        return self._stacked(attrgetter("instances"))

    @cached_property
    def objects(self) -> dict[str, np.ndarray]:
        tables = []
        for block, part in self._answers.items():
            if isinstance(part, Result):
                place = block.indices[0], block.label, segmented_channel(part)
                columns = [np.full(len(part.objects["object"]), each) for each in place]
                tables.append(dict(zip(PLACE_COLUMNS, columns, strict=True)) | part.objects)
        return {name: np.concatenate([each[name] for each in tables]) for name in tables[0]}

    @cached_property
    def object_fraction(self) -> float:
        return int(np.count_nonzero(self.mask)) / sum(map(analysed_pixels, self.parts.values()))

    def overlay(self) -> np.ndarray:
        return self._stacked(Result.overlay)

    def _repr_png_(self) -> bytes:
        return max(self.parts.values(), key=attrgetter("object_fraction"))._repr_png_()

    @property
    def status(self) -> str:
        return "ok" if any(part.status == "ok" for part in self.parts.values()) else "uniform"

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f"{block.label}: {sentence}"
            for block, each in self._answers.items()
            for sentence in (each.warnings if isinstance(each, Result) else [each])
        )

    thresholds, choice, reading = _shared("thresholds"), _shared("choice"), _shared("reading")
    variance, optimum, gap = _shared("variance"), _shared("optimum"), _shared("gap")
    history, evaluations = _shared("history"), _shared("evaluations")

    def _stacked(self, array_of: Callable[[Result], np.ndarray]) -> np.ndarray:
        places = np.array([[s for _, s in p.place] for b in self._answers for p in b.planes])
        shape = [count for steps in places.T if (count := len(np.unique(steps))) > 1]
        planes = None
        for block, part in self._answers.items():
            if isinstance(part, Result):
                own = array_of(part) if block.is_volume else array_of(part)[None]
                if planes is None:
                    planes = np.zeros((len(places), *own.shape[1:]), own.dtype)
                planes[list(block.numbers)] = own
        assert planes is not None
        return planes.reshape(*shape, *planes.shape[1:])

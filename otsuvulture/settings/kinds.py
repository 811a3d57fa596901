"""The kinds of value that a setting takes.

A kind accepts a Python value or the text that a person would type, and can spell a value as
such text again. That one rule serves keywords, flags, the settings file and the window.
"""

import math
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

_THOUSANDS = r"[-+]?[1-9]\d{0,2},\d{3}"
_FRACTION_IN_A_LIST = r"(?<![\d.])(0|[1-9]\d*),0\d"  # Nobody lists 0 and 5 as 0,05.


class Kind(ABC):
    """What a setting may be."""

    @property
    @abstractmethod
    def expected(self) -> str:
        """Complete the sentence "It must be ..."."""

    @abstractmethod
    def convert(self, value: Any) -> Any:
        """Give the value in its stored form; raise ``ValueError`` or ``TypeError`` if unfit."""

    def spell(self, value: Any) -> str:
        """Give text that converts back to the value."""
        return str(value)


@dataclass(frozen=True)
class Whole(Kind):
    """A whole number within limits."""

    low: int
    high: int | None = None
    odd: bool = False

    @property
    def expected(self) -> str:
        noun = "an odd whole number" if self.odd else "a whole number"
        if self.high is None:
            return f"{noun} of at least {self.low}"
        return f"{noun} from {self.low} to {self.high}"

    def convert(self, value: Any) -> int:
        number = _number(value)
        _require(number == int(number) and number >= self.low)
        _require(self.high is None or number <= self.high)
        _require(not self.odd or number % 2 == 1)
        return int(number)


@dataclass(frozen=True)
class Number(Kind):
    """A finite number, perhaps within limits."""

    low: float = -math.inf
    high: float = math.inf

    @property
    def expected(self) -> str:
        if math.isinf(self.high):
            return "a number" if math.isinf(self.low) else f"a number of at least {self.low:g}"
        return f"a number from {self.low:g} to {self.high:g}"

    def convert(self, value: Any) -> float:
        number = _number(value)
        _require(self.low <= number <= self.high)
        return number


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few names, in any letter case."""

    names: tuple[str, ...]

    @property
    def expected(self) -> str:
        return f"one of {', '.join(self.names)}"

    def convert(self, value: Any) -> str:
        name = str.lower(value).strip()
        _require(name in self.names)
        return name


class Switch(Kind):
    """On or off."""

    expected = "true or false"

    def convert(self, value: Any) -> bool:
        _require(isinstance(value, bool | np.bool_))
        return bool(value)


@dataclass(frozen=True)
class Name(Kind):
    """A name, a number that serves as one, or a path."""

    meaning: str

    @property
    def expected(self) -> str:
        return self.meaning

    def convert(self, value: Any) -> str:
        name = str(value) if isinstance(value, Integral) else os.fsdecode(value)
        _require(bool(name) and not isinstance(value, bool))
        return name


@dataclass(frozen=True)
class Several(Kind):
    """Values of one kind, separated by commas; a single one may stand alone."""

    item: Kind
    meaning: str
    count: int | None = None

    @property
    def expected(self) -> str:
        return self.meaning

    def convert(self, value: Any) -> tuple[Any, ...]:
        _require(not (isinstance(value, str) and re.search(_FRACTION_IN_A_LIST, value)))
        items = tuple(self.item.convert(item) for item in _items(value, ","))
        _require(self.count in (None, len(items)))
        return items

    def spell(self, value: Any) -> str:
        return ",".join(self.item.spell(item) for item in value)


class Thresholds(Kind):
    """Pairs ``(s, t)`` that do not decrease."""

    expected = "pairs S,T that do not decrease, such as 103,113 or 88,102,190,178"

    def convert(self, value: Any) -> tuple[tuple[float, float], ...]:
        if isinstance(value, str):
            _require(not re.search(_FRACTION_IN_A_LIST, value))
            value = value.translate(str.maketrans(",;:()[]", " " * 7)).split()
        items = [_items(item, ",") for item in _items(value, ",")]
        _require({len(item) for item in items} <= {1} or {len(item) for item in items} == {2})
        numbers = [_number(number) for item in items for number in item]
        if len(numbers) == 1:
            numbers *= 2
        s, t = numbers[::2], numbers[1::2]
        _require(s == sorted(s) and t == sorted(t))
        return tuple(zip(s, t, strict=True))

    def spell(self, value: Any) -> str:
        return ",".join(f"{s},{t}" for s, t in value)


class Assignments(Kind):
    """Named numbers, stored as sorted ``(name, number)`` pairs."""

    expected = "NAME=NUMBER, with commas between several"

    def convert(self, value: Any) -> tuple[tuple[str, float], ...]:
        if isinstance(value, str) and value.strip():
            value = re.split(r",(?!\d[^,=]*(?:,|$))", value)  # but not at a decimal comma
        items = value.items() if isinstance(value, Mapping) else _items(value, ",")
        named = {str.strip(name): _number(v) for name, v in (_items(i, "=") for i in items)}
        return tuple(sorted(named.items()))

    def spell(self, value: Any) -> str:
        return ",".join(f"{name}={number}" for name, number in value)


def with_decimal_point(number: str) -> str:
    """Replace a decimal comma, unless it could as well separate thousands.

    >>> with_decimal_point("0,325"), with_decimal_point("1,5"), with_decimal_point("1,500")
    ('0.325', '1.5', '1,500')
    """
    return number if re.fullmatch(_THOUSANDS, number.strip()) else number.replace(",", ".")


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _number(value: Any) -> float:
    """Read a finite number, keeping a whole one whole."""
    if isinstance(value, str):
        text = with_decimal_point(value)
        value = int(text) if text.strip().lstrip("+-").isdigit() else float(text)
    _require(isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value))
    return int(value) if isinstance(value, Integral) else float(value)


def _items(value: Any, separator: str) -> list[Any]:
    if isinstance(value, str):
        return value.split(separator) if value.strip() else []
    return list(value) if isinstance(value, Iterable) else [value]

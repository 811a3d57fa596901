"""Skipping work whose inputs have not changed."""

from collections.abc import Callable, Hashable
from functools import wraps
from operator import attrgetter
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

from otsuvulture.pipeline.parameters import Parameters
from otsuvulture.settings import Settings


class Latest:
    """The latest value of each name. For one thread at a time."""

    def __init__(self) -> None:
        self._values: dict[Hashable, tuple[object, Any]] = {}

    def get(self, name: Hashable, key: object, compute: Callable[[], "Value"]) -> "Value":
        """Give the kept value, unless it was computed for another key."""
        if name not in self._values or self._values[name][0] != key:
            self._values[name] = key, compute()
        value: Value = self._values[name][1]
        return value

    def forget(self, name: Hashable) -> None:
        """Free a value's memory."""
        self._values.pop(name, None)


class _Cached(Protocol):
    latest: Latest


Owner = TypeVar("Owner", bound=_Cached)
Own = TypeVar("Own", bound=Parameters)
Value = TypeVar("Value")
P = ParamSpec("P")


def stage(
    kind: type[Own],
) -> Callable[
    [Callable[Concatenate[Owner, Own, P], Value]],
    Callable[Concatenate[Owner, Own | Settings, P], Value],
]:
    """Hand a method only its own ``kind`` of parameters, and keep its value while they hold.

    Its further arguments, such as ``cancel``, must not decide its value.
    """
    key_of = attrgetter(*kind.names)

    def cached(
        compute: Callable[Concatenate[Owner, Own, P], Value],
    ) -> Callable[Concatenate[Owner, Own | Settings, P], Value]:
        @wraps(compute)
        def get(owner: Owner, given: Own | Settings, /, *args: P.args, **kwargs: P.kwargs) -> Value:
            return owner.latest.get(
                compute.__name__,
                key_of(given),
                lambda: compute(owner, kind(given), *args, **kwargs),
            )

        return get

    return cached

"""A file's planes as places along its axes, such as T, Z and C."""

from collections.abc import Sequence

from otsuvulture.io import Plane


class Axes:
    """Steps count from 1. Series may differ in their axes and lengths."""

    def __init__(self, planes: Sequence[Plane]) -> None:
        self._places = [_place(plane) for plane in planes]

    def at(self, number: int) -> dict[str, tuple[int, int]]:
        """Give a plane's step along each axis that has several, and their count."""
        own = self._places[number]
        series = [each for each in self._places if each.get("series") == own.get("series")]
        steps = {
            axis: {each.get(axis) for each in (self._places if axis == "series" else series)}
            for axis in own
        }
        return {axis: (own[axis], len(steps[axis])) for axis in own if len(steps[axis]) > 1}

    def moved(self, number: int, axis: str, step: int) -> int:
        """Find the plane at another step of an axis, and otherwise most like the given one."""
        own = self._places[number].items()
        found = [n for n, each in enumerate(self._places) if each.get(axis) == step]
        return max(found, key=lambda n: len(self._places[n].items() & own), default=number)


def _place(plane: Plane) -> dict[str, int]:
    """Several axes of pages, which have one name, count as one."""
    place = {axis: step + 1 for axis, step in plane.place}
    return place if len(place) == len(plane.place) else {"page": plane.index + 1}

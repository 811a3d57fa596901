"""The planes of a source that are segmented together: one alone, or those of a volume."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from otsuvulture.errors import InputError
from otsuvulture.io import Pixels, Plane, Raster, Source
from otsuvulture.io.channels import Channel
from otsuvulture.io.layout import Place, spell_place, without_axis
from otsuvulture.memory import require_memory
from otsuvulture.preprocess.channels import is_mixed
from otsuvulture.settings import Settings

PLACE_COLUMNS = ("plane", "position", "channel")
"""Those that say which block a table's row is from."""

# Beside the image's own, as benchmarks/objects.py measures them on a volume that is a tenth object.
_BYTES_A_VOXEL, _MORE_TO_SPLIT = 9, 16


@dataclass(frozen=True, eq=False)
class Block:
    """Planes of one channel and one time, from the first depth to the last."""

    source: Source
    planes: tuple[Plane, ...]
    numbers: tuple[int, ...]
    """Where they come among the planes that were listed."""
    place: Place

    @property
    def label(self) -> str:
        """Its place for people, such as "T=2 C=1"."""
        return spell_place(self.place)

    @property
    def is_volume(self) -> bool:
        """Whether it spans an axis of depth, which in an array may be one plane long."""
        return self.place != self.planes[0].place and (
            len(self.planes) > 1 or self.planes[0].lies_along("Z")
        )

    @property
    def channel(self) -> str:
        """The channel's name."""
        return self.planes[0].channel

    @property
    def indices(self) -> list[int]:
        """Where its planes come among all those of the source."""
        return [plane.index for plane in self.planes]

    def read(self, split: bool = False) -> Raster:
        """Decode it. A volume that cannot be segmented in memory is refused after one plane."""
        if (depth := len(self.planes)) > 1:
            first = self.planes[0]
            own_bytes = 0 if self.source.is_in_memory else depth * self.source.read(first).nbytes
            check_room((depth, first.height, first.width), own_bytes, split)
        raster = self.source.raster(*self.planes)
        return replace(raster, pixels=self._deep(raster.pixels), is_volume=self.is_volume)

    def channels(self) -> Iterator[tuple[str, Pixels]]:
        """Decode the same place in each of the source's channels, if it has several."""
        return ((name, self._deep(each)) for name, each in self.source.in_each_channel(self.planes))

    def _deep(self, pixels: Pixels) -> Pixels:
        return pixels[None] if self.is_volume and len(self.planes) == 1 else pixels


def channel_to_list(settings: Settings, names: Sequence[str]) -> str | None:
    """Give the channel whose planes are segmented, of a source with these ``names`` or none.

    A classifier that sees all channels needs each place once, by default in its first channel.
    Where the source lacks one of the classifier's names, that goes by its order.
    """
    if not (settings.classifier and settings.classifier.needs_all_channels):
        return settings.channel
    learnt, own = ([e.casefold() for e in each] for each in (settings.classifier.channels, names))
    wanted = (settings.channel or learnt[0]).strip().casefold()
    if wanted in own:
        return settings.channel or str(own.index(wanted) + 1)
    if wanted in learnt:
        return str(learnt.index(wanted) + 1 if len(own) in (0, len(learnt)) else 1)
    if is_mixed(wanted):
        raise InputError(
            f"The classifier sees an image's own channels; name one of those, not '{wanted}'."
        )
    return settings.channel


def blocks_of(source: Source, channel: Channel = None, volume: bool = False) -> list[Block]:
    """List the planes or the volumes of a source, or of one of its channels."""
    planes, blocks = source.planes(channel), []
    for numbers in group_planes(planes, volume):
        own = tuple(planes[number] for number in numbers)
        blocks.append(
            Block(source, own, numbers, _without_depth(own[0]) if volume else own[0].place)
        )
    return blocks


def group_planes(planes: Sequence[Plane], volume: bool) -> list[tuple[int, ...]]:
    """Number each plane alone, or with those along Z or, in a source without, along its pages."""
    groups: dict[Place | int, list[int]] = {}
    for number, plane in enumerate(planes):
        groups.setdefault(_without_depth(plane) if volume else number, []).append(number)
    return list(map(tuple, groups.values()))


def check_room(shape: tuple[int, ...], own_bytes: int, split: bool) -> None:
    """Refuse a volume of (Z, Y, X) voxels that could not be segmented in the free memory."""
    needed = own_bytes + math.prod(shape) * (_BYTES_A_VOXEL + _MORE_TO_SPLIT * split)
    remedy = "crop it, or segment it plane by plane" + ", or do not split it" * split
    require_memory(needed, f"A volume of {' x '.join(map(str, shape[::-1]))} voxels", remedy)


def _without_depth(plane: Plane) -> Place:
    pages = [number for number, (axis, _) in enumerate(plane.place) if axis == "page"]
    if plane.lies_along("Z") or not pages:
        return without_axis("Z", plane.place)
    return plane.place[: pages[-1]] + plane.place[pages[-1] + 1 :]

"""What the window asks of an image, and the planes that this needs."""

from dataclasses import dataclass
from pathlib import Path

from otsuvulture.gui.segment.model.source import Contents, ListedImage, file_stamp
from otsuvulture.pipeline.blocks import Block, blocks_of
from otsuvulture.pipeline.cache import Latest
from otsuvulture.postprocess.edits import Stroke
from otsuvulture.runner import Runner
from otsuvulture.settings import Settings


@dataclass(frozen=True)
class Request:
    """One plane of one image, and how to segment it."""

    source: ListedImage
    plane: int
    settings: Settings
    truth: Path | None = None
    strokes: tuple[Stroke, ...] = ()
    """On any of the image's planes."""


class Stack:
    """Finds and reads the planes that requests ask for. For one thread at a time."""

    def __init__(self) -> None:
        self.latest = Latest()

    def files(self, request: Request) -> object:
        """Give what changes whenever a file that the request reads does."""
        return request.source, file_stamp(request.source.path), file_stamp(request.settings.roi)

    def contents(self, request: Request) -> Contents:
        """List the channels and planes of the request's image."""
        source, settings = request.source, request.settings
        learnt = settings.classifier
        seen = learnt.channels if learnt and learnt.needs_all_channels else ()
        key = source, file_stamp(source.path), settings.channel, seen, settings.max_pixels
        return self.latest.get("contents", key, lambda: source.contents(settings))

    def runner(self, request: Request) -> Runner:
        """Give what segments its planes or its volumes."""
        contents, volume = self.contents(request), request.settings.volume
        return self.latest.get(
            "runner",
            (self.files(request), contents.planes, volume),
            lambda: Runner(blocks_of(contents.source, contents.channel, volume)),
        )

    def number(self, request: Request) -> int:
        """Give the number of the request's plane; another channel may have fewer."""
        return min(request.plane, len(self.contents(request).planes) - 1)

    def block(self, request: Request) -> Block:
        """Give the plane or the volume that holds the request's plane."""
        return self.runner(request).block_with(self.number(request))

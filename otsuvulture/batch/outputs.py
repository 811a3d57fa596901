"""The files that one input gives: its mask, and whatever else was asked for."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from otsuvulture.io import ImageFile, PixelSize, Raster, draw_outline
from otsuvulture.io.tables import write_csv
from otsuvulture.io.writing import open_writer
from otsuvulture.pipeline import Result
from otsuvulture.pipeline.blocks import PLACE_COLUMNS, Block, channel_to_list
from otsuvulture.pipeline.result import fullest_depth, plane_of, segmented_channel
from otsuvulture.postprocess.objects import count_objects
from otsuvulture.preprocess.preview import preview
from otsuvulture.settings import Settings
from otsuvulture.settings.measures import pixel_size
from otsuvulture.settings.output import EXTRAS, OutputOptions

OBJECTS_ENDING = "_objects.csv"
TEXT_COLUMNS = (*PLACE_COLUMNS, "unit")
"""Those of a table of objects in which a point or a comma is no decimal mark."""


def output_kinds(settings: Settings, options: OutputOptions) -> tuple[str, ...]:
    """List the kinds of file that each input gives, as their names end."""
    extras = (kind for kind in EXTRAS if getattr(options, kind))
    return ("mask", *["labels"] * (settings.classes > 2), *extras)


class Outputs:
    """Takes a file's planes in any order. All but its figures appear once ``save`` is called."""

    def __init__(
        self,
        prefix: str,
        file: ImageFile,
        blocks: Sequence[Block],
        settings: Settings,
        options: OutputOptions,
        resources: ExitStack,
    ) -> None:
        self.written: dict[str, int] = {}
        """The size of each file so far, by the ending that follows ``prefix``."""
        self.blocks = blocks
        self._prefix, self._file, self._settings, self._options = prefix, file, settings, options
        self._objects: dict[Block, tuple[str, dict[str, np.ndarray]]] = {}
        series = [
            replace(each, pixel_size=self._calibrated(each.pixel_size))
            for each in file.series(channel_to_list(settings, file.channels))
        ]
        formats = dict.fromkeys(("mask", "labels"), options.mask_format)
        formats |= {"overlay": "png", "instances": "tiff"}
        self._writers = {
            kind: resources.enter_context(
                open_writer(
                    formats[kind],
                    series,
                    ome=file.is_ome,
                    nifti_header=file.nifti_header,
                    classes=settings.classes if kind == "labels" else 0,
                    invert=options.invert and kind == "mask",
                )
            )
            for kind in output_kinds(settings, options)
            if kind in formats
        }

    def add(self, block: Block, image: Raster, result: Result) -> int | None:
        """Take the result for one of the ``blocks``; return its objects' count, if they matter."""
        settings = result.settings
        self.add_planes(block, image, result)
        if self._options.figure:
            self._add_figure(block, image, result)
        if self._options.objects:
            self._objects[block] = segmented_channel(result), result.objects
        if self._options.objects or self._options.instances or settings.split:
            return int(result.instances.max())
        # Counting takes time, which a plain run is spared.
        is_cleaned = settings.min_size or settings.fill_holes or settings.clear_border
        return count_objects(result.mask) if is_cleaned or settings.max_size else None

    def add_planes(self, block: Block, image: Raster, result: Result | None) -> None:
        """Take the pictures; with no result, keep their place blank."""
        blank = np.zeros(image.shape[-2:], bool)
        writers = self._writers
        for depth, number in enumerate(block.numbers):
            part = depth if image.is_volume else ...
            writers["mask"].add(number, result.mask[part] if result else blank)
            if writer := writers.get("labels"):
                writer.add(number, result.labels[part] if result else blank.view(np.uint8))
            if writer := writers.get("instances"):
                writer.add(number, result.instances[part] if result else blank.astype(np.int32))
            if writer := writers.get("overlay"):
                drawn = plane_of(result, depth).overlay() if result else None
                pixels = image.plane(depth).pixels
                writer.add(number, draw_outline(preview(pixels), blank) if drawn is None else drawn)

    def save(self) -> None:
        """Write what had to wait for the last plane."""
        for kind, writer in self._writers.items():
            self._write(f"_{kind}{writer.suffix}", writer.save)
        if self._options.objects:
            measures = dict.fromkeys(name for _, each in self._objects.values() for name in each)
            columns, separator = (*PLACE_COLUMNS, *measures), self._options.csv_separator
            self._write(OBJECTS_ENDING, write_csv, columns, self._object_rows(), separator)

    def _calibrated(self, own: PixelSize | None) -> PixelSize | None:
        return pixel_size(self._settings.spacing, own)

    def _write(self, ending: str, write: Callable[..., None], *contents: object) -> None:
        path = Path(self._prefix + ending)
        write(path, *contents)
        self.written[ending] = path.stat().st_size

    def _add_figure(self, block: Block, image: Raster, result: Result) -> None:
        """Draw a plane or, of a volume, the one with the most object in it."""
        from otsuvulture.plots.saving import save_figure
        from otsuvulture.plots.sheet import result_sheet

        depth = fullest_depth(result)
        digits, number = len(str(len(self.blocks))), self.blocks.index(block) + 1
        ending = f"_figure-{number:0{digits}}.png" if len(self.blocks) > 1 else "_figure.png"
        title = f"{self._file.path.name} {block.planes[depth].label}".strip()
        sheet = result_sheet(image.plane(depth).pixels, plane_of(result, depth), title)
        self._write(ending, lambda path: save_figure(sheet, path))

    def _object_rows(self) -> Iterator[dict[str, object]]:
        from otsuvulture.measure.table import object_rows

        for block in filter(self._objects.__contains__, self.blocks):
            channel, objects = self._objects[block]
            place = {"plane": block.planes[0].index, "position": block.label, "channel": channel}
            yield from (place | row for row in object_rows(objects))

"""Reading examples from an image file and the file of its truth."""

from pathlib import Path

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.io import open_file
from otsuvulture.metrics.mask_files import ObjectValues, read_instances, read_masks, stored_values
from otsuvulture.pipeline.blocks import Block, blocks_of
from otsuvulture.pipeline.preparation import read_roi
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.settings import Settings


def read_examples(
    image: Path, truth: Path, kind: str, values: ObjectValues, settings: Settings
) -> list[Example]:
    """Make an example of each plane or volume. All of a file's channels share one truth."""
    with (
        open_file(image, max_pixels=settings.max_pixels) as file,
        open_file(truth, max_pixels=settings.max_pixels) as stored,
    ):
        answers = stored.aligned_with(file)
        roi = read_roi(settings, file)
        channels: dict[str, list[Block]] = {}
        for block in blocks_of(file, settings.channel, settings.volume):
            channels.setdefault(block.channel, []).append(block)
        planes, examples, first = answers.planes(), [], 0
        for blocks in channels.values():
            if (count := sum(len(each.planes) for each in blocks)) != len(planes):
                raise InputError(
                    f"'{image}' has {count} planes in a channel but '{truth}' has {len(planes)}; "
                    "give two of the same size."
                )
        if len({len(each) for each in channels.values()}) > 1:
            raise InputError(f"The channels of '{image}' differ; name one with --channel.")
        masks = read_masks(answers, values)
        for blocks in map(list, zip(*channels.values(), strict=True)):
            images = {
                str(number) if len(blocks) > 1 else None: block.read(settings.split)
                for number, block in enumerate(blocks, start=1)
            }
            numbers = range(first, first := first + len(blocks[0].planes))
            if len({(planes[n].height, planes[n].width) for n in numbers}) > 1:
                raise InputError(f"The planes of '{truth}' differ in size, so are no volume.")
            if kind == "objects":
                known = read_instances(numbers, answers, values)
            else:
                is_stroked = kind == "strokes"
                layers = [
                    stored_values(answers, planes[n]) if is_stroked else next(masks)
                    for n in numbers
                ]
                known = layers[0] if len(layers) == 1 else np.array(layers)
            name = f"'{image}' {blocks[0].label}".strip()
            examples.append(Example.of(name, images, known, kind, roi))
    return examples

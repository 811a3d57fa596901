"""Writing a result to a file, in each of the forms that the window offers."""

from pathlib import Path

from otsuvulture import io as images
from otsuvulture.batch.work import Job, segment_file
from otsuvulture.errors import Cancel, InputError, Progress
from otsuvulture.gui.segment.model.segmentation import Segmentation
from otsuvulture.gui.segment.model.source import Contents
from otsuvulture.gui.segment.model.stack import Request
from otsuvulture.io.files import replace_file
from otsuvulture.io.stacks import StackWriter
from otsuvulture.io.tables import write_csv
from otsuvulture.io.writing import AUTO, FORMATS, SINGLE, format_of
from otsuvulture.measure.table import object_rows
from otsuvulture.parallel import available_cores
from otsuvulture.settings.output import OutputOptions


def write_mask(path: Path, segmentation: Segmentation, options: OutputOptions) -> None:
    """Write the mask."""
    mask, size = segmentation.result.mask, segmentation.picture.image.pixel_size
    images.write_mask(path, mask, size, preferred=options.mask_format, invert=options.invert)


def write_labels(path: Path, segmentation: Segmentation, options: OutputOptions) -> None:
    """Write each pixel's class number."""
    result, size = segmentation.result, segmentation.picture.image.pixel_size
    images.write_picture(
        path, result.labels, size, result.settings.classes, preferred=options.mask_format
    )


def write_overlay(path: Path, segmentation: Segmentation, _options: OutputOptions) -> None:
    """Write the image with the mask's outline."""
    images.write_picture(path, segmentation.result.overlay())


def write_objects(path: Path, segmentation: Segmentation, options: OutputOptions) -> None:
    """Write the table of the objects."""
    objects = segmentation.result.objects
    write_csv(path, list(objects), object_rows(objects), options.csv_separator)


def write_instances(path: Path, segmentation: Segmentation, _options: OutputOptions) -> None:
    """Write each pixel's object number."""
    _require_tiff(path)
    instances, size = segmentation.result.instances, segmentation.picture.image.pixel_size
    with StackWriter(
        [images.Series(len(instances), instances.shape[1], pixel_size=size)]
    ) as writer:
        writer.add(0, instances)
        writer.save(path)


def write_figure(path: Path, segmentation: Segmentation, _options: OutputOptions) -> None:
    """Write the sheet of the image, the mask, the histogram and the convergence."""
    from otsuvulture.plots.saving import save_figure
    from otsuvulture.plots.sheet import result_sheet

    picture = segmentation.picture
    save_figure(result_sheet(picture.image.pixels, segmentation.result, picture.name), path)


def stack_formats(contents: Contents) -> list[str]:
    """List the formats that can hold the masks of all planes, the usual one first."""
    return [AUTO] * contents.is_nifti + [name for name in FORMATS if name not in SINGLE]


def write_stack(
    kind: str,
    path: Path,
    request: Request,
    options: OutputOptions,
    cancel: Cancel,
    progress: Progress,
) -> str | None:
    """Write all planes' "mask", "objects" or "instances" as a batch does, with edits.

    The folder gets further files. Give a sentence if some plane has no mask.
    """
    source, settings = request.source, request.settings
    assert source.path is not None, "a pasted image is no stack"
    options = OutputOptions(
        objects=kind == "objects",
        instances=kind == "instances",
        mask_format=format_of(path, stack_formats(source.contents(settings)), options.mask_format)
        if kind == "mask"
        else "tiff",
        invert=options.invert and kind == "mask",
        csv_separator=options.csv_separator,
    )
    if kind == "instances":
        _require_tiff(path)
    prefix = str(path.with_name("all" if not path.name.startswith("all") else "each"))
    job = Job(str(source.path), prefix, settings, options, request.strokes)
    made = segment_file(job, cancel, progress, available_cores())
    failures = (row for row in made.rows if row.status == "error")
    sentence = next(
        (f"{r.position or source.name} has no mask: {r.message}" for r in failures), None
    )
    if not (endings := [each for each in made.outputs if each.startswith(f"_{kind}")]):
        raise InputError(sentence)
    replace_file(Path(prefix + endings[0]), path)
    return sentence


def _require_tiff(path: Path) -> None:
    if path.suffix.lower() not in (".tif", ".tiff"):
        raise InputError("Objects' numbers are saved as a TIFF; end the name in .tif.")

"""Segmenting one file: what a worker does."""

import shlex
from collections.abc import Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

from otsuvulture.batch.outputs import Outputs
from otsuvulture.batch.rows import Row
from otsuvulture.errors import (
    Cancel,
    CancelledError,
    InputError,
    Progress,
    explain,
    stop_if_cancelled,
)
from otsuvulture.io import Image, ImageFile, Pixels, open_image
from otsuvulture.io.output_folder import checksum
from otsuvulture.parallel import WorkerDied, run_tasks
from otsuvulture.pipeline import Pipeline, Result, pools_by_channel
from otsuvulture.pipeline.blocks import Block
from otsuvulture.pipeline.result import edited
from otsuvulture.pipeline.stages import Pool, read_region
from otsuvulture.pipeline.wording import flags, verdict
from otsuvulture.postprocess.objects import object_fraction
from otsuvulture.preprocess.valid import NoPixelsError
from otsuvulture.settings import Settings
from otsuvulture.settings.output import OutputOptions
from otsuvulture.settings.presets import AUTO
from otsuvulture.threshold.classic import NoThresholdError

if TYPE_CHECKING:
    from otsuvulture.postprocess.edits import Stroke
    from otsuvulture.selection.auto import Choice

_FEWEST_PLANES_TO_SHARE = 24  # Fewer are done before workers have started.
_NO_DEPTH = "The file has no Z axis, so each plane was segmented alone."

_Task = tuple[Block, Image]
_Answers = Generator[tuple[_Task, Result | WorkerDied | str], None, None]


@dataclass(frozen=True)
class Job:
    """One file's work. ``prefix`` is the path that its outputs' endings are added to."""

    source: str
    prefix: str
    settings: Settings
    options: OutputOptions
    strokes: tuple["Stroke", ...] = ()


@dataclass(frozen=True)
class FileResult:
    """A file's rows, and the size and digest of each output by its ending."""

    rows: Sequence[Row]
    outputs: Mapping[str, int] = field(default_factory=dict)
    digests: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def failure(cls, job: Job, message: str) -> "FileResult":
        """The result for a file that gave no mask."""
        return cls([Row.create(job.source, job.settings, status="error", message=message)])


def segment_file(
    job: Job, cancel: Cancel | None = None, progress: Progress | None = None, jobs: int = 1
) -> FileResult:
    """Segment every plane of a file and write its outputs. Any failure becomes an error row.

    ``progress`` follows the planes of a stack, or the exact search of a single image. ``jobs``
    is the number of processes that a long stack may be shared among.
    """
    try:
        started = perf_counter()
        opening = open_image(job.source, max_pixels=job.settings.max_pixels)
        with opening as file, ExitStack() as resources:
            outputs = Outputs(job.prefix, file, job.settings, job.options, resources)
            answers = _segment_blocks(file, outputs.blocks, job.settings, cancel, progress, jobs)
            with closing(answers):
                rows = _write_blocks(job, answers, outputs, started, progress)
            if any(row.status != "error" for row in rows):
                outputs.save()
            digests = {ending: checksum(Path(job.prefix + ending)) for ending in outputs.written}
            return FileResult(rows, outputs.written, digests)
    except CancelledError:
        raise
    except Exception as error:
        return FileResult.failure(job, explain(error))


def _segment_blocks(
    file: ImageFile,
    blocks: Sequence[Block],
    settings: Settings,
    cancel: Cancel | None,
    progress: Progress | None,
    jobs: int,
) -> _Answers:
    def read(block: Block) -> Image:
        return block.read(file.image, settings)

    roi = read_region(settings, file)
    choices: dict[str, Choice] = {}
    if settings.preset == AUTO:
        from otsuvulture.selection.auto import choose_for_stack

        for channel in {block.channel for block in blocks}:
            choices[channel] = choose_for_stack(blocks, channel, read, settings, roi, cancel)
    segment = partial(_segment_block, settings, choices, roi)
    # Volumes wait their turn, for the memory's sake; each uses every core.
    if (
        jobs > 1
        and len(blocks) >= _FEWEST_PLANES_TO_SHARE
        and not (settings.pool or settings.volume)
    ):
        yield from run_tasks(
            segment, zip(blocks, map(read, blocks), strict=True), jobs=jobs, cancel=cancel
        )
        stop_if_cancelled(cancel)
        return
    pools = pools_by_channel(blocks, read, roi) if settings.pool else {}
    progress = progress if len(blocks) == 1 or pools else None
    for block in blocks:
        stop_if_cancelled(cancel)
        task = block, read(block)
        yield task, segment(task, pools.get(block.channel), cancel=cancel, progress=progress)
        del task  # or two planes would be in memory while the next is read


def _segment_block(
    settings: Settings,
    choices: Mapping[str, "Choice"],
    roi: Pixels | None,
    task: _Task,
    pool: Pool | None = None,
    **watch: Any,
) -> Result | str:
    """Give the result, or the sentence that says why this one plane or volume has none."""
    try:
        pipeline = Pipeline(task[1], roi, pool)
        if choices:
            return choices[task[1].channel].run(pipeline, settings, **watch)
        return pipeline.run(settings, **watch)
    except (NoPixelsError, NoThresholdError) as error:
        return str(error)


def _write_blocks(
    job: Job, answers: _Answers, outputs: Outputs, started: float, progress: Progress | None
) -> list[Row]:
    rows, count = {}, len(outputs.blocks)
    for (block, image), result in answers:
        if isinstance(result, WorkerDied):
            raise InputError(str(result))
        if isinstance(result, str):
            values: dict[str, Any] = {"status": "error", "message": result}
            if count > 1:
                outputs.add_planes(block, image, None)
        else:
            result = edited(result, job.strokes, block.indices)
            values = _columns(result) | {"objects": outputs.add(block, image, result)}
            if job.settings.volume and "T=" in block.label and not image.is_volume:
                values["warnings"] = f"{values['warnings']} {_NO_DEPTH}".strip()
        del image, result
        plane, finished = block.planes[0], perf_counter()
        values |= {"plane": plane.index, "position": block.label, "channel": plane.channel}
        values |= {"width": plane.width, "height": plane.height, "depth": len(block.planes)}
        seconds, started = round(finished - started, 4), finished
        rows[block] = Row.create(job.source, job.settings, **values, seconds=seconds)
        if count > 1 and progress:
            progress(len(rows), count)
    return [rows[block] for block in outputs.blocks]


def _columns(result: Result) -> dict[str, Any]:
    settings = result.settings
    is_classic = settings.classic_method and not settings.thresholds
    needs_message = result.variance == 0 or (result.report.missed and not is_classic)
    return {
        "status": result.status,
        "message": verdict(result.report, settings) if needs_message else "",
        "thresholds": result.thresholds,
        "variance": result.variance,
        "optimum": result.optimum,
        "gap": result.gap,
        "evaluations": result.evaluations,
        "object_fraction": object_fraction(result.mask),
        "warnings": " ".join(result.warnings),
        "classes": settings.classes,
        "reading": result.reading,
        "choice": shlex.join(flags(settings)),
    }

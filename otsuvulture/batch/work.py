"""Segmenting one file: what a worker does."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

from otsuvulture.batch.outputs import Outputs
from otsuvulture.batch.rows import Row
from otsuvulture.errors import (
    Cancel,
    CancelledError,
    Progress,
    explain,
)
from otsuvulture.io import Raster, open_file
from otsuvulture.io.output_folder import checksum
from otsuvulture.pipeline import Result
from otsuvulture.pipeline.blocks import Block
from otsuvulture.pipeline.result import edited
from otsuvulture.pipeline.wording import flags, verdict
from otsuvulture.runner import Runner
from otsuvulture.settings import Settings
from otsuvulture.settings.output import OutputOptions

if TYPE_CHECKING:
    from otsuvulture.postprocess.edits import Stroke

_Answers = Iterable[tuple[Block, Raster, Result | str]]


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
        opening = open_file(job.source, max_pixels=job.settings.max_pixels)
        with opening as file, ExitStack() as resources:
            runner = Runner.of(file, job.settings)
            outputs = Outputs(job.prefix, file, runner.blocks, job.settings, job.options, resources)
            with closing(runner.run_all(job.settings, cancel, progress, jobs)) as answers:
                rows = _write_blocks(job, answers, outputs, started, progress)
            if any(row.status != "error" for row in rows):
                outputs.save()
            digests = {ending: checksum(Path(job.prefix + ending)) for ending in outputs.written}
            return FileResult(rows, outputs.written, digests)
    except CancelledError:
        raise
    except Exception as error:
        return FileResult.failure(job, explain(error))


def _write_blocks(
    job: Job, answers: _Answers, outputs: Outputs, started: float, progress: Progress | None
) -> list[Row]:
    rows, count = {}, len(outputs.blocks)
    for block, image, result in answers:
        if isinstance(result, str):
            values: dict[str, Any] = {"status": "error", "message": result}
            if count > 1:
                outputs.add_planes(block, image, None)
        else:
            result = edited(result, job.strokes, block.indices)
            values = _columns(result) | {"objects": outputs.add(block, image, result)}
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
        "object_fraction": result.object_fraction,
        "warnings": " ".join(result.warnings),
        "classes": settings.classes,
        "reading": result.reading,
        "choice": shlex.join(flags(settings)),
    }

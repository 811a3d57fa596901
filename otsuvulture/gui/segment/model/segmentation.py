"""Running the pipeline for the window, and adding what its views need."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from otsuvulture.errors import Cancel, InputError, Progress, stop_if_cancelled
from otsuvulture.gui.segment.model.picture import Picture
from otsuvulture.gui.segment.model.source import file_stamp
from otsuvulture.gui.segment.model.stack import Request, Stack
from otsuvulture.io import read_mask
from otsuvulture.io.layout import conversion
from otsuvulture.metrics.overlap import Score, score_mask
from otsuvulture.pipeline import Result
from otsuvulture.pipeline.blocks import Block
from otsuvulture.pipeline.result import edited, plane_of
from otsuvulture.postprocess.edits import Stroke
from otsuvulture.postprocess.objects import count_objects
from otsuvulture.settings import EXHAUSTIVE
from otsuvulture.settings.presets import CHOSEN
from otsuvulture.threshold import Preprocessed

_FINEST_SCAN = 0.005  # A pixel of 4,800 dpi, in mm.


@dataclass(frozen=True, eq=False)
class Segmentation:
    """One segmented plane. Frozen, so that a worker can read it while the window moves on."""

    picture: Picture
    block: Block
    depth: int
    """The plane's place in its block."""
    preprocessed: Preprocessed
    means: np.ndarray
    result: Result
    whole: Result
    """The plane's own result, or that of its volume."""
    labels: np.ndarray
    """The result's own, taken here so that the interface thread never has to unpack them."""
    strokes: tuple[Stroke, ...]
    """Those on this plane, which its mask holds."""
    count: int
    object_fraction: float
    warnings: tuple[str, ...]
    """These three are of the whole."""
    exact: Result | None = None
    """What the exact optimum gives, where it is known."""
    truth: np.ndarray | None = None
    score: Score | None = None

    @property
    def is_document(self) -> bool:
        """Whether it is a page of a PDF, or dark ink in an image that no microscope made."""
        image, settings = self.picture.image, self.result.settings
        is_ink = (settings.preset, settings.foreground) == ("document", "dark")
        is_ink |= self.result.origin.is_document and settings.foreground == "dark"
        size = image.pixel_size
        step = size.x * (conversion(size.unit, "mm") or 0) if size else _FINEST_SCAN
        return image.is_page or (is_ink and step >= _FINEST_SCAN and not self._is_slice)

    @property
    def _is_slice(self) -> bool:
        return "Z" in dict(self.block.place)

    def describe_pixel(self, x: int, y: int) -> str:
        """Give a pixel's value, its neighbourhood's mean and its class; nothing outside."""
        if not (place := self.picture.describe_pixel(x, y)):
            return ""
        pixels, image = self.picture.image.pixels, self.preprocessed
        if image.valid is not None and not image.valid[y, x]:
            return f"{place}   left out"
        level, mean = (image.scale.to_units(int(each[y, x])) for each in (image.levels, self.means))
        if pixels.ndim == 3 or abs(level - float(pixels[y, x])) > 2 * image.scale.step:
            place += f", seen as {level:.5g}"
        part = "object" if self.result.mask[y, x] else "background"
        return f"{place}   mean {mean:.5g}   class {self.labels[y, x]} ({part})"

    def headline(self) -> str:
        """Say how many objects there are, and how much they cover."""
        percent = 100 * self.object_fraction
        share = f"{float(f'{percent:.2g}'):g}" if percent < 99 else f"{percent:.4g}"
        axes = [axis for axis, _ in self.block.place]
        whole = "page" if axes[:1] == ["page"] else "plane" if axes else "image"
        whole = "volume" if self.whole.mask.ndim == 3 else whole
        whole = "region" if self.whole.settings.region or self.whole.settings.roi else whole
        return f"{self.count:,} object{'s' * (self.count != 1)}, {share}% of the {whole}"

    def details(self) -> str:
        """Say what was chosen and changed by hand, and give the scores against a true mask."""
        settings = self.result.settings
        is_changed = bool(settings.explicit().keys() & {*CHOSEN, "threshold_factor"})
        own = f"{settings.preset} preset{', with changes' * is_changed}"
        own = "classifier" if settings.classifier else own
        facts = [f"auto chose {self.result.reading}" if self.result.reading else own]
        if settings.thresholds:
            facts.append("threshold set by hand")
        if settings.spacing:
            facts.append(f"pixel size set to {settings.spacing}")
        if self._is_slice:
            facts.append("tick Whole volume to count in 3D")
        if count := len(self.strokes):
            facts.append(f"{count:,} edit{'s' * (count > 1)}")
        if score := self.score:
            facts.append(
                f"Dice {score.dice:.3f}, precision {score.precision:.3f}, recall {score.recall:.3f}"
            )
        return "  ·  ".join(facts)


class Segmenter(Stack):
    """Keeps the latest plane, with its results."""

    def picture(self, request: Request) -> Picture:
        """Read the request's plane."""
        block, settings = self.block(request), request.settings
        depth = block.numbers.index(self.number(request))
        plane = block.planes[depth]
        return self.latest.get(
            "picture",
            (self.files(request), plane, settings.spacing),
            lambda: Picture.of(
                f"{request.source.name} {plane.label}".strip(),
                plane,
                self.runner(request).pipeline(block, settings).calibrated(settings).plane(depth),
            ),
        )

    def segment(
        self, request: Request, cancel: Cancel | None = None, progress: Progress | None = None
    ) -> Segmentation:
        """Segment the plane exactly as ``otsuvulture segment`` would, and then paint its edits."""
        picture, block, get = self.picture(request), self.block(request), self.latest.get
        depth = block.numbers.index(self.number(request))
        stop_if_cancelled(cancel)
        found, optimal = self._results(request, cancel, progress)
        strokes = tuple(each for each in request.strokes if each.plane in block.indices)

        def finish() -> tuple[Result, Result | None, int, float, tuple[str, ...]]:
            whole = edited(found, strokes, block.indices)
            exact = (
                whole if optimal is found else optimal and edited(optimal, strokes, block.indices)
            )
            is_split = whole.settings.split
            count = int(whole.instances.max()) if is_split else count_objects(whole.mask)
            return whole, exact, count, whole.object_fraction, whole.warnings

        whole, exact, count, share, warnings = get("edited", (found, strokes), finish)
        result = plane_of(whole, depth)
        pipeline = self.runner(request).pipeline(block, request.settings)
        preprocessed = pipeline.preprocessed(whole.settings, cancel, whole.report)
        image, means = get("means", (preprocessed, depth), lambda: preprocessed.plane(depth))
        truth = self._truth(request.truth, block, result.mask.shape)
        return Segmentation(
            picture=picture,
            block=block,
            depth=depth,
            preprocessed=image,
            means=means,
            result=result,
            whole=whole,
            labels=result.labels,
            strokes=tuple(each for each in strokes if each.plane == picture.plane.index),
            count=count,
            object_fraction=share,
            warnings=warnings,
            exact=exact and plane_of(exact, depth),
            truth=truth,
            score=None if truth is None else score_mask(result.mask, truth),
        )

    def _results(
        self, request: Request, cancel: Cancel | None, progress: Progress | None
    ) -> tuple[Result, Result | None]:
        """Give the result of a plane or its volume, and that of the optimum where it is known."""
        runner, block = self.runner(request), self.block(request)

        def run() -> tuple[Result, Result | None]:
            runner.pipeline(block, request.settings).keeps_features = True
            result = runner.run(block, request.settings, cancel, progress)
            if not (result.report.missed or (result.report.is_local and result.report.exact)):
                return result, result if result.report.exact else None
            exhaustive = result.settings.updated(method=EXHAUSTIVE, thresholds=())
            return result, runner.run(block, exhaustive, cancel)

        return self.latest.get("results", (block, request.settings), run)

    def _truth(self, path: Path | None, block: Block, shape: tuple[int, ...]) -> np.ndarray | None:
        if path is None:
            return None
        truth = self.latest.get(
            "truth", (path, file_stamp(path), block.source), lambda: read_mask(path, block.source)
        )
        if truth.shape != shape:
            raise InputError(
                f"The true mask '{path.name}' is {truth.shape[1]} x {truth.shape[0]} but the "
                f"image is {shape[1]} x {shape[0]}; choose this image's own mask."
            )
        return truth

"""The one way from a source to results: blocks > survey > decide > apply.

Python, the commands and the window all segment through a ``Runner``. What a plain run does not
need is imported where it is used, which keeps start-up short.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from otsuvulture.errors import Cancel, InputError, Progress, stop_if_cancelled
from otsuvulture.io import Raster, Source
from otsuvulture.parallel import WorkerDied, run_tasks
from otsuvulture.pipeline import Pipeline, Pool, Result
from otsuvulture.pipeline.blocks import Block, blocks_of, channel_to_list, check_room
from otsuvulture.pipeline.cache import Latest
from otsuvulture.pipeline.preparation import read_roi
from otsuvulture.pipeline.result import Origin
from otsuvulture.preprocess.valid import NoPixelsError
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import AUTO
from otsuvulture.threshold import Preprocessed, Report
from otsuvulture.threshold.classic import NoThresholdError

if TYPE_CHECKING:
    from otsuvulture.selection.auto import Choice

_SAMPLED_BLOCKS = 5  # How many of a channel's planes or volumes decide auto's choice.
_FEWEST_BLOCKS_TO_SHARE = 24  # Fewer are done before workers have started.
_NO_DEPTH = "The image has no Z axis, so each plane was segmented alone, not as a volume."
_NO_POOL = "Nothing was pooled: planes are pooled within one image, and this has only one."


@dataclass(frozen=True)
class Decision:
    """All that a block's mask depends on beside its own pixels. It can be sent to a worker."""

    settings: Settings
    """With ``auto``'s choice in its place."""
    origin: Origin
    report: Report | None = None
    """A pool's thresholds; None where the block finds its own."""

    def apply(self, pipeline: Pipeline, **watch: Any) -> Result:
        """Segment a block."""
        if pipeline.image.is_volume:
            check_room(pipeline.image.shape, 0, self.settings.split)
        return replace(pipeline.run(self.settings, self.report, **watch), origin=self.origin)


class Runner:
    """Segments blocks, of which those of one channel share ``auto``'s choice and may be pooled.

    It keeps the latest block in memory, and redoes only what a change of the settings affects.
    ``keywords`` are those that describe an array, such as ``roi``. For one thread at a time.
    """

    def __init__(self, blocks: Sequence[Block], keywords: Mapping[str, Any] | None = None) -> None:
        self.blocks, self._keywords, self._latest = blocks, keywords or {}, Latest()
        self._by_channel: dict[str, list[Block]] = {}
        for block in blocks:
            self._by_channel.setdefault(block.channel, []).append(block)

    @classmethod
    def of(cls, source: Source, settings: Settings) -> "Runner":
        """Take the planes or the volumes of a source that the settings ask for."""
        return cls(blocks_of(source, channel_to_list(settings, source.channels), settings.volume))

    def block_with(self, number: int) -> Block:
        """Give the block that holds one of the listed planes."""
        return next(block for block in self.blocks if number in block.numbers)

    def pipeline(self, block: Block, settings: Settings, image: Raster | None = None) -> Pipeline:
        """Read a block, unless it is the latest or its ``image`` is at hand."""

        def read() -> Pipeline:
            self._latest.forget("pipeline")  # or two blocks would be in memory
            return self._read(block, settings, image)

        return self._latest.get("pipeline", (block, *_read_key(settings)), read)

    def choices(
        self, block: Block, settings: Settings, count: int = 1, cancel: Cancel | None = None
    ) -> list["Choice"]:
        """Give ``auto``'s best choices for a block, which as a rule are those of its channel."""
        from otsuvulture.selection.auto import READS, rank
        from otsuvulture.selection.content import survey, weighted_sample

        peers, key = (
            self._by_channel[block.channel],
            [count, *(getattr(settings, n) for n in READS)],
        )

        def read(number: int) -> Pipeline:
            return self.pipeline(peers[number], settings)

        def together() -> "list[Choice]":
            amplitudes = survey(len(peers), read, settings, cancel)
            weights = weighted_sample(amplitudes, _SAMPLED_BLOCKS) or {0: 1.0}
            return rank(map(read, weights), settings, count, cancel, weights=weights.values())

        def alone() -> "list[Choice]":
            return rank([self.pipeline(block, settings)], settings, count, cancel)

        if len(peers) > 1:
            shared = self._latest.get(("choices", block.channel), key, together)
            if settings.pool or shared[0].suits(self.pipeline(block, settings), settings):
                return shared
        return self._latest.get("own choices", (block, key), alone)

    def decide(
        self,
        block: Block,
        settings: Settings,
        cancel: Cancel | None = None,
        progress: Progress | None = None,
        choice: "Choice | None" = None,
    ) -> Decision:
        """Make ``auto``'s choice, unless one is given, and find a pool's thresholds."""
        peers, origin, report = self._by_channel[block.channel], Origin(), None
        if settings.preset == AUTO:
            choice = choice or self.choices(block, settings, 1, cancel)[0]
            settings = choice.applied(settings)
            origin = Origin(
                choice.candidate.description, choice.warnings, choice.candidate.is_document
            )
        is_flat, is_alone = not block.is_volume, len(peers) == 1
        if settings.pool and not is_alone:
            images = partial(self._read_all, peers, settings)
            pool = self._latest.get(
                ("pool", block.channel), _read_key(settings), partial(Pool, images)
            )
            report = pool.report(settings, cancel, progress)
        idle = [_NO_DEPTH] * (settings.volume and is_flat)
        idle += [_NO_POOL] * (settings.pool and is_flat and is_alone)
        return Decision(settings, replace(origin, warnings=(*origin.warnings, *idle)), report)

    def run(
        self,
        block: Block,
        settings: Settings,
        cancel: Cancel | None = None,
        progress: Progress | None = None,
        choice: "Choice | None" = None,
    ) -> Result:
        """Segment one block."""
        decision = self.decide(block, settings, cancel, progress, choice)
        result = decision.apply(self.pipeline(block, settings), cancel=cancel, progress=progress)
        return self._placed(result, block)

    def preprocessed(self, block: Block, settings: Settings) -> tuple[Preprocessed, Settings]:
        """Give a block as a thresholder sees it, and the settings with ``auto``'s choice."""
        decision, pipeline = self.decide(block, settings), self.pipeline(block, settings)
        return pipeline.preprocessed(decision.settings, None, decision.report), decision.settings

    def run_all(
        self,
        settings: Settings,
        cancel: Cancel | None = None,
        progress: Progress | None = None,
        jobs: int = 1,
    ) -> Generator[tuple[Block, Raster, Result | str], None, None]:
        """Segment every block, in any order. One without pixels or a threshold says why.

        ``progress`` follows the exact search of a single block or of a pool. ``jobs`` is the number
        of processes that many planes may be shared among.
        """

        def task(number: int) -> _Task:
            stop_if_cancelled(cancel)
            block = self.blocks[number]
            try:
                decision: Decision | str = self.decide(block, settings, cancel, progress)
            except (NoPixelsError, NoThresholdError) as error:
                decision = str(error)
            image = self.pipeline(block, settings).image
            self._latest.forget("pipeline")
            return number, image, self._roi(block, settings), decision

        tasks = map(task, range(len(self.blocks)))
        # Volumes wait their turn, for the memory's sake; each uses every core.
        if jobs > 1 and len(self.blocks) >= _FEWEST_BLOCKS_TO_SHARE and not settings.volume:
            answers = run_tasks(_attempt, tasks, jobs=jobs, cancel=cancel)
        else:
            watched = progress if len(self.blocks) == 1 else None
            answers = _in_turn(partial(_attempt, cancel=cancel, progress=watched), tasks)
        with closing(answers):
            for (number, image, *_), result in answers:
                if isinstance(result, WorkerDied):
                    raise InputError(str(result))
                block = self.blocks[number]
                yield (
                    block,
                    image,
                    result if isinstance(result, str) else self._placed(result, block),
                )
                del image, result  # or two blocks would be in memory while the next is read
        stop_if_cancelled(cancel)

    def _read_all(self, blocks: Sequence[Block], settings: Settings) -> Iterator[Pipeline]:
        return (self._read(each, settings) for each in blocks)

    def _read(self, block: Block, settings: Settings, image: Raster | None = None) -> Pipeline:
        image = image or block.read(settings.split)
        if settings.classifier and settings.classifier.needs_all_channels:
            image = replace(image, channels=tuple(block.channels()))
        return Pipeline(image, self._roi(block, settings))

    def _roi(self, block: Block, settings: Settings) -> ArrayLike | None:
        given: ArrayLike | None = self._keywords.get("roi")
        key, read = (block.source, settings.roi), partial(read_roi, settings, block.source)
        return self._latest.get("roi", key, read) if given is None else given

    def _placed(self, result: Result, block: Block) -> Result:
        return replace(result, origin=replace(result.origin, block=block, keywords=self._keywords))


_Task = tuple[int, Raster, ArrayLike | None, Decision | str]


def _read_key(settings: Settings) -> tuple[str | None, bool]:
    """Give what decides how a block is read."""
    return settings.roi, bool(settings.classifier and settings.classifier.needs_all_channels)


def _attempt(task: _Task, **watch: Any) -> Result | str:
    _, image, roi, decision = task
    try:
        return (
            decision if isinstance(decision, str) else decision.apply(Pipeline(image, roi), **watch)
        )
    except (NoPixelsError, NoThresholdError) as error:
        return str(error)


def _in_turn(
    attempt: Callable[[_Task], Result | str], tasks: Iterable[_Task]
) -> Generator[tuple[_Task, Result | WorkerDied | str], None, None]:
    for task in tasks:
        yield task, attempt(task)
        del task

"""The totals of a batch."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from otsuvulture.batch.rows import Row
from otsuvulture.io.output_folder import describe_backups
from otsuvulture.pipeline.wording import spell_gap
from otsuvulture.threshold import HIT
from otsuvulture.threshold.classic import LOCAL

_STATUS_LABELS = {
    "ok": "segmented",
    "uniform": "uniform",
    "skipped": "already done",
    "error": "failed",
}


@dataclass
class Summary:
    """Counts rows as they come."""

    inputs: int = 0
    passed_over: int = 0
    """Files in the folders that are no images."""
    statuses: Counter[str] = field(default_factory=Counter)
    checked: int = 0
    """Swarm runs that were checked against the exact optimum."""
    missed: int = 0
    worst_gap: float = 0.0
    warned: int = 0
    has_volumes: bool = False
    counts_slices: bool = False
    """Whether the objects of a z-stack were counted plane by plane."""
    choices: dict[str, dict[tuple[str, str], set[str]]] = field(default_factory=dict)
    """For each channel, the inputs that got each of ``auto``'s candidates, with its flags."""
    unlisted: int = 0
    """Inputs of earlier batches that have masks in the folder but no rows in this table."""
    edited: int = 0
    """Inputs whose mask was edited by hand, and is kept."""
    avoided: set[str] = field(default_factory=set)
    """The user's files whose names new outputs would otherwise have had."""
    backups: dict[Path, Path] = field(default_factory=dict)
    """The former path of each file that was in the way, by its new one."""
    rows: Callable[[], Iterable[Row]] = tuple
    """Gives the rows of the table, in its order."""
    cancelled: bool = False
    table: Path | None = None
    """The results table, once it is written."""
    objects: Path | None = None
    """The table of all inputs' objects, likewise."""

    def count(self, row: Row) -> None:
        """Take one more row into the totals."""
        self.statuses[row.status] += 1
        self.has_volumes |= (row.depth or 1) > 1
        self.counts_slices |= bool(row.objects) and "Z=" in row.position
        self.warned += bool(row.warnings)
        if row.reading and (row.thresholds or (row.status != "uniform" and row.method in LOCAL)):
            choices = self.choices.setdefault(row.channel, {})
            choices.setdefault((row.reading, row.choice), set()).add(row.input)
        if row.evaluations is not None and row.gap is not None:
            self.checked += 1
            self.missed += row.gap > HIT
            self.worst_gap = max(self.worst_gap, row.gap)

    def sentences(self) -> list[str]:
        """Describe the totals for people."""
        rows = self.statuses.total()
        subject = _counted(self.inputs, "input")
        if rows > self.inputs:
            subject += f" with {rows:,} {'volumes' if self.has_volumes else 'planes'}"
        parts = [
            f"{self.statuses[s]:,} {word}" for s, word in _STATUS_LABELS.items() if self.statuses[s]
        ]
        lines = [f"{subject}: {', '.join(parts) or 'none finished'}."]
        if self.passed_over:
            lines.append(f"Passed over {_counted(self.passed_over, 'other file')}.")
        for channel, choices in sorted(self.choices.items()):
            is_named = channel and len(self.choices) > 1
            lines += _of_choices(choices, f" in channel {channel}" if is_named else "")
        if self.counts_slices:
            lines.append("An object of a z-stack counts in each plane; --volume counts it once.")
        if self.warned:
            lines.append(
                f"{_counted(self.warned, 'mask')} came with a warning, which the table gives."
            )
        if self.missed:
            lines.append(
                f"The swarm missed the exact optimum in {self.missed:,} of "
                f"{_counted(self.checked, 'run')}, by up to {spell_gap(self.worst_gap)}; "
                "exhaustive search never does."
            )
        elif self.checked:
            runs = "" if self.checked == 1 else f" in all {self.checked:,} runs"
            lines.append(f"The swarm found the exact optimum{runs}.")
        lines += self._of_users_files()
        if self.unlisted:
            lines.append(
                f"The table leaves out {_counted(self.unlisted, 'input')} of earlier batches; "
                "give all inputs together to list them."
            )
        if self.cancelled:
            lines.append("Stopped early; the same batch carries on from here.")
        return lines

    def _of_users_files(self) -> list[str]:
        lines = []
        if self.edited:
            lines.append(
                f"Kept the hand-edited mask of {_counted(self.edited, 'input')}; "
                "the tables do not measure those edits."
            )
        if self.avoided:
            more = len(self.avoided) - 1
            others = f" and {_counted(more, 'other file')}" if more else ""
            lines.append(
                f"Left your own '{Path(min(self.avoided))}'{others} alone; "
                "the table gives the new masks' names."
            )
        return lines + describe_backups(self.backups)


def _of_choices(choices: dict[tuple[str, str], set[str]], where: str) -> Iterator[str]:
    commonest = sorted(choices, key=lambda choice: (-len(choices[choice]), choice))
    for reading, flags in commonest:
        files = _counted(len(choices[reading, flags]), "file")
        yield f"auto chose {reading} for {files}{where}: {flags}"
    if len(commonest) > 1:
        yield f"To treat them all alike{where}, as a measurement needs, use: {commonest[0][1]}"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"

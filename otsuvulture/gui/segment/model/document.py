"""One open image: its history, the plane on view, its true masks, and what is saved of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from otsuvulture.gui.segment.model.history import History
from otsuvulture.gui.segment.model.source import Contents, ListedImage
from otsuvulture.gui.segment.model.stack import Request
from otsuvulture.io import Plane
from otsuvulture.io.layout import without_axis
from otsuvulture.postprocess.edits import Stroke
from otsuvulture.settings import Settings


@dataclass(eq=False)
class Document:
    """``plane`` counts among the planes of ``contents``, which is None until the file is read."""

    source: ListedImage
    history: History = field(default_factory=lambda: History(Settings()))
    plane: int = 0
    contents: Contents | None = None
    truths: dict[int, Path] = field(default_factory=dict)
    """By plane: one plane's true mask says nothing about another."""
    saved_scribbles: tuple[Stroke, ...] = ()
    """Those with which its mask or the settings were last saved, or a batch was run."""
    _saved: dict[int, list[Stroke]] = field(default_factory=dict)

    @property
    def unsaved_planes(self) -> set[int]:
        """The indices of the planes whose edits or scribbles are not those last saved."""
        state = self.history.current
        edits = _by_plane(state.strokes)
        unsaved = {each.plane for each in state.scribbles if each not in self.saved_scribbles}
        return unsaved | {n for n, strokes in edits.items() if strokes != self._saved.get(n)}

    def note_saved(self, strokes: Iterable[Stroke], planes: Iterable[int]) -> None:
        """Remember the edits with which some planes' masks were saved."""
        edits = _by_plane(strokes)
        self._saved |= {index: edits.get(index, []) for index in planes}

    @property
    def is_stack(self) -> bool:
        """Whether it has several planes."""
        return bool(self.contents and len(self.contents.planes) > 1)

    @property
    def is_unseen(self) -> bool:
        """Whether it has been neither read nor worked on."""
        return self.contents is None and not self.history.past

    @property
    def truth(self) -> Path | None:
        """The true mask of the plane on view."""
        return self.truths.get(self.plane)

    @property
    def request(self) -> Request:
        """What to show of this image."""
        state = self.history.current
        return Request(self.source, self.plane, state.settings, self.truth, state.strokes)

    @property
    def plane_label(self) -> str:
        """The place of the plane on view, such as "Z=3 C=1"; empty for a single plane."""
        return self.contents.planes[self.plane].label if self.contents else ""

    def shows(self, plane: Plane) -> bool:
        """Tell whether a plane is the one that should be on view."""
        return bool(self.contents and self.contents.planes[self.plane] == plane)

    def relist(self, contents: Contents) -> None:
        """Take another channel's planes, staying at the same depth and time."""
        if before := self.contents:
            self.truths = {_match(before, n, contents): path for n, path in self.truths.items()}
            self.plane = _match(before, self.plane, contents)
        self.contents = contents

    def step_back(self, good: Request) -> bool:
        """Take back the latest step away from a request that worked; False if there is none."""
        if good.plane != self.plane:
            return False
        if good.truth != self.truth:
            del self.truths[self.plane]
            if good.truth is not None:
                self.truths[self.plane] = good.truth
            return True
        return self.history.step_towards(good.settings)


def _by_plane(strokes: Iterable[Stroke]) -> dict[int, list[Stroke]]:
    edits: dict[int, list[Stroke]] = {}
    for stroke in strokes:
        edits.setdefault(stroke.plane, []).append(stroke)
    return edits


def _match(before: Contents, number: int, after: Contents) -> int:
    """Find a plane among those of another channel: itself, or else one at the same place."""
    old = before.planes[number]
    place = without_axis("C", old.place)
    likeness = [(p.index == old.index, without_axis("C", p.place) == place) for p in after.planes]
    return likeness.index(max(likeness))

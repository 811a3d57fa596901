"""A replay as an animated GIF, which needs no display."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image

from otsuvulture.errors import Cancel, InputError, Progress, stop_if_cancelled
from otsuvulture.io.files import PathLike, atomic_write
from otsuvulture.plots.colours import LIGHT, Theme
from otsuvulture.teaching.replay.animation import Animation
from otsuvulture.teaching.replay.recording import Replay

SIZE = (1040, 490)
MOST_BYTES = 1_500_000
USUAL_SHOWN, MOST_SHOWN = 24, 200

# Each iteration is a glide, as (share of the way, milliseconds); its last picture is held.
_TWEEN_FRAMES = ((0.25, 70), (0.45, 70), (0.62, 70), (0.8, 70), (1.0, 420))
_END_PAUSES = 2000  # Milliseconds on the first picture and on the last.
_FLAT_COLOURS, _COLOUR_TOLERANCE = (
    48,
    7,
)  # Colours kept exactly; levels within which two count as one.


def check_gif_name(path: PathLike) -> None:
    """Refuse a name that would hide a GIF behind another suffix, or replace another image."""
    if Path(path).suffix.lower() != ".gif":
        raise InputError(f"Cannot save a replay as '{path}'; end the name in .gif.")


def save_gif(
    replay: Replay,
    path: PathLike,
    *,
    theme: Theme = LIGHT,
    shown: int | None = None,
    cancel: Cancel | None = None,
    progress: Progress | None = None,
) -> int:
    """Write a GIF atomically, and give how many iterations it shows after the start.

    Unless ``shown`` says how many, they are as many as keep the file below ``MOST_BYTES``.
    """
    check_gif_name(path)
    animation = Animation(replay, theme, SIZE, captioned=True)
    count = shown or USUAL_SHOWN
    while True:
        frames = pick_frames(replay, count)
        encoded = _encode(animation, frames, cancel, progress)
        if shown or len(encoded) < MOST_BYTES or count == 1:
            break
        count = max(1, int(0.9 * min(count, len(frames)) * MOST_BYTES / len(encoded)))
    stop_if_cancelled(cancel)
    with atomic_write(path) as stream:
        stream.write(encoded)
    return len(frames)


def pick_frames(replay: Replay, count: int) -> list[int]:
    """Choose iterations from all of a run, most from its start, with the last and the hit."""
    count = min(count, replay.last)
    steps = np.arange(1, count + 1)
    frames = steps + np.rint((replay.last - count) * (steps / max(count, 1)) ** 3).astype(int)
    if replay.hit and count > 1 and replay.hit not in frames:
        frames[np.abs(frames[:-1] - replay.hit).argmin()] = replay.hit
    return [int(frame) for frame in frames]


def _encode(
    animation: Animation, frames: Sequence[int], cancel: Cancel | None, progress: Progress | None
) -> bytes:
    glides = [(frame - 1 + share, pause) for frame in frames for share, pause in _TWEEN_FRAMES]
    moments, pauses = (list(column) for column in zip((0.0, _END_PAUSES), *glides, strict=True))
    pauses[-1] = _END_PAUSES
    palette = _palette(animation, moments)

    def picture(number: int) -> Image.Image:
        stop_if_cancelled(cancel)
        if progress is not None:
            progress(number, len(moments))
        colours = Image.fromarray(animation.draw(moments[number])).convert("RGB")
        return colours.quantize(palette=palette, dither=Image.Dither.NONE)

    encoded = BytesIO()
    rest = map(picture, range(1, len(moments)))
    picture(0).save(encoded, "GIF", save_all=True, append_images=rest, duration=pauses, loop=0)
    return encoded.getvalue()


def _palette(animation: Animation, moments: Sequence[float]) -> Image.Image:
    """Choose one palette for all pictures, so that only what moves is stored for each."""
    samples = np.concatenate(
        [animation.draw(moment) for moment in moments[:: 1 + len(moments) // 5]]
    )
    sheet = Image.fromarray(samples[..., :3])
    # Flat areas keep their exact colours; the rest of the palette is spread over rare ones.
    commonest = sorted(sheet.getcolors(sheet.width * sheet.height) or [], reverse=True)
    flat = np.array([colour for _, colour in commonest[:_FLAT_COLOURS]])
    palette = sheet.quantize(255 - _FLAT_COLOURS, Image.Quantize.MAXCOVERAGE)
    colours = np.concatenate((flat, np.reshape(palette.getpalette() or [], (-1, 3))))
    # Pillow matches colours only to within a few levels, so a near twin would tint the paper.
    twins = np.abs(colours[:, None] - colours).max(axis=2) < _COLOUR_TOLERANCE
    palette.putpalette(colours[~np.tril(twins, -1).any(axis=1)].ravel().tolist())
    return palette

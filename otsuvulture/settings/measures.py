"""The kinds of setting that may carry a unit. Each is stored as plain text or a plain number."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.io import PixelSize, Raster
from otsuvulture.io.layout import conversion
from otsuvulture.settings.kinds import Kind, Number, Whole

_NUMBER = r"(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?"
_SPACING = r"(?i)((?:[\d.,x×\s]|(?<=[\d.])e[-+]?\d)+)([^\W\d]*)"
_SIZE = rf"(?i)({_NUMBER})\s*(?:(%)|([^\W\d²³]+)\^?([23²³]))"
_POWERS = {"2": "²", "3": "³"}
_UNNAMED = "unit"
_STEP = Number(1e-30, 1e30)
# Past this, a spacing is surely in two different units.
_MAX_ANISOTROPY = 10_000


class Spacing(Kind):
    """The distance between pixels: one for a plane, or (Y, X), or (Z, Y, X), and perhaps a unit."""

    expected = "a size such as 0.65um or 300dpi, or one for each axis, as ZxYxX: 1.75x0.8x0.8um"

    def convert(self, value: Any) -> str:
        if not isinstance(value, str):
            value = "x".join(repr(_STEP.convert(each)) for each in np.atleast_1d(value).tolist())
        steps, unit = _read_spacing(value)
        return "x".join(f"{step!r}".removesuffix(".0") for step in steps) + unit


def _read_spacing(text: str) -> tuple[list[float], str]:
    found = re.fullmatch(_SPACING, text.strip())
    if not found:
        raise ValueError
    steps = [float(_STEP.convert(each)) for each in _split_steps(found[1].strip())]
    if len(steps) > 3 or max(steps) > _MAX_ANISOTROPY * min(steps):
        raise ValueError
    return steps, "dpi" if found[2].lower() == "dpi" else found[2] and _length(found[2])


def _split_steps(text: str) -> list[str]:
    """Split at each x. Without one, commas separate the steps, unless they may be decimal."""
    if re.search("[xX×]", text) or re.fullmatch(r"0,\d+", text):
        return re.split("[xX×]", text)
    if re.fullmatch(r"\d+,\d+", text) or len(set(re.findall(r"\s*,\s*", text))) > 1:
        raise ValueError
    return text.split(",")


def _length(unit: str) -> str:
    if not conversion(unit, "m") or not (size := PixelSize.create(1, 1, unit)):
        raise ValueError
    return size.unit


def pixel_size(spacing: str | None, own: PixelSize | None) -> PixelSize | None:
    """Put a spacing in the place of a file's own, of which a step between planes may remain."""
    if spacing is None:
        return own
    steps, unit = _read_spacing(spacing)
    if unit == "dpi":
        steps, unit = [1 / step for step in steps], "inch"
    *depth, y, x = steps * 2 if len(steps) == 1 else steps
    if own and own.z and (factor := conversion(own.unit, unit or _UNNAMED)):
        depth.append(own.z * factor)
    return PixelSize(x, y, unit or _UNNAMED, depth[0] if depth else None)


class Size(Kind):
    """An object's size: in pixels, as an area or a volume, or as a share of a typical object's."""

    expected = "a whole number of pixels, a size such as 20um2 or 50um3, or a share such as 10%"

    def convert(self, value: Any) -> int | str:
        if not (isinstance(value, str) and (found := re.fullmatch(_SIZE, value.strip()))):
            return Whole(0).convert(value)
        number, percent, unit, power = found.groups()
        amount = repr(float(Number(0).convert(number))).removesuffix(".0")
        return amount + (percent or _length(unit) + _POWERS.get(power, power))


def in_pixels(size: int | str, image: Raster, typical: Callable[[], float]) -> float:
    """Give a ``Size`` in an image's pixels; ``typical`` gives those of a typical object."""
    if not isinstance(size, str) or not (found := re.fullmatch(_SIZE, size)):
        return int(size)
    number, percent, unit, power = found.groups()
    if percent:
        return float(number) / 100 * typical()
    if not (image.pixel_size and (factor := conversion(unit, image.pixel_size.unit))):
        raise InputError(
            f"A size of {size} needs the size of a pixel, which the image does not give; add "
            "--pixel-size with its unit, such as 0.65um, or give the size in pixels."
        )
    axes = len(image.shape)
    if power != _POWERS[str(axes)]:
        kind = "volumes" if image.is_volume else "flat"
        raise InputError(
            f"The objects are {kind}, so {size} is no size of theirs; use {unit}{axes}."
        )
    # Rounded, so that an object of exactly this size is on the right side of it.
    return round(float(number) * float(factor**axes) / math.prod(image.spacing), 6)

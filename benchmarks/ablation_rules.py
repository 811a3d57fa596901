"""The rules of preprocessing, each with the edit of its function that switches it off."""

import inspect
import pkgutil
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from types import FunctionType


@dataclass(frozen=True)
class Rule:
    """Without it, the text ``on`` in the function at ``place`` would read ``off``."""

    name: str
    place: str
    on: str
    off: str

    @cached_property
    def function(self) -> FunctionType:
        """The function that holds the rule."""
        return pkgutil.resolve_name(f"otsuvulture.preprocess.{self.place}")

    @property
    def is_in_place(self) -> bool:
        """Whether the function changes its arguments, so that no result shows the rule at work."""
        return self.function.__annotations__["return"] is None

    @cached_property
    def edited(self) -> FunctionType:
        """A copy of the function without the rule."""
        source, made = textwrap.dedent(inspect.getsource(self.function)), {}
        if source.count(self.on) != 1:
            raise ValueError(f"{self.place} does not hold {self.on!r} once; update this rule.")
        exec(source.replace(self.on, self.off), self.function.__globals__, made)
        return made[self.function.__name__]

    @contextmanager
    def switched_off(self) -> Iterator[None]:
        """Run the edited code wherever the function is called."""
        original = self.function.__code__
        self.function.__code__ = self.edited.__code__
        try:
            yield
        finally:
            self.function.__code__ = original


# For each function: the rule's name, the text that holds it, and that text without it.
# fmt: off
_EDITS = {
    "padding.detect_padding": [
        ("padding round a field", "not _surrounds_a_field(", "True or _surrounds_a_field("),
        ("data bar", "_data_bar(image, value)", "None"),
    ],
    "padding._surrounds_a_field": [
        ("padding round tiles", "and not is_tiled", ""),
        ("padding ends abruptly", "MIN_EDGE_SHARE", "0"),
    ],
    "padding._leading_padding": [("constant end planes", "first.size < MIN_SIDE", "True")],
    "signal.Signal.read": [("clip hot pixels", "-255 * HEADROOM, 255 * HEADROOM", "-1e9, 1e9")],
    "signal._extremes": [("range of 2 x 2 patches", "image.dtype == np.uint8 or", "True or")],
    "signal.Signal._across_planes": [("blur along the depth", "sigma < NO_BLUR", "True")],
    "volumes.best_focused_planes": [
        ("plane with the top peak", ", max(each[1:] for each in rated)[1])", ",)"),
    ],
    "volumes.noise_in_haze": [("noise in haze", "estimate_noise(plane, brightest)", "0")],
    "blank.is_blank": [
        ("blank: white noise", "is_white = is_gaussian =", "is_white, is_gaussian = False,"),
        ("blank: fine mottle", "is_white or is_fine", "is_white"),
        ("blank: faint mottle", "max(faint,", "max(0,"),
        ("blank: mottle of two steps", "2 * units.rounding", "0"),
        ("blank: detector counts", "3 * count_size", "0"),
        ("blank: compression", "band.std < units.rounding / 2", "False"),
        ("blank: skewness", "abs(band.skewness)", "0"),
        ("blank: kurtosis", "abs(math.log(band.kurtosis / 3))", "0"),
    ],
    "blank._pixel_noise": [("blank: amplified counts", "often - 5 * noise", "0")],
    "preprocessing.measure": [("blank: judged in colour", "source is None", "True")],
    "size._response": [
        ("size: less the noise's residue", "by_chance = noise", "by_chance = 0"),
        ("size: weighted by contrast", "float(np.square(excess).sum()) / total", "1"),
    ],
    "size.width_at_peak": [
        ("size: finest peak", "MIN_PEAK_SHARE", "1"),
        ("size: a peak needs a dip", "DIP * top", "top"),
        ("size: interpolated", "top > min(before, after)", "False"),
    ],
    "grid.build_grid": [("means for wide objects", "size < MIN_WIDE_OBJECT", "True")],
    "grid.Grid.top_hat": [("no troughs", "-self.noise", "-1e30")],
    "grid.Grid.on_background": [("texture in a crowd", "max(ceiling, self.noise)", "1e30")],
    "contrast._background_level": [("bimodal background", "count > 1 and", "False and")],
    "contrast.measure_contrast": [
        ("sparse objects", "MAX_SPARSE_SHARE", "0"),
        ("favour strong marks", "if favour_strong", "if False"),
    ],
    "background.estimate_background": [
        ("solid shapes", "MIN_SOLID_CONTRAST * contrast", "1e30"),
        ("solid up to half the image", "side, max_width)", "side, 0)"),
        ("reversed text", "if black is not None", "if False"),
        ("smooth the background", "max_shift = ", "return narrow\n    max_shift = "),
        ("edges to the higher side", "dilation(narrow, 3)", "narrow"),
    ],
    "background._solid_shapes": [
        ("solid needs a steep rim", "MIN_RIM_STEP * plateau", "-1e30"),
        ("plateau by the top values", "own**4) / shapes.mean(own**3).clip(1e-30)", "own)"),
        ("highlighters are no solid", "black is not None", "False"),
    ],
    "documents.keep_reversed_text": [("shadows are no bar", "is_bar &= ~", "_ = ")],
    "documents.faint_marks": [
        ("drop faint marks", "MIN_CORE_SHARE", "0"),
        ("keep sharp faint marks", "MIN_SHARP_SHARE", "2"),
    ],
    "documents.in_text": [
        ("specks are no text", "cells.ndim == 3", "True"),
        ("volumes have no text", "cells.ndim == 3", "False"),
    ],
    "local_contrast.LocalContrast.__init__": [
        ("local texture", "local.clip(overall)", "np.full_like(local, overall)"),
    ],
    "local_contrast.LocalContrast.confidence": [
        ("confidence by sharpness", "if chroma is", "rating[:] = 1\n    if chroma is"),
        ("sharpness less the noise", "NOISE_IN_EDGES", "0"),
        ("confidence by colour", "chroma is not None", "False"),
    ],
    "gain.shading_gain": [
        ("glowing objects", "cores.any()", "False"),
        ("shading gain limited by noise", "MIN_SHADED_SNR", "0"),
    ],
    "gain.estimate_gain": [
        ("contrast on the projection", "contrast.ndim == 3", "False"),
        ("least counted contrast", "min_spread=min_contrast", "min_spread=0.01"),
    ],
    "gain.normalising_divisor": [
        ("raise dim objects", "confidence * full", "0 * full"),
        ("lower bright objects", "np.log(MAX_PEAK", "np.log(1e30"),
    ],
    "tone.clipped_range": [("half maximum for uniform objects", "MAX_UNIFORM_VARIATION", "0")],
    "tone.noise_floor": [
        ("noise floor", "return min(", "return min(0, "),
        ("floor under the objects", "share * typical", "1e30"),
        ("higher floor if sparse", "found.is_sparse", "False"),
    ],
    "tone.stretched_range": [
        ("stretch from above the noise", "MIN_OBJECT_SNR * spread", "1e30"),
        ("stretch up to the objects", "found.contrast), found", "-1e30), found"),
        ("spread despite a caption", "-3 * quantile(below, 0.32)", "spread"),
    ],
    "value_range._robust_range": [
        ("spots on a shaded field", "_is_shaded_noise(above, places)", "False"),
        ("spots of one pixel", "is_noise and max", "False and max"),
    ],
    "value_range._noise_ceiling": [("levels from above the noise", "if peak <", "if -1e30 <")],
}
# fmt: on
RULES = [Rule(name, place, on, off) for place, each in _EDITS.items() for name, on, off in each]

"""Describing a candidate's mask without a true one, in terms that hold for any kind of image."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import product

import cv2
import numpy as np

from otsuvulture.preprocess.filters import blur, quantile, sample, square
from otsuvulture.selection.candidates import TrialMask

_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
_TINY = 1e-3  # Keeps a logarithm finite.
_NEAR = 20  # A pixel is in doubt within so many levels of the threshold.
_SOME = np.s_[::2, ::2]  # A quarter of the pixels is enough for a mean.


def describe(attempt: TrialMask) -> dict[str, float] | None:
    """Give a mask's features by name; None if it is empty or full."""
    mask = attempt.mask.view(np.uint8)
    valid = attempt.view.valid
    ground = 1 - mask if valid is None else (valid & ~attempt.mask).view(np.uint8)
    if not mask.any() or not ground.any():
        return None
    edge = cv2.bitwise_and(cv2.dilate(mask, _CROSS), cv2.dilate(ground, _CROSS))
    near = cv2.dilate(edge, square(5))
    regions = {
        "all": mask | ground,
        "object": mask,
        "ground": ground,
        "edge": edge,
        "near": near,
        "inside": mask > near,
        "outside": ground > near,
        "beside": cv2.bitwise_and(cv2.dilate(mask, square(7)), ground),
    }
    view = attempt.view
    grey, lopsided = _standardised(attempt.grey[_SOME], attempt.is_dark)
    planes = {"grey": grey, "levels": attempt.levels[_SOME], "chroma": view.chroma[_SOME]}
    planes |= dict(zip(("fine", "coarse"), (each[_SOME] for each in view.gradients), strict=True))
    planes |= dict(
        zip(("luma", "redder", "yellower"), (c[_SOME] for c in view.colours), strict=False)
    )
    moments = _Moments(planes, {name: each[_SOME] for name, each in regions.items()})
    doubtful = int(np.sum(np.abs(attempt.levels - np.int16(attempt.threshold)) <= _NEAR)) + 1
    return {
        **_shape(mask, ground, edge),
        **_edges("fine", planes["fine"], moments),
        **_edges("coarse", planes["coarse"], moments),
        **_classes(moments, view.has_colour),
        "skew": _skewness(grey),
        "detail_skew": _skewness(grey - blur(grey, 2.5)),
        "lopsided": lopsided,
        "erased": math.sqrt(attempt.findings.erased),
        "clear_of_noise": _log(min(attempt.findings.contrast_to_noise, 100)),
        "spread_out": _spread_out(mask),
        "concentration": _log(view.concentration),
        "doubtful": _log(doubtful, cv2.countNonZero(edge) + 1),
        "doubtful_share": _log(doubtful, cv2.countNonZero(mask)),
    }


class _Moments:
    """The mean and the spread of each plane in each region, all from one product of matrices."""

    def __init__(self, planes: Mapping[str, np.ndarray], regions: Mapping[str, np.ndarray]) -> None:
        values, weights = (
            np.array([*each.values()], np.float32).reshape(len(each), -1)
            for each in (planes, regions)
        )
        counts = weights.sum(axis=1, dtype=float)
        means, squares = ((each @ weights.T) / counts.clip(1) for each in (values, values * values))
        places = list(product(planes, regions))
        self.share = dict(zip(regions, (counts / max(counts[0], 1)).tolist(), strict=True))
        self.mean = defaultdict(float, zip(places, means.ravel().tolist(), strict=True))
        self.power = dict(zip(places, squares.ravel().tolist(), strict=True))
        self.spread = dict(
            zip(places, np.sqrt((squares - means**2).clip(0)).ravel().tolist(), strict=True)
        )

    def contrast(self, plane: str, against: str = "ground") -> float:
        return float(self.mean[plane, "object"] - self.mean[plane, against])


def _log(part: float, whole: float = 1) -> float:
    return math.log((abs(part) + _TINY) / (abs(whole) + _TINY))


def _shape(mask: np.ndarray, ground: np.ndarray, edge: np.ndarray) -> dict[str, float]:
    area, rest, outline = (cv2.countNonZero(each) for each in (mask, ground, edge))
    outline, share = outline + 1, area / (area + rest)
    border = np.concatenate([mask[0], mask[-1], mask[:, 0], mask[:, -1]]).mean()
    (count, objects), (gaps, parts) = cv2.connectedComponents(mask), cv2.connectedComponents(ground)
    sizes, part_sizes = (
        np.bincount(each[::2, ::2].ravel(), minlength=2)[1:] + _TINY for each in (objects, parts)
    )
    smooth = cv2.medianBlur(mask, 5)
    return {
        "share": _log(share, 1 - share),
        "border": border,
        "border_to_share": _log(border + 0.01, share + 0.01),
        "width": _log(area / outline),
        "objects": _log(count),
        "objects_to_gaps": _log(count, gaps),
        "largest": sizes.max() / sizes.sum(),
        "largest_gap": part_sizes.max() / part_sizes.sum(),
        "specks": float(np.mean(sizes < 2)),
        "typical_area": _log(4 * (sizes**2).sum() / sizes.sum(), area + rest),
        "unequal": _log((sizes**2).sum() / sizes.sum(), sizes.mean()),
        "length": _log(outline**2 / area, max(1, int(np.sum(sizes >= 2)))),
        "ragged": _log(cv2.countNonZero(mask ^ smooth), outline),
        "thin": cv2.countNonZero(mask & (1 - smooth)) / area,
        "thin_gaps": cv2.countNonZero(smooth & ground) / outline,
    }


def _spread_out(mask: np.ndarray) -> float:
    """Give the share of a coarse grid that holds a fair part of the mask; a caption's is low."""
    coarse = cv2.resize(mask[_SOME].astype(np.float32), (6, 6), interpolation=cv2.INTER_AREA)
    return float(np.mean(coarse > coarse.mean() / 4))


def _edges(name: str, gradient: np.ndarray, of: _Moments) -> dict[str, float]:
    """Say how much of the outline lies on the image's edges, and of those on the outline."""
    on_edge = of.mean[name, "edge"]

    def to(other: float) -> float:
        return _log(100 * on_edge, 100 * (other or on_edge))

    return {
        f"{name}_on_edge": to(of.mean[name, "all"]),
        f"{name}_of_strong": to(quantile(sample(gradient), 0.99)),
        f"{name}_on_crest": to(of.mean[name, "near"]),
        f"{name}_to_inside": to(of.mean[name, "inside"]),
        f"{name}_to_outside": to(of.power[name, "outside"] ** 0.5),
        f"{name}_evenness": of.spread[name, "edge"] / (on_edge + 1e-6),
        f"{name}_explained": of.share["near"]
        * of.power[name, "near"]
        / (of.power[name, "all"] + 1e-12),
    }


def _classes(of: _Moments, has_colour: bool) -> dict[str, float]:
    """Say how the classes differ: in the channel, in the levels and in colour."""
    contrast, share = of.contrast("grey"), of.share["object"]
    top, bottom = (of.spread["levels", each] + 1 for each in ("object", "ground"))
    return {
        "contrast": contrast,
        "separability": share * (1 - share) * contrast**2 / (of.spread["grey", "all"] ** 2 + 1e-9),
        "to_ground": _log(contrast, of.spread["grey", "ground"]),
        "to_object": _log(contrast, of.spread["grey", "object"]),
        "local_contrast": _log(of.contrast("grey", "beside"), contrast),
        "level_separation": _log(of.contrast("levels"), top + bottom),
        "level_spreads": _log(top, bottom),
        "luma_contrast": abs(of.contrast("luma")),
        "hue_contrast": math.hypot(of.contrast("redder"), of.contrast("yellower")),
        "redder": of.contrast("redder"),
        "yellower": of.contrast("yellower"),
        "more_chroma": of.contrast("chroma"),
        "chroma": of.mean["chroma", "all"],
        "darker_in_colour": -math.copysign(has_colour, of.contrast("luma")),
    }


def _standardised(grey: np.ndarray, is_dark: bool) -> tuple[np.ndarray, float]:
    """Give an image about its median with the objects high, and how lopsided its range is."""
    some = np.sort(sample(grey)).astype(float)
    low, middle, high = some[(np.array([0.01, 0.5, 0.99]) * len(some)).astype(int)]
    span = ((high - low) or (some[-1] - some[0]) or 1) * (-1 if is_dark else 1)
    return ((grey - middle) / span).clip(-4, 4).astype(np.float32), (high + low - 2 * middle) / span


def _skewness(image: np.ndarray) -> float:
    values = image - image.mean()
    squares = values * values
    return math.asinh(float((squares * values).mean()) / (float(squares.mean()) ** 1.5 + 1e-12))

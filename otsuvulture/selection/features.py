"""No-reference features of a candidate's mask, from which the ranking predicts its Dice.

The numbers here are design choices, not fits: the ranking learns how far to trust each feature.
After any change, run ``benchmarks/fit_auto.py``.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import product

import cv2
import numpy as np

from otsuvulture.preprocess.filters import blur, dilation, quantile, sample
from otsuvulture.selection.candidates import TrialMask

_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
_EPSILON = 1e-3  # Keeps a logarithm finite.
_AMBIGUOUS_LEVELS = 20  # A pixel this near the threshold is ambiguous.
_SUBSAMPLE = np.s_[::2, ::2]  # A quarter of the pixels is enough for a mean.


def describe(trial: TrialMask) -> dict[str, float] | None:
    """Give a mask's features by name; None if it is empty or full."""
    mask, view = trial.mask.view(np.uint8), trial.view
    background = 1 - mask if view.valid is None else (view.valid & ~trial.mask).view(np.uint8)
    if not mask.any() or not background.any():
        return None
    edge = cv2.bitwise_and(cv2.dilate(mask, _CROSS), cv2.dilate(background, _CROSS))
    band = dilation(edge, 5)
    regions = {"all": mask | background, "object": mask, "background": background}
    regions |= {"edge": edge, "band": band, "inside": mask > band, "outside": background > band}
    regions["ring"] = dilation(mask, 7) & background
    planes = {"levels": trial.levels, "chroma": view.chroma, **view.gradients, **view.colours}
    grey, asymmetry = _standardised(trial.grey[_SUBSAMPLE], trial.is_dark)
    moments = _Moments(
        {"grey": grey} | {name: each[_SUBSAMPLE] for name, each in planes.items()},
        {name: each[_SUBSAMPLE] for name, each in regions.items()},
    )
    ambiguous = int(np.sum(np.abs(trial.levels - np.int16(trial.threshold)) <= _AMBIGUOUS_LEVELS))
    coarse = cv2.resize(mask[_SUBSAMPLE].astype("f4"), (6, 6), interpolation=cv2.INTER_AREA)
    return {
        **_shape_features(mask, background, edge),
        **_gradient_features("fine", view.gradients["fine"][_SUBSAMPLE], moments),
        **_gradient_features("coarse", view.gradients["coarse"][_SUBSAMPLE], moments),
        **_class_features(moments, view.has_colour),
        "skew": _skewness(grey),
        "detail_skew": _skewness(grey - blur(grey, 2.5)),
        "range_asymmetry": asymmetry,
        "erased": math.sqrt(trial.findings.erased),
        "contrast_to_noise": _log_ratio(min(trial.findings.contrast_to_noise, 100)),
        "coverage": float(np.mean(coarse > coarse.mean() / 4)),  # Low for a caption.
        "concentration": _log_ratio(view.concentration),
        "ambiguous": _log_ratio(ambiguous + 1, cv2.countNonZero(edge) + 1),
        "ambiguous_share": _log_ratio(ambiguous + 1, cv2.countNonZero(mask)),
    }


class _Moments:
    """The first two moments of each plane in each region, all from one product of matrices."""

    def __init__(self, planes: Mapping[str, np.ndarray], regions: Mapping[str, np.ndarray]) -> None:
        values = np.array([*planes.values()], np.float32).reshape(len(planes), -1)
        weights = np.array([*regions.values()], np.float32).reshape(len(regions), -1)
        counts = weights.sum(axis=1, dtype=float)
        means, squares = ((each @ weights.T) / counts.clip(1) for each in (values, values * values))
        self.share = dict(zip(regions, (counts / max(counts[0], 1)).tolist(), strict=True))
        self.mean, self.mean_square, self.std = (
            defaultdict(float, zip(product(planes, regions), each.ravel().tolist(), strict=True))
            for each in (means, squares, np.sqrt((squares - means**2).clip(0)))
        )

    def contrast(self, plane: str, against: str = "background") -> float:
        return float(self.mean[plane, "object"] - self.mean[plane, against])


def _log_ratio(part: float, whole: float = 1) -> float:
    return math.log((abs(part) + _EPSILON) / (abs(whole) + _EPSILON))


def _shape_features(mask: np.ndarray, background: np.ndarray, edge: np.ndarray) -> dict[str, float]:
    """Describe the connected components of the mask and of its background, and their outline."""
    area, rest, perimeter = (cv2.countNonZero(each) for each in (mask, background, edge))
    perimeter, share = perimeter + 1, area / (area + rest)
    border = np.concatenate([mask[0], mask[-1], mask[:, 0], mask[:, -1]]).mean()
    (count, objects), (gap_count, gaps) = map(cv2.connectedComponents, (mask, background))
    sizes, gap_sizes = (
        np.bincount(each[_SUBSAMPLE].ravel(), minlength=2)[1:] + _EPSILON
        for each in (objects, gaps)
    )
    smooth, weighted_size = cv2.medianBlur(mask, 5), (sizes**2).sum() / sizes.sum()
    return {
        "share": _log_ratio(share, 1 - share),
        "border": border,
        "border_to_share": _log_ratio(border + 0.01, share + 0.01),
        "width": _log_ratio(area / perimeter),
        "objects": _log_ratio(count),
        "objects_to_gaps": _log_ratio(count, gap_count),
        "largest": sizes.max() / sizes.sum(),
        "largest_gap": gap_sizes.max() / gap_sizes.sum(),
        "specks": float(np.mean(sizes < 2)),
        "typical_area": _log_ratio(4 * weighted_size, area + rest),
        "size_dispersion": _log_ratio(weighted_size, sizes.mean()),
        "elongation": _log_ratio(perimeter**2 / area, max(1, int(np.sum(sizes >= 2)))),
        "roughness": _log_ratio(cv2.countNonZero(mask ^ smooth), perimeter),
        "thin": cv2.countNonZero(mask & (1 - smooth)) / area,
        "thin_gaps": cv2.countNonZero(smooth & background) / perimeter,
    }


def _gradient_features(name: str, gradient: np.ndarray, moments: _Moments) -> dict[str, float]:
    """Compare the gradient on the mask's outline with that elsewhere."""
    on_edge, energy = moments.mean[name, "edge"], moments.mean_square
    others = {
        "to_all": moments.mean[name, "all"],
        "to_strongest": quantile(sample(gradient), 0.99),
        "to_band": moments.mean[name, "band"],
        "to_inside": moments.mean[name, "inside"],
        "to_outside": energy[name, "outside"] ** 0.5,
    }
    found = {key: _log_ratio(100 * on_edge, 100 * (v or on_edge)) for key, v in others.items()}
    found["variation"] = moments.std[name, "edge"] / (on_edge + 1e-6)
    found["explained"] = (
        moments.share["band"] * energy[name, "band"] / (energy[name, "all"] + 1e-12)
    )
    return {f"{name}_{key}": value for key, value in found.items()}


def _class_features(moments: _Moments, has_colour: bool) -> dict[str, float]:
    """Say how the two classes differ: in the channel, in the levels and in colour."""
    contrast, share, std = moments.contrast("grey"), moments.share["object"], moments.std
    top, bottom = (std["levels", each] + 1 for each in ("object", "background"))
    luma, red, yellow = map(moments.contrast, ("luma", "red_green", "yellow_blue"))
    return {
        "contrast": contrast,
        "separability": share * (1 - share) * contrast**2 / (std["grey", "all"] ** 2 + 1e-9),
        "to_background_std": _log_ratio(contrast, std["grey", "background"]),
        "to_object_std": _log_ratio(contrast, std["grey", "object"]),
        "local_contrast": _log_ratio(moments.contrast("grey", "ring"), contrast),
        "level_separation": _log_ratio(moments.contrast("levels"), top + bottom),
        "level_std_ratio": _log_ratio(top, bottom),
        "luma_contrast": abs(luma),
        "hue_contrast": math.hypot(red, yellow),
        "red_contrast": red,
        "yellow_contrast": yellow,
        "chroma_contrast": moments.contrast("chroma"),
        "chroma": moments.mean["chroma", "all"],
        "darker_in_colour": -math.copysign(has_colour, luma),
    }


def _standardised(grey: np.ndarray, is_dark: bool) -> tuple[np.ndarray, float]:
    """Give an image about its median with the objects high, and its quantile skewness."""
    some = np.sort(sample(grey)).astype(float)
    low, middle, high = some[(np.array([0.01, 0.5, 0.99]) * len(some)).astype(int)]
    span = ((high - low) or (some[-1] - some[0]) or 1) * (-1 if is_dark else 1)
    return ((grey - middle) / span).clip(-4, 4).astype(np.float32), (high + low - 2 * middle) / span


def _skewness(image: np.ndarray) -> float:
    values = image - image.mean()
    squares = values * values
    return math.asinh(float((squares * values).mean()) / (float(squares.mean()) ** 1.5 + 1e-12))

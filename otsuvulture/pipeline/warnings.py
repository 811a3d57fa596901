"""The warnings of a result: why its mask may not be what was asked for."""

import numpy as np

from otsuvulture.io import Raster
from otsuvulture.preprocess import Findings
from otsuvulture.preprocess.channels import luma
from otsuvulture.settings import Settings
from otsuvulture.threshold import LEVELS, Report
from otsuvulture.threshold.histogram import occupied_levels

# Set by eye, to stay quiet on nine in ten good masks; benchmarks/quality.py counts them.
_ERASED, _SPECKS, _CONTRAST_TO_NOISE = 0.03, 0.07, 1.5
_NEARLY_NOTHING, _NEARLY_ALL = 0.0005, 0.97
# The best split of a bell curve explains 2 / pi of its variance, and less in two dimensions.
_SEPARABILITY = 0.62
_SAMPLED = 2000  # Pixels of padding, whose commonest value is its own.


def of_mask(
    share: float, report: Report, findings: Findings, settings: Settings
) -> tuple[str, ...]:
    """Warn of a mask that covers a ``share`` of the pixels that take part."""
    if settings.classifier and not share:
        return ("The classifier finds no object, so the mask is empty.",)
    if (report.is_uniform or findings.is_blank) and not share:
        content = "a single value" if not settings.has_tone else "only noise and smooth shading"
        return (f"The image holds {content}, so the mask is empty.",)
    sentences = []
    if (
        1 < (occupied := occupied_levels(report.histogram)) < settings.classes
        and not settings.thresholds
    ):
        sentences.append(
            f"The image fills only {occupied} levels, too few for {settings.classes} classes, so "
            f"some are empty or hold only edges; ask for {occupied} classes."
        )
    if findings.erased > _ERASED:
        sentences.append(
            f"Faint marks were erased, {findings.erased:.0%} of all marks by area; "
            "switch off 'drop faint' to keep them."
        )
    if findings.specks > _SPECKS:
        sentences.append(
            f"Specks were dropped, {findings.specks:.0%} of the mask by area; "
            "set the minimum size to 0 to keep them."
        )
    is_judged = not (settings.thresholds or report.is_local)
    is_inseparable = is_judged and separability(report) < _SEPARABILITY
    if is_inseparable or findings.contrast_to_noise < _CONTRAST_TO_NOISE:
        sentences.append("The classes barely differ, so the mask may follow noise or texture.")
    if not _NEARLY_NOTHING < share < _NEARLY_ALL:
        amount = "all" if share > 0.5 else "nothing"
        whole = "region" if settings.region or settings.roi else "image"
        other = "whether to pool the planes" if settings.pool else "the preset"
        cause = f"the foreground and {other}"
        cause = "that the image is like the examples" if settings.classifier else cause
        sentences.append(
            f"The mask is nearly {amount} ({100 * share:.3g}% of the {whole}); check {cause}."
        )
    return tuple(sentences)


def of_padding(image: Raster, valid: np.ndarray | None) -> tuple[str, ...]:
    """Warn of padding that a classifier has seen. Its mask must not depend on this detection."""
    from otsuvulture.preprocess.padding import detect_padding

    if (padding := detect_padding(luma(image.tall).reshape(image.shape), valid)) is None:
        return ()
    found = image.pixels[padding]
    values, counts = np.unique(found[:: 1 + len(found) // _SAMPLED], return_counts=True, axis=0)
    value, *colours = np.unique(values[counts.argmax()])
    remedy = "--region or --roi" if colours else f"--ignore {value!s}"
    return (
        "The image seems to be padded, which can mislead a classifier unless its examples were "
        f"padded alike; leave the padding out with {remedy}.",
    )


def of_depth(image: Raster) -> tuple[str, ...]:
    """Say if a volume's depth had to be guessed, unless all is in voxels anyway."""
    size = image.pixel_size
    if not image.is_volume or size is None or size.z:
        return ()
    return (
        "The step between the planes is not known, so it is taken to be a pixel's width; "
        "give the pixel size as ZxYxX, such as 2x0.5x0.5um.",
    )


def separability(report: Report) -> float:
    """Give the share of the histogram's variance that lies between the best known classes."""
    levels, total = np.arange(LEVELS), 0.0
    for counts in (report.histogram.sum(axis=0), report.histogram.sum(axis=1)):
        shares = counts / counts.sum()
        total += shares @ (levels - shares @ levels) ** 2
    # A classic method may lie far from the optimum on purpose, which says nothing of the image.
    return (report.exact or report.chosen).variance / total if total else 0

"""One sheet that tells how an image was segmented."""

import numpy as np
from matplotlib.figure import Figure

from otsuvulture.pipeline import Result
from otsuvulture.pipeline.wording import method_title, spell_thresholds, verdict
from otsuvulture.plots.panels import (
    draw_both_thresholds,
    draw_convergence,
    draw_histogram,
    draw_picture,
)
from otsuvulture.plots.style import apply_theme, new_figure, plain
from otsuvulture.preprocess.preview import preview


def result_sheet(image: np.ndarray, result: Result, name: str) -> Figure:
    """Show the image, its mask, the 2D histogram with the thresholds, and the convergence."""
    report, method = result.report, plain(method_title(result.settings))
    figure = new_figure(9, 8.4)
    figure.suptitle(f"{plain(name)}\n{plain(verdict(report, result.settings))}", fontsize=11)
    (original, mask), (histogram, convergence) = figure.subplots(2, 2)
    draw_picture(original, preview(image), "Image")
    draw_picture(mask, result.mask, f"Mask ({result.object_fraction:.1%} object)")
    draw_histogram(histogram, report.histogram, report.scale)
    draw_both_thresholds(histogram, report, method)
    draw_convergence(convergence, report, method)
    thresholds = "one for each pixel" if report.is_local else spell_thresholds(result.thresholds)
    figure.supxlabel(f"Thresholds: {thresholds}", fontsize=9, wrap=True)
    return apply_theme(figure)

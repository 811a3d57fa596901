"""Which objects touch a border."""

import numpy as np


def cut_by(region: np.ndarray | None, labels: np.ndarray, count: int) -> np.ndarray:
    """Mark the numbers of the objects that touch what lies outside a region."""
    is_cut = np.zeros(count, bool)
    if region is None:
        return is_cut
    for axis in range(labels.ndim):
        own, inside = labels.swapaxes(0, axis), region.swapaxes(0, axis)
        steps = inside[1:] != inside[:-1]
        is_cut[own[1:][steps]] = is_cut[own[:-1][steps]] = True
    return is_cut

"""Which objects touch a border."""

import numpy as np


def cut_by(region: np.ndarray | None, labels: np.ndarray, count: int) -> np.ndarray:
    """Mark, among the numbers below ``count``, the objects that touch a region's edge."""
    return np.isin(np.arange(count), labels_at_edge(region, labels))


def labels_at_edge(region: np.ndarray | None, labels: np.ndarray) -> np.ndarray:
    """List the labels on either side of a region's edge."""
    found = [np.empty(0, labels.dtype)]
    if region is None:
        return found[0]
    region = np.broadcast_to(region, labels.shape)
    for axis in range(labels.ndim):
        own, inside = labels.swapaxes(0, axis), region.swapaxes(0, axis)
        steps = inside[1:] != inside[:-1]
        found += [own[1:][steps], own[:-1][steps]]
    return np.unique(np.concatenate(found))

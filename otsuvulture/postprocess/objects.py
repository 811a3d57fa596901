"""Counting the connected objects of a mask."""

import numpy as np

from otsuvulture.components import components
from otsuvulture.strips import strips

_COUNTED_AT_ONCE = 1 << 24  # Numbering objects takes four bytes a pixel.


def count_objects(mask: np.ndarray) -> int:
    """Count the objects of a boolean mask, in parts that are joined where they meet."""
    if mask.ndim == 3:
        return components(mask)[0] - 1
    count, links, above = 0, [], None
    for rows in strips(mask.shape, min_rows=_COUNTED_AT_ONCE // mask.shape[1]):
        found, labels = components(mask[rows])
        first, last = (np.where(row, row + count, 0) for row in (labels[0], labels[-1]))
        if above is not None:
            pairs = np.hstack([(above, first), (above[1:], first[:-1]), (above[:-1], first[1:])])
            links.append(pairs[:, pairs.all(axis=0)])
        count, above = count + found - 1, last
    if not links:
        return count
    from scipy.sparse import coo_array, csgraph

    ends = np.hstack(links)
    graph = coo_array((np.ones(ends.shape[1]), ends), (count + 1, count + 1))
    return int(csgraph.connected_components(graph, directed=False)[0]) - 1

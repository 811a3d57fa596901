"""What is taught of numbered objects' borders: their normalised distance maps."""

import numpy as np


def border_targets(instances: np.ndarray, spacing: tuple[float, ...]) -> np.ndarray:
    """Give each object's pixels a value that falls from 1 at its outline to 0 at its middle."""
    from scipy import ndimage

    numbers = np.unique(instances, return_inverse=True)[1].reshape(instances.shape)
    numbers += bool(instances.min())
    targets = np.zeros(instances.shape, np.float16)
    for number, box in enumerate(ndimage.find_objects(numbers), start=1):
        wide = tuple(slice(max(0, each.start - 1), each.stop + 1) for each in box)
        own = numbers[wide] == number
        depth = ndimage.distance_transform_edt(own, spacing)[own] - 1
        targets[wide][own] = 1 - depth / max(0.5, depth.max())
    return targets

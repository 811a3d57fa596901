"""Working through an image in strips of rows, which stay in cache and run on threads."""

from collections.abc import Callable
from typing import TypeVar

import cv2

T = TypeVar("T")

STRIP_PIXELS = 1 << 20


def map_strips(work: Callable[[slice], T], shape: tuple[int, ...], *, min_rows: int = 1) -> list[T]:
    """Call ``work`` with each strip's rows, and give its results from top to bottom.

    It uses as many threads as OpenCV may, so ``cv2.setNumThreads`` limits both.
    """
    height, width = shape[:2]
    rows = max(min_rows, STRIP_PIXELS // width)
    strips = [slice(top, min(top + rows, height)) for top in range(0, height, rows)]
    threads = min(cv2.getNumThreads(), len(strips))
    if threads <= 1:
        return [work(strip) for strip in strips]

    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, strips))

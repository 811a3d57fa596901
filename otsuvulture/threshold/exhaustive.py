"""The exact optimum of the criterion, for any number of classes."""

from itertools import pairwise

import numpy as np

from otsuvulture.errors import Cancel, Progress
from otsuvulture.threshold.bounds import Pruner
from otsuvulture.threshold.chains import Corners, best_chain, local_search
from otsuvulture.threshold.criterion import LEVELS, Criterion, Pairs

# Different splits can be equally good, as in a symmetric image, and differ by rounding alone.
_TIE_TOLERANCE = 1e-14
# These steer the speed and never the answer.
_ROUNDS = 6
_TOLERANCE_DIVISOR = 4
_BEAM_WIDTH = 150


def exhaustive_search(
    criterion: Criterion,
    classes: int = 2,
    *,
    cancel: Cancel | None = None,
    progress: Progress | None = None,
) -> Pairs:
    """Find the ``classes - 1`` threshold pairs with the greatest between-class variance.

    Two classes score every pair, and ties go to the smallest ``s``, then the smallest ``t``.
    More classes try every chain of corners that ``bounds`` cannot prove to be worse.
    """
    if classes == 2:
        surface = criterion.surface()
        s, t = divmod(int(np.argmax(surface >= surface.max() * (1 - _TIE_TOLERANCE))), LEVELS)
        return ((s, t),)

    report = progress or (lambda _done, _total: None)
    corners = Corners(criterion)
    layers = _prune(corners, classes, cancel, lambda done, total: report(50 * done // total, 100))
    _, chain = best_chain(
        corners, layers, cancel, lambda done, total: report(50 + 50 * done // total, 100)
    )
    return criterion.canonical(corners.pairs(chain))


def _prune(
    corners: Corners, classes: int, cancel: Cancel | None, progress: Progress
) -> list[np.ndarray]:
    """Prune the corners for as long as a round of that is cheaper than trying all their pairs."""
    pruner = Pruner(corners, classes)
    spread = np.unique(np.linspace(0, len(corners.s) - 1, 3 * _BEAM_WIDTH).astype(np.intp))
    known, _ = local_search(corners, best_chain(corners, [spread] * (classes - 1))[1])
    tolerance = (pruner.total_variance - known) / 2
    for done in range(_ROUNDS):
        progress(done, _ROUNDS)
        pairs = sum(len(inner) * len(outer) for inner, outer in pairwise(pruner.layers))
        if pruner.refine(tolerance) > pairs:
            break
        pruner.prune(known, cancel)
        beam = [
            np.sort(layer[np.argsort(bound)[-_BEAM_WIDTH:]])
            for layer, bound in zip(pruner.layers, pruner.upper_bounds, strict=True)
        ]
        variance, chain = best_chain(corners, beam)
        if np.isfinite(variance):
            known = max(known, local_search(corners, chain)[0])
        tolerance /= _TOLERANCE_DIVISOR
    return pruner.layers

"""The 23 classic test functions of Yao, Liu and Lin (1999), each from (n, d) to n values.

None uses a matrix product, whose rounding would depend on how many rows are costed at once.
"""

import numpy as np

from otsuvulture.optimize.moves import Points as Costs


def sphere(x: np.ndarray) -> Costs:
    return (x * x).sum(axis=1)


def schwefel_2_22(x: np.ndarray) -> Costs:
    return np.abs(x).sum(axis=1) + np.abs(x).prod(axis=1)


def schwefel_1_2(x: np.ndarray) -> Costs:
    return sphere(x.cumsum(axis=1))


def schwefel_2_21(x: np.ndarray) -> Costs:
    return np.abs(x).max(axis=1)


def rosenbrock(x: np.ndarray) -> Costs:
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(axis=1)


def step(x: np.ndarray) -> Costs:
    """As the vulture papers compute it: without the original's floor."""
    return sphere(x + 0.5)


def quartic(x: np.ndarray) -> Costs:
    """Its uniform noise is a hash of the position, so that a seed still decides a run."""
    weights = np.arange(1, x.shape[1] + 1, dtype=np.uint64)
    bits = np.ascontiguousarray(x, dtype=float).view(np.uint64) + weights
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0x9E3779B97F4A7C15):
        bits = (bits ^ (bits >> 30)) * np.uint64(factor)
    return (weights * (x * x) ** 2).sum(axis=1) + bits.sum(axis=1) / 2.0**64


def schwefel_2_26(x: np.ndarray) -> Costs:
    return -(x * np.sin(np.sqrt(np.abs(x)))).sum(axis=1)


def rastrigin(x: np.ndarray) -> Costs:
    return (x * x - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1)


def ackley(x: np.ndarray) -> Costs:
    funnel = np.exp(-0.2 * np.sqrt((x * x).mean(axis=1)))
    return 20 - 20 * funnel + np.e - np.exp(np.cos(2 * np.pi * x).mean(axis=1))


def griewank(x: np.ndarray) -> Costs:
    return sphere(x) / 4000 - np.cos(x / np.sqrt(np.arange(1, x.shape[1] + 1))).prod(axis=1) + 1


def _penalty(x: np.ndarray, edge: float) -> Costs:
    return 100 * sphere(np.maximum(np.abs(x) - edge, 0) ** 2)


def penalized_1(x: np.ndarray) -> Costs:
    y = 1 + (x + 1) / 4
    ripple, miss = 10 * np.sin(np.pi * y) ** 2, (y - 1) ** 2
    total = ripple[:, 0] + (miss[:, :-1] * (1 + ripple[:, 1:])).sum(axis=1) + miss[:, -1]
    return np.pi / x.shape[1] * total + _penalty(x, 10)


def penalized_2(x: np.ndarray) -> Costs:
    ripple, miss = np.sin(3 * np.pi * x) ** 2, (x - 1) ** 2
    last = miss[:, -1] * (1 + np.sin(2 * np.pi * x[:, -1]) ** 2)
    total = ripple[:, 0] + (miss[:, :-1] * (1 + ripple[:, 1:])).sum(axis=1) + last
    return 0.1 * total + _penalty(x, 5)


_HOLES = np.array([(a, b) for b in range(-32, 33, 16) for a in range(-32, 33, 16)])


def foxholes(x: np.ndarray) -> Costs:
    squares = (x[:, None] - _HOLES) ** 2
    depths = np.arange(1, 26) + (squares * squares * squares).sum(axis=2)
    return 1 / (1 / 500 + (1 / depths).sum(axis=1))


_RATES = np.array([1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]) / 1e4
_DOSES = 1 / np.array([0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16])


def kowalik(x: np.ndarray) -> Costs:
    x1, x2, x3, x4 = x.T[..., None]
    b = _DOSES
    return sphere(_RATES - x1 * (b * b + b * x2) / (b * b + b * x3 + x4))


def six_hump_camel(x: np.ndarray) -> Costs:
    a, b = x.T
    a2, b2 = a * a, b * b
    return (4 - 2.1 * a2 + a2 * a2 / 3) * a2 + a * b + 4 * (b2 - 1) * b2


def branin(x: np.ndarray) -> Costs:
    a, b = x.T
    valley = b - 5.1 / (4 * np.pi**2) * a * a + 5 / np.pi * a - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(a) + 10


def goldstein_price(x: np.ndarray) -> Costs:
    a, b = x.T
    first = 19 - 14 * a + 3 * a * a - 14 * b + 6 * a * b + 3 * b * b
    second = 18 - 32 * a + 12 * a * a + 48 * b - 36 * a * b + 27 * b * b
    return (1 + (a + b + 1) ** 2 * first) * (30 + (2 * a - 3 * b) ** 2 * second)


_HARTMANN_SLOPES = {
    3: np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]]),
    6: np.array(
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ]
    ),
}
_HARTMANN_CENTRES = {
    3: np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381.5, 5743, 8828]]),
    6: np.array(
        [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ]
    ),
}


def hartmann(x: np.ndarray) -> Costs:
    """In 3 or 6 dimensions."""
    slopes, centres = _HARTMANN_SLOPES[x.shape[1]], _HARTMANN_CENTRES[x.shape[1]] / 1e4
    wells = np.exp(-(slopes * (x[:, None] - centres) ** 2).sum(axis=2))
    return -(np.array([1, 1.2, 3, 3.2]) * wells).sum(axis=1)


_SHEKEL_CENTRES = np.array(
    [
        [4, 1, 8, 6, 3, 2, 5, 8, 6, 7],
        [4, 1, 8, 6, 7, 9, 5, 1, 2, 3.6],
        [4, 1, 8, 6, 3, 2, 3, 8, 6, 7],
        [4, 1, 8, 6, 7, 9, 3, 1, 2, 3.6],
    ]
).T.copy()
_SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])


def shekel(x: np.ndarray, wells: int) -> Costs:
    distances = ((x[:, None] - _SHEKEL_CENTRES[:wells]) ** 2).sum(axis=2)
    return -(1 / (distances + _SHEKEL_WIDTHS[:wells])).sum(axis=1)

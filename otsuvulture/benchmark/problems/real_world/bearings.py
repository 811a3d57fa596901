"""Two bearings."""

import numpy as np

from otsuvulture.benchmark.problems.constraints import Design, constrained, whole

_EPSILON = 1e-5  # The competition's code has this in three places, and its optimum depends on it.


def thrust_bearing(x: np.ndarray) -> Design:
    """RC25: the power lost in an oil film, from two radii, the oil's viscosity and its flow."""
    radius, recess, viscosity, flow = x.T
    density, spin = 0.0307, 2 * np.pi * 750 / 60
    warming = 2 * (10 ** ((10.04 - np.log10(np.log10(8.122e6 * viscosity + 0.8))) / 3.55) - 560)
    friction = 9336 * flow * density * 0.5 * warming
    film = spin**2 * np.pi * viscosity * (radius**4 - recess**4) / (2 * friction) - _EPSILON
    area, log_ratio = np.pi * (radius**2 - recess**2), np.log(radius / recess)
    pressure = 6 * viscosity * flow * log_ratio / (np.pi * film**3)
    load = pressure * area / (2 * (log_ratio - _EPSILON))
    return (flow * pressure / 0.7 + friction) / 12, [
        1 - load / 101_000,
        pressure / 1000 - 1,
        warming / 50 - 1,
        1 - film / 0.001,
        recess - radius,
        density * flow / (386.4 * pressure * 2 * np.pi * radius * film) - 0.001,
        load / (area + _EPSILON) / 5000 - 1,
    ]


def rolling_bearing(x: np.ndarray) -> Design:
    """RC28: a ball bearing's load capacity, which the competition minimizes.

    The printed optimum has four balls. Copies of the problem that ask for five end at 16958.2.
    """
    pitch, ball, count, inner, outer, least_ball, most_ball, wall, play, fit = x.T
    outside, bore, width = 160, 90, 30
    gap, ratio = outside - bore - 2 * ball, ball / pitch
    a, b, c = (outside - bore) / 2 - 0.75 * gap, outside / 2 - gap / 4 - ball, bore / 2 + gap / 4
    filling_angle = 2 * np.pi - 2 * np.arccos((a**2 + b**2 - c**2) / (2 * a * b))
    conformity = inner * (2 * outer - 1) / (outer * (2 * inner - 1))
    races = 1.04 * ((1 - ratio) / (1 + ratio)) ** 1.72 * conformity**0.41
    shape = ratio**0.3 * (1 - ratio) ** 1.39 / (1 + ratio) ** (1 / 3)
    factor = 37.91 * (1 + races ** (10 / 3)) ** -0.3 * shape * (inner / (inner - 0.5)) ** 0.41
    return factor * count ** (2 / 3) * np.where(ball > 25.4, 3.647 * ball**1.4, ball**1.8), [
        count - 1 - filling_angle / (2 * np.arcsin(ratio)),
        least_ball * (outside - bore) - 2 * ball,
        2 * ball - most_ball * (outside - bore),
        fit * width - ball,
        pitch - (0.5 + play) * (outside + bore),
        wall * ball - (outside - pitch - ball) / 2,
    ]


def _whole_balls(x: np.ndarray) -> np.ndarray:
    return np.where(np.arange(x.shape[1]) == 2, np.rint(x), x)


THRUST_BEARING = constrained(
    "thrust-bearing", thrust_bearing, 1616.1197651, (1, 16), (1, 16), (1e-6, 16e-6), (1, 16)
)
ROLLING_BEARING = constrained(
    "rolling-bearing",
    rolling_bearing,
    14614.135715,
    *((125, 150), (10.5, 31.5), whole(4, 50), (0.515, 0.6), (0.515, 0.6)),
    *((0.4, 0.5), (0.6, 0.7), (0.3, 0.4), (0.02, 0.1), (0.6, 0.85)),
    decode=_whole_balls,
)

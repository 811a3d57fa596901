"""The four design problems that most papers use."""

import numpy as np

from otsuvulture.benchmark.problems.constraints import TOLERANCE, Design, constrained
from otsuvulture.benchmark.problems.problem import Problem, coordinates


def spring(x: np.ndarray) -> Design:
    """The weight of a coil spring, from wire diameter, coil diameter and active coils."""
    wire, coil, turns = x.T
    shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    return (turns + 2) * coil * wire**2, [
        1 - coil**3 * turns / (71785 * wire**4),
        shear + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (coil**2 * turns),
        (wire + coil) / 1.5 - 1,
    ]


def pressure_vessel(x: np.ndarray) -> Design:
    """The price of a vessel, from continuous shell and head thicknesses, radius and length."""
    shell, head, radius, length = x.T
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return material + shell**2 * (3.1661 * length + 19.84 * radius), [
        0.0193 * radius - shell,
        0.00954 * radius - head,
        1 - volume / 1_296_000,
    ]


def welded_beam(x: np.ndarray) -> Design:
    """The price of a beam, from the weld's thickness and length and the bar's height and width."""
    weld, length, height, width = x.T
    load, span, young, rigidity = 6000, 14, 30e6, 12e6
    arm = ((weld + height) / 2) ** 2
    radius = np.sqrt(length**2 / 4 + arm)
    polar_moment = 2 * np.sqrt(2) * weld * length * (length**2 / 12 + arm)
    direct = load / (np.sqrt(2) * weld * length)
    twisting = load * (span + length / 2) * radius / polar_moment
    shear = np.sqrt(direct**2 + direct * twisting * length / radius + twisting**2)
    slenderness = 1 - height / (2 * span) * np.sqrt(young / (4 * rigidity))
    buckling = 4.013 * young * height * width**3 / 6 / span**2 * slenderness
    bar = 0.04811 * height * width * (span + length)
    return 1.10471 * weld**2 * length + bar, [
        shear / 13600 - 1,
        6 * load * span / (width * height**2) / 30000 - 1,
        4 * load * span**3 / (young * height**3 * width) / 0.25 - 1,
        1 - buckling / load,
        (0.10471 * weld**2 + bar) / 5 - 1,
        weld - width,
        0.125 - weld,
    ]


def gear_train(x: np.ndarray) -> np.ndarray:
    """The squared error of a gear ratio, from four whole numbers of teeth."""
    a, b, c, d = np.rint(x).T
    error: np.ndarray = (1 / 6.931 - b * c / (a * d)) ** 2
    return error


def _teeth(x: np.ndarray) -> str:
    return coordinates(np.rint(x).astype(int))


DESIGNS = (
    constrained("spring", spring, 0.012665232788, (0.05, 2), (0.25, 1.3), (2, 15)),
    constrained(
        "pressure-vessel", pressure_vessel, 5885.3327736, (0, 99), (0, 99), (10, 200), (10, 200)
    ),
    constrained(
        "welded-beam", welded_beam, 1.724852308597, (0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)
    ),
    Problem(
        "gear-train",
        gear_train,
        ((12, 60),) * 4,
        2.700857148886e-12,
        TOLERANCE,
        relative=True,
        format_solution=_teeth,
    ),
)

"""Gears, a clutch and a pulley."""

import numpy as np

from otsuvulture.benchmark.problems.constraints import Design, constrained, whole

_EQUALITY_TOLERANCE = 1e-4  # How nearly an equality must hold, by the competition's rules.

_MODULES = np.array([1.75, 2, 2.25, 2.5, 2.75, 3])

_FACE_WIDTHS = np.array([3.175, 5.715, 8.255, 12.7])
# A pair's teeth for each millimetre between its axles lie between two of these, by its face width.
_TEETH_LIMITS = np.array([1.812, 0.945, 0.646, 0.504, 0])
_GRID = 12.7  # Axles stand on a grid of this pitch, in a box ten cells wide.


def speed_reducer(x: np.ndarray) -> Design:
    """RC15: the weight of a gear pair and its two shafts. The teeth need not be whole."""
    width, module, teeth, length_1, length_2, shaft_1, shaft_2 = x.T
    gears = 0.7854 * width * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    bores = 1.508 * width * (shaft_1**2 + shaft_2**2)
    shafts = 0.7854 * (length_1 * shaft_1**2 + length_2 * shaft_2**2)
    pitch = module * teeth
    return gears - bores + shafts + 7.477 * (shaft_1**3 + shaft_2**3), [
        27 / (width * module * pitch) - 1,
        397.5 / (width * pitch**2) - 1,
        1.93 * length_1**3 / (pitch * shaft_1**4) - 1,
        1.93 * length_2**3 / (pitch * shaft_2**4) - 1,
        np.sqrt(16.91e6 + (745 * length_1 / pitch) ** 2) / (110 * shaft_1**3) - 1,
        np.sqrt(157.5e6 + (745 * length_2 / pitch) ** 2) / (85 * shaft_2**3) - 1,
        pitch / 40 - 1,
        5 * module / width - 1,
        width / (12 * module) - 1,
        (1.5 * shaft_1 + 1.9) / length_1 - 1,
        (1.1 * shaft_2 + 1.9) / length_2 - 1,
    ]


def clutch_brake(x: np.ndarray) -> Design:
    """RC21: the mass of a stack of friction disks. Their number need not be whole."""
    inner, outer, thickness, force, surfaces = x.T
    area, cubes = np.pi * (outer**2 - inner**2), 2 / 3 * (outer**3 - inner**3)
    spin = 250 * np.pi / 30
    # The competition divides by this product, where the mean radius has the difference.
    sliding = spin * cubes / (outer**2 * inner**2)
    torque = 0.6 * force * surfaces * np.pi * cubes / area
    stopping_time = 55 * spin / (torque + 3)
    return 7.8e-6 * area * thickness * (surfaces + 1), [
        20 + inner - outer,
        (surfaces + 1) * (thickness + 0.5) - 30,
        force / area - 1,
        force / area * sliding - 10,
        sliding - 10,
        stopping_time - 15,
        60 - torque,
    ]


def planetary_gears(x: np.ndarray) -> Design:
    """RC22: the most by which three gear ratios exceed their targets.

    A few designs beat the printed optimum, and count as hits. The best of all has 0.52325.
    """
    n1, n2, n3, n4, n5, n6, planets, module_1, module_2 = x.T
    second = n6 * (n1 * n3 + n2 * n4) / (n1 * n3 * (n6 - n4))
    error = np.max([n6 / n4 - 3.11, second - 1.84, 3.11 - n2 * n6 / (n1 * n3)], axis=0)
    outer, inner, room = n6 - n3, n4 + n5, np.sin(np.pi / planets)
    sides = outer**2 + inner**2
    angle = 2 * np.pi / planets - np.arccos((sides - (n3 + n5) ** 2) / (2 * outer * inner))
    return error, [
        module_2 * (n6 + 2.5) - 220,
        module_1 * (n1 + 2 * n2 + 2) - 220,
        module_2 * (n4 + 2 * n5 + 2) - 220,
        np.abs(module_1 * (n1 + n2) - module_2 * outer) - module_1 - module_2,
        n2 + 2.5 - (n1 + n2) * room,
        n3 + 2.5 - outer * room,
        n5 + 2.5 - inner * room,
        (n3 + n5 + 2.5) ** 2 - sides + 2 * outer * inner * np.cos(angle),
        2 * n3 + n4 + 5 - n6,
        2 * n5 + n4 + 5 - n6,
        (n6 - n4) % planets,
    ]


def _planetary_sizes(x: np.ndarray) -> np.ndarray:
    sizes: np.ndarray = np.rint(x)
    sizes[:, 7:] = _MODULES[sizes[:, 7:].astype(int) - 1]
    return sizes


def step_cone_pulley(x: np.ndarray) -> Design:
    """RC23: the weight of a pulley with four steps for one belt, from their diameters and width."""
    diameters, width = x.T[:4] / 1000, x.T[4] / 1000
    speeds, apart = np.array([[750], [450], [250], [150]]), 3
    ratios = speeds / 350
    slant = (ratios - 1) * diameters / (2 * apart)
    belts = np.pi * diameters / 2 * (1 + ratios) + apart * (slant**2 + 2)
    tension_ratios = np.exp(0.35 * (np.pi - 2 * np.arcsin(slant)))
    watts = 1.75e6 * 8e-3 * width * (1 - 1 / tension_ratios) * np.pi * diameters * speeds / 60
    weight = 7200 * width * np.pi / 4 * sum(diameters**2 * (1 + ratios**2))
    return weight, [
        *(2 - tension_ratios),
        *(1 - watts / (0.75 * 745.6998)),
        *(np.abs(belts[1:] - belts[0]) - _EQUALITY_TOLERANCE),
    ]


def gear_box(x: np.ndarray) -> Design:
    """RC26: the volume of four gear pairs, from their teeth, face widths and axles' places.

    As in the competition, every gear's distance is measured from the first pinion. Each pair's
    teeth are limited by its own pinion, where copies of its code slip to another's in two places.
    """
    pinions, gears, widths = x.T[0:8:2], x.T[1:8:2], x.T[8:12]
    places = np.array((x.T[12:17], x.T[17:]))
    apart = np.hypot(*(places[:, 1:] - places[:, :1]))
    teeth, kind = pinions + gears, _FACE_WIDTHS.searchsorted(widths)
    module = 2 * apart / teeth
    speeds = 5000 * np.cumprod(pinions / gears, axis=0)
    load = 366_000 / (np.pi * speeds * gears / pinions) + module * pinions
    bending, duty = load / (widths * module**2 * pinions), 55.9 * 1.5 * 1.6
    sin, cos = np.sin(np.radians(20)), np.cos(np.radians(20))
    contact = sum(np.sqrt((n * sin / 2) ** 2 + n + 1) - n * sin / 2 for n in (pinions, gears))
    to_wall = np.minimum(places, 10 * _GRID - places).min(axis=0)
    return np.pi / 4000 * (widths * module**2 * (pinions**2 + gears**2)).sum(axis=0), [
        *(bending / (2090 * 0.2 / (0.0167 * duty)) - 1),
        *(
            bending * teeth / (pinions * gears) / ((3290 / 464) ** 2 * sin * cos / (0.0334 * duty))
            - 1
        ),
        *(1.4 * np.pi * cos - contact),
        *(1 - module * np.minimum(pinions, gears) / 25.4),
        *(module * (pinions + 2) / 2 / to_wall[[0, 2, 3, 4]] - 1),
        *(module * (gears + 2) / 2 / to_wall[1:] - 1),
        *(_TEETH_LIMITS[kind + 1] * apart / teeth - 1),
        *(teeth / apart / _TEETH_LIMITS[kind] - 1),
        np.abs(speeds[-1] - 250) / 250 - 0.02,
    ]


def _gear_box_sizes(x: np.ndarray) -> np.ndarray:
    sizes: np.ndarray = np.rint(x)
    sizes[:, 8:12] = _FACE_WIDTHS[sizes[:, 8:12].astype(int) - 1]
    sizes[:, 12:] = (sizes[:, 12:] * _GRID).round(1)
    return sizes


SPEED_REDUCER = constrained(
    "speed-reducer",
    speed_reducer,
    2994.4244658,
    *((2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)),
)
CLUTCH_BRAKE = constrained(
    "clutch-brake", clutch_brake, 0.23524245790, (60, 80), (90, 110), (1, 3), (0, 1000), (2, 9)
)
PLANETARY_GEARS = constrained(
    "planetary-gears",
    planetary_gears,
    0.52576870748,
    *(whole(17, 96), whole(14, 54), whole(14, 51), whole(17, 46), whole(14, 51), whole(48, 124)),
    *(whole(3, 5), whole(1, 6), whole(1, 6)),
    decode=_planetary_sizes,
)
STEP_CONE_PULLEY = constrained(
    "step-cone-pulley", step_cone_pulley, 16.069868725, *[(0, 60)] * 2, *[(0, 90)] * 3
)
GEAR_BOX = constrained(
    "gear-box",
    gear_box,
    35.359231973,
    *[whole(7, 76)] * 8,
    *[whole(1, 4)] * 4,
    *[whole(1, 9)] * 10,
    decode=_gear_box_sizes,
)

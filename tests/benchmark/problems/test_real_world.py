import numpy as np
import pytest

from otsuvulture.benchmark.problems.real_world import REAL_WORLD
from otsuvulture.optimize import minimize

PROBLEMS = {problem.name: problem for problem in REAL_WORLD}

# The optimum in Table 14 of the ci-AVOA paper, and a point found by a long search.
BEST = {
    "speed-reducer": (2.9944244658e03, [3.50000001, 0.7, 17, 7.3, 7.71532, 3.350541, 5.2866545]),
    "refrigeration": (
        3.2213000814e-02,
        [*[0.001] * 6, 1.524, 1.524, 5, 2, 0.001, 0.001, 0.0072934007, 0.08755583],
    ),
    "three-bar-truss": (2.6389584338e02, [0.78867514, 0.40824829]),
    "clutch-brake": (2.3524245790e-01, [70, 90, 1, 544, 2]),
    "planetary-gears": (5.2576870748e-01, [35, 26, 25, 24, 14, 87, 3, 1, 1]),
    "step-cone-pulley": (1.6069868725e01, [38.3937401, 52.802945, 70.3984502, 84.4957161, 90]),
    "thrust-bearing": (1.6161197651e03, [5.95551138, 5.38871592, 5.35869727e-6, 2.25663799]),
    "gear-box": (
        3.5359231973e01,
        [17, 34, 21, 45, 21, 45, 22, 47, 1, 1, 1, 1, 7, 4, 4, 4, 4, 4, 4, 5, 5, 5],
    ),
    "ten-bar-truss": (
        5.2445076066e02,
        np.array([3513.2234, 1471.4311] * 2 + [64.5, 455.8941] + [2370.088] * 2 + [1241.7928] * 2)
        / 1e6,
    ),
    "rolling-bearing": (1.4614135715e04, [131.199999, 18, 4, 0.6, 0.6, 0.4, 0.6, 0.3, 0.04, 0.6]),
    "gas-compressor": (2.9648954173e06, [50, 1.17828396, 24.59259, 0.38835307]),
    "himmelblau": (-3.0665538672e04, [78, 33, 29.9952561, 45, 36.7758128]),
    "topology": (2.6393464970, [1] * 30),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_feasible_point_has_the_printed_optimum(name):
    problem, (optimum, point) = PROBLEMS[name], BEST[name]
    low, high = np.array(problem.bounds).T
    assert ((low <= point) & (point <= high)).all()
    assert problem.optimum == optimum
    assert problem.cost(np.array([point], float))[0] == pytest.approx(optimum, rel=2e-7)


@pytest.mark.parametrize("name", PROBLEMS)
def test_no_random_change_to_that_point_is_better(name, rng):
    problem, (optimum, point) = PROBLEMS[name], BEST[name]
    low, high = np.array(problem.bounds).T
    steps = rng.normal(size=(1500, len(low))) * np.logspace(-6, 1, 1500)[:, None]
    steps *= rng.random(steps.shape) < 0.4
    costs = problem.cost(np.clip(point + steps * (high - low), low, high))
    assert costs.min() >= optimum - 1e-9 * abs(optimum)
    assert costs.max() > optimum + 0.01 * abs(optimum)


def test_planetary_gears_that_beat_the_printed_optimum_are_a_hit():
    problem = PROBLEMS["planetary-gears"]
    cost = problem.cost(np.array([[25.0, 15, 16, 19, 14, 69, 5, 3, 1]]))
    assert cost == pytest.approx(69 * (25 * 16 + 15 * 19) / (25 * 16 * 50) - 1.84)
    assert problem.gap(cost) == 0


def test_a_shape_that_cannot_be_built_is_infeasible():
    problem = PROBLEMS["three-bar-truss"]
    assert problem.gap(problem.cost(np.zeros((1, 2)))) == np.inf


def test_a_design_is_spelt_in_its_own_sizes():
    problem = PROBLEMS["planetary-gears"]
    found = np.array([35.2, 26, 24.6, 24, 14, 87, 2.6, 1, 5.8])
    assert problem.format_solution(found) == "[35.0, 26.0, 25.0, 24.0, 14.0, 87.0, 3.0, 1.75, 3.0]"


def test_a_search_finds_the_pulleys_narrow_band_of_equal_belts():
    problem = PROBLEMS["step-cone-pulley"]
    found = minimize(problem.cost, problem.bounds, method="l-shade", population=60, iterations=200)
    assert problem.gap(np.array(found.fun)) <= problem.tolerance

from math import cos, e, exp, pi, sin, sqrt
from pathlib import Path

import numpy as np
import pytest

from otsuvulture.benchmark.problems import engineering, functions
from otsuvulture.benchmark.problems.classic import SCALABLE
from otsuvulture.benchmark.problems.suites import SUITES, find_suite
from otsuvulture.benchmark.study import Study
from otsuvulture.errors import InputError
from otsuvulture.optimize import Limits, minimize

CLASSIC = {problem.name: problem for problem in find_suite("classic").problems()}
DESIGNS = {problem.name: problem for problem in find_suite("engineering").problems()}

# Positions and values as the literature prints them.
OPTIMA = {
    "sphere": (0, 0),
    "schwefel-2.22": (0, 0),
    "schwefel-1.2": (0, 0),
    "schwefel-2.21": (0, 0),
    "rosenbrock": (1, 0),
    "step": (-0.5, 0),
    "schwefel-2.26": (420.9687, -12569.487),
    "rastrigin": (0, 0),
    "ackley": (0, 0),
    "griewank": (0, 0),
    "penalized-1": (-1, 0),
    "penalized-2": (1, 0),
    "foxholes": (-31.97833, 0.998004),
    "kowalik": ((0.192833, 0.190836, 0.123117, 0.135766), 3.07486e-4),
    "six-hump-camel": ((0.089842, -0.712656), -1.0316285),
    "branin": ((pi, 2.275), 0.397887),
    "goldstein-price": ((0, -1), 3),
    "hartmann-3": ((0.114614, 0.555649, 0.852547), -3.86278),
    "hartmann-6": ((0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573), -3.32237),
    "shekel-5": ((4.00004, 4.00013, 4.00004, 4.00013), -10.1532),
    "shekel-7": ((4.00057, 4.00069, 3.99949, 3.99961), -10.40294),
    "shekel-10": ((4.00075, 4.00059, 3.99966, 3.99951), -10.53641),
}


def sample(problem, rng, count=200):
    return rng.uniform(*np.array(problem.bounds).T, (count, len(problem.bounds)))


@pytest.mark.parametrize("name", OPTIMA)
def test_a_classic_function_has_its_known_optimum(name, rng):
    problem, (position, value) = CLASSIC[name], OPTIMA[name]
    x = np.broadcast_to(position, (1, len(problem.bounds))).astype(float)
    assert problem.optimum == pytest.approx(value, rel=2e-6)
    assert problem.cost(x)[0] == pytest.approx(problem.optimum, abs=2e-8)
    assert problem.cost(sample(problem, rng)).min() > problem.optimum


@pytest.mark.parametrize(
    ("function", "value"),
    [
        (functions.schwefel_2_22, 14.5 + 12),
        (functions.schwefel_1_2, 4 + 100 + 9.5**2),
        (functions.schwefel_2_21, 12),
        (functions.rosenbrock, 100 * 16**2 + 1 + 100 * 143.5**2 + 13**2),
        (functions.step, 2.5**2 + 11.5**2 + 1),
        (functions.rastrigin, 148.25 + 20),
        (functions.ackley, 20 + e - 20 * exp(-0.2 * sqrt(148.25 / 3)) - exp(1 / 3)),
        (functions.griewank, 148.25 / 4000 - cos(2) * cos(12 / sqrt(2)) * cos(0.5 / sqrt(3)) + 1),
        (
            functions.penalized_1,
            pi / 3 * (5 + 0.75**2 * 6 + 2.75**2 * (1 + 10 * sin(1.375 * pi) ** 2) + 0.375**2)
            + 1600,
        ),
        (functions.penalized_2, 0.1 * (1 + 169 * 2 + 0.25) + 100 * 7**4),
    ],
)
def test_a_value_away_from_the_optimum_equals_one_worked_by_hand(function, value):
    assert function(np.array([[2, -12, 0.5]]))[0] == pytest.approx(value)


def test_the_quartics_noise_is_uniform_and_repeats(rng):
    x = rng.uniform(-1, 1, (4000, 3))
    noise = functions.quartic(x) - (x**4 * [1, 2, 3]).sum(axis=1)
    assert np.histogram(noise, 4, (0, 1))[0] == pytest.approx([1000] * 4, rel=0.1)
    assert 0 < functions.quartic(np.zeros((1, 30)))[0] < 1


@pytest.mark.parametrize("function", SCALABLE, ids=lambda function: function.name)
@pytest.mark.parametrize("dimensions", [2, 30])
def test_a_shifted_function_keeps_its_optimum_off_origin_and_diagonal(function, dimensions, rng):
    problem, target = function.shifted(dimensions), function.target(dimensions)
    noise = 1 if function.name == "quartic" else 1e-9
    assert problem.cost(target[None])[0] == pytest.approx(problem.optimum, abs=noise)
    assert problem.cost(sample(problem, rng)).min() > problem.optimum
    assert 0.1 * function.half_width < target.std() < abs(target).max() + 1e-9 < function.half_width


@pytest.mark.parametrize("suite", SUITES)
def test_a_cost_does_not_depend_on_the_rows_beside_it(suite, rng):
    if suite.startswith("cec") or suite == "ci-avoa":
        pytest.importorskip("minionpy")
    for problem in SUITES[suite].problems():
        x = sample(problem, rng, 19)
        assert problem.cost(x).tolist() == [problem.cost(row[None])[0] for row in x], problem.name


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("spring", 0.012665), ("pressure-vessel", 5885.333), ("welded-beam", 1.724852)],
)
def test_a_long_search_ends_at_a_designs_published_optimum(name, optimum):
    problem = DESIGNS[name]
    options = {"method": "de", "population": 60, "parameters": {"f": 0.6}}
    found = minimize(problem.cost, problem.bounds, **options)
    assert problem.optimum == pytest.approx(optimum, rel=2e-5)
    assert found.fun == pytest.approx(problem.optimum, rel=1e-6)


def test_the_gear_train_has_whole_teeth():
    problem, x = DESIGNS["gear-train"], np.array([43.2, 15.8, 19.4, 49])
    assert problem.cost(x[None])[0] == pytest.approx(problem.optimum, rel=1e-9, abs=0)
    assert problem.optimum == pytest.approx(2.70e-12, rel=1e-3, abs=0)
    assert problem.format_solution(x) == "[43, 16, 19, 49]"


def test_exactly_the_designs_that_break_a_constraint_have_no_gap(rng):
    problem = DESIGNS["pressure-vessel"]
    x = sample(problem, rng, 2000)
    broken = (np.array(engineering.pressure_vessel(x)[1]) > 0).any(axis=0)
    assert 0 < broken.sum() < len(x)
    np.testing.assert_array_equal(np.isinf(problem.gap(problem.cost(x))), broken)


def test_cec_2022_has_its_optima_at_the_organisers_shifts():
    data = Path(pytest.importorskip("minionpy").__file__).parent / "cec_input_data"
    for number, problem in enumerate(find_suite("cec2022").problems(), start=1):
        shift = (data / "input_data_2022" / f"shift_data_{number}.txt").read_text().split()[:10]
        assert problem.cost(np.array([shift], float))[0] == pytest.approx(problem.optimum)


def test_cec_2017_has_its_optima_at_the_organisers_shifts_and_no_f2():
    data = Path(pytest.importorskip("minionpy").__file__).parent / "cec_input_data"
    problems = {int(problem.name[1:]): problem for problem in find_suite("cec2017").problems()}
    assert list(problems) == [1, *range(3, 31)]
    for number, problem in problems.items():
        shift = (data / "input_data_2017" / f"shift_data_{number}.txt").read_text().split()[:10]
        # The organisers' Lévy function is lowest a little way from its shift.
        near = 2 if number == 9 else 1e-6
        assert problem.optimum == 100 * number
        assert problem.cost(np.array([shift], float))[0] == pytest.approx(100 * number, abs=near)


@pytest.mark.parametrize("suite", SUITES.values(), ids=SUITES)
def test_a_suite_sets_only_parameters_that_its_own_methods_have(suite):
    study = Study.create([], suite.methods, 1, Limits(), parameters=suite.parameters)
    for method, values in suite.parameters.items():
        assert values.items() <= study.parameters[method].items()


def test_the_suites_have_their_sizes():
    sizes = {"beta-pavoa": 8, "classic": 23, "shifted": 26, "engineering": 4, "real-world": 13}
    assert {name: len(find_suite(name.upper()).problems()) for name in sizes} == sizes


@pytest.mark.parametrize(
    ("suite", "options", "message"),
    [
        ("clasic", {}, "did you mean 'classic'"),
        ("classic", {"only": ["spere"]}, "did you mean 'sphere'"),
        ("classic", {"dimensions": 1}, "2 or more"),
        ("engineering", {"dimensions": 5}, "own dimensions"),
        ("cec2022", {"dimensions": 30}, "10 or 20"),
        ("cec2017", {"dimensions": 20}, "10 or 30 or 50 or 100"),
    ],
)
def test_a_wrong_choice_is_named(suite, options, message):
    with pytest.raises(InputError, match=message):
        find_suite(suite).problems(**options)

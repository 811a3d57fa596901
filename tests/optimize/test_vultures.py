from math import cos, pi, sin

import numpy as np
import pytest

from otsuvulture.benchmark.problems.suites import find_suite
from otsuvulture.optimize import METHODS, Limits, Search, minimize, starts
from otsuvulture.optimize.plan import hunger_amplitude
from otsuvulture.optimize.swarm import Swarm
from otsuvulture.optimize.vultures import opposite, shrink

BOX = [(-10, 30)] * 3


def bowl(x):
    return ((x - 7) ** 2).sum(axis=-1)


def recorded(method, **options):
    options = {"population": 100, "iterations": 150} | options
    recording = minimize(bowl, BOX, method=method, record=True, **options).recording
    return recording, np.array(recording.move_names)[recording.moves]


def test_appetite_equals_its_formula():
    by_hand = (2 * 0.3 + 1) * (1 - 0.4) - 1.5 * (sin(pi * 0.2) ** 2.5 + cos(pi * 0.2) - 1)
    assert hunger_amplitude(0.4, 0.3, -1.5) == pytest.approx(by_hand)


def test_the_after_steps_equal_their_formulas():
    assert shrink(3.0, 0.5, 0.4) == pytest.approx(3 * 0.9 * sin(pi * 0.04) ** 5)
    assert opposite(3.0, 0.25, Swarm(bowl, BOX, Limits(), [0])).tolist() == [0.25 * 20 - 3] * 3


@pytest.mark.parametrize(
    ("method", "low", "high", "shares"),
    [
        ("avoa", 1, 9, {"follow": 0.6, "roam": 0.4}),
        ("avoa", 0.5, 1, {"siege": 0.6, "spiral": 0.4}),
        ("avoa", 0, 0.5, {"gather": 0.4, "Lévy attack": 0.6}),
        ("beta-pavoa", 1, 9, {"β move": 0.6, "hunger move": 0.4}),
        ("beta-pavoa", 0, 1, {"gather": 0.3, "Lévy attack": 0.7}),
        ("iroavoa", 1, 9, {"disturbed follow": 0.6, "disturbed roam": 0.4}),
        ("tavoa", 1, 9, {"remembering follow": 0.6, "roam": 0.4}),
        ("tavoa", 0, 0.5, {"weighted gather": 0.4, "Lévy attack": 0.6}),
        ("ci-avoa", 1, 9, {"fused exploration": 1}),
        ("ci-avoa", 0.5, 1, {"siege": 0.6, "spiral": 0.4}),
        ("ci-avoa", 0, 0.5, {"fused gather": 0.4, "Lévy attack": 0.6}),
        ("ci-avoa-1", 0.5, 1, {"siege": 0.6, "fused spiral": 0.4}),
    ],
)
def test_hunger_picks_the_moves_in_their_shares(method, low, high, shares):
    recording, names = recorded(method)
    made = names[(abs(recording.hunger) >= low) & (abs(recording.hunger) < high)]
    assert {name: np.mean(made == name) for name in set(made)} == pytest.approx(shares, abs=0.04)


def test_a_recorded_gather_follows_from_the_frame_before():
    recording, names = recorded("avoa", iterations=20)
    frames, vultures = np.nonzero(names == "gather")
    x, f = recording.positions[frames - 1, vultures], recording.hunger[frames, vultures, None]
    a1, a2 = (b - f * b * x / (b - x**2) for b in recording.leaders[frames - 1].swapaxes(0, 1))
    assert len(frames) > 100
    np.testing.assert_allclose(recording.positions[frames, vultures], ((a1 + a2) / 2).clip(-10, 30))


def test_four_vultures_in_five_pick_the_best_leader():
    recording, names = recorded("avoa", iterations=40, parameters={"levy_scale": 0})
    frames, vultures = np.nonzero(names == "Lévy attack")
    on_leader = (recording.positions[frames, vultures, None] == recording.leaders[frames - 1]).all(
        2
    )
    assert on_leader.mean(axis=0) == pytest.approx([0.8, 0.2], abs=0.04)


def test_hweavoa_shrinks_in_three_iterations_of_six():
    recording, names = recorded("wavoa", iterations=12, parameters={"p_gather": 0, "levy_scale": 0})
    assert np.flatnonzero((names == "shrink").all(axis=1)).tolist() == [3, 4, 5, 9, 10, 11]
    assert abs(recording.positions[3:6]).max() < 0.01


def test_an_opposite_is_kept_only_where_it_is_better():
    seen = []
    found = minimize(
        lambda x: seen.append(bowl(x)) or seen[-1], BOX, method="eavoa", iterations=9, record=True
    )
    np.testing.assert_array_equal(found.recording.costs[1:], np.minimum(seen[1::2], seen[2::2]))


@pytest.mark.parametrize("method", ["iroavoa", "havoa"])
def test_the_better_half_of_a_double_start_stays(method):
    seen = []
    found = minimize(
        lambda x: seen.append(bowl(x)) or seen[-1], BOX, method=method, iterations=1, record=True
    )
    assert len(seen[0]) == 60
    assert sorted(found.recording.costs[0]) == sorted(seen[0])[:30]


def unit_start(start, dimensions):
    return start(Swarm(bowl, [(0, 1)] * dimensions, Limits(20), [0]))[0]


def test_a_piecewise_start_is_an_orbit_of_the_map():
    z = unit_start(starts.piecewise_start, 200)
    image = np.interp(z[:, :-1], [0, 0.4, 0.5, 0.6, 1], [0, 1, 1, 1, 0])
    middle = abs(z[:, :-1] - 0.5) <= 0.1
    image[middle] = 1 - 10 * abs(z[:, :-1][middle] - 0.5)
    np.testing.assert_allclose(z[:, 1:], image, atol=1e-12)
    assert z[:, 100:].mean() == pytest.approx(0.5, abs=0.03)


def test_a_tent_start_is_an_orbit_that_does_not_die():
    a = unit_start(starts.tent_start, 200)
    np.testing.assert_allclose(a[:, 1:], 1 - abs(2 * a[:, :-1] - 1), atol=1e-8)
    assert a[:, 100:].mean() == pytest.approx(0.5, abs=0.03)


def test_a_henon_start_is_an_orbit_across_the_bounds():
    shares = unit_start(starts.henon_start, 200)[20:]
    x = -1.2847 + shares * (1.2730 + 1.2847)
    np.testing.assert_allclose(x[:, 2:], 1 - 1.4 * x[:, 1:-1] ** 2 + 0.3 * x[:, :-2], atol=1e-9)
    assert np.ptp(shares) > 0.99


def test_random_opposites_lie_between_the_opposite_and_the_far_bound():
    x, opposites = np.split(unit_start(starts.opposition_start, 50), 2)
    r = (1 - opposites) / x
    assert (r.min(), r.mean(), r.max()) == pytest.approx((0, 0.5, 1), abs=0.03)
    assert r.std(axis=1).min() > 0.1


def test_the_ablations_are_all_there():
    ablations = "roavoa iavoa havoa wavoa eavoa hwavoa heavoa weavoa"
    assert {*ablations.split(), *(f"ci-avoa-{n}" for n in range(1, 8))} < METHODS.keys()
    assert METHODS["ci-avoa"].step == METHODS["ci-avoa-6"].step
    assert len({method.step for method in METHODS.values()}) == len(METHODS) - 1


@pytest.mark.parametrize(
    ("method", "name", "reference"),
    [
        ("avoa", "step", 1.2e-10),
        ("avoa", "penalized-1", 1.1e-11),
        ("beta-pavoa", "rosenbrock", 6.9e-6),
        ("beta-pavoa", "penalized-1", 1.1e-13),
    ],
)
def test_the_median_is_within_ten_times_an_independent_trials_mean(method, name, reference):
    (problem,) = find_suite("beta-pavoa").problems(only=[name])
    search = Search(problem.cost, problem.bounds, method, Limits(50, 1000), range(5))
    while search.running:
        search.step()
    assert np.median(search.best[-1]) < 10 * reference

"""Each vectorised move against its formula, worked out one coordinate at a time in plain floats."""

from math import cos, pi, sin
from statistics import median

import numpy as np
import pytest
from scipy import stats

from otsuvulture.optimize import Limits, choquet, draws, moves
from otsuvulture.optimize.moves import State, Vultures
from otsuvulture.optimize.swarm import Swarm

BOUNDS = [(-4.0, 9.0), (0.5, 3.0), (-7.0, -1.0)]
RUNS, POPULATION = 2, 6
WHO = np.array([1, 4, 6, 7, 11])
VALUES = {"p": 2, "q": 10, "levy_scale": 1}


def bowl(x):
    return ((x - 1) ** 2).sum(axis=-1)


def make_vultures(move, rng):
    swarm = Swarm(bowl, BOUNDS, Limits(POPULATION), range(RUNS))
    swarm.begin(swarm.scale(rng.random(swarm.shape)))
    positions, leaders = swarm.positions.reshape(-1, 3), swarm.leaders.positions
    memory = swarm.scale(rng.random(positions.shape))
    state = State(swarm, positions, leaders, memory, np.array([0.3, 0.8]))
    run = WHO // POPULATION
    hunger = rng.uniform(-2, 2, (len(WHO), 1))
    drawn = move.draw(rng, len(WHO), 3, VALUES)
    return Vultures(state, WHO, run, positions[WHO], leaders[WHO % 2, run], hunger, drawn)


def by_hand(v, i, j):
    """What every formula gives for coordinate j of vulture i, from the draws r that it has."""
    run, (lb, ub), r = WHO[i] // POPULATION, BOUNDS[j], v.draws[i].tolist()
    x, big_r, f = float(v.x[i, j]), float(v.leader[i, j]), float(v.hunger[i, 0])
    tau, own = [0.3, 0.8][run], float(v.state.memory[WHO[i], j])
    a1, a2 = (b - f * b * x / (b - x**2) for b in v.state.leaders[:, run, j].tolist())
    w1, w3 = (1 + cos(pi * tau)) / 2, 0.5 + 0.3 * tau**2

    def d(draw, target=big_r):
        return abs(2 * draw * target - x)

    def arms():
        return big_r * (r[0] * x / (2 * pi)) * cos(x), big_r * (r[1] * x / (2 * pi)) * sin(x)

    def roam(first, second):
        return big_r - f + first * ((ub - lb) * second + lb)

    return {
        "follow": lambda: big_r - d(r[0]) * f,
        "roam": lambda: roam(r[0], r[1]),
        "siege": lambda: d(r[0]) * (f + r[1]) - (big_r - x),
        "spiral": lambda: big_r - sum(arms()),
        "gather": lambda: (a1 + a2) / 2,
        "Lévy attack": lambda: big_r - abs(big_r - x) * f * r[j],
        "β move": lambda: lb + (ub - lb) * r[0],
        "hunger move": lambda: (r[0] - f) * v.state.swarm.positions[run, int(r[1] * POPULATION), j],
        "disturbed follow": lambda: big_r * (1 - r[0]) - d(r[1]) * f * r[0],
        "disturbed roam": lambda: big_r * r[0] - f + r[1] * ((ub - lb) * r[2] + lb),
        "remembering follow": lambda: big_r - d(r[0], w1 * big_r + (1 - w1) * own) * f,
        "weighted gather": lambda: w3 * a1 + (1 - w3) * a2,
        "fused spiral": arms,
        "fused gather": lambda: (a1, a2),
        "fused exploration": lambda: (big_r - d(r[0]) * f, roam(r[1], r[2])),
    }


def every_move(module):
    return [pytest.param(m, id=name) for name, m in vars(module).items() if type(m) is moves.Move]


def expected(move, v):
    return np.array([[by_hand(v, i, j)[move.name]() for j in range(3)] for i in range(len(WHO))])


@pytest.mark.parametrize("move", every_move(moves))
def test_a_move_equals_its_formula(move, rng):
    v = make_vultures(move, rng)
    np.testing.assert_allclose(move.formula(v), expected(move, v), rtol=1e-11)


@pytest.mark.parametrize("move", every_move(choquet))
def test_a_fused_move_is_the_choquet_integral_of_its_two_candidates(move, rng):
    v = make_vultures(move, rng)
    swarm, (low, high) = v.state.swarm, np.array(BOUNDS).T
    pairs = np.clip(expected(move, v).swapaxes(1, 2), low, high)
    fused = move.formula(v)
    for i, (a, b) in enumerate(pairs):
        flock = swarm.costs[v.run[i]]
        best = min(flock.min(), bowl(pairs[v.run == v.run[i]]).min())
        ga, gb = (1 / (1 + (bowl(c) - best) / (median(flock) - best)) for c in (a, b))
        for j in range(3):
            g = ga if a[j] > b[j] else gb
            assert fused[i, j] == pytest.approx(min(a[j], b[j]) + abs(a[j] - b[j]) * g)
    assert swarm.spent.tolist() == [POPULATION + 2 * 2, POPULATION + 2 * 3]


def test_levy_steps_are_mantegnas():
    u, v = np.random.default_rng(1).standard_normal((2, 4, 3))
    steps = draws.levy(np.random.default_rng(1), 4, 3, {"levy_scale": 0.01})
    np.testing.assert_allclose(steps, 0.01 * 0.6966 * u / abs(v) ** (1 / 1.5), rtol=1e-4)


def test_the_beta_move_draws_from_beta_p_q(rng):
    assert stats.kstest(draws.beta(rng, 2000, 3, VALUES)[:, 0], stats.beta(2, 10).cdf).pvalue > 0.01


def test_the_disturbance_has_the_variance_of_its_formula(rng):
    w = draws.disturbed(1)(rng, 100_000, 3, {})[:, 0]
    assert w.var() == pytest.approx(0.25 * (0.01 + 0.1 + 1 / 3), rel=0.03)

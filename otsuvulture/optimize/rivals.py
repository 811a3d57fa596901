"""The methods that the vulture papers compare themselves with, and random search."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize import draws
from otsuvulture.optimize.method import Strategy, Values
from otsuvulture.optimize.moves import Points
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import STAYED, Memory, Swarm


def _tau(swarm: Swarm) -> np.ndarray:
    return swarm.progress().reshape(-1, 1, 1)


def _rows(points: np.ndarray, indices: np.ndarray) -> Points:
    """Pick (runs, n) rows out of each run's own (runs, m, d) points."""
    return points[np.arange(len(points))[:, None], indices]


def jackal_chase(x: np.ndarray, leader: np.ndarray, e: np.ndarray, step: np.ndarray) -> Points:
    """``Y - E |l Y - x|`` if ``|E| < 1``, else ``Y - E |Y - l x|``"""
    return leader - e * np.abs(np.where(np.abs(e) < 1, step * leader - x, leader - step * x))


def encircle(x: np.ndarray, prey: np.ndarray, a: np.ndarray, r: np.ndarray) -> Points:
    """``Y - A |2r Y - x|``, the move that wolves and whales share."""
    return prey - a * np.abs(2 * r * prey - x)


def bubble_net(x: np.ndarray, prey: np.ndarray, turn: np.ndarray, b: float) -> Points:
    """``|Y - x| exp(b l) cos(2π l) + Y``"""
    return np.abs(prey - x) * (np.exp(b * turn) * np.cos(2 * np.pi * turn)) + prey


class Jackals(Strategy):
    """Golden jackal optimization."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"hunt": "goes to the mean of a step about each leader"}

    def fly(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        while True:
            yield
            e = values["energy"] * (1 - _tau(swarm)) * (2 * swarm.uniform(n, d) - 1)
            step = swarm.draw(lambda generator: draws.levy(generator, n, d, values))
            male, female = jackal_chase(
                swarm.positions, swarm.leaders.positions[:, :, None], e, step
            )
            swarm.move((male + female) / 2, 0)


class Wolves(Strategy):
    """The grey wolf optimizer, led by the three best positions so far."""

    smallest_flock = 3

    @property
    def moves(self) -> Mapping[str, str]:
        return {"encircle": "goes to the mean of a step about each of the three best"}

    def fly(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(random_start(swarm))
        pack, costs = swarm.positions, swarm.costs
        while True:
            yield
            top = costs.argsort(axis=1, kind="stable")[:, :3]
            pack, costs = _rows(pack, top), _rows(costs, top)
            r1, r2 = swarm.uniform(2, 3, *swarm.shape[1:]).transpose(1, 2, 0, 3, 4)
            a = values["a"] * (1 - _tau(swarm)) * (2 * r1 - 1)
            alpha, beta, delta = encircle(swarm.positions, pack.swapaxes(0, 1)[:, :, None], a, r2)
            swarm.move((alpha + beta + delta) / 3, 0)
            pack = np.concatenate((pack, swarm.positions), axis=1)
            costs = np.concatenate((costs, swarm.costs), axis=1)


class Whales(Strategy):
    """The whale optimization algorithm, as its authors' code has it and papers run it.

    That code picks the random whale anew for each coordinate, and widens the spiral's range.
    """

    @property
    def moves(self) -> Mapping[str, str]:
        return {
            "encircle": "closes in on the best position",
            "search": "steps about random members of the flock",
            "bubble net": "spirals towards the best position",
        }

    def fly(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        while True:
            yield
            x, best, tau = swarm.positions, swarm.leaders.positions[0, :, None], _tau(swarm)
            r1, r2, side, turn = swarm.uniform(4, n, 1).swapaxes(0, 1)
            others = np.take_along_axis(x, (swarm.uniform(n, d) * n).astype(np.intp), axis=1)
            a = values["a"] * (1 - tau) * (2 * r1 - 1)
            searches, spirals = np.abs(a) >= 1, side >= 0.5
            prey = np.where(searches, others, best)
            net = bubble_net(x, best, 1 - (2 + tau) * turn, values["b"])
            proposed = np.where(spirals, net, encircle(x, prey, a, r2))
            swarm.move(proposed, np.where(spirals, 2, searches)[..., 0])


class Particles(Strategy):
    """Global-best particle swarm optimization. Particles start at rest, and a wall stops them."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"fly": "keeps some speed, pulled to its own best place and the flock's"}

    def fly(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(random_start(swarm))
        memory, velocity = Memory(swarm), np.zeros(swarm.shape)
        while True:
            yield
            x, best = swarm.positions, swarm.leaders.positions[0, :, None]
            r1, r2 = swarm.uniform(2, *swarm.shape[1:]).swapaxes(0, 1)
            pull = values["c1"] * r1 * (memory.positions - x) + values["c2"] * r2 * (best - x)
            velocity = values["w"] * velocity + pull
            proposed = x + velocity
            swarm.move(proposed, 0)
            velocity = np.where(swarm.positions == proposed, velocity, 0)
            memory.update(swarm)


def three_others(r: np.ndarray) -> list[np.ndarray]:
    """Turn (runs, 3, n) uniform draws into three distinct others for each of n."""
    runs, _, population = r.shape
    taken = [np.broadcast_to(np.arange(population), (runs, population))]
    for column in range(3):
        index = (r[:, column] * (population - len(taken))).astype(np.intp)
        for skipped in np.sort(taken, axis=0):
            index += index >= skipped
        taken.append(index)
    return taken[1:]


class Evolution(Strategy):
    """Differential evolution, DE/rand/1/bin."""

    smallest_flock = 4

    @property
    def moves(self) -> Mapping[str, str]:
        return {"trial": "is replaced by a cross with three others that is no worse"}

    def fly(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        while True:
            yield
            x = swarm.positions
            base, plus, minus = (_rows(x, k) for k in three_others(swarm.uniform(3, n)))
            forced = np.arange(d) == (swarm.uniform(n, 1) * d).astype(np.intp)
            crossed = forced | (swarm.uniform(n, d) < values["cr"])
            trials = swarm.confine(np.where(crossed, base + values["f"] * (plus - minus), x))
            costs = swarm.evaluate(trials)
            swarm.moves = STAYED
            swarm.accept(costs <= swarm.costs, trials, costs, 0)


class RandomSearch(Strategy):
    """The control: every position is drawn afresh."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"guess": "jumps to a random place"}

    def fly(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(random_start(swarm))
        while True:
            yield
            swarm.move(random_start(swarm), 0)

import subprocess
import sys

import numpy as np
import pytest

from otsuvulture.optimize import Limits, minimize
from otsuvulture.optimize.rivals.cma_es import mirror
from otsuvulture.optimize.rivals.l_shade import Archive, SuccessHistory, current_to_pbest
from otsuvulture.optimize.swarm import Swarm

TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(5, 5)))[0]


def ellipsoid(x):
    """Off centre, turned, and a thousand times longer than wide."""
    return ((x - [3, -1, 4, -4, 2]) @ TURN) ** 2 @ np.logspace(0, 6, 5)


def idle_swarm(bounds=((0, 1),)):
    return Swarm(ellipsoid, bounds, Limits(), [0])


@pytest.mark.parametrize(("method", "population"), [("cma-es", 10), ("l-shade", 40)])
def test_a_baseline_solves_a_turned_ellipsoid_where_a_vulture_does_not(method, population):
    options = {"population": population, "iterations": None, "evaluations": 8000}
    assert minimize(ellipsoid, [(-5, 5)] * 5, method=method, **options).fun < 1e-8
    assert minimize(ellipsoid, [(-5, 5)] * 5, method="avoa", **options).fun > 1


@pytest.mark.parametrize("method", ["cma-es", "l-shade"])
def test_a_baseline_reaches_a_corner_of_the_box(method):
    found = minimize(lambda x: x[:, 0] - x[:, 1], [(2, 3), (-9, 4)], method=method, iterations=100)
    assert found.x == pytest.approx([2, 4], abs=1e-6)


def test_samples_are_mirrored_at_both_bounds():
    assert mirror(np.array([0.3, -0.2, 1.1, 2.4, -1.7])) == pytest.approx([0.3, 0.2, 0.9, 0.4, 0.3])


def test_cma_es_spreads_out_again_once_it_has_converged():
    options = {"method": "cma-es", "population": 10, "iterations": 120, "record": True}
    found = minimize(lambda x: (x**2).sum(axis=1), [(-5, 5)] * 2, **options)
    spread = found.recording.positions.std(axis=1).max(axis=1)
    assert spread[np.flatnonzero(spread < 1e-4)[0] :].max() > 1


def test_the_library_of_cma_es_is_not_loaded_before_it_is_used():
    code = "import sys, otsuvulture.cli.benchmark; sys.exit('cmaes' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_l_shade_shrinks_in_step_with_the_evaluations():
    sizes = []

    def counted(x):
        sizes.append(len(x))
        return ellipsoid(x)

    options = {"population": 40, "iterations": None, "evaluations": 2040, "record": True}
    found = minimize(counted, [(-5, 5)] * 5, method="l-shade", **options)
    assert sizes[1:-1] == np.rint(40 - 36 * (np.cumsum(sizes[:-2]) - 40) / 2000).tolist()
    # The dropped members were the worst, and lie on those that remain.
    assert (np.diff(found.recording.costs.min(axis=1)) <= 0).all()
    assert len(np.unique(found.recording.positions[-1], axis=0)) <= 4


def test_l_shade_spends_a_whole_flocks_evaluations_in_each_iteration():
    found = minimize(ellipsoid, [(-5, 5)] * 5, method="l-shade", population=20, iterations=30)
    ahead = found.spent - 20 * np.arange(2, 32)
    assert ((ahead >= 0) & (ahead < 20)).all()


def test_a_remembered_cr_of_zero_is_drawn_as_zero():
    history = SuccessHistory(1)
    history.means[..., 1] = 0
    assert not history.draw(idle_swarm(), 50)[0, :, 1].any()


def test_the_memory_takes_weighted_lehmer_means_in_turn():
    history, drawn = SuccessHistory(2), np.array([[[0.2, 0.0], [0.8, 0.0], [0.9, 0.9]]] * 2)
    with np.errstate(all="ignore"):
        history.learn(drawn, np.array([[3.0, 1, 0], [0, 0, 5]]))
        history.learn(drawn, np.array([[0.0, 0, 0], [1, 0, 1]]))
    assert history.means[0, :2].ravel() == pytest.approx([0.76 / 1.4, 0, 0.5, 0.5])
    assert history.means[1, :2].ravel() == pytest.approx([0.9, 0.9, 0.85 / 1.1, 0.9])


def test_f_is_a_cauchy_redrawn_until_positive_and_cr_a_normal(rng):
    f, cr = SuccessHistory(1).draw(idle_swarm(), 20_000)[0].T
    cauchy, shares = 0.5 + 0.1 * rng.standard_cauchy(50_000), [0.05, 0.25, 0.5, 0.75, 0.99]
    expected = np.quantile(np.minimum(cauchy[cauchy > 0], 1), shares)
    assert np.quantile(f, shares) == pytest.approx(expected, abs=0.01)
    assert (cr.mean(), cr.std()) == pytest.approx((0.5, 0.1), abs=0.005)


def test_the_archive_keeps_only_beaten_parents_up_to_its_size():
    swarm, archive = idle_swarm(), Archive(1, 1)
    for step in range(8):
        parents = (10 * step + np.arange(5.0))[None, :, None]
        archive.add(swarm, parents, np.array([[True, False, True, False, False]]))
        kept = archive.points[0, : archive.counts.item(), 0]
        assert len(set(kept)) == min(2 * step + 2, 13)
        assert set(kept % 10) == {0, 2}


def test_a_mutant_is_aimed_at_one_of_the_two_best_and_may_use_the_archive():
    # Each point is an axis of its own, so a mutant shows what it was made of.
    swarm, archive, axes = idle_swarm([(-9, 9)] * 6), Archive(1, 6), np.eye(6)
    archive.add(swarm, axes[None, 4:], np.array([[True, False]]))
    x, costs = axes[None, :4], np.array([[9.0, 8, 1, 2]])
    seen = {tuple(current_to_pbest(swarm, x, costs, archive, 1)[0, 0]) for _ in range(200)}
    assert seen == {
        tuple(axes[best] + axes[plus] - axes[minus])
        for best in (2, 3)
        for plus in (1, 2, 3)
        for minus in {1, 2, 3, 4} - {plus}
    }


@pytest.mark.parametrize("method", ["cma-es", "l-shade"])
def test_a_baseline_searches_one_dimension(method):
    found = minimize(lambda x: (x[..., 0] - 1) ** 2, [(-5, 5)], method=method, iterations=60)
    assert found.x == pytest.approx([1], abs=1e-3)

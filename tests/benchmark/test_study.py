import numpy as np
import pytest
from running import preprocessed
from skimage import data

import otsuvulture as ov
from otsuvulture.benchmark import study as studies
from otsuvulture.benchmark.problems.suites import find_suite
from otsuvulture.benchmark.problems.thresholds import threshold_problem
from otsuvulture.benchmark.results import Results, quartiles
from otsuvulture.benchmark.runs import Curve, diversity
from otsuvulture.benchmark.study import Study, assign_parameters, equal_evaluations, run_study
from otsuvulture.errors import InputError
from otsuvulture.optimize import Limits
from otsuvulture.optimize.swarm import Swarm
from otsuvulture.settings import Settings

PROBLEMS = find_suite("shifted").problems(5, ["quartic"])
LIMITS = equal_evaluations(Limits(10, 20))


def finish(study, **options):
    return Results(study, [run for group in run_study(study, **options) for run in group])


@pytest.mark.parametrize("jobs", [1, 7])
def test_every_run_equals_minimize_whatever_the_jobs(jobs, monkeypatch):
    monkeypatch.setattr(studies, "_MIN_PARALLEL_WORK", 0)
    monkeypatch.setattr(studies, "run_tasks", two_workers(studies.run_tasks))
    study = Study.create(PROBLEMS, ["avoa", "hweavoa", "ci-avoa"], 3, LIMITS, seed=4)
    results = finish(study, jobs=jobs)
    assert results.count == study.size == 18
    for problem in PROBLEMS:
        for method, runs in results.by_method(problem):
            for seed, run in zip([4, 5, 6], runs, strict=True):
                options = {"method": method, "seed": seed, **vars(LIMITS)}
                found = ov.minimize(problem.cost, problem.bounds, **options)
                assert (run.cost, run.x.tolist()) == (found.fun, found.x.tolist())
                assert run.evaluations == run.convergence.evaluations[-1] == 210
                assert run.convergence.values[-1] == run.gap == found.fun


def two_workers(run_tasks):
    return lambda function, tasks, jobs, cancel: run_tasks(function, tasks, jobs=2, cancel=cancel)


def test_a_run_on_an_image_equals_segment():
    image = data.coins()
    problem = threshold_problem("coins", preprocessed(image, Settings()), 2)
    assert -problem.optimum == pytest.approx(4037.338909)
    assert problem.exhaustive.solution == "(105, 118)"
    study = Study.create([problem], ["beta-pavoa"], 8, equal_evaluations(Limits(10, 20)))
    runs = finish(study).runs(problem, study.methods[0])
    assert [run.together for run in runs] == [1] + [7] * 7
    assert {run.to_optimum is None for run in runs} == {True, False}
    for run in runs:
        result = ov.segment(image, population=10, iterations=20, seed=run.seed)
        assert (-run.cost, run.gap) == pytest.approx((result.variance, result.gap))
        assert run.to_optimum == (None if result.gap else result.report.found.found_at)


def test_a_method_of_ones_own_need_not_pickle(monkeypatch):
    monkeypatch.setattr(studies, "_MIN_PARALLEL_WORK", 0)
    still = ov.Method("still", lambda flock: flock.positions)
    assert finish(Study.create(PROBLEMS, [still, "de"], 2, LIMITS), jobs=2).count == 8


def test_cancelling_ends_the_stream_with_whole_runs_only():
    study, runs = Study.create(PROBLEMS, ["avoa", "de"], 3, LIMITS), []
    groups = run_study(study, cancel=lambda: len(runs) > 6)
    for group in groups:
        runs.extend(group)
    results = Results(study, runs)
    assert (results.count, results.problems, results.complete) == (9, PROBLEMS, PROBLEMS[:1])


def test_a_budget_below_the_population_still_gives_runs():
    results = finish(Study.create(PROBLEMS, ["avoa"], 2, Limits(10, None, 4)))
    assert [r.evaluations for r in results.by_method(PROBLEMS[0])[0][1]] == [4, 4]


def test_a_parameter_for_one_method_beats_one_for_all():
    given = {"AVOA.p_best": 0.1, "p_best": 0.5, "w": 0.9}
    assert assign_parameters(["avoa", "tavoa", "pso"], given, {"pso": {"w": 0.3, "c1": 1}}) == {
        "avoa": {"p_best": 0.1},
        "tavoa": {"p_best": 0.5},
        "pso": {"w": 0.9, "c1": 1},
    }


@pytest.mark.parametrize(("key", "message"), [("p_bst", "did you mean"), ("de.f", "not run")])
def test_a_parameter_that_would_do_nothing_is_refused(key, message):
    with pytest.raises(InputError, match=message):
        assign_parameters(["avoa"], {key: 1})


def test_diversity_is_the_mean_scaled_distance_from_the_median():
    swarm = Swarm(lambda x: x[:, 0], [(0, 10), (3, 3)], Limits(3), [0])
    swarm.begin(np.array([[[0.0, 3], [9, 3], [1, 3]]]))
    assert diversity(swarm) == pytest.approx([(1 + 8 + 0) / 3 / 10 / 2])


def test_quartiles_read_uneven_runs_at_their_latest_values():
    curves = [([10, 20, 30], [9, 5, 1]), ([10, 25], [np.inf, 3]), ([10, 15, 28], [8, 7, 2])]
    grid, values = quartiles([Curve(np.array(at), np.array(v, float)) for at, v in curves])
    assert grid.tolist() == [10, 20, 30]
    assert values.T.tolist() == [[8, 9, np.inf], [5, 7, np.inf], [1, 2, 3]]

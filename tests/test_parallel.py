import math
import multiprocessing
import operator
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count

import psutil
import pytest

from otsuvulture.errors import InputError
from otsuvulture.parallel import WorkerDied, available_cores, run_tasks


@pytest.fixture(autouse=True)
def no_worker_is_left():
    before = set(multiprocessing.active_children())
    yield
    assert set(multiprocessing.active_children()) <= before


def test_every_task_is_answered_once_even_from_a_thread():
    with ThreadPoolExecutor(1) as thread:
        answers = thread.submit(list, run_tasks(operator.neg, range(9), jobs=2)).result()
    assert sorted(answers) == [(number, -number) for number in range(9)]


def test_a_death_costs_only_its_own_task():
    tasks = [partial(abs, -1), partial(os._exit, 7), partial(abs, -2), partial(abs, -3)]
    answers = [answer for _, answer in run_tasks(operator.call, tasks, jobs=1)]
    assert answers == [1, WorkerDied(7), 2, 3]


@pytest.mark.parametrize("size", [1, 1 << 20], ids=["small task", "task that fills the pipe"])
def test_a_worker_that_dies_as_it_starts_is_reported(size):
    class Fatal:
        def __reduce__(self):
            return os._exit, (7,)

    with ThreadPoolExecutor(1) as thread:  # With a second thread, workers are spawned.
        answers = thread.submit(list, run_tasks(Fatal(), [bytes(size)] * 2, jobs=1)).result()
    assert [answer for _, answer in answers] == [WorkerDied(7)] * 2


def test_an_exception_reaches_the_caller():
    with pytest.raises(ValueError, match=r"domain|nonnegative"):
        list(run_tasks(math.sqrt, [-1], jobs=2))


def test_tasks_are_drawn_only_as_workers_fall_free():
    tasks = count()
    answers = run_tasks(abs, tasks, jobs=2)
    next(answers)
    answers.close()
    assert next(tasks) == 3


def test_cancel_stops_tasks_that_have_begun():
    seen = []
    for task, _ in run_tasks(time.sleep, [0, 3600, 3600], jobs=2, cancel=lambda: bool(seen)):
        seen.append(task)
    assert seen == [0]


def test_busy_workers_end_when_their_parent_is_killed():
    script = (
        "import time; from otsuvulture.parallel import run_tasks\n"
        "for _ in run_tasks(time.sleep, [0, 3600, 3600], jobs=2): print(flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        assert len(psutil.Process(parent.pid).children()) >= 2
        parent.kill()
        # The workers share the pipe, which therefore closes only once they have all gone.
        assert parent.communicate(timeout=60)[0] == b""


def test_the_number_of_jobs_is_at_least_one():
    assert 1 <= available_cores() <= os.cpu_count()
    with pytest.raises(InputError, match="1 or more"):
        list(run_tasks(abs, [1], jobs=0))

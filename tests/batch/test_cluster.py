import ctypes
import operator
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from otsuvulture.batch import run_batch
from otsuvulture.batch.cluster import connect, run_on_cluster
from otsuvulture.errors import InputError
from otsuvulture.parallel import WorkerDied
from otsuvulture.settings import Settings

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version"),
    reason="Dask waits for Windows' coarse clock to repeat a value, which Wine's never does",
)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on loopback, and two worker processes that work in another folder."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    options = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_port": 0, "n_workers": 0}
    private = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        local = stack.enter_context(distributed.LocalCluster(scheduler_kwargs=private, **options))
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={elsewhere}"]
        workers = []
        for _ in range(2):
            worker = subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL)
            workers.append(stack.enter_context(worker))
            stack.callback(worker.kill)
        deadline = time.monotonic() + 120
        while len(local.scheduler.workers) < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
        yield local, workers


def test_a_batch_survives_a_killed_worker_and_matches_a_local_one(cluster, draw, batch, pixels):
    local, workers = cluster
    truths = {str(Path(f"in/{n}.png")): draw(f"in/{n}.png", n) for n in range(3, 27)}
    draw("roi.png", 32)
    Path("in/broken.png").write_text("?")
    settings, rows = {"method": "avoa", "iterations": 30, "roi": "roi.png"}, []

    def kill_one_in_mid_run(row):
        rows.append(row)
        if len(rows) == 3:
            workers[0].kill()

    run_batch(
        ["in"],
        "out",
        Settings.create(**settings),
        scheduler=local.scheduler_address,
        on_row=kill_one_in_mid_run,
    )
    assert len(local.scheduler.workers) == 1
    expected = batch("in", output="here", **settings)
    assert {(r.input, r.status, r.thresholds) for r in rows} == {
        (r.input, r.status, r.thresholds) for r in expected
    }
    for row in rows:
        if row.status == "ok":
            assert_array_equal(pixels(row.mask), truths[row.input])
    assert [row.status for row in batch("in", **settings)].count("skipped") == 24


def test_a_task_that_kills_its_worker_fails_alone(tmp_path):
    private = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 0}
    options = {"host": "127.0.0.1", "scheduler_port": 0, "n_workers": 1, "threads_per_worker": 2}
    tasks = [partial(time.sleep, 1), partial(os._exit, 1), partial(abs, -2)]
    with (
        distributed.LocalCluster(
            scheduler_kwargs=private, local_directory=tmp_path, **options
        ) as local,
        connect(local.scheduler_address) as client,
    ):
        answers = dict(run_on_cluster(client, operator.call, tasks, None))
        # Dask can hang if it is closed while it restarts the worker that died.
        client.wait_for_workers(1, timeout=120)
        assert client.submit(abs, -1).result(timeout=120) == 1
    assert [answers[task] for task in tasks] == [None, WorkerDied(), 2]


def test_a_scheduler_that_does_not_answer_is_named(draw, monkeypatch):
    draw("a.png")
    monkeypatch.setattr("otsuvulture.batch.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match=address):
            run_batch(["a.png"], "out", Settings(), scheduler=address)

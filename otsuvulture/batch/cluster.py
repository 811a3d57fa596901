"""Running tasks on a Dask cluster, with the same contract as ``parallel.run_tasks``."""

import logging
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from otsuvulture.errors import Cancel, InputError, import_extra
from otsuvulture.parallel import CANCEL_POLL_SECONDS, Answer, Task, WorkerDied

_CONNECT_SECONDS = 10
_TASKS_PER_THREAD = 4  # Enough in hand that no worker waits for the scheduler.
_SCHEDULER_LOST = "The Dask scheduler went away; start it again and repeat the command."


def connect(address: str) -> Any:
    """Return a client of the scheduler at ``address``, to be closed by ``with``."""
    distributed = import_extra("distributed", "cluster", "Running on a Dask cluster")
    # Its failures reach the user as one sentence, not as the tracebacks that it logs.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError(address)
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{address}'; check that it runs and give its address "
            "as tcp://HOST:PORT."
        ) from error


def run_on_cluster(
    client: Any, function: Callable[[Task], Answer], tasks: Iterable[Task], cancel: Cancel | None
) -> Generator[tuple[Task, Answer | WorkerDied], None, None]:
    """Yield each task with its answer as it finishes.

    The scheduler hands a lost worker's tasks to the others, and gives up on a task only after
    several workers have died on it. It blames every task that those workers held, so each of these
    is tried again at the end, alone.
    """
    suspects = []
    for task, answer in _run_together(client, function, tasks, cancel):
        if isinstance(answer, WorkerDied):
            suspects.append(task)
        else:
            yield task, answer
    for task in suspects:
        yield from _run_together(client, function, [task], cancel)


def _run_together(
    client: Any, function: Callable[[Task], Answer], tasks: Iterable[Task], cancel: Cancel | None
) -> Generator[tuple[Task, Answer | WorkerDied], None, None]:
    waiting = iter(tasks)
    running: dict[Any, Task] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    room = 0
    while not (cancel and cancel()):
        if len(running) <= room // 2:  # Workers come and go, so their number is asked anew.
            room = _TASKS_PER_THREAD * max(1, _threads(client))
            for task in islice(waiting, max(0, room - len(running))):
                future = client.submit(function, task, pure=False)
                running[future] = task
                future.add_done_callback(finished.put)
        if not running:
            return
        try:
            future = finished.get(timeout=CANCEL_POLL_SECONDS)
        except Empty:
            if client.status != "running":
                raise InputError(_SCHEDULER_LOST) from None
            continue
        answer = _answer(future)
        future.release()
        yield running.pop(future), answer


def _threads(client: Any) -> int:
    try:
        return int(sum(client.nthreads().values()))
    except (OSError, RuntimeError, AttributeError) as error:
        raise InputError(_SCHEDULER_LOST) from error


def _answer(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return WorkerDied()
    except Exception as error:
        if future.status != "error":
            raise InputError(_SCHEDULER_LOST) from error
        raise InputError(
            f"The cluster could not run a task ({type(error).__name__}: {error}); install this "
            "release of OtsuVulture for the scheduler and every worker."
        ) from error

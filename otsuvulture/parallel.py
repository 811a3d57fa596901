"""Running tasks in worker processes that may die.

``concurrent.futures`` fails every task in flight when one worker dies, and cannot stop a task that
has begun. Here each worker holds one task, so a death costs exactly that task.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from otsuvulture.errors import Cancel, InputError, silence_decoders

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Task = TypeVar("Task")
Answer = TypeVar("Answer")

CANCEL_POLL_SECONDS = 0.1  # Short enough that stopping feels immediate.
_LARGEST_KEPT_BLOCK = 30 << 20  # glibc raises its threshold for blocks of up to 32 MiB.
_MOST_WORKERS_ON_WINDOWS = 60  # It waits on at most 63 handles at once.


@dataclass(frozen=True)
class WorkerDied:
    """Stands in for the answer to a task whose process ended first."""

    exit_code: int | None = None

    def __str__(self) -> str:
        code = f" (exit code {self.exit_code})" if self.exit_code else ""
        return f"The worker process died{code}, perhaps for lack of memory; try fewer --jobs."


def available_cores() -> int:
    """Count the cores that this process may use, within a container's quota too."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, -(-quota // period))
    return cores


def run_tasks(
    function: Callable[[Task], Answer],
    tasks: Iterable[Task],
    *,
    jobs: int,
    cancel: Cancel | None = None,
) -> Generator[tuple[Task, Answer | WorkerDied], None, None]:
    """Yield each task with its answer as it finishes, from at most ``jobs`` processes.

    ``function``, tasks and answers must pickle. Tasks are drawn only as workers fall free. An
    exception from ``function`` is raised here. On ``cancel`` the iteration just ends. However it
    ends, no worker is left running.
    """
    from multiprocessing.connection import wait

    if jobs < 1:
        raise InputError(f"The number of jobs is {jobs}; give 1 or more.")
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_WORKERS_ON_WINDOWS)
    waiting = iter(tasks)
    busy: dict[Any, _Worker[Task, Answer]] = {}

    def hand_out(worker: _Worker[Task, Answer] | None) -> None:
        for task in islice(waiting, 1):
            worker = worker or _Worker(function)
            busy[worker.connection] = worker
            worker.begin(task)

    try:
        for _ in range(jobs):
            hand_out(None)
        while busy and not (cancel and cancel()):
            readable = wait(list(busy), CANCEL_POLL_SECONDS)
            for connection in [each for each in busy if busy[each].is_done(each in readable)]:
                worker = busy[connection]
                task, answer = worker.task, worker.answer()
                try:
                    del busy[connection]
                    hand_out(None if isinstance(answer, WorkerDied) else worker)
                finally:
                    if connection not in busy:
                        worker.stop()
                yield task, answer
    finally:
        for worker in busy.values():
            worker.stop()


class _Worker(Generic[Task, Answer]):
    """The parent's handle on one process.

    On Windows, the pipe of a process that dies as it starts is never closed, and would block a
    reader or a writer for ever. So it is used only once the process has sent a first message.
    """

    task: Task
    _has_started = False

    def __init__(self, function: Callable[[Task], Answer]) -> None:
        import multiprocessing

        context: Any = multiprocessing.get_context("fork" if _can_fork() else "spawn")
        self.connection, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(function, far_end), daemon=True)
        with far_end, _interrupts_held(context.get_start_method()):
            self._process.start()

    def begin(self, task: Task) -> None:
        self.task = task
        if self._has_started:
            with suppress(ConnectionError):  # The death shows when the answer is read.
                self.connection.send(task)

    def is_done(self, is_readable: bool) -> bool:
        if self._has_started:
            return is_readable
        if is_readable:
            with suppress(EOFError, OSError):
                self._has_started = self.connection.recv()
            self.begin(self.task)
        return not (self._has_started or self._process.is_alive())

    def answer(self) -> Answer | WorkerDied:
        answer: Answer
        if not self._has_started:
            return WorkerDied(self._process.exitcode)
        try:
            answer, error = self.connection.recv()
        except (EOFError, OSError):
            self._process.join(1)
            return WorkerDied(self._process.exitcode)
        if error is not None:
            raise error
        return answer

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()


def _can_fork() -> bool:
    """Forking saves each worker its imports, but is safe only in a process with one thread."""
    with suppress(OSError):
        return sys.platform == "linux" and len(list(Path("/proc/self/task").iterdir())) == 1
    return False


@contextmanager
def _interrupts_held(start_method: str) -> Iterator[None]:
    """Keep Ctrl-C from a child that is still starting up, where it would print a traceback."""
    if sys.platform == "win32":
        yield
        return
    if start_method == "spawn":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # Starting it later would lift the block.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(function: Callable[[Any], object], connection: "Connection") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    silence_decoders()
    # The other cores have workers of their own.
    os.environ["OPENCV_FOR_THREADS_NUM"] = "1"
    if opencv := sys.modules.get("cv2"):
        opencv.setNumThreads(1)
    # glibc hands large freed blocks back to the system, and pays for it in page faults (a third
    # of the time for a 1 MP image), unless it has once seen a larger block freed.
    bytes(_LARGEST_KEPT_BLOCK)
    with suppress(EOFError, ConnectionError):
        connection.send(True)
        while True:
            connection.send(_attempt(function, connection.recv()))


def _attempt(function: Callable[[Any], object], task: object) -> tuple[object, Exception | None]:
    try:
        return function(task), None
    except Exception as error:
        return None, error


def _exit_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)

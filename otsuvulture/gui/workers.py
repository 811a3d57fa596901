"""Running work off the interface thread, and bringing its results back."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from enum import Enum, auto
from typing import TypeVar

from otsuvulture.errors import CancelledError, InputError, explain
from otsuvulture.gui.events import Event

T = TypeVar("T")

Post = Callable[[Callable[[], object]], None]
"""Has a function called soon on the interface thread; may be called from any thread."""

_log = logging.getLogger(__name__)


class Policy(Enum):
    """What a new request does to a worker's older ones."""

    REPLACE = auto()
    """Cancels them all."""
    LATEST = auto()
    """Cancels those that have not started, so that a stream of requests keeps giving results."""
    QUEUE = auto()
    """Waits for them. Nothing cancels these, not even closing: they write the user's files."""


class Job:
    """One request, as its work sees it."""

    def __init__(self, post: Post) -> None:
        self._post = post
        self.started = False
        self._cancelled = False

    def cancel(self) -> None:
        """Ask the work to stop, and drop whatever it still sends."""
        self._cancelled = True

    def cancelled(self) -> bool:
        """Say whether the work should stop; fits any ``cancel`` argument."""
        return self._cancelled

    def send(self, receiver: Callable[[T], object], value: T) -> None:
        """Hand a value to the interface thread, unless the job is cancelled by then."""
        self._post(lambda: self._cancelled or receiver(value))


class Worker:
    """One background thread. Its methods are for the interface thread."""

    def __init__(self, post: Post, failed: Callable[[str], object], policy: Policy) -> None:
        self._post, self._failed, self._policy = post, failed, policy
        self._thread = ThreadPoolExecutor(1, "otsuvulture")
        self._jobs: list[Job] = []
        self._closed = False
        self.busy_changed: Event[[]] = Event()

    @property
    def busy(self) -> bool:
        """Whether any work, cancelled or not, has yet to end."""
        return bool(self._jobs)

    def submit(
        self,
        work: Callable[[Job], T],
        done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """Run ``work``, then give ``done`` its result or ``failed`` a sentence."""
        if self._closed:
            return
        for older in self._jobs:
            if self._policy is Policy.REPLACE or (
                self._policy is Policy.LATEST and not older.started
            ):
                older.cancel()
        job = Job(self._post)
        self._jobs.append(job)
        self._thread.submit(self._run, job, work, done, failed or self._failed)
        self.busy_changed.emit()

    def cancel(self) -> None:
        """Cancel every request."""
        for job in self._jobs:
            job.cancel()

    def shut_down(self) -> None:
        """Take no more requests, and cancel those that may be."""
        self._closed = True
        if self._policy is not Policy.QUEUE:
            self.cancel()

    def join(self) -> None:
        """Wait for the thread to end."""
        self._thread.shutdown()

    def _run(
        self,
        job: Job,
        work: Callable[[Job], T],
        done: Callable[[T], object],
        failed: Callable[[str], object],
    ) -> None:
        job.started = True
        try:
            if not job.cancelled():
                job.send(done, work(job))
        except CancelledError:
            pass
        except Exception as error:
            if not isinstance(error, InputError | OSError | MemoryError):
                _log.exception("Background work failed")
            job.send(failed, explain(error))
        finally:
            self._post(lambda: self._forget(job))

    def _forget(self, job: Job) -> None:
        self._jobs.remove(job)
        self.busy_changed.emit()


class Workers:
    """Makes a window's workers, and carries its messages to the user."""

    def __init__(self, post: Post) -> None:
        self._post = post
        self._workers: list[Worker] = []
        self.failed: Event[[str]] = Event()
        """Something went wrong; the sentence stays in the window until dismissed."""
        self.informed: Event[[str]] = Event()
        """Something went well; the sentence shows for a while."""
        self.moved_on: Event[[]] = Event()
        """The user asked for something else, so an earlier error no longer applies."""

    @property
    def busy(self) -> bool:
        """Whether any worker is."""
        return any(worker.busy for worker in self._workers)

    def worker(self, policy: Policy = Policy.REPLACE) -> Worker:
        """Make a worker that ends with the window."""
        self._workers.append(Worker(self._post, self.failed.emit, policy))
        return self._workers[-1]

    def close(self) -> None:
        """Stop all workers, and wait for them."""
        for worker in self._workers:
            worker.shut_down()
        for worker in self._workers:
            worker.join()

"""Background jobs, which compute what the pages wait for.

Each job is a thread, because Dash's own background callbacks fork and then hang on a thread pool.
Browser tabs that ask the same question share one job. A job that no tab is waiting for stops the
next time it reports its progress.
"""

import itertools
import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

from hescore.errors import InputError
from hescore.support.shortage import shortage_message

MOST_RUNNING = 32
_MOST_FINISHED = 48
_ABANDONED_AFTER_S = 15.0

_log = logging.getLogger(__name__)
_revisions = itertools.count(1)


class Cancelled(Exception):
    """Raised inside a job that nobody is waiting for."""


class Busy(Exception):
    """Too many jobs are running to take another."""


@dataclass(frozen=True)
class Status:
    """The state of a job.

    ``result`` is partial until the job has finished, and ``revision`` changes whenever the result
    does.
    """

    revision: int = 0
    result: Any = None
    finished: bool = False
    problems: tuple[str, ...] = ()
    activity: str = "Computing"
    fraction: float | None = None


class Job:
    """One computation, which reports its progress and its partial results."""

    def __init__(self) -> None:
        self.status = Status()
        self.watchers: dict[Hashable, int] = {}
        self.cancelled = False
        self._seen_at = time.monotonic()
        self._changed = threading.Condition()

    def show(self, partial: Any) -> None:
        """Publish a result that is not complete yet."""
        self._stop_if_unwanted()
        self._update(result=partial, revision=next(_revisions))

    def report(self, activity: str, fraction: float | None = None) -> None:
        """Say what the job is doing, and what share of that work is finished."""
        self._stop_if_unwanted()
        self._update(activity=activity, fraction=fraction)

    def wait(self, seen_revision: int, timeout_s: float) -> Status:
        """Wait for a result newer than ``seen_revision`` or for the timeout. Return the status."""
        self._seen_at = time.monotonic()
        with self._changed:
            self._changed.wait_for(
                lambda: self.status.finished or self.status.revision not in (0, seen_revision),
                timeout_s,
            )
            return self.status

    def run(self, work: Callable[["Job"], Any]) -> None:
        """Do the work, and turn any error into a message in the status."""
        try:
            self._update(result=work(self), revision=next(_revisions), finished=True)
        except Cancelled:
            self._update(problems=("The work was cancelled.",), finished=True)
        except InputError as error:
            self._update(problems=error.problems, finished=True)
        except Exception as error:
            _log.exception("A job failed")
            problem = (
                f"The result could not be computed ({type(error).__name__}). The details are in "
                "the terminal that runs hes-dashboard."
            )
            self._update(problems=(shortage_message(error) or problem,), finished=True)

    def _stop_if_unwanted(self) -> None:
        self.cancelled |= time.monotonic() - self._seen_at > _ABANDONED_AFTER_S
        if self.cancelled:
            raise Cancelled

    def _update(self, **changes: Any) -> None:
        with self._changed:
            self.status = replace(self.status, **changes)
            self._changed.notify_all()


class Jobs:
    """The running jobs and the most recently finished ones, by the question that each answers."""

    def __init__(self) -> None:
        self._jobs: OrderedDict[Hashable, Job] = OrderedDict()
        self._lock = threading.Lock()
        self._free_threads = threading.BoundedSemaphore(MOST_RUNNING)

    def watch(
        self, key: Hashable, watcher: Hashable, work: Callable[[Job], Any], turn: int = 0
    ) -> Job:
        """Return the job for ``key``, and start it if necessary.

        A watcher waits for one job at a time, so its previous job is released. Requests can arrive
        out of order. The watcher therefore numbers them with ``turn``, and an older request never
        releases the job of a newer one.
        """
        with self._lock:
            self._release(watcher, turn, keep=key)
            job = self._jobs.get(key)
            # A failed job's own watchers get its message. For a new watcher, it runs again.
            if (
                job is None
                or job.cancelled
                or (job.status.problems and watcher not in job.watchers)
            ):
                if not self._free_threads.acquire(blocking=False):
                    raise Busy
                job = self._jobs[key] = Job()
                threading.Thread(target=self._run, args=(job, work), daemon=True).start()
            self._jobs.move_to_end(key)
            job.watchers[watcher] = max(turn, job.watchers.get(watcher, turn))
            finished = [key for key, job in self._jobs.items() if job.status.finished]
            for old in finished[:-_MOST_FINISHED]:
                del self._jobs[old]
            return job

    def has_result(self, key: Hashable) -> bool:
        """Return whether the job for ``key`` has succeeded and is still in memory."""
        with self._lock:
            job = self._jobs.get(key)
            return job is not None and job.status.finished and not job.status.problems

    def release(self, watcher: Hashable, turn: int = 0) -> None:
        """Stop waiting for the jobs asked for up to ``turn``. Cancel any that nobody else wants."""
        with self._lock:
            self._release(watcher, turn, keep=None)

    def cancel_all(self) -> None:
        """Stop every job the next time it reports its progress."""
        with self._lock:
            for job in self._jobs.values():
                job.cancelled = True

    def _release(self, watcher: Hashable, turn: int, keep: Hashable) -> None:
        for key, job in self._jobs.items():
            if key != keep and job.watchers.get(watcher, turn + 1) <= turn:
                del job.watchers[watcher]
                job.cancelled |= not job.watchers and not job.status.finished

    def _run(self, job: Job, work: Callable[[Job], Any]) -> None:
        try:
            job.run(work)
        finally:
            self._free_threads.release()

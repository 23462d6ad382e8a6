"""A small registry of work that pages wait for.

Dash's own background callbacks fork, and then hang on a thread pool. Here each job is a thread.
Tabs that ask the same question share a job, and a job that no tab is waiting for stops at its
next report of progress.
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
from hescore.figures.charts import Changes
from hescore.reports.report import FixableError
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
    """How a job stands. ``revision`` changes with ``result``, which is partial until finished."""

    revision: int = 0
    result: Any = None
    finished: bool = False
    problems: tuple[str, ...] = ()
    cure: tuple[str, Changes] | None = None
    activity: str = "Computing"
    fraction: float | None = None


class Job:
    """One piece of work, and its way to report."""

    def __init__(self) -> None:
        self.status = Status()
        self.watchers: dict[Hashable, int] = {}
        self.cancelled = False
        self._seen_at = time.monotonic()
        self._changed = threading.Condition()

    def show(self, partial: Any) -> None:
        """Offer a result that is not complete yet."""
        self._stop_if_unwanted()
        self._update(result=partial, revision=next(_revisions))

    def report(self, activity: str, fraction: float | None = None) -> None:
        """Say what is being done, and how much of it is."""
        self._stop_if_unwanted()
        self._update(activity=activity, fraction=fraction)

    def wait(self, seen_revision: int, timeout_s: float) -> Status:
        """The status, once there is a result newer than the one seen or time is up."""
        self._seen_at = time.monotonic()
        with self._changed:
            self._changed.wait_for(
                lambda: self.status.finished or self.status.revision not in (0, seen_revision),
                timeout_s,
            )
            return self.status

    def run(self, work: Callable[["Job"], Any]) -> None:
        """Do the work. Whatever goes wrong becomes a message."""
        try:
            self._update(result=work(self), revision=next(_revisions), finished=True)
        except Cancelled:
            self._update(problems=("The work was cancelled.",), finished=True)
        except FixableError as error:
            cure = (error.caveat.action, error.caveat.changes) if error.caveat.action else None
            self._update(problems=error.problems, cure=cure, finished=True)
        except InputError as error:
            self._update(problems=error.problems, finished=True)
        except Exception as error:
            _log.exception("A job failed")
            problem = f"This could not be computed ({type(error).__name__}). The console says more."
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
    """Running jobs and the latest finished ones, by the question that they answer."""

    def __init__(self) -> None:
        self._jobs: OrderedDict[Hashable, Job] = OrderedDict()
        self._lock = threading.Lock()
        self._places = threading.BoundedSemaphore(MOST_RUNNING)

    def watch(
        self, key: Hashable, watcher: Hashable, work: Callable[[Job], Any], turn: int = 0
    ) -> Job:
        """The job for ``key``, started if need be. A watcher waits for one job at a time.

        Requests can overtake each other, so a watcher numbers them by ``turn``, and never gives
        up a job for an older one.
        """
        with self._lock:
            self._release(watcher, turn, keep=key)
            job = self._jobs.get(key)
            # A failure is told to those who waited for it, and tried again for anyone else.
            if (
                job is None
                or job.cancelled
                or (job.status.problems and watcher not in job.watchers)
            ):
                if not self._places.acquire(blocking=False):
                    raise Busy
                job = self._jobs[key] = Job()
                threading.Thread(target=self._run, args=(job, work), daemon=True).start()
            self._jobs.move_to_end(key)
            job.watchers[watcher] = max(turn, job.watchers.get(watcher, turn))
            finished = [key for key, job in self._jobs.items() if job.status.finished]
            for old in finished[:-_MOST_FINISHED]:
                del self._jobs[old]
            return job

    def answers(self, key: Hashable) -> bool:
        """Whether the job for ``key`` has been done, and is still kept."""
        with self._lock:
            job = self._jobs.get(key)
            return job is not None and job.status.finished and not job.status.problems

    def release(self, watcher: Hashable, turn: int = 0) -> None:
        """Stop waiting for what was asked up to this turn, and cancel it if no one else waits."""
        with self._lock:
            self._release(watcher, turn, keep=None)

    def cancel_all(self) -> None:
        """Stop every job at its next report of progress."""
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
            self._places.release()

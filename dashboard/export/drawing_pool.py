"""Draws pictures in worker processes while the main process computes.

Threads would not help, because Matplotlib cannot draw in several threads at once.
"""

import gc
import multiprocessing
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module

from dashboard.export.files import File
from hescore.support.compiled import core_count
from hescore.support.worker_processes import follow_parent, interrupts_held

_MOST_PROCESSES = 3
_FIGURES_PER_PROCESS = 4  # fewer figures would be drawn before a worker had started
_GC_THRESHOLDS = 100_000, 2, 4

Task = Callable[[], list[File]]


class DrawingPool:
    """A queue of tasks that make files. The main process runs the tasks that no worker reaches."""

    def __init__(self, figures: int) -> None:
        self._waiting: deque[tuple[Task, Future[list[File]] | None]] = deque()
        self._pool: ProcessPoolExecutor | None = None
        count = min(core_count() - 1, _MOST_PROCESSES, figures // _FIGURES_PER_PROCESS)
        # Tasks wait in these threads. If they waited in the process pool, a cancelled task would
        # make the pool fail when a worker died.
        self._feeders = ThreadPoolExecutor(max(count, 1))
        with suppress(OSError, NotImplementedError, BrokenExecutor), interrupts_held():
            if count:  # on a system without semaphores, this process draws everything
                pool = ProcessPoolExecutor(
                    count, multiprocessing.get_context("spawn"), _start_worker
                )
                for _ in range(count):
                    pool.submit(list)  # start each worker while the first section is computed
                self._pool = pool

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, task: Task) -> None:
        """Queue a task, which must be picklable."""
        future = self._feeders.submit(_run_in, self._pool, task) if self._pool else None
        self._waiting.append((task, future))

    def results(self) -> Iterator[list[File]]:
        """Yield each task's files. This process works from the back, workers from the front."""
        while self._waiting:
            task, future = self._waiting.pop()
            try:
                yield task() if future is None or future.cancel() else future.result()
            except BrokenExecutor:
                yield task()

    def close(self) -> None:
        """Drop the remaining tasks, and end the worker processes."""
        self._feeders.shutdown(cancel_futures=True)
        if self._pool is not None:
            self._pool.shutdown()


def _run_in(pool: ProcessPoolExecutor, task: Task) -> list[File]:
    return pool.submit(task).result()


@contextmanager
def rare_collection() -> Iterator[None]:
    """Run the garbage collector less often, in a process that only exports.

    A figure consists of thousands of objects that all live as long as it does, so frequent
    collections take time and free nothing.
    """
    usual = gc.get_threshold()
    gc.set_threshold(*_GC_THRESHOLDS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _start_worker() -> None:
    follow_parent()
    gc.set_threshold(*_GC_THRESHOLDS)
    import_module("hescore.figures.printing.pictures")
    gc.freeze()  # so that the garbage collector skips the imported modules

"""Pictures drawn in other processes while this one computes. Matplotlib cannot use threads."""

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
_FIGURES_A_PROCESS = 4  # fewer are drawn before it has started
_RARELY = 100_000, 2, 4  # the garbage collector's thresholds

Task = Callable[[], list[File]]


class Printers:
    """Tasks that make files. What no other process gets to, this one does."""

    def __init__(self, figures: int) -> None:
        self._waiting: deque[tuple[Task, Future[list[File]] | None]] = deque()
        self._pool: ProcessPoolExecutor | None = None
        count = min(core_count() - 1, _MOST_PROCESSES, figures // _FIGURES_A_PROCESS)
        # Tasks wait here, since a process pool fails on a cancelled task when a process dies.
        self._feeders = ThreadPoolExecutor(max(count, 1))
        with suppress(OSError, NotImplementedError, BrokenExecutor), interrupts_held():
            if count:  # a system without semaphores refuses this
                pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start)
                for _ in range(count):
                    pool.submit(list)  # so that they import while the first section is computed
                self._pool = pool

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, task: Task) -> None:
        """Queue a task, which must be picklable."""
        future = self._feeders.submit(_handed_to, self._pool, task) if self._pool else None
        self._waiting.append((task, future))

    def results(self) -> Iterator[list[File]]:
        """Each task's files. The others work from the front of the queue, and we from its end."""
        while self._waiting:
            task, future = self._waiting.pop()
            try:
                yield task() if future is None or future.cancel() else future.result()
            except BrokenExecutor:
                yield task()

    def close(self) -> None:
        """Drop what is left, and end the processes."""
        self._feeders.shutdown(cancel_futures=True)
        if self._pool is not None:
            self._pool.shutdown()


def _handed_to(pool: ProcessPoolExecutor, task: Task) -> list[File]:
    return pool.submit(task).result()


@contextmanager
def rare_collection() -> Iterator[None]:
    """For a process that only exports. A figure is thousands of objects, which live as long."""
    usual = gc.get_threshold()
    gc.set_threshold(*_RARELY)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _start() -> None:
    follow_parent()
    gc.set_threshold(*_RARELY)
    import_module("hescore.figures.printing.pictures")
    gc.freeze()  # the collector need not walk the modules too

"""Offline solves in worker processes, so that a server outlives them and can cancel them."""

import multiprocessing
import queue
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from hescore.dispatch.offline import OfflineDispatch, SolveError, SolveStatus, solve_offline
from hescore.dispatch.trace import WindowProblem
from hescore.errors import InputError
from hescore.simulation.settings import TimeLimit
from hescore.support.arrays import Floats
from hescore.support.cache import ResultCache
from hescore.support.worker_processes import follow_parent, interrupts_held

# Part of every cache key. Raise it with any change to the model or its tie-break.
MODEL_VERSION = 4

_POLL_S = 0.2
_STARTUP_S = 120.0
_OVERRUN_S = 10.0
# About what a new worker costs. An abandoned solve that ends sooner is worth waiting for.
_ABANDONED_S = 1.5

_CLOSED = "The solver has been shut down. Start it again."
_DIED = "The solver stopped unexpectedly, perhaps for lack of memory. Try again."


class SolverPool:
    """Solves windows for any number of threads. Workers start on first use, and are reused.

    At most ``queued`` solves wait for a worker. One more is refused with a `SolveError`.
    """

    def __init__(self, cache: ResultCache | None, workers: int = 2, *, queued: int = 16) -> None:
        if workers < 1:
            raise InputError(f"The solver needs at least one worker, not {workers}.")
        self._cache = cache
        self._workers = [_Worker() for _ in range(workers)]
        # Last in, first out, so that a second process starts only when the first is busy.
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._places = threading.BoundedSemaphore(workers + queued)
        self._closed = False

    def solve(
        self,
        problem: WindowProblem,
        time_limit_s: float = 60,
        *,
        waiting: Callable[[], None] | None = None,
    ) -> OfflineDispatch:
        """Return the result of `solve_offline`, from the cache or from a worker.

        ``waiting`` is called every 0.2 s, and may raise to cancel the solve.
        """
        time_limit_s = TimeLimit(time_limit_s).seconds

        def tick() -> None:
            if self._closed:
                raise SolveError(_CLOSED)
            if waiting is not None:
                waiting()

        if (known := self._recall(problem)) is not None:
            return known
        if not self._places.acquire(blocking=False):
            raise SolveError("The solver has too many windows waiting. Try again in a moment.")
        try:
            while True:
                tick()
                with suppress(queue.Empty):
                    worker = self._idle.get(timeout=_POLL_S)
                    break
            return self._solve_on(worker, problem, time_limit_s, tick)
        finally:
            self._places.release()

    def close(self) -> None:
        """End the workers. Solves under way raise `SolveError`."""
        self._closed = True
        for worker in self._workers:
            worker.retire()

    def _solve_on(
        self, worker: "_Worker", problem: WindowProblem, limit_s: float, tick: Callable[[], None]
    ) -> OfflineDispatch:
        try:
            # Another thread may have solved it while this one queued.
            if (known := self._recall(problem)) is not None:
                return known
            worker.submit(problem, limit_s, tick)
            return self._keep(problem, worker.answer(limit_s + _OVERRUN_S, tick))
        finally:
            if worker.busy:
                threading.Thread(target=self._reclaim, args=(worker, problem), daemon=True).start()
            else:
                self._idle.put(worker)

    def _reclaim(self, worker: "_Worker", problem: WindowProblem) -> None:
        """Wait briefly for an abandoned solve, and then make its worker available again."""
        try:
            with suppress(InputError):
                self._keep(problem, worker.answer(_ABANDONED_S, lambda: None))
        finally:
            self._idle.put(worker)

    def _recall(self, problem: WindowProblem) -> OfflineDispatch | None:
        kept = None if self._cache is None else self._cache.get(_key(problem), _Solution)
        if kept is None:
            return None
        trace = problem.dispatch_with(kept.gen_mw, kept.load_mw, kept.battery_mw, kept.soc)
        return OfflineDispatch(trace, kept.gap, SolveStatus.optimal, kept.method)

    def _keep(self, problem: WindowProblem, result: OfflineDispatch) -> OfflineDispatch:
        if self._cache is not None and result.outcome is SolveStatus.optimal:
            trace = result.dispatch
            arrays = trace.gen_mw, trace.load_mw, trace.battery_mw, trace.soc
            self._cache.put(_key(problem), _Solution(*arrays, result.gap, result.method))
        return result


class _Worker:
    """One process, replaced when it dies. One thread uses it at a time, but any may retire it."""

    def __init__(self) -> None:
        self.busy = False
        self._ready = self._retired = False
        self._process: Any = None
        self._pipe: Any = None
        self._lock = threading.Lock()

    def submit(self, problem: WindowProblem, time_limit_s: float, tick: Callable[[], None]) -> None:
        self._start()
        if not self._ready:
            self._ready = self._receive(_STARTUP_S, tick)
        self.busy = True
        with suppress(OSError):  # waiting for the answer reports a dead process
            self._pipe.send((problem, time_limit_s))

    def answer(self, within_s: float, tick: Callable[[], None]) -> OfflineDispatch:
        reply: OfflineDispatch | InputError = self._receive(within_s, tick)
        self.busy = False
        if isinstance(reply, InputError):
            raise reply
        return reply

    def retire(self) -> None:
        self._retired = True
        self._stop()

    def _start(self) -> None:
        with self._lock:
            if self._retired:
                raise SolveError(_CLOSED)
            if self._process is not None and self._process.is_alive():
                return
            context = multiprocessing.get_context("spawn")
            self._ready = False
            self._pipe, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            try:
                with theirs, interrupts_held():
                    process.start()
                    self._process = process
            except OSError as error:
                raise SolveError(f"The solver could not start ({error}). Try again.") from error

    def _stop(self) -> None:
        with self._lock:
            if self._process is not None:
                self._process.kill()
                self._process.join()
            self._process, self.busy = None, False

    def _receive(self, within_s: float, tick: Callable[[], None]) -> Any:
        deadline = time.monotonic() + within_s
        while True:
            try:
                if self._pipe.poll(_POLL_S):
                    return self._pipe.recv()
            except (EOFError, OSError):
                self._stop()
                raise SolveError(_CLOSED if self._retired else _DIED) from None
            if time.monotonic() > deadline:
                self._stop()
                raise SolveError("The solver overran its time limit and was stopped. Try again.")
            tick()


def _serve(pipe: Any) -> None:
    follow_parent()
    if sys.platform != "win32":
        # Nothing forks here. But under "spawn" Pyomo's lock gets a name, which a kill would leak.
        multiprocessing.set_start_method("fork", force=True)
    import hescore.dispatch.milp  # noqa: F401  # now, so that it counts against no time limit

    with suppress(EOFError, OSError):
        pipe.send(True)
        while True:
            problem, time_limit_s = pipe.recv()
            try:
                pipe.send(solve_offline(problem, time_limit_s))
            except InputError as error:
                pipe.send(error)


def _key(problem: WindowProblem) -> tuple[object, ...]:
    return "offline", MODEL_VERSION, _exact(problem)


def _exact(value: object) -> object:
    """Return a stand-in for a value, whose repr is complete even for a long array."""
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if is_dataclass(value):
        return [(field.name, _exact(getattr(value, field.name))) for field in fields(value)]
    if isinstance(value, tuple | list):
        return [_exact(item) for item in value]
    return value


class _Solution(NamedTuple):
    """What the cache keeps of a window that was solved to optimality."""

    gen_mw: Floats
    load_mw: Floats
    battery_mw: Floats
    soc: Floats
    gap: float
    method: Literal["lp", "milp", "fast"]

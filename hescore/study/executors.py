"""Running a study's many tasks on any ``concurrent.futures`` executor."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from hescore.errors import InputError
from hescore.model.signal import Signal
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats
from hescore.support.compiled import core_count, on_one_core

Progress = Callable[[int, int], None]  # done, total; it may raise to cancel

_Result = TypeVar("_Result")
_SignalSource = Signal | Callable[[], Signal]
_MOST_IN_FLIGHT = 256
_CONNECT_S = 15
_REDRAW_S = 0.6
_TRAVELLING = (
    "plant",
    "operation",
    "gen_profile",
    "load_profile",
    "every_nth_day",
    "balanced",
    "lean",
)


def as_done(
    task: Callable[..., _Result], arguments: Iterable[tuple[Any, ...]], executor: Executor | None
) -> Iterator[tuple[int, _Result]]:
    """Yield each task's index and result as it is done; by default on one thread a core.

    Only a few tasks wait at a time, and those are cancelled if the caller stops early.
    """
    waiting, running = enumerate(arguments), dict[Future[_Result], int]()
    with ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(core_count())  # the kernels release the GIL
            stack.callback(executor.shutdown, wait=False)
        try:
            while True:
                for index, values in islice(waiting, _MOST_IN_FLIGHT - len(running)):
                    running[executor.submit(task, *values)] = index
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            for future in running:
                future.cancel()


def now_and_then(results: Iterable[_Result]) -> Iterator[tuple[_Result, bool]]:
    """Each of a study's partial results, and whether it is time to show one."""
    shown_at = time.monotonic()
    for result in results:
        is_due = time.monotonic() - shown_at > _REDRAW_S
        yield result, is_due
        if is_due:
            shown_at = time.monotonic()


@dataclass(frozen=True)
class Task:
    """A function of a simulation. ``what`` is all else that its result depends on."""

    run: Callable[[Simulation], Floats]
    what: tuple[object, ...]
    simulation: Simulation

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Where its result is in the cache."""
        # From a copy, or each of a study's thousands would hold on to arrays as long as the signal.
        return *self.what, *replace(self.simulation).key

    def known(self) -> Floats | None:
        """Its result, if the cache has it."""
        cache = self.simulation.cache
        return cache.get(self.key, np.ndarray) if cache else None


def for_each(
    task: Callable[[Simulation], Floats],
    what: tuple[object, ...],
    variants: Sequence[Simulation],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[tuple[int, Floats]]:
    """`run_tasks`, for one function of many simulations."""
    return run_tasks([Task(task, what, variant) for variant in variants], executor, progress)


def run_tasks(
    tasks: Sequence[Task], executor: Executor | None = None, progress: Progress | None = None
) -> Iterator[tuple[int, Floats]]:
    """Yield each task's index and result as it is done. Equal tasks are run once.

    Each result goes into its simulation's cache as it arrives, so an interrupted study resumes.
    The sweeps behind it do not: they would push everything else out.
    """
    for done, result in enumerate(_results(tasks, executor), 1):
        if progress:
            progress(done, len(tasks))
        yield result


def _results(tasks: Sequence[Task], executor: Executor | None) -> Iterator[tuple[int, Floats]]:
    missing: dict[str, list[int]] = {}
    for index, task in enumerate(tasks):
        if (known := task.known()) is not None:
            yield index, known
        else:
            missing.setdefault(repr(task.key), []).append(index)
    alike = list(missing.values())
    todo = [tasks[indices[0]] for indices in alike]
    # A checkpoint reports to this process, so only our own threads get it.
    sent = [*_TRAVELLING, *(["checkpoint"] if executor is None else [])]
    with ExitStack() as stack:
        signals = {task.simulation.signal.fingerprint: task.simulation.signal for task in todo}
        shared = {key: stack.enter_context(_shared(s, executor)) for key, s in signals.items()}
        arguments = (
            (
                task.run,
                shared[task.simulation.signal.fingerprint],
                {name: getattr(task.simulation, name) for name in sent},
            )
            for task in todo
        )
        for place, result in as_done(_run, arguments, executor):
            if cache := todo[place].simulation.cache:
                cache.put(todo[place].key, result)
            for index in alike[place]:
                yield index, result


def _run(
    task: Callable[[Simulation], Floats], signal: _SignalSource, rest: dict[str, Any]
) -> Floats:
    with on_one_core():  # the executor decides how many cores work
        simulation = Simulation(signal if isinstance(signal, Signal) else signal(), **rest)
        simulation.checkpoint(0, 1)
        return task(simulation)


def _shared(signal: Signal, executor: Executor | None) -> AbstractContextManager[_SignalSource]:
    """What stands for the signal in a task."""
    client = getattr(executor, "_client", None)  # only Dask's executor has one
    if client is None:
        return nullcontext(signal)
    from hescore.study.dask_plugin import handed_over

    return handed_over(signal, client)


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """An executor on the Dask scheduler at ``address``, or None for the local cores."""
    if not address:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In the checkout, run: pip install ".[dask]"'
        ) from None
    connect: Any = Client
    try:
        client = connect(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at “{address}” ({error}). Give an address such as "
            "tcp://127.0.0.1:8786, and start one there with: dask scheduler"
        ) from None
    with client:
        if not client.nthreads():
            warnings.warn(f"The scheduler at {address} has no worker yet; waiting.", stacklevel=1)
        yield client.get_executor(pure=False)

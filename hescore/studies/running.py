"""Running a study's many tasks on any ``concurrent.futures`` executor."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from itertools import islice
from typing import Any, TypeVar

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
_TRAVELLING = ("plant", "operation", "gen_profile", "load_profile", "every_nth_day")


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


def for_each(
    task: Callable[[Simulation], Floats],
    what: tuple[object, ...],
    variants: Sequence[Simulation],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[tuple[int, Floats]]:
    """Yield each variant's index and result as it is done. They share one signal and cache.

    Each result goes into the cache under ``what`` as it arrives, so an interrupted study resumes.
    The sweeps behind it do not: they would push everything else out.
    """

    def results() -> Iterator[tuple[int, Floats]]:
        missing = []
        for index, variant in enumerate(variants):
            known = variant.cache.get((*what, *variant.key)) if variant.cache else None
            if known is None:
                missing.append(index)
            else:
                yield index, known
        if not missing:
            return
        # A checkpoint reports to this process, so only our own threads get it.
        sent = [*_TRAVELLING, *(["checkpoint"] if executor is None else [])]
        with _shared(variants[0].signal, executor) as signal:
            arguments = (
                (task, signal, {name: getattr(variants[i], name) for name in sent}) for i in missing
            )
            for place, result in as_done(_run, arguments, executor):
                variant = variants[missing[place]]
                if variant.cache:
                    variant.cache.put((*what, *variant.key), result)
                yield missing[place], result

    for done, result in enumerate(results(), 1):
        if progress:
            progress(done, len(variants))
        yield result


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
    from hescore.studies.handover import handed_over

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

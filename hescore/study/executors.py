"""Where work is done: on the local cores, on any ``concurrent.futures`` executor, or on Dask."""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from itertools import islice
from typing import Any, TypeVar

from hescore.errors import InputError
from hescore.model.signal import Signal
from hescore.support.compiled import core_count

Progress = Callable[[int, int], None]  # takes the count done and the total; may raise to cancel
SignalSource = Signal | Callable[[], Signal]

_Result = TypeVar("_Result")
_MOST_IN_FLIGHT = 256
_CONNECT_S = 15


def as_done(
    task: Callable[..., _Result], arguments: Iterable[tuple[Any, ...]], executor: Executor | None
) -> Iterator[tuple[int, _Result]]:
    """Yield each task's index and result when it is done. The default is one thread for each core.

    Only a few tasks wait at a time, and those are cancelled if the caller stops early.
    """
    waiting, running = enumerate(arguments), dict[Future[_Result], int]()
    with ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(core_count())  # the kernels release the GIL
            stack.callback(executor.shutdown, wait=False)
        submit: Callable[..., Future[_Result]] = executor.submit
        first_done = _first_done
        if _dask_client(executor):
            from hescore.study.dask_cluster import Cluster

            dask = Cluster(executor)
            submit, first_done = dask.submit, dask.first_done
        try:
            while True:
                for index, values in islice(waiting, _MOST_IN_FLIGHT - len(running)):
                    running[submit(task, *values)] = index
                if not running:
                    return
                for future in first_done(running):
                    yield running.pop(future), future.result()
        finally:
            for future in running:
                future.cancel()


def _first_done(running: Collection[Future[Any]]) -> set[Future[Any]]:
    return wait(running, return_when=FIRST_COMPLETED).done


def _dask_client(executor: Executor | None) -> Any:
    return getattr(executor, "_client", None)  # only Dask's executor has one


def shared_signal(
    signal: Signal, executor: Executor | None
) -> AbstractContextManager[SignalSource]:
    """Return what stands for the signal in a task, so that Dask sends it to each worker once."""
    if (client := _dask_client(executor)) is None:
        return nullcontext(signal)
    from hescore.study.dask_plugin import handed_over

    return handed_over(signal, client)


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """Give an executor on the Dask scheduler at ``address``, or None for the local cores."""
    if not address:
        yield None
        return
    try:
        from distributed import Client
        from distributed.utils import silence_logging_cmgr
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
    quiet: Any = silence_logging_cmgr
    with quiet(logging.CRITICAL):  # Dask logs tracebacks when it loses its scheduler
        try:
            yield client.get_executor()
        finally:
            with suppress(OSError):  # a scheduler that hangs does not say goodbye
                client.close()

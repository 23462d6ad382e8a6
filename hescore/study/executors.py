"""Where work is done: on the local cores, on any ``concurrent.futures`` executor, or on Dask."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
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


def shared_signal(
    signal: Signal, executor: Executor | None
) -> AbstractContextManager[SignalSource]:
    """Return what stands for the signal in a task, so that Dask sends it to each worker once."""
    client = getattr(executor, "_client", None)  # only Dask's executor has one
    if client is None:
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

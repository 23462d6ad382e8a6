"""Run tasks on Dask, and say plainly why a cluster cannot. Importing this needs Dask.

Tasks travel as bytes. Dask ends a worker that cannot unpickle what it is sent, and tells the client
nothing, so a worker without hescore would otherwise never be reported.
"""

import asyncio
import logging
import os
import pickle
import pkgutil
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from functools import partial
from typing import Any

import cloudpickle
from distributed import KilledWorker

import hescore
from hescore.errors import InputError

_log = logging.getLogger(__name__)
unpickling = threading.Lock()  # unpickling imports modules, which threads must not do at once

_LOST = "The Dask scheduler has gone away. Start it and its workers again, and rerun this."
_POLL_S, _ANSWER_S = 1, 60
_WAIT_VARIABLE, _WAIT_S = "HESCORE_WORKER_WAIT_S", 120


def check_connected(client: Any) -> None:
    """Raise if a client has lost its scheduler."""
    if client.status != "running":
        raise InputError(_LOST)


class _Call(partial[Any]):
    """A call that is made by unpickling it, so that a worker needs only `pickle` to receive it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _call_on_worker, (hescore.__version__, cloudpickle.dumps((self.func, self.args)))


def _call_on_worker(version: str, call: bytes) -> Any:
    if version != hescore.__version__:
        raise ImportError(f"hescore is {hescore.__version__}")
    with unpickling:
        task, values = pickle.loads(call)
    return task(*values)


class Cluster:
    """Runs tasks as a Dask executor would, but raises an `InputError` if they cannot finish."""

    def __init__(self, executor: Any) -> None:
        self._client, self._options = executor._client, {**executor._kwargs, "pure": False}
        try:
            self._wait_s = float(os.environ.get(_WAIT_VARIABLE) or _WAIT_S)
        except ValueError:
            raise InputError(f"{_WAIT_VARIABLE} must be in seconds, such as 600.") from None

    def submit(self, task: Callable[..., Any], *values: Any) -> Future[Any]:
        """Send a task. Cancelling its future takes it back, without waiting for the scheduler."""
        call = pickle.dumps(_Call(task, *values))
        check_connected(self._client)
        outcome = self._outcome(self._client.submit(pickle.loads, call, **self._options))
        return asyncio.run_coroutine_threadsafe(outcome, self._client.loop.asyncio_loop)

    async def _outcome(self, future: Any) -> Any:
        try:
            return await future
        except CancelledError:
            raise InputError(_LOST) from None
        except KilledWorker as error:
            raise InputError(
                f"A task ended every Dask worker that ran it, last {error.last_worker.address}. "
                "The usual cause is too little memory. Check that worker's log, and raise its "
                "--memory-limit or use a shorter signal."
            ) from None
        except ImportError as error:
            raise InputError(await self._unfit_words(error)) from None
        finally:
            future.release()

    async def _unfit_words(self, error: Exception) -> str:
        """Name the workers that lack this version of hescore, or else say what else is missing."""
        own = hescore.__version__
        found = await self._client.run(
            pkgutil.resolve_name, "hescore:__version__", on_error="return"
        )
        causes = [
            f"The Dask worker at {address} has "
            + (f"hescore {version}." if isinstance(version, str) else "no hescore.")
            for address, version in found.items()
            if version != own and not isinstance(version, OSError)
        ] or [f"A Dask worker lacks code that this run needs ({error})."]
        return (
            f"{' '.join(causes[:3])} Install the same hescore as here ({own}) and the same "
            "packages on every worker, and restart the workers."
        )

    def first_done(self, running: Collection[Future[Any]]) -> set[Future[Any]]:
        """Wait until some tasks are done. A cluster without workers gets some time to find one."""
        idle_since = None
        while not (done := wait(running, _POLL_S, FIRST_COMPLETED).done):
            if self._has_workers():
                idle_since = None
            elif idle_since is None:
                idle_since = time.monotonic()
                _log.warning("Dask has no worker. Waiting up to %g s for one.", self._wait_s)
            elif time.monotonic() - idle_since > self._wait_s:
                address = self._client.scheduler.address
                raise InputError(
                    f"The Dask scheduler at {address} has had no worker for {self._wait_s:g} s. "
                    f"Start one with “dask worker {address}”, and rerun this. If your workers wait "
                    f"in a queue, set {_WAIT_VARIABLE} to more seconds."
                )
        return done

    def _has_workers(self) -> bool:
        check_connected(self._client)
        try:
            return bool(self._client.nthreads(callback_timeout=_ANSWER_S))
        except OSError:
            raise InputError(_LOST) from None

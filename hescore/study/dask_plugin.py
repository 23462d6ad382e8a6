"""Handing a signal to each Dask worker once. Importing this needs Dask.

A worker plugin also reaches workers that join or restart later. Scattered data would not, and
Dask may drop and resend its copies. The signal travels as bytes, as the tasks of a `Cluster` do.
"""

import pickle
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from distributed import WorkerPlugin, get_worker

from hescore.model.signal import Signal
from hescore.study.dask_cluster import check_connected, unpickling

_WITHDRAW_S = 5


def _signal_on_worker(name: str) -> Signal:
    plugin: Any = get_worker().plugins[name]
    with unpickling:
        if isinstance(plugin.signal, bytes):
            plugin.signal = pickle.loads(plugin.signal)
    signal: Signal = plugin.signal
    return signal


@contextmanager
def handed_over(signal: Signal, client: Any) -> Iterator[Callable[[], Signal]]:
    """Give a small function that returns the signal on any of the client's workers."""
    name, plugin = f"hescore-signal-{uuid.uuid4().hex}", WorkerPlugin()
    vars(plugin)["signal"] = pickle.dumps(signal)
    check_connected(client)
    with suppress(OSError):  # a worker that has just died cannot answer, and need not
        client.register_plugin(plugin, name=name)

    async def withdraw() -> None:
        await client.unregister_worker_plugin(name)

    try:
        yield partial(_signal_on_worker, name)
    finally:
        with suppress(Exception):
            check_connected(client)
            client.sync(withdraw, callback_timeout=_WITHDRAW_S)

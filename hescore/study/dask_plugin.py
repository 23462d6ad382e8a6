"""Handing a signal to each Dask worker once. Importing this needs Dask.

A worker plugin also reaches workers that join or restart later. Scattered data would not, and
Dask may drop and resend its copies.
"""

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from distributed import WorkerPlugin, get_worker

from hescore.model.signal import Signal


class _SignalPlugin(WorkerPlugin):
    def __init__(self, signal: Signal) -> None:
        self.signal = signal


def _signal_on_worker(name: str) -> Signal:
    plugins: Any = get_worker().plugins
    signal: Signal = plugins[name].signal
    return signal


@contextmanager
def handed_over(signal: Signal, client: Any) -> Iterator[Callable[[], Signal]]:
    """Give a small function that returns the signal on any of the client's workers."""
    name = f"hescore-signal-{uuid.uuid4().hex}"
    client.register_plugin(_SignalPlugin(signal), name=name)
    try:
        yield partial(_signal_on_worker, name)
    finally:
        with suppress(Exception):  # a worker that has just died cannot answer, and need not
            client.unregister_worker_plugin(name)

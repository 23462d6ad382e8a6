"""Running one task for many items, on any executor."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from typing import TypeVar

from hescore.sweeps import Simulation

Progress = Callable[[int, int], None]  # done, total; it may raise to cancel

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def run_each(
    task: Callable[[Simulation, _Item], _Result],
    simulation: Simulation,
    items: Sequence[_Item],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[tuple[int, _Result]]:
    """Yield each item's index and result as it is done.

    Without an executor the items run in turn, and each sweep uses all cores.
    """
    if executor is None:
        results = ((index, task(simulation, item)) for index, item in enumerate(items))
    else:
        futures = {executor.submit(task, simulation, item): i for i, item in enumerate(items)}
        results = ((futures[future], future.result()) for future in as_completed(futures))
    for done, result in enumerate(results, 1):
        if progress:
            progress(done, len(items))
        yield result

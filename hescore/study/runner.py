"""The one runner behind Asymmetry, Compare and sizing: it evaluates many simulations at once."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

from hescore.model.signal import Signal
from hescore.simulation.simulation import Simulation
from hescore.study.executors import Progress, SignalSource, as_done, shared_signal
from hescore.support.compiled import on_one_core

_Name = TypeVar("_Name")
_Result = TypeVar("_Result")

_REDRAW_S = 0.6
_NOT_SENT = ("signal", "cache", "checkpoint", "fitted_to")  # of a simulation's fields, to a worker


@dataclass(frozen=True)
class Task(Generic[_Result]):
    """A function to evaluate on a simulation.

    ``kind`` is the type of the result, which the cache must be able to store. ``inputs`` holds
    everything but the simulation that the result depends on.
    """

    evaluate: Callable[[Simulation], _Result]
    kind: type[_Result]
    inputs: tuple[object, ...]
    simulation: Simulation

    @cached_property
    def key(self) -> tuple[object, ...]:
        """The key of the result in the cache."""
        # Use a copy, or thousands of tasks would each hold arrays as long as the signal.
        return *self.inputs, *replace(self.simulation).key


def cached_results(tasks: Mapping[_Name, Task[_Result]]) -> dict[_Name, _Result]:
    """Return the results that are in the cache already, by the names of their tasks."""
    found = {}
    for name, task in tasks.items():
        cache = task.simulation.cache
        if cache is not None and (result := cache.get(task.key, task.kind)) is not None:
            found[name] = result
    return found


@dataclass(frozen=True)
class Runner:
    """Runs tasks on ``executor``, or on the local cores if that is None.

    ``progress`` is told how many tasks are done, and may raise to cancel the rest. ``unfinished``
    is given the results so far about twice a second, so that a page can show them.
    """

    executor: Executor | None = None
    progress: Progress | None = None
    unfinished: Callable[[dict[Any, Any]], None] | None = None

    def run(self, tasks: Mapping[_Name, Task[_Result]]) -> dict[_Name, _Result]:
        """Return the result of each task under the task's name, in the order of ``tasks``.

        Equal tasks are run once. Each result is cached as it arrives, so an interrupted study
        resumes. The sweeps behind a result are not cached, as they would push everything else out.
        """
        found: dict[_Name, _Result] = {}
        shown_at = time.monotonic()
        for name, result in self._as_found(tasks):
            found[name] = result
            if self.progress:
                self.progress(len(found), len(tasks))
            if self.unfinished and time.monotonic() - shown_at > _REDRAW_S:
                self.unfinished(dict(found))
                shown_at = time.monotonic()
        return {name: found[name] for name in tasks}

    def _as_found(self, tasks: Mapping[_Name, Task[_Result]]) -> Iterator[tuple[_Name, _Result]]:
        names_by_key: dict[str, list[_Name]] = {}
        for name, task in tasks.items():
            if known := cached_results({name: task}):
                yield from known.items()
            else:
                names_by_key.setdefault(repr(task.key), []).append(name)
        groups = list(names_by_key.values())
        missing = [tasks[names[0]] for names in groups]
        for index, result in self._computed(missing):
            if cache := missing[index].simulation.cache:
                cache.put(missing[index].key, result)
            for name in groups[index]:
                yield name, result

    def _computed(self, tasks: Sequence[Task[_Result]]) -> Iterator[tuple[int, _Result]]:
        """Send the tasks to the executor, and yield each index and result when it is done."""
        sent = [each.name for each in fields(Simulation) if each.name not in _NOT_SENT]
        if self.executor is None:  # only this process's threads can reach its checkpoint
            sent.append("checkpoint")
        signals = {task.simulation.signal.fingerprint: task.simulation.signal for task in tasks}
        with ExitStack() as stack:
            sources = {
                fingerprint: stack.enter_context(shared_signal(signal, self.executor))
                for fingerprint, signal in signals.items()
            }
            arguments = (
                (
                    task.evaluate,
                    sources[task.simulation.signal.fingerprint],
                    {name: getattr(task.simulation, name) for name in sent},
                )
                for task in tasks
            )
            yield from as_done(_evaluate, arguments, self.executor)


def _evaluate(
    evaluate: Callable[[Simulation], _Result], signal: SignalSource, settings: dict[str, Any]
) -> _Result:
    """Rebuild a task's simulation on a worker, and evaluate the task."""
    with on_one_core():  # the executor decides how many cores work
        simulation = Simulation(signal if isinstance(signal, Signal) else signal(), **settings)
        simulation.checkpoint(0, 1)
        return evaluate(simulation)

"""The offline MILP over many windows."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Unpack

from hescore.dispatch.offline import OfflineDispatch, solve_offline
from hescore.dispatch.realtime import window_problems
from hescore.dispatch.solving import SolverPool
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.simulation import Settings, Simulation
from hescore.studies.running import Progress, as_done
from hescore.support.compiled import core_count


def solve_windows(
    simulation: Simulation,
    bid_mw: float,
    windows: Sequence[int],
    time_limit_s: float = 60,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[OfflineDispatch]:
    """Solve each window. A task carries its own window, so the signal never travels."""
    problems = ((problem, time_limit_s) for problem in window_problems(simulation, bid_mw, windows))
    solved = {}
    with closing(SolverPool(simulation.cache, core_count())) as pool:
        for index, result in as_done(solve_offline if executor else pool.solve, problems, executor):
            solved[index] = result
            if progress:
                progress(len(solved), len(windows))
    return [solved[index] for index in range(len(windows))]


def offline_study(
    signal: Signal,
    plant: Plant,
    bid_mw: float,
    windows: Sequence[int],
    *,
    time_limit_s: float = 60,
    executor: Executor | None = None,
    **settings: Unpack[Settings],
) -> list[OfflineDispatch]:
    """`offline_dispatch` for many windows, on ``executor`` or in one process a core.

    A script that leaves out ``executor`` needs the usual ``if __name__ == "__main__":`` guard.

    >>> from concurrent.futures import ThreadPoolExecutor
    >>> signal = Signal.from_array([1.0, 0.0] * 4, step_s=900)
    >>> with ThreadPoolExecutor(1) as executor:
    ...     solved = offline_study(signal, Plant(), 8, [0, 1], executor=executor)
    >>> [round(window.score, 6) for window in solved]
    [1.0, 1.0]
    """
    simulation = Simulation.of(signal, plant, **settings)
    return solve_windows(simulation, bid_mw, windows, time_limit_s, executor)

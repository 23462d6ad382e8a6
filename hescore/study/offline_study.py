"""Offline dispatch over many windows."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Literal, Unpack

import numpy as np

from hescore.bidding.arguments import Settings, configured
from hescore.dispatch.bound import Bound, require_score
from hescore.dispatch.offline import OfflineDispatch, solve_fast, solve_offline
from hescore.dispatch.options import SolverChoice
from hescore.dispatch.realtime import Bids, window_problems
from hescore.dispatch.solver_pool import SolverPool
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.simulation import Simulation
from hescore.study.executors import Progress, as_done
from hescore.support.arrays import Floats
from hescore.support.compiled import core_count
from hescore.support.displayed import names_its_signal


def solve_windows(
    simulation: Simulation,
    offer: Bids,
    windows: Sequence[int],
    time_limit_s: float = 60,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[OfflineDispatch]:
    """Solve each window. A task carries its own window, so the signal never travels."""
    problems = ((problem, time_limit_s) for problem in window_problems(simulation, offer, windows))
    solved = {}
    with closing(SolverPool(simulation.cache, core_count())) as pool:
        for index, result in as_done(solve_offline if executor else pool.solve, problems, executor):
            solved[index] = result
            if progress:
                progress(len(solved), len(windows))
    return [solved[index] for index in range(len(windows))]


def fast_scores(
    simulation: Simulation, offer: Bids, bound: Bound, progress: Progress | None = None
) -> Floats:
    """What foresight achieves in every window: the fast trace's score, unless real time is best."""
    scores, windows = bound.realtime_scores.copy(), np.flatnonzero(bound.gains > 0).tolist()
    for done, problem in enumerate(window_problems(simulation, offer, windows)):
        scores[windows[done]] = max(scores[windows[done]], solve_fast(problem).score)
        if progress:
            progress(done + 1, len(windows))
    return scores


@names_its_signal
def offline_study(
    signal: Signal,
    plant: Plant,
    bid_mw: Bids,
    windows: Sequence[int],
    *,
    solver: Literal["highs", "fast"] = "highs",
    time_limit_s: float = 60,
    executor: Executor | None = None,
    **settings: Unpack[Settings],
) -> list[OfflineDispatch]:
    """`offline_dispatch` for many windows, on ``executor`` or in one process a core.

    A script that leaves out ``executor`` needs the usual ``if __name__ == "__main__":`` guard.
    The ``solver`` "fast" is too quick to be worth sharing out, and always runs in this process.

    >>> from concurrent.futures import ThreadPoolExecutor
    >>> signal = Signal.from_array([1.0, 0.0] * 4, step_s=900)
    >>> with ThreadPoolExecutor(1) as executor:
    ...     solved = offline_study(signal, Plant(), 8, [0, 1], executor=executor)
    >>> [round(window.score, 6) for window in solved]
    [1.0, 1.0]
    """
    simulation = configured(signal, plant, settings)[0]
    require_score(simulation.operation)
    if SolverChoice(solver).fast:
        return [solve_fast(problem) for problem in window_problems(simulation, bid_mw, windows)]
    return solve_windows(simulation, bid_mw, windows, time_limit_s, executor)

"""Offline dispatch over many windows."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Literal, Unpack

import numpy as np

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.dispatch.bound import Bound, require_score
from hescore.dispatch.offline import OfflineDispatch, displayable, solve_fast, solve_offline
from hescore.dispatch.options import SolverChoice
from hescore.dispatch.realtime import (
    Bids,
    DispatchOrigin,
    checked_offer,
    real_time,
)
from hescore.dispatch.solver_pool import SolverPool
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.simulation import Simulation
from hescore.study.executors import Progress, as_done
from hescore.support.arrays import Floats
from hescore.support.compiled import core_count


def solve_windows(
    simulation: Simulation,
    offer: Bids,
    windows: Sequence[int],
    time_limit_s: float = 60,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[OfflineDispatch]:
    """Solve the MILP of each window. A task carries only its own window, and not the signal."""
    problems = ((each.problem, time_limit_s) for each in real_time(simulation, offer, windows))
    ascending, solved = sorted(set(windows)), {}
    with closing(SolverPool(simulation.cache, core_count())) as pool:
        for index, result in as_done(solve_offline if executor else pool.solve, problems, executor):
            solved[ascending[index]] = result
            if progress:
                progress(len(solved), len(ascending))
    return [solved[window] for window in windows]


def fast_scores(
    simulation: Simulation, offer: Bids, bound: Bound, progress: Progress | None = None
) -> Floats:
    """Return a score that foresight achieves in each window: the fast trace's, or real time's."""
    scores, windows = bound.realtime_scores.copy(), np.flatnonzero(bound.gains > 0).tolist()
    for done, (window, problem, _) in enumerate(real_time(simulation, offer, windows)):
        scores[window] = max(scores[window], solve_fast(problem).score)
        if progress:
            progress(done + 1, len(windows))
    return scores


@documents_settings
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
    """Find the best dispatch with foresight, as `offline_dispatch` does, for many periods at once.

    Parameters
    ----------
    signal : Signal
        The regulation signal.
    plant : Plant
        The generator, the load and the battery.
    bid_mw : float, tuple of float, or Offer
        The bid, above 0. [MW] Where up and down are bid apart, this may be a pair (up, down), and
        one of the two may be 0. An `Offer` that was made for this signal is taken as it is.
    windows : sequence of int
        The periods to dispatch, counting the signal's usable periods from 0.
    solver : {"highs", "fast"}, default "highs"
        "highs" solves the paper's mixed-integer linear program (MILP), in seconds a period. "fast"
        takes about a millisecond and comes close, but cannot keep ramp limits or a load's buffer.
    time_limit_s : float, default 60
        How long "highs" may search in one period. [s]
    executor : concurrent.futures.Executor, optional
        Where "highs" runs, such as a Dask client's executor. By default it runs in one process for
        each core, so a script needs the usual ``if __name__ == "__main__":`` guard. "fast" always
        runs in this process.
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    list of OfflineDispatch
        One result for each of ``windows``, in the same order.

    Examples
    --------
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> signal = Signal.from_array([1.0, 0.0] * 4, step_s=900)
    >>> with ThreadPoolExecutor(1) as executor:
    ...     solved = offline_study(signal, Plant(), 8, [0, 1], executor=executor)
    >>> [round(window.score, 6) for window in solved]
    [1.0, 1.0]
    """
    simulation, _ = configured(signal, plant, settings)
    require_score(simulation.operation)
    offer, windows = checked_offer(simulation, bid_mw), list(windows)
    if SolverChoice(solver).fast:
        replayed = real_time(simulation, offer, windows)
        by_window = {window: solve_fast(problem, done) for window, problem, done in replayed}
        solved = [by_window[window] for window in windows]
    else:
        solved = solve_windows(simulation, offer, windows, time_limit_s, executor)
    return [
        displayable(result, DispatchOrigin(simulation, bid_mw, window, foresight=True))
        for window, result in zip(windows, solved, strict=True)
    ]

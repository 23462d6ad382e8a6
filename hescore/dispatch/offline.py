"""The best dispatch of one window, with perfect foresight."""

import threading
import time
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Literal, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.dispatch.bound import require_score, window_bound
from hescore.dispatch.fast_trace import fast_trace
from hescore.dispatch.options import SolverChoice
from hescore.dispatch.realtime import (
    Bids,
    DispatchOrigin,
    real_time,
    real_time_of,
)
from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.settings import TimeLimit
from hescore.support.arrays import Bools
from hescore.support.displayed import Displayed, with_origin

if TYPE_CHECKING:
    from hescore.dispatch.milp import OfflineModel

# A dispatch counts as optimal once no other can score this much more.
OPTIMAL_GAP = 1e-5

# Scores this close differ only by the solver's rounding.
_ROUNDING = 1e-8

# The first, small search frees this many steps on each side of an overlap, for this many nodes.
_NEARBY_STEPS = 20
_NEARBY_NODES = 20

# Pyomo redirects the process's output while it solves, and hangs if two threads do so at once.
_SOLVING = threading.Lock()


class SolveError(InputError):
    """The offline problem was not solved."""


class SolveStatus(StrEnum):
    """How a solve ended. Every dispatch is feasible, but only an ``optimal`` one is the best.

    ``time_limit`` means that the solver ran out of time. ``near_optimal`` is a fast trace that
    stays more than 1e-5 below the bound.
    """

    optimal = "optimal"
    time_limit = "time_limit"
    near_optimal = "near_optimal"


@dataclass(frozen=True, eq=False)
class OfflineDispatch(Displayed):
    """The dispatch of one period with perfect foresight, and how close it is to the optimum.

    Attributes
    ----------
    dispatch : Dispatch
        The power of each asset and the state of charge at every step.
    gap : float
        How much more the optimum may score. No dispatch scores more than ``score + gap``.
    outcome : {"optimal", "time_limit", "near_optimal"}
        How the solve ended. "near_optimal" is a fast trace whose gap is above 1e-5.
    method : {"lp", "milp", "fast"}
        How the dispatch was found. "lp" means that the linear relaxation never charged and
        discharged the battery at once, so no integer variable was needed.
    score : float
        The paper's performance score xₚ of the dispatch, from 0 to 1, whatever the market.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, 0.0, 1.0, 0.0], step_s=900)
    >>> solved = offline_dispatch(signal, Plant(), bid_mw=8, solver="fast")
    >>> str(solved.outcome), solved.dispatch.battery_mw.round(2).tolist()
    ('optimal', [5.0, -2.66, 5.0, 0.0])
    """

    dispatch: Dispatch
    gap: float
    outcome: SolveStatus
    method: Literal["lp", "milp", "fast"]

    @property
    def score(self) -> float:
        """The paper's performance score xₚ, from 0 to 1, whatever the market."""
        return self.dispatch.score

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each step, and the columns of `Dispatch.to_frame`."""
        return self.dispatch.to_frame()


@documents_settings
def offline_dispatch(
    signal: Signal,
    plant: Plant,
    bid_mw: Bids,
    window: int = 0,
    *,
    solver: Literal["highs", "fast"] = "highs",
    time_limit_s: float = 60,
    **settings: Unpack[Settings],
) -> OfflineDispatch:
    """Find the best dispatch of one period for a plant that knows the whole period in advance.

    This is the paper's offline problem: minimise Σ|target − output| within the limits of power,
    ramping and state of charge. Among equally good dispatches it takes the one that uses the
    battery least, and it never runs the generator against the load without need.

    It also keeps the grid connection and the load's minimum and buffer. Like the state of charge,
    the buffer may end the period at any level. A ramp or a minimum gives way, or demand goes
    unserved, only at the steps where that happens in real time, and by no more.

    If the state of charge is carried over, the period starts as the real-time controller starts
    it, and keeps the basepoint that recharging gave it. Foresight makes up for any delay. A
    ``plant_ramp`` is ignored, so the result is then an upper bound on what that plant could do. The
    solver runs in this process, one call at a time.

    Parameters
    ----------
    signal : Signal
        The regulation signal.
    plant : Plant
        The generator, the load and the battery.
    bid_mw : float, tuple of float, or Offer
        The bid, above 0. [MW] Where up and down are bid apart, this may be a pair (up, down), and
        one of the two may be 0. An `Offer` that was made for this signal is taken as it is.
    window : int, default 0
        The period to dispatch, counting the signal's usable periods from 0.
    solver : {"highs", "fast"}, default "highs"
        "highs" solves the paper's mixed-integer linear program (MILP), in seconds a period. "fast"
        takes about a millisecond and comes close, but cannot keep ramp limits or a load's buffer.
    time_limit_s : float, default 60
        How long "highs" may search in one period. [s]
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    OfflineDispatch
        The dispatch, its score by the paper's rule, and how much more the optimum may score.

    Raises
    ------
    InputError
        In the "fcr" market, where a period only complies or fails and so has no optimum. Also if
        the solver finds no dispatch as good as real time within the time limit.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, 0.0, 1.0, 0.0], step_s=900)
    >>> round(offline_dispatch(signal, Plant(), bid_mw=8).score, 6)
    1.0
    >>> fast = offline_dispatch(signal, Plant(), bid_mw=8, solver="fast")
    >>> round(fast.score, 9), round(fast.gap, 9)
    (1.0, 0.0)
    """
    simulation, _ = configured(signal, plant, settings)
    require_score(simulation.operation)
    fast, time_limit_s = SolverChoice(solver).fast, TimeLimit(time_limit_s).seconds
    ((_, problem, realtime),) = real_time(simulation, bid_mw, [window])
    solved = solve_fast(problem, realtime) if fast else solve_offline(problem, time_limit_s)
    return displayable(solved, DispatchOrigin(simulation, bid_mw, window, foresight=True))


def displayable(solved: OfflineDispatch, origin: DispatchOrigin) -> OfflineDispatch:
    """Let a result, and the dispatch inside it, display themselves in their market's terms."""
    with_origin(solved.dispatch, origin)
    return with_origin(solved, origin)


def solve_fast(problem: WindowProblem, realtime: Dispatch | None = None) -> OfflineDispatch:
    """Return the fast trace, with its distance from the bound.

    The result never scores below `real_time_of` the problem, nor below ``realtime`` if it is given.
    """
    ceiling, best = window_bound(problem), fast_trace(problem)
    if ceiling - best.score > _ROUNDING:  # with few, long steps the bound may mislead the trace
        best = _better(real_time_of(problem), best)
        if realtime is not None:
            best = _better(realtime, best)
    gap = max(ceiling - best.score, 0.0)
    outcome = SolveStatus.optimal if gap <= OPTIMAL_GAP else SolveStatus.near_optimal
    return OfflineDispatch(best, gap, outcome, "fast")


def solve_offline(problem: WindowProblem, time_limit_s: float = 60) -> OfflineDispatch:
    """Return the best dispatch, or the best found in time. It never scores below real time."""
    time_limit_s = TimeLimit(time_limit_s).seconds
    realtime = real_time_of(problem)
    floor = realtime.score - _ROUNDING
    with _SOLVING:
        from hescore.dispatch.milp import OfflineModel

        deadline = time.monotonic() + time_limit_s
        result = _solve(OfflineModel(problem), realtime, deadline)
    if result is not None and result.score >= floor:
        return result
    if time.monotonic() < deadline:
        raise SolveError(
            "The solver failed on this window. Check for a rating or a bid that is "
            "millions of times another."
        )
    raise SolveError(
        f"In {time_limit_s:g} s the solver found no offline dispatch as good as real time. "
        "Allow it more time."
    )


def _solve(model: "OfflineModel", realtime: Dispatch, deadline: float) -> OfflineDispatch | None:
    """Solve the relaxation, and add binary modes only at the steps that turn out to need them.

    Return None if not even the relaxation is solved.
    """
    started = time.monotonic()
    relaxed = model.least_error(deadline)
    if not relaxed.finished or relaxed.error is None:
        return None
    ceiling = 1 - relaxed.error
    finished = model.break_ties(relaxed.error, deadline)
    best = model.dispatch() or realtime
    if not model.overlaps().any():
        return _result(best, ceiling, finished, "lp")

    # Searches stop early enough to leave the last two LPs as long as the first two took.
    search_deadline = deadline - (time.monotonic() - started)
    steps = model.beyond_load
    while True:
        overlaps = model.overlaps()
        steps = steps | overlaps
        model.require_modes(steps)
        best = _better(best, _with_modes_of(best, model, deadline))
        if best.score < realtime.score - _ROUNDING:
            best = _better(best, _with_modes_of(realtime, model, deadline))

        # The relaxation is wrong at few steps, so a search around them mostly closes the gap.
        if ceiling - best.score > OPTIMAL_GAP:
            model.hold_modes(best.battery_mw)
            model.free_modes(_around(overlaps))
            search = model.least_error(search_deadline, gap=OPTIMAL_GAP, nodes=_NEARBY_NODES)
            best = _better(best, None if search.error is None else model.dispatch())
        proven = ceiling - best.score <= OPTIMAL_GAP
        if not proven:
            model.hold_modes(best.battery_mw)
            model.free_modes(steps)
            search = model.least_error(search_deadline, gap=OPTIMAL_GAP)
            best = _better(best, None if search.error is None else model.dispatch())
            ceiling, proven = min(ceiling, 1 - search.least_error), search.finished

        # Solve again with exact modes, because a search takes nearly whole numbers as whole.
        model.hold_modes(best.battery_mw)
        exact = model.least_error(deadline)
        ties_broken = exact.error is not None and model.break_ties(exact.error, deadline)
        best = _better(best, model.dispatch())
        if not (proven and ties_broken and np.any(model.overlaps() & ~steps)):
            return _result(best, ceiling, proven and ties_broken, "milp")


def _with_modes_of(guess: Dispatch, model: "OfflineModel", deadline: float) -> Dispatch | None:
    """Return the best dispatch that charges and discharges at the steps where ``guess`` does."""
    model.hold_modes(guess.battery_mw)
    return None if model.least_error(deadline).error is None else model.dispatch()


def _better(old: Dispatch, new: Dispatch | None) -> Dispatch:
    """Return the dispatch with the higher score. A tie goes to the new one."""
    return new if new is not None and new.score >= old.score - _ROUNDING else old


def _around(steps: Bools) -> Bools:
    """Widen the marked steps by `_NEARBY_STEPS` on each side."""
    counts = np.convolve(steps, np.ones(2 * _NEARBY_STEPS + 1))
    return counts[_NEARBY_STEPS:-_NEARBY_STEPS] > 0


def _result(
    dispatch: Dispatch, ceiling: float, finished: bool, method: Literal["lp", "milp"]
) -> OfflineDispatch:
    gap = max(ceiling - dispatch.score, 0.0)
    return OfflineDispatch(
        dispatch, gap, SolveStatus.optimal if finished else SolveStatus.time_limit, method
    )

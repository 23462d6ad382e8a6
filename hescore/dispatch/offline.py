"""The best dispatch of one window, with perfect foresight."""

import threading
import time
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Literal, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured
from hescore.dispatch.bound import require_score, window_bound
from hescore.dispatch.fast_trace import fast_trace
from hescore.dispatch.options import SolverChoice
from hescore.dispatch.realtime import Bids, follow, window_problem
from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.settings import TimeLimit
from hescore.support.arrays import Bools
from hescore.support.displayed import Displayed, names_its_signal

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

    ``near_optimal`` is a fast trace that stays more than 1e-5 below the bound; see its ``gap``.
    """

    optimal = "optimal"
    time_limit = "time_limit"
    near_optimal = "near_optimal"


@dataclass(frozen=True, eq=False)
class OfflineDispatch(Displayed):
    """A solved window. No dispatch scores more than ``score + gap``.

    ``method`` is "lp" if the relaxation never charged and discharged at once, and else "milp";
    or "fast", whose ``gap`` is its distance from the bound.
    """

    dispatch: Dispatch
    gap: float
    outcome: SolveStatus
    method: Literal["lp", "milp", "fast"]

    @property
    def score(self) -> float:
        """The paper's xₚ."""
        return self.dispatch.score

    def to_frame(self) -> pd.DataFrame:
        """One row a step, with the SoC after it."""
        return self.dispatch.to_frame()


@names_its_signal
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
    """Solve the paper's offline problem for one window, which counts usable windows from 0.

    Among equally good dispatches it takes the one that uses the battery least, and never runs
    the generator against the load without need. It solves in this process, one call at a time.
    ``settings`` are those of `sweep`; with carry, the window starts as the controller starts it,
    and keeps the basepoint that recharging gave it. Foresight makes up for any delay. Where up and
    down are bid apart, ``bid_mw`` may be a pair: (up, down).

    The ``solver`` "fast" takes about a millisecond instead of seconds, and keeps no ramp limits.

    >>> signal = Signal.from_array([1.0, 0.0, 1.0, 0.0], step_s=900)
    >>> round(offline_dispatch(signal, Plant(), bid_mw=8).score, 6)
    1.0
    >>> fast = offline_dispatch(signal, Plant(), bid_mw=8, solver="fast")
    >>> round(fast.score, 9), round(fast.gap, 9)
    (1.0, 0.0)
    """
    simulation = configured(signal, plant, settings)[0]
    require_score(simulation.operation)
    fast, time_limit_s = SolverChoice(solver).fast, checked_time_limit(time_limit_s)
    problem = window_problem(simulation, bid_mw, window)
    return solve_fast(problem) if fast else solve_offline(problem, time_limit_s)


def checked_time_limit(time_limit_s: float) -> float:
    """The limit in seconds, or an `InputError`."""
    return TimeLimit(time_limit_s).seconds


def solve_fast(problem: WindowProblem, realtime: Dispatch | None = None) -> OfflineDispatch:
    """The fast trace, with its distance from the bound.

    It never scores below ``realtime``, which by default is Algorithm 1's dispatch.
    """
    ceiling, best = window_bound(problem), fast_trace(problem)
    if ceiling - best.score > _ROUNDING:  # with few, long steps the bound may mislead it
        best = _better(realtime or follow(problem), best)
    gap = max(ceiling - best.score, 0.0)
    outcome = SolveStatus.optimal if gap <= OPTIMAL_GAP else SolveStatus.near_optimal
    return OfflineDispatch(best, gap, outcome, "fast")


def solve_offline(problem: WindowProblem, time_limit_s: float = 60) -> OfflineDispatch:
    """The best dispatch, or the best found in time. It never scores below Algorithm 1."""
    time_limit_s = checked_time_limit(time_limit_s)
    realtime = follow(problem)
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
    started = time.monotonic()
    relaxed = model.least_error(deadline)
    if not relaxed.finished or relaxed.error is None:
        return None
    ceiling = 1 - relaxed.error
    finished = model.break_ties(relaxed.error, deadline)
    best = model.dispatch()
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

        # Solved again with exact modes, since a search takes nearly whole numbers as whole.
        model.hold_modes(best.battery_mw)
        exact = model.least_error(deadline)
        calm = exact.error is not None and model.break_ties(exact.error, deadline)
        best = _better(best, model.dispatch())
        if not (proven and calm and np.any(model.overlaps() & ~steps)):
            return _result(best, ceiling, proven and calm, "milp")


def _with_modes_of(guess: Dispatch, model: "OfflineModel", deadline: float) -> Dispatch | None:
    """The best dispatch that charges and discharges when ``guess`` does."""
    model.hold_modes(guess.battery_mw)
    return None if model.least_error(deadline).error is None else model.dispatch()


def _better(old: Dispatch, new: Dispatch | None) -> Dispatch:
    return new if new is not None and new.score >= old.score - _ROUNDING else old


def _around(steps: Bools) -> Bools:
    counts = np.convolve(steps, np.ones(2 * _NEARBY_STEPS + 1))
    return counts[_NEARBY_STEPS:-_NEARBY_STEPS] > 0


def _result(
    dispatch: Dispatch, ceiling: float, finished: bool, method: Literal["lp", "milp"]
) -> OfflineDispatch:
    gap = max(ceiling - dispatch.score, 0.0)
    return OfflineDispatch(
        dispatch, gap, SolveStatus.optimal if finished else SolveStatus.time_limit, method
    )

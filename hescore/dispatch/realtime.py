"""Real-time dispatch with full traces: of one window, or of all, a block at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hescore.control.stepwise import at_rest, limits_of, trace_windows
from hescore.dispatch.trace import SOC_TOLERANCE, Dispatch, WindowProblem
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.simulation.simulation import Settings, Simulation, checked_bid
from hescore.support.arrays import Floats

_BLOCK = 32  # windows traced at a time, to stay in the CPU's cache


@dataclass(frozen=True, eq=False)
class Traces:
    """Consecutive windows (rows) at each step (columns).

    ``soc``, ``gen_mw`` and ``load_mw`` have one more column, the first, for the window's start.
    """

    windows: slice
    target_mw: Floats
    soc: Floats
    gen_mw: Floats
    load_mw: Floats
    battery_mw: Floats


@dataclass(frozen=True, eq=False)
class Ledger:
    """What each window came to. Energies are at the terminals; a bid of 0 has a score of NaN."""

    bid_mw: Floats
    score: Floats
    soc_start: Floats
    soc_end: Floats
    soc_lowest: Floats
    soc_highest: Floats
    soc_binds: Floats  # 1 where the SoC reaches a limit
    gen_before_mw: Floats
    load_before_mw: Floats
    charged_mwh: Floats
    discharged_mwh: Floats
    gen_mwh: Floats
    load_mwh: Floats

    @property
    def throughput_mwh(self) -> Floats:
        """The energy into and out of the battery."""
        return self.charged_mwh + self.discharged_mwh

    def to_frame(self) -> pd.DataFrame:
        """One row a window."""
        return pd.DataFrame(vars(self)).rename_axis("window")


def trace_all(simulation: Simulation, bids_mw: ArrayLike) -> Iterator[Traces]:
    """Dispatch every window, at one bid or at one bid a window."""
    windows, plant, operation = simulation.windows, simulation.plant, simulation.operation
    bids = np.broadcast_to(np.asarray(bids_mw, dtype=np.float64), len(windows))
    limits = limits_of(plant, operation.controller, windows.step_s)
    state, caps_mw = at_rest(plant, limits), simulation.available_mw
    for first in range(0, len(windows), _BLOCK):
        simulation.checkpoint(first, len(windows))
        rows = slice(first, min(first + _BLOCK, len(windows)))
        targets = windows.values[rows] * bids[rows, None]
        traces = np.empty((4, len(targets), targets.shape[1] + 1))
        trace_windows(targets, caps_mw[rows], limits, state, operation.carry, traces)
        soc = _soc(traces[0], plant, limits.capacity)
        yield Traces(rows, targets, soc, traces[1], traces[2], traces[3, :, 1:])


def _soc(stored: Floats, plant: Plant, capacity: float) -> Floats:
    if not capacity:
        return np.full_like(stored, plant.soc_start)
    return np.clip(plant.soc_min + stored / capacity, plant.soc_min, plant.soc_max)


def ledger(simulation: Simulation, bids_mw: ArrayLike) -> Ledger:
    """Sum up every window's dispatch, at one bid or at one bid a window."""
    bids = np.broadcast_to(np.asarray(bids_mw, dtype=np.float64), len(simulation.windows))

    def compute() -> Floats:
        blocks = (
            summed(simulation, bids[block.windows], block) for block in trace_all(simulation, bids)
        )
        return np.hstack([[getattr(block, f.name) for f in fields(Ledger)] for block in blocks])

    return Ledger(*simulation.remember(("ledger", bids.tobytes()), compute))


def summed(simulation: Simulation, bids_mw: Floats, traces: Traces) -> Ledger:
    """The ledger of one block of windows."""
    plant, hours = simulation.plant, simulation.windows.step_s / HOUR_S
    gen, load, battery, soc = (
        traces.gen_mw[:, 1:],
        traces.load_mw[:, 1:],
        traces.battery_mw,
        traces.soc,
    )
    some_bid = np.where(bids_mw > 0, bids_mw, 1.0)
    scores = simulation.score_outputs(traces.windows, some_bid, gen - load + battery)
    lowest, highest = soc[:, 1:].min(axis=1), soc[:, 1:].max(axis=1)
    binds = (lowest <= plant.soc_min + SOC_TOLERANCE) | (highest >= plant.soc_max - SOC_TOLERANCE)
    return Ledger(
        bid_mw=bids_mw,
        score=np.where(bids_mw > 0, scores, np.nan),
        soc_start=soc[:, 0],
        soc_end=soc[:, -1],
        soc_lowest=lowest,
        soc_highest=highest,
        soc_binds=binds * float(plant.usable_battery_mw > 0),
        gen_before_mw=traces.gen_mw[:, 0],
        load_before_mw=traces.load_mw[:, 0],
        charged_mwh=np.maximum(-battery, 0).sum(axis=1) * hours,
        discharged_mwh=np.maximum(battery, 0).sum(axis=1) * hours,
        gen_mwh=gen.sum(axis=1) * hours,
        load_mwh=load.sum(axis=1) * hours,
    )


def window_problems(
    simulation: Simulation, bid_mw: float, chosen: Iterable[int]
) -> Iterator[WindowProblem]:
    """Some windows' tasks, each starting as the real-time controller starts it."""
    windows, plant, bid_mw = simulation.windows, simulation.plant, checked_bid(bid_mw)
    past = ledger(simulation, bid_mw) if simulation.operation.carry else None
    for window in chosen:
        if not isinstance(window, Integral) or not 0 <= window < len(windows):
            raise InputError(
                f"There is no window {window}. Choose one from 0 to {len(windows) - 1}."
            )
        soc, before = plant.soc_start, None
        if past is not None:
            soc = float(past.soc_start[window])
            before = float(past.gen_before_mw[window]), float(past.load_before_mw[window])
        gen, load = simulation.availability[window].tolist()
        yield WindowProblem(
            plant, windows.step_s, bid_mw * windows.values[window], soc, gen, load, before
        )


def window_problem(simulation: Simulation, bid_mw: float, window: int) -> WindowProblem:
    """One window's task."""
    return next(window_problems(simulation, bid_mw, [window]))


def score_by_rule(simulation: Simulation, bid_mw: float, window: int, dispatch: Dispatch) -> float:
    """A window's dispatch, scored by the simulation's rule rather than always the paper's."""
    rows = slice(window, window + 1)
    return float(simulation.score_outputs(rows, np.array([bid_mw]), dispatch.output_mw[None])[0])


def follow(problem: WindowProblem, controller: str = "priority") -> Dispatch:
    """Run a real-time controller over one window."""
    plant = problem.plant
    limits = limits_of(plant, controller, problem.step_s)
    state = np.array([(problem.soc_start - plant.soc_min) * limits.capacity, *problem.running_mw])
    traces = np.empty((4, 1, len(problem.target_mw) + 1))
    targets = np.array([problem.target_mw], dtype=np.float64)
    trace_windows(targets, np.array([problem.available_mw]), limits, state, False, traces)
    soc = _soc(traces[0, 0], plant, limits.capacity)
    gen, load, battery = traces[1:, 0, 1:]
    return Dispatch(plant, problem.step_s, problem.target_mw, gen, load, battery, soc)


def dispatch_window(simulation: Simulation, bid_mw: float, window: int) -> Dispatch:
    """The real-time dispatch of one window."""
    return follow(window_problem(simulation, bid_mw, window), simulation.operation.controller)


def realtime_dispatch(
    signal: Signal, plant: Plant, bid_mw: float, window: int = 0, **settings: Unpack[Settings]
) -> Dispatch:
    """Run a real-time controller over one window, which counts usable windows from 0.

    ``settings`` are those of `sweep`. The result's ``score`` is always the paper's.

    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> realtime_dispatch(signal, Plant(), bid_mw=10)
    Dispatch(1800 steps of 2 s, score=0.8000)
    """
    return dispatch_window(Simulation.of(signal, plant, **settings), bid_mw, window)

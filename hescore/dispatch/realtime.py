"""Real-time dispatch with full traces."""

import numpy as np

from hescore.arrays import Floats
from hescore.dispatch.controllers import PriorityController
from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.plant import Plant
from hescore.signal import Signal
from hescore.sweeps import Simulation, checked_bids


def window_problem(simulation: Simulation, bid_mw: float, window: int) -> WindowProblem:
    """One window's task, starting as the real-time controller starts it."""
    windows, plant = simulation.windows, simulation.plant
    target = checked_bids(bid_mw)[0] * windows.values[window]
    return WindowProblem(plant, windows.step_s, target, plant.soc_start)


def follow(problem: WindowProblem, controller: str = "priority") -> Dispatch:
    """Run a real-time controller over one window."""
    stepper = PriorityController(problem.plant, problem.step_s)
    stepper.soc = problem.soc_start
    gen, load, battery, soc = np.array([stepper.step(mw) for mw in problem.target_mw.tolist()]).T
    soc = np.append(problem.soc_start, soc)
    return Dispatch(problem.plant, problem.step_s, problem.target_mw, gen, load, battery, soc)


def dispatch_window(simulation: Simulation, bid_mw: float, window: int) -> Dispatch:
    """The real-time dispatch of one window."""
    return follow(window_problem(simulation, bid_mw, window))


def soc_losses(simulation: Simulation, bid_mw: float) -> Floats:
    """The score that each window loses to the SoC limits."""
    roomy = simulation.with_plant(battery_mwh=1e6, soc_min=0, soc_start=0.5, soc_max=1)
    return (roomy.sweep([bid_mw]).scores - simulation.sweep([bid_mw]).scores)[:, 0]


def realtime_dispatch(signal: Signal, plant: Plant, bid_mw: float, window: int = 0) -> Dispatch:
    """Run Algorithm 1 over one window, which counts usable windows from 0.

    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> realtime_dispatch(signal, Plant(), bid_mw=10)
    Dispatch(1800 steps of 2 s, score=0.8000)
    """
    return follow(window_problem(Simulation(signal, plant), bid_mw, window))

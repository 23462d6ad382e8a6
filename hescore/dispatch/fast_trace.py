"""The fast trace: a dispatch with foresight in under a millisecond, steered by the bound."""

import numpy as np

from hescore.control.units import soc_of
from hescore.dispatch.envelope import battery_of, ranges_of, steer, strains_connection
from hescore.dispatch.options import milp_only_limits
from hescore.dispatch.realtime import real_time_of
from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.errors import InputError, Problem
from hescore.model.plant import Plant


def require_fast(plant: Plant) -> None:
    """Refuse a plant that only the MILP can dispatch."""
    if limits := milp_only_limits(plant):
        words = f"The fast solver cannot keep {' or '.join(limits)}. Use the solver “highs”."
        raise InputError(Problem(words, "solver", fixes=[{"solver": "highs"}]))


def fast_trace(problem: WindowProblem) -> Dispatch:
    """Return a feasible dispatch that comes close to the bound, and so to the optimum.

    Where a minimum strains the grid connection, this is the real-time dispatch, because steering
    the battery for score could leave the load with less.

    >>> from hescore.model.bounds import Bounds
    >>> target_mw = np.array([8.0, 0, 8, 0])
    >>> trace = fast_trace(WindowProblem(Plant(), 900, target_mw, 0.5, Bounds.of(Plant())))
    >>> trace.battery_mw.round(2).tolist(), round(trace.score, 9)
    ([5.0, -2.66, 5.0, 0.0], 1.0)
    """
    plant, bounds = problem.plant, problem.bounds
    require_fast(plant)
    if strains_connection(bounds):
        return real_time_of(problem)
    target_mw = bounds.through_grid(problem.target_mw).astype(np.float64)
    limits = battery_of(plant, problem.step_s)
    battery, stored = steer(target_mw, problem.stored, ranges_of(bounds), limits)
    battery = battery.clip(-plant.battery_mw, plant.battery_mw) + 0.0
    net = (target_mw - battery).clip(*bounds.swing_mw)
    # The generator runs against the load only as far as their minimums require.
    gen = (net + bounds.load_low_mw).clip(bounds.gen_low_mw, bounds.gen_high_mw)
    load = (gen - net).clip(bounds.load_low_mw, bounds.load_high_mw)
    soc = soc_of(stored, plant, problem.step_s)
    soc[0] = problem.soc_start
    return problem.dispatch_with(gen, load, battery, soc)

"""The fast trace: a dispatch with foresight in under a millisecond, steered by the bound."""

import numpy as np

from hescore.control.units import soc_of
from hescore.dispatch.envelope import battery_of, steer
from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.errors import InputError, Problem
from hescore.model.plant import Plant


def require_no_ramps(plant: Plant) -> None:
    """Refuse a plant that only the MILP can dispatch."""
    if plant.has_ramps:
        words = "The fast solver cannot keep ramp limits. Use the solver “highs”."
        raise InputError(Problem(words, "solver", fixes=[{"solver": "highs"}]))


def fast_trace(problem: WindowProblem) -> Dispatch:
    """Return a feasible dispatch that comes close to the bound, and so to the optimum.

    >>> trace = fast_trace(WindowProblem(Plant(), 900, np.array([8.0, 0, 8, 0]), soc_start=0.5))
    >>> trace.battery_mw.round(2).tolist(), round(trace.score, 9)
    ([5.0, -2.66, 5.0, 0.0], 1.0)
    """
    plant, (least, most) = problem.plant, problem.range_mw
    require_no_ramps(plant)
    target_mw = np.array(problem.target_mw, dtype=np.float64)
    limits = battery_of(plant, problem.step_s)
    battery, stored = steer(target_mw, problem.stored, least, most, limits)
    battery = battery.clip(-plant.battery_mw, plant.battery_mw) + 0.0
    net = (target_mw - battery).clip(least, most)
    # The generator runs against the load only as far as its minimum requires.
    gen = np.maximum(net, min(plant.gen_min_mw, most))
    load = (gen - net).clip(0, problem.available_mw[1])
    soc = soc_of(stored, plant, problem.step_s)
    soc[0] = problem.soc_start
    return problem.dispatch_with(gen, load, battery, soc)

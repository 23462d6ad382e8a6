"""One window's problem for a test."""

import numpy as np

from hescore.dispatch.realtime import real_time
from hescore.dispatch.trace import WindowProblem
from hescore.model.bounds import Bounds


def problem_for(plant, step_s, target_mw, soc_start=None, available=(1.0, 1.0), **others):
    soc_start = plant.soc_start if soc_start is None else soc_start
    target_mw, bounds = np.array(target_mw, dtype=float), Bounds.of(plant, available)
    return WindowProblem(plant, step_s, target_mw, soc_start, bounds, **others)


def window_problem(simulation, offer, window):
    return next(real_time(simulation, offer, [window])).problem

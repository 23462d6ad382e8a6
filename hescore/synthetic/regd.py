"""A synthetic RegD signal: smoothed noise that leans back to neutral energy, clipped to ±1.

The parameters in ``data/synthetic.json`` are calibrated to real statistics and to the paper's
results, so agreement with those is no evidence for the method. See ``docs/synthetic.md``.
"""

import json
import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats
from hescore.support.compiled import inlined, kernel
from hescore.support.paths import packaged_file
from hescore.synthetic.request import DEFAULT_SEED, checked_name

_START = "2021-01-01"
_STEP_S = 2.0
_STEPS_A_DAY = 43_200


class _SignalModel(NamedTuple):
    """Sizes are standard deviations, and a memory is a time constant."""

    noise_size: float  # the grid's imbalance, in units of a full signal
    noise_memory_s: float
    unrest_size: float  # roughly the logarithm of a slow gain on the noise: calm and rough hours
    unrest_memory_s: float
    unrest_bias: float  # rough hours lean towards import, which skews W as in the real signal
    bias: float
    neutrality_per_h: float  # the pull against each full-signal hour of recent energy
    neutrality_memory_s: float
    smoothing_s: float  # a second-order low-pass filter: 1 / its natural angular frequency
    smoothing_damping: float


def synthetic_signal(days: int = 365, seed: int = DEFAULT_SEED) -> Signal:
    """A synthetic signal that resembles PJM's RegD, at a step of 2 s from 1 January 2021.

    A seed always gives the same samples, and a shorter signal is the start of a longer one.

    >>> signal = synthetic_signal(days=2)
    >>> signal.name, len(signal.windows())
    ('Synthetic RegD, 2 days', 48)
    """
    name = checked_name("RegD", days, seed)
    values = _generate(_calibrated_model(), days, seed)
    return Signal(values, _STEP_S, pd.Timestamp(_START), name, synthetic=True)


def _calibrated_model() -> _SignalModel:
    parameters = json.loads(packaged_file("synthetic.json").read_text(encoding="utf-8"))
    return _SignalModel(**{key: float(value) for key, value in parameters.items()})


def _generate(model: _SignalModel, days: int, seed: int) -> Floats:
    # Uniform draws from a named generator, and no exp or log, keep the samples independent of the
    # machine's maths library and of NumPy's defaults. Filtering makes the draws all but normal.
    random = np.random.Generator(np.random.PCG64(seed))
    values, state = np.empty((days, _STEPS_A_DAY)), np.zeros(5)
    for day in values:
        _advance(model, random.random((_STEPS_A_DAY, 2)), state, day)
    return values.ravel()


@inlined
def _keep_and_kick(size: float, memory_s: float) -> tuple[float, float]:
    """What a first-order process of this size keeps each step, and its gain on a uniform draw."""
    keep = 1 - _STEP_S / memory_s
    return keep, size * math.sqrt(12 * (1 - keep * keep))


@kernel
def _advance(model: _SignalModel, draws: Floats, state: Floats, out: Floats) -> None:
    """Fill ``out`` with the next samples, and leave ``state`` ready for those after them."""
    noise_keep, noise_kick = _keep_and_kick(model.noise_size, model.noise_memory_s)
    unrest_keep, unrest_kick = _keep_and_kick(model.unrest_size, model.unrest_memory_s)
    energy_keep = 1 - _STEP_S / model.neutrality_memory_s
    pace = _STEP_S / model.smoothing_s
    stiffness, slope_keep = pace * pace, 1 - 2 * model.smoothing_damping * pace

    noise, unrest, level, slope, energy_h = state
    for step in range(len(out)):
        noise = noise_keep * noise + noise_kick * (draws[step, 0] - 0.5)
        unrest = unrest_keep * unrest + unrest_kick * (draws[step, 1] - 0.5)
        gain = 1 + unrest + unrest * unrest / 2  # like exp(unrest), and always positive
        imbalance = model.bias + model.unrest_bias * unrest + gain * noise
        wanted = imbalance - model.neutrality_per_h * energy_h
        slope = slope_keep * slope + stiffness * (wanted - level)
        level += slope
        sample = min(1.0, max(-1.0, level))
        energy_h = energy_keep * energy_h + sample * (_STEP_S / HOUR_S)
        out[step] = sample
    state[:] = noise, unrest, level, slope, energy_h

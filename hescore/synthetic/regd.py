"""A synthetic RegD signal: smoothed noise that is pulled back to zero net energy, clipped to ±1.

The parameters in ``data/synthetic.json`` are calibrated to real statistics and to the paper's
results. Agreement with those figures is therefore no evidence for the method. See
``docs/synthetic.md``.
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
_STEPS_PER_DAY = 43_200
# These give the hourly net energy of a signal that CAISO sent in 2016.
_NOT_NEUTRAL = {"neutrality_per_h": 0.0, "unrest_bias": -3.6, "unrest_memory_s": 4000.0}


class _SignalModel(NamedTuple):
    """The model's parameters. A size is a standard deviation, and a memory is a time constant."""

    noise_size: float  # the grid's imbalance, in units of a full signal
    noise_memory_s: float
    unrest_size: float  # roughly the logarithm of a slow gain on the noise: calm and rough hours
    unrest_memory_s: float
    unrest_bias: float  # rough hours lean towards import, which skews W as in the real signal
    bias: float
    neutrality_per_h: float  # how strongly an hour of full signal pulls the signal back to zero
    neutrality_memory_s: float
    smoothing_s: float  # a second-order low-pass filter: 1 / its natural angular frequency
    smoothing_damping: float


def synthetic_signal(
    days: int = 365, seed: int = DEFAULT_SEED, *, energy_neutral: bool = True
) -> Signal:
    """Generate a synthetic regulation signal that resembles PJM's RegD.

    The signal has a step of 2 s and starts on 1 January 2021. It is for trying hescore: base a real
    bid on a real signal.

    Parameters
    ----------
    days : int, default 365
        The length of the signal, from 1 to 3,660 days. A shorter signal is the start of a longer
        one with the same seed.
    seed : int, default 2021
        The seed of the random numbers, 0 or more. A seed always gives the same samples.
    energy_neutral : bool, default True
        If False, nothing pulls the signal back to zero net energy, and it leans one way for an hour
        or so at a time. An hour's median net energy is then about 0.4 MWh per MW, and not 0.1.

    Returns
    -------
    Signal
        Samples from −1 to 1, with ``synthetic`` set to True.

    Notes
    -----
    The signal is ``bias + unrest_bias·u + (1 + u + u²/2)·n − neutrality_per_h·E``, smoothed by a
    low-pass filter and clipped to ±1. Here n and u are a fast and a slow random process, and E is
    the signal's own recent energy. ``docs/synthetic.md`` compares the result with real RegD.

    Examples
    --------
    >>> signal = synthetic_signal(days=2)
    >>> signal.name, len(signal.windows())
    ('Synthetic RegD, 2 days', 48)
    """
    model, name = _calibrated_model(), checked_name("RegD", days, seed)
    if not energy_neutral:
        model, name = model._replace(**_NOT_NEUTRAL), f"{name}, not energy-neutral"
    values = _generate(model, days, seed)
    return Signal(values, _STEP_S, pd.Timestamp(_START), name, synthetic=True)


def _calibrated_model() -> _SignalModel:
    parameters = json.loads(packaged_file("synthetic.json").read_text(encoding="utf-8"))
    return _SignalModel(**{key: float(value) for key, value in parameters.items()})


def _generate(model: _SignalModel, days: int, seed: int) -> Floats:
    # Uniform draws from a named generator, and no exp or log, keep the samples independent of the
    # machine's maths library and of NumPy's defaults. Filtering makes the noise nearly Gaussian.
    random = np.random.Generator(np.random.PCG64(seed))
    values, state = np.empty((days, _STEPS_PER_DAY)), np.zeros(5)
    for day in values:
        _advance(model, random.random((_STEPS_PER_DAY, 2)), state, day)
    return values.ravel()


@inlined
def _keep_and_kick(size: float, memory_s: float) -> tuple[float, float]:
    """Return a first-order process's decay factor per step, and its gain on a uniform draw."""
    keep = 1 - _STEP_S / memory_s
    return keep, size * math.sqrt(12 * (1 - keep * keep))


@kernel
def _advance(model: _SignalModel, draws: Floats, state: Floats, out: Floats) -> None:
    """Fill ``out`` with the next samples, and update ``state`` for the next call."""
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

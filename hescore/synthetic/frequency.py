"""A synthetic grid frequency for Continental Europe: noise plus the sawtooth caused by trading.

The parameters in ``data/synthetic-frequency.json`` are calibrated to statistics of 2025. Agreement
with those statistics is therefore no evidence for the method. See ``docs/synthetic.md``.
"""

import json
import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats
from hescore.support.compiled import kernel
from hescore.support.paths import packaged_file
from hescore.synthetic.request import DEFAULT_SEED, checked_name

_START = pd.Timestamp("2025-01-01", tz="Europe/Berlin")
_MINUTE_S, _QUARTER_S = 60, 900
_SLOW_PROCESSES = 4


class _FrequencyModel(NamedTuple):
    """The model's parameters. A size is a standard deviation, and a memory is a time constant.

    Sizes are in mHz, except ``unrest_size``, which has no unit.
    """

    bias_mhz: float
    jitter_size: float  # noise from second to second
    jitter_memory_s: float
    imbalance_size: float  # noise that secondary control takes minutes to remove
    imbalance_memory_s: float
    drift_size: float  # noise that lasts for hours, and so gives a block its net energy
    drift_memory_s: float
    drift_tail: float  # enlarges the rare, large drifts, as a long disturbance would
    unrest_size: float  # about the log of a gain on imbalance and drift: calm and rough days
    unrest_memory_s: float
    ramp_size: float  # how far the sawtooth's height strays from the usual one for its hour
    ramp_memory_s: float
    hourly_share: float  # the height of the hourly sawtooth, relative to the quarter-hourly one
    smoothing_s: float


def synthetic_frequency(days: int = 365, seed: int = DEFAULT_SEED) -> Signal:
    """Generate a synthetic grid frequency that resembles Continental Europe's, for the FCR market.

    The signal has a step of 1 s and starts on 1 January 2025, Berlin time. It is for trying
    hescore: base a real bid on measured frequency.

    Parameters
    ----------
    days : int, default 365
        The length of the signal, from 1 to 3,660 days. A shorter signal is the start of a longer
        one with the same seed.
    seed : int, default 2021
        The seed of the random numbers, 0 or more. A seed always gives the same samples.

    Returns
    -------
    Signal
        The deviation f − 50 Hz, in Hz, with ``quantity`` "frequency" and ``synthetic`` True.

    Notes
    -----
    The deviation is the sum of noise on three time scales and a sawtooth at every quarter-hour and
    hour. ``docs/synthetic.md`` compares the result with measured frequency.

    Examples
    --------
    >>> signal = synthetic_frequency(days=2)
    >>> signal.name, signal.quantity, len(signal.values)
    ('Synthetic frequency, 2 days', 'frequency', 172800)
    """
    name = checked_name("frequency", days, seed)
    model, ramps_mhz = _calibrated_model()
    hours = pd.date_range(_START, _START + pd.DateOffset(days=int(days)), freq="h")[:-1]
    values = _generate(model, ramps_mhz[hours.hour], seed)
    return Signal(values, 1.0, _START, name, synthetic=True, quantity="frequency")


def _calibrated_model() -> tuple[_FrequencyModel, Floats]:
    """Return the parameters, and the sawtooth's usual height in each hour of the day."""
    parameters = json.loads(packaged_file("synthetic-frequency.json").read_text(encoding="utf-8"))
    ramps_mhz = np.array(parameters.pop("ramp_by_hour_mhz"), np.float64)
    return _FrequencyModel(**{key: float(value) for key, value in parameters.items()}), ramps_mhz


def _generate(model: _FrequencyModel, ramps_mhz: Floats, seed: int) -> Floats:
    # As for RegD, uniform draws and no exp or log give the same samples on every machine.
    random = np.random.Generator(np.random.PCG64(seed))
    values, state = np.empty((len(ramps_mhz), HOUR_S)), np.zeros(6)
    draws = np.empty((HOUR_S // _MINUTE_S, _SLOW_PROCESSES + _MINUTE_S))
    for hour, ramp_mhz in zip(values, ramps_mhz.tolist(), strict=True):
        _advance(model, ramp_mhz, random.random(out=draws), state, hour)
    return values.ravel()


@kernel
def _wander(value: float, size: float, memory_s: float, step_s: float, draw: float) -> float:
    """Return the next value of a first-order random process with standard deviation ``size``."""
    keep = 1 - step_s / memory_s
    return keep * value + size * math.sqrt(12 * (1 - keep * keep)) * (draw - 0.5)


@kernel
def _advance(
    model: _FrequencyModel, ramp_mhz: float, draws: Floats, state: Floats, out: Floats
) -> None:
    """Fill ``out`` with the next hour, and update ``state`` for the next call."""
    imbalance, drift, unrest, ramp, level, jitter = state
    pace = 1 / model.smoothing_s
    for minute in range(len(draws)):
        own = draws[minute]
        imbalance = _wander(
            imbalance, model.imbalance_size, model.imbalance_memory_s, _MINUTE_S, own[0]
        )
        drift = _wander(drift, model.drift_size, model.drift_memory_s, _MINUTE_S, own[1])
        unrest = _wander(unrest, model.unrest_size, model.unrest_memory_s, _MINUTE_S, own[2])
        ramp = _wander(ramp, model.ramp_size, model.ramp_memory_s, _MINUTE_S, own[3])
        rarity = (drift / model.drift_size) ** 2
        lasting = drift * (1 + model.drift_tail * rarity * rarity)
        noise = model.bias_mhz + (1 + unrest + unrest * unrest / 2) * (imbalance + lasting)
        for second in range(_MINUTE_S):
            into_s = minute * _MINUTE_S + second
            # Schedules step at each quarter-hour, while demand and sunshine ramp smoothly.
            tooth = 0.5 - (into_s % _QUARTER_S + 0.5) * (1 / _QUARTER_S)
            tooth += model.hourly_share * (0.5 - (into_s + 0.5) * (1 / HOUR_S))
            level = (1 - pace) * level + pace * (noise + (ramp_mhz + ramp) * tooth)
            draw = own[_SLOW_PROCESSES + second]
            jitter = _wander(jitter, model.jitter_size, model.jitter_memory_s, 1, draw)
            out[into_s] = np.rint(level + jitter) / 1000  # the operators publish whole mHz
    state[:] = imbalance, drift, unrest, ramp, level, jitter

"""A synthetic RegD signal: smoothed noise that leans back to neutral energy, clipped to ±1."""

import json
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd

from hescore.arrays import Floats
from hescore.compiled import kernel
from hescore.errors import InputError
from hescore.paths import packaged_file
from hescore.signal import Signal

DEFAULT_SEED = 2021
MOST_DAYS = 3660

_STEP_S = 2.0
_STEPS_A_DAY = 43_200


class _Model(NamedTuple):
    noise_size: float
    noise_memory_s: float
    smoothing_s: float
    bias: float
    neutrality_per_h: float
    neutrality_memory_s: float


def synthetic_signal(days: int = 365, seed: int = DEFAULT_SEED) -> Signal:
    """A synthetic signal that resembles PJM's RegD, at 2 s from 1 January 2021."""
    if not isinstance(days, Integral) or not 1 <= days <= MOST_DAYS:
        raise InputError(f"Days must be a whole number from 1 to {MOST_DAYS}, not {days!r}.")
    parameters = json.loads(packaged_file("synthetic.json").read_text(encoding="utf-8"))
    model = _Model(**{key: float(value) for key, value in parameters.items()})
    random = np.random.default_rng(seed)
    values, state = np.empty((days, _STEPS_A_DAY)), np.zeros(3)
    for day in values:
        _advance(model, random.random(_STEPS_A_DAY), state, day)
    name = "Synthetic RegD year" if days == 365 else f"Synthetic RegD, {days} days"
    return Signal(values.ravel(), _STEP_S, pd.Timestamp("2021-01-01"), name, synthetic=True)


@kernel
def _advance(model: _Model, draws: Floats, state: Floats, out: Floats) -> None:
    noise, smooth, energy_h = state[0], state[1], state[2]
    keep = 1 - _STEP_S / model.noise_memory_s
    kick = model.noise_size * np.sqrt(12 * (1 - keep * keep))
    for step in range(len(out)):
        noise = keep * noise + kick * (draws[step] - 0.5)
        wanted = model.bias + noise - model.neutrality_per_h * energy_h
        smooth += (wanted - smooth) * (_STEP_S / model.smoothing_s)
        out[step] = min(1.0, max(-1.0, smooth))
        energy_h += out[step] * (_STEP_S / 3600) - energy_h * (_STEP_S / model.neutrality_memory_s)
    state[0], state[1], state[2] = noise, smooth, energy_h

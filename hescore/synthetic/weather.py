"""Synthetic sun and wind: a year of hourly availability for a solar farm or a wind farm.

The statistics in ``data/synthetic-weather.json`` are those of one modelled year of each. Agreement
with that year is therefore no evidence for any other site. See ``docs/synthetic.md``.
"""

import json
import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hescore.model.availability import Profile
from hescore.support.arrays import Floats
from hescore.support.paths import packaged_file
from hescore.synthetic.request import DEFAULT_SEED, seeded_name

_DAYS_BY_MONTH = 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31
_DAY, _YEAR = 24, 8760


class _WeatherModel(NamedTuple):
    """The model's parameters. The weather is a first-order random process with a variance of 1."""

    memory_h: float  # the weather's time constant
    lean_by_hour: Sequence[float]  # added to the weather, in standard deviations
    quantiles_by_month: Sequence[Sequence[float]]  # of the output over its ceiling, evenly spaced
    ceiling_by_month_and_hour: Sequence[Sequence[float]] = ((1.0,) * _DAY,) * 12


def synthetic_sun(seed: int = DEFAULT_SEED) -> Profile:
    """Generate a synthetic year of a solar farm's availability, which resembles one in Iowa.

    The year repeats, and follows the standard time of any signal, so the sun is highest at about
    local noon. It is for trying hescore: base a real bid on your own site's output.

    Parameters
    ----------
    seed : int, default 2021
        The seed of the random numbers, 0 or more. A seed always gives the same values.

    Returns
    -------
    Profile
        8,760 hourly shares of the rating, with ``synthetic`` True. Pass it as ``gen_profile``.

    Examples
    --------
    >>> sun = synthetic_sun()
    >>> sun.name, sun.summary
    ('Synthetic sun', 'a repeating year in standard time, 15% available on average')
    """
    return _profile("sun", seed)


def synthetic_wind(seed: int = DEFAULT_SEED) -> Profile:
    """Generate a synthetic year of a wind farm's availability, which is highest in winter.

    The year repeats, and follows the standard time of any signal. It is for trying hescore: base a
    real bid on your own site's output.

    Parameters
    ----------
    seed : int, default 2021
        The seed of the random numbers, 0 or more. A seed always gives the same values.

    Returns
    -------
    Profile
        8,760 hourly shares of the rating, with ``synthetic`` True. Pass it as ``gen_profile``.

    Examples
    --------
    >>> synthetic_wind(seed=7).name
    'Synthetic wind, seed 7'
    """
    return _profile("wind", seed)


def _profile(kind: str, seed: int) -> Profile:
    name = seeded_name(kind, seed)
    models = json.loads(packaged_file("synthetic-weather.json").read_text(encoding="utf-8"))
    values = _generate(_WeatherModel(**models[kind]), seed)
    return Profile(values, name=name, synthetic=True, standard_time=True)


def _generate(model: _WeatherModel, seed: int) -> Floats:
    """Draw the weather, and give each hour the output that has the same rank in its month."""
    # As for RegD, uniform draws and no exp or log give the same values on every machine.
    draws, keep = np.random.Generator(np.random.PCG64(seed)).random(_YEAR), 1 - 1 / model.memory_h
    kicks = math.sqrt(12 * (1 - keep * keep)) * (draws - 0.5)
    weather = list(accumulate(kicks.tolist(), lambda last, kick: keep * last + kick))
    days = np.reshape(weather, (-1, _DAY)) + model.lean_by_hour
    months = np.split(days, np.cumsum(_DAYS_BY_MONTH)[:-1])
    tables = model.quantiles_by_month, model.ceiling_by_month_and_hour
    return np.concatenate(list(map(_output, months, *tables))).round(4)


def _output(weather: Floats, quantiles: Sequence[float], ceilings: Sequence[float]) -> Floats:
    """Turn a month's weather, as days × hours, into shares of the rating.

    Each hour counts by its ceiling, so that every seed gives the month the same energy.
    """
    output, order = (
        np.tile(np.array(ceilings, float), len(weather)),
        weather.argsort(None, "stable"),
    )
    ranks = (output[order].cumsum() - output[order] / 2) / output.sum()
    output[order] *= np.interp(ranks, np.linspace(0, 1, len(quantiles)), quantiles)
    return output

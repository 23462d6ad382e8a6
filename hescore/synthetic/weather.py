"""Synthetic sun and wind: a year of hourly availability for a solar farm or a wind farm.

Each comes with a day-ahead forecast, which is the output of the same weather with an error added.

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
    error_size: float  # the standard deviation of the forecast's error, which is added to it
    error_memory_h: float  # that error's time constant
    lean_by_hour: Sequence[float]  # added to the weather, in standard deviations
    quantiles_by_month: Sequence[Sequence[float]]  # of the output over its ceiling, evenly spaced
    ceiling_by_month_and_hour: Sequence[Sequence[float]] = ((1.0,) * _DAY,) * 12


def synthetic_sun(seed: int = DEFAULT_SEED, *, forecast: bool = False) -> Profile:
    """Generate a synthetic year of a solar farm's availability, which resembles one in Iowa.

    The year repeats, and follows the standard time of any signal, so the sun is highest at about
    local noon. It is for trying hescore: base a real bid on your own site's output.

    Parameters
    ----------
    seed : int, default 2021
        The seed of the random numbers, 0 or more. A seed always gives the same values.
    forecast : bool, default False
        If True, return a synthetic day-ahead forecast of that seed's year.

    Returns
    -------
    Profile
        8,760 hourly shares of the rating, with ``synthetic`` True. Pass it as ``gen_profile``,
        or a forecast as ``gen_forecast``.

    Examples
    --------
    >>> sun = synthetic_sun()
    >>> sun.name, sun.summary
    ('Synthetic sun', 'a repeating year in standard time, 15% available on average')
    """
    return _profile("sun", seed, forecast)


def synthetic_wind(seed: int = DEFAULT_SEED, *, forecast: bool = False) -> Profile:
    """Generate a synthetic year of a wind farm's availability, which is highest in winter.

    The year repeats, and follows the standard time of any signal. It is for trying hescore: base a
    real bid on your own site's output.

    Parameters
    ----------
    seed : int, default 2021
        The seed of the random numbers, 0 or more. A seed always gives the same values.
    forecast : bool, default False
        If True, return a synthetic day-ahead forecast of that seed's year.

    Returns
    -------
    Profile
        8,760 hourly shares of the rating, with ``synthetic`` True. Pass it as ``gen_profile``,
        or a forecast as ``gen_forecast``.

    Examples
    --------
    >>> synthetic_wind(seed=7).name
    'Synthetic wind, seed 7'
    >>> synthetic_wind(seed=7, forecast=True).name
    'Synthetic wind forecast, seed 7'
    """
    return _profile("wind", seed, forecast)


def _profile(kind: str, seed: int, forecast: bool) -> Profile:
    name = seeded_name(f"{kind} forecast" if forecast else kind, seed)
    models = json.loads(packaged_file("synthetic-weather.json").read_text(encoding="utf-8"))
    values = _generate(_WeatherModel(**models[kind]), seed, forecast)
    return Profile(values, name=name, synthetic=True, standard_time=True)


def _generate(model: _WeatherModel, seed: int, forecast: bool) -> Floats:
    """Draw the weather, and give each hour the output that has the same rank in its month."""
    random = np.random.Generator(np.random.PCG64(seed))
    weather = _process(random, model.memory_h)
    if forecast:
        weather += model.error_size * _process(random, model.error_memory_h)
    days = np.reshape(weather, (-1, _DAY)) + model.lean_by_hour
    months = np.split(days, np.cumsum(_DAYS_BY_MONTH)[:-1])
    tables = model.quantiles_by_month, model.ceiling_by_month_and_hour
    return np.concatenate(list(map(_output, months, *tables))).round(4)


def _process(random: np.random.Generator, memory_h: float) -> Floats:
    """Draw a year of a first-order random process with a variance of 1."""
    # As for RegD, uniform draws and no exp or log give the same values on every machine.
    keep = 1 - 1 / memory_h
    kicks = math.sqrt(12 * (1 - keep * keep)) * (random.random(_YEAR) - 0.5)
    return np.array(list(accumulate(kicks.tolist(), lambda last, kick: keep * last + kick)))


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

"""What a forecast's earlier errors say of its next outcome."""

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, Profile
from hescore.model.forecast import Forecast
from hescore.model.periods import Periods

START = pd.Timestamp("2025-01-01", tz="UTC")
EDGES = 0.01, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9


def hours(count):
    return Periods(int(START.timestamp()) + 3600 * np.arange(count), 3600, "UTC")


def plainly_counted(outcome, forecast, hour, quantile):
    similar = np.digitize(forecast, EDGES) == np.digitize(forecast[hour], EDGES)
    past = [h for h in range(hour - 24) if similar[h] and not np.isnan(outcome[h])]
    ratios = sorted(outcome[h] / max(forecast[h], 0.01) for h in past[-200:]) or [0]
    learnt = ratios[round((len(ratios) - 1) * quantile)] * max(forecast[hour], 0.01)
    trust = min(len(past) / 48, 1)
    return min(trust * learnt + (1 - trust) * 2 * quantile * forecast[hour], 1)


@pytest.mark.parametrize("seed", range(3))
def test_the_quantile_is_that_of_earlier_days_with_a_similar_forecast(seed):
    random = np.random.default_rng(seed)
    forecast = random.uniform(-0.3, 1, 3000).clip(0)
    outcome = (forecast + random.normal(0, 0.2, 3000)).clip(0, 1)
    outcome[random.random(3000) < 0.05] = np.nan
    outlook = Forecast.of(Profile(outcome, START), Profile(forecast, START)).outlook(hours(3000))
    for hour in (0, 24, 25, *random.integers(3000, size=40)):
        for quantile in (0, 0.25, 0.5):
            expected = plainly_counted(outcome, forecast, hour, quantile)
            assert outlook.counted(quantile)[hour] == pytest.approx(expected)
    short = outcome < outlook.counted(0.25)
    assert short[1000:][outlook.forecast[1000:] > 0.3].mean() == pytest.approx(0.25, abs=0.04)


def test_the_previous_day_counts_on_nothing_at_first_and_reaches_a_day_further():
    outcome = np.linspace(0.2, 0.9, 48)
    outlook = Forecast.of(Profile(outcome, START), "previous-day").outlook(hours(72))
    assert outlook.forecast.tolist() == [0] * 24 + outcome.tolist()


def test_a_block_counts_on_its_lowest_hour():
    sun = Profile([0.8, 0.4, 0.6, 0.9], START)
    block = Periods([int(START.timestamp())], 4 * 3600, "UTC")
    assert Forecast.of(sun, sun).outlook(block).counted(0.5).tolist() == [0.4]


def test_nothing_is_learnt_from_another_years_weather():
    forecast = Profile(np.full(240, 0.5), START)
    outcome = Profile(np.full(240, 0.5), START - pd.DateOffset(years=1))
    assert np.isnan(Forecast.of(outcome, forecast).outcomes("UTC")).all()


@pytest.mark.parametrize(
    ("outcome", "given", "words"),
    [
        (None, "previous-day", "needs the generator's real availability"),
        (Profile(np.ones(24)), "yesterday", 'or give "previous-day"'),
    ],
)
def test_a_bad_forecast_gets_a_cure(outcome, given, words):
    with pytest.raises(InputError, match=words):
        Forecast.of(outcome, given)

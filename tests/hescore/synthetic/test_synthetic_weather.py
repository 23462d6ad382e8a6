"""Synthetic sun and wind. Their statistics are calibration targets; they validate nothing else."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import InputError, synthetic_sun, synthetic_wind
from hescore.io.library import Library
from hescore.io.signals.sample_file import pjm_monthly_csv
from hescore.markets import MARKETS
from hescore.support.displayed import source_of
from tests.renderers import short_signal

MAKERS = {"sun": synthetic_sun, "wind": synthetic_wind}
FILES = {  # the file of each year, and the plant's rating in MW
    "sun": ("Actual_41.15_-94.85_2006_UPV_38MW_5_Min.csv", 38),
    "wind": ("wind_actual_5min.csv", 148.3),
}
FORECASTS = {"sun": "DA_41.15_-94.85_2006_UPV_38MW_60_Min.csv", "wind": "wind_day_ahead.csv"}
MONTHS = pd.date_range("2021", periods=365).month


def real_year(folder, kind):
    """The hourly means of a file of 5-minute values, without any 29 February."""
    name, rating_mw = FILES[kind]
    days = pd.read_csv(folder / "weather" / name).iloc[:, -1].to_numpy().reshape(-1, 24, 12)
    return (np.delete(days, 59, 0) if len(days) > 365 else days).mean(2).ravel() / rating_mw


def statistics(year):
    days = pd.DataFrame(year.reshape(365, 24))
    by_month = days.groupby(MONTHS)
    unusual = pd.Series((days - by_month.transform("mean")).to_numpy().ravel())
    return {
        "mean": year.mean(),
        "by hour": days.mean().to_numpy(),
        "by month": by_month.mean().mean(axis=1).to_numpy(),
        "quantiles": np.quantile(year, [0.25, 0.5, 0.75, 0.9, 0.99]),
        "idle and full": [np.mean(year < 0.02), np.mean(year > 0.9)],
        "hourly change": np.abs(np.diff(year)).mean(),
        "persistence": [unusual.autocorr(hours) for hours in (1, 6, 24)],
    }


TOLERANCES = {
    "mean": 0.003,
    "by hour": 0.025,
    "by month": 0.01,
    "quantiles": 0.025,
    "idle and full": 0.02,
    "hourly change": 0.015,
    "persistence": 0.09,
}


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize("seed", [2021, 1, 2])
def test_a_year_resembles_the_one_that_it_is_calibrated_on(pjm_data, kind, seed):
    made, real = statistics(MAKERS[kind](seed).values), statistics(real_year(pjm_data, kind))
    for name, tolerance in TOLERANCES.items():
        assert made[name] == pytest.approx(real[name], abs=tolerance), name


def real_forecast(folder, kind):
    name, rating_mw = FORECASTS[kind], FILES[kind][1]
    days = pd.read_csv(folder / "weather" / name).iloc[:, -1].to_numpy().reshape(-1, 24)
    return (np.delete(days, 59, 0) if len(days) > 365 else days).ravel() / rating_mw


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize("seed", [2021, 1, 2])
def test_a_forecast_errs_like_the_one_that_it_is_calibrated_on(pjm_data, kind, seed):
    def errors(outcome, forecast):
        error = pd.Series(forecast - outcome)
        lasting = [error.autocorr(hours) for hours in (1, 3, 6)]
        return error.abs().mean(), np.corrcoef(outcome, forecast)[0, 1], lasting

    made = errors(*(MAKERS[kind](seed, forecast=each).values for each in (False, True)))
    real = errors(real_year(pjm_data, kind), real_forecast(pjm_data, kind))
    assert made[0] == pytest.approx(real[0], rel=0.1)
    assert made[1] == pytest.approx(real[1], abs=0.04)
    assert made[2] == pytest.approx(real[2], abs=0.1)


def test_the_years_and_their_forecasts_are_the_same_on_every_machine():
    made = [make(forecast=each) for each in (False, True) for make in MAKERS.values()]
    assert [profile.fingerprint[:8] for profile in made] == [
        "90053b34",
        "cf0fb5d3",
        "9db45f42",
        "d643ab27",
    ]
    assert (made[2].name, made[2].synthetic) == ("Synthetic sun forecast", True)
    assert not made[2].values.reshape(-1, 24)[:, [*range(6), *range(19, 24)]].any()


@pytest.mark.parametrize("kind", MAKERS)
def test_a_seed_gives_its_own_year_every_time(kind):
    make = MAKERS[kind]
    assert (make().name, make().synthetic) == (f"Synthetic {kind}", True)
    assert make().fingerprint == make(2021).fingerprint != make(7).fingerprint
    with pytest.raises(InputError, match="seed must be a whole number"):
        make(-1)


@pytest.mark.parametrize("zone", ["America/New_York", "Europe/Berlin", "Asia/Kolkata", None])
@pytest.mark.parametrize("day", ["2016-02-20", "2025-07-01", "2030-12-25"])
def test_the_sun_is_up_at_noon_on_any_signals_clock(zone, day):
    start = zone and pd.Timestamp(day, tz=zone)
    windows = hescore.Signal(np.sin(np.arange(14 * 1440)), 60.0, start).windows()
    by_hour = pd.Series(synthetic_sun().shares(windows)).groupby(windows.hours_of_day).mean()
    assert 11 <= np.average(by_hour.index + 0.5, weights=by_hour) <= 14
    assert not by_hour[[22, 23, 0, 1, 2, 3, 4]].any()


@pytest.mark.parametrize("market", MARKETS)
def test_a_result_on_a_real_signal_says_that_the_weather_is_synthetic(market):
    real = replace(short_signal(market), name="July", synthetic=False)
    bid = hescore.optimal_bid(real, hescore.Plant(), market=market, gen_profile=synthetic_wind())
    assert "“Synthetic wind” is synthetic" in bid._repr_html_()
    assert source_of(bid) == ("July; availability: Synthetic wind", True)


def test_a_command_takes_the_name_and_marks_its_table(hes, tmp_path):
    signal = replace(hescore.synthetic_signal(days=2), synthetic=False)
    (path := tmp_path / "july.csv").write_text(pjm_monthly_csv(signal))
    table = tmp_path / "table.csv"
    said = hes.json("bid", path, "--gen-profile", "synthetic-sun")
    hes("revenue", path, "--gen-profile", "synthetic-sun", "--csv", table)
    bid = hescore.optimal_bid(
        hescore.read_signal(path), hescore.Plant(), gen_profile=synthetic_sun()
    )
    assert said["bid_mw"] == bid.bid_mw != hes.json("bid", path)["bid_mw"]
    assert not said["synthetic"]
    assert any("“Synthetic sun” is synthetic" in caveat for caveat in said["caveats"])
    assert set(pd.read_csv(table)["profile"]) == {"synthetic"}


def test_a_stored_profile_cannot_take_a_synthetic_profiles_name(tmp_path):
    entry = Library(tmp_path).add(hescore.Profile([1] * 24), "Synthetic-Sun")
    assert entry.name == "Synthetic-Sun (2)"

import pickle

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, Signal


def hours(count, value=0.5):
    return np.full(1800 * count, value)


def test_statistics_of_a_known_hour():
    statistics = Signal.from_array([1, 1, -0.5, -1], step_s=900).statistics()
    assert statistics.to_frame().iloc[0].to_dict() == {
        "energy": 0.125,
        "drift": 0.5,
        "mileage": 2.0,
        "mean_abs": 0.875,
    }


def test_overshoots_are_clipped_and_wild_values_are_gaps():
    values = hours(1)
    values[[5, 6, 7]] = 1.33, -1.5, -9999
    signal = Signal.from_array(values)
    assert signal.clipped == 2
    assert np.isnan(signal.values[7])
    assert signal.windows().values[0, 5:9].tolist() == [1, -1, -1, 0.5]
    assert values[5] == 1.33


def test_a_signal_in_percent_is_refused_with_a_scale():
    with pytest.raises(InputError, match=r"MW or percent.*scale=100"):
        Signal.from_array(hours(1, 100.0))
    assert Signal.from_array(hours(1, 50.0), scale=100).values[0] == 0.5


def test_bad_windows_are_dropped_with_their_reasons():
    values = np.append(hours(5), [0.5] * 10)
    values[100:105] = np.nan  # 10 s, held
    values[1900:1906] = np.nan  # 12 s
    values[3600:5400] = 0
    values[5400:7200] = np.nan
    windows = Signal.from_array(values, start="2020-07-16").windows()
    assert windows.slots.tolist() == [0, 4]
    assert windows.dropped_frame().to_numpy().tolist() == [
        ["2020-07-16 01:00", "gap longer than 10 s"],
        ["2020-07-16 02:00", "all zero"],
        ["2020-07-16 03:00", "no data"],
        ["2020-07-16 05:00", "partial window"],
    ]


def test_windows_are_clock_hours_or_half_hours():
    signal = Signal.from_array(np.linspace(0.1, 1, 3600), start="2020-07-16 00:30")
    assert signal.windows().label(0) == "2020-07-16 01:00"
    assert signal.windows().values[0, 0] == signal.values[900]
    assert (len(signal.windows()), len(signal.windows(1800))) == (1, 4)


def test_a_step_that_does_not_divide_the_hour_does_not_drift():
    times = np.arange(0, 100 * 3600, 7)
    windows = Signal.from_array((times // 3600 + 1) / 100, step_s=7).windows()
    assert len(windows) == 100
    assert (np.ptp(windows.values, axis=1) == 0).all()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([0.5] * 1200, "shorter than one 60-minute window"),
        (hours(2, 0.0), "2 × all zero"),
        (hours(1, np.nan), "no data"),
        ([], "one column"),
        (np.ones((2, 1800)), "one column"),
        (["up"], "needs numbers"),
    ],
)
def test_an_unusable_signal_says_why(values, message):
    with pytest.raises(InputError, match=message):
        Signal.from_array(values).windows()


def test_the_fingerprint_follows_the_content_alone():
    signal = Signal.from_array(hours(1), name="a")
    assert signal.fingerprint == Signal.from_array(hours(1), name="b").fingerprint
    assert signal.fingerprint == pickle.loads(pickle.dumps(signal)).fingerprint
    assert signal.fingerprint != Signal.from_array(hours(1), step_s=4).fingerprint
    assert signal.fingerprint != Signal.from_array(hours(1, 0.51)).fingerprint


def test_statistics_of_the_real_fortnight(real_signal):
    windows, statistics = real_signal.windows(), real_signal.statistics()
    assert (len(windows), len(windows.dropped_slots)) == (322, 14)
    assert statistics.mean_abs.mean() == pytest.approx(0.5207, abs=5e-5)
    assert statistics.energy.mean() == pytest.approx(-0.0489, abs=5e-5)
    assert statistics.drift.max() == pytest.approx(0.6244, abs=5e-5)
    assert statistics.mileage.mean() == pytest.approx(24.21, abs=5e-3)


def swings(count):
    return np.clip(1.2 * np.sin(np.arange(1800 * count) / 50), -1, 1)


@pytest.mark.parametrize(("full", "marker"), [(100, -9999), (5000, -9999), (100, 1e30)])
def test_markers_do_not_drive_the_suggested_scale(full, marker):
    values = full * swings(2)
    values[:100] = marker
    with pytest.raises(InputError, match=rf"scale={full}\.$"):
        Signal.from_array(values)


def test_many_markers_are_missing_samples():
    values = swings(1)
    values[:180] = -9999
    signal = Signal.from_array(values)
    assert np.isnan(signal.values).sum() == 180
    with pytest.raises(InputError, match="10% of the samples are a marker"):
        signal.windows()


def test_faint_and_one_sided_signals_are_noted():
    assert "never goes beyond ±0.01" in Signal.from_array(swings(2) / 100).notes[0]
    assert "never negative" in Signal.from_array(swings(2) / 2 + 0.5).notes[0]
    assert Signal.from_array(swings(1) / 2 + 0.5).notes == ()
    assert Signal.from_array(swings(2)).notes == ()


@pytest.mark.parametrize("window_s", [0, -60, None])
def test_window_needs_a_length(window_s):
    with pytest.raises(InputError, match="window_s"):
        Signal.from_array(hours(1)).windows(window_s)


@pytest.mark.parametrize(("gap", "dropped", "break_days"), [(167, 167, 0), (168, 0, 7)])
def test_a_week_without_data_is_a_break(gap, dropped, break_days):
    windows = Signal.from_array(np.r_[hours(1), hours(gap, np.nan), hours(1)]).windows()
    assert (len(windows.dropped_frame()), windows.break_days) == (dropped, break_days)
    assert windows.slots.tolist() == [0, gap + 1]


@pytest.mark.parametrize("seed", range(5))
def test_gaps_are_held_or_dropped_as_pandas_would(seed):
    random = np.random.default_rng(seed)
    values = random.uniform(-1, 1, 1800 * 12)
    for first in [*random.integers(1, len(values), 15), 1798, 3600]:
        values[first : first + random.integers(1, 8)] = np.nan
    series = pd.Series(values)
    gap = series.isna().groupby(series.notna().cumsum()).transform("sum")
    rows = series.where(gap > 5, series.ffill()).to_numpy().reshape(12, 1800)
    windows = Signal.from_array(values).windows()
    np.testing.assert_array_equal(windows.values, rows[~np.isnan(rows).any(axis=1)])

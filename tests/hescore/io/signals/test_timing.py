"""Clock changes, uneven times and overlaps."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, Signal, read_signal
from hescore.clocks import daylight_saving
from hescore.errors import AmbiguityError

CHANGES = ["2020-03-08", "2020-11-01"]


def hours(start, count=6, zone="America/New_York", step_s=10):
    times = pd.date_range(start, periods=count * 3600 // step_s, freq=f"{step_s}s", tz=zone)
    values = np.round(np.random.default_rng(5).uniform(-0.9, 0.9, len(times)), 5)
    return pd.Series(values, times, name="RegD")


@pytest.mark.parametrize("day", CHANGES)
@pytest.mark.parametrize(
    "arrange",
    [
        lambda bare: bare,
        lambda bare: bare.iloc[::-1],
        lambda bare: bare.sort_index(kind="stable"),
        lambda bare: bare.repeat(2),
    ],
)
def test_bare_times_through_a_clock_change(save, day, arrange):
    true = hours(day)
    signal = read_signal(save(arrange(true.tz_localize(None))))
    np.testing.assert_array_equal(signal.values, true)
    assert signal.windows().starts.tolist() == true.index[::360].tolist()
    assert signal.windows().hours_of_day.tolist() == true.index[::360].hour.tolist()


@pytest.mark.parametrize("day", CHANGES)
def test_file_without_clock_changes_keeps_every_hour(save, day):
    true = hours(day, zone=None)
    signal = read_signal(save(true))
    np.testing.assert_array_equal(signal.values, true)
    assert signal.windows().hours_of_day.tolist() == [0, 1, 2, 3, 4, 5]
    assert len(signal.windows().dropped_slots) == 0


@pytest.mark.parametrize("day", CHANGES)
def test_hourly_files_through_a_clock_change(save, day):
    true = hours(day)
    parts = [true.iloc[:360], true.iloc[360:1440], true.iloc[1440:]]
    paths = [save(part.tz_localize(None), f"{n}.csv") for n, part in enumerate(parts)]
    np.testing.assert_array_equal(read_signal(paths[::-1]).values, true)


def test_another_zone(save):
    true = hours("2020-10-25", zone="Europe/Berlin")
    path = save(true.tz_localize(None))
    assert read_signal(path, timezone="Europe/Berlin").start == true.index[0]
    with pytest.raises(InputError, match="give `timezone`"):
        read_signal(path)


def test_start_in_mid_hour(save, wave):
    windows = read_signal(save(wave.iloc[100:])).windows()
    np.testing.assert_array_equal(windows.values, [wave.iloc[360:]])
    assert windows.dropped_reasons == ("partial window",)


@pytest.mark.parametrize(("early_ms", "late_ms"), [(-300, 300), (0, 900), (-900, 900)])
def test_jitter(save, early_ms, late_ms):
    true = hours("2020-07-16", 2, step_s=2)
    jitter = pd.to_timedelta(np.random.default_rng(6).integers(early_ms, late_ms, 3600), "ms")
    signal = read_signal(save(true.set_axis(true.index + jitter)))
    np.testing.assert_array_equal(signal.values, true)
    assert (signal.step_s, signal.start) == (2, true.index[0])


def test_historian_that_records_changes_only(save):
    true = hours("2020-07-16", 3, step_s=2).round(1)
    true.iloc[500:700] = 1
    changes = true[true.diff() != 0]
    outage = changes.between_time("02:10", "02:20").index
    windows = read_signal(save(changes.drop(outage))).windows()
    np.testing.assert_array_equal(windows.values.ravel(), true.iloc[:3600])
    assert len(windows.dropped_slots) == 1


def test_outage_at_a_limit_stays_a_gap(save, wave):
    saturated = (2 * wave).clip(-1, 1)
    saturated.iloc[399] = 1
    windows = read_signal(save(saturated.drop(wave.index[400:410]))).windows()
    assert windows.dropped_reasons == ("gap longer than 10 s",)


@pytest.mark.parametrize(
    "stray", ["1970-01-01 00:00:00", "2099-07-16 23:00:00", "0001-01-01 00:00"]
)
def test_stray_timestamp(save, wave, is_wave, stray):
    signal = read_signal(save(wave.to_csv() + f"{stray},0.5\n"))
    is_wave(signal)
    assert any("left out: 1." in note for note in signal.notes)


def test_rows_that_disagree(save, wave):
    with pytest.raises(InputError, match="disagree about 2020-07-16 23:00:10"):
        read_signal(save(wave.to_csv() + "2020-07-16 23:00:10,0.99\n"))


def test_files_that_disagree(save, wave):
    with pytest.raises(InputError, match=r"“a.csv” and “b.csv” overlap and disagree"):
        read_signal([save(wave, "a.csv"), save(-wave.iloc[700:], "b.csv")])


def test_files_with_different_steps(save):
    true = hours("2020-07-16", 2, step_s=2)
    paths = [save(true.iloc[:1800], "a.csv"), save(true.iloc[1800::2], "b.csv")]
    with pytest.raises(AmbiguityError, match="with `step_s`"):
        read_signal(paths)
    np.testing.assert_array_equal(read_signal(paths, step_s=4).values[:1800], true.iloc[::2])


def test_series(wave, is_wave):
    kept = wave.copy()
    is_wave(Signal.from_series(wave))
    is_wave(Signal.from_series(wave.iloc[::-1].tz_localize("US/Eastern").tz_convert("UTC")))
    is_wave(Signal.from_series((5 * wave).set_axis(wave.index.astype(str)), scale=5))
    assert Signal.from_series(wave.set_axis(wave.index - wave.index[0])).step_s == 10
    assert Signal.from_series(wave.reset_index(drop=True), scale=2).step_s == 2
    pd.testing.assert_series_equal(wave, kept)
    with pytest.raises(InputError, match="Series"):
        Signal.from_series(wave.to_frame())


@pytest.mark.parametrize("block", [1, 7, 100, 2**16])
def test_clock_changes_agree_with_pandas_in_blocks_of_any_size(block, monkeypatch):
    monkeypatch.setattr(daylight_saving, "_BLOCK", block)
    times = pd.date_range("2021-03-01", "2021-11-20", freq="20min", tz="US/Eastern", unit="us")
    wall_us, values = times.tz_localize(None).asi8, np.arange(len(times), dtype=float)
    utc_us, timeline, _ = daylight_saving.local_to_utc(wall_us, values, ZoneInfo("US/Eastern"))
    assert (utc_us.tolist(), timeline) == (times.asi8.tolist(), "utc")


def test_a_blank_or_a_word_far_down_a_workbook_is_one_missing_sample(wave, tmp_path):
    for cell in (None, "Bad"):
        dirty = wave.astype(object)
        dirty.iloc[700] = cell
        dirty.to_frame().to_excel(tmp_path / "late.xlsx")
        values = read_signal(tmp_path / "late.xlsx").values
        np.testing.assert_allclose(values, wave.mask(wave.index == wave.index[700]))

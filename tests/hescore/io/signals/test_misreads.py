"""Files that could pass for something else are read right, or refused."""

import io
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, Signal, read_prices, read_profile, read_signal
from hescore.errors import AmbiguityError


def noted(signal, words):
    return any(words in note for note in signal.notes)


def workbook(path, sheets):
    with pd.ExcelWriter(path) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name)
    return path


def one_hour(wave):
    return wave[360:].set_axis(wave.index[360:].strftime("%H:%M:%S"))


def test_percent_signs(save, wave, is_wave):
    path = save(wave.map("{:.2%}".format))
    is_wave(signal := read_signal(path))
    assert noted(signal, "% sign")
    with pytest.raises(InputError, match="Leave out `scale`"):
        read_signal(path, scale=100)


def test_options_on_the_monthly_layout(tmp_path, wave):
    month = one_hour(wave).to_frame("2020-07-16")
    path = workbook(tmp_path / "a.xlsx", {"Traditional": -month, "Dynamic": month})
    for wish in ({"column": "RegA"}, {"sheet": "rega"}):
        np.testing.assert_array_equal(read_signal(path, **wish).values, -wave[360:])
    for wish in ({"column": "nonsense"}, {"sheet": "Dynamic", "column": "RegA"}):
        with pytest.raises(InputError, match="does not apply"):
            read_signal(path, **wish)


def test_sheet_of_a_csv(save, wave):
    with pytest.raises(InputError, match="no sheets"):
        read_signal(save(wave), sheet="Dynamic")
    with pytest.raises(InputError, match="no sheets"):
        read_profile(save("0.5\n" * 24), sheet="PV")


def test_sorted_autumn_hour(save):
    times = pd.date_range("2020-11-01", periods=1440, freq="10s", tz="America/New_York")
    bare = pd.Series(np.sin(np.arange(1440) / 37).round(5), times.tz_localize(None), name="RegD")
    for ascending in (True, False):
        signal = read_signal(save(bare.sort_index(ascending=ascending, kind="stable")))
        np.testing.assert_array_equal(signal.values, bare)
    signal = read_signal(save(bare.sample(frac=1, random_state=1).sort_index(kind="stable")))
    np.testing.assert_array_equal(signal.windows().values.ravel(), np.r_[bare[:360], bare[1080:]])
    assert noted(signal, "both hours are left out")


@pytest.mark.parametrize(("good", "bad"), [("Good", "Bad"), (192, 0), ("OK", "BadCommFailure")])
@pytest.mark.parametrize("timed", [True, False])
def test_quality(save, wave, good, bad, timed):
    frame = wave.to_frame().assign(Quality=[good] * 400 + [bad] * 20 + [good] * 300)
    signal = read_signal(save(frame.to_csv(index=timed)), step_s=10)
    assert np.flatnonzero(np.isnan(signal.values)).tolist() == list(range(400, 420))
    assert noted(signal, "taken as missing: 20.")


def test_quality_of_another_column_or_in_unknown_codes(save, wave, is_wave):
    is_wave(read_signal(save(wave.to_frame().assign(RegA=0.1, RegA_Quality="Bad"))))
    with pytest.raises(InputError, match="which are bad"):
        read_signal(save(wave.to_frame().assign(Quality=[0, 1] * 360)))


@pytest.mark.parametrize(
    "parts",
    [
        {"Date": "%Y-%m-%d", "Time": "%I:%M:%S", "AMPM": "%p"},
        {"Time": "%Y-%m-%d %I:%M:%S", "Half": "%p"},
        {"Time": "%y-%m-%d %H:%M:%S"},
        {"Time": "%d-%m-%y %H:%M:%S"},
        {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M", "Second": "%S"},
        {"Date": "%Y-%m-%d", "Hour": "%H", "Minute": "%M", "Second": "%S"},
        {"Stamp": "%Y%m%d%H%M%S", "Hour": "%H", "Minute": "%M"},
        {"Date": "%Y%m%d", "Time": "%H%M%S"},
    ],
    ids=lambda parts: " ".join(parts.values()),
)
def test_times_in_parts(save, wave, is_wave, parts):
    frame = pd.DataFrame({name: wave.index.strftime(form) for name, form in parts.items()})
    is_wave(read_signal(save(frame.assign(RegD=wave.to_numpy()).to_csv(index=False))))


def test_lone_date_with_a_short_year(save, wave):
    path = save(wave[:360].to_csv(date_format="%y-%m-%d %H:%M:%S"))
    with pytest.raises(AmbiguityError, match="year-first"):
        read_signal(path)
    assert read_signal(path, date_order="year-first").windows().label(0) == "2020-07-16 23:00"


def test_names_without_a_year(tmp_path, save, wave):
    hour = one_hour(wave)
    signal = read_signal(workbook(tmp_path / "a.xlsx", {"2025-10-02": hour, "Oct 3": hour}))
    assert noted(signal, "left out: “Oct 3”")
    sheets = workbook(tmp_path / "b.xlsx", {"Oct 1": hour, "Oct 2": hour})
    for path in (sheets, save(pd.DataFrame({"16-Jul": hour, "17-Jul": hour}))):
        with pytest.raises(InputError, match="without a year"):
            read_signal(path)


@pytest.mark.parametrize(("rows", "kept"), [(1440, 1440), (1441, 1440), (120, 120)])
def test_bare_daily_files(save, rows, kept):
    save("0.25\n" * rows, "days/12-31-2019.csv")
    signal = read_signal(save("-0.5\n" * rows, "days/01-01-2020.csv").parent, step_s=60)
    assert signal.values.tolist() == [0.25] * kept + [-0.5] * kept
    assert signal.start == (pd.Timestamp("2019-12-31") if kept == 1440 else None)


@pytest.mark.parametrize("interleaved", [True, False])
def test_tags(save, wave, is_wave, interleaved):
    def tagged(ours, other):
        rows = pd.concat({other: -wave.shift(freq="5s"), ours: wave}, names=["Tag"]).rename("Value")
        return save(rows.sort_index(level="Time") if interleaved else rows)

    is_wave(read_signal(tagged("RegD", "RegA")))
    is_wave(read_signal(tagged("RegA", "RegD"), column="RegA"))
    with pytest.raises(AmbiguityError, match="several tags") as caught:
        read_signal(tagged("North", "South"))
    assert set(caught.value.choices) == {"North", "South"}
    with pytest.raises(AmbiguityError, match="“West”"):
        read_signal(tagged("North", "South"), column="West")


def test_response_is_not_preferred(save, wave):
    with pytest.raises(AmbiguityError, match="with `column`"):
        read_signal(save(pd.DataFrame({"RegD response": wave / 2, "Signal": wave})))


def test_different_quantities_are_not_joined(save, wave, is_wave):
    paths = [save(wave[:360], "a.csv"), save(wave[360:].rename("Frequency error"), "b.csv")]
    with pytest.raises(InputError, match="different quantities"):
        read_signal(paths)
    is_wave(read_signal(paths, column=2))


def test_files_settle_the_date_order_together(save, wave):
    for day in (9, 10):
        save(one_hour(wave), f"named/10-{day:02}-2025.csv")
    for day in (9, 13):
        rows = one_hour(wave).rename(f"{day:02}/10/2025 {{}}".format)
        folder = save(rows, f"cells/{day}.csv").parent
    for path in (folder, folder.with_name("named")):
        assert read_signal(path).windows().label(0) == "2025-10-09 00:00"


def test_a_finer_step_holds_each_sample(save, wave):
    signal = read_signal(save(wave.where(wave < 0.9, 1)), step_s=2)
    np.testing.assert_array_equal(signal.values, wave.where(wave < 0.9, 1).repeat(5))
    assert not noted(signal, "changes only")


@pytest.mark.parametrize("read", [read_signal, read_profile, read_prices])
def test_sources_that_are_no_paths(read, wave):
    for source in (None, 3, wave, wave.to_frame(), io.StringIO("0.5\n"), wave.to_numpy()):
        with pytest.raises(InputError, match="takes paths"):
            read(source)
    for sheet in (0, 1):
        with pytest.raises(InputError, match="sheet takes a name"):
            read("a.xlsx", sheet=sheet)


def test_zone_object(save, wave):
    assert str(read_signal(save(wave), timezone=ZoneInfo("UTC")).start.tz) == "UTC"


def test_series_given_as_an_array(wave, is_wave):
    is_wave(Signal.from_array(wave, step_s=10))
    for series, step_s in ((wave, 2), (wave.drop(wave.index[5]), 10)):
        with pytest.raises(InputError, match="from_series"):
            Signal.from_array(series, step_s)


def test_index_of_numbers(wave, is_wave):
    unix = wave.index.tz_localize("America/New_York").as_unit("s").asi8
    is_wave(Signal.from_series(wave.set_axis(unix)))
    assert Signal.from_series(wave.set_axis(np.arange(720) * 10)).step_s == 10
    counted = wave.reset_index(drop=True)
    assert noted(Signal.from_series(counted), "Give `step_s`")
    with pytest.raises(InputError, match="seconds or rows"):
        Signal.from_series(counted[::5])


def test_holes_in_an_index_of_rows_are_not_closed(wave):
    with pytest.raises(InputError, match="skips some"):
        Signal.from_series(wave.reset_index(drop=True).drop(range(100, 200)), 10)


def test_a_start_in_utc_gives_local_hours_and_a_number_is_no_start(wave, is_wave):
    for start in ("2020-07-17 03:00Z", pd.Timestamp("2020-07-17 03:00", tz=ZoneInfo("UTC"))):
        is_wave(Signal.from_array(wave.to_numpy(), 10, start=start))
    with pytest.raises(InputError, match="start must be a time"):
        Signal.from_array(wave.to_numpy(), 10, start=1594872000)


@pytest.mark.parametrize(
    ("zone", "utc"), [("UTC", "00:00"), ("America/Chicago", "05:00"), ("US/Eastern", "04:00")]
)
def test_the_monthly_layout_is_in_the_zone_given(save, zone, utc):
    path = save("Time,2020-07-16\n" + "".join(f"0:{minute:02d}:00,0.5\n" for minute in range(60)))
    windows = read_signal(path, timezone=zone).windows()
    assert (windows.label(0), f"{windows.utc_starts[0]:%H:%M}") == ("2020-07-16 00:00", utc)


def test_an_accountants_negative_numbers_are_no_units(save):
    signal = read_signal(save("RegD\n(p.u.)\n" + "(0.25)\n(0.5)\n0.75\n" * 600))
    assert signal.values.tolist() == [-0.25, -0.5, 0.75] * 600

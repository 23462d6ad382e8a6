import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import InputError
from hescore.errors import AmbiguityError
from hescore.io.profiles import read_profile

DAY = np.array([0] * 6 + [0.1, 0.3, 0.5, 0.7, 0.9, 1, 0.95, 0.8, 0.6, 0.4, 0.2, 0.05] + [0] * 6)
YEAR = np.random.default_rng(0).random(8760).round(3)
ZONE = "America/New_York"


@pytest.fixture
def read(tmp_path):
    def run(table, name="pv.csv", above="", below="", **options):
        text = table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
        (tmp_path / name).write_text(above + text + below)
        return read_profile(tmp_path / name, **options)

    return run


@pytest.mark.parametrize(
    "table",
    [
        "\n".join(map(str, DAY)),
        pd.Series(DAY).to_csv(),
        pd.Series(DAY).to_csv(index=False),
        {"pv": DAY},
        {"hour": range(24), "pv": DAY},
        {"hour": range(23, -1, -1), "pv": DAY[::-1]},
        {"Hour Ending": range(1, 25), "pv": DAY},
        {"time": (np.arange(24) / 24).round(5), "pv": DAY},
        {"n": range(1, 25), "pv": DAY},
        {"time": [f"{hour:02}:00" for hour in range(24)], "pv": DAY},
        {"time": [f"{hour}:00" for hour in range(1, 25)], "pv": DAY},
        {"time": [f"{n // 2}:{n % 2 * 30:02}" for n in range(48)], "pv": DAY.repeat(2)},
    ],
)
def test_a_day_in_each_layout(read, table):
    profile = read(table)
    assert profile.values == pytest.approx(DAY)
    assert (profile.start, profile.name, profile.synthetic) == (None, "pv", False)


@pytest.mark.parametrize(
    "counter", [{}, {"hour": range(1, 8761)}, {"hour": np.arange(8760) % 24}], ids=len
)
def test_a_year(read, counter):
    assert read({**counter, "wind": YEAR}).values == pytest.approx(YEAR)


def test_a_leap_year_loses_29_february(read):
    profile = read({"wind": np.insert(YEAR, 59 * 24, np.ones(24))})
    assert profile.values == pytest.approx(YEAR)
    assert "29 February" in profile.notes[0]


def test_pvwatts(read):
    hours = pd.date_range("2019", periods=8760, freq="h")
    table = {"Month": hours.month, "Day": hours.day, "Hour": hours.hour}
    table |= {"Beam Irradiance (W/m^2)": 900 * YEAR, "Wind Speed (m/s)": 3}
    table |= {"DC Array Output (W)": 4200 * YEAR, "AC System Output (W)": 4000 * YEAR}
    above = "Synthetic hourly data,,,,,,\nLat (deg N):,40.1,,,,,\nDC System Size (kW):,4,,,,,\n"
    profile = read(table, above=above, below="Totals, , ,9e6,9e4,9e6,9e6\n", scale=4000)
    assert profile.values == pytest.approx(YEAR)
    assert (profile.start, profile.synthetic) == (None, True)


@pytest.mark.parametrize("day", ["2024-03-10", "2024-11-03"])
@pytest.mark.parametrize("clock", ["local", "newest first", "utc", "offset", "ending"])
@pytest.mark.parametrize("per_hour", [1, 4])
def test_times_through_a_clock_change(read, day, clock, per_hour):
    step = pd.Timedelta(hours=1) / per_hour
    times = pd.date_range(day, periods=30 * per_hour, freq=step, tz=ZONE)
    values = YEAR[: len(times)]
    columns = {
        "utc": {"time_utc": times.tz_convert(None)},
        "offset": {"time": times},
        "ending": {"period_end": (times + step).tz_localize(None)},
    }
    table = pd.DataFrame({**columns.get(clock, {"time": times.tz_localize(None)}), "pv": values})
    profile = read(table[::-1] if clock == "newest first" else table)
    assert profile.start == times[0]
    assert profile.values == pytest.approx(values.reshape(30, -1).mean(axis=1))


def test_days_of_24_hours_all_year_are_in_standard_time(read):
    profile = read({"time": pd.date_range("2023", periods=8760, freq="h"), "pv": YEAR})
    assert profile.start == pd.Timestamp("2023", tz=ZONE)
    assert profile.values == pytest.approx(YEAR)
    assert any("standard time all year" in note for note in profile.notes)


def test_days_of_24_hours_on_the_local_clock_leave_no_gap(read):
    table = {"time": pd.date_range("2023", periods=8760, freq="h"), "pv": YEAR}
    profile = read(table, daylight="yes")
    noon = (pd.Timestamp("2023-07-01 12:00", tz=ZONE) - profile.start) // pd.Timedelta(hours=1)
    assert profile.values[noon] == YEAR[181 * 24 + 12]
    assert not np.isnan(profile.values).any()
    assert any("skipped 2023-03-12 02:00" in note for note in profile.notes)


@pytest.mark.parametrize(
    "columns",
    [
        {"date": "2024-07-16", "HE": range(1, 25)},
        {"date": "07/16/2024", "time": [f"{hour:02}:00" for hour in range(24)]},
        {"Year": 2024, "Month": 7, "Day": 16, "Hour": range(24), "Minute": 30},
    ],
)
def test_dates_and_hours_in_separate_columns(read, columns):
    profile = read({**columns, "pv": DAY})
    assert profile.start == pd.Timestamp("2024-07-16", tz=ZONE)
    assert profile.values == pytest.approx(DAY)


def test_dated_files_are_joined_and_gaps_stay_missing(tmp_path):
    for day in ("2024-07-16", "2024-07-18"):
        table = pd.DataFrame({"time": pd.date_range(day, periods=24, freq="h"), "pv": DAY})
        table.to_csv(tmp_path / f"{day}.csv")
    profile = read_profile(tmp_path)
    np.testing.assert_allclose(profile.values, np.r_[DAY, np.full(24, np.nan), DAY])
    assert "Hours without a value: 24." in profile.notes


def test_a_blank_first_value_is_noted(read):
    profile = read({"time": HOURS, "pv": np.r_[np.nan, DAY[1:]]})
    assert profile.start == HOURS[1].tz_localize(ZONE)
    assert "Rows with a time but no value, in line 2: 1." in profile.notes


def test_several_columns_need_a_choice(read):
    table = {"hour": range(24), "pv": DAY, "wind": 100 * YEAR[:24]}
    with pytest.raises(AmbiguityError) as raised:
        read(table)
    assert (raised.value.key, raised.value.choices) == ("column", ("pv", "wind"))
    assert read(table, column="Wind", scale=100).values == pytest.approx(YEAR[:24])


def test_several_sheets_need_a_choice(tmp_path):
    path = tmp_path / "assets.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"share": DAY}).to_excel(book, sheet_name="PV")
        pd.DataFrame({"share": YEAR[:24]}).to_excel(book, sheet_name="Wind")
    with pytest.raises(AmbiguityError, match="Choose one with `sheet`"):
        read_profile(path)
    assert read_profile(path, sheet="wind").values == pytest.approx(YEAR[:24])


def test_small_excursions_are_clipped_and_counted(read):
    profile = read({"mw": np.r_[-0.01, -0.02, 3.06, 3 * DAY[3:]]}, scale=3)
    assert profile.values == pytest.approx(np.r_[0, 0, 1, DAY[3:]])
    assert [note[-2] for note in profile.notes if "slightly" in note] == ["2", "1"]


WAVE = np.sin(np.arange(8760) / 50).round(3)
HOURS = pd.date_range("2024-07-16", periods=24, freq="h")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"value": WAVE}, "regulation signal"),
        ({"value": WAVE[:1800]}, "regulation signal"),
        ({"time": pd.date_range("2024", periods=8760, freq="2s"), "x": YEAR}, "every 2 s"),
        ({"time": HOURS, "rmccp": DAY, "rmpcp": DAY, "total_mw": DAY}, "holds prices"),
        ({"pv": 3 * DAY}, "Set `scale` to the rating"),
        ({"pv": np.r_[-9999, DAY[1:]]}, "cannot be negative"),
        ({"pv": DAY[1:]}, "23 values"),
        ({"hour": range(24), "pv": np.r_[DAY[:9], np.nan, DAY[10:]]}, "09:00 has no number"),
        ({"time": pd.date_range("2024", periods=24), "pv": DAY}, "every hour"),
        ({"time": HOURS.repeat(2), "pv": YEAR[:48]}, "more than one value"),
    ],
)
def test_what_is_no_profile_is_refused(read, table, message):
    with pytest.raises(InputError, match=message):
        read(table)


def test_a_series_keeps_its_times_or_is_refused():
    hours = pd.date_range("2020-07-16", periods=24, freq="h", tz="UTC")
    series = pd.Series([0.0] * 4 + [1.0] * 20, hours)
    signal = hescore.Signal.from_array([0.5], 3600, start="2020-07-16")  # 04:00 in UTC
    for profile in (
        hescore.Profile(series),
        hescore.Profile(series.to_numpy(), "2020-07-16 00:00Z"),
    ):
        assert profile.shares(signal.windows()).tolist() == [1]
    for unusable in (series.tz_localize(None), series.resample("15min").ffill()):
        with pytest.raises(InputError, match="every hour, a time zone"):
            hescore.Profile(unusable)


def test_a_long_table_needs_a_choice_of_area(read):
    table = {"time": HOURS.repeat(2), "area": ["RTO", "WEST"] * 24, "mw": YEAR[:48]}
    with pytest.raises(AmbiguityError) as raised:
        read(table)
    assert (raised.value.key, raised.value.choices) == ("node", ("RTO", "WEST"))
    assert read(table, node="west").values == pytest.approx(YEAR[1:48:2])


def test_nights_that_an_inverter_skips_are_zero_but_an_outage_is_missing(read):
    days = pd.Series(np.tile(DAY, 5), pd.date_range("2024-07-16", periods=120, freq="h"))
    logged = days[days > 0].drop(days["2024-07-18 10:00":"2024-07-18 14:00"].index)
    values = read(logged.to_csv()).values
    np.testing.assert_allclose(
        values, days.reindex(days.index[6:-6]).where((days == 0) | days.index.isin(logged.index))
    )


def test_a_sun_far_from_noon_is_questioned(read):
    assert "centred on 17:00" in read({"time": HOURS, "pv": np.roll(DAY, 5)}).notes[-1]
    for table in ({"time": HOURS, "pv": DAY}, {"time": HOURS, "on": np.roll(DAY > 0, 5) * 1}):
        assert "centred" not in " ".join(read(table).notes)


@pytest.mark.parametrize("form", ["date and time", "one column"])
def test_midnight_may_keep_the_date_of_the_day_it_ends(read, form):
    clock = [f"{hour % 24:02}:00" for hour in range(1, 25)]
    table = {"date": "2024-07-16", "time": clock}
    table = table if form == "date and time" else {"time": [f"2024-07-16 {t}" for t in clock]}
    profile = read({**table, "pv": DAY})
    assert (profile.start, profile.values.tolist()) == (HOURS[0].tz_localize(ZONE), DAY.tolist())


def test_the_25th_hour_may_stand_beside_the_second(read):
    profile = read({"date": "2024-11-03", "HE": [1, 2, 25, *range(3, 25)], "mw": YEAR[:25]})
    assert profile.values == pytest.approx(YEAR[:25])


def test_the_zone_of_the_data_counts_before_that_of_the_site(read):
    above = "SiteID,5,Site Timezone,-9,Data Timezone,0\n"
    table = {"Year": 2024, "Month": 7, "Day": 16, "Hour": range(24), "Minute": 0, "power": DAY}
    assert read(table, above=above).start == pd.Timestamp("2024-07-16", tz="UTC")


def test_points_that_part_thousands(read):
    rows = (f"{hour};{round(1200 * share):,}".replace(",", ".") for hour, share in enumerate(DAY))
    profile = read("\n".join(["Stunde;Leistung", *rows]), scale=1200)
    assert profile.values == pytest.approx(DAY)
    assert "read as thousands separators" in " ".join(profile.notes)


@pytest.mark.parametrize("spelling", ["{:.3f}", "{:g}"])
def test_points_between_semicolons_are_otherwise_decimal(read, spelling):
    values = np.r_[10, 20, 30, 1.125, np.full(19, 40), 2.5]
    rows = (f"{hour};{spelling.format(value)}" for hour, value in enumerate(values))
    assert read("\n".join(["hour;pv", *rows]), scale=40).values == pytest.approx(values / 40)


def test_a_row_without_its_hour_is_named_and_a_total_passed_over(read):
    table = {"date": "2024-07-15", "hour ending": ["", *range(2, 25)], "pv": DAY}
    profile = read(table, below=f"Total,299,{DAY.sum()}\n")
    assert profile.values == pytest.approx(DAY[1:])
    assert "Rows with a value but no time, in lines 2, 26, left out: 2." in profile.notes

"""Small made-up files, each in a layout that is easy to misread. Most hold one clear July day."""

from pathlib import Path

import numpy as np
import pytest

import hescore
from hescore.io.kinds import recognise
from hescore.io.library import Library

CASES = Path(__file__).parent / "cases"
PLANT = ["--gen", 8, "--load", 8, "--battery", 2]
# From 08:00 to 12:00 in daylight time, for a sun that is highest at noon on either clock.
DAYLIGHT, STANDARD = ([0.5, 0.707, 0.866, 0.966], 14.56), ([0.259, 0.5, 0.707, 0.866], 11.98)


def case(name):
    (path,) = CASES.glob(f"{name}.*")
    return path


@pytest.fixture(autouse=True)
def _own_library(tmp_path, monkeypatch):
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path))


@pytest.fixture
def stored(hes):
    """Import a profile, and open it from the library."""

    def run(name, *options):
        hes("import", "--kind", "profile", case(name), "--name", "it", *options)
        return Library().open("it", hescore.Profile)

    return run


def shares(profile, day="2024-07-15"):
    return profile.shares(hescore.read_signal(case(f"signal_{day}")).windows())


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        ("utc_in_title", [], DAYLIGHT),
        ("utc_in_title_one_clock", [], DAYLIGHT),
        ("zone_in_header", ["--scale", 1000], DAYLIGHT),
        ("typical_year_standard_time", ["--scale", 4000], STANDARD),
        ("typical_year_standard_time", ["--timezone", "EST"], STANDARD),
        ("typical_year_standard_time", ["--timezone", "UTC-4"], DAYLIGHT),
        ("typical_year_standard_time", ["--daylight", "yes"], DAYLIGHT),
        ("standard_time_hour_ending", [], STANDARD),
        ("other_year", [], STANDARD),
        ("typical_year_mixed_years", [], STANDARD),
    ],
)
def test_the_morning_and_the_bid(hes, stored, name, options, right):
    assert shares(stored(name, *options)) == pytest.approx(right[0], abs=1e-3)
    profile = "it" if options else case(name)
    bid = hes.json("bid", case("signal_2024-07-15"), *PLANT, "--gen-profile", profile)
    assert bid["bid_mw"] == pytest.approx(right[1], abs=0.005)


def test_a_bid_says_that_its_profile_is_of_another_year(hes):
    said = hes("bid", case("signal_2024-07-15"), "--gen-profile", case("other_year"))
    assert "is from another year, so it is matched by calendar day" in said.out + said.err


def test_a_zone_that_the_file_contradicts_is_refused(hes):
    said = hes("import", case("utc_in_title"), "--timezone", "America/Chicago", code=2)
    assert "in UTC, as the title says, so --timezone" in said.err


def test_hours_that_end_through_a_clock_change_leave_no_hole(stored):
    profile = stored("hour_ending_autumn")
    assert not np.isnan(profile.values).any()
    assert len(shares(profile, "2024-11-03")) == 4


def test_29_february_repeats_the_28th(stored):
    assert shares(stored("no_leap_day"), "2024-02-29") == pytest.approx([0.866])


@pytest.mark.parametrize(
    ("name", "options", "hours", "mean", "note"),
    [
        ("weather_dew_point", ["--scale", 1000, "--column", "GHI"], 48, 0.3165, "no power curve"),
        ("yearless_month_name", ["--scale", 100], 8760, 0.3142, "repeat every year"),
        ("yearless_hour_ending", ["--scale", 100], 8760, 0.625, "end of its interval"),
        ("compact_stamp", ["--scale", 1000, "--column", "P"], 48, 0.3165, "in UTC"),
        ("interval_range", [], 24, 0.375, "give both ends"),
        ("bare_15min_year", [], 8760, 0.3165, "steps of 15 minutes"),
        ("bare_year_two_blanks", ["--scale", 100], 8760, 0.615, "lines 1,732, 7,443"),
        ("wind_resource", ["--column", 3, "--scale", 25], 8760, 0.32, "not a plant's output"),
        ("usage_cost_notes", [], 48, 0.5, "“USAGE” is taken"),
        ("shares_of_a_year", [], 8760, 0, "give --scale 0.000114"),
        ("shares_of_a_year", ["--scale", 0.000114], 8760, 1, "repeat every year"),
    ],
)
def test_the_hours_and_their_mean(stored, name, options, hours, mean, note):
    profile = stored(name, *options)
    assert (len(profile.values), profile.values.mean()) == (hours, pytest.approx(mean, abs=5e-4))
    assert note in " ".join(profile.notes)


def test_weather_is_never_taken_unasked(hes):
    said = hes("import", "--kind", "profile", case("weather_dew_point"), "--scale", 1000, code=2)
    assert "--column" in said.err
    assert "Dew Point" not in said.err


def test_a_faint_profile_is_named_beside_the_bid(hes):
    said = hes("bid", case("signal_2024-07-15"), "--gen-profile", case("shares_of_a_year"))
    assert "its peak is 0.000114" in said.err
    assert "after its path, in quotes" in said.err


def test_quarters_that_end_at_midnight(stored):
    values = stored("period_ending_unnamed").values
    assert (len(values), values[12], values[13]) == (24, 1, 0)


@pytest.mark.parametrize(
    ("name", "options", "count", "ratio"),
    [
        ("superseded_rows", {}, 4, np.nan),
        ("mileage_blank_hourly", {}, 48, 1.0116),
        ("mileage_over_cap", {}, 24, 6.5),
        ("mileage_over_cap", {"mileage_cap": 15}, 24, 7.125),
        ("prices_long_format", {}, 24, 5),
    ],
)
def test_prices(name, options, count, ratio):
    prices = hescore.read_prices(case(name), **options)
    assert (prices.capability.tolist(), prices.performance.tolist()) == ([30] * count, [2] * count)
    assert prices.mileage_ratio.mean() == pytest.approx(ratio, abs=1e-4, nan_ok=True)


def test_a_line_break_in_the_first_row_loses_nothing():
    signal = hescore.read_signal(case("newline_in_first_row"))
    assert (len(signal.values), len(signal.windows())) == (720, 2)


def test_a_semicolon_between_date_and_time():
    signal = hescore.read_signal(case("mixed_separators"), column="AGC")
    assert (len(signal.values), signal.step_s, signal.values[1]) == (900, 4, 0.017)


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.name)
def test_each_kind_is_recognised(path):
    kinds = {
        "signal": ("signal", "newline", "mixed"),
        "prices": ("mileage", "prices", "superseded"),
        "load-profile": ("bare_year_two", "interval", "usage", "yearless_hour"),
    }
    right = next((k for k, names in kinds.items() if path.name.startswith(names)), "gen-profile")
    assert recognise([path]) == right


def test_import_needs_no_kind(hes, wave_file):
    files = case("bare_15min_year"), case("superseded_rows"), wave_file
    assert [hes.json("import", file)["kind"] for file in files] == ["profile", "prices", "signal"]
    assert hes.json("import", case("bare_15min_year"), "--step", 2)["kind"] == "signal"
    assert "cannot be used with a signal" in hes("import", wave_file, "--stamps", "end", code=2).err
